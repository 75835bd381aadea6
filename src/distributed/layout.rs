//! Which partition owns which node, and the step that sends each triple to its owners.

use super::bundle::{Bundle, Consignment};
use super::distribution::Distribution;
use super::intake::Need;
use super::packer::Census;
use super::parcel::{Kind, Parcel, mismatch, only, opened};
use super::reading::Extent;
use crate::base::error::{Result, fail};
use crate::rdf::Node;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::hash::BuildHasher;

/// The triples that a partition gets by default. With what it fetches, that takes some 100 MB.
const TRIPLES_PER_PARTITION: u64 = 400_000;

/// A core is not worth a partition for fewer triples than these.
const MIN_TRIPLES_PER_PARTITION: u64 = 1_000;

/// The most partitions. Each sends a parcel to every other.
const MAX_PARTITIONS: u32 = 1 << 20;

/// How many partitions there are to be.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Partitions {
    /// As many as the size of the graph calls for, and so that this many cores have work.
    ForCores(u32),
    /// So many, unless the graph cannot be split.
    Exactly(u32),
}

/// What every machine must know of the graph: the number of partitions, and the local triples.
#[derive(Clone, Debug)]
pub struct Layout {
    pub(super) facts: Facts,
    /// Parcels of the shared triples.
    pub(super) shared: Vec<Parcel>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Facts {
    partitions: u32,
    pub malformed_iri: Option<String>,
}

impl Layout {
    /// The number of partitions, which are numbered from 0.
    pub fn partitions(&self) -> u32 {
        self.facts.partitions
    }

    /// An empty parcel for each partition, to be sent along with the routed ones. A partition that gets
    /// no triples must still take its steps, since it may own a target.
    pub fn openers(&self) -> Vec<Parcel> {
        let opener = |partition| Parcel::of(Some(partition), Kind::Home, &Bundle::default());
        (0..self.partitions()).map(opener).collect()
    }

    /// The layout as bytes, for the other machines.
    pub fn to_bytes(&self) -> Vec<u8> {
        let shared: Vec<&[u8]> = self.shared.iter().map(Parcel::bytes).collect();
        postcard::to_stdvec(&(&self.facts, shared)).expect("a vector has room")
    }

    /// The layout that [`Layout::to_bytes`] was called on.
    pub fn from_bytes(bytes: &[u8]) -> Result<Layout> {
        let (facts, shared): (Facts, Vec<&[u8]>) =
            postcard::from_bytes(bytes).map_err(|_| mismatch())?;
        let parcel = |bytes: &[u8]| Parcel::new(None, bytes.to_vec());
        Ok(Layout {
            facts,
            shared: shared.into_iter().map(parcel).collect(),
        })
    }

    /// The partition that owns the term with this text.
    pub(super) fn owner(&self, term: &str) -> u32 {
        // A dictionary uses the same hash. Unless it is mixed further, the terms of one partition
        // would crowd into a part of that table. The constants are SplitMix64's.
        let mut hash = FxBuildHasher.hash_one(term);
        hash = (hash ^ (hash >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        hash = (hash ^ (hash >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((hash ^ (hash >> 31)) % u64::from(self.partitions())) as u32
    }
}

impl Distribution {
    /// On the driver: decides the layout, from all that the packers have addressed to it.
    pub fn lay_out(&self, mut parcels: Vec<Parcel>, partitions: Partitions) -> Result<Layout> {
        parcels.sort();
        let mut total = Census::default();
        for census in opened(&parcels, Kind::Census) {
            let census: Census = census?;
            total.size += census.size;
            total.local_triples += census.local_triples;
            total.malformed_iri = total.malformed_iri.or(census.malformed_iri);
        }
        self.check_local_triples(total.local_triples)?;
        let count = count_for(partitions, total.size)?;
        let partitions = if self.strategy.is_ok() { count } else { 1 };
        parcels.retain(|parcel| parcel.is(Kind::Shared) && partitions > 1);
        Ok(Layout {
            facts: Facts {
                partitions,
                malformed_iri: total.malformed_iri,
            },
            shared: parcels,
        })
    }

    /// Anywhere: splits a parcel from a packer into parcels for the partitions.
    pub fn route(&self, layout: &Layout, packed: Parcel) -> Result<Vec<Parcel>> {
        let packed = [packed];
        let bundle: Bundle<'_> = only(&packed, Kind::Packed)?;
        if layout.partitions() == 1 {
            let [packed] = packed;
            return Ok(vec![packed.forwarded(Some(0), Kind::Home)]);
        }
        let text = |node: Node| bundle.terms[node as usize];
        let parcels = |(partition, consignment): (u32, Consignment)| {
            consignment.parcels((Some(partition), Kind::Home), text)
        };
        let consignments = self.consignments(layout, &bundle);
        Ok(consignments.into_iter().flat_map(parcels).collect())
    }

    /// What each partition needs of a bundle.
    fn consignments(&self, layout: &Layout, bundle: &Bundle<'_>) -> BTreeMap<u32, Consignment> {
        let owners: Vec<u32> = bundle.terms.iter().map(|it| layout.owner(it)).collect();
        let mut consignments: BTreeMap<u32, Consignment> = BTreeMap::new();
        let mut needs: FxHashMap<Node, Need> = FxHashMap::default();
        let mut served = FxHashSet::default();
        // By term: whether it is a node, and whether its owner is told so by some triple.
        let mut is_node = vec![false; owners.len()];
        let mut is_told = vec![false; owners.len()];
        for &triple @ [subject, predicate, object] in &bundle.triples {
            let need_of_text = || self.intake.need(bundle.terms[predicate as usize]);
            let need = *needs.entry(predicate).or_insert_with(need_of_text);
            if need.is_shared {
                continue;
            }
            for (end, node) in [subject, object].into_iter().enumerate() {
                is_node[node as usize] = true;
                let is_needed = match need.by_end[end] {
                    Extent::None => false,
                    Extent::One => served.insert((node, predicate, end)),
                    Extent::All => true,
                };
                if is_needed {
                    is_told[node as usize] = true;
                    let consignment = consignments.entry(owners[node as usize]).or_default();
                    consignment.triples.push(triple);
                }
            }
        }
        if self.intake.needs_all_nodes {
            for &node in &bundle.mentions {
                is_node[node as usize] = true;
            }
            for node in (0..owners.len()).filter(|&node| is_node[node] && !is_told[node]) {
                let consignment = consignments.entry(owners[node]).or_default();
                consignment.mentions.push(node as Node);
            }
        }
        consignments
    }
}

/// The number of partitions for a graph of some size.
fn count_for(partitions: Partitions, size: u64) -> Result<u32> {
    match partitions {
        Partitions::Exactly(count @ 1..=MAX_PARTITIONS) => Ok(count),
        Partitions::Exactly(_) => fail!(
            Usage,
            "the number of partitions must be from 1 to {MAX_PARTITIONS}"
        ),
        Partitions::ForCores(cores) => {
            let cores = u64::from(cores.max(1));
            // With a multiple of the cores, none is idle in the last wave of tasks.
            let for_memory = size.div_ceil(TRIPLES_PER_PARTITION).next_multiple_of(cores);
            let count = for_memory.min(size.div_ceil(MIN_TRIPLES_PER_PARTITION));
            Ok(count.clamp(1, MAX_PARTITIONS.into()) as u32)
        }
    }
}
