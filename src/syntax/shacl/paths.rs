//! Reads property paths (SHACL, section 2.3.1).
//!
//! A path in a shapes graph may share parts, and an ill-formed one may contain itself. Each blank
//! node is therefore read once, and is marked while it is being read.

use super::graph::{Fault, ill_formed};
use super::reader::ShapeReader;
use super::vocabulary::misspelt_on;
use crate::base::error::fail;
use crate::base::limits::{NESTING, PATH_STEPS, with_growing_stack};
use crate::rdf::Node;
use crate::rdf::vocab::{FIRST, NIL};
use crate::schema::{Path, PathId};

/// The constructor of a path that has one part.
type Wrap = fn(PathId) -> Path;

/// The paths with one part, by the local name of the predicate that states them.
pub(super) const UNARY: [(&str, Wrap); 4] = [
    ("inversePath", Path::Inverse),
    ("zeroOrMorePath", Path::ZeroOrMore),
    ("oneOrMorePath", Path::OneOrMore),
    ("zeroOrOnePath", Path::ZeroOrOne),
];

impl ShapeReader<'_> {
    /// The path that a node of the shapes graph states.
    pub fn path(&mut self, node: Node) -> Result<PathId, Fault> {
        self.path_at_depth(node, 0)
    }

    /// The path at a node that lies within `depth` others.
    fn path_at_depth(&mut self, node: Node, depth: usize) -> Result<PathId, Fault> {
        let text = self.graph.text(node);
        if !text.can_be_subject() || text.0 == NIL {
            return Err(self.graph.expected("a path", node));
        }
        if text.is_iri() {
            return Ok(self.logic.predicate(text.0));
        }
        if depth > NESTING {
            fail!(
                Limit,
                "the path is nested past the limit of {NESTING} levels"
            );
        }
        if let Some(known) = self.paths.get(&node) {
            return known.ok_or_else(|| ill_formed("the path contains itself"));
        }
        self.paths.insert(node, None);
        let path = with_growing_stack(|| self.blank_path(node, depth + 1));
        // The mark goes even after a fault. Otherwise a lenient reading that meets the node again
        // would say that it contains itself.
        self.paths.remove(&node);
        let path = self.logic.add_path(path?);
        // Through shared parts, a few triples can state a path of exponential length.
        if self.logic.of_path(path).steps > PATH_STEPS {
            fail!(
                Limit,
                "the path has more steps than the limit of {PATH_STEPS}"
            );
        }
        self.paths.insert(node, Some(path));
        Ok(path)
    }

    /// The path at a blank node, which is a list or has exactly one path operator.
    fn blank_path(&mut self, node: Node, depth: usize) -> Result<Path, Fault> {
        let graph = self.graph;
        if !graph.objects(node, FIRST).is_empty() {
            return self.path_list(node, depth).map(Path::Sequence);
        }
        let mut unary = Vec::new();
        for (local, wrap) in UNARY {
            unary.extend(graph.values(node, local).iter().map(|&part| (wrap, part)));
        }
        match (&unary[..], graph.values(node, "alternativePath")) {
            (&[(wrap, part)], []) => self.path_at_depth(part, depth).map(wrap),
            ([], &[options]) => self.path_list(options, depth).map(Path::Alternative),
            _ => Err(ill_formed(format_args!(
                "a blank path must be a list, or have one sh:inversePath, sh:alternativePath or the like{}",
                misspelt_on(graph, node)
            ))),
        }
    }

    /// The paths in a list, which must not be empty.
    fn path_list(&mut self, list: Node, depth: usize) -> Result<Vec<PathId>, Fault> {
        let members = self.graph.list(list)?;
        if members.is_empty() {
            return Err(ill_formed("a list of paths is empty"));
        }
        members
            .into_iter()
            .map(|member| self.path_at_depth(member, depth))
            .collect()
    }
}
