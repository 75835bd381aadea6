//! The verdict, from what the partitions and the driver have each found.

use super::distribution::Distribution;
use super::layout::Layout;
use super::parcel::{Kind, Parcel, mismatch, opened};
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::engine::{Mode, Semantics};
use crate::eval::Nodes;
use crate::rdf::Node;
use crate::schema::ShapeId;
use serde::{Deserialize, Serialize};

/// The most warnings about the graph. Each partition may have its own example of one fault.
const MAX_WARNINGS: usize = 10;

/// What one partition, or the driver, adds to the summary.
#[derive(Clone, Default, Deserialize, Serialize)]
pub(super) struct Tally {
    pub partition: Option<u32>,
    pub fails: bool,
    pub has_no_model: bool,
    pub targets: u64,
    pub results: u64,
    pub self_supporting: usize,
    pub odd_cycle: Vec<CycleStep>,
    pub warnings: Vec<String>,
    /// The warning to give if no other partition has a target either.
    pub no_targets: Option<String>,
}

/// One shape at one node, on an odd cycle that leaves no model.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub struct CycleStep {
    position: u32,
    /// The shape, in N-Triples syntax.
    pub shape: String,
    /// The node, in N-Triples syntax.
    pub node: String,
    /// Whether it depends on the next step through a negation. The last depends on the first.
    pub is_negative: bool,
}

impl CycleStep {
    pub(super) fn new(nodes: &Nodes, position: u32, step: &(ShapeId, Node, bool)) -> CycleStep {
        let &(shape, node, is_negative) = step;
        CycleStep {
            position,
            shape: nodes.logic().name(shape).to_string(),
            node: nodes.text(node).to_string(),
            is_negative,
        }
    }
}

/// What a [`Report`](crate::Report) says apart from its results, under the same names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// Whether the data conforms. With no model, cautious validation does so vacuously.
    pub conforms: bool,
    /// The semantics that was used.
    pub semantics: Semantics,
    /// The mode that was used.
    pub mode: Mode,
    /// Whether the semantics has any model on this data.
    pub has_model: bool,
    /// If not, a cycle at fault.
    pub odd_cycle: Vec<CycleStep>,
    /// The number of (shape, focus node) pairs that were checked.
    pub targets: u64,
    /// The number of results in all partitions.
    pub results: u64,
    /// The number of targets that only support themselves, if no semantics was chosen.
    pub self_supporting: usize,
    /// What a reader should know before trusting the verdict.
    pub warnings: Vec<String>,
}

impl Distribution {
    /// On the driver: the verdict, from the [tally](super::Portion::tally) of each partition and what
    /// [`Distribution::solve`] has addressed to the driver. It fails if any of those is missing.
    pub fn summarize(&self, layout: &Layout, parcels: &[Parcel]) -> Result<Summary> {
        let mut tallies: Vec<Tally> = opened(parcels, Kind::Tally).collect::<Result<_>>()?;
        tallies.sort_by_key(|tally| tally.partition);
        let of_driver = self.needs_solving(layout).then_some(None);
        let senders = of_driver
            .into_iter()
            .chain((0..layout.partitions()).map(Some));
        if !tallies.iter().map(|tally| tally.partition).eq(senders) {
            return Err(mismatch());
        }

        let all = || tallies.iter();
        let targets = all().map(|tally| tally.targets).sum();
        let mut warnings = sorted(all().flat_map(|tally| tally.warnings.clone()));
        warnings.truncate(MAX_WARNINGS);
        if let Some(iri) = &layout.facts.malformed_iri {
            warnings.push(format!(
                "some IRIs are not well-formed, and are taken as written, such as <{iri:.200}>"
            ));
        }
        if targets == 0 {
            // The longest has the most hints at the reason.
            let wordings = all().filter_map(|tally| tally.no_targets.clone());
            warnings.extend(wordings.max_by_key(String::len));
        }
        Ok(Summary {
            conforms: !all().any(|tally| tally.fails),
            semantics: self.semantics,
            mode: self.options.mode,
            has_model: !all().any(|tally| tally.has_no_model),
            odd_cycle: sorted(all().flat_map(|tally| tally.odd_cycle.clone())),
            targets,
            results: all().map(|tally| tally.results).sum(),
            self_supporting: all().map(|tally| tally.self_supporting).sum(),
            warnings,
        })
    }
}
