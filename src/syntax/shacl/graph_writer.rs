//! Triples in SHACL's vocabulary: blank nodes, lists and paths.

use super::paths::UNARY;
use crate::base::limits::with_growing_stack;
use crate::rdf::Builder;
use crate::rdf::vocab::{FIRST, NIL, REST, SH};
use crate::schema::{Logic, Path, PathId};

pub struct GraphWriter {
    pub out: Builder,
    blanks: usize,
}

impl GraphWriter {
    pub fn new(out: Builder) -> GraphWriter {
        GraphWriter { out, blanks: 0 }
    }

    pub fn add(&mut self, subject: &str, local: &str, object: &str) {
        self.out
            .add([subject, &["<", SH, local, ">"].concat(), object]);
    }

    /// No file's label has this form.
    pub fn blank(&mut self) -> String {
        self.blanks += 1;
        format!("_:x-{}", self.blanks)
    }

    pub fn list(&mut self, members: Vec<String>) -> String {
        members
            .into_iter()
            .rev()
            .fold(NIL.to_owned(), |rest, member| {
                let cell = self.blank();
                self.out.add([&cell, FIRST, &member]);
                self.out.add([&cell, REST, &rest]);
                cell
            })
    }

    /// `None`, with nothing written, for a path that SHACL does not have.
    pub fn path(&mut self, logic: &Logic, path: PathId) -> Option<String> {
        let before = self.out.triples.len();
        let node = self.path_node(logic, path);
        if node.is_none() {
            self.out.triples.truncate(before);
        }
        node
    }

    fn path_node(&mut self, logic: &Logic, id: PathId) -> Option<String> {
        if let Some(predicate) = logic.as_predicate(id) {
            return Some(logic.text(predicate).0.to_owned());
        }
        let parts = logic[id]
            .parts()
            .into_iter()
            .map(|part| with_growing_stack(|| self.path_node(logic, part)));
        let mut parts: Vec<String> = parts.collect::<Option<_>>()?;
        let (parameter, value) = match &logic[id] {
            Path::Sequence(_) => return Some(self.list(parts)),
            Path::Alternative(_) => ("alternativePath", self.list(parts)),
            path => (
                UNARY
                    .iter()
                    .find(|unary| {
                        path.parts()
                            .first()
                            .is_some_and(|&part| unary.1(part) == *path)
                    })?
                    .0,
                parts.pop()?,
            ),
        };
        let node = self.blank();
        self.add(&node, parameter, &value);
        Some(node)
    }
}
