//! The unknown graph: which nodes it has, and which triples.
//!
//! The graph has a fixed number of *slots* for its nodes. A slot is unused, or holds a constant, or
//! holds some other term and is *anonymous*. The constants take the first slots, in ascending order. So
//! the solver never tries two ways of placing the same constants, and the number of triples to decide
//! does not grow with the constants.
//!
//! A constant that is in no slot is still a node, without triples. Each has a node of its own for
//! that, after the slots, as have the blank nodes of the schemas and ⋆.

use super::gates::{Bit, Gates};
use crate::schema::Const;
use crate::witness::logic::Scope;
use rustc_hash::FxHashMap;

/// A slot, or from [`Frame::size`] on a term outside the graph.
pub type Node = usize;

pub struct Frame {
    /// The number of slots.
    pub size: usize,
    /// The terms of the nodes after the slots. Those that a slot can hold come first.
    pub outside: Vec<Const>,
    /// The place of each of them.
    places: FxHashMap<Const, usize>,
    /// Ascending. One more predicate, after these, stands for all others.
    pub predicates: Vec<Const>,
    /// By predicate, subject and object.
    pub triples: Vec<Bit>,
    /// By node: a slot is used, or a term is in no slot.
    pub exists: Vec<Bit>,
    /// By slot.
    pub is_subject: Vec<Bit>,
    pub is_anonymous: Vec<Bit>,
    /// By slot, and by the place of a constant in `outside`.
    pub holds_constant: Vec<Vec<Bit>>,
    /// By node: it is the one that an example is about.
    pub is_focus: Vec<Bit>,
}

impl Frame {
    pub fn new(gates: &mut Gates, scope: &Scope, star: Const, size: usize) -> Frame {
        let triple_count = (scope.predicates.len() + 1) * size * size;
        let mut unknown = || {
            if gates.is_stopped() {
                Bit::FALSE
            } else {
                gates.rare_unknown()
            }
        };
        let outside = [&scope.constants[..], &scope.outsiders].concat();
        let mut frame = Frame {
            size,
            places: outside.iter().copied().zip(0..).collect(),
            outside,
            predicates: scope.predicates.clone(),
            triples: (0..triple_count).map(|_| unknown()).collect(),
            exists: Vec::new(),
            is_subject: Vec::new(),
            is_anonymous: Vec::new(),
            holds_constant: Vec::new(),
            is_focus: Vec::new(),
        };
        frame.add_slots(gates);
        frame.place_constants(gates, scope.constants.len());
        frame.exists.resize(frame.node_count(), Bit::TRUE);
        if scope.has_focus {
            frame.choose_focus(gates, star);
        }
        frame
    }

    fn add_slots(&mut self, gates: &mut Gates) {
        for slot in 0..self.size {
            let is_subject = gates.any(self.triples_from(slot, &[]));
            let is_object = gates.any(self.triples_to(slot, &[]));
            let is_used = gates.any([is_subject, is_object]);
            self.is_subject.push(is_subject);
            self.exists.push(is_used);
        }
    }

    /// Lets the first slots hold constants, in ascending order.
    fn place_constants(&mut self, gates: &mut Gates, count: usize) {
        // `among_first[k]` says that a slot holds one of the first k constants.
        let mut previous: Option<Vec<Bit>> = None;
        for slot in 0..self.size {
            let mut among_first = vec![Bit::FALSE];
            let mut holds = Vec::new();
            for k in 0..count {
                let with_this = gates.rare_unknown();
                gates.require([!among_first[k], with_this]);
                if let Some(previous) = &previous {
                    gates.require([!with_this, previous[k]]);
                }
                holds.push(gates.all([with_this, !among_first[k]]));
                among_first.push(with_this);
            }
            let (is_used, is_constant) = (self.exists[slot], among_first[count]);
            gates.require([!is_constant, is_used]);
            self.is_anonymous.push(gates.all([is_used, !is_constant]));
            self.holds_constant.push(holds);
            previous = Some(among_first);
        }
        for constant in 0..count {
            let is_placed = gates.any(self.holds_constant.iter().map(|holds| holds[constant]));
            self.exists.push(!is_placed);
        }
    }

    /// Makes exactly one node the focus. It may be any that exists, but for ⋆.
    fn choose_focus(&mut self, gates: &mut Gates, star: Const) {
        for node in 0..self.node_count() {
            let is_focus = gates.unknown();
            gates.require([!is_focus, self.exists[node]]);
            gates.require([!is_focus, !self.is(node, star)]);
            self.is_focus.push(is_focus);
        }
        gates.require(self.is_focus.clone());
        gates.require_at_most_one(&self.is_focus);
    }

    pub fn node_count(&self) -> usize {
        self.size + self.outside.len()
    }

    /// The term of a node that is not a slot.
    pub fn term_outside(&self, node: Node) -> Option<Const> {
        Some(self.outside[node.checked_sub(self.size)?])
    }

    /// Whether a node is a constant, given that the node exists.
    pub fn is(&self, node: Node, term: Const) -> Bit {
        match self.term_outside(node) {
            Some(own) => Bit::from(own == term),
            None => {
                let holds_it = self.holds_constant[node].get(self.places[&term]);
                holds_it.copied().unwrap_or(Bit::FALSE)
            }
        }
    }

    /// The nodes that may be a constant, each with whether it exists and is.
    pub fn nodes_of(&self, term: Const) -> Vec<(Node, Bit)> {
        let own = self.size + self.places[&term];
        let slots = (0..self.size).map(|slot| (slot, self.is(slot, term)));
        slots.chain([(own, self.exists[own])]).collect()
    }

    /// The number of a predicate, unless the graph has no use for it.
    pub fn predicate(&self, predicate: Const) -> Option<usize> {
        self.predicates.binary_search(&predicate).ok()
    }

    /// The unknown of a triple between two slots.
    pub fn triple(&self, subject: Node, predicate: usize, object: Node) -> Bit {
        self.triples[(predicate * self.size + subject) * self.size + object]
    }

    /// The subject, the predicate and the object of the unknown at a place in `triples`.
    pub fn parts(&self, place: usize) -> (Node, usize, Node) {
        let (row, object) = (place / self.size, place % self.size);
        (row % self.size, row / self.size, object)
    }

    /// The triples that start at a node and have none of these predicates, which ascend.
    pub fn triples_from(&self, node: Node, except: &[Const]) -> Vec<Bit> {
        self.triples_at(node, except, |predicate, other| {
            self.triple(node, predicate, other)
        })
    }

    /// The same for the triples that end there.
    pub fn triples_to(&self, node: Node, except: &[Const]) -> Vec<Bit> {
        self.triples_at(node, except, |predicate, other| {
            self.triple(other, predicate, node)
        })
    }

    fn triples_at(
        &self,
        node: Node,
        except: &[Const],
        triple: impl Fn(usize, Node) -> Bit,
    ) -> Vec<Bit> {
        if node >= self.size {
            return Vec::new();
        }
        let mut triples = Vec::new();
        for predicate in 0..=self.predicates.len() {
            let named = self.predicates.get(predicate);
            if named.is_none_or(|it| except.binary_search(it).is_err()) {
                triples.extend((0..self.size).map(|other| triple(predicate, other)));
            }
        }
        triples
    }
}
