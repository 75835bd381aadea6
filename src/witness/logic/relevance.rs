//! Finds the predicates whose triples can help a graph to meet some claims.
//!
//! Most properties of a real schema are optional: their triples can break a constraint, but never meet
//! one. A graph that meets the claims still does if those triples get a predicate that nothing mentions.
//! So the search can do without them, and without all that is asked only of their values.

use super::claim::Claim;
use super::merged::{Merged, Symbol};
use crate::base::limits::{PATH_STEPS, with_growing_stack};
use crate::base::lists::{reached, sorted};
use crate::schema::{Const, Formula, FormulaId, PairTest, Part, Path, PathId};
use indexmap::IndexSet;

/// A formula with whether it is wanted true, or a path with whether more pairs are wanted.
type Wish = (Part, bool);

/// What is left of some claims.
pub(super) struct Relevant {
    pub parts: Vec<Part>,
    /// Ascending.
    pub predicates: Vec<Const>,
}

impl Relevant {
    /// Begins with no predicate. Each that turns out helpful opens the way to more formulas.
    pub fn new(merged: &Merged, claims: &[Claim]) -> Relevant {
        let mut roots = Vec::new();
        for claim in claims {
            for duty in &claim.duties {
                roots.push((Part::Formula(duty.selector), !claim.conforms));
                roots.push((Part::Formula(duty.formula), claim.conforms));
            }
            let always = claim.odd_names.iter().chain([&claim.domain]);
            roots.extend(always.flat_map(|&it| either_way(Part::Formula(it))));
        }
        let mut walker = Walker {
            merged,
            predicates: Vec::new(),
        };
        loop {
            let wishes = reached(roots.iter().copied(), |wish| walker.below(wish));
            let predicates = sorted(wishes.iter().flat_map(|&wish| walker.helpful(wish)));
            if predicates == walker.predicates {
                let parts: IndexSet<_> = wishes.into_iter().map(|(part, _)| part).collect();
                return Relevant {
                    parts: parts.into_iter().collect(),
                    predicates,
                };
            }
            walker.predicates = predicates;
        }
    }
}

fn either_way(part: Part) -> [Wish; 2] {
    [(part, true), (part, false)]
}

struct Walker<'a> {
    merged: &'a Merged,
    /// The predicates that are known to be helpful, ascending.
    predicates: Vec<Const>,
}

impl Walker<'_> {
    /// The predicates that a wish itself makes helpful.
    fn helpful(&self, (part, wanted): Wish) -> Vec<Const> {
        let logic = &self.merged.logic;
        match part {
            Part::Path(path) => Vec::from_iter(logic.as_predicate(path).filter(|_| wanted)),
            Part::Formula(formula) => match &logic[formula] {
                // These treat the listed predicates unlike one that nothing mentions.
                Formula::Closed(listed) | Formula::Occurs(listed) => listed.clone(),
                &Formula::Shape(shape) => match self.merged.symbol(shape) {
                    Symbol::Opaque { predicates, .. } => predicates.clone(),
                    _ => Vec::new(),
                },
                _ => Vec::new(),
            },
        }
    }

    fn below(&self, (part, wanted): Wish) -> Vec<Wish> {
        let logic = &self.merged.logic;
        let may_shrink = |path| matches!(logic[path], Path::Difference(..) | Path::SameValues(_));
        let parts = logic.below(part).into_iter();
        match part {
            Part::Path(path) if may_shrink(path) => parts.flat_map(either_way).collect(),
            Part::Path(_) => parts.map(|it| (it, wanted)).collect(),
            Part::Formula(formula) => self.below_formula(formula, wanted),
        }
    }

    fn below_formula(&self, formula: FormulaId, wanted: bool) -> Vec<Wish> {
        let logic = &self.merged.logic;
        let parts = logic.below(Part::Formula(formula)).into_iter();
        let (of_paths, of_operands) = match logic[formula] {
            // A model need not follow a change of the graph in the direction of the change.
            Formula::Shape(_)
            | Formula::Xone(_)
            | Formula::Pair(PairTest::Equals | PairTest::SubsetOf, ..) => {
                return parts.flat_map(either_way).collect();
            }
            Formula::AtLeast(..) => (wanted, wanted),
            Formula::AtMost(..) | Formula::Not(_) => (!wanted, !wanted),
            _ => (!wanted, wanted),
        };
        let quantified = logic[formula].quantified();
        let has_ends = quantified.is_none_or(|(path, _)| self.can_have_ends(path));
        let wish = |part: Part| match part {
            Part::Path(_) => Some((part, of_paths)),
            Part::Formula(_) => has_ends.then_some((part, of_operands)),
        };
        parts.filter_map(wish).collect()
    }

    /// Whether a path may lead anywhere in a graph that has only the helpful predicates.
    fn can_have_ends(&self, path: PathId) -> bool {
        let can = |part: &PathId| with_growing_stack(|| self.can_have_ends(*part));
        let logic = &self.merged.logic;
        match &logic[path] {
            Path::Predicate(predicate) => self.predicates.binary_search(predicate).is_ok(),
            // The paths of an update share their parts, and are too large to walk as trees.
            _ if logic.of_path(path).steps > PATH_STEPS => true,
            Path::Inverse(part) | Path::OneOrMore(part) => can(part),
            Path::Sequence(steps) => steps.iter().all(can),
            Path::Alternative(options) => options.iter().any(can),
            _ => true,
        }
    }
}
