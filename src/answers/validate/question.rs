//! The steps of [`Schema::validate`]: ground the targets, decide, and describe the failures.

use super::collector::Collector;
use super::finder::Finder;
use super::findings::{Finding, Found};
use super::report::Report;
use crate::answers::data::Data;
use crate::answers::options::Options;
use crate::answers::origins::Origins;
use crate::answers::run::{FetchExtent, Run};
use crate::base::error::Result;
use crate::engine::{Grounds, Semantics, Solver, Status, decide};
use crate::eval::Evaluator;
use crate::ground::{GroundTarget, Problem, Valuation, ground};
use crate::schema::{IDENTITY, Reporting, Schema};
use kleene_semantics::{Model, Truth};
use rustc_hash::FxHashMap;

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
        let extent = if options.picture {
            FetchExtent::Nodes
        } else if semantics.is_total() {
            FetchExtent::Targets
        } else {
            FetchExtent::Reached
        };
        let run = Run::new(self, data.into(), options, &[semantics], extent)?;
        run.answer(|run| validate(run, semantics))
    }
}

fn validate(run: &Run<'_>, semantics: Semantics) -> Result<Report> {
    let options = run.options;
    let tolerated = run.tolerated();
    let targets = run.targets();
    let problem = ground(&run.eval, run.request(semantics, &targets, &tolerated))?;
    let decision = decide(&problem, run.setting(semantics))?;

    let mut report = Report {
        conforms: decision.conforms,
        targets: run.checked(&problem),
        is_limited: options.limit.is_some(),
        warnings: run.warnings_for(&problem),
        ..Report::empty(run.eval.nodes.clone(), semantics, options)
    };
    match decision.grounds {
        Ok(grounds) => describe(run, &problem, grounds, &mut report)?,
        Err(cycle) => {
            report.findings = Finding::of_odd_cycle(&cycle, options.mode);
            report.odd_cycle = Some(cycle);
        }
    }
    if options.picture {
        let drawn = semantics_to_draw(semantics);
        report.picture = Some(run.picture(&drawn, &report.faults(), &targets)?);
    }
    // Describing a failure evaluates more, which may have met a limit or a cancellation.
    run.eval.finish()?;
    report.keep_first(options.limit_or(usize::MAX), &tolerated);
    report.prepare_phrases(&mut Default::default());
    Ok(report)
}

/// A page shows the chosen semantics first, and beside it those that take no search.
fn semantics_to_draw(chosen: Semantics) -> Vec<Semantics> {
    let is_other = |other: &Semantics| other.has_one_model() && *other != chosen;
    let others = Semantics::ALL.iter().copied().filter(is_other);
    [chosen].into_iter().chain(others).collect()
}

/// Fills in what a report says where there is a model.
fn describe(run: &Run<'_>, problem: &Problem, grounds: Grounds, report: &mut Report) -> Result<()> {
    let Grounds {
        model, failures, ..
    } = grounds;
    if run.options.semantics.is_empty() && problem.circuit.size() > 0 {
        report.self_supporting = count_self_supporting(run, problem, &model)?;
    }

    run.options.monitor.begin("collecting results");
    let collector = Collector {
        eval: &run.eval,
        problem,
        model: &model,
        tolerated: run.tolerated(),
        semantics: report.semantics,
        mode: report.mode,
        elsewhere: None,
    };
    let (findings, order) = collector.findings(&failures);
    report.findings = findings;
    report.failing_targets = failures.len();

    if run.options.root_causes {
        // What fails in one model among many is no root cause, so only certain failures get one.
        let is_certain = |finding: &&mut Finding| finding.status == Status::False;
        let mut certain: Vec<&mut Finding> =
            report.findings.iter_mut().filter(is_certain).collect();
        let mut finder = Finder::new(Valuation::new(&run.eval, problem, &model, None), false);
        finder.trace(&mut certain, &mut report.causes);
        for finding in certain {
            finder.add_members(finding);
        }
        if Origins::can_exist(&run.eval) {
            let target = |&place: &u32| problem.targets[failures[place as usize].target];
            let targets: Vec<GroundTarget> = order.iter().map(target).collect();
            note_origins(&run.eval, &targets, report);
        }
    }
    Ok(())
}

/// Gives each result and each root cause the inferred triples that it rests on. `targets` has the
/// failing targets in their order.
fn note_origins(eval: &Evaluator, targets: &[GroundTarget], report: &mut Report) {
    let logic = eval.logic();
    let selectors: FxHashMap<_, _> = logic
        .targets
        .iter()
        .map(|it| (it.shape, it.selector))
        .collect();
    let results = report
        .findings
        .iter_mut()
        .map(|finding| (Some(targets[finding.target as usize]), finding));
    for (target, finding) in results.chain(report.causes.iter_mut().map(|cause| (None, cause))) {
        let mut origins = Origins::new(eval);
        if let Some(constraint) = finding.constraint(logic) {
            let value = finding.value.unwrap_or(finding.focus);
            match (&finding.found, constraint.reporting) {
                (&Found::Predicate(predicate), _) => {
                    origins.add_triple([finding.focus, predicate, value])
                }
                (_, Reporting::Each(test)) => {
                    origins.add_walks(constraint.path.unwrap_or(IDENTITY), finding.focus, &[value]);
                    origins.add_formula(test, value);
                }
                _ => origins.add_formula(constraint.formula, finding.focus),
            }
        }
        if let Some(target) = target
            && let Some(&selector) = selectors.get(&target.shape())
        {
            origins.add_selector(selector, target.node);
        }
        let triples = origins.finish();
        if !triples.is_empty() {
            finding.origins = report.origins.len() as u32;
            report.origins.push(triples);
        }
    }
}

/// The number of targets that are true in `model` and false in the well-founded one.
pub(crate) fn count_self_supporting(
    run: &Run<'_>,
    problem: &Problem,
    model: &Model,
) -> Result<usize> {
    let founded = Solver::new(problem, run.setting(Semantics::WellFounded)).fixpoint()?;
    let supports_itself = |target: &&GroundTarget| {
        model.value(target.wire) == Truth::True && founded.value(target.wire) == Truth::False
    };
    Ok(problem.targets.iter().filter(supports_itself).count())
}
