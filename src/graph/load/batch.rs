//! Some triples with a dictionary of their own. Batches are filled in parallel and merged in file
//! order, so terms get the same numbers whatever the number of threads.

use crate::error::Result;
use crate::graph::{Builder, Dictionary, Triple, spell_into};
use oxrdf::TermRef;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Batch {
    pub terms: Dictionary,
    pub triples: Vec<Triple>,
    hashes: Vec<u32>,
    scratch: String,
}

impl Batch {
    pub fn add(&mut self, triple: [TermRef<'_>; 3]) {
        let triple = triple.map(|term| {
            spell_into(term, &mut self.scratch);
            self.terms.intern(&self.scratch)
        });
        self.triples.push(triple);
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
        let nodes = builder.terms.adopt_all(&self.terms, &std::mem::take(&mut self.hashes), |terms, text| {
            Some(terms.intern(labels.rename(text.0.strip_prefix("_:")?)))
        });
        builder.triples.extend(self.triples.drain(..).map(|triple| triple.map(|node| nodes[node as usize])));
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
        Labels { scope: scope.to_owned(), anonymous: FxHashMap::default(), scratch: String::new() }
    }

    pub fn rename(&mut self, label: &str) -> &str {
        self.scratch.clear();
        self.scratch.extend(["_:", &self.scope]);
        let random =
            oxrdf::BlankNodeRef::new_unchecked(label).unique_id().filter(|&id| id > u128::from(u64::MAX));
        if let Some(id) = random {
            let next = self.anonymous.len() + 1;
            self.scratch.extend(["anon", &self.anonymous.entry(id).or_insert(next).to_string()]);
        } else {
            // Escapes a label that could be mistaken for one of ours.
            let reserved = ["anon", "file", "shapes", "x-"].iter().any(|start| label.starts_with(start));
            self.scratch.extend([if reserved { "x-" } else { "" }, label]);
        }
        &self.scratch
    }
}
