//! The first step: rows become bundles, without the triples that no shape reads.

use super::bundle::{BUNDLE_BYTES, BYTES_PER_TRIPLE, Bundle, Consignment};
use super::distribution::Distribution;
use super::intake::Need;
use super::parcel::{Kind, Parcel};
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::rdf::load::TermReader;
use crate::rdf::{Dictionary, Node};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// What the driver learns of one bundle.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Census {
    /// The number of its triples and mentions.
    pub size: u64,
    /// The number of its triples that must all be on one machine.
    pub local_triples: u64,
    pub malformed_iri: Option<String>,
}

/// Packs the rows of one task. A row is a triple as three terms in N-Triples syntax.
pub struct Packer<'a> {
    distribution: &'a Distribution,
    reader: TermReader,
    /// The position of the bundle that is being filled.
    position: (u64, u32),
    draft: Draft,
    parcels: Vec<Parcel>,
}

#[derive(Default)]
struct Draft {
    terms: Dictionary,
    kept: Consignment,
    shared: Consignment,
    /// By predicate, as it is written.
    predicates: FxHashMap<String, (Node, Need)>,
    bytes: usize,
}

impl Distribution {
    /// Starts to pack some rows. `position` orders them among the others that are packed.
    pub fn packer(&self, position: u64) -> Packer<'_> {
        Packer {
            distribution: self,
            reader: TermReader::default(),
            position: (position, 0),
            draft: Draft::default(),
            parcels: Vec::new(),
        }
    }
}

impl Packer<'_> {
    /// Refuses IRIs that are not well-formed, which otherwise are taken with a warning.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.reader.is_strict = strict;
        self
    }

    /// Adds a row. Two blank nodes are the same, in whichever task, if their labels are.
    pub fn add(&mut self, [subject, predicate, object]: [&str; 3]) -> Result<()> {
        let (predicate, need) = self.predicate(predicate)?;
        if need.is_none() && !self.distribution.intake.needs_all_nodes {
            return Ok(());
        }
        let subject = self.term(subject)?;
        let object = self.term(object)?;
        let draft = &mut self.draft;
        TermReader::check_place(draft.terms.text(subject), false)?;
        if need.is_none() {
            draft.kept.mentions.extend([subject, object]);
        } else {
            draft.kept.triples.push([subject, predicate, object]);
        }
        if need.is_shared {
            draft.shared.triples.push([subject, predicate, object]);
        }
        draft.bytes += BYTES_PER_TRIPLE;
        if draft.bytes >= BUNDLE_BYTES {
            self.close_bundle();
        }
        Ok(())
    }

    /// Returns the parcels. Those for the driver go to [`Distribution::lay_out`], and each of the
    /// others to [`Distribution::route`], wherever it is.
    pub fn finish(mut self) -> Vec<Parcel> {
        self.close_bundle();
        self.parcels
    }

    fn predicate(&mut self, written: &str) -> Result<(Node, Need)> {
        if let Some(&known) = self.draft.predicates.get(written) {
            return Ok(known);
        }
        let node = self.term(written)?;
        let text = self.draft.terms.text(node);
        TermReader::check_place(text, true)?;
        let known = (node, self.distribution.intake.need(text.0));
        self.draft.predicates.insert(written.to_owned(), known);
        Ok(known)
    }

    #[inline]
    fn term(&mut self, written: &str) -> Result<Node> {
        let known = self.draft.terms.len();
        let node = self.reader.intern(written, &mut self.draft.terms)?;
        if self.draft.terms.len() > known {
            self.draft.bytes += written.len();
        }
        Ok(node)
    }

    fn close_bundle(&mut self) {
        let draft = std::mem::take(&mut self.draft);
        let text = |node: Node| draft.terms.text(node).0;
        let bundle = Bundle {
            position: self.position,
            terms: (0..draft.terms.len() as Node).map(text).collect(),
            triples: draft.kept.triples,
            mentions: sorted(draft.kept.mentions),
        };
        let local = match self.distribution.strategy {
            Ok(_) => &draft.shared.triples,
            Err(_) => &bundle.triples,
        };
        let census = Census {
            size: (bundle.triples.len() + bundle.mentions.len()) as u64,
            local_triples: local.len() as u64,
            malformed_iri: self.reader.malformed_iri().map(str::to_owned),
        };
        self.position.1 += 1;
        self.parcels.extend([
            Parcel::of(Some(0), Kind::Packed, &bundle),
            Parcel::of(None, Kind::Census, &census),
        ]);
        self.parcels
            .extend(draft.shared.parcels((None, Kind::Shared), text));
    }
}
