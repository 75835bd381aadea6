//! Triples in parcels. Each bundle has its own list of terms, since no two partitions number their
//! terms alike.

use super::parcel::{Kind, Parcel, opened};
use crate::base::error::Result;
use crate::eval::order_by_text;
use crate::rdf::{Builder, Dictionary, Graph, Node, Triple};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// The size at which a bundle is closed. Clusters keep each parcel in one piece of memory.
pub(super) const BUNDLE_BYTES: usize = 8 << 20;

/// About what a triple adds to a bundle, beside its terms.
pub(super) const BYTES_PER_TRIPLE: usize = 8;

/// Some triples, whose nodes are places in `terms`.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Bundle<'a> {
    /// Orders the bundles as their rows were ordered.
    pub position: (u64, u32),
    #[serde(borrow)]
    pub terms: Vec<&'a str>,
    pub triples: Vec<Triple>,
    /// Nodes of the graph, which may be in no triple that any shape reads.
    pub mentions: Vec<Node>,
}

/// Triples and mentions for one address, in the numbering of whoever sends them.
#[derive(Default)]
pub(super) struct Consignment {
    pub triples: Vec<Triple>,
    pub mentions: Vec<Node>,
}

impl Consignment {
    /// Packs them into as many parcels as their size calls for.
    pub fn parcels<'a>(
        &self,
        (partition, kind): (Option<u32>, Kind),
        text: impl Fn(Node) -> &'a str,
    ) -> Vec<Parcel> {
        let mut parcels = Vec::new();
        let mut draft = Draft::default();
        let mut close_if = |draft: &mut Draft<'a>, bytes: usize| {
            if draft.bytes >= bytes {
                parcels.push(Parcel::of(partition, kind, &std::mem::take(draft).bundle));
            }
        };
        for triple in &self.triples {
            let triple = triple.map(|node| draft.place_of(node, &text));
            draft.bundle.triples.push(triple);
            draft.bytes += BYTES_PER_TRIPLE;
            close_if(&mut draft, BUNDLE_BYTES);
        }
        for &node in &self.mentions {
            let place = draft.place_of(node, &text);
            draft.bundle.mentions.push(place);
            close_if(&mut draft, BUNDLE_BYTES);
        }
        close_if(&mut draft, 1);
        parcels
    }
}

/// A bundle that is being filled.
#[derive(Default)]
struct Draft<'a> {
    bundle: Bundle<'a>,
    places: FxHashMap<Node, Node>,
    bytes: usize,
}

impl<'a> Draft<'a> {
    fn place_of(&mut self, node: Node, text: impl Fn(Node) -> &'a str) -> Node {
        *self.places.entry(node).or_insert_with(|| {
            self.bundle.terms.push(text(node));
            self.bytes += text(node).len();
            self.bundle.terms.len() as Node - 1
        })
    }
}

/// A graph that is being made of bundles.
#[derive(Default)]
pub(super) struct Unpacker {
    builder: Builder,
    mentions: Vec<Node>,
    /// How many of the first terms keep their numbers in any case.
    fixed_terms: usize,
}

impl Unpacker {
    /// Adds the bundles in those of some parcels that are of one kind.
    pub fn add_all(&mut self, parcels: &[Parcel], kind: Kind) -> Result<()> {
        opened(parcels, kind).try_for_each(|bundle| self.add(&bundle?))
    }

    pub fn add(&mut self, bundle: &Bundle<'_>) -> Result<()> {
        let nodes: Vec<Node> = bundle.terms.iter().map(|term| self.intern(term)).collect();
        let node = |place: Node| nodes[place as usize];
        let triples = bundle.triples.iter().map(|triple| triple.map(node));
        self.builder.triples.extend(triples);
        self.mentions
            .extend(bundle.mentions.iter().copied().map(node));
        self.builder.check_size()
    }

    pub fn intern(&mut self, term: &str) -> Node {
        self.builder.terms.intern(term)
    }

    /// Keeps the terms so far out of any sorting.
    pub fn fix_numbers(&mut self) {
        self.fixed_terms = self.builder.terms.len();
    }

    /// The graph, with its terms numbered as they came.
    pub fn finish(self) -> Graph {
        self.builder.finish_part(self.mentions)
    }

    /// The graph, with its terms numbered in the order of their text.
    ///
    /// A task that runs twice may get its triples in another order, and in other bundles. What it
    /// has sent the first time may have been used already, so it must number everything as before.
    pub fn finish_sorted(mut self) -> Graph {
        let terms = std::mem::take(&mut self.builder.terms);
        let mut sorted = Dictionary::default();
        let mut numbers = vec![0; terms.len()];
        let fixed = self.fixed_terms as Node;
        let text = |place: Node| terms.text(fixed + place).0.as_bytes();
        let order = order_by_text(terms.len() - self.fixed_terms, text);
        for node in (0..fixed).chain(order.into_iter().map(|place| fixed + place)) {
            numbers[node as usize] = sorted.intern(terms.text(node).0);
        }
        drop(terms);
        self.builder.terms = sorted;
        let in_triples = self.builder.triples.iter_mut().flatten();
        for node in in_triples.chain(&mut self.mentions) {
            *node = numbers[*node as usize];
        }
        self.finish()
    }
}
