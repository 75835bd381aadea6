//! Collects the results of all failing targets, on all threads.
//!
//! The targets are visited in the order of their nodes' numbers, in which the graph lies in memory.
//! The results are then put in the order of a report, which is the same for any number of threads:
//! shape by shape, and within a shape by the text of the focus node.

use super::finder::Finder;
use super::findings::{Finding, Found};
use crate::engine::{Failure, Mode, Semantics};
use crate::eval::{Evaluator, order_by_text};
use crate::ground::{Elsewhere, Problem, Valuation};
use crate::rdf::Node;
use crate::schema::Const;
use kleene_semantics::{Model, Witness};
use rayon::prelude::*;

/// For how many witnesses one thread keeps what it has worked out. A few usually serve all targets.
const MAX_KEPT_FINDERS: usize = 16;

/// The fewest failures that are worth waking another thread for.
const MIN_SHARED_FAILURES: usize = 32;

pub(crate) struct Collector<'a> {
    pub eval: &'a Evaluator,
    pub problem: &'a Problem,
    pub model: &'a Model,
    pub tolerated: Vec<Const>,
    pub semantics: Semantics,
    pub mode: Mode,
    pub elsewhere: Option<Elsewhere<'a>>,
}

/// The results of some consecutive failures.
struct Chunk {
    findings: Vec<Finding>,
    /// Where the results of each failure start, and where those of the last end.
    starts: Vec<usize>,
}

impl<'a> Collector<'a> {
    /// Returns the results in the order of a report, and the places of the failures in that order.
    pub fn findings(&self, failures: &'a [Failure]) -> (Vec<Finding>, Vec<u32>) {
        // Each chunk has a finder of its own, which repeats some work, so chunks are few. Around
        // cycles of links, that may be nearly all of the work.
        let has_cycles = self.eval.logic().facts.on_property_cycle.contains(&true);
        let are_few = failures.len() < MIN_SHARED_FAILURES;
        let chunk_count = if has_cycles || are_few {
            1
        } else {
            2 * rayon::current_num_threads()
        };
        let size = failures.len().div_ceil(chunk_count).max(1);
        let chunks = || failures.par_chunks(size).map(|it| self.chunk(it)).collect();
        let (mut chunks, order): (Vec<Chunk>, _) = if are_few {
            (chunks(), self.report_order(failures))
        } else {
            rayon::join(chunks, || self.report_order(failures))
        };

        let mut findings = Vec::with_capacity(chunks.iter().map(|it| it.findings.len()).sum());
        for (number, &place) in order.iter().enumerate() {
            let chunk = &mut chunks[place as usize / size];
            let index = place as usize % size;
            for finding in &mut chunk.findings[chunk.starts[index]..chunk.starts[index + 1]] {
                findings.push(Finding {
                    found: std::mem::replace(&mut finding.found, Found::Nothing),
                    target: number as u32,
                    ..*finding
                });
            }
        }
        (findings, order)
    }

    fn report_order(&self, failures: &[Failure]) -> Vec<u32> {
        let target = |failure: &Failure| self.problem.targets[failure.target];
        let mut order = Vec::with_capacity(failures.len());
        for same_shape in failures.chunk_by(|a, b| target(a).shape() == target(b).shape()) {
            let nodes: Vec<Node> = same_shape.iter().map(|it| target(it).node).collect();
            let text = |place: u32| self.eval.nodes.text(nodes[place as usize]).0.as_bytes();
            let first = order.len() as u32;
            order.extend(
                order_by_text(nodes.len(), text)
                    .iter()
                    .map(|place| first + place),
            );
        }
        order
    }

    fn chunk(&self, failures: &'a [Failure]) -> Chunk {
        let mut main_finder = self.finder(None);
        let mut other_finders = Vec::new();
        let mut findings = Vec::with_capacity(failures.len());
        let mut starts = vec![0];
        for failure in failures {
            let finder = match &failure.witness {
                Some(witness) => self.finder_among(&mut other_finders, witness),
                None => &mut main_finder,
            };
            let target = self.problem.targets[failure.target];
            let fits_verdict =
                |severity| self.tolerated.contains(&severity) == failure.is_tolerated;
            finder.target(
                (target.shape(), target.node),
                failure.status,
                fits_verdict,
                &mut findings,
            );
            starts.push(findings.len());
        }
        Chunk { findings, starts }
    }

    fn finder(&self, witness: Option<&'a Witness>) -> Finder<'a> {
        let mut valuation = Valuation::new(self.eval, self.problem, self.model, witness);
        valuation.elsewhere = self.elsewhere;
        // Brave validation in one model is the one case in which an unknown target passes.
        let unknown_is_broken = self.mode == Mode::Cautious || !self.semantics.has_one_model();
        Finder::new(valuation, unknown_is_broken)
    }

    /// Returns the finder that is kept for a witness, or else a new one. A witness makes another
    /// model, in which nothing holds that another finder has remembered.
    fn finder_among<'k>(
        &self,
        kept: &'k mut Vec<(&'a Witness, Finder<'a>)>,
        witness: &'a Witness,
    ) -> &'k mut Finder<'a> {
        let known = kept.iter().position(|(it, _)| it.is_shared_with(witness));
        let place = known.unwrap_or_else(|| {
            if kept.len() == MAX_KEPT_FINDERS {
                kept.clear();
            }
            kept.push((witness, self.finder(Some(witness))));
            kept.len() - 1
        });
        &mut kept[place].1
    }
}
