//! Paths as relations.

use super::World;
use crate::syntax::*;

/// The successors of each node.
pub type Relation = [Nodes; STAR + 1];

pub fn image(relation: &Relation, from: Nodes) -> Nodes {
    members(from).fold(0, |all, node| all | relation[node])
}

pub fn preimage(relation: &Relation, to: Nodes) -> Nodes {
    set((0..=STAR).filter(|&node| relation[node] & to != 0))
}

impl World<'_> {
    pub fn objects(&self, subject: Node, predicate: Predicate) -> Nodes {
        let triples = self
            .graph
            .iter()
            .filter(|t| (t.0, t.1) == (subject, predicate));
        set(triples.map(|t| t.2))
    }

    pub fn reifiers(&self, triple: (Node, Predicate, Node)) -> Nodes {
        let triples = self
            .graph
            .iter()
            .filter(|t| t.1 == REIFIES && TRIPLE_TERMS.contains(&(t.2, triple)));
        set(triples.map(|t| t.0))
    }

    /// The members of a node, if it is a SHACL list.
    pub fn list(&self, mut cell: Node) -> Option<Vec<Node>> {
        let mut items = Vec::new();
        // More cells than there are nodes would be a cycle.
        while items.len() < STAR {
            let [first, rest] =
                [FIRST, REST].map(|p| Vec::from_iter(members(self.objects(cell, p))));
            match (cell == NIL, &first[..], &rest[..]) {
                (true, [], []) => return Some(items),
                (false, &[item], &[next]) => {
                    items.push(item);
                    cell = next;
                }
                _ => return None,
            }
        }
        None
    }

    pub fn relation(&self, path: &Path) -> Relation {
        let parts = match path {
            Path::Inverse(a) | Path::Star(a) | Path::Plus(a) | Path::Optional(a) => {
                [self.relation(a); 2]
            }
            Path::Then(a, b) | Path::Union(a, b) | Path::Meet(a, b) | Path::Minus(a, b) => {
                [self.relation(a), self.relation(b)]
            }
            _ => Default::default(),
        };
        let [a, b] = &parts;
        let closure =
            |start: Nodes| (0..STAR).fold(start, |reached, _| reached | image(a, reached));
        let starts = if let Path::Product(shape, _) = path {
            self.without_recursion(shape)
        } else {
            0
        };
        std::array::from_fn(|node| match *path {
            _ if self.domain >> node & 1 == 0 => 0,
            Path::Id => 1 << node,
            Path::Step(p) => self.objects(node, p),
            Path::Reifiers(p) => members(self.objects(node, p))
                .fold(0, |all, value| all | self.reifiers((node, p, value))),
            Path::SameValues(p) => {
                let values = self.objects(node, p);
                set((0..STAR).filter(|&other| {
                    other != node && values != 0 && self.objects(other, p) == values
                }))
            }
            Path::Inverse(_) => preimage(a, 1 << node),
            Path::Then(..) => image(b, a[node]),
            Path::Union(..) => a[node] | b[node],
            Path::Star(_) => closure(1 << node),
            Path::Plus(_) => closure(a[node]),
            Path::Optional(_) => a[node] | 1 << node,
            Path::Meet(..) => a[node] & b[node],
            Path::Minus(..) => a[node] & !b[node],
            Path::Pair(from, to) => Nodes::from(node == from) << to,
            Path::Product(_, to) => (starts >> node & 1) << to,
        })
    }
}
