//! Property paths (SHACL, section 2.3.1).

use super::graph::{Fault, ill_formed};
use super::read::ShapeReader;
use super::vocabulary::misspelt_on;
use crate::base::error::fail;
use crate::base::limits::{NESTING, PATH_STEPS, with_growing_stack};
use crate::rdf::Node;
use crate::rdf::vocab::{FIRST, NIL};
use crate::schema::{Path, PathId};

type Wrap = fn(PathId) -> Path;

/// The paths with one part, by the predicate that states them.
pub(super) const UNARY: [(&str, Wrap); 4] = [
    ("inversePath", Path::Inverse),
    ("zeroOrMorePath", Path::ZeroOrMore),
    ("oneOrMorePath", Path::OneOrMore),
    ("zeroOrOnePath", Path::ZeroOrOne),
];

impl ShapeReader<'_> {
    pub fn path(&mut self, node: Node, depth: usize) -> Result<PathId, Fault> {
        let text = self.graph.text(node);
        if text.is_literal() || text.0 == NIL {
            return Err(self.graph.expected("a path", node));
        } else if text.is_iri() {
            return Ok(self.logic.predicate(text.0));
        } else if depth > NESTING {
            fail!(
                Limit,
                "the path is nested past the limit of {NESTING} levels"
            );
        } else if let Some(known) = self.paths.get(&node) {
            return known.ok_or_else(|| ill_formed("the path contains itself"));
        }
        self.paths.insert(node, None);
        let path = with_growing_stack(|| self.complex_path(node, depth + 1));
        self.paths.remove(&node);
        let path = self.logic.add_path(path?);
        if self.logic.of_path(path).steps > PATH_STEPS {
            fail!(
                Limit,
                "the path has more steps than the limit of {PATH_STEPS}"
            );
        }
        self.paths.insert(node, Some(path));
        Ok(path)
    }

    fn complex_path(&mut self, node: Node, depth: usize) -> Result<Path, Fault> {
        let graph = self.graph;
        let mut members = |list: Node| {
            let members = graph.list(list)?;
            if members.is_empty() {
                return Err(ill_formed("a list of paths is empty"));
            }
            members
                .into_iter()
                .map(|member| self.path(member, depth))
                .collect()
        };
        if !graph.objects(node, FIRST).is_empty() {
            return members(node).map(Path::Sequence);
        }
        let names = UNARY.iter().map(|unary| unary.0).chain(["alternativePath"]);
        let stated: Vec<(&str, Node)> = names
            .flat_map(|n| graph.values(node, n).iter().map(move |&v| (n, v)))
            .collect();
        let [(name, value)] = stated[..] else {
            return Err(ill_formed(format_args!(
                "a blank path must be a list, or have one sh:inversePath, sh:alternativePath or the like{}",
                misspelt_on(graph, node)
            )));
        };
        match UNARY.iter().find(|unary| unary.0 == name) {
            Some((_, wrap)) => self.path(value, depth).map(wrap),
            None => members(value).map(Path::Alternative),
        }
    }
}
