//! Rewrites formulas into those that SHACL can state, or says why it cannot.
//!
//! Every step keeps the negations above each name as they are, so all eight semantics give the same answers.

use crate::base::error::{Result, fail};
use crate::base::limits::with_growing_stack;
use crate::schema::*;
use rustc_hash::FxHashMap;

/// More pairs than this are better left to the notation than written out as cases.
const MOST_PAIRS: usize = 1000;

/// SHACL cannot share a path, so that of an update may double with each action. A rewritten schema may have this
/// many steps and cases, and ten for each part that it has already.
const MOST_STEPS: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Core,
    /// Core, and paths as the values of the pair tests.
    Kleene,
}

pub(super) struct Lowering {
    pub logic: Logic,
    pub dialect: Dialect,
    pub used_full_paths: bool,
    steps_left: usize,
    formulas: FxHashMap<FormulaId, FormulaId>,
    paths: FxHashMap<(PathId, bool), Option<PathId>>,
    quantified: FxHashMap<(bool, PathId, bool, FormulaId), FormulaId>,
}

impl Lowering {
    pub fn new(logic: Logic, dialect: Dialect) -> Lowering {
        let (formulas, paths, quantified) = Default::default();
        let parts = logic.formula_count() + logic.path_count();
        let steps_left = if logic.domain.is_some() {
            MOST_STEPS + 10 * parts
        } else {
            usize::MAX
        };
        Lowering {
            logic,
            dialect,
            used_full_paths: false,
            steps_left,
            formulas,
            paths,
            quantified,
        }
    }

    fn spend(&mut self, path: Option<PathId>) -> Result<()> {
        let Some(left) = self
            .steps_left
            .checked_sub(path.map_or(1, |path| self.logic.of_path(path).steps))
        else {
            fail!(
                Unsupported,
                "SHACL cannot share paths, and written out these would be too long"
            );
        };
        self.steps_left = left;
        Ok(())
    }

    pub fn formula(&mut self, id: FormulaId) -> Result<FormulaId> {
        if let Some(&known) = self.formulas.get(&id) {
            return Ok(known);
        }
        let lowered = with_growing_stack(|| self.lower(id))?;
        self.formulas.insert(id, lowered);
        Ok(lowered)
    }

    fn lower(&mut self, id: FormulaId) -> Result<FormulaId> {
        let formula = self.logic[id].clone();
        let operands = formula
            .operands()
            .iter()
            .map(|&f| self.formula(f))
            .collect::<Result<Vec<_>>>()?;
        let paths: Option<Vec<PathId>> = formula
            .paths()
            .iter()
            .map(|&path| self.core(path, false))
            .collect();
        paths
            .iter()
            .flatten()
            .try_for_each(|&path| self.spend(Some(path)))?;
        let lowered = match (&formula, paths.as_deref()) {
            (Formula::Sparql(_), _) => fail!(
                Unsupported,
                "SPARQL constraints and targets are not converted"
            ),
            (Formula::Occurs(_), _) => {
                fail!(
                    Unsupported,
                    "SHACL cannot ask whether a node occurs in the graph"
                )
            }
            (&Formula::Pair(test, ..), Some(&[left, right])) => self.pair(test, left, right)?,
            (Formula::UniqueLang(_), Some([IDENTITY])) => Formula::True,
            (Formula::AtLeast(0, ..), None | Some([IDENTITY]))
            | (Formula::AtMost(1.., ..), Some([IDENTITY])) => Formula::True,
            (Formula::AtLeast(2.., ..), Some([IDENTITY])) => Formula::Or(Vec::new()),
            (_, Some(paths)) if paths != [IDENTITY] => formula.with_parts(operands, paths),
            (&Formula::AtLeast(1, path, _), _) => {
                return self.quantify(false, path, false, operands[0]);
            }
            (&Formula::All(path, _), _) => return self.quantify(true, path, false, operands[0]),
            (&Formula::AtMost(0, path, _), _) => {
                let negated = self.logic.not(operands[0]);
                return self.quantify(true, path, false, negated);
            }
            _ => fail!(
                Unsupported,
                "SHACL cannot count or compare along a path with an intersection, a difference, pairs or a product"
            ),
        };
        Ok(self.logic.add(lowered))
    }

    fn pair(&mut self, test: PairTest, left: PathId, right: PathId) -> Result<Formula> {
        let is_predicate = |path: PathId| matches!(self.logic[path], Path::Predicate(_));
        let swap = test.bound().is_none()
            && !is_predicate(right)
            && (is_predicate(left) || right == IDENTITY);
        let (left, right) = if swap { (right, left) } else { (left, right) };
        if !is_predicate(right) || (left == IDENTITY && test.bound().is_some()) {
            if self.dialect == Dialect::Core || right == IDENTITY {
                fail!(
                    Unsupported,
                    "SHACL's sh:{} needs a single predicate on its right",
                    test.parameter()
                );
            }
            self.used_full_paths = true;
        }
        Ok(Formula::Pair(test, left, right))
    }

    /// The path in SHACL's own operators, with `id` only as the whole of it.
    fn core(&mut self, id: PathId, inverted: bool) -> Option<PathId> {
        if let Some(&known) = self.paths.get(&(id, inverted)) {
            return known;
        }
        let path = self.logic[id].clone();
        let parts: Option<Vec<PathId>> = with_growing_stack(|| {
            path.parts()
                .iter()
                .map(|&part| self.core(part, false))
                .collect()
        });
        let core = parts.and_then(|parts| {
            let proper: Vec<PathId> = parts
                .iter()
                .copied()
                .filter(|&part| part != IDENTITY)
                .collect();
            let core = match (&path, &proper[..]) {
                (Path::Predicate(_), _) => id,
                (
                    Path::Intersection(..)
                    | Path::Difference(..)
                    | Path::Pairs(_)
                    | Path::Product(..)
                    | Path::Filter(_),
                    _,
                ) => return None,
                (_, []) => return Some(IDENTITY),
                (Path::Sequence(_) | Path::Alternative(_) | Path::Stored(..), &[only]) => only,
                _ => self.logic.add_path(path.with_parts(proper.clone())),
            };
            let optional = matches!(path, Path::Alternative(_)) && proper.len() < parts.len();
            let core = if optional {
                self.logic.add_path(Path::ZeroOrOne(core))
            } else {
                core
            };
            let core = if inverted {
                self.logic.add_path(Path::Inverse(core))
            } else {
                core
            };
            (self.logic.of_path(core).steps <= crate::base::limits::PATH_STEPS).then_some(core)
        });
        self.paths.insert((id, inverted), core);
        core
    }

    /// `∀E.ψ` or `∃E.ψ`, with the operators that SHACL lacks moved from the path into the formula.
    fn quantify(
        &mut self,
        all: bool,
        path: PathId,
        inverted: bool,
        body: FormulaId,
    ) -> Result<FormulaId> {
        if let Some(&known) = self.quantified.get(&(all, path, inverted, body)) {
            return Ok(known);
        }
        let core = self.core(path, inverted);
        self.spend(core)?;
        let formula = match core {
            Some(IDENTITY) => body,
            Some(core) => self.logic.add(if all {
                Formula::All(core, body)
            } else {
                Formula::AtLeast(1, core, body)
            }),
            None => with_growing_stack(|| self.spread(all, path, inverted, body))?,
        };
        self.quantified.insert((all, path, inverted, body), formula);
        Ok(formula)
    }

    fn spread(
        &mut self,
        all: bool,
        path: PathId,
        inverted: bool,
        body: FormulaId,
    ) -> Result<FormulaId> {
        let cases = match self.logic[path].clone() {
            Path::Stored(_, inner) => return self.quantify(all, inner, inverted, body),
            Path::Inverse(inner) => return self.quantify(all, inner, !inverted, body),
            Path::Sequence(mut steps) => {
                if !inverted {
                    steps.reverse();
                }
                return steps
                    .into_iter()
                    .try_fold(body, |rest, step| self.quantify(all, step, inverted, rest));
            }
            Path::Alternative(parts) => parts
                .into_iter()
                .map(|part| self.quantify(all, part, inverted, body))
                .collect::<Result<_>>()?,
            Path::Filter(condition) => {
                let condition = self.formula(condition)?;
                vec![self.given(all, condition, body)]
            }
            Path::Difference(kept, removed) => {
                let blocks = self.blocks(removed, inverted)?;
                // A value counts if, for each removed block, the node or the value lies outside it.
                let mut cases = Vec::new();
                let sources: Vec<FormulaId> = blocks.iter().map(|block| block.0).collect();
                for (source, ends) in blocks {
                    let excluded = self.logic.add(Formula::In(ends));
                    let allowed = self.logic.not(excluded);
                    let body = self.given(all, allowed, body);
                    let rest = self.quantify(all, kept, inverted, body)?;
                    cases.push(self.given(all, source, rest));
                }
                let touched = self.logic.or(sources);
                let (untouched, whole) = (
                    self.logic.not(touched),
                    self.quantify(all, kept, inverted, body)?,
                );
                cases.push(self.given(all, untouched, whole));
                cases
            }
            _ => {
                let mut cases = Vec::new();
                for (source, ends) in self.blocks(path, inverted)? {
                    let values: Vec<Option<bool>> = ends
                        .iter()
                        .map(|&end| self.logic.value_at(body, end))
                        .collect();
                    if values.contains(&Some(!all)) {
                        cases.push(if all { self.logic.not(source) } else { source });
                    } else if values.contains(&None) {
                        fail!(
                            Unsupported,
                            "SHACL cannot test a fixed node that no path of the data leads to"
                        );
                    }
                }
                cases
            }
        };
        Ok(if all {
            self.logic.and(cases)
        } else {
            self.logic.or(cases)
        })
    }

    /// `¬condition ∨ body` under ∀, and `condition ∧ body` under ∃.
    fn given(&mut self, all: bool, condition: FormulaId, body: FormulaId) -> FormulaId {
        if !all {
            return self.logic.and(vec![condition, body]);
        }
        let unless = self.logic.not(condition);
        self.logic.or(vec![unless, body])
    }

    /// A product or a set of pairs as blocks: disjoint conditions on the start, each with its ends.
    fn blocks(&mut self, path: PathId, inverted: bool) -> Result<Vec<(FormulaId, Vec<Const>)>> {
        match self.logic[path].clone() {
            Path::Product(condition, end) if !inverted && self.logic.is_anchored(condition) => {
                Ok(vec![(self.formula(condition)?, vec![end])])
            }
            Path::Pairs(pairs) if pairs.len() <= MOST_PAIRS => {
                let pairs = sorted(
                    pairs
                        .into_iter()
                        .map(|(from, to)| if inverted { (to, from) } else { (from, to) }),
                );
                let block = |same: &[(Const, Const)]| {
                    (
                        self.logic.add(Formula::In(vec![same[0].0])),
                        same.iter().map(|pair| pair.1).collect(),
                    )
                };
                Ok(pairs.chunk_by(|a, b| a.0 == b.0).map(block).collect())
            }
            _ => fail!(
                Unsupported,
                "SHACL has no path intersection, difference, product or constant pairs"
            ),
        }
    }
}
