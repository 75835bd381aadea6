//! Lets an evaluator outlive changes to its graph, by forgetting only what those may have changed.
//!
//! Such an evaluator must be the only holder of its graph, and all its nodes must be terms of that
//! graph. Then no node changes its number when the graph gains a term.

use super::changes::Changed;
use super::{Evaluator, FormulaState, Nodes};
use crate::base::monitor::{Monitor, lock};
use crate::rdf::{Graph, Store};
use crate::schema::{Formula, FormulaId, Part, Schema};
use std::sync::Arc;

/// With a byte each, these take about as much memory for a node as its text and its triples do.
const MAX_REMEMBERED_CONSTRAINTS: usize = 64;

impl Evaluator {
    /// Makes an evaluator whose graph can be changed. The store gains the terms that it lacks.
    pub fn owning(schema: &Schema, mut store: Store, monitor: &Monitor) -> Evaluator {
        Nodes::add_own_terms(schema, &mut store.terms);
        let graph = Graph(Arc::new(store));
        Evaluator::over(Nodes::new(schema, &graph, []), monitor)
    }

    /// Lets `change` work on the graph. Nothing is forgotten yet.
    pub fn change_store<T>(&mut self, change: impl FnOnce(&mut Store) -> T) -> T {
        let nodes = Arc::get_mut(&mut self.nodes).expect("no answer shares the nodes");
        let store = Arc::get_mut(&mut nodes.graph.0).expect("nothing shares the graph");
        let terms_before = store.terms.len();
        let outcome = change(store);
        let node_count = store.terms.len();
        if node_count > terms_before {
            for state in &mut self.formulas {
                state.memo.make_room(node_count);
            }
        }
        outcome
    }

    /// Forgets everything, failures included. The terms may have been numbered anew.
    pub fn forget_all(&mut self) {
        let nodes = Nodes::new(&self.nodes.schema, &self.nodes.graph, []);
        let mut fresh = Evaluator::over(nodes, &self.monitor);
        for (state, earlier) in fresh.formulas.iter_mut().zip(&self.formulas) {
            state.is_remembered = earlier.is_remembered;
        }
        *self = fresh;
    }

    /// Adds the terms that were missing to the graph's, and forgets all that was worked out without
    /// them. Returns false if no term was missing.
    pub fn add_missing_terms(&mut self) -> bool {
        let missing = self.take_missing_terms();
        if missing.is_empty() {
            return false;
        }
        self.change_store(|store| missing.iter().for_each(|text| _ = store.terms.intern(text)));
        let computed = std::mem::take(&mut self.computed);
        self.forget_all();
        self.computed = computed;
        true
    }

    /// Remembers no value of a formula, because nobody will say when to forget it.
    pub fn stop_remembering(&mut self, formula: FormulaId) {
        self.formulas[formula.0].is_remembered = false;
    }

    /// Remembers the values of the constraints that reach no cycle in shapes that do. A fault spreads
    /// to many nodes along the cycle, and at each the others need not be checked again for the report.
    ///
    /// Each may take a byte for every node, so a large schema gets this only in part.
    pub fn remember_constraints_beside_cycles(&mut self) {
        let logic = self.nodes.logic();
        let shapes = logic.shapes.iter().filter(|it| logic.is_recursive(it.body));
        let constraints = shapes.flat_map(|shape| &shape.constraints);
        let plain = constraints.filter(|it| !logic.is_recursive(it.formula));
        for constraint in plain.take(MAX_REMEMBERED_CONSTRAINTS) {
            self.formulas[constraint.formula.0].is_remembered = true;
        }
    }

    /// Forgets what is not kept node by node, for the parts that a change may concern. `is_concerned`
    /// tells whether a part is one of them.
    pub fn forget_shared_work(&mut self, parts: &[Part], is_concerned: impl Fn(Part) -> bool) {
        self.sessions.clear();
        self.computed = Default::default();
        let logic = self.nodes.logic();
        for &part in parts {
            let formula = match part {
                Part::Formula(formula) => formula,
                Part::Path(path) => {
                    let state = &mut self.paths[path.0];
                    state.relations = Default::default();
                    state.keys.take();
                    continue;
                }
            };
            if let Some((path, _)) = logic[formula].quantified() {
                lock(&self.paths[path.0].matches).clear();
            }
            let keeps_its_set = match (&logic[formula], logic.as_hierarchy(formula)) {
                (_, Some((_, above, _))) => !is_concerned(Part::Path(above)),
                (Formula::Closed(_), _) => true,
                _ => false,
            };
            if !keeps_its_set {
                self.formulas[formula.0].lookup_set.take();
            }
            if let Formula::Sparql(query) = logic[formula] {
                self.sparql_targets[query].take();
            }
        }
    }

    /// Forgets a formula's value where it may have changed. Its parts must have had their turn.
    ///
    /// With `checks`, a node at which it held is looked at again, and is taken off the list if it
    /// still holds there. One more employee of a firm then leaves all the others alone.
    pub fn forget_values(&self, formula: FormulaId, changed: &mut Changed, checks: bool) {
        let FormulaState { memo, .. } = &self.formulas[formula.0];
        match changed {
            Changed::Anywhere => memo.forget_all(),
            Changed::At(nodes) => nodes.retain(|&node| {
                let has_held = memo.forget(node) == Some(true);
                !(checks && has_held && self.holds(formula, node))
            }),
        }
    }
}
