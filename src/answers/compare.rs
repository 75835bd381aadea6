//! Several semantics on one grounding.

use super::run::{Data, FetchExtent, Run};
use super::validate::verdict::decisive;
use crate::answers::explain::Picture;
use crate::answers::options::Options;
use crate::base::error::Result;
use crate::engine::OddCycle;
use crate::engine::Semantics;
use crate::eval::Nodes;
use crate::ground::{Problem, Request, TargetNodes};
use crate::rdf::Node;
use crate::schema::Schema;
use crate::schema::{FormulaId, ShapeId};
use kleene_semantics::{Truth, Wire};
use oxrdf::TermRef;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A shape's value at a node, over all models of a semantics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// False in every model.
    False,
    /// Undefined, or different from model to model.
    Unknown,
    /// True in every model.
    True,
    /// There is no model.
    None,
}

impl Value {
    /// The name in JSON.
    pub fn name(self) -> &'static str {
        ["false", "unknown", "true", "none"][self as usize]
    }

    pub(crate) fn of(truth: Truth) -> Value {
        [Value::False, Value::Unknown, Value::True][truth as usize]
    }
}

/// What one semantics says of the data as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The semantics.
    pub semantics: Semantics,
    /// Whether brave validation succeeds.
    pub brave: bool,
    /// Whether cautious validation succeeds.
    pub cautious: bool,
    /// Whether there is any model.
    pub has_model: bool,
}

/// One shape at one node, under each semantics of a comparison.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The shape.
    pub shape: TermRef<'a>,
    /// The node.
    pub node: TermRef<'a>,
    /// Whether the node is a target of the shape.
    pub target: bool,
    /// In the order of [`Comparison::verdicts`].
    pub values: &'a [Value],
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub shape: ShapeId,
    pub node: Node,
    pub target: bool,
    pub values: Box<[Value]>,
}

/// The verdicts of several semantics, and where they disagree. It displays as a table.
#[derive(Debug)]
pub struct Comparison {
    pub(crate) nodes: Arc<Nodes>,
    pub(crate) verdicts: Vec<Verdict>,
    pub(crate) odd_cycles: Vec<(Semantics, OddCycle)>,
    pub(crate) entries: Vec<Entry>,
    pub(crate) all_rows: bool,
    pub(crate) picture: Option<Picture>,
    targets: usize,
    warnings: Vec<String>,
}

impl Comparison {
    /// One for each semantics, in the order in which they were asked for.
    pub fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }

    /// The targets whose values differ or are unknown, or all rows if [`Options::all_rows`] is set.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.entries.iter().map(|entry| Row {
            shape: self.nodes.logic().name(entry.shape).term_ref(),
            node: self.nodes.text(entry.node).term_ref(),
            target: entry.target,
            values: &entry.values,
        })
    }

    /// The number of (shape, focus node) pairs that were checked.
    pub fn targets(&self) -> usize {
        self.targets
    }

    /// What a reader should know before trusting the verdicts.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Schema {
    /// On what do the semantics disagree?
    ///
    /// ```
    /// use kleene::{Graph, Options, Schema};
    ///
    /// let schema = Schema::parse("prefix : <urn:x:>  :s <- :s ;  { :a } => :s ;")?;
    /// let comparison = schema.compare(&Graph::default(), &Options::new())?;
    /// let values: Vec<&str> = comparison.rows().next().unwrap().values.iter().map(|value| value.name()).collect();
    /// assert_eq!(values, ["unknown", "false", "true", "false", "unknown"]);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn compare<'a>(&self, data: impl Into<Data<'a>>, options: &Options) -> Result<Comparison> {
        let need = if options.all_rows || options.picture {
            FetchExtent::Nodes
        } else {
            FetchExtent::Targets
        };
        let run = Run::new(self, data.into(), options, need)?;
        run.compare(if options.semantics.is_empty() {
            &Semantics::ALL[..5]
        } else {
            &options.semantics
        })
    }
}

impl Run<'_> {
    pub(crate) fn compare(&self, all: &[Semantics]) -> Result<Comparison> {
        let (logic, all_rows) = (self.logic(), self.options.all_rows);
        let (selections, tolerated): (Vec<TargetNodes>, _) = (self.selections(), self.tolerated());
        let is_shown = |name: &ShapeId| {
            all_rows
                && logic.name(*name).is_iri()
                && (self.shapes.is_empty() || self.shapes.contains(name))
        };
        let names: Vec<ShapeId> = logic.names().into_iter().filter(is_shown).collect();
        let nodes = if all_rows && self.nodes.is_empty() {
            self.eval.named()
        } else {
            self.nodes.clone()
        };
        let probes: Vec<(FormulaId, &[Node])> = names
            .iter()
            .map(|&name| (logic.reference(name), &nodes[..]))
            .collect();
        let odd_cycles_everywhere = all.iter().any(|semantics| semantics.is_total());
        let request = Request {
            selections: &selections,
            probes: &probes,
            tolerated: &tolerated,
            odd_cycles_everywhere,
            ..Request::default()
        };
        let shared = Problem::new(&self.eval, request)?;
        let (mut verdicts, mut odd_cycles, mut columns) = (Vec::new(), Vec::new(), Vec::new());
        for &semantics in all {
            let Request {
                hide_negations,
                has_free_cycles,
                ..
            } = semantics.request();
            let own =
                (hide_negations || (has_free_cycles && shared.has_cycle_atoms())).then(|| {
                    Problem::new(
                        &self.eval,
                        Request {
                            hide_negations,
                            has_free_cycles,
                            ..request
                        },
                    )
                });
            let own = own.transpose()?.map(|own| own.with_goals_of(&shared));
            let (verdict, column) = self.column(own.as_ref().unwrap_or(&shared), semantics)?;
            verdicts.push(verdict);
            columns.push(
                column
                    .map_err(|cycle| odd_cycles.push((semantics, cycle)))
                    .ok(),
            );
        }
        let values = |index: usize| {
            columns.iter().map(move |column| {
                column
                    .as_ref()
                    .map_or(Value::None, |values| Value::of(values[index]))
            })
        };
        let mut entries: Vec<Entry> = if all_rows {
            let targets: FxHashSet<(ShapeId, Node)> = shared
                .goals
                .iter()
                .map(|goal| (goal.shape(), goal.node))
                .collect();
            let atoms = names
                .iter()
                .flat_map(|&shape| nodes.iter().map(move |&node| (shape, node)))
                .enumerate();
            atoms
                .map(|(i, (shape, node))| Entry {
                    shape,
                    node,
                    target: targets.contains(&(shape, node)),
                    values: values(i).collect(),
                })
                .collect()
        } else {
            let disputed = |&(i, _): &(usize, _)| {
                values(i).any(|value| value == Value::Unknown || Some(value) != values(i).next())
            };
            let goals = shared.goals.iter().enumerate().filter(disputed);
            goals
                .map(|(i, goal)| Entry {
                    shape: goal.shape(),
                    node: goal.node,
                    target: true,
                    values: values(i).collect(),
                })
                .collect()
        };
        entries.sort_by_cached_key(|entry| {
            (logic.name(entry.shape), self.eval.nodes.text(entry.node))
        });
        let (targets, warnings) = (
            self.checked(shared.goals.len()),
            self.warnings_for(shared.goals.len()),
        );
        let picture = self.options.picture.then(|| {
            let cycles = odd_cycles
                .iter()
                .flat_map(|(_, cycle): &(_, OddCycle)| cycle)
                .map(|atom| (atom.0, atom.1));
            let is_disputed = |entry: &&Entry| {
                entry
                    .values
                    .iter()
                    .any(|&v| v == Value::Unknown || v != entry.values[0])
            };
            let disputed = entries
                .iter()
                .filter(is_disputed)
                .map(|entry| (entry.shape, entry.node));
            let interest: Vec<_> = cycles
                .chain(disputed)
                .map(|(shape, node)| (Some(shape), node))
                .collect();
            self.picture(all, &interest, &selections)
        });
        Ok(Comparison {
            picture: picture.transpose()?,
            nodes: self.eval.nodes.clone(),
            verdicts,
            odd_cycles,
            entries,
            all_rows,
            targets,
            warnings,
        })
    }

    /// One semantics' verdict, and its values for the rows.
    fn column(
        &self,
        problem: &Problem,
        semantics: Semantics,
    ) -> Result<(Verdict, Result<Vec<Truth>, OddCycle>)> {
        let (goals, decisive) = (
            problem.goals.iter().map(|goal| goal.wire).collect(),
            decisive(problem),
        );
        let rows: Vec<Wire> = if self.options.all_rows {
            problem.probes.clone()
        } else {
            goals
        };
        let questions = if rows == decisive {
            rows
        } else {
            [&rows[..], &decisive].concat()
        };
        let values = self.values(problem, semantics, &questions)?;
        let deciding = values
            .as_ref()
            .ok()
            .map(|values| &values[values.len() - decisive.len()..]);
        Ok((self.verdict(problem, semantics, deciding)?, values))
    }
}
