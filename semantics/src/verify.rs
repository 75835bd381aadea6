//! Checks a model against the definitions, however it was found.
//!
//! Each check applies Ψ_D and the stable revision of [`theory`](crate::theory) to the model's
//! atoms, and Kleene's tables to its gates. Nothing of [`solve`](crate::solve) is used. A check
//! passes exactly when the model is what it is said to be, and it takes about linear time, so it
//! can follow the fast engine on circuits that are far too large for
//! [`reference`](mod@crate::reference).
//!
//! Only what a model itself says can be checked in this way. That there is no model, that there is
//! no other, or that all models agree on a wire is not shown.
//!
//! Every function expects a model, and witnesses, of the circuit that it is given, and may panic on
//! those of another.
//!
//! ```
//! use kleene_semantics::{Circuit, Family, Interpretation, Model, Truth, verify};
//!
//! // s ← s, with s true.
//! let mut circuit = Circuit::new();
//! let s = circuit.atom();
//! circuit.define(s, s.holds());
//! let model = Model::of(&circuit, &Interpretation::new(&circuit, |_| Truth::True));
//!
//! assert!(verify::model(&circuit, &model, Family::Supported).is_ok());
//! let flaw = verify::model(&circuit, &model, Family::Stable).unwrap_err();
//! assert_eq!((flaw.atom, flaw.claimed, flaw.found), (s, Truth::True, Truth::False));
//! ```

mod flaw;
mod induction;
#[cfg(test)]
mod tests;

pub use flaw::{Check, Flaw};

use crate::answers::Witness;
use crate::circuit::Circuit;
use crate::counting::Counting;
use crate::model::Model;
use crate::theory::{Family, Order, Pair, Truth, psi, stable_revision};
use crate::wire::{Atom, Wire};
use rustc_hash::{FxHashMap, FxHashSet};

/// Checks that `model` is the Kripke-Kleene model: a fixpoint of Ψ_D, the least precise one, and
/// exact on every gate.
pub fn kripke_kleene(circuit: &Circuit, model: &Model) -> Result<(), Flaw> {
    let claimed = model.interpretation(circuit).0;
    check_support(circuit, &claimed)?;
    let least_precise = induction::kripke_kleene(&Counting::new(circuit, |_| Order::Least));
    compare(circuit, &claimed, &least_precise, Check::Precision)?;
    check_gates(circuit, model, Gates::All)
}

/// Checks that `model` is the well-founded model in the truth orders of `order`: a fixpoint of Ψ_D
/// and of the stable revision, the least precise one, and exact on every gate.
///
/// The [stages](Model::stage) of the model serve as a proof that it is the least precise. They are
/// checked and not trusted, and they affect only the time. If a fixpoint's stages prove nothing, as
/// with those of [`Model::of`], the well-founded model is derived anew. That takes a pass over the
/// circuit for each unfounded set that has to wait for another, which is quadratic at worst.
pub fn well_founded(
    circuit: &Circuit,
    model: &Model,
    order: impl Fn(Atom) -> Order,
) -> Result<(), Flaw> {
    let claimed = model.interpretation(circuit).0;
    let counting = Counting::new(circuit, order);
    check_support(circuit, &claimed)?;
    check_stability(circuit, &counting, &claimed)?;
    if !induction::follows_by_stages(circuit, &counting, model) {
        let least_precise = induction::well_founded(&counting);
        compare(circuit, &claimed, &least_precise, Check::Precision)?;
    }
    check_gates(circuit, model, Gates::All)
}

/// Checks that `model` is a model in `family`, and that each gate that it decides has the value
/// that the atoms give it. A gate may be left unknown, as search does with those that nothing asks
/// about.
pub fn model(circuit: &Circuit, model: &Model, family: Family) -> Result<(), Flaw> {
    let claimed = model.interpretation(circuit).0;
    check_support(circuit, &claimed)?;
    if !family.is_partial() {
        check_totality(&claimed)?;
    }
    if family.is_stable() {
        let counting = Counting::new(circuit, |_| Order::Least);
        check_stability(circuit, &counting, &claimed)?;
    }
    check_gates(circuit, model, Gates::Decided)
}

/// Checks that each witness, laid over `model`, gives a model in `family`. The witnesses must come
/// from one search. `model` itself is left to [`model`].
///
/// Components do not affect each other, so one witness of each is laid over the model at once, and
/// clones of a witness are checked once. The time is that of [`model`], multiplied by the largest
/// number of distinct witnesses that any one component has.
pub fn witnesses<'a>(
    circuit: &Circuit,
    model: &Model,
    family: Family,
    witnesses: impl IntoIterator<Item = &'a Witness>,
) -> Result<(), Flaw> {
    for layer in layers(witnesses) {
        // A gate that no witness covers may still read atoms that one changes. Its old value is no
        // claim about the new model.
        let mut overlaid = Model::unknown(circuit.size());
        for atom in circuit.atoms() {
            overlaid.values[atom.index()] = model.value(atom.holds());
        }
        for witness in layer {
            overlaid.overwrite(&witness.members, &witness.values);
        }
        self::model(circuit, &overlaid, family)?;
    }
    Ok(())
}

/// Sorts the distinct witnesses into layers, each with at most one witness of any component.
fn layers<'a>(witnesses: impl IntoIterator<Item = &'a Witness>) -> Vec<Vec<&'a Witness>> {
    let mut layers: Vec<Vec<&Witness>> = Vec::new();
    let mut seen = FxHashSet::default();
    let mut layers_used = FxHashMap::default();
    for witness in witnesses {
        // Components are disjoint, so the first member tells which one this is. Clones share their
        // values, so the address tells them without reading a large component for each question.
        let component = witness.members.first();
        if !seen.insert((component, witness.values.as_ptr())) {
            continue;
        }
        let used = layers_used.entry(component).or_insert(0);
        if *used == layers.len() {
            layers.push(Vec::new());
        }
        layers[*used].push(witness);
        *used += 1;
    }
    layers
}

/// Checks that `claimed` is a fixpoint of Ψ_D.
fn check_support(circuit: &Circuit, claimed: &Pair) -> Result<(), Flaw> {
    compare(circuit, claimed, &psi(circuit, claimed), Check::Support)
}

/// Checks that `claimed` is a fixpoint of the stable revision, in the truth orders of `counting`.
fn check_stability(circuit: &Circuit, counting: &Counting, claimed: &Pair) -> Result<(), Flaw> {
    let revised = stable_revision(counting, &counting.flip(claimed));
    compare(circuit, claimed, &counting.flip(&revised), Check::Stability)
}

/// Checks that `claimed` leaves no atom unknown.
fn check_totality(claimed: &Pair) -> Result<(), Flaw> {
    let unknown = claimed.upper.difference(&claimed.lower);
    let Some(atom) = unknown.iter().next() else {
        return Ok(());
    };
    Err(Flaw {
        atom: Atom::at(atom),
        claimed: Truth::Unknown,
        found: Truth::Unknown,
        check: Check::Totality,
    })
}

/// Fails `check` at the first atom on which two consistent pairs differ.
fn compare(circuit: &Circuit, claimed: &Pair, found: &Pair, check: Check) -> Result<(), Flaw> {
    let differs = |atom: &Atom| claimed.value(atom.index()) != found.value(atom.index());
    let Some(atom) = circuit.atoms().find(differs) else {
        return Ok(());
    };
    Err(Flaw {
        atom,
        claimed: claimed.value(atom.index()),
        found: found.value(atom.index()),
        check,
    })
}

/// Which gates of a model have to be right.
#[derive(Clone, Copy, PartialEq)]
enum Gates {
    All,
    /// Those that the model does not leave unknown.
    Decided,
}

/// Checks the model's gates against the values that its atoms give them.
fn check_gates(circuit: &Circuit, model: &Model, gates: Gates) -> Result<(), Flaw> {
    let evaluated = model.clone().with_gates(circuit);
    for (output, _) in circuit.gates() {
        let claimed = model.value(output);
        let found = evaluated.value(output);
        let is_excused = gates == Gates::Decided && claimed == Truth::Unknown;
        if claimed != found && !is_excused {
            return Err(Flaw {
                atom: atom_below(circuit, output),
                claimed,
                found,
                check: Check::Gate(output),
            });
        }
    }
    Ok(())
}

/// An atom that a gate reads, directly or through other gates. There is one, because a gate
/// without inputs is folded to a constant, and a gate reads only earlier gates.
fn atom_below(circuit: &Circuit, gate: Wire) -> Atom {
    let mut vertex = gate.vertex();
    while !circuit.is_atom(vertex) {
        vertex = circuit.inputs(vertex)[0].vertex();
    }
    Atom::at(vertex)
}
