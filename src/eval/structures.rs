//! Evaluates what looks at more than the ends of a path: reifiers, keys and the members of lists
//! (SHACL 1.2 Core, sections 7.8.5, 7.9.5 and 7.5.4).

use super::Evaluator;
use super::paths::Ends;
use crate::base::lists::sorted;
use crate::rdf::{Node, triple_term};
use crate::schema::{Path, PathId};
use rustc_hash::{FxHashMap, FxHashSet};

/// One of a node's triples, with the reifiers that it has.
pub struct Reification<'a> {
    /// The triple's object.
    pub value: Node,
    /// The triple as a term, if there is such a node.
    pub term: Option<Node>,
    pub reifiers: Ends<'a>,
}

/// The nodes that have the same ends along some paths as another node, in groups.
#[derive(Default)]
pub(super) struct KeyGroups {
    /// Each group has at least two members, which ascend.
    groups: Vec<Vec<Node>>,
    group_of: FxHashMap<Node, usize>,
}

impl Evaluator {
    /// Returns each of a node's triples with one predicate. `reifies` is the path `rdf:reifies`.
    pub fn reifications(
        &self,
        predicate: PathId,
        reifies: PathId,
        node: Node,
    ) -> Vec<Reification<'_>> {
        let logic = self.logic();
        let predicate_text = logic.text(
            logic
                .as_predicate(logic.stated_path(predicate))
                .expect("the readers take only a predicate"),
        );
        let of_value = |&value: &Node| {
            let text = triple_term([
                self.nodes.text(node),
                predicate_text,
                self.nodes.text(value),
            ]);
            let term = self.nodes.find(&text);
            let reifiers = term.map_or(Ends::NONE, |term| self.step(reifies, true, term));
            Reification {
                value,
                term,
                reifiers,
            }
        };
        self.ends(predicate, node).iter().map(of_value).collect()
    }

    /// Follows [`Path::Reifiers`], or its inverse, from a node.
    pub(super) fn reifier_step(
        &self,
        predicate: PathId,
        reifies: PathId,
        inverted: bool,
        node: Node,
    ) -> Ends<'_> {
        if !inverted {
            let triples = self.reifications(predicate, reifies, node);
            return triples
                .iter()
                .flat_map(|it| it.reifiers.iter().copied())
                .collect();
        }
        let wanted = self
            .logic()
            .as_predicate(self.logic().stated_path(predicate))
            .map(|it| self.nodes.of(it));
        let subject_of = |&term: &Node| {
            let [subject, own_predicate, object] = self
                .nodes
                .text(term)
                .triple()?
                .map(|part| self.nodes.find(part.0));
            let is_stated = own_predicate == wanted && self.ends(predicate, subject?).has(object?);
            subject.filter(|_| is_stated)
        };
        self.ends(reifies, node)
            .iter()
            .filter_map(subject_of)
            .collect()
    }

    /// Returns the ends of a [`Path::SameValues`] from a node, without copying them: where very
    /// many nodes share a value, one or two of the others usually settle the question.
    pub fn with_same_values(&self, path: PathId, node: Node) -> impl Iterator<Item = Node> + '_ {
        let keys = self.paths[path.0]
            .keys
            .get_or_init(|| Box::new(self.key_groups(path)));
        let group = keys.group_of.get(&node).map(|&group| &keys.groups[group]);
        group
            .into_iter()
            .flatten()
            .copied()
            .filter(move |&other| other != node)
    }

    fn key_groups(&self, path: PathId) -> KeyGroups {
        let Path::SameValues(parts) = &self.logic()[path] else {
            unreachable!("only this path has a key")
        };
        let mut by_key: FxHashMap<Vec<Vec<Node>>, Vec<Node>> = FxHashMap::default();
        for node in self.sources_or_all(path) {
            let key: Vec<Vec<Node>> = parts
                .iter()
                .map(|&part| self.ends(part, node).to_vec())
                .collect();
            if key.iter().any(|values| !values.is_empty()) {
                by_key.entry(key).or_default().push(node);
            }
        }
        let mut keys = KeyGroups::default();
        for group in by_key.into_values().filter(|group| group.len() > 1) {
            keys.group_of
                .extend(group.iter().map(|&node| (node, keys.groups.len())));
            keys.groups.push(group);
        }
        keys
    }

    /// Returns the members that two cells of the list at a node have, each once. It is `None` if
    /// the cells branch or form a cycle. The formula for this compares each cell with all later
    /// ones, which would take quadratic time.
    pub fn repeated_members(&self, first: PathId, rest: PathId, node: Node) -> Option<Vec<Node>> {
        let mut cells = FxHashSet::default();
        let mut members = FxHashSet::default();
        let mut repeated = Vec::new();
        let mut cell = node;
        while cells.insert(cell) {
            repeated.extend(
                self.ends(first, cell)
                    .iter()
                    .filter(|&&member| !members.insert(member)),
            );
            match self.ends(rest, cell)[..] {
                [] => return Some(sorted(repeated)),
                [next] => cell = next,
                _ => return None,
            }
        }
        None
    }
}
