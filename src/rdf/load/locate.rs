//! The lines that triples stand on. Loading keeps no positions, so the files are read again, and only
//! as far as the triples that are asked for.

use super::Origin;
use super::batch::Labels;
use super::decode::Document;
use super::ntriples::{CHUNK_BYTES, Chunks, Cutter};
use super::parsed::{self, Pass};
use crate::base::error::Location;
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::rdf::{Node, Store, Text, Triple, spell_into};
use oxrdf::GraphName;
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;

struct Finder<'a> {
    store: &'a Store,
    wanted: &'a mut FxHashMap<Triple, Option<Location>>,
    left: &'a mut usize,
    labels: Labels,
    file: &'a str,
}

impl Finder<'_> {
    fn node(&mut self, term: Text<'_>) -> Option<Node> {
        self.store.terms.find(
            term.0
                .strip_prefix("_:")
                .map_or(term.0, |label| self.labels.rename(label)),
        )
    }

    fn see(&mut self, nodes: [Option<Node>; 3], line: u64) -> ControlFlow<()> {
        if let [Some(s), Some(p), Some(o)] = nodes
            && let Some(slot @ None) = self.wanted.get_mut(&[s, p, o])
        {
            *slot = Some(Location::new(self.file, Some(line), None));
            *self.left -= 1;
        }
        if *self.left == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn scan(&mut self, origin: &Origin) -> Result<()> {
        let document = Document::open(origin.source.clone(), &Monitor::new())?;
        let Some(dialect) = origin.dialect(document.syntax) else {
            let mut text = String::new();
            let scanned = parsed::quads(
                document,
                origin,
                &Default::default(),
                Pass::ByLine,
                |quad, line| {
                    let terms = [
                        quad.subject.as_ref().into(),
                        quad.predicate.as_ref().into(),
                        quad.object.as_ref(),
                    ];
                    let nodes = terms.map(|term| {
                        spell_into(term, &mut text);
                        self.node(Text(&text))
                    });
                    // Anonymous nodes are numbered as they come, the names of graphs among them.
                    if let GraphName::BlankNode(name) = &quad.graph_name {
                        self.labels.rename(name.as_str());
                    }
                    self.see(nodes, line)
                },
            );
            return scanned.map(|_| ());
        };
        let (mut chunks, mut chunk, mut first) =
            (Chunks::new(document.stream, CHUNK_BYTES), Vec::new(), 1);
        while let Some((_, Ok(()))) = chunks.next(&mut chunk).filter(|_| *self.left > 0) {
            let (mut cutter, mut lines) = (Cutter::new(dialect), Vec::new());
            let count = cutter.chunk(&chunk, self.file, |_, line| lines.push(first + line))?;
            let terms = &cutter.batch.terms;
            let nodes: Vec<_> = (0..terms.len() as Node)
                .map(|node| self.node(terms.text(node)))
                .collect();
            for (triple, line) in cutter.batch.triples.iter().zip(lines) {
                let _ = self.see(triple.map(|node| nodes[node as usize]), line);
            }
            first += count;
        }
        Ok(())
    }
}

impl Store {
    /// Where each of these triples of the graph is first stated, if that is in a line-based file.
    pub fn locate(
        &self,
        triples: impl IntoIterator<Item = Triple>,
    ) -> FxHashMap<Triple, Option<Location>> {
        let mut wanted: FxHashMap<_, _> =
            triples.into_iter().map(|triple| (triple, None)).collect();
        let mut left = wanted.len();
        for origin in self
            .origins
            .iter()
            .filter(|origin| origin.has_lines && origin.source.is_repeatable())
        {
            if left > 0 {
                let (labels, file) = (Labels::new(&origin.scope), &origin.source.name);
                // A file that has changed since it was loaded just gives no lines.
                let _ = Finder {
                    store: self,
                    wanted: &mut wanted,
                    left: &mut left,
                    labels,
                    file,
                }
                .scan(origin);
            }
        }
        if let [only] = &self.origins[..]
            && only.source.statements_given().is_none()
        {
            for slot in wanted.values_mut() {
                slot.get_or_insert_with(|| Location::new(&only.source.name, None, None));
            }
        }
        wanted
    }

    /// The triple that best stands for a subject's value of a predicate, or for the subject itself.
    pub fn anchor(
        &self,
        subject: Node,
        predicate: Option<Node>,
        object: Option<Node>,
    ) -> Option<Triple> {
        let with = |p: Node| {
            let objects = self.edges.objects(subject, p);
            let exact = object.filter(|o| objects.binary_search(o).is_ok());
            Some([subject, p, exact.or(objects.first().copied())?])
        };
        predicate.and_then(with).or_else(|| {
            self.edges
                .outgoing(subject)
                .next()
                .map(|(p, o)| [subject, p, o])
        })
    }
}
