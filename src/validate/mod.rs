//! Verdicts, results, comparisons and models. Nothing here knows of output formats.

mod causes;
mod changes;
mod compare;
mod findings;
mod message;
mod models;
mod near_miss;
mod report;
mod run;
mod solve;

pub use changes::Changes;
pub use compare::{Comparison, Row, Value, Verdict};
pub(crate) use message::quoted;
pub use models::{Model, Models};
pub use report::{Report, Status, ValidationResult};
pub use run::Data;
pub(crate) use run::{Need, Run};
pub(crate) use solve::{OddCycle, Solved, order};

use crate::error::Result;
use crate::ground::{Grounding, Request, Valuation};
use crate::{Mode, Options, Schema, Semantics};
use findings::{Finder, Finding};
use kleene_semantics::{Truth, Wire};
use rayon::prelude::*;
use solve::Failure;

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
        let need = if semantics.is_total() { Need::Targets } else { Need::Reached };
        let run = Run::new(self, data.into(), options, if options.picture { Need::Nodes } else { need })?;
        let tolerated = run.tolerated();
        let strict = tolerated.as_deref().filter(|_| !semantics.has_one_model());
        let aims = run.aims();
        let grounding =
            Grounding::new(&run.eval, Request { aims: &aims, tolerated: strict, ..semantics.request() })?;
        let mut report = Report {
            nodes: run.eval.nodes.clone(),
            conforms: false,
            semantics,
            mode: options.mode,
            odd_cycle: None,
            targets: run.checked(grounding.goals.len()),
            failing_targets: 0,
            findings: Vec::new(),
            omitted: 0,
            is_limited: options.limit.is_some(),
            causes: Vec::new(),
            warnings: run.warnings_for(grounding.goals.len()),
            self_supporting: 0,
            picture: None,
            phrases: Default::default(),
        };
        match run.verdict(&grounding, semantics)? {
            Ok((model, failures)) => run.describe(&grounding, &model, failures, &mut report),
            Err(cycle) => {
                let atoms = cycle.iter().filter(|_| options.mode == Mode::Brave);
                report.findings = atoms
                    .map(|&(shape, node, _)| Finding::of_recursion(shape, node, Status::NoModel))
                    .collect();
                report.odd_cycle = Some(cycle);
            }
        }
        if options.picture {
            let others =
                Semantics::ALL.iter().copied().filter(|&other| other.has_one_model() && other != semantics);
            let all: Vec<Semantics> = [semantics].into_iter().chain(others).collect();
            report.picture = Some(run.picture(&all, &report.faults(), &aims)?);
        }
        run.eval.finish()?;
        let is_tolerated = |f: &Finding| {
            f.status != Status::NoModel && tolerated.as_ref().is_some_and(|all| all[f.shape().0])
        };
        report.conforms = report.findings.iter().all(is_tolerated);
        report.omitted = report.findings.len().saturating_sub(options.most(usize::MAX));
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
    fn warnings_for(&self, goals: usize) -> Vec<String> {
        let nothing = (self.checked(goals) == 0).then(|| near_miss::no_targets(&self.eval.nodes));
        self.warnings.iter().cloned().chain(nothing).collect()
    }

    /// Where there are many models, a tolerated result in one must not hide a violation in another.
    fn verdict(
        &self,
        grounding: &Grounding,
        semantics: Semantics,
    ) -> Solved<(kleene_semantics::Model, Vec<Failure>)> {
        let (mode, goals) =
            (self.options.mode, grounding.goals.iter().map(|goal| goal.wire).collect::<Vec<Wire>>());
        let Some(strict) = &grounding.strict else {
            return self.failures(grounding, semantics, mode, &goals);
        };
        if mode == Mode::Cautious {
            return Ok(self.failures(grounding, semantics, mode, &[&goals[..], strict].concat())?.map(
                |(model, mut failures)| {
                    for worse in
                        failures.split_off(failures.partition_point(|failure| failure.goal < goals.len()))
                    {
                        if let Ok(place) =
                            failures.binary_search_by_key(&(worse.goal - goals.len()), |failure| failure.goal)
                        {
                            failures[place].witness = worse.witness;
                        }
                    }
                    (model, failures)
                },
            ));
        }
        Ok(self.failures(grounding, semantics, mode, strict)?.map(|(model, mut failures)| {
            if failures.is_empty() {
                let model = model.clone().with_gates(&grounding.circuit);
                let failing = (0..goals.len()).filter(|&goal| model.value(goals[goal]) != Truth::True);
                let status =
                    |goal: usize| if goals[goal] == Wire::FALSE { Status::False } else { Status::Unknown };
                failures.extend(failing.map(|goal| Failure { goal, status: status(goal), witness: None }));
            }
            (model, failures)
        }))
    }

    fn describe(
        &self,
        grounding: &Grounding,
        model: &kleene_semantics::Model,
        mut failures: Vec<Failure>,
        report: &mut Report,
    ) {
        let (eval, options) = (&self.eval, self.options);
        if options.semantics.is_empty() && grounding.circuit.size() > 0 {
            let founded = self.fixpoint(grounding, Semantics::WellFounded);
            let is_circular =
                |wire: Wire| model.value(wire) == Truth::True && founded.value(wire) == Truth::False;
            report.self_supporting = grounding.goals.iter().filter(|goal| is_circular(goal.wire)).count();
        }
        options.monitor.begin("collecting results");
        let goal = |failure: &Failure| grounding.goals[failure.goal];
        for same in failures.chunk_by_mut(|a, b| goal(a).shape() == goal(b).shape()) {
            eval.nodes.sort(same, |failure| goal(failure).node);
        }
        let or_unknown = options.mode == Mode::Cautious || !report.semantics.has_one_model();
        let finder =
            |witness| Finder { valuation: Valuation::new(eval, grounding, model, witness), or_unknown };
        let size = failures.len().div_ceil(2 * rayon::current_num_threads()).max(1);
        let chunks = failures.par_chunks(size).enumerate().map(|(chunk, failures)| {
            let (mut shared, mut out) = (finder(None), Vec::new());
            for (index, failure) in failures.iter().enumerate() {
                let (before, mut own) =
                    (out.len(), failure.witness.as_ref().map(|witness| finder(Some(witness))));
                own.as_mut().unwrap_or(&mut shared).target(
                    goal(failure).shape(),
                    goal(failure).node,
                    failure.status,
                    &mut out,
                );
                out[before..].iter_mut().for_each(|finding| finding.target = (chunk * size + index) as u32);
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
            let mut certain: Vec<&mut Finding> = report.findings.iter_mut().filter(is_certain).collect();
            Finder { or_unknown: false, ..finder(None) }.trace(&mut certain, &mut report.causes);
        }
    }
}
