//! What a transaction has done to the answer, as a value that outlives the next one.
//!
//! An ordinary report shares the graph that it is about, which could then not change. So the results
//! here are copied into *excerpts*: reports that have only the schema's terms and their own.

use super::ledger::{Listed, cancel_out};
use crate::answers::validate::{Finding, PhraseBook};
use crate::answers::{Options, Report, ValidationResult};
use crate::base::monitor::lock;
use crate::engine::{OddCycle, Semantics};
use crate::eval::Nodes;
use crate::rdf::{Builder, Node};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::Hash;
use std::sync::{Arc, Mutex};

/// The verdict after a transaction, and the results that it has introduced and repaired. It
/// displays as `kleene watch` prints it.
///
/// A result stays the same one while its constraint, its focus node and its value do, even if a
/// count in its message changes. One that a report has several times counts each time.
#[derive(Debug)]
pub struct Effect {
    pub(crate) transaction: u64,
    /// This also has the verdict, the warnings, and the odd cycle if there is no model.
    pub(crate) introduced: Report,
    pub(crate) repaired: Report,
    pub(super) is_rejected: bool,
}

impl Effect {
    /// The effect of going from one report to another, whose shapes may differ too. Without an
    /// earlier report, all results are introduced.
    pub fn between(transaction: u64, earlier: Option<&Report>, later: &Report) -> Effect {
        let mut introduced = Vec::from_iter(later.results());
        let mut repaired = Vec::from_iter(earlier.into_iter().flat_map(Report::results));
        cancel_out(&mut introduced, &mut repaired, |it| {
            (as_written(it), it.message())
        });
        cancel_out(&mut introduced, &mut repaired, as_written);
        let excerpt = |report: &Report, results: Vec<ValidationResult<'_>>| {
            let findings = results.iter().map(|result| result.finding);
            let options = Options::new().mode(report.mode);
            let excerpts = Excerpts::of(&report.nodes, report.semantics, &options);
            let mut excerpt = excerpts.report(&report.nodes, findings, report.odd_cycle.as_ref());
            excerpt.conforms = report.conforms;
            excerpt
        };
        Effect {
            transaction,
            introduced: excerpt(later, introduced),
            repaired: excerpt(earlier.unwrap_or(later), repaired),
            is_rejected: false,
        }
    }

    /// The number of the transaction, from 1. The data as it was loaded is 0.
    pub fn transaction(&self) -> u64 {
        self.transaction
    }

    /// Whether the data conforms after the transaction, or would have if it was rejected.
    pub fn conforms(&self) -> bool {
        self.introduced.conforms()
    }

    /// The semantics that was used.
    pub fn semantics(&self) -> Semantics {
        self.introduced.semantics()
    }

    /// Whether the semantics has any model after the transaction. With none, cautious validation
    /// succeeds vacuously, and all results are gone.
    pub fn has_model(&self) -> bool {
        self.introduced.has_model()
    }

    /// The results that there are after the transaction, and were not before.
    pub fn introduced(&self) -> impl ExactSizeIterator<Item = ValidationResult<'_>> {
        self.introduced.results()
    }

    /// The results that there were before the transaction, and are not after.
    pub fn repaired(&self) -> impl ExactSizeIterator<Item = ValidationResult<'_>> {
        self.repaired.results()
    }

    /// Whether [`Live::guard`](crate::Live::guard) has undone the transaction.
    pub fn is_rejected(&self) -> bool {
        self.is_rejected
    }

    /// What was odd about the transaction, such as a malformed IRI.
    pub fn warnings(&self) -> &[String] {
        self.introduced.warnings()
    }
}

/// What makes two results the same when the shapes may have been edited. That can move a constraint
/// and relabel a blank shape, so neither counts.
fn as_written<'a>(result: &ValidationResult<'a>) -> impl Eq + Hash + use<'a> {
    (
        Some(result.shape_text())
            .filter(|it| it.is_iri())
            .map(|it| it.0),
        result.component_text().0,
        result.severity_text().0,
        result.focus_text().0,
        result.path_text(),
        result.value_text(),
    )
}

/// Makes the excerpts for one schema.
pub(super) struct Excerpts {
    /// The schema's terms and the prefixes, on a graph without triples.
    blank: Arc<Nodes>,
    semantics: Semantics,
    options: Options,
    phrases: Mutex<PhraseBook>,
}

impl Excerpts {
    pub fn of(nodes: &Nodes, semantics: Semantics, options: &Options) -> Excerpts {
        let mut builder = Builder::default();
        Nodes::add_own_terms(&nodes.schema, &mut builder.terms);
        builder.prefixes = nodes.graph.0.prefixes.clone();
        Excerpts {
            blank: Arc::new(Nodes::new(&nodes.schema, &builder.finish(), [])),
            semantics,
            options: options.clone(),
            phrases: Mutex::default(),
        }
    }

    /// Returns a report of some results, in the order that `validate` has them in. Those of one
    /// target must be next to each other.
    pub fn listing(
        &self,
        nodes: &Nodes,
        results: Vec<Listed<'_>>,
        cycle: Option<&OddCycle>,
    ) -> Report {
        // The texts are compared only to order the targets, of which each may have many results.
        let mut by_target = Vec::from_iter(results.chunk_by(|a, b| a.0 == b.0));
        by_target.sort_by_cached_key(|same_target| {
            let ((shape, node), _) = same_target[0];
            (nodes.logic().name(shape), nodes.text(node))
        });
        let in_order = by_target.iter().copied().flatten();
        let mut report = self.report(nodes, in_order.map(|&(_, finding)| finding), cycle);
        let mut findings = report.findings.iter_mut();
        for same_target in by_target {
            for finding in findings.by_ref().take(same_target.len()) {
                finding.target = report.failing_targets as u32;
            }
            report.failing_targets += 1;
        }
        report
    }

    /// Returns a report of some results and an odd cycle, whose nodes are among `nodes`.
    fn report<'a>(
        &self,
        nodes: &Nodes,
        findings: impl Iterator<Item = &'a Finding>,
        cycle: Option<&OddCycle>,
    ) -> Report {
        let mut report = Report::empty(self.blank.clone(), self.semantics, &self.options);
        report.findings.extend(findings.cloned());
        report.odd_cycle = cycle.cloned();
        if report.findings.is_empty() && cycle.is_none() {
            return report;
        }
        let mut own = self.blank.with_terms(&[]);
        let mut numbers = FxHashMap::with_capacity_and_hasher(report.findings.len(), FxBuildHasher);
        let mut number = |node: Node| {
            let intern = || own.intern(nodes.text(node).0);
            *numbers.entry(node).or_insert_with(intern)
        };
        for finding in &mut report.findings {
            finding.renumber(&mut number);
            // These refer to lists of the report that the result came from.
            finding.cause = None;
            finding.origins = 0;
        }
        for (_, node, _) in report.odd_cycle.iter_mut().flatten() {
            *node = number(*node);
        }
        report.nodes = Arc::new(own);
        report.prepare_phrases(&mut lock(&self.phrases));
        report
    }
}
