//! Turtle as people write it: a blank node that is used once stands in place, and lists are lists.
//! oxttl's serializer streams, and so can do neither.

use crate::base::error::Result;
use crate::rdf::vocab::{FIRST, NIL, REST, TYPE};
use crate::rdf::{Graph, Node, Prefixes, Store};
use std::io::Write;

/// Deeper blank nodes get labels, so that indentation and the stack stay small.
const DEEPEST: usize = 24;

struct Writer<'a> {
    store: &'a Store,
    prefixes: Prefixes,
    /// By node: how often it is an object, up to 2.
    uses: Vec<u8>,
    written: Vec<bool>,
    text: String,
}

pub(super) fn write(graph: &Graph, out: &mut dyn Write) -> Result<()> {
    let store = &*graph.0;
    let size = store.terms.len();
    let mut uses = vec![0u8; size];
    let (mut used, all) = (
        Prefixes::default(),
        store.prefixes.joined(&Prefixes::default()),
    );
    let mut is_seen = vec![false; size];
    for triple in store.edges.triples() {
        uses[triple[2] as usize] = 2.min(uses[triple[2] as usize] + 1);
        for node in triple
            .into_iter()
            .filter(|&node| !std::mem::replace(&mut is_seen[node as usize], true))
        {
            let text = store.terms.text(node);
            let iri = text.iri().or(text
                .literal()
                .filter(|_| text.0.ends_with('>'))
                .map(|literal| literal.1));
            let prefix = iri
                .filter(|_| ![TYPE, FIRST, REST, NIL].contains(&text.0))
                .and_then(|iri| all.split(iri));
            prefix.into_iter().for_each(|(prefix, _)| {
                used.declare(prefix, all.namespace(prefix).unwrap_or_default())
            });
        }
    }
    used.iter()
        .try_for_each(|(prefix, namespace)| writeln!(out, "@prefix {prefix}: <{namespace}> ."))?;
    let mut writer = Writer {
        store,
        prefixes: used,
        uses,
        written: vec![false; size],
        text: String::new(),
    };
    // The second pass takes the blank nodes that are too deep or on a cycle.
    for leftovers in [false, true] {
        for subject in (0..size as Node).filter(|&node| !store.edges.row(node).0.is_empty()) {
            if !writer.written[subject as usize] && (leftovers || !writer.fits_in_place(subject)) {
                writer.statement(subject);
                out.write_all(writer.text.as_bytes())?;
            }
        }
    }
    Ok(())
}

impl Writer<'_> {
    fn fits_in_place(&self, node: Node) -> bool {
        self.uses[node as usize] == 1
            && self.store.terms.text(node).is_blank()
            && !self.written[node as usize]
    }

    fn statement(&mut self, subject: Node) {
        let text = self.store.terms.text(subject);
        self.text = format!(
            "\n{} ",
            if text.is_blank() && self.uses[subject as usize] == 0 {
                "[]".into()
            } else {
                self.prefixes.short(text)
            }
        );
        self.properties(subject, 1);
        self.text += " .\n";
    }

    fn properties(&mut self, subject: Node, depth: usize) {
        self.written[subject as usize] = true;
        let store = self.store;
        let mut edges: Vec<(Node, Node)> = store.edges.outgoing(subject).collect();
        edges.sort_by_key(|&(predicate, _)| {
            !(store.terms.text(predicate).0 == TYPE
                || store.terms.text(predicate).0.ends_with("#path>"))
        });
        for (index, &(predicate, object)) in edges.iter().enumerate() {
            let is_same = index > 0 && edges[index - 1].0 == predicate;
            if index > 0 {
                self.text += if is_same { " ,\n  " } else { " ;\n" };
                self.text += &"  ".repeat(depth);
            }
            if !is_same {
                let text = store.terms.text(predicate);
                self.text += &if text.0 == TYPE {
                    "a".into()
                } else {
                    self.prefixes.short(text)
                };
                self.text.push(' ');
            }
            self.object(object, depth + 1 + usize::from(is_same));
        }
    }

    fn object(&mut self, node: Node, depth: usize) {
        let text = self.store.terms.text(node);
        if text.0 == NIL {
            self.text += "()";
        } else if !self.fits_in_place(node) || depth > DEEPEST {
            // Its one use has its label now, so it must not be written in place.
            self.uses[node as usize] = 2;
            self.text += &self.prefixes.short(text);
        } else if let Some(cells) = self.list(node) {
            cells
                .iter()
                .for_each(|&(cell, _)| self.written[cell as usize] = true);
            self.text.push('(');
            for &(_, member) in &cells {
                let is_block = cells.len() > 1 && self.fits_in_place(member);
                self.text += &if is_block {
                    format!("\n{}", "  ".repeat(depth))
                } else {
                    " ".into()
                };
                self.object(member, depth + usize::from(is_block));
            }
            self.text += " )";
        } else {
            self.text += "[ ";
            self.properties(node, depth);
            self.text += " ]";
        }
    }

    /// The cells and members of a list that nothing else refers to.
    fn list(&self, mut cell: Node) -> Option<Vec<(Node, Node)>> {
        let (edges, mut cells) = (&self.store.edges, Vec::new());
        let [first, rest, nil] = [FIRST, REST, NIL].map(|term| self.store.terms.find(term));
        while Some(cell) != nil {
            let (&[member], &[next]) = (edges.objects(cell, first?), edges.objects(cell, rest?))
            else {
                return None;
            };
            (edges.row(cell).0.len() == 2 && self.fits_in_place(cell)).then_some(())?;
            cells.push((cell, member));
            cell = next;
        }
        Some(cells)
    }
}
