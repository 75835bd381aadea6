//! Some triples with a dictionary of their own. Batches are filled in parallel and merged in file
//! order, so terms get the same numbers whatever the number of threads.

use crate::base::error::Result;
use crate::rdf::{Builder, Dictionary, Node, Quad, Triple, spell_into};
use oxrdf::{BlankNodeRef, GraphNameRef, QuadRef, TermRef};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

#[derive(Default)]
pub(super) struct Batch {
    pub terms: Dictionary,
    pub triples: Vec<Triple>,
    pub quads: Vec<Quad>,
    hashes: Vec<u32>,
    scratch: String,
}

impl Batch {
    pub fn add(&mut self, quad: QuadRef<'_>) {
        let triple =
            [quad.subject.into(), quad.predicate.into(), quad.object].map(|term| self.node(term));
        self.triples.push(triple);
        let name = match quad.graph_name {
            GraphNameRef::NamedNode(iri) => self.node(iri.into()),
            GraphNameRef::BlankNode(node) => self.node(node.into()),
            GraphNameRef::DefaultGraph => return,
        };
        self.quads.push((triple, name));
    }

    #[inline]
    fn node(&mut self, term: TermRef<'_>) -> Node {
        spell_into(term, &mut self.scratch);
        self.terms.intern(&self.scratch)
    }

    /// Does the part of merging that needs no turn.
    pub fn prepare(&mut self) {
        if self.hashes.len() != self.terms.len() {
            self.hashes = self.terms.hashes();
        }
    }

    /// Moves the triples to `builder`, and leaves the batch empty.
    pub fn merge_into(&mut self, builder: &mut Builder, labels: &mut Labels) -> Result<()> {
        self.prepare();
        let nodes = builder.terms.adopt_all(
            &self.terms,
            &std::mem::take(&mut self.hashes),
            |terms, text| Some(terms.intern(labels.rename(text.0.strip_prefix("_:")?))),
        );
        let adopted = |triple: Triple| triple.map(|node| nodes[node as usize]);
        builder.triples.extend(self.triples.drain(..).map(adopted));
        builder.quads.extend(
            self.quads
                .drain(..)
                .map(|(triple, name)| (adopted(triple), nodes[name as usize])),
        );
        self.terms.clear();
        builder.check_size()
    }
}

/// Blank-node labels that are the same on every run, and distinct between files.
///
/// A file's own labels are kept behind the file's scope, which is empty for the first data file.
/// The parsers' random labels become `anon1`, `anon2` and so on.
pub(crate) struct Labels {
    scope: String,
    anonymous: FxHashMap<u128, usize>,
    scratch: String,
}

impl Labels {
    pub fn new(scope: &str) -> Labels {
        Labels {
            scope: scope.to_owned(),
            anonymous: FxHashMap::default(),
            scratch: String::new(),
        }
    }

    pub fn rename(&mut self, label: &str) -> &str {
        self.scratch.clear();
        self.scratch.extend(["_:", &self.scope]);
        let random = BlankNodeRef::new_unchecked(label)
            .unique_id()
            .filter(|&id| id > u128::from(u64::MAX));
        if let Some(id) = random {
            let next = self.anonymous.len() + 1;
            self.scratch.extend([
                "anon",
                &self.anonymous.entry(id).or_insert(next).to_string(),
            ]);
        } else {
            self.scratch += &kept_label(label);
        }
        &self.scratch
    }
}

/// The label itself, unless it could be mistaken for one of ours or N-Triples does not allow it. Distinct labels
/// stay distinct.
#[inline]
pub(crate) fn kept_label(label: &str) -> Cow<'_, str> {
    if !is_label(label) {
        let digits: String = label.bytes().map(|byte| format!("{byte:02x}")).collect();
        format!("x-hex-{digits}").into()
    } else if ["anon", "file", "shapes", "x-"]
        .iter()
        .any(|start| label.starts_with(start))
    {
        format!("x-{label}").into()
    } else {
        label.into()
    }
}

/// Whether Turtle and N-Triples both allow this label. oxrdf also lets a colon pass.
#[inline]
pub(crate) fn is_label(label: &str) -> bool {
    let is_common = !label.is_empty() && label.bytes().all(|byte| byte.is_ascii_alphanumeric());
    is_common || (BlankNodeRef::new(label).is_ok() && !label.contains(':') && !label.contains(".."))
}
