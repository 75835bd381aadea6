//! Estimates how many nodes the counts and constants of a question need.
//!
//! The estimate is the size of a tree with a node for each value that is required. It only sets the
//! default bound of the search, so no claim rests on its being right.

use super::claim::Claim;
use super::merged::Merged;
use crate::schema::{Formula, FormulaId, Logic, PairTest, Path, PathId, TRUE};
use indexmap::{IndexMap, IndexSet};

/// The most that many small counts add up to. Values can share nodes, so such a sum is far too high.
const MAX_SUM: usize = 20;
/// The room beside the values of one large count, for their subject, their classes and the like.
const ROOM_BESIDE_A_COUNT: usize = 8;
/// How many formulas one estimate looks at, and how deeply. They are walked as a tree.
const MAX_VISITS: usize = 20_000;
const MAX_DEPTH: usize = 12;

/// A formula, and whether it is to hold.
type Signed = (FormulaId, bool);

/// The nodes that a graph is likely to need, to meet the duties of `kept` and break one of `broken`.
pub fn nodes_needed(merged: &Merged, kept: &Claim, broken: Option<&Claim>) -> usize {
    let mut estimator = Estimator {
        logic: &merged.logic,
        largest_count: 0,
        visits: 0,
    };
    let duties = kept.duties.iter();
    let held: Vec<Signed> = duties
        .flat_map(|duty| [(duty.selector, true), (duty.formula, true)])
        .collect();
    let mut beside_focus = estimator.demand(held.clone(), 0);
    for duty in broken.iter().flat_map(|claim| &claim.duties) {
        if estimator.visits > MAX_VISITS {
            break;
        }
        let mut all = held.clone();
        all.retain(|&(formula, _)| formula != duty.formula);
        all.extend([(duty.selector, true), (duty.formula, false)]);
        beside_focus = beside_focus.max(estimator.demand(all, 0));
    }
    let most = MAX_SUM.max(estimator.largest_count + ROOM_BESIDE_A_COUNT);
    most.min(1 + beside_focus)
}

/// What some formulas ask of the ends of one path.
#[derive(Default)]
struct Ends {
    /// How many must satisfy each of these.
    required: Vec<(usize, Signed)>,
    /// What all of them must satisfy.
    conditions: Vec<Signed>,
}

struct Estimator<'a> {
    logic: &'a Logic,
    largest_count: usize,
    visits: usize,
}

impl Estimator<'_> {
    /// The further nodes that one node needs in order to satisfy all these formulas.
    fn demand(&mut self, formulas: Vec<Signed>, depth: usize) -> usize {
        if depth > MAX_DEPTH {
            return 0;
        }
        let logic = self.logic;
        let mut formulas: IndexSet<Signed> = formulas.into_iter().collect();
        let mut by_path: IndexMap<PathId, Ends> = IndexMap::new();
        let mut total = 0;
        let mut next = 0;
        while let Some(&(formula, holds)) = formulas.get_index(next) {
            next += 1;
            self.visits += 1;
            if self.visits > MAX_VISITS {
                break;
            }
            let mut require = |path: PathId, count: usize, operand: Signed| {
                let ends = by_path.entry(path).or_default();
                ends.required.push((count, operand));
            };
            match (&logic[formula], holds) {
                (&Formula::Not(operand), _) => formulas.extend([(operand, !holds)]),
                // Only the names near the focus node are unfolded, since a cycle can close early.
                (&Formula::Shape(name), _) if depth <= 1 => {
                    formulas.extend([(logic[name].body, holds)]);
                }
                (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                    formulas.extend(parts.iter().map(|&part| (part, holds)));
                }
                (Formula::And(parts) | Formula::Or(parts) | Formula::Xone(parts), _) => {
                    let demands = parts.iter();
                    let demands = demands.map(|&part| self.demand(vec![(part, holds)], depth + 1));
                    total += demands.max().unwrap_or(0);
                }
                (&Formula::AtLeast(n, path, operand), true) => require(path, n, (operand, true)),
                (&Formula::AtMost(n, path, operand), false) => {
                    require(path, n.saturating_add(1), (operand, true));
                }
                (&Formula::All(path, operand), false) => require(path, 1, (operand, false)),
                (&Formula::All(path, operand), true) => {
                    let ends = by_path.entry(path).or_default();
                    ends.conditions.push((operand, true));
                }
                (&Formula::UniqueLang(path), false) => require(path, 2, (TRUE, true)),
                (&Formula::Pair(test, left, right), false) => {
                    require(left, 1, (TRUE, true));
                    if test != PairTest::SubsetOf {
                        require(right, 1, (TRUE, true));
                    }
                }
                (Formula::Closed(_), false) => total += 1,
                _ => {}
            }
        }
        for (path, ends) in by_path {
            total += self.demand_along(path, ends, depth + 1);
        }
        total
    }

    /// The nodes that the ends of one path take, with those on the way and those that they need.
    fn demand_along(&mut self, path: PathId, ends: Ends, depth: usize) -> usize {
        let mut plain = 0;
        let mut qualified = 0;
        let mut below = 0;
        for (count, operand) in ends.required {
            if operand == (TRUE, true) {
                plain = plain.max(count);
            } else {
                qualified += count;
            }
            let mut formulas = ends.conditions.clone();
            formulas.push(operand);
            below = below.max(self.demand(formulas, depth));
        }
        let count = plain.max(qualified);
        if count == 0 {
            return 0;
        }
        let own = count + self.steps(path, 0).saturating_sub(1);
        self.largest_count = self.largest_count.max(own);
        own + below
    }

    /// The number of triples on a short walk along a path.
    fn steps(&self, path: PathId, depth: usize) -> usize {
        let of_part = |part: &PathId| self.steps(*part, depth + 1);
        match &self.logic[path] {
            Path::Identity | Path::ZeroOrMore(_) | Path::ZeroOrOne(_) | Path::Filter(_) => 0,
            Path::Sequence(parts) if depth < MAX_DEPTH => parts.iter().map(of_part).sum(),
            other if depth < MAX_DEPTH => other.parts().first().map_or(1, of_part),
            _ => 1,
        }
    }
}
