//! What a question about all graphs returns.

use super::logic::Place;
use super::search::{Candidate, Ending, Judge};
use crate::answers::Report;
use crate::base::error::Result;
use crate::rdf::{Graph, Text};
use crate::schema::{Constraint, Schema, ShapeId};
use oxrdf::{Term, TermRef};
use std::sync::Arc;

/// Whether there is a graph of the kind that was asked for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// Here is one.
    Found(Witness),
    /// There is none of any size, for this reason.
    Never(String),
    /// There is none up to the bound on nodes. The search was complete.
    NoneFound,
    /// None was found, but the search was not complete, for this reason.
    Undecided(String),
}

impl Outcome {
    /// The name in JSON.
    pub fn name(&self) -> &'static str {
        match self {
            Outcome::Found(_) => "found",
            Outcome::Never(_) => "never",
            Outcome::NoneFound => "none-found",
            Outcome::Undecided(_) => "undecided",
        }
    }

    /// The graph, if one was found.
    pub fn witness(&self) -> Option<&Witness> {
        match self {
            Outcome::Found(witness) => Some(witness),
            _ => None,
        }
    }

    /// Why there is never such a graph, or why that is undecided.
    pub fn reason(&self) -> Option<&str> {
        match self {
            Outcome::Never(reason) | Outcome::Undecided(reason) => Some(reason),
            _ => None,
        }
    }

    /// The outcome of a search. `report` gives the report that goes with a graph, if one does.
    pub(super) fn of(
        ending: Ending,
        judge: &Judge,
        report: impl FnOnce(&Candidate) -> Result<Option<Report>>,
    ) -> Result<Outcome> {
        Ok(match ending {
            Ending::Found { graph, is_smallest } => Outcome::Found(Witness {
                graph: judge.graph(&graph),
                as_spelled: judge.graph_as_spelled(&graph),
                nodes: graph.nodes().len(),
                report: report(&graph)?.map(Arc::new),
                focus: graph.focus,
                is_smallest,
            }),
            Ending::NoneFound => Outcome::NoneFound,
            Ending::Undecided(reason) => Outcome::Undecided(reason),
        })
    }
}

/// A graph that answers a question. It has been validated, and no single triple can be removed from it.
#[derive(Clone, Debug)]
pub struct Witness {
    graph: Graph,
    /// The same graph for writing only. See [`Judge::graph_as_spelled`].
    pub(crate) as_spelled: Graph,
    nodes: usize,
    pub(crate) focus: Option<String>,
    report: Option<Arc<Report>>,
    is_smallest: bool,
}

impl Witness {
    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The number of its distinct subjects and objects.
    pub fn node_count(&self) -> usize {
        self.nodes
    }

    /// The node that an example is about.
    pub fn node(&self) -> Option<Term> {
        self.focus.as_deref().map(|text| Text(text).term())
    }

    /// The report on a graph that was to break a schema.
    pub fn report(&self) -> Option<&Report> {
        self.report.as_deref()
    }

    /// Whether it is proved that no answer has fewer nodes. That is so unless the search at a smaller
    /// size was not complete, or [`Options::realistic`](crate::Options::realistic) is set.
    pub fn is_smallest(&self) -> bool {
        self.is_smallest
    }
}

/// One constraint of a schema. It displays as a phrase, such as `sh:minCount 1 on :name`.
#[derive(Clone, Debug)]
pub struct SourceConstraint {
    pub(crate) schema: Schema,
    pub(crate) shape: ShapeId,
    number: usize,
}

impl SourceConstraint {
    pub(super) fn new(schema: &Schema, place: Place) -> SourceConstraint {
        SourceConstraint {
            schema: schema.clone(),
            shape: place.shape,
            number: place.constraint,
        }
    }

    /// The shape that has the constraint, which is what its results give as their shape.
    pub fn shape(&self) -> TermRef<'_> {
        self.schema.0.name(self.shape).term_ref()
    }

    /// The constraint component.
    pub fn component(&self) -> TermRef<'_> {
        self.schema.0.text(self.constraint().component).term_ref()
    }

    pub(crate) fn constraint(&self) -> &Constraint {
        &self.schema.0[self.shape].constraints[self.number]
    }
}
