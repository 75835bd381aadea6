//! Single steps towards the Kripke-Kleene and the well-founded model of a circuit, for traces.
//!
//! Both are the operators of `theory`, taken on an [`Interpretation`]. Each step takes time linear
//! in the wires.

use crate::circuit::Circuit;
use crate::counting::Counting;
use crate::model::Interpretation;
use crate::theory::{Order, psi, stable_revision};
use crate::wire::Atom;

/// Ψ_D: gives each atom the three-valued value of its definition. This is [`psi`] on a circuit.
pub fn approximator(circuit: &Circuit, interpretation: &Interpretation) -> Interpretation {
    Interpretation(psi(circuit, interpretation.as_pair()))
}

/// One step of the alternating fixpoint, (L, U) ↦ (least(U), least(L)). This is
/// [`stable_revision`] on a circuit, in each atom's truth order.
///
/// Repeating it from (∅, all) leads to the well-founded model.
pub fn alternate(
    circuit: &Circuit,
    current: &Interpretation,
    order: impl Fn(Atom) -> Order,
) -> Interpretation {
    let counting = Counting::new(circuit, order);
    let revised = stable_revision(&counting, &counting.flip(current.as_pair()));
    Interpretation(counting.flip(&revised))
}
