//! Finds the formulas that a change concerns, each with the nodes at which it does.
//!
//! A schema may have a hundred thousand parts, of which a transaction concerns a few. So each part
//! knows those that it is directly a part of, and the search climbs from the predicates that have
//! changed. [`Changes`] then says for each of those parts, bottom up, where it may have changed.
//!
//! A name that reaches a cycle is not above its definition here. Whether its value changes is for
//! the fixpoint to say, and a second search starts from the names for which it does.

use crate::eval::{Changed, Changes, Evaluator, Footprint, Footprints, Reader};
use crate::rdf::{Delta, Node};
use crate::schema::{Const, Formula, FormulaId, Logic, Part, Path};
use indexmap::IndexSet;
use kleene_semantics::SignedGraph;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Where some formulas may have changed. No other has, and none is listed for nowhere.
pub(super) type ChangedFormulas = FxHashMap<FormulaId, Changed>;

pub(super) struct Readers {
    /// The parts that validation may ask about, each after those below it. The other fields refer
    /// to a part by its place here.
    parts: IndexSet<Part, FxBuildHasher>,
    above: Vec<Vec<usize>>,
    /// The parts that read a predicate themselves, by its text.
    of_predicate: FxHashMap<String, Vec<usize>>,
    /// The parts that any triple may concern.
    of_all: Vec<usize>,
    /// The parts that may change without any triple, in ascending order.
    volatile: Vec<usize>,
    /// Whether values may be computed during the search. That could need a term that has no node.
    checks_values: bool,
    footprints: Footprints,
}

/// The formula that decides a name's atoms, if the formula is a name that has any, and otherwise
/// the formula itself.
pub(super) fn definition_of(logic: &Logic, formula: FormulaId) -> FormulaId {
    match logic[formula] {
        Formula::Shape(shape) if logic[shape].is_name && logic.is_recursive(formula) => {
            logic[shape].body
        }
        _ => formula,
    }
}

impl Readers {
    /// Indexes the parts below some roots. The evaluator stops remembering any other formula.
    pub fn new(eval: &mut Evaluator, roots: Vec<Part>) -> Readers {
        let schema = eval.nodes.schema.clone();
        let logic = &*schema.0;
        let parts = bottom_up(logic, logic.reachable(roots));
        eval.remember_constraints_beside_cycles();
        for formula in (0..logic.formula_count()).map(FormulaId) {
            if !parts.contains(&Part::Formula(formula)) {
                eval.stop_remembering(formula);
            }
        }
        let mut readers = Readers {
            above: vec![Vec::new(); parts.len()],
            of_predicate: FxHashMap::default(),
            of_all: Vec::new(),
            volatile: Vec::new(),
            checks_values: !logic.may_compute_nodes(),
            footprints: Footprints::default(),
            parts,
        };
        for (place, &part) in readers.parts.iter().enumerate() {
            for below in directly_below(logic, part) {
                let below = readers.parts.get_index_of(&below).expect("it is reachable");
                readers.above[below].push(place);
            }
            if !reads_by_itself(logic, part) {
                continue;
            }
            let footprint = Footprint::of(logic, [Reader::Part(part)], Vec::new());
            readers
                .volatile
                .extend(footprint.is_volatile.then_some(place));
            let Some(predicates) = footprint.predicates else {
                readers.of_all.push(place);
                continue;
            };
            for predicate in predicates {
                readers
                    .of_predicate
                    .entry(predicate)
                    .or_default()
                    .push(place);
            }
        }
        readers
    }

    /// Builds the inverse indexes along which changes are followed, so that the first change of
    /// each kind takes no longer than the others.
    pub fn build_indexes(&self, eval: &Evaluator) {
        let logic = eval.logic();
        let readers = self.of_predicate.values().flatten().chain(&self.of_all);
        let changing = self.with_all_above(readers.copied().collect());
        let may_change = |formula: FormulaId| {
            let place = self.parts.get_index_of(&Part::Formula(formula));
            logic.is_recursive(formula)
                || place.is_some_and(|it| changing.binary_search(&it).is_ok())
        };
        let followed_backwards = |&part: &Part| match part {
            Part::Formula(formula) => {
                let (path, operand) = logic[formula].quantified()?;
                may_change(operand).then(|| vec![path])
            }
            Part::Path(path) => match &logic[path] {
                Path::Sequence(steps) => Some(steps.split_last()?.1.to_vec()),
                Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => Some(vec![*inner]),
                _ => None,
            },
        };
        let paths = self.parts.iter().filter_map(followed_backwards).flatten();
        let predicates = logic.predicates_in(&logic.reachable(paths.map(Part::Path)));
        let invert =
            |&predicate: &Const| _ = eval.nodes.edges().objects_of(eval.nodes.of(predicate));
        predicates.par_iter().for_each(invert);
    }

    /// Returns what some triples have changed, and makes the evaluator forget it.
    pub fn of_triples(&mut self, eval: &mut Evaluator, delta: &Delta) -> ChangedFormulas {
        let mut starts = self.volatile.clone();
        if !delta.triples().is_empty() {
            starts.extend(&self.of_all);
        }
        for predicate in delta.predicates() {
            let readers = self.of_predicate.get(eval.nodes.text(predicate).0);
            starts.extend(readers.into_iter().flatten());
        }
        let places = self.with_all_above(starts);
        let parts: Vec<Part> = places.iter().map(|&place| self.parts[place]).collect();
        eval.forget_shared_work(&parts, |part| {
            let place = self.parts.get_index_of(&part);
            place.is_some_and(|place| places.binary_search(&place).is_ok())
        });

        let mut changes = Changes::new(&*eval, delta, &mut self.footprints).bottom_up();
        changes.formulas.reserve(places.len());
        for (place, part) in places.iter().zip(parts) {
            let Part::Formula(formula) = part else {
                continue;
            };
            let mut changed = match self.volatile.binary_search(place) {
                Ok(_) => Changed::Anywhere,
                Err(_) => changes.search_formula(formula),
            };
            eval.forget_values(formula, &mut changed, self.checks_values);
            if !changed.is_nowhere() {
                changes.formulas.insert(formula, changed);
            }
        }
        changes.formulas
    }

    /// Returns what may change if some names have other values at some nodes, which must ascend.
    pub fn of_names(
        &mut self,
        eval: &Evaluator,
        names: FxHashMap<FormulaId, Vec<Node>>,
    ) -> ChangedFormulas {
        let place_of = |&name: &FormulaId| self.parts.get_index_of(&Part::Formula(name));
        let places = self.with_all_above(names.keys().filter_map(place_of).collect());
        let no_triples = Delta::default();
        let mut changes = Changes::new(eval, &no_triples, &mut self.footprints).bottom_up();
        for (name, nodes) in names {
            changes.formulas.insert(name, Changed::At(nodes));
        }
        for place in places {
            if let Part::Formula(formula) = self.parts[place]
                && !changes.formulas.contains_key(&formula)
                && let changed = changes.search_formula(formula)
                && !changed.is_nowhere()
            {
                changes.formulas.insert(formula, changed);
            }
        }
        changes.formulas
    }

    /// Returns the places of some parts and of all that are above them, ascending.
    fn with_all_above(&self, starts: Vec<usize>) -> Vec<usize> {
        // A part comes after those below it, so all its repeats are there before it is the least.
        let mut pending = BinaryHeap::from_iter(starts.into_iter().map(Reverse));
        let mut places = Vec::new();
        while let Some(Reverse(place)) = pending.pop() {
            if places.last() != Some(&place) {
                places.push(place);
                pending.extend(self.above[place].iter().copied().map(Reverse));
            }
        }
        places
    }
}

/// The parts that a part changes with. A name on which the fixpoint decides has none.
fn directly_below(logic: &Logic, part: Part) -> Vec<Part> {
    match part {
        Part::Formula(formula) if definition_of(logic, formula) != formula => Vec::new(),
        _ => logic.below(part),
    }
}

/// Puts some parts in an order in which each comes after those that it changes with.
fn bottom_up(logic: &Logic, parts: Vec<Part>) -> IndexSet<Part, FxBuildHasher> {
    let parts: IndexSet<Part, FxBuildHasher> = parts.into_iter().collect();
    let edges_from = |&part: &Part| {
        let below = directly_below(logic, part).into_iter();
        below.filter_map(|it| Some((parts.get_index_of(&it)?, false)))
    };
    let graph = SignedGraph::new(parts.iter().map(edges_from));
    graph.bottom_up().into_iter().map(|it| parts[it]).collect()
}

/// Whether a part looks at the graph, and not only through the parts below it.
fn reads_by_itself(logic: &Logic, part: Part) -> bool {
    match part {
        Part::Path(path) => matches!(
            logic[path],
            Path::Predicate(_) | Path::Product(..) | Path::Computed { .. }
        ),
        Part::Formula(formula) => matches!(
            logic[formula],
            Formula::Closed(_) | Formula::Occurs(_) | Formula::Sparql(_) | Formula::Expression(..)
        ),
    }
}
