//! Shows by induction that a change of recursive shapes breaks nothing.
//!
//! One changed constraint changes the meaning of every shape that reaches it, and searching them all is
//! slow. But suppose that the targets of both schemas want each name only true, or only false. Suppose
//! too that each old definition implies the new one (the reverse for a name that is wanted false),
//! whatever the names in them stand for. Then whatever proves the old targets proves the new ones, step
//! by step. Each of those implications is a question without recursion.
//!
//! The argument holds wherever conforming means that there is a proof. That leaves out the semantics
//! with total models, since a proof there must also give a value to every other atom.

use super::demands::split;
use super::logic::{Claim, Dependencies, Duty, Merged, Side, Symbol, Validation};
use super::search::{Judgement, Question};
use crate::base::limits::with_growing_stack;
use crate::engine::{Mode, Semantics};
use crate::schema::{Formula, FormulaId, ShapeId};
use rustc_hash::FxHashMap;

pub struct Induction<'a> {
    kept: &'a Side,
    /// Each formula with an opaque condition in place of each name. Names with one IRI share theirs.
    without_names: FxHashMap<FormulaId, FormulaId>,
    /// The implications between the definitions that are not plain from their form.
    steps_for_names: Vec<Duty>,
}

impl<'a> Induction<'a> {
    /// The induction from `kept` to `broken`, if the argument applies to them.
    pub fn new(
        merged: &mut Merged,
        kept: &'a Side,
        broken: &Side,
        (semantics, _): Validation,
    ) -> Option<Induction<'a>> {
        let is_seen_whole =
            |side: &Side| side.gap.is_none() && side.targets.iter().all(|it| it.gap().is_none());
        if semantics.is_total() || !is_seen_whole(kept) || !is_seen_whole(broken) {
            return None;
        }
        let [old_names, new_names] = [kept, broken].map(|it| Dependencies::new(merged, it).wanted);
        let iri_of = |name: ShapeId| merged.counterpart(merged.logic.reference(name));
        let old_by_iri: FxHashMap<FormulaId, (ShapeId, bool)> =
            old_names.iter().map(|&it| (iri_of(it.0), it)).collect();
        if old_by_iri.len() < old_names.len() {
            return None;
        }
        let mut implications = Vec::new();
        for (new, is_wanted_true) in new_names {
            let &(old, was_wanted_true) = old_by_iri.get(&iri_of(new))?;
            let (old, new) = (&merged.logic[old], &merged.logic[new]);
            if was_wanted_true != is_wanted_true || old.order != new.order {
                return None;
            }
            let bodies = if is_wanted_true {
                [old, new]
            } else {
                [new, old]
            };
            implications.push(bodies.map(|name| name.body));
        }
        let mut induction = Induction {
            kept,
            without_names: FxHashMap::default(),
            steps_for_names: Vec::new(),
        };
        for [premise, conclusion] in implications {
            let steps = induction.implication(merged, vec![premise], conclusion);
            induction.steps_for_names.extend(steps);
        }
        Some(induction)
    }

    /// Duties without recursion, such that any graph that meets them, however its opaque conditions
    /// hold, and that conforms to the kept schema, meets these recursive `duties`.
    pub fn steps(&mut self, merged: &mut Merged, duties: &[Duty]) -> Vec<Duty> {
        let mut steps = self.steps_for_names.clone();
        for duty in duties {
            for selector in merged.logic.disjuncts(duty.selector) {
                let mut premises = vec![selector];
                let selector = self.without_names(merged, selector);
                for target in &self.kept.targets {
                    let own = self.without_names(merged, target.selector);
                    if merged.logic.disjuncts(own).contains(&selector) {
                        premises.extend(target.obligations.iter().map(|it| it.formula));
                    }
                }
                steps.extend(self.implication(merged, premises, duty.formula));
            }
        }
        steps
    }

    /// The duty that the premises imply the conclusion, unless they have each of its conjuncts.
    fn implication(
        &mut self,
        merged: &mut Merged,
        premises: Vec<FormulaId>,
        conclusion: FormulaId,
    ) -> Option<Duty> {
        let premise = merged.and(premises);
        let [premise, conclusion] = [premise, conclusion].map(|it| self.without_names(merged, it));
        let known = split(merged, premise, 0);
        let mut missing = split(merged, conclusion, 0);
        missing.retain(|conjunct| !known.contains(conjunct));
        (!missing.is_empty()).then(|| Duty {
            selector: premise,
            formula: merged.and(missing),
        })
    }

    fn without_names(&mut self, merged: &mut Merged, formula: FormulaId) -> FormulaId {
        if !merged.is_recursive(formula) {
            return formula;
        }
        let formula = merged.counterpart(formula);
        if let Some(&known) = self.without_names.get(&formula) {
            return known;
        }
        let replaced = match merged.logic[formula].clone() {
            Formula::Shape(_) => merged.add_symbol(Symbol::Opaque {
                what: "a recursive shape",
                predicates: Vec::new(),
                constants: Vec::new(),
            }),
            other => with_growing_stack(|| {
                let operands = other.operands().iter();
                let operands = operands.map(|&it| self.without_names(merged, it)).collect();
                merged.add(other.with_parts(operands, &other.paths()))
            }),
        };
        self.without_names.insert(formula, replaced);
        replaced
    }
}

/// The question of a graph on which a step fails. It asks nothing of the `side`, and has no recursion.
/// A graph that it finds only shows that the induction is of no use, so none is validated.
pub fn step_question(side: &Side, step: Duty) -> Question<'_> {
    let validation = (Semantics::KripkeKleene, Mode::Cautious);
    Question {
        side,
        validation,
        first_shapes: Vec::new(),
        excused: Vec::new(),
        further_duties: Vec::new(),
        broken: Some(Claim::new(false, side, validation, vec![step])),
        gap: None,
        check: Box::new(|_| Ok(Judgement::Accepted)),
    }
}
