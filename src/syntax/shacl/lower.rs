//! Rewrites formulas into those that SHACL can state, or says why it cannot.
//!
//! The notation and updates have path operators that SHACL lacks. Under `∃` and `∀` many of them can
//! be moved out of the path and into the formula: `∃(E ∪ F).ψ` is `∃E.ψ ∨ ∃F.ψ`, for example, and
//! `∃(E/F).ψ` is `∃E.∃F.ψ`. No such laws hold for counting or comparing.
//!
//! In a lowered formula every path is one of SHACL's, and the identity occurs only as the left side
//! of a pair test. Every step keeps the negations above each name as they are, so all eight
//! semantics give the same answers.

use crate::base::error::{Result, fail};
use crate::base::limits::{PATH_STEPS, with_growing_stack};
use crate::base::lists::sorted;
use crate::schema::{
    Const, Feature, Formula, FormulaId, IDENTITY, ListTest, Logic, PairTest, Path, PathId,
    Statement,
};
use rustc_hash::FxHashMap;

/// The most constant pairs that are written out as cases. More are better left to the notation.
const MAX_PAIRS: usize = 1000;

/// The steps and cases that a schema may grow to once an update has rewritten it, besides
/// `STEPS_PER_PART`. SHACL cannot share a path, so the paths may double with each action.
const MAX_EXTRA_STEPS: usize = 10_000;

/// The steps and cases that are allowed for each part that a rewritten schema has already.
const STEPS_PER_PART: usize = 10;

/// What a written shapes graph may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// SHACL Core only.
    Core,
    /// Core, and paths as the values of the pair tests.
    Kleene,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Quantifier {
    Exists,
    ForAll,
}

/// `∃E.ψ` or `∀E.ψ`, where ψ is lowered already and E is not.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Quantified {
    quantifier: Quantifier,
    path: PathId,
    /// Whether E is the inverse of `path`.
    inverted: bool,
    body: FormulaId,
}

/// Some pairs of a path: every node that satisfies `source` leads to each of `ends`.
struct Block {
    source: FormulaId,
    ends: Vec<Const>,
}

/// Lowers the formulas of one schema. Each formula and path is lowered once.
pub(super) struct Lowering {
    /// The schema, to which the lowered formulas are added.
    pub logic: Logic,
    pub dialect: Dialect,
    /// Whether some pair test needed more than SHACL Core.
    pub used_full_paths: bool,
    steps_left: usize,
    formulas: FxHashMap<FormulaId, FormulaId>,
    /// What `shacl_path` gave for a path and a direction.
    paths: FxHashMap<(PathId, bool), Option<PathId>>,
    quantified: FxHashMap<Quantified, FormulaId>,
}

impl Lowering {
    pub fn new(logic: Logic, dialect: Dialect) -> Lowering {
        let is_rewritten = logic.domain.is_some();
        let steps_left = if is_rewritten {
            MAX_EXTRA_STEPS + STEPS_PER_PART * (logic.formula_count() + logic.path_count())
        } else {
            usize::MAX
        };
        Lowering {
            logic,
            dialect,
            used_full_paths: false,
            steps_left,
            formulas: FxHashMap::default(),
            paths: FxHashMap::default(),
            quantified: FxHashMap::default(),
        }
    }

    /// An equivalent formula that SHACL can state. The shapes that it refers to are left as they are.
    pub fn formula(&mut self, id: FormulaId) -> Result<FormulaId> {
        if let Some(&known) = self.formulas.get(&id) {
            return Ok(known);
        }
        let lowered = with_growing_stack(|| self.lower(id))?;
        self.formulas.insert(id, lowered);
        Ok(lowered)
    }

    /// Counts steps or cases against the limit.
    fn spend(&mut self, steps: usize) -> Result<()> {
        let Some(left) = self.steps_left.checked_sub(steps) else {
            fail!(
                Unsupported,
                "SHACL cannot share paths, and written out these would be too long"
            );
        };
        self.steps_left = left;
        Ok(())
    }

    fn lower(&mut self, id: FormulaId) -> Result<FormulaId> {
        let formula = self.logic[id].clone();
        // SHACL has a parameter for each test on a list, so none is taken apart.
        match self.logic.as_list_test(id) {
            Some(ListTest::Members(shape)) => {
                let shape = self.formula(shape)?;
                return Ok(self.logic.list(ListTest::Members(shape)));
            }
            Some(_) => return Ok(id),
            None => {}
        }
        if let Some(lowered) = self.lower_feature(id)? {
            return Ok(lowered);
        }
        let operands = formula.operands().iter();
        let operands: Vec<FormulaId> = operands
            .map(|&operand| self.formula(operand))
            .collect::<Result<_>>()?;
        // This is `None` if SHACL does not have one of the formula's paths.
        let paths: Option<Vec<PathId>> = formula
            .paths()
            .iter()
            .map(|&path| self.shacl_path(path, false))
            .collect();
        for &path in paths.iter().flatten() {
            self.spend(self.logic.of_path(path).steps)?;
        }
        let lowered = match (&formula, paths.as_deref()) {
            (Formula::Sparql(_), _) => fail!(
                Unsupported,
                "SPARQL constraints and targets are not converted"
            ),
            (Formula::Occurs(_), _) => fail!(
                Unsupported,
                "SHACL cannot ask whether a node occurs in the graph"
            ),
            (&Formula::Pair(test, ..), Some(&[left, right])) => {
                return self.pair(test, left, right);
            }
            // These hold or fail whatever the operand is. The identity leads to exactly one node.
            (Formula::AtLeast(0, ..), None | Some([IDENTITY])) => Formula::True,
            (Formula::AtMost(1.., ..) | Formula::UniqueLang(_), Some([IDENTITY])) => Formula::True,
            (Formula::AtLeast(2.., ..), Some([IDENTITY])) => Formula::Or(Vec::new()),
            (_, Some(paths)) if paths != [IDENTITY] => formula.with_parts(operands, paths),
            _ => return self.lower_quantifier(&formula, &operands),
        };
        Ok(self.logic.add(lowered))
    }

    /// Lowers a formula that is about reifiers or a key. SHACL has one form for each, on
    /// predicates.
    fn lower_feature(&mut self, id: FormulaId) -> Result<Option<FormulaId>> {
        let needs_own_form = |&feature: &Feature| feature != Feature::ConstantValues;
        let Some(feature) = self.logic.own_features(id).find(needs_own_form) else {
            return Ok(None);
        };
        let formula = self.logic[id].clone();
        let are_predicates = |paths: Vec<PathId>| {
            paths
                .iter()
                .all(|&path| matches!(self.logic[path], Path::Predicate(_)))
        };
        match (feature, &formula) {
            (Feature::ReificationRequired, _) if are_predicates(formula.paths()) => Ok(Some(id)),
            (Feature::UniqueValuesFor, &Formula::AtMost(0, path, _))
                if are_predicates(self.logic[path].parts()) =>
            {
                Ok(Some(id))
            }
            (Feature::ReifierShape, &Formula::All(path, shape))
                if are_predicates(self.logic[path].parts()) =>
            {
                let shape = self.formula(shape)?;
                Ok(Some(self.logic.add(Formula::All(path, shape))))
            }
            _ => fail!(
                Unsupported,
                "SHACL cannot say {} in this form, or on a predicate that an update changes",
                feature.name()
            ),
        }
    }

    /// Lowers a formula whose path SHACL does not have, which is possible only for `∃` and `∀`.
    fn lower_quantifier(&mut self, formula: &Formula, operands: &[FormulaId]) -> Result<FormulaId> {
        let (quantifier, path, body) = match *formula {
            Formula::AtLeast(1, path, _) => (Quantifier::Exists, path, operands[0]),
            Formula::All(path, _) => (Quantifier::ForAll, path, operands[0]),
            Formula::AtMost(0, path, _) => (Quantifier::ForAll, path, self.logic.not(operands[0])),
            _ => fail!(
                Unsupported,
                "SHACL cannot count or compare along a path with an intersection, a difference, pairs or a product"
            ),
        };
        self.quantify(Quantified {
            quantifier,
            path,
            inverted: false,
            body,
        })
    }

    /// A pair test on two of SHACL's paths. SHACL Core needs a single predicate on the right, and a
    /// property shape for a test of order.
    fn pair(&mut self, test: PairTest, left: PathId, right: PathId) -> Result<FormulaId> {
        let is_predicate = |path: PathId| matches!(self.logic[path], Path::Predicate(_));
        let is_symmetric = matches!(test, PairTest::Equals | PairTest::Disjoint);
        let is_better_swapped = !is_predicate(right) && (is_predicate(left) || right == IDENTITY);
        let (left, right) = if is_symmetric && is_better_swapped {
            (right, left)
        } else {
            (left, right)
        };
        let is_core = is_predicate(right) && (test.bound().is_none() || left != IDENTITY);
        let formula = self.logic.add(Formula::Pair(test, left, right));
        if is_core {
            return Ok(formula);
        }
        // No dialect has a term for the identity.
        if self.dialect == Dialect::Core || right == IDENTITY {
            let statement = Statement::about_all_values(&self.logic, formula)
                .expect("every pair test has a row");
            fail!(
                Unsupported,
                "SHACL's sh:{} needs a single predicate on its right",
                statement.row.parameter.local()
            );
        }
        self.used_full_paths = true;
        Ok(formula)
    }

    /// The path or its inverse in SHACL's own operators, with the identity only as the whole of it.
    /// It is `None` if there is no such path, or if that is too long to be read again.
    fn shacl_path(&mut self, id: PathId, inverted: bool) -> Option<PathId> {
        if let Some(&known) = self.paths.get(&(id, inverted)) {
            return known;
        }
        let lowered = match with_growing_stack(|| self.lower_path(id)) {
            Some(path) if inverted && path != IDENTITY => {
                Some(self.logic.add_path(Path::Inverse(path)))
            }
            other => other,
        };
        let lowered = lowered.filter(|&path| self.logic.of_path(path).steps <= PATH_STEPS);
        self.paths.insert((id, inverted), lowered);
        lowered
    }

    /// Lowers the parts of a path, and drops those that are the identity.
    fn lower_path(&mut self, id: PathId) -> Option<PathId> {
        let path = self.logic[id].clone();
        let mut parts = Vec::new();
        let mut has_identity = false;
        for part in path.parts() {
            match self.shacl_path(part, false)? {
                IDENTITY => has_identity = true,
                part => parts.push(part),
            }
        }
        let lowered = match (&path, &parts[..]) {
            (Path::Predicate(_), _) => id,
            (Path::Intersection(..) | Path::Difference(..), _) => return None,
            (Path::Pairs(_) | Path::Product(..) | Path::Filter(_), _) => return None,
            (Path::Reifiers(..) | Path::SameValues(_), _) => return None,
            (Path::Computed { .. }, &[stated])
                if !matches!(self.logic[stated], Path::Predicate(_)) =>
            {
                return None;
            }
            (_, []) => return Some(IDENTITY),
            (Path::Sequence(_) | Path::Alternative(_) | Path::Stored(..), &[only]) => only,
            _ => self.logic.add_path(path.with_parts(parts)),
        };
        if has_identity && matches!(path, Path::Alternative(_)) {
            return Some(self.logic.add_path(Path::ZeroOrOne(lowered)));
        }
        Some(lowered)
    }

    /// A lowered formula for a quantifier over any path.
    fn quantify(&mut self, wanted: Quantified) -> Result<FormulaId> {
        if let Some(&known) = self.quantified.get(&wanted) {
            return Ok(known);
        }
        let path = self.shacl_path(wanted.path, wanted.inverted);
        self.spend(path.map_or(1, |path| self.logic.of_path(path).steps))?;
        let formula = match (path, wanted.quantifier) {
            (Some(IDENTITY), _) => wanted.body,
            (Some(path), Quantifier::Exists) => self.logic.some(path, wanted.body),
            (Some(path), Quantifier::ForAll) => self.logic.add(Formula::All(path, wanted.body)),
            (None, _) => with_growing_stack(|| self.spread(wanted))?,
        };
        self.quantified.insert(wanted, formula);
        Ok(formula)
    }

    /// Moves the outermost operator of the path into the formula.
    ///
    /// Most operators split the path into cases. All of them must hold under `∀`, and one under `∃`.
    fn spread(&mut self, wanted: Quantified) -> Result<FormulaId> {
        let along = |path: PathId| Quantified { path, ..wanted };
        let cases = match self.logic[wanted.path].clone() {
            Path::Stored(_, inner) => return self.quantify(along(inner)),
            Path::Computed { .. } => fail!(
                Unsupported,
                "SHACL cannot say {} on a predicate that an update changes",
                Feature::ConstantValues.name()
            ),
            Path::Inverse(inner) => {
                return self.quantify(Quantified {
                    inverted: !wanted.inverted,
                    ..along(inner)
                });
            }
            Path::Sequence(mut steps) => {
                // The innermost quantifier is built first, and it is for the step taken last.
                if !wanted.inverted {
                    steps.reverse();
                }
                let mut body = wanted.body;
                for step in steps {
                    body = self.quantify(Quantified {
                        body,
                        ..along(step)
                    })?;
                }
                return Ok(body);
            }
            Path::Alternative(options) => options
                .into_iter()
                .map(|option| self.quantify(along(option)))
                .collect::<Result<_>>()?,
            Path::Filter(condition) => {
                let condition = self.formula(condition)?;
                vec![self.given(wanted.quantifier, condition, wanted.body)]
            }
            Path::Difference(kept, removed) => self.cases_of_difference(along(kept), removed)?,
            _ => self.cases_of_blocks(wanted)?,
        };
        Ok(match wanted.quantifier {
            Quantifier::Exists => self.logic.or(cases),
            Quantifier::ForAll => self.logic.and(cases),
        })
    }

    /// The cases for a quantifier over the path of `kept` without the pairs of `removed`.
    ///
    /// A node in the source of a removed block passes over that block's ends. The sources are
    /// disjoint, so there is one case for each block, and one for the nodes in none of them.
    fn cases_of_difference(&mut self, kept: Quantified, removed: PathId) -> Result<Vec<FormulaId>> {
        let quantifier = kept.quantifier;
        let mut cases = Vec::new();
        let mut sources = Vec::new();
        for Block { source, ends } in self.blocks(removed, kept.inverted)? {
            let is_removed = self.logic.add(Formula::In(ends));
            let remains = self.logic.not(is_removed);
            let body = self.given(quantifier, remains, kept.body);
            let over_remaining = self.quantify(Quantified { body, ..kept })?;
            cases.push(self.given(quantifier, source, over_remaining));
            sources.push(source);
        }
        let touched = self.logic.or(sources);
        let untouched = self.logic.not(touched);
        let over_all = self.quantify(kept)?;
        cases.push(self.given(quantifier, untouched, over_all));
        Ok(cases)
    }

    /// The cases for a quantifier over a product or a set of pairs.
    ///
    /// SHACL cannot step to a fixed node, so the body must be decided at the ends without any data.
    /// One end at which it holds makes `∃` true at the block's source, and one at which it fails
    /// makes `∀` false there. Other blocks add nothing.
    fn cases_of_blocks(&mut self, wanted: Quantified) -> Result<Vec<FormulaId>> {
        let decisive = wanted.quantifier == Quantifier::Exists;
        let mut cases = Vec::new();
        for Block { source, ends } in self.blocks(wanted.path, wanted.inverted)? {
            let values: Vec<Option<bool>> = ends
                .iter()
                .map(|&end| self.logic.value_at(wanted.body, end))
                .collect();
            if values.contains(&Some(decisive)) {
                cases.push(match wanted.quantifier {
                    Quantifier::Exists => source,
                    Quantifier::ForAll => self.logic.not(source),
                });
            } else if values.contains(&None) {
                fail!(
                    Unsupported,
                    "SHACL cannot test a fixed node that no path of the data leads to"
                );
            }
        }
        Ok(cases)
    }

    /// `condition ∧ body` under `∃`, and `¬condition ∨ body` under `∀`.
    fn given(
        &mut self,
        quantifier: Quantifier,
        condition: FormulaId,
        body: FormulaId,
    ) -> FormulaId {
        match quantifier {
            Quantifier::Exists => self.logic.and(vec![condition, body]),
            Quantifier::ForAll => {
                let unless = self.logic.not(condition);
                self.logic.or(vec![unless, body])
            }
        }
    }

    /// A product or a set of pairs, or the inverse of the latter, as blocks with disjoint sources.
    fn blocks(&mut self, path: PathId, inverted: bool) -> Result<Vec<Block>> {
        match self.logic[path].clone() {
            // A product starts only at named nodes, so its condition must not hold at any other.
            Path::Product(condition, end) if !inverted && self.logic.is_anchored(condition) => {
                Ok(vec![Block {
                    source: self.formula(condition)?,
                    ends: vec![end],
                }])
            }
            Path::Pairs(pairs) if pairs.len() <= MAX_PAIRS => {
                let directed = |(from, to)| if inverted { (to, from) } else { (from, to) };
                let pairs = sorted(pairs.into_iter().map(directed));
                let mut blocks = Vec::new();
                for same_start in pairs.chunk_by(|(a, _), (b, _)| a == b) {
                    let (start, _) = same_start[0];
                    blocks.push(Block {
                        source: self.logic.add(Formula::In(vec![start])),
                        ends: same_start.iter().map(|&(_, end)| end).collect(),
                    });
                }
                Ok(blocks)
            }
            _ => fail!(
                Unsupported,
                "SHACL has no path intersection, difference, product or constant pairs"
            ),
        }
    }
}
