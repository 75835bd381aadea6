//! Neighborhoods, by the table of Jakubowski's chapter 5 read in one model.

use super::paths::{image, preimage};
use super::shapes::{expansion, offenders};
use super::{Model, World};
use crate::syntax::*;
use std::collections::BTreeSet;

struct Tracer<'a> {
    world: &'a World<'a>,
    model: Model,
    followed: BTreeSet<(usize, bool, Node)>,
    triples: Graph,
}

impl World<'_> {
    /// The union of the neighborhoods of a shape at some nodes.
    pub fn neighborhood(&self, shape: &Shape, nodes: Nodes, model: Model) -> Graph {
        let mut tracer = Tracer {
            world: self,
            model,
            followed: BTreeSet::new(),
            triples: Graph::new(),
        };
        tracer.trace(shape, false, nodes);
        tracer.triples
    }

    pub fn fragment(&self, model: Model) -> Graph {
        let both =
            |(selector, shape): &(Shape, Shape)| Shape::And(vec![selector.clone(), shape.clone()]);
        self.neighborhood(
            &Shape::Or(self.schema.targets.iter().map(both).collect()),
            self.domain,
            model,
        )
    }
}

impl Tracer<'_> {
    fn true_at(&self, shape: &Shape, negated: bool) -> Nodes {
        let signed = if negated {
            &Shape::Not(shape.clone().into())
        } else {
            shape
        };
        self.world.true_at(signed, self.model)
    }

    fn trace(&mut self, shape: &Shape, negated: bool, nodes: Nodes) {
        let (world, nodes) = (self.world, nodes & self.true_at(shape, negated));
        match shape {
            _ if nodes == 0 => {}
            Shape::Ref(index) => {
                let new =
                    set(members(nodes)
                        .filter(|&node| self.followed.insert((*index, negated, node))));
                self.trace(&world.schema.definitions[*index].body, negated, new);
            }
            Shape::Not(part) => self.trace(part, !negated, nodes),
            Shape::And(parts) | Shape::Or(parts) => parts
                .iter()
                .for_each(|part| self.trace(part, negated, nodes)),
            Shape::Xone(parts) => self.trace(&expansion(parts), negated, nodes),
            // ¬≥n is ≤n−1, ¬≤n is ≥n+1, and ¬∀E.ψ is ≥1 E.¬ψ.
            Shape::Class(class) => {
                self.follow(&Path::to_classes(), &Shape::Is(*class), negated, nodes)
            }
            Shape::AtLeast(_, path, part) | Shape::All(path, part) | Shape::Should(path, part) => {
                self.follow(path, part, negated, nodes);
            }
            Shape::AtMost(_, path, part) => self.follow(path, part, !negated, nodes),
            Shape::Compare(Comparison::Equal, left, right) if !negated => {
                self.walks(left, nodes, world.domain);
                self.walks(right, nodes, world.domain);
            }
            Shape::Compare(comparison, left, right) if negated => {
                for node in members(nodes) {
                    let ends = offenders(
                        *comparison,
                        world.relation(left)[node],
                        world.relation(right)[node],
                    );
                    self.walks(left, 1 << node, ends.0);
                    self.walks(right, 1 << node, ends.1);
                }
            }
            Shape::UniqueLang(path) if negated => self.walks(path, nodes, set(ENGLISH)),
            Shape::Closed(allowed) if negated => {
                self.triples.extend(
                    world
                        .graph
                        .iter()
                        .filter(|t| nodes >> t.0 & 1 == 1 && !allowed.contains(&t.1)),
                );
            }
            _ => {}
        }
    }

    fn follow(&mut self, path: &Path, part: &Shape, negated: bool, nodes: Nodes) {
        let ends = image(&self.world.relation(path), nodes) & self.true_at(part, negated);
        self.walks(path, nodes, ends);
        self.trace(part, negated, ends);
    }

    /// Adds the triples on the walks that match the path, begin in `from` and end in `to`.
    fn walks(&mut self, path: &Path, from: Nodes, to: Nodes) {
        let world = self.world;
        match path {
            Path::Id => {}
            Path::Step(p) => {
                let is_on_walk =
                    |t: &&(Node, Predicate, Node)| t.1 == *p && from >> t.0 & to >> t.2 & 1 == 1;
                self.triples.extend(world.graph.iter().filter(is_on_walk));
            }
            Path::Inverse(inner) => self.walks(inner, to, from),
            Path::Optional(inner) => self.walks(inner, from, to),
            Path::Union(a, b) => [a, b]
                .into_iter()
                .for_each(|option| self.walks(option, from, to)),
            Path::Then(a, b) => {
                let between = image(&world.relation(a), from) & preimage(&world.relation(b), to);
                self.walks(a, from, between);
                self.walks(b, between, to);
            }
            Path::Star(inner) | Path::Plus(inner) => {
                let closure = world.relation(&Path::Star(inner.clone()));
                self.walks(inner, image(&closure, from), preimage(&closure, to));
            }
            _ => panic!("{path:?} has no neighborhood"),
        }
    }
}
