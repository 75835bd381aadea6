//! The last step of a partition: the results of its targets.

use super::bundle::{Bundle, Unpacker};
use super::distribution::Distribution;
use super::layout::Layout;
use super::parcel::{Kind, Parcel, addressee, mismatch, only, opened};
use super::partition::Partition;
use super::residue::Remainder;
use super::solution::{CycleAtom, Solution};
use super::summary::{CycleStep, Tally};
use crate::answers::Report;
use crate::answers::near_miss::no_targets;
use crate::answers::run::{Run, warnings_on_graph};
use crate::answers::validate::{Collector, Finding};
use crate::base::error::Result;
use crate::engine::{Failure, decide};
use crate::ground::Problem;
use crate::rdf::Node;
use crate::render::result_object;
use crate::schema::Const;
use kleene_semantics::Model;

/// Where a result stands in the report: the rank of its target's shape, and its target's node.
type Rank = (u32, Option<Node>);

/// What one partition has found.
pub struct Portion {
    partition: u32,
    report: Report,
    /// By result. It is empty if this is the only partition.
    ranks: Vec<Rank>,
    tolerated: Vec<Const>,
    tally: Tally,
}

/// One result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ResultRow {
    /// Sorting the results of all partitions by this gives the order of a report.
    pub order: String,
    /// Whether its severity is one that does not break conformance.
    pub is_tolerated: bool,
    /// The object that it is in a report's JSON.
    pub json: String,
}

impl Portion {
    /// The result at a place, counted from 0. Its text is made now, as there may be millions.
    pub fn result(&self, place: usize) -> Option<ResultRow> {
        let nodes = &self.report.nodes;
        let finding = self.report.findings.get(place)?;
        let (rank, node) = self.ranks.get(place).copied().unwrap_or_default();
        let node = node.map_or("", |node| nodes.text(node).0);
        Some(ResultRow {
            order: format!("{rank:08x}{node}\t{place:08x}"),
            is_tolerated: finding.is_tolerated(nodes.logic(), &self.tolerated),
            json: result_object(self.report.view(finding)),
        })
    }

    /// The parcel for [`Distribution::summarize`].
    pub fn tally(&self) -> Parcel {
        let tally = Tally {
            partition: Some(self.partition),
            results: self.report.findings.len() as u64,
            ..self.tally.clone()
        };
        Parcel::of(None, Kind::Tally, &tally)
    }
}

impl Distribution {
    /// For one partition: finds its results, given all parcels for it from the last step.
    pub fn report(&self, layout: &Layout, parcels: Vec<Parcel>) -> Result<Portion> {
        let Some(partition) = Partition::of(self, layout, addressee(&parcels)?) else {
            return self.report_on_whole(parcels);
        };
        let solution: Option<Solution> = if partition.itinerary.is_recursive() {
            Some(only(&parcels, Kind::Solution)?)
        } else {
            None
        };
        partition.begin(parcels)?.answer(|run| {
            let mut portion = partition.portion(run, solution.as_ref())?;
            run.eval.finish()?;
            portion.report.prepare_phrases(&mut Default::default());
            Ok(portion)
        })
    }

    /// With one partition there is nothing to exchange, and the triples keep their order.
    fn report_on_whole(&self, parcels: Vec<Parcel>) -> Result<Portion> {
        let mut bundles: Vec<Bundle<'_>> = opened(&parcels, Kind::Home).collect::<Result<_>>()?;
        bundles.sort_by_key(|bundle| bundle.position);
        let mut unpacker = Unpacker::default();
        for bundle in bundles {
            unpacker.add(&bundle)?;
        }
        drop(parcels);
        let mut graph = unpacker.finish();
        if let Some(infer) = self.infer {
            graph = infer(&graph)?;
        }
        let report = self.schema.validate(&graph, &self.options)?;
        let steps = (0..).zip(report.odd_cycle.iter().flatten());
        let step = |(position, step)| CycleStep::new(&report.nodes, position, step);
        let tally = Tally {
            fails: !report.conforms,
            has_no_model: !report.has_model(),
            odd_cycle: steps.map(step).collect(),
            self_supporting: report.self_supporting,
            ..tally_of(&report)
        };
        Ok(Portion {
            partition: 0,
            ranks: Vec::new(),
            tolerated: self.options.tolerated(report.nodes.logic()),
            report,
            tally,
        })
    }
}

/// What a report says of its targets and its graph. The partition cannot tell whether a node that
/// the options name is missing from the graph, and so does not warn of that.
fn tally_of(report: &Report) -> Tally {
    Tally {
        targets: report.targets as u64,
        warnings: warnings_on_graph(&report.nodes, &[]),
        no_targets: (report.targets == 0).then(|| no_targets(&report.nodes)),
        ..Tally::default()
    }
}

impl Partition<'_> {
    /// Grounds the partition's problem, as it was grounded before if there is a solution to it.
    fn portion(&self, run: &Run<'_>, solution: Option<&Solution>) -> Result<Portion> {
        let Some(solution) = solution else {
            let problem = self.ground(run)?;
            let decision = decide(&problem, run.setting(self.distribution.semantics))?;
            let grounds = decision.grounds.expect("there is no cycle");
            let mut portion = self.in_model(run, &problem, &grounds.model, &grounds.failures);
            portion.tally.fails = !decision.conforms;
            return Ok(portion);
        };
        let remainder = Remainder::of(self, run)?;
        match solution {
            Solution::Model(partial) => {
                let (model, failures) = partial.for_remainder(&remainder)?;
                Ok(self.in_model(run, &remainder.problem, &model, &failures))
            }
            Solution::NoModel(cycle) => self.without_model(run, &remainder, cycle),
        }
    }

    fn in_model(
        &self,
        run: &Run<'_>,
        problem: &Problem,
        model: &Model,
        failures: &[Failure],
    ) -> Portion {
        let mut portion = self.without_results(run, problem);
        let collector = Collector {
            eval: &run.eval,
            problem,
            model,
            tolerated: run.tolerated(),
            semantics: portion.report.semantics,
            mode: portion.report.mode,
            elsewhere: None,
        };
        let (findings, order) = collector.findings(failures);
        let shapes = Vec::from_iter(run.chosen_targets().iter().map(|target| target.shape));
        let mut rank = 0;
        for finding in &findings {
            let failure = &failures[order[finding.target as usize] as usize];
            let target = problem.targets[failure.target];
            // The results come shape by shape, in the order of the targets.
            while shapes[rank] != target.shape() {
                rank += 1;
            }
            portion.ranks.push((rank as u32, Some(target.node)));
        }
        portion.report.findings = findings;
        portion
    }

    fn without_model(
        &self,
        run: &Run<'_>,
        remainder: &Remainder,
        cycle: &[CycleAtom],
    ) -> Result<Portion> {
        let mut portion = self.without_results(run, &remainder.problem);
        for it in cycle {
            let atom = remainder.atoms.get(it.atom);
            let label = atom.and_then(|&atom| remainder.problem.label(atom));
            let (shape, node) = label.ok_or_else(mismatch)?;
            let step = (shape, node, it.is_negative);
            let written = CycleStep::new(&run.eval.nodes, it.position, &step);
            portion.tally.odd_cycle.push(written);
            for finding in Finding::of_odd_cycle(&vec![step], run.options.mode) {
                portion.report.findings.push(finding);
                portion.ranks.push((it.position, None));
            }
        }
        Ok(portion)
    }

    fn without_results(&self, run: &Run<'_>, problem: &Problem) -> Portion {
        let semantics = self.distribution.semantics;
        let mut report = Report::empty(run.eval.nodes.clone(), semantics, run.options);
        report.targets = problem.targets.len();
        Portion {
            partition: self.number,
            tally: tally_of(&report),
            report,
            ranks: Vec::new(),
            tolerated: run.tolerated(),
        }
    }
}
