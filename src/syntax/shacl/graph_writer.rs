//! Builds triples in SHACL's vocabulary: blank nodes, lists and paths.
//!
//! Shapes graphs are written with this, and so are the paths in a validation report. Terms go in
//! and come out as their text.

use super::paths::UNARY;
use crate::base::limits::with_growing_stack;
use crate::rdf::Builder;
use crate::rdf::vocab::{FIRST, NIL, REST, SH};
use crate::schema::{Logic, Path, PathId};

/// A growing graph, and the source of its new blank nodes.
pub struct GraphWriter {
    pub out: Builder,
    /// How many blank nodes have been made.
    blanks: usize,
}

impl GraphWriter {
    pub fn new(out: Builder) -> GraphWriter {
        GraphWriter { out, blanks: 0 }
    }

    /// Adds a triple whose predicate has this local name in SHACL's namespace.
    pub fn add(&mut self, subject: &str, local: &str, object: &str) {
        let predicate = ["<", SH, local, ">"].concat();
        self.out.add([subject, &predicate, object]);
    }

    /// A new blank node. No blank node that was read from a file has a label of this form.
    pub fn blank(&mut self) -> String {
        self.blanks += 1;
        format!("_:x-{}", self.blanks)
    }

    /// Writes an RDF list, and gives its head.
    pub fn list(&mut self, members: Vec<String>) -> String {
        let mut rest = NIL.to_owned();
        for member in members.iter().rev() {
            let cell = self.blank();
            self.out.add([&cell, FIRST, member]);
            self.out.add([&cell, REST, &rest]);
            rest = cell;
        }
        rest
    }

    /// Writes a path, and gives its node. For a path that SHACL does not have, this writes no triple
    /// and gives `None`.
    pub fn path(&mut self, logic: &Logic, path: PathId) -> Option<String> {
        let before = self.out.triples.len();
        let node = self.path_node(logic, path);
        if node.is_none() {
            self.out.triples.truncate(before);
        }
        node
    }

    /// Like `path`, but a failure may leave the triples of some parts behind.
    fn path_node(&mut self, logic: &Logic, id: PathId) -> Option<String> {
        if let Some(predicate) = logic.as_predicate(id) {
            return Some(logic.text(predicate).0.to_owned());
        }
        let mut parts = Vec::new();
        for part in logic[id].parts() {
            parts.push(with_growing_stack(|| self.path_node(logic, part))?);
        }
        let (local, value) = match &logic[id] {
            Path::Sequence(_) => return Some(self.list(parts)),
            Path::Alternative(_) => ("alternativePath", self.list(parts)),
            other => (unary_operator(other)?, parts.pop()?),
        };
        let node = self.blank();
        self.add(&node, local, &value);
        Some(node)
    }
}

/// The local name of the predicate that states a path, if it is one of SHACL's with one part.
fn unary_operator(path: &Path) -> Option<&'static str> {
    let part = *path.parts().first()?;
    let (local, _) = UNARY.into_iter().find(|(_, wrap)| wrap(part) == *path)?;
    Some(local)
}
