//! An engine that answers by the definitions, for small circuits.
//!
//! Every model here comes from [`theory`](crate::theory): a fixpoint by plain iteration, and a
//! family by listing all its models. There is no counter propagation and no SAT solver, and the
//! circuit is solved as a whole. The functions mirror those of [`solve`](crate::solve) and return
//! the same types, so either engine can stand in for the other, and the two can be compared.
//!
//! That is slow, so the engine refuses what is too large. The limits are counts and not times, and
//! a circuit is accepted or refused alike on every machine. Its models record no
//! [stages](crate::Model::stage).
//!
//! ```
//! use kleene_semantics::reference::Enumeration;
//! use kleene_semantics::{Budget, Circuit, Family, Truth};
//!
//! // p ← ¬q, and q ← ¬p.
//! let mut circuit = Circuit::new();
//! let [p, q] = [circuit.atom(), circuit.atom()];
//! circuit.define(p, q.fails());
//! circuit.define(q, p.fails());
//! let either = circuit.at_least(1, &[p.holds(), q.holds()]);
//!
//! let questions = vec![p.holds(), either];
//! let all = Enumeration::new(circuit.into(), Family::Stable, questions, Budget::default())?;
//! let (_, answers) = all.consequences().unwrap();
//! assert_eq!([answers[0].value, answers[1].value], [Truth::Unknown, Truth::True]);
//! # Ok::<(), kleene_semantics::reference::Refusal>(())
//! ```

mod conflicts;
mod cutset;
mod enumeration;
mod fixpoints;
mod limits;

pub use enumeration::Enumeration;
pub use fixpoints::{kripke_kleene, well_founded};
pub use limits::{MAX_ATOMS, MAX_OPEN_ATOMS, MAX_STEPS, MAX_WIRES, Refusal};
