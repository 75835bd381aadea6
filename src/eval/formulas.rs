//! Decides whether a formula that reaches no cycle holds at a node.
//!
//! Each form of formula is evaluated by its definition (SHACL, section 4). The recursion follows
//! the formula and never the data, so its depth is bounded by the schema. A formula that is costly,
//! and may be asked for twice at a node, has its values remembered. Without that, a schema whose
//! shapes share their parts would take exponential time.
//!
//! The three quantifiers are one question, "do at least n ends give the operand this value?":
//! `≤n E.φ` is `¬≥(n+1) E.φ`, and `∀E.φ` is `¬≥1 E.¬φ`.

use super::{Evaluator, Found, MAX_WALKED_NODES, Matches, SharedMatches};
use crate::base::error::{Error, ErrorKind};
use crate::base::limits::{PATTERN_STEPS, with_growing_stack};
use crate::base::lists::sorted;
use crate::base::monitor::lock;
use crate::rdf::Node;
use crate::schema::{
    Const, Constraint, ExpressionTest, Formula, FormulaId, Path, PathId, TRUE, Test,
};
use std::sync::{Arc, Mutex};

/// How many characters of a value an error message quotes.
const MAX_QUOTED_CHARS: usize = 80;

impl Evaluator {
    /// Whether a formula holds at a node. The formula must reach no cycle.
    #[inline]
    pub fn holds(&self, formula: FormulaId, node: Node) -> bool {
        let state = &self.formulas[formula.0];
        let compute = || {
            if state.is_tall {
                with_growing_stack(|| self.compute(formula, node))
            } else {
                self.compute(formula, node)
            }
        };
        if state.is_remembered {
            state.memo.remember(node, self.nodes.len(), compute)
        } else {
            compute()
        }
    }

    /// Whether a node expression deactivates a constraint at a focus node.
    pub fn is_exempt(&self, constraint: &Constraint, node: Node) -> bool {
        constraint
            .exemption
            .is_some_and(|exemption| self.holds(exemption, node))
    }

    /// Evaluates the outermost operator of a formula, and leaves its operands to `holds`.
    fn compute(&self, formula: FormulaId, node: Node) -> bool {
        let logic = self.logic();
        let holds_here = |part: &FormulaId| self.holds(*part, node);
        match &logic[formula] {
            Formula::True => true,
            Formula::Shape(shape) => holds_here(&logic[*shape].body),
            Formula::In(_) => self.is_in_lookup_set(formula, node),
            Formula::Test(test) => self.passes(test, node),
            Formula::Not(operand) => !holds_here(operand),
            Formula::And(parts) => parts.iter().all(holds_here),
            Formula::Or(parts) => parts.iter().any(holds_here),
            Formula::Xone(members) => {
                let holding = members.iter().filter(|member| holds_here(member));
                holding.take(2).count() == 1
            }
            &Formula::AtLeast(n, path, operand) => match logic.as_hierarchy(formula) {
                // This is `≥1 E/F*.{c}`, the form of `sh:class`. The subclasses of c are found
                // once, so that no node has to climb the hierarchy.
                Some((to_class, ..)) => {
                    let classes = self.ends(to_class, node);
                    classes
                        .iter()
                        .any(|&class| self.is_in_lookup_set(formula, class))
                }
                None => self.has_at_least(n, path, (operand, true), node),
            },
            &Formula::AtMost(n, path, operand) => {
                // No path has `usize::MAX` ends, so saturating cannot change the answer.
                !self.has_at_least(n.saturating_add(1), path, (operand, true), node)
            }
            &Formula::All(path, operand) => !self.has_at_least(1, path, (operand, false), node),
            &Formula::Pair(test, left, right) => self.pair_holds(test, left, right, node),
            &Formula::UniqueLang(path) => self.shared_languages(path, node).is_empty(),
            Formula::Closed(_) => self.outside(formula, node).next().is_none(),
            Formula::Occurs(except) if except.is_empty() => self.nodes.occurs(node),
            Formula::Occurs(_) => self.is_in_lookup_set(formula, node),
            Formula::Sparql(query) => self.sparql_holds(*query, node),
            &Formula::Reified(predicate, reifies) => {
                let triples = self.reifications(predicate, reifies, node);
                triples.iter().all(|triple| !triple.reifiers.is_empty())
            }
            &Formula::Expression(expression, test) => {
                self.expression_holds(formula, expression, test, node)
            }
        }
    }

    /// Whether a node passes a test on its term alone.
    #[inline]
    fn passes(&self, test: &Test, node: Node) -> bool {
        if self.is_past_failure(node) {
            return false;
        }
        let outcome = test.passes(self.nodes.text(node));
        if outcome.is_none() {
            self.record_pattern_limit(node);
        }
        outcome.unwrap_or(false)
    }

    /// Records that matching a pattern against this node took too many steps.
    #[cold]
    fn record_pattern_limit(&self, node: Node) {
        let value = self.nodes.short(node);
        let value: String = value.chars().take(MAX_QUOTED_CHARS).collect();
        let cause =
            format!("a pattern backtracks past the limit of {PATTERN_STEPS} steps on {value}");
        self.record_failure(node, Error::new(ErrorKind::Limit, cause));
    }

    /// Whether at least `n` ends of the path give the operand the wanted value.
    #[inline]
    fn has_at_least(
        &self,
        n: usize,
        path: PathId,
        (operand, wanted): (FormulaId, bool),
        node: Node,
    ) -> bool {
        let is_wanted = |end: Node| self.holds(operand, end) == wanted;
        if matches!(self.logic()[path], Path::SameValues(_)) {
            let wanted_ends = self
                .with_same_values(path, node)
                .filter(|&end| is_wanted(end));
            return wanted_ends.take(n).count() == n;
        }
        let Some(ends) = self.few_ends(path, node, MAX_WALKED_NODES) else {
            return self.has_at_least_of_many(n, path, (operand, wanted), node);
        };
        if ends.len() < n {
            return false;
        }
        // `sh:minCount` and `sh:maxCount` count every end, so none has to be looked at.
        if operand == TRUE && wanted {
            return true;
        }
        ends.iter().filter(|&&end| is_wanted(end)).take(n).count() == n
    }

    /// Like [`Evaluator::has_at_least`], with a search that all nodes share.
    fn has_at_least_of_many(
        &self,
        n: usize,
        path: PathId,
        (operand, wanted): (FormulaId, bool),
        node: Node,
    ) -> bool {
        if n == 1
            && !wanted
            && let Some((first, rest)) = self.logic().as_unique_members(path, operand)
            && let Some(repeated) = self.repeated_members(first, rest, node)
        {
            return !repeated.is_empty();
        }
        let is_wanted = |end: Node| self.holds(operand, end) == wanted;
        let search = self.search_for(path, (operand, wanted), n);
        let automaton = self.automaton(path, false);
        lock(&search).has_at_least(self, automaton, node, n, is_wanted)
    }

    /// Returns up to `limit` ends of a path that give the operand the wanted value.
    pub fn matches(
        &self,
        path: PathId,
        (operand, wanted): (FormulaId, bool),
        node: Node,
        limit: usize,
    ) -> Found {
        let is_wanted = |end: Node| self.holds(operand, end) == wanted;
        let search = self.search_for(path, (operand, wanted), limit);
        let automaton = self.automaton(path, false);
        lock(&search).find(self, automaton, node, limit, is_wanted)
    }

    /// Returns the search that all nodes share for up to `limit` ends of this path, with this operand
    /// and value.
    ///
    /// Callers hold its lock while they evaluate the path and the operand, which may lock other
    /// searches. That cannot deadlock: those belong to parts strictly lower in the schema, and no
    /// cycle is reached. The lock on the map is released first, as they may have the same path.
    fn search_for(
        &self,
        path: PathId,
        (operand, wanted): (FormulaId, bool),
        limit: usize,
    ) -> SharedMatches {
        let bound = Matches::bound_for(limit);
        let mut searches = lock(&self.paths[path.0].matches);
        let search = searches.entry((operand, wanted, bound));
        search
            .or_insert_with(|| Arc::new(Mutex::new(Matches::new(bound))))
            .clone()
    }

    /// Returns the predicate and object of each triple of a node that a `Closed` formula forbids.
    pub fn outside(
        &self,
        closed: FormulaId,
        node: Node,
    ) -> impl Iterator<Item = (Node, Node)> + '_ {
        let allowed = self.lookup_set(closed);
        let outgoing = self.nodes.edges().outgoing(node);
        outgoing.filter(|(predicate, _)| allowed.binary_search(predicate).is_err())
    }

    #[inline]
    pub(super) fn is_in_lookup_set(&self, formula: FormulaId, node: Node) -> bool {
        self.lookup_set(formula).binary_search(&node).is_ok()
    }

    /// Returns the ascending set that a formula is decided by: the members of `In`, the predicates
    /// that `Closed` allows, the nodes at which `Occurs` holds, those that an expression
    /// selects, or a class with its subclasses.
    pub fn lookup_set(&self, formula: FormulaId) -> &[Node] {
        let cell = &self.formulas[formula.0].lookup_set;
        cell.get_or_init(|| self.build_lookup_set(formula))
    }

    fn build_lookup_set(&self, formula: FormulaId) -> Vec<Node> {
        match &self.logic()[formula] {
            Formula::In(terms) | Formula::Closed(terms) => self.nodes.of_all(terms),
            Formula::Occurs(except) => self.nodes_occurring_without(except),
            &Formula::Expression(expression, ExpressionTest::SelectsFrom(focus)) => {
                self.selected_by(expression, focus)
            }
            _ => {
                let hierarchy = self.logic().as_hierarchy(formula);
                let (_, to_superclasses, class) = hierarchy.expect("no other formula has a set");
                let subclasses = self.step(to_superclasses, true, self.nodes.of(class));
                subclasses.to_vec()
            }
        }
    }

    /// Returns the subjects and objects of the triples that have none of these predicates,
    /// ascending. The nodes of triples that were left in a store are among them.
    fn nodes_occurring_without(&self, predicates: &[Const]) -> Vec<Node> {
        let predicates = self.nodes.of_all(predicates);
        let edges = self.nodes.edges();
        let occurring = edges
            .triples()
            .filter(|[_, predicate, _]| predicates.binary_search(predicate).is_err())
            .flat_map(|[subject, _, object]| [subject, object]);
        sorted(occurring.chain(edges.elsewhere.iter().copied()))
    }
}
