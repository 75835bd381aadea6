//! Rewrites a schema by actions, so that it says of a graph what the original says of the updated
//! graph.
//!
//! After `p + E` the predicate p holds the pairs of `p ∪ E`, and after `p - E` those of `p \ E`,
//! both read in the graph before the action. Putting that path in place of p thus keeps the meaning
//! of every path and formula (Jäger, *SHACL validation of evolving RDF graphs*, Definition 4,
//! Lemmas 1 and 2, and Theorem 2). Shape names stay as they are, so recursion is not affected.
//! Targets are rewritten too, and so are closedness and occurrence, which read predicates without
//! naming them.
//!
//! The thesis substitutes into the schema once for each action, last action first. Here the actions
//! are composed first to last, and the result is substituted once, which gives the same formulas.
//! The invariant is that each changed predicate has a path whose pairs in the original graph are
//! the predicate's pairs after the actions so far. Each such path is *stored*: it is computed once
//! and shared by all later ones, so the schema grows linearly with the actions.

use super::pair_edits::{PairEdits, written_pairs};
use crate::base::error::{Error, ErrorKind, Location, Result};
use crate::base::limits::with_growing_stack;
use crate::base::lists::sorted;
use crate::schema::{
    Action, Const, Feature, Formula, FormulaId, Logic, NodeKind, Part, Path, PathId, Reporting,
    Shape, TRUE, Test,
};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// What a predicate has become: a path, and then some edits that are not yet part of it.
struct Change {
    path: PathId,
    pending: Option<PairEdits>,
}

impl Change {
    fn to(path: PathId) -> Change {
        Change {
            path,
            pending: None,
        }
    }
}

/// A predicate, and the stored path over the original graph that it has become.
pub(super) struct ChangedPredicate {
    pub predicate: Const,
    pub path: PathId,
}

/// The effect of some actions, as a substitution of paths for predicates.
///
/// It substitutes in two phases: into each action's own path while [`Rewriter::run`] composes
/// them, and then into the schema. Three fields differ between the phases, and say how.
pub(super) struct Rewriter {
    logic: Logic,
    /// The changed predicates, in the order of their first actions.
    changes: IndexMap<Const, Change>,
    /// The formula for the nodes that a product may start at. For the actions, those are the nodes
    /// of the original graph and `constants`. For the schema, they are the nodes of the updated
    /// graph and `constants`.
    range: FormulaId,
    /// The constants that are written in the actions, and later those of the schema. They ascend.
    constants: Vec<Const>,
    /// Whether a shape's name is replaced by its definition. An action must read a shape on the
    /// graph as it is just then, while the name will come to mean the shape after all the actions.
    inlines_names: bool,
    /// The place that an error about the whole update points to.
    first_action: Option<Location>,
    /// The results of the present substitution. A schema is a DAG, and without them its shared
    /// parts would be visited exponentially often.
    rewritten_formulas: FxHashMap<FormulaId, FormulaId>,
    rewritten_paths: FxHashMap<PathId, PathId>,
}

impl Rewriter {
    /// Composes the actions, whose paths must be among those of `logic`.
    pub fn run(mut logic: Logic, actions: &[Action]) -> Result<Rewriter> {
        let paths = actions.iter().map(|action| Part::Path(action.path));
        let constants = logic.constants_in(&logic.reachable_without_names(paths));
        // This formula is never rewritten, and so goes on speaking of the original graph.
        let occurs = logic.add(Formula::Occurs(Vec::new()));
        let range = or_one_of(&mut logic, occurs, &constants);
        let mut rewriter = Rewriter {
            logic,
            changes: IndexMap::new(),
            range,
            constants,
            inlines_names: true,
            first_action: actions.first().map(|action| action.location.clone()),
            rewritten_formulas: FxHashMap::default(),
            rewritten_paths: FxHashMap::default(),
        };
        for action in actions {
            rewriter.compose(action)?;
        }
        Ok(rewriter)
    }

    /// Each changed predicate, with what it has become.
    pub fn changed_predicates(&mut self) -> Vec<ChangedPredicate> {
        let predicates: Vec<Const> = self.changes.keys().copied().collect();
        let with_path = |predicate| ChangedPredicate {
            predicate,
            path: self.current_path(predicate),
        };
        predicates.into_iter().map(with_path).collect()
    }

    /// The reason, if there is one, why no rewritten schema can stand for the updated graph.
    pub fn obstacle(&self) -> Option<Error> {
        if self.changes.is_empty() {
            return None;
        }
        let cause = if self.logic.entails_rdfs {
            "the schema asks for RDFS entailment, which must follow the update"
        } else if self.logic.has_rules() {
            "the schema has rules, which must follow the update"
        } else if self.has_query(&self.logic.reachable(self.logic.shape_roots())) {
            "the schema has SPARQL constraints or targets or node expressions, which cannot \
             be rewritten"
        } else {
            return None;
        };
        let message = format!("{cause}; apply the update first");
        Some(Error::new(ErrorKind::Unsupported, message).at(self.first_action.clone()))
    }

    /// The schema with its shapes and targets as they were, but with the updated domain. That
    /// mentions each changed predicate's path, and so makes an evaluator compute them all.
    pub fn into_updated_domain(mut self) -> Logic {
        self.set_domain();
        self.logic.rules = None;
        self.logic
    }

    /// The schema with the substitution made in all its shapes and targets.
    pub fn into_rewritten_schema(mut self) -> Logic {
        self.inlines_names = false;
        self.set_domain();
        for index in 0..self.logic.shapes.len() {
            let shape = self.logic.shapes[index].clone();
            self.logic.shapes[index] = self.rewrite_shape(shape);
        }
        for index in 0..self.logic.targets.len() {
            let selector = self.logic.targets[index].selector;
            self.logic.targets[index].selector = self.rewrite_formula(selector);
        }
        // Messages show what the user wrote, so each new part must lead back to an old one.
        let formulas = self.rewritten_formulas.iter();
        let formulas = formulas.map(|(&old, &new)| (Part::Formula(new), Part::Formula(old)));
        let paths = self.rewritten_paths.iter();
        let paths = paths.map(|(&old, &new)| (Part::Path(new), Part::Path(old)));
        self.logic.written = formulas.chain(paths).collect();
        self.logic
    }

    /// Extends the substitution by one more action.
    fn compose(&mut self, action: &Action) -> Result<()> {
        let original = self.logic.add_path(Path::Predicate(action.predicate));
        if let Some(pairs) = written_pairs(&self.logic, action.path) {
            let pairs = self.without_literal_subjects(pairs, action);
            let change = self.changes.entry(action.predicate);
            let change = change.or_insert(Change::to(original));
            let edits = change.pending.get_or_insert_default();
            edits.record(&pairs, action.adds);
            return Ok(());
        }
        let parts = self.logic.reachable([Part::Path(action.path)]);
        if !self.changes.is_empty() && self.has_query(&parts) {
            let cause = "a SPARQL constraint or a node expression cannot see what earlier actions \
                 have changed";
            return Err(Error::new(ErrorKind::Unsupported, cause).at(action.location.clone()));
        }
        // The action reads the graph as the earlier ones have left it.
        self.forget_rewritten();
        let mut pairs = self.rewrite_path(action.path);
        // Removing a pair that cannot be there does no harm, so only additions are confined.
        if action.adds {
            pairs = self.confined(pairs, &parts);
        }
        let before = self.current_path(action.predicate);
        let after = self.logic.add_path(if action.adds {
            Path::Alternative(vec![before, pairs])
        } else {
            Path::Difference(before, pairs)
        });
        let stored = self
            .logic
            .add_path(Path::Stored(Some(action.predicate), after));
        self.changes.insert(action.predicate, Change::to(stored));
        Ok(())
    }

    /// Drops the pairs that could not be triples, with a warning if the action would add them.
    fn without_literal_subjects(
        &mut self,
        mut pairs: Vec<(Const, Const)>,
        action: &Action,
    ) -> Vec<(Const, Const)> {
        let count = pairs.len();
        pairs.retain(|&(subject, _)| self.logic.text(subject).can_be_subject());
        if action.adds && pairs.len() < count {
            let location = &action.location;
            let warning = format!("{location}: a literal cannot be a subject, and is skipped");
            self.logic.warnings.push(warning);
        }
        pairs
    }

    /// Whether any of these parts is a SPARQL constraint or target, or evaluates a node expression.
    fn has_query(&self, parts: &[Part]) -> bool {
        let is_query = |part: Part| match part {
            Part::Formula(formula) => matches!(self.logic[formula], Formula::Sparql(_)),
            Part::Path(_) => false,
        };
        parts.iter().any(|&part| {
            is_query(part)
                || self
                    .logic
                    .feature_of(part)
                    .is_some_and(Feature::is_computed)
        })
    }

    /// Keeps the pairs that an action adds within the range, and off literal subjects. `parts` are
    /// those that the action reaches.
    ///
    /// A guard that the path does not need is left out, because SHACL has no way to write it, and
    /// the rewritten schema could then not be given as a shapes graph.
    fn confined(&mut self, path: PathId, parts: &[Part]) -> PathId {
        let has_stray_constants = self.has_stray_constants(parts);
        let logic = &mut self.logic;
        let mut start_guards = Vec::new();
        // A path that can stay in place may relate any node at all to itself.
        if has_stray_constants || logic.of_path(path).nullable {
            start_guards.push(self.range);
        }
        if !logic.starts_at_subject(path) {
            start_guards.push(logic.add(Formula::Test(Test::NodeKind(NodeKind::NOT_LITERAL))));
        }
        if start_guards.is_empty() {
            return path;
        }
        // A product has a condition on its start already, which the guards can join.
        if !has_stray_constants && let Path::Product(condition, end) = logic[path] {
            start_guards.insert(0, condition);
            let condition = logic.and(start_guards);
            return logic.add_path(Path::Product(condition, end));
        }
        let start_guard = logic.and(start_guards);
        let mut steps = vec![logic.add_path(Path::Filter(start_guard)), path];
        if has_stray_constants {
            steps.push(logic.add_path(Path::Filter(self.range)));
        }
        logic.add_path(Path::Sequence(steps))
    }

    /// Whether a path among these parts has a constant that is not written in the actions. It then
    /// comes from the definition of a shape, and may lie outside the range.
    fn has_stray_constants(&self, parts: &[Part]) -> bool {
        let mut paths = parts.to_vec();
        paths.retain(|part| matches!(part, Part::Path(_)));
        let is_stray = |constant: &Const| self.constants.binary_search(constant).is_err();
        self.logic.constants_in(&paths).iter().any(is_stray)
    }

    /// The path that a predicate has become so far. Pending edits become part of it here, when it
    /// is first read, so that a run of them makes one stored path.
    fn current_path(&mut self, predicate: Const) -> PathId {
        let Some(change) = self.changes.get_mut(&predicate) else {
            return self.logic.add_path(Path::Predicate(predicate));
        };
        if let Some(edits) = change.pending.take() {
            let edited = edits.applied_to(change.path, &mut self.logic);
            change.path = self.logic.add_path(Path::Stored(Some(predicate), edited));
        }
        change.path
    }

    /// Drops the remembered results, which are stale once the substitution has changed.
    fn forget_rewritten(&mut self) {
        self.rewritten_formulas = FxHashMap::default();
        self.rewritten_paths = FxHashMap::default();
    }

    /// Ends the phase of the actions. From here on, the named nodes are those of the updated graph
    /// and the original schema's constants, as they would be if the update had been applied.
    fn set_domain(&mut self) {
        self.forget_rewritten();
        let occurs = self.logic.add(Formula::Occurs(Vec::new()));
        let occurs_afterwards = self.rewrite_formula(occurs);
        // The facts are still those of the schema before the actions were added to it.
        self.constants = self.logic.facts.constants.clone();
        self.range = or_one_of(&mut self.logic, occurs_afterwards, &self.constants);
        self.logic.domain = Some((occurs_afterwards, self.constants.clone()));
    }

    /// Substitutes in a shape's body, and in all that its results are made from.
    fn rewrite_shape(&mut self, mut shape: Shape) -> Shape {
        shape.body = self.rewrite_formula(shape.body);
        shape.path = shape.path.map(|path| self.rewrite_path(path));
        for constraint in &mut shape.constraints {
            constraint.formula = self.rewrite_formula(constraint.formula);
            constraint.path = constraint.path.map(|path| self.rewrite_path(path));
            if let Reporting::Each(test) = &mut constraint.reporting {
                *test = self.rewrite_formula(*test);
            }
        }
        shape
    }

    /// The path that has, in the original graph, the pairs that this one has after the actions so
    /// far.
    fn rewrite_path(&mut self, id: PathId) -> PathId {
        if let Some(&known) = self.rewritten_paths.get(&id) {
            return known;
        }
        let rewritten = with_growing_stack(|| match self.logic[id].clone() {
            Path::Predicate(predicate) => self.current_path(predicate),
            Path::Filter(condition) => {
                let condition = self.rewrite_formula(condition);
                self.logic.add_path(Path::Filter(condition))
            }
            // A product starts at named nodes. The rewritten schema names more nodes than it should
            // start at, as it has the constants of both the actions and the shapes.
            Path::Product(condition, end) => {
                let mut condition = self.rewrite_formula(condition);
                if !self.logic.is_within(condition, &self.constants) {
                    condition = self.logic.and(vec![condition, self.range]);
                }
                self.logic.add_path(Path::Product(condition, end))
            }
            other => {
                let parts = self.rewrite_paths(&other.parts());
                self.logic.add_path(other.with_parts(parts))
            }
        });
        self.rewritten_paths.insert(id, rewritten);
        rewritten
    }

    fn rewrite_paths(&mut self, paths: &[PathId]) -> Vec<PathId> {
        paths.iter().map(|&path| self.rewrite_path(path)).collect()
    }

    /// The formula that holds, in the original graph, where this one holds after the actions so
    /// far.
    fn rewrite_formula(&mut self, id: FormulaId) -> FormulaId {
        if let Some(&known) = self.rewritten_formulas.get(&id) {
            return known;
        }
        let rewritten = with_growing_stack(|| match self.logic[id].clone() {
            // This ends, because the parser refuses an action whose shapes reach a cycle.
            Formula::Shape(shape) if self.inlines_names => {
                self.rewrite_formula(self.logic[shape].body)
            }
            Formula::Closed(allowed) => self.rewrite_closed(&allowed),
            Formula::Occurs(except) => self.rewrite_occurs(&except),
            other => {
                let operands = other.operands().iter();
                let operands = operands.map(|&f| self.rewrite_formula(f)).collect();
                let paths = self.rewrite_paths(&other.paths());
                self.logic.add(other.with_parts(operands, &paths))
            }
        });
        self.rewritten_formulas.insert(id, rewritten);
        rewritten
    }

    /// Rewrites `closed(Q)`. The original triples of a changed predicate outside Q no longer count,
    /// so it joins Q. In return, the path that it has become must have no end.
    fn rewrite_closed(&mut self, allowed: &[Const]) -> FormulaId {
        let (ignored, new_paths) = self.set_aside_changed(allowed);
        let mut conjuncts = vec![self.logic.add(Formula::Closed(ignored))];
        for path in new_paths {
            conjuncts.push(self.logic.add(Formula::AtMost(0, path, TRUE)));
        }
        self.logic.and(conjuncts)
    }

    /// Rewrites "occurs in a triple with a predicate outside Q" in the same way. The node is in
    /// such a triple that is unchanged, or at either end of a path that a predicate has become.
    fn rewrite_occurs(&mut self, except: &[Const]) -> FormulaId {
        let (ignored, new_paths) = self.set_aside_changed(except);
        let mut disjuncts = vec![self.logic.add(Formula::Occurs(ignored))];
        for path in new_paths {
            let inverse = self.logic.add_path(Path::Inverse(path));
            disjuncts.push(self.logic.some(path, TRUE));
            disjuncts.push(self.logic.some(inverse, TRUE));
        }
        self.logic.or(disjuncts)
    }

    /// Adds the changed predicates to a list. Returns the longer list, in ascending order, and the
    /// paths of the predicates that were not in it before.
    fn set_aside_changed(&mut self, listed: &[Const]) -> (Vec<Const>, Vec<PathId>) {
        let mut predicates = listed.to_vec();
        let mut new_paths = Vec::new();
        for changed in self.changed_predicates() {
            if !listed.contains(&changed.predicate) {
                predicates.push(changed.predicate);
                new_paths.push(changed.path);
            }
        }
        (sorted(predicates), new_paths)
    }
}

/// The formula `formula ∨ {constants}`, which is just `formula` if there are no constants.
fn or_one_of(logic: &mut Logic, formula: FormulaId, constants: &[Const]) -> FormulaId {
    if constants.is_empty() {
        return formula;
    }
    let is_constant = logic.add(Formula::In(constants.to_vec()));
    logic.or(vec![formula, is_constant])
}
