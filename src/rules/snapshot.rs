//! The graph as one round of rules sees it, and the values of shapes on it.
//!
//! A shape that reaches a cycle is read in the one model of the semantics, and must be true there.
//! A semantics with many models has no such model. What the fixpoint below all its models decides
//! is used all the same, and only a condition that this leaves open is an error.

use super::growing::Growing;
use crate::base::error::{Result, fail};
use crate::base::limits::COMPUTED_LEVELS;
use crate::base::monitor::Monitor;
use crate::engine::{Engine, Mode, SearchBudget, Semantics, Setting, Solver};
use crate::eval::{Evaluator, GraphState, Nodes};
use crate::ground::{Request, ground};
use crate::rdf::{Graph, Node, Store};
use crate::schema::{FormulaId, Logic, Schema};
use crate::sparql::run::{Functions, Input};
use kleene_semantics::Truth;
use std::sync::OnceLock;

/// What stays the same through all rounds.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub schema: &'a Schema,
    /// The semantics of the question. A condition must have the same value in all of them.
    pub semantics: &'a [Semantics],
    pub monitor: &'a Monitor,
}

/// The graph between two changes.
pub(super) struct Snapshot<'a> {
    pub context: Context<'a>,
    pub graph: &'a Graph,
    /// Many rounds run only queries, and need no evaluator.
    eval: OnceLock<Evaluator>,
}

impl<'a> Context<'a> {
    /// Does some work on the graph as it is. Where that needs a node for a computed term, the term
    /// is added and the work is done again.
    pub fn on_snapshot<T>(
        self,
        growing: &mut Growing,
        mut work: impl FnMut(&Snapshot<'_>, &Growing) -> Result<T>,
    ) -> Result<T> {
        for _ in 0..COMPUTED_LEVELS {
            let snapshot = Snapshot {
                context: self,
                graph: &growing.graph,
                eval: OnceLock::new(),
            };
            let outcome = work(&snapshot, growing);
            let Some(eval) = snapshot.eval.into_inner() else {
                return outcome;
            };
            let missing = eval.take_missing_terms();
            if missing.is_empty() {
                eval.finish()?;
                return outcome;
            }
            // The graph can change only once the evaluator has let go of it.
            drop(eval);
            for text in missing {
                growing.intern(&text);
            }
        }
        fail!(
            Limit,
            "the node expressions of rules keep computing values from computed values, past \
             the limit of {COMPUTED_LEVELS} levels"
        );
    }
}

impl Snapshot<'_> {
    /// The evaluator. Making it may run work in parallel, so the first call must not itself be part
    /// of such work.
    pub fn eval(&self) -> &Evaluator {
        self.eval.get_or_init(|| {
            Evaluator::over(
                Nodes::new(self.context.schema, self.graph, []),
                self.context.monitor,
            )
        })
    }

    /// What a rule's query is run on.
    pub fn input(&self) -> Input<'_> {
        Input {
            data: self.graph,
            shapes: &self.context.schema.0.source,
            monitor: self.context.monitor,
            functions: self,
            depth: 0,
        }
    }

    /// Returns the nodes at which a formula is true, ascending.
    pub fn true_anywhere(&self, formula: FormulaId) -> Result<Vec<Node>> {
        let selected = self.eval().select(formula);
        if self.eval().logic().is_recursive(formula) {
            self.true_among(formula, selected)
        } else {
            Ok(selected)
        }
    }

    /// Returns those of the nodes at which a formula is true.
    pub fn true_among(&self, formula: FormulaId, mut nodes: Vec<Node>) -> Result<Vec<Node>> {
        let eval = self.eval();
        if !eval.logic().is_recursive(formula) {
            nodes.retain(|&node| eval.holds(formula, node));
            return Ok(nodes);
        }

        let problem = ground(
            eval,
            Request {
                probes: &[(formula, &nodes)],
                ..Request::default()
            },
        )?;
        self.context.monitor.begin("inferring");
        let budget = SearchBudget::new(self.context.monitor, None);
        let mut agreed: Option<Vec<bool>> = None;
        for &semantics in self.context.semantics {
            let setting = Setting {
                semantics,
                mode: Mode::Cautious,
                algorithms: Engine::Fast.algorithms(),
                verify: false,
                budget: &budget,
                nodes: &eval.nodes,
            };
            let model = Solver::new(&problem, setting).fixpoint()?;
            let values: Vec<Truth> = problem
                .probes
                .iter()
                .map(|&wire| model.value(wire))
                .collect();
            if !semantics.has_one_model()
                && let Some(open) = values.iter().position(|&value| value == Truth::Unknown)
            {
                let node = eval.nodes.short(nodes[open]);
                fail!(
                    Unsupported,
                    "its recursive shape may differ among the models of {} at {node}; use \
                     kripke-kleene, well-founded or greatest",
                    semantics.name()
                );
            }
            let are_true: Vec<bool> = values.iter().map(|&value| value == Truth::True).collect();
            let first = agreed.get_or_insert_with(|| are_true.clone());
            if let Some(disputed) = (0..nodes.len()).find(|&place| first[place] != are_true[place])
            {
                let node = eval.nodes.short(nodes[disputed]);
                fail!(
                    Unsupported,
                    "the semantics disagree on its recursive shape at {node}, and so would \
                     infer different graphs; validate under each by itself"
                );
            }
        }
        let mut are_true = agreed.unwrap_or_default().into_iter();
        nodes.retain(|_| are_true.next() == Some(true));
        Ok(nodes)
    }
}

impl GraphState for Snapshot<'_> {
    fn logic(&self) -> &Logic {
        &self.context.schema.0
    }

    fn store(&self) -> &Store {
        &self.graph.0
    }

    fn eval(&self) -> &Evaluator {
        Snapshot::eval(self)
    }
}

impl Functions for Snapshot<'_> {
    fn call(
        &self,
        number: usize,
        arguments: &[Option<&str>],
        depth: usize,
    ) -> Result<Option<String>> {
        self.eval().call(number, arguments, depth)
    }
}
