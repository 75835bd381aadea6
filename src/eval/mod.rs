//! Paths, node tests, and shapes that reach no cycle, all two-valued. Nothing here knows of fixpoints.

mod automaton;
mod closure;
mod matches;
mod nodes;
mod pairs;
mod paths;
mod relations;
mod select;
mod sparql;
mod tables;

pub use automaton::{ACCEPT, Automaton, START};
pub use closure::Closure;
pub use matches::{Found, Matches};
pub use nodes::Nodes;
pub use tables::{Flags, Table};

use crate::base::error::Result;
use crate::base::error::{Error, ErrorKind};
use crate::base::limits::{PATTERN_STEPS, with_growing_stack};
use crate::base::monitor::Monitor;
use crate::base::monitor::lock;
use crate::rdf::{Graph, Node, Relation};
use crate::schema::{Formula, FormulaId, Logic, PathId, Schema, TRUE, sorted};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

#[derive(Default)]
struct FormulaState {
    remembered: bool,
    is_tall: bool,
    memo: Flags,
    /// The nodes of `In`, the predicates of `Closed` and `Occurs`, or the subclasses of a class.
    set: OnceLock<Vec<Node>>,
}

#[derive(Default)]
struct PathState {
    /// Forwards and inverted.
    automata: [OnceLock<Automaton>; 2],
    relations: [OnceLock<Box<Relation>>; 2],
    /// For a repeating path: by operand and wanted value.
    matches: Mutex<FxHashMap<(FormulaId, bool), SharedMatches>>,
}

type SharedMatches = Arc<Mutex<Matches>>;

/// A schema on a graph. Any number of threads may ask it at once.
pub struct Evaluator {
    pub nodes: Arc<Nodes>,
    pub monitor: Monitor,
    formulas: Vec<FormulaState>,
    paths: Vec<PathState>,
    constants: Vec<Node>,
    /// By query, the nodes of a SPARQL target.
    selected: Vec<Vec<Node>>,
    failure: Mutex<Option<(Node, Error)>>,
    /// The node of `failure`, to be read without the lock.
    failed_at: AtomicU32,
}

impl Evaluator {
    /// `more` are terms that the request mentions.
    pub fn new(
        schema: &Schema,
        graph: &Graph,
        more: &[String],
        monitor: &Monitor,
    ) -> Result<Evaluator> {
        let logic = &*schema.0;
        let selected = sparql::targets(logic, graph, monitor)?;
        let nodes = Nodes::new(
            schema,
            graph,
            selected.iter().flatten().chain(more).map(String::as_str),
        );
        let state = |(&remembered, &is_tall)| FormulaState {
            remembered,
            is_tall,
            ..FormulaState::default()
        };
        let evaluator = Evaluator {
            formulas: logic
                .facts
                .remembered
                .iter()
                .zip(&logic.facts.tall)
                .map(state)
                .collect(),
            paths: (0..logic.path_count())
                .map(|_| PathState::default())
                .collect(),
            constants: sorted(logic.facts.constants.iter().map(|&term| nodes.of(term))),
            selected: selected
                .iter()
                .map(|texts| sorted(texts.iter().filter_map(|text| nodes.find(text))))
                .collect(),
            nodes: Arc::new(nodes),
            monitor: monitor.clone(),
            failure: Mutex::default(),
            failed_at: AtomicU32::new(Node::MAX),
        };
        logic
            .facts
            .stored
            .iter()
            .for_each(|layer| layer.par_iter().for_each(|&path| evaluator.store(path)));
        Ok(evaluator)
    }

    #[inline]
    pub fn logic(&self) -> &Logic {
        self.nodes.logic()
    }

    /// Takes it as known that a formula holds at a node whose triples are elsewhere.
    pub fn assume(&mut self, formula: FormulaId, node: Node) {
        self.formulas[formula.0].remembered = true;
        self.formulas[formula.0]
            .memo
            .remember(node, self.nodes.len(), || true);
    }

    /// Fails if any answer so far could not be computed. Call it before trusting them.
    pub fn finish(&self) -> Result<()> {
        self.monitor.check()?;
        lock(&self.failure)
            .clone()
            .map_or(Ok(()), |failure| Err(failure.1))
    }

    fn fail(&self, node: Node, error: Error) {
        let mut failure = lock(&self.failure);
        if failure.as_ref().is_none_or(|first| node < first.0) {
            *failure = Some((node, error));
            self.failed_at.store(node, Relaxed);
        }
    }

    /// Whether a test at this node can no longer change the outcome. Each may take as long as a limit allows.
    #[inline]
    fn is_past_failure(&self, node: Node) -> bool {
        node >= self.failed_at.load(Relaxed)
    }

    /// The value of a formula that reaches no cycle.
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
        if state.remembered {
            state.memo.remember(node, self.nodes.len(), compute)
        } else {
            compute()
        }
    }

    fn compute(&self, id: FormulaId, node: Node) -> bool {
        let (logic, here) = (self.logic(), |part: &FormulaId| self.holds(*part, node));
        match &logic[id] {
            Formula::True => true,
            Formula::Shape(shape) => here(&logic[*shape].body),
            Formula::In(_) => self.set(id).binary_search(&node).is_ok(),
            Formula::Test(_) if self.is_past_failure(node) => false,
            Formula::Test(test) => test
                .passes(self.nodes.text(node))
                .unwrap_or_else(|| self.give_up(node)),
            Formula::Not(operand) => !here(operand),
            Formula::And(parts) => parts.iter().all(here),
            Formula::Or(parts) => parts.iter().any(here),
            Formula::Xone(members) => {
                members.iter().filter(|member| here(member)).take(2).count() == 1
            }
            &Formula::AtLeast(n, path, operand) => match logic.as_hierarchy(id) {
                Some((first, ..)) => self
                    .ends(first, node)
                    .iter()
                    .any(|class| self.set(id).binary_search(class).is_ok()),
                None => self.has_at_least(n, path, (operand, true), node),
            },
            &Formula::AtMost(n, path, operand) => {
                !self.has_at_least(n + 1, path, (operand, true), node)
            }
            &Formula::All(path, operand) => !self.has_at_least(1, path, (operand, false), node),
            &Formula::Pair(test, left, right) => self.pair_holds(test, left, right, node),
            &Formula::UniqueLang(path) => self.shared_languages(path, node).is_empty(),
            Formula::Closed(_) => self.outside(id, node).next().is_none(),
            Formula::Occurs(except) if except.is_empty() => self.nodes.occurs(node),
            Formula::Occurs(_) => self.set(id).binary_search(&node).is_ok(),
            Formula::Sparql(index) => self.sparql_holds(*index, node),
        }
    }

    /// Whether at least `n` ends give the operand the wanted value.
    #[inline]
    fn has_at_least(
        &self,
        n: usize,
        path: PathId,
        (operand, wanted): (FormulaId, bool),
        node: Node,
    ) -> bool {
        let is_wanted = |end: Node| self.holds(operand, end) == wanted;
        if self.logic().of_path(path).starred {
            return self.matches(path, (operand, wanted), node, n).len() >= n;
        }
        let ends = self.ends(path, node);
        ends.len() >= n
            && ((operand == TRUE && wanted)
                || ends.iter().filter(|&&end| is_wanted(end)).take(n).count() == n)
    }

    /// Up to `limit` ends of a repeating path that give the operand the wanted value.
    pub fn matches(
        &self,
        path: PathId,
        (operand, wanted): (FormulaId, bool),
        node: Node,
        limit: usize,
    ) -> Found {
        let matches = lock(&self.paths[path.0].matches)
            .entry((operand, wanted))
            .or_default()
            .clone();
        lock(&matches).find(self, self.automaton(path, false), node, limit, |end| {
            self.holds(operand, end) == wanted
        })
    }

    /// A node's predicates and objects that a `Closed` formula does not allow.
    pub fn outside(
        &self,
        closed: FormulaId,
        node: Node,
    ) -> impl Iterator<Item = (Node, Node)> + '_ {
        let allowed = self.set(closed);
        self.nodes
            .edges()
            .outgoing(node)
            .filter(|(predicate, _)| allowed.binary_search(predicate).is_err())
    }

    fn set(&self, id: FormulaId) -> &[Node] {
        self.formulas[id.0].set.get_or_init(|| {
            match (&self.logic()[id], self.logic().as_hierarchy(id)) {
                (Formula::In(terms) | Formula::Closed(terms), _) => {
                    sorted(terms.iter().map(|&term| self.nodes.of(term)))
                }
                (Formula::Occurs(except), _) => {
                    let except = sorted(except.iter().map(|&term| self.nodes.of(term)));
                    let triples = self
                        .nodes
                        .edges()
                        .triples()
                        .filter(|triple| except.binary_search(&triple[1]).is_err());
                    let elsewhere = self.nodes.edges().elsewhere.iter().copied();
                    sorted(
                        triples
                            .flat_map(|[subject, _, object]| [subject, object])
                            .chain(elsewhere),
                    )
                }
                (_, Some((_, above, class))) => {
                    self.step(above, true, self.nodes.of(class)).to_vec()
                }
                _ => unreachable!("no other formula has a set"),
            }
        })
    }

    fn give_up(&self, node: Node) -> bool {
        let value: String = self.nodes.short(node).chars().take(80).collect();
        let cause =
            format_args!("a pattern backtracks past the limit of {PATTERN_STEPS} steps on {value}");
        self.fail(node, Error::new(ErrorKind::Limit, cause));
        false
    }
}
