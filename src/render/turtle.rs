//! Writes Turtle as people write it: a blank node that is used once stands in place as `[ … ]`, and
//! an RDF list is `( … )`. oxttl's serializer sees one triple at a time, and so can do neither.
//!
//! Every subject has its triples written exactly once, in place or in a statement of its own. A
//! blank node is written in place only at its one use as an object. If that use gets a label
//! instead, the node is from then on treated as shared, so that its own statement has the same
//! label.

use crate::base::error::Result;
use crate::rdf::vocab::{FIRST, NIL, REST, TYPE};
use crate::rdf::{Node, Prefixes, Store, Text};
use std::io::Write;

/// Blank nodes that are nested deeper get labels, so that the indentation and the stack stay small.
const MAX_DEPTH: usize = 24;

/// How often a node is the object of a triple.
#[derive(Clone, Copy, PartialEq)]
enum Uses {
    Never,
    Once,
    /// More than once, or once and with a label.
    Shared,
}

/// One cell of an RDF list.
struct ListCell {
    node: Node,
    /// Its `rdf:first`.
    member: Node,
}

struct TurtleWriter<'a> {
    store: &'a Store,
    /// The prefixes that are declared in the output.
    prefixes: Prefixes,
    /// Indexed by node.
    uses: Vec<Uses>,
    /// For each node, whether the writing of its triples has begun.
    is_written: Vec<bool>,
    /// The statement that is being written.
    text: String,
}

pub(super) fn write(store: &Store, out: &mut dyn Write) -> Result<()> {
    let mut writer = TurtleWriter::new(store);
    for (prefix, namespace) in writer.prefixes.iter() {
        writeln!(out, "@prefix {prefix}: <{namespace}> .")?;
    }
    let is_subject = |node: &Node| store.edges.outgoing(*node).next().is_some();
    let subjects = (0..store.terms.len() as Node).filter(is_subject);
    for subject in subjects.clone() {
        if !writer.is_written[subject as usize] && !writer.fits_in_place(subject) {
            writer.write_statement(subject, out)?;
        }
    }
    // What is left are blank nodes that were nested too deep, or that only a cycle of blank nodes
    // refers to.
    for subject in subjects {
        if !writer.is_written[subject as usize] {
            writer.write_statement(subject, out)?;
        }
    }
    Ok(())
}

/// The IRIs in a term that a prefix could shorten, which include a datatype that is spelled out.
/// The terms that Turtle has its own syntax for are not worth declaring `rdf:` for.
fn iris_to_shorten(term: Text<'_>) -> impl Iterator<Item = &str> {
    let has_own_syntax = [TYPE, FIRST, REST, NIL].contains(&term.0);
    let atoms = term.atoms().filter(move |_| !has_own_syntax);
    atoms.filter_map(|atom| match atom.literal() {
        Some((_, datatype)) if atom.0.ends_with('>') => Some(datatype),
        _ => atom.iri(),
    })
}

impl<'a> TurtleWriter<'a> {
    /// Counts the uses of the nodes, and picks the prefixes that some term needs, in order of need.
    fn new(store: &'a Store) -> TurtleWriter<'a> {
        let node_count = store.terms.len();
        let available = store.prefixes.joined(&Prefixes::default());
        let mut prefixes = Prefixes::default();
        let mut uses = vec![Uses::Never; node_count];
        let mut is_seen = vec![false; node_count];
        for triple @ [_, _, object] in store.edges.triples() {
            uses[object as usize] = match uses[object as usize] {
                Uses::Never => Uses::Once,
                Uses::Once | Uses::Shared => Uses::Shared,
            };
            for node in triple {
                if is_seen[node as usize] {
                    continue;
                }
                is_seen[node as usize] = true;
                let term = store.terms.text(node);
                if term.is_triple() {
                    // A blank node in a triple term can only be written by its label.
                    let blanks = term.atoms().filter(|atom| atom.is_blank());
                    for blank in blanks.filter_map(|blank| store.terms.find(blank.0)) {
                        uses[blank as usize] = Uses::Shared;
                    }
                }
                for iri in iris_to_shorten(term) {
                    if let Some((prefix, _)) = available.split(iri)
                        && let Some(namespace) = available.namespace(prefix)
                    {
                        prefixes.declare(prefix, namespace);
                    }
                }
            }
        }
        TurtleWriter {
            store,
            prefixes,
            uses,
            is_written: vec![false; node_count],
            text: String::new(),
        }
    }

    /// Whether a node can still be written where it is used, with no label.
    fn fits_in_place(&self, node: Node) -> bool {
        self.uses[node as usize] == Uses::Once
            && self.store.terms.text(node).is_blank()
            && !self.is_written[node as usize]
    }

    /// Writes an empty line, and then a subject with all of its triples.
    fn write_statement(&mut self, subject: Node, out: &mut dyn Write) -> Result<()> {
        let term = self.store.terms.text(subject);
        self.text.clear();
        self.text.push('\n');
        if term.is_blank() && self.uses[subject as usize] == Uses::Never {
            self.text += "[]";
        } else {
            self.text += &self.prefixes.short(term);
        }
        self.text.push(' ');
        self.push_properties(subject, 1);
        self.text += " .\n";
        Ok(out.write_all(self.text.as_bytes())?)
    }

    /// Adds a subject's predicates and objects. Those after the first are indented to `depth`.
    fn push_properties(&mut self, subject: Node, depth: usize) {
        self.is_written[subject as usize] = true;
        let terms = &self.store.terms;
        // `rdf:type` and `sh:path` say what a node is, so they come first. The sort is stable, and
        // keeps the objects of one predicate together.
        let comes_first = |predicate: Node| {
            let Text(iri) = terms.text(predicate);
            iri == TYPE || iri.ends_with("#path>")
        };
        let mut edges: Vec<(Node, Node)> = self.store.edges.outgoing(subject).collect();
        edges.sort_by_key(|&(predicate, _)| !comes_first(predicate));

        let mut previous = None;
        for (predicate, object) in edges {
            if previous == Some(predicate) {
                self.text += " ,";
                self.push_line_break(depth + 1);
                self.push_object(object, depth + 2);
                continue;
            }
            if previous.is_some() {
                self.text += " ;";
                self.push_line_break(depth);
            }
            self.push_predicate(predicate);
            self.push_object(object, depth + 1);
            previous = Some(predicate);
        }
    }

    fn push_line_break(&mut self, depth: usize) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", depth));
    }

    fn push_predicate(&mut self, predicate: Node) {
        let term = self.store.terms.text(predicate);
        if term.0 == TYPE {
            self.text.push('a');
        } else {
            self.text += &self.prefixes.short(term);
        }
        self.text.push(' ');
    }

    /// Adds an object or a list's member: as a term, as a list, or as a blank node in place.
    fn push_object(&mut self, node: Node, depth: usize) {
        let term = self.store.terms.text(node);
        if term.0 == NIL {
            self.text += "()";
        } else if !self.fits_in_place(node) || depth > MAX_DEPTH {
            // This use has a label, so the node's triples must not be written without one.
            self.uses[node as usize] = Uses::Shared;
            self.text += &self.prefixes.short(term);
        } else if let Some(cells) = self.list_cells(node) {
            self.push_list(&cells, depth);
        } else {
            self.text += "[ ";
            self.push_properties(node, depth);
            self.text += " ]";
        }
    }

    /// Adds a list. If it has several members, each that stands in place starts a line.
    fn push_list(&mut self, cells: &[ListCell], depth: usize) {
        for cell in cells {
            self.is_written[cell.node as usize] = true;
        }
        self.text.push('(');
        for cell in cells {
            if cells.len() > 1 && self.fits_in_place(cell.member) {
                self.push_line_break(depth);
                self.push_object(cell.member, depth + 1);
            } else {
                self.text.push(' ');
                self.push_object(cell.member, depth);
            }
        }
        self.text += " )";
    }

    /// The cells of the list that starts at `head`, if `( … )` would say all there is about them:
    /// each has one `rdf:first`, one `rdf:rest` and no other triple, and nothing else refers to it.
    /// The walk ends, because the cell at which it entered a cycle would be used twice.
    fn list_cells(&self, head: Node) -> Option<Vec<ListCell>> {
        let edges = &self.store.edges;
        let first = self.store.terms.find(FIRST)?;
        let rest = self.store.terms.find(REST)?;
        let nil = self.store.terms.find(NIL)?;
        let mut cells = Vec::new();
        let mut node = head;
        while node != nil {
            let &[member] = edges.objects(node, first) else {
                return None;
            };
            let &[next] = edges.objects(node, rest) else {
                return None;
            };
            if edges.outgoing(node).count() != 2 || !self.fits_in_place(node) {
                return None;
            }
            cells.push(ListCell { node, member });
            node = next;
        }
        Some(cells)
    }
}
