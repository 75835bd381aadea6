//! What one schema demands that another does not, as far as equal formulas show.

use super::logic::{Duty, Merged, Place, Side, SideTarget, Validation};
use crate::engine::Mode;
use crate::schema::{Formula, FormulaId};
use rustc_hash::FxHashSet;

/// How many quantifiers deep a condition on all values is split into its conjuncts.
const MAX_SPLIT_DEPTH: usize = 3;

/// Something that one schema demands, and the other is not known to.
pub struct Demand<'a> {
    /// The target and its constraint. There are none if the demand is the whole schema.
    pub source: Option<(&'a SideTarget, Place)>,
    pub duties: Vec<Duty>,
    pub is_recursive: bool,
}

/// What `broken` demands that `kept` is not known to.
pub fn demands_beyond<'a>(
    merged: &mut Merged,
    kept: &Side,
    broken: &'a Side,
    (semantics, mode): Validation,
) -> Vec<Demand<'a>> {
    // Equal formulas say the same only if the one schema has a model wherever the other needs it to.
    let needs_model = if mode == Mode::Brave { broken } else { kept };
    let have_same_models = !semantics.is_total()
        || needs_model.odd_names.is_empty()
        || (&kept.odd_names, kept.domain) == (&broken.odd_names, broken.domain);
    let mut known = FxHashSet::default();
    for target in kept.targets.iter().filter(|_| have_same_models) {
        for obligation in &target.obligations {
            known.extend(pieces(merged, target.duty(obligation)));
        }
    }

    let mut demands = Vec::new();
    for target in &broken.targets {
        for obligation in &target.obligations {
            let mut missing = pieces(merged, target.duty(obligation));
            missing.retain(|piece| !known.contains(piece));
            if missing.is_empty() {
                continue;
            }
            let duty = Duty {
                selector: merged.or(missing.iter().map(|it| it.selector).collect()),
                formula: merged.and(missing.iter().map(|it| it.formula).collect()),
            };
            demands.push(Demand {
                source: Some((target, obligation.place)),
                duties: vec![duty],
                is_recursive: duty.is_recursive(merged),
            });
        }
    }

    // In brave mode the targets must hold in one model together, and so can fail together.
    let is_joint = mode == Mode::Brave && !semantics.has_one_model();
    if is_joint && (!have_same_models || demands.iter().any(|it| it.is_recursive)) {
        let targets = broken.targets.iter();
        let duties = targets.flat_map(|it| it.obligations.iter().map(|own| it.duty(own)));
        let is_needed = |it: &Duty| it.is_recursive(merged);
        demands.retain(|demand| !demand.is_recursive);
        demands.push(Demand {
            source: None,
            duties: duties.filter(is_needed).collect(),
            is_recursive: true,
        });
    }
    demands
}

/// Duties that together say what one does: each option of its selector with each of its conjuncts.
fn pieces(merged: &mut Merged, duty: Duty) -> Vec<Duty> {
    let conjuncts = split(merged, duty.formula, 0);
    let mut pieces = Vec::new();
    for selector in merged.logic.disjuncts(duty.selector) {
        pieces.extend(conjuncts.iter().map(|&formula| Duty { selector, formula }));
    }
    pieces
}

/// The conjuncts of a formula, where `∀E.(φ ∧ ψ)` counts as `∀E.φ ∧ ∀E.ψ`.
pub fn split(merged: &mut Merged, formula: FormulaId, depth: usize) -> Vec<FormulaId> {
    let mut conjuncts = Vec::new();
    for conjunct in merged.conjuncts(formula) {
        match merged.logic[conjunct] {
            Formula::All(path, condition) if depth < MAX_SPLIT_DEPTH => {
                for part in split(merged, condition, depth + 1) {
                    conjuncts.push(merged.add(Formula::All(path, part)));
                }
            }
            _ => conjuncts.push(conjunct),
        }
    }
    conjuncts
}
