//! The semantics of recursive definitions, by approximation fixpoint theory.
//!
//! This module is the definitions of chapter 3 of Maxime Jakubowski's thesis on recursion,
//! expressiveness and provenance in SHACL, as code that can be checked against the text. It knows
//! nothing of circuits, of SHACL or of speed. An atom is a number, and a set of definitions is
//! anything that implements [`Approximator`]. The rest of the crate is tested against it.
//!
//! | Where | In the thesis | Here |
//! |---|---|---|
//! | section 3.2 | the lattice L, and its order ≤t | [`AtomSet`], [`AtomSet::is_subset`] |
//! | section 3.1 | the bilattice L², and its consistent pairs | [`Pair`], [`Pair::is_consistent`] |
//! | section 3.1 | the precision order ≤p | [`Pair::leq_precision`] |
//! | section 3.2 | the truth order f ≤t u ≤t t | [`Truth`], and atom by atom [`Pair::leq_truth`] |
//! | Table 3.1 | ¬, ∧, ∨ and ≥n | `!`, [`Truth::and`], [`Truth::or`], [`Truth::at_least`] |
//! | Table 3.1 | `hasShape` | [`Pair::value`] |
//! | section 3.1 | an approximator A | [`Approximator`] |
//! | section 3.2 | the operator T_D | [`immediate_consequence`] |
//! | section 3.2, Theorem 3.1 | its approximator Ψ_D | [`psi`] |
//! | section 3.1 | lfp(A(·, y)₁) and lfp(A(x, ·)₂) | [`Approximator::least`], [`stable_revision`] |
//! | section 3.1 | the Kripke-Kleene fixpoint | [`kripke_kleene`] |
//! | section 3.1 | the well-founded fixpoint | [`well_founded`] |
//! | section 3.1 | stable and partial stable fixpoints | [`is_stable`], [`is_partial_stable`] |
//! | section 3.2 | supported models | [`is_supported`] |
//! | section 3.3 | the fixpoints of Ψ_D | [`is_partial_supported`] |
//! | Definition 3.2 | the set M of models | [`Family`], [`models`] |
//! | Definition 3.2 | validation under KK and WF | [`validates_cautiously_in`], [`validates_bravely_in`] |
//! | Definition 3.2 | validation under St and Sup | [`validates_cautiously`], [`validates_bravely`] |
//! | section 3.2, as a remark | the inverse of the truth order | [`greatest`] |
//! | not in the thesis | a truth order for each atom | [`Order`], [`well_founded_in`] |
//!
//! One definition of the chapter has no function here. The stable models of Andreşel et al.
//! (Definition 3.5) depend on how a formula is written, which an approximator does not show. By
//! Theorem 3.7 they are the ordinary stable models once sub-formulas have names of their own
//! (Definition 3.6). So a caller gets them by rewriting its definitions and using [`is_stable`].
//! That is Kleene's `level-stable`.
//!
//! # Example
//!
//! This is Example 3.3 at a person who is not vaccinated, has no symptoms, and could only be at
//! risk through a circle of friends.
//!
//! ```
//! use kleene_semantics::theory::{self, Approximator, AtomSet, Family, Truth};
//!
//! const AT_RISK: usize = 0;
//! const CAN_WORK: usize = 1;
//!
//! /// at_risk ← at_risk, and can_work ← ¬at_risk.
//! struct Office;
//!
//! impl Approximator for Office {
//!     fn all_atoms(&self) -> AtomSet {
//!         AtomSet::from([AT_RISK, CAN_WORK])
//!     }
//!
//!     fn lower(&self, x: &AtomSet, y: &AtomSet) -> AtomSet {
//!         let mut derived = AtomSet::new();
//!         if x.contains(AT_RISK) {
//!             derived.insert(AT_RISK);
//!         }
//!         if !y.contains(AT_RISK) {
//!             derived.insert(CAN_WORK);
//!         }
//!         derived
//!     }
//! }
//!
//! assert_eq!(theory::kripke_kleene(&Office).value(CAN_WORK), Truth::Unknown);
//! assert_eq!(theory::well_founded(&Office).value(CAN_WORK), Truth::True);
//! assert_eq!(theory::models(&Office, Family::Stable).count(), 1);
//!
//! let supported = || theory::models(&Office, Family::Supported);
//! assert_eq!(supported().count(), 2);
//! assert!(theory::validates_bravely(supported(), |model| model.value(CAN_WORK)));
//! assert!(!theory::validates_cautiously(supported(), |model| model.value(CAN_WORK)));
//! ```

mod approximator;
mod enumeration;
mod lattice;
mod order;
mod semantics;
mod set;
mod truth;
mod validation;

pub use approximator::{Approximator, immediate_consequence, psi, stable_revision};
pub use enumeration::models;
pub use lattice::Pair;
pub use order::{Order, greatest, well_founded_in};
pub use semantics::{
    Family, is_model, is_partial_stable, is_partial_supported, is_stable, is_supported,
    kripke_kleene, well_founded,
};
pub use set::AtomSet;
pub use truth::Truth;
pub use validation::{
    validates_bravely, validates_bravely_in, validates_cautiously, validates_cautiously_in,
};

pub(crate) use enumeration::models_choosing_first;
pub(crate) use order::Flipped;
