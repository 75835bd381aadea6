//! Puts a candidate to the ordinary engine. No graph is shown on the word of the SAT solver alone.

use super::candidate::Candidate;
use crate::answers::run::{FetchExtent, Run};
use crate::answers::{Data, Options, Report};
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::engine::{Mode, Setting, decide};
use crate::ground::{Request, ground};
use crate::rdf::vocab::XSD_STRING;
use crate::rdf::{Graph, Text};
use crate::schema::{Schema, ShapeId};
use crate::witness::logic::{Place, Validation};
use kleene_semantics::Truth;
use rustc_hash::FxHashSet;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

/// What the engine makes of a candidate for a question.
pub enum Judgement {
    Accepted,
    /// It is no answer. These shapes have targets that should hold and do not.
    Rejected(Vec<ShapeId>),
}

impl Judgement {
    /// The judgement on a candidate at which all targets hold that should.
    pub fn of(is_answer: bool) -> Judgement {
        if is_answer {
            Judgement::Accepted
        } else {
            Judgement::Rejected(Vec::new())
        }
    }
}

/// Validation against one schema, with the options of a question.
#[derive(Clone)]
pub struct Judge {
    pub schema: Schema,
    pub validation: Validation,
    options: Options,
    deadline: Option<Instant>,
    /// Finding these reads the shapes files again, so the copies of a judge share them.
    typed_strings: Arc<OnceLock<FxHashSet<String>>>,
}

impl Judge {
    pub fn new(
        schema: &Schema,
        validation: Validation,
        options: &Options,
        deadline: Option<Instant>,
    ) -> Judge {
        let options = Options::new()
            .engine(options.engine)
            .verify(options.verify)
            .allow_warnings(options.allow_warnings)
            .allow_info(options.allow_info)
            .monitor(&options.monitor);
        Judge {
            schema: schema.clone(),
            validation,
            options,
            deadline,
            typed_strings: Arc::default(),
        }
    }

    /// The same judge without a time limit, for a graph that has been found in time.
    pub fn at_leisure(&self) -> Judge {
        Judge {
            deadline: None,
            ..self.clone()
        }
    }

    /// The same judge under another semantics and mode.
    pub fn under(&self, validation: Validation) -> Judge {
        Judge {
            validation,
            ..self.clone()
        }
    }

    /// The options for one run, which has the time that is left and shows no progress.
    fn options(&self) -> Options {
        let (semantics, mode) = self.validation;
        let now = Instant::now();
        Options {
            timeout: self.deadline.map(|end| end.saturating_duration_since(now)),
            monitor: self.options.monitor.without_progress(),
            ..self.options.clone().semantics(semantics).mode(mode)
        }
    }

    pub fn graph(&self, candidate: &Candidate) -> Graph {
        candidate.graph(&self.schema.0.prefixes)
    }

    /// The graph with `^^xsd:string` after each string that the shapes write so. RDF 1.1 makes that the
    /// same term, but rdflib does not, and pySHACL would not find it in a list of `sh:in`. Such a
    /// graph can be written, and must not be validated.
    pub fn graph_as_spelled(&self, candidate: &Candidate) -> Graph {
        let logic = &self.schema.0;
        let typed_strings = || {
            self.typed_strings
                .get_or_init(|| logic.source.0.typed_strings())
        };
        let mut spelled = candidate.clone();
        for [_, _, object] in &mut spelled.triples {
            let is_own_string = object.ends_with('"') && logic.terms.find(object).is_some();
            if is_own_string && typed_strings().contains(object) {
                *object += &format!("^^<{XSD_STRING}>");
            }
        }
        self.graph(&spelled)
    }

    /// The shapes whose targets break conformance, or `None` if the graph conforms.
    pub fn failing_shapes(&self, candidate: &Candidate) -> Result<Option<Vec<ShapeId>>> {
        let (semantics, _) = self.validation;
        self.ask(candidate, |run| {
            let (targets, tolerated) = (run.targets(), run.tolerated());
            let problem = ground(&run.eval, run.request(semantics, &targets, &tolerated))?;
            let decision = decide(&problem, run.setting(semantics))?;
            let failures = decision.grounds.iter().flat_map(|it| &it.failures);
            let breaking = failures.filter(|failure| !failure.is_tolerated);
            let shapes = breaking.map(|failure| problem.targets[failure.target].shape());
            Ok((!decision.conforms).then(|| sorted(shapes)))
        })
    }

    pub fn conforms(&self, candidate: &Candidate) -> Result<bool> {
        Ok(self.failing_shapes(candidate)?.is_none())
    }

    /// The judgement on a candidate that must conform. Only if it does is `is_answer` asked.
    pub fn require_conformance(
        &self,
        candidate: &Candidate,
        is_answer: impl FnOnce() -> Result<bool>,
    ) -> Result<Judgement> {
        match self.failing_shapes(candidate)? {
            Some(shapes) => Ok(Judgement::Rejected(shapes)),
            None => is_answer().map(Judgement::of),
        }
    }

    /// Whether a node is a target of a shape. Where that depends on the model, it must be one in
    /// every model in cautious mode, and in some model in brave mode.
    pub fn is_target(&self, candidate: &Candidate, shape: ShapeId, node: &str) -> Result<bool> {
        let (semantics, mode) = self.validation;
        self.ask(candidate, |run| {
            let target = run.logic().targets.iter().find(|it| it.shape == shape);
            let (Some(target), Some(node)) = (target, run.eval.nodes.find(node)) else {
                return Ok(false);
            };
            let request = Request {
                probes: &[(target.selector, &[node])],
                ..semantics.request()
            };
            let setting = Setting {
                mode: Mode::Cautious,
                ..run.setting(semantics)
            };
            let decision = decide(&ground(&run.eval, request)?, setting)?;
            Ok(match decision.grounds.map(|it| it.probe_values[0]) {
                Ok(Truth::Unknown) => mode == Mode::Brave,
                Ok(value) => value == Truth::True,
                Err(_) => mode == Mode::Cautious,
            })
        })
    }

    /// The report on a candidate. With a shape, only that is checked, and with a node too, only there.
    pub fn report(
        &self,
        candidate: &Candidate,
        shape: Option<ShapeId>,
        node: Option<&str>,
    ) -> Result<Report> {
        let mut options = self.options().root_causes(true);
        options
            .shapes
            .extend(shape.map(|it| self.schema.0.name(it).to_string()));
        options.nodes.extend(node.map(|it| Text(it).to_string()));
        self.schema.validate(&self.graph(candidate), &options)
    }

    fn ask<T>(&self, candidate: &Candidate, question: impl Fn(&Run<'_>) -> Result<T>) -> Result<T> {
        let (semantics, _) = self.validation;
        let (graph, options) = (self.graph(candidate), self.options());
        let data = Data::Graph(&graph);
        Run::new(
            &self.schema,
            data,
            &options,
            &[semantics],
            FetchExtent::Nodes,
        )?
        .answer(question)
    }
}

/// The constraint of each result. One that no constraint is to blame for has a number that none has.
pub fn places_in(report: &Report) -> impl Iterator<Item = Place> {
    report.findings.iter().map(|finding| Place {
        shape: finding.shape(),
        constraint: finding.key().1 as usize,
    })
}
