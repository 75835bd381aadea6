//! Verdicts, results, comparisons and models. Nothing here knows of output formats.

mod causes;
mod changes;
mod findings;
mod hints;
mod message;
mod report;
mod solve;
pub(super) mod verdict;

use super::Verdict;
use super::near_miss;
use super::run::{Data, FetchExtent, Run};
use crate::engine::Status;
pub use changes::Changes;
pub use report::{Report, ValidationResult};
pub(crate) use solve::{Solved, order};

use crate::answers::options::Options;
use crate::base::error::Result;
use crate::engine::{Mode, Semantics};
use crate::ground::{Problem, Request, Valuation};
use crate::schema::Schema;
use findings::{Finder, Finding};
use kleene_semantics::{Truth, Wire};
use rayon::prelude::*;
use solve::Failure;
use verdict::Judgement;

impl Schema {
    /// Does the data conform, and where not?
    ///
    /// ```
    /// use kleene::{Graph, Options, Schema, Semantics};
    ///
    /// let schema = Schema::parse("prefix : <urn:x:>  :Trusted <- some :vouchedBy . :Trusted ;  { :a } => :Trusted ;")?;
    /// let graph = Graph::parse("<urn:x:a> <urn:x:vouchedBy> <urn:x:a> .")?;
    /// assert!(schema.validate(&graph, &Options::new())?.conforms());
    /// assert!(!schema.validate(&graph, &Options::new().semantics(Semantics::WellFounded))?.conforms());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn validate<'a>(&self, data: impl Into<Data<'a>>, options: &Options) -> Result<Report> {
        let semantics = options.one_semantics(Semantics::Greatest)?;
        let need = if semantics.is_total() {
            FetchExtent::Targets
        } else {
            FetchExtent::Reached
        };
        let run = Run::new(
            self,
            data.into(),
            options,
            if options.picture {
                FetchExtent::Nodes
            } else {
                need
            },
        )?;
        let tolerated = run.tolerated();
        let selections = run.selections();
        let problem = Problem::new(
            &run.eval,
            Request {
                selections: &selections,
                tolerated: &tolerated,
                ..semantics.request()
            },
        )?;
        let Judgement { conforms, grounds } = run.judge(&problem, semantics, options.mode)?;
        let mut report = Report {
            nodes: run.eval.nodes.clone(),
            conforms,
            semantics,
            mode: options.mode,
            odd_cycle: None,
            targets: run.checked(problem.goals.len()),
            failing_targets: 0,
            findings: Vec::new(),
            omitted: 0,
            is_limited: options.limit.is_some(),
            causes: Vec::new(),
            warnings: run.warnings_for(problem.goals.len()),
            self_supporting: 0,
            picture: None,
            phrases: Default::default(),
        };
        match grounds {
            Ok((model, failures)) => run.describe(&problem, &model, failures, &mut report),
            Err(cycle) => {
                let atoms = cycle.iter().filter(|_| options.mode == Mode::Brave);
                report.findings = atoms
                    .map(|&(shape, node, _)| Finding::of_recursion(shape, node, Status::NoModel))
                    .collect();
                report.odd_cycle = Some(cycle);
            }
        }
        if options.picture {
            let others = Semantics::ALL
                .iter()
                .copied()
                .filter(|&other| other.has_one_model() && other != semantics);
            let all: Vec<Semantics> = [semantics].into_iter().chain(others).collect();
            report.picture = Some(run.picture(&all, &report.faults(), &selections)?);
        }
        run.eval.finish()?;
        let is_tolerated = |f: &Finding| {
            f.status != Status::NoModel && tolerated.contains(&f.severity(run.logic()))
        };
        report.omitted = report
            .findings
            .len()
            .saturating_sub(options.most(usize::MAX));
        if report.omitted > 0 {
            // What breaks conformance must not be what is cut.
            report.findings.sort_by_key(is_tolerated);
            report.findings.truncate(options.most(usize::MAX));
        }
        report.prepare_phrases();
        Ok(report)
    }
}

impl Run<'_> {
    pub(super) fn warnings_for(&self, goals: usize) -> Vec<String> {
        let nothing = (self.checked(goals) == 0).then(|| near_miss::no_targets(&self.eval.nodes));
        self.warnings.iter().cloned().chain(nothing).collect()
    }

    fn describe(
        &self,
        problem: &Problem,
        model: &kleene_semantics::Model,
        mut failures: Vec<Failure>,
        report: &mut Report,
    ) {
        let (eval, options) = (&self.eval, self.options);
        if options.semantics.is_empty() && problem.circuit.size() > 0 {
            let founded = self.fixpoint(problem, Semantics::WellFounded);
            let is_circular = |wire: Wire| {
                model.value(wire) == Truth::True && founded.value(wire) == Truth::False
            };
            report.self_supporting = problem
                .goals
                .iter()
                .filter(|goal| is_circular(goal.wire))
                .count();
        }
        options.monitor.begin("collecting results");
        let goal = |failure: &Failure| problem.goals[failure.goal];
        for same in failures.chunk_by_mut(|a, b| goal(a).shape() == goal(b).shape()) {
            eval.nodes.sort(same, |failure| goal(failure).node);
        }
        let or_unknown = options.mode == Mode::Cautious || !report.semantics.has_one_model();
        let finder = |witness| Finder {
            valuation: Valuation::new(eval, problem, model, witness),
            or_unknown,
        };
        let tolerated = self.tolerated();
        let size = failures
            .len()
            .div_ceil(2 * rayon::current_num_threads())
            .max(1);
        let chunks = failures
            .par_chunks(size)
            .enumerate()
            .map(|(chunk, failures)| {
                let (mut shared, mut out) = (finder(None), Vec::new());
                for (index, failure) in failures.iter().enumerate() {
                    let (before, mut own) = (
                        out.len(),
                        failure
                            .witness
                            .as_ref()
                            .map(|witness| finder(Some(witness))),
                    );
                    let pair = (goal(failure).shape(), goal(failure).node);
                    let fits = |severity| tolerated.contains(&severity) == failure.is_tolerated;
                    own.as_mut().unwrap_or(&mut shared).target(
                        pair,
                        failure.status,
                        fits,
                        &mut out,
                    );
                    out[before..]
                        .iter_mut()
                        .for_each(|finding| finding.target = (chunk * size + index) as u32);
                }
                out
            });
        for mut chunk in chunks.collect::<Vec<_>>() {
            report.findings.append(&mut chunk);
        }
        report.failing_targets = failures.len();
        if options.root_causes {
            // A fault in one model among many is no root cause.
            let is_certain = |finding: &&mut Finding| finding.status == Status::False;
            let mut certain: Vec<&mut Finding> =
                report.findings.iter_mut().filter(is_certain).collect();
            Finder {
                or_unknown: false,
                ..finder(None)
            }
            .trace(&mut certain, &mut report.causes);
        }
    }
}
