//! Finds the lines that triples stand on.
//!
//! Loading keeps no positions, since only a few triples are ever shown in a message. Instead the
//! files are read again, and only as far as the triples that are asked for. Blank nodes are renamed
//! in the same order as on loading, so they get the same labels and can be recognised.

use super::batch::Batch;
use super::chunks::{CHUNK_BYTES, Chunks};
use super::contexts::Mirrors;
use super::cutter::{Cutter, Dialect};
use super::decode::Document;
use super::fast::{self, Findings, Halt, Reading};
use super::quads::{Pass, for_each_quad};
use crate::base::error::{Location, Result};
use crate::base::monitor::Monitor;
use crate::rdf::graph::Store;
use crate::rdf::sources::Origin;
use crate::rdf::terms::{Dictionary, Labels, Node, Text, Triple, spell_into};
use oxrdf::{GraphName, Quad};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;

impl Store {
    /// Returns where some triple about a node is stated.
    pub fn locate_node(&self, node: Node) -> Option<Location> {
        let anchor = self.anchor(node, None, None);
        self.locate(anchor).into_values().next().flatten()
    }

    /// Returns where each of these triples of the graph is first stated.
    ///
    /// A line is found only in a source that can be read again, and is neither XML nor JSON. If the
    /// graph is from a single document, the other triples at least get its name.
    pub fn locate(
        &self,
        triples: impl IntoIterator<Item = Triple>,
    ) -> FxHashMap<Triple, Option<Location>> {
        let locations: FxHashMap<_, _> = triples.into_iter().map(|triple| (triple, None)).collect();
        let mut wanted = Wanted {
            missing: locations.len(),
            locations,
        };
        for origin in &self.origins {
            if wanted.missing > 0 && origin.has_lines && origin.source.is_repeatable() {
                let mut finder = Finder {
                    terms: &self.terms,
                    origin,
                    labels: Labels::new(&origin.scope),
                    wanted: &mut wanted,
                };
                // A file that can no longer be read or parsed just gives no more lines.
                let _ = finder.scan();
            }
        }
        if let [only] = &self.origins[..]
            && only.source.statements_given().is_none()
        {
            for location in wanted.locations.values_mut() {
                location.get_or_insert_with(|| Location::new(&only.source.name, None, None));
            }
        }
        wanted.locations
    }
}

/// The triples that are looked for.
struct Wanted {
    locations: FxHashMap<Triple, Option<Location>>,
    /// How many have no location yet.
    missing: usize,
}

/// Looks for the wanted triples in one source.
struct Finder<'a> {
    /// The terms of the loaded graph.
    terms: &'a Dictionary,
    origin: &'a Origin,
    labels: Labels,
    wanted: &'a mut Wanted,
}

impl Finder<'_> {
    /// Reads the source again, by the road that loading took.
    fn scan(&mut self) -> Result<()> {
        let document = Document::open(self.origin.source.clone(), &Monitor::new())?;
        match Dialect::of(self.origin, document.syntax) {
            Some(dialect) => self.scan_chunks(document, dialect),
            None if fast::is_for(self.origin, document.syntax) => self.scan_pieces(document),
            None => self.scan_parsed(document),
        }
    }

    /// Scans N-Triples or N-Quads, on this thread alone.
    fn scan_chunks(&mut self, document: Document, dialect: Dialect<'_>) -> Result<()> {
        let file = &self.origin.source.name;
        let mut chunks = Chunks::new(document.stream, CHUNK_BYTES);
        let mut chunk = Vec::new();
        let mut first_line = 1;
        while self.wanted.missing > 0
            && let Some((_, Ok(()))) = chunks.next(&mut chunk)
        {
            let mut cutter = Cutter::new(dialect);
            let mut lines = Vec::new();
            let line_count =
                cutter.read_chunk(&chunk, file, |line| lines.push(first_line + line))?;
            self.note_batch(&cutter.batch, &lines);
            first_line += line_count;
        }
        Ok(())
    }

    /// Scans Turtle or TriG.
    fn scan_pieces(&mut self, document: Document) -> Result<()> {
        let mirrors = Mirrors::default();
        let reading = Reading::new(self.origin, &mirrors);
        let mut visit = |findings: &mut Findings| {
            self.note_batch(&findings.batch, &findings.lines);
            match self.wanted.missing {
                0 => Err(Halt::GaveUp),
                _ => Ok(()),
            }
        };
        match reading.turtle(document, true, &mut visit) {
            Err(Halt::Failed(error)) => Err(error),
            Err(Halt::GaveUp) | Ok(_) => Ok(()),
        }
    }

    /// Notes the triples of a batch, which stand on these lines.
    fn note_batch(&mut self, batch: &Batch, lines: &[u64]) {
        let nodes: Vec<Option<Node>> = (0..batch.terms.len() as Node)
            .map(|node| self.node(batch.terms.text(node)))
            .collect();
        for (triple, &line) in batch.triples.iter().zip(lines) {
            self.note(triple.map(|node| nodes[node as usize]), line);
        }
    }

    /// Scans a document that goes through a parser.
    fn scan_parsed(&mut self, document: Document) -> Result<()> {
        let origin = self.origin;
        let mut text = String::new();
        let visit = |quad: Quad, line: u64| {
            let triple = quad.as_ref();
            let terms = [
                triple.subject.into(),
                triple.predicate.into(),
                triple.object,
            ];
            let nodes = terms.map(|term| {
                spell_into(term, &mut text);
                self.node(Text(&text))
            });
            // Anonymous nodes are numbered as they come, the names of graphs among them. To skip
            // one would shift the labels of all later ones.
            if let GraphName::BlankNode(name) = &quad.graph_name {
                self.labels.rename(name.as_str());
            }
            self.note(nodes, line);
            if self.wanted.missing == 0 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        // Only JSON-LD needs mirrors, and that is never scanned.
        for_each_quad(document, origin, &Mirrors::default(), Pass::ByLine, visit)?;
        Ok(())
    }

    /// Returns the graph's node for a term as the parser gives it.
    fn node(&mut self, term: Text<'_>) -> Option<Node> {
        let text = self.labels.relabel(term).unwrap_or(term.0);
        self.terms.find(text)
    }

    /// Notes the line of a triple, if it is wanted and has no earlier one.
    fn note(&mut self, nodes: [Option<Node>; 3], line: u64) {
        if let [Some(s), Some(p), Some(o)] = nodes
            && let Some(location) = self.wanted.locations.get_mut(&[s, p, o])
            && location.is_none()
        {
            *location = Some(Location::new(&self.origin.source.name, Some(line), None));
            self.wanted.missing -= 1;
        }
    }
}
