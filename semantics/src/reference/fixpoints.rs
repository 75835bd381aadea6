//! The semantics that have exactly one model, by iterating the theory's operators from (∅, all).

use super::limits::{Meter, Refusal};
use crate::budget::Budget;
use crate::circuit::Circuit;
use crate::model::Model;
use crate::theory::{self, Family, Order};
use crate::wire::Atom;

/// The Kripke-Kleene model, by [`theory::kripke_kleene`].
pub fn kripke_kleene(circuit: &Circuit, budget: &Budget) -> Result<Model, Refusal> {
    let meter = Meter::start(circuit, budget)?;
    base(circuit, Family::Supported, &meter)
}

/// The well-founded model with each atom in the truth order that `order` gives it, by
/// [`theory::well_founded_in`].
pub fn well_founded(
    circuit: &Circuit,
    order: impl Fn(Atom) -> Order,
    budget: &Budget,
) -> Result<Model, Refusal> {
    let meter = Meter::start(circuit, budget)?;
    let order_of_number = |atom| order(Atom::at(atom));
    let pair = meter.run(circuit, |a| theory::well_founded_in(a, order_of_number))?;
    Ok(Model::of_pair(circuit, &pair))
}

/// The model that every model in `family` refines: the well-founded model for the stable families,
/// and the Kripke-Kleene model for the supported ones.
pub(super) fn base(circuit: &Circuit, family: Family, meter: &Meter) -> Result<Model, Refusal> {
    let pair = if family.is_stable() {
        meter.run(circuit, |a| theory::well_founded(a))?
    } else {
        meter.run(circuit, |a| theory::kripke_kleene(a))?
    };
    Ok(Model::of_pair(circuit, &pair))
}
