//! Two-valued evaluation on a graph: where paths lead, which nodes pass a test, and where a formula
//! holds if it reaches no cycle of shapes.
//!
//! All semantics agree on such a formula, and its value follows from SHACL's definitions by
//! recursion on its structure. So nothing here knows of fixpoints. The layers above put only the
//! recursive formulas into a circuit, and ask the [`Evaluator`] about everything else.
//!
//! This file holds the evaluator's state. Its methods are spread over the other files by subject:
//!
//! | File | Answers |
//! |---|---|
//! | `formulas` | whether a formula holds at a node |
//! | `paths` | where a path leads from a node |
//! | `pairs` | the constraints that compare values with each other |
//! | `structures` | reifiers, keys and lists |
//! | `sparql` | SPARQL constraints and targets |
//! | `expressions`, `computed` | node expressions, and the terms that they make |
//! | `select` | at which nodes a formula holds |
//! | `relations` | all the pairs of a path at once, for updates |
//! | `text_order` | in which order a report has its nodes |
//! | `footprint`, `changes` | which triples a part can see, and where some of them may change it |
//! | `upkeep` | what to forget when the graph changes |
//!
//! A path with `*` or `+` in it is called *starred*. It is followed with an `automaton`, and
//! `closure` and `matches` share the work between the nodes that it is followed from. So they do
//! for any other path of several steps, at the nodes from which it spreads widely.
//!
//! # Failures
//!
//! A pattern may run past its limit, and a SPARQL query may fail. To keep `Result` out of the hot
//! loops, the evaluator records the error and goes on with an arbitrary value. No answer may be
//! trusted until [`Evaluator::finish`] has returned `Ok`.

mod automaton;
mod changes;
mod closure;
mod computed;
mod expressions;
mod flags;
mod footprint;
mod formulas;
mod matches;
mod nodes;
mod pairs;
mod paths;
mod relations;
mod select;
mod sets;
mod sparql;
mod structures;
mod text_order;
mod upkeep;

pub use automaton::{ACCEPT, Automaton, START, in_walking_order};
pub use changes::{Changed, Changes, Footprints, GraphState};
pub use closure::PathClosure;
pub use flags::Flags;
pub use footprint::{Footprint, Reader};
pub use matches::{Found, Matches};
pub use nodes::Nodes;
pub use paths::MAX_WALKED_NODES;
pub use sets::{SetId, Sets};
pub use structures::Reification;
pub use text_order::order_by_text;

use crate::base::error::{Error, Result, fail};
use crate::base::monitor::{Monitor, lock};
use crate::rdf::{Graph, Node, Relation};
use crate::schema::{FormulaId, Logic, Role, Schema};
use computed::Computed;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use sparql::Sessions;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use structures::KeyGroups;

/// What the evaluator keeps for one formula.
#[derive(Default)]
struct FormulaState {
    /// Whether the formula's values go into `memo`.
    is_remembered: bool,
    /// Whether the formula is nested so deeply that evaluating it must watch the stack.
    is_tall: bool,
    /// The formula's value at each node where it has been computed or assumed.
    memo: Flags,
    /// The set that the formula looks nodes up in, built on first use by `Evaluator::lookup_set`.
    lookup_set: OnceLock<Vec<Node>>,
}

/// What the evaluator keeps for one path. Each array has the path itself first and its inverse
/// second.
#[derive(Default)]
struct PathState {
    automata: [OnceLock<Automaton>; 2],
    /// All the pairs of the path, if it is one of those that [`Evaluator::relation`] serves.
    relations: [OnceLock<Box<Relation>>; 2],
    /// The searches for the ends at which an operand has a wanted value, by [`Matches::bound_for`].
    matches: Mutex<FxHashMap<(FormulaId, bool, usize), SharedMatches>>,
    /// For a path to the nodes with the same values, those nodes in groups.
    keys: OnceLock<Box<KeyGroups>>,
}

/// A search with a lock of its own, so that using it does not block the path's other searches.
type SharedMatches = Arc<Mutex<Matches>>;

/// An error, and the node whose test caused it.
struct Failure {
    node: Node,
    error: Error,
}

/// A schema bound to a graph, with all that has been computed about the two so far. Any number of
/// threads may ask it questions at once.
pub struct Evaluator {
    /// The nodes that questions may be about. Answers share them, in order to print them later.
    pub nodes: Arc<Nodes>,
    pub monitor: Monitor,
    /// The state of each formula, by its number.
    formulas: Vec<FormulaState>,
    /// The state of each path, by its number.
    paths: Vec<PathState>,
    /// The nodes that the schema mentions, ascending.
    constants: Vec<Node>,
    /// For each of the schema's queries, the nodes that it selects as a target, ascending.
    sparql_targets: Vec<OnceLock<Vec<Node>>>,
    sessions: Sessions,
    computed: Computed,
    /// The failure at the lowest node so far. Keeping the earliest instead would make the message
    /// depend on which thread was faster.
    failure: Mutex<Option<Failure>>,
    /// The node of `failure`, or `Node::MAX` if there is none. It can be read without the lock.
    failed_at: AtomicU32,
}

impl Evaluator {
    /// Binds a schema to a graph. `more` has the terms that the request mentions, such as a focus
    /// node, which become nodes even if the graph lacks them.
    pub fn new(
        schema: &Schema,
        graph: &Graph,
        more: &[String],
        monitor: &Monitor,
    ) -> Result<Evaluator> {
        let nodes = Nodes::new(schema, graph, more.iter().map(String::as_str));
        let mut evaluator = Evaluator::over(nodes, monitor);
        evaluator.prepare()?;
        Ok(evaluator)
    }

    /// Makes an evaluator that runs SPARQL targets only when they are asked for. Any answer may
    /// then find terms to be missing.
    pub fn over(nodes: Nodes, monitor: &Monitor) -> Evaluator {
        let logic = nodes.logic();
        let facts = &logic.facts;
        let formulas = std::iter::zip(&facts.remembered, &facts.tall)
            .map(|(&is_remembered, &is_tall)| FormulaState {
                is_remembered,
                is_tall,
                ..FormulaState::default()
            })
            .collect();
        let evaluator = Evaluator {
            formulas,
            paths: (0..logic.path_count())
                .map(|_| PathState::default())
                .collect(),
            constants: nodes.of_all(&facts.constants),
            sparql_targets: logic.queries.iter().map(|_| OnceLock::new()).collect(),
            sessions: Sessions::default(),
            computed: Computed::default(),
            nodes: Arc::new(nodes),
            monitor: monitor.clone(),
            failure: Mutex::default(),
            failed_at: AtomicU32::new(Node::MAX),
        };

        // A stored path needs only those of earlier layers, so one layer can run in parallel.
        for layer in &evaluator.logic().facts.stored {
            layer.par_iter().for_each(|&path| evaluator.store(path));
        }
        evaluator
    }

    /// Runs the SPARQL targets, which may select terms that the graph lacks.
    fn prepare(&mut self) -> Result<()> {
        for (query, test) in self.logic().queries.iter().enumerate() {
            if test.role == Role::Target {
                self.sparql_target(query);
            }
        }

        if self.grow()? {
            return Ok(());
        }
        self.finish()
    }

    #[inline]
    pub fn logic(&self) -> &Logic {
        self.nodes.logic()
    }

    /// Records whether a formula holds at a node, without evaluating it. This is for a node that a
    /// store or another partition has checked, and whose triples were therefore not fetched.
    pub fn assume(&mut self, formula: FormulaId, node: Node, holds: bool) {
        let state = &mut self.formulas[formula.0];
        state.is_remembered = true;
        state.memo.remember(node, self.nodes.len(), || holds);
    }

    /// Gives a formula that reaches a cycle the nodes at which it is true, ascending, for the
    /// expressions that test it.
    pub fn decide(&self, formula: FormulaId, true_at: Vec<Node>) {
        self.formulas[formula.0].lookup_set.get_or_init(|| true_at);
    }

    /// Fails if the work was cancelled, or if any answer so far could not be computed. Call it
    /// before trusting those answers.
    pub fn finish(&self) -> Result<()> {
        self.monitor.check()?;
        if self.has_missing_terms() {
            fail!(
                Unsupported,
                "a node expression computes a term that cannot be used here"
            );
        }
        match &*lock(&self.failure) {
            Some(failure) => Err(failure.error.clone()),
            None => Ok(()),
        }
    }

    /// Keeps an error for [`Evaluator::finish`], unless there is one at this node or a lower one.
    fn record_failure(&self, node: Node, error: Error) {
        let mut failure = lock(&self.failure);
        if failure.as_ref().is_none_or(|kept| node < kept.node) {
            *failure = Some(Failure { node, error });
            self.failed_at.store(node, Relaxed);
        }
    }

    /// Does some work for a node. If that fails, or would come after a failure, there is no
    /// outcome, and [`Evaluator::finish`] reports the error.
    fn unless_failed<T>(&self, node: Node, work: impl FnOnce() -> Result<T>) -> Option<T> {
        if self.is_past_failure(node) {
            return None;
        }
        work()
            .map_err(|error| self.record_failure(node, error))
            .ok()
    }

    /// Whether a failure has been recorded that no test at this node could replace. Such tests are
    /// skipped, since each of them might take as long as a limit allows.
    #[inline]
    fn is_past_failure(&self, node: Node) -> bool {
        node >= self.failed_at.load(Relaxed)
    }
}
