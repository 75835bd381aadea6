//! What a fixpoint leaves open, cut into components that share no wire.
//!
//! A vertex is *open* if the base model leaves it unknown. Every model refines the base, so a
//! decided vertex acts as a constant, and open vertices that no chain of wires joins cannot affect
//! each other. The models of the circuit are therefore all the combinations of one model for each
//! component. The components are found by union-find.

use crate::circuit::Circuit;
use crate::model::Model;
use crate::theory::Truth;
use crate::wire::{Atom, Wire};
use std::sync::Arc;

/// The component of a vertex that is in none.
const NO_COMPONENT: u32 = u32::MAX;

/// The components of a circuit, numbered in the order of their first vertices.
#[derive(Debug)]
pub(crate) struct Components {
    /// The vertices of each component, ascending.
    pub members: Vec<Arc<[u32]>>,
    /// Where each vertex of the circuit is found.
    places: Vec<Place>,
}

/// A vertex's component, and its index among the members of that.
#[derive(Clone, Copy, Debug)]
struct Place {
    component: u32,
    index: u32,
}

impl Components {
    /// Covers the open atoms, the open `questions`, and the open gates that these read. Any other
    /// gate is left out, as it would join components that need not be solved together.
    pub fn new(circuit: &Circuit, base: &Model, questions: &[Wire]) -> Components {
        let is_open = |wire: &Wire| base.value(*wire) == Truth::Unknown;
        let atoms = circuit.atoms().map(Atom::holds);
        let roots = atoms.chain(questions.iter().copied());
        let mut reached = vec![false; circuit.size()];
        for root in roots.filter(is_open) {
            reached[root.vertex()] = true;
        }
        // Only an atom reads a gate that comes after it. So with the atoms first, and then the gates
        // from the last, each vertex has been reached by the time that its turn comes.
        let gates = (0..circuit.size())
            .rev()
            .filter(|&vertex| !circuit.is_atom(vertex));
        let mut sets = UnionFind::new(circuit.size());
        for vertex in circuit.atoms().map(Atom::index).chain(gates) {
            if !reached[vertex] {
                continue;
            }
            for input in circuit.inputs(vertex).iter().copied().filter(is_open) {
                sets.unite(vertex, input.vertex());
                reached[input.vertex()] = true;
            }
        }
        Components::number(sets, &reached)
    }

    /// Makes a component of each set whose vertices were reached.
    fn number(mut sets: UnionFind, reached: &[bool]) -> Components {
        let nowhere = Place {
            component: NO_COMPONENT,
            index: 0,
        };
        let mut places = vec![nowhere; reached.len()];
        let mut members: Vec<Vec<u32>> = Vec::new();
        for vertex in (0..reached.len()).filter(|&vertex| reached[vertex]) {
            // A root is the least vertex of its set, so it is met before the others.
            let root = sets.root(vertex);
            if root == vertex {
                places[root].component = members.len() as u32;
                members.push(Vec::new());
            }
            let component = places[root].component;
            let index = members[component as usize].len() as u32;
            places[vertex] = Place { component, index };
            members[component as usize].push(vertex as u32);
        }
        Components {
            members: members.into_iter().map(Arc::from).collect(),
            places,
        }
    }

    /// The component of an open wire, and the same wire in that component's own circuit.
    pub fn locate(&self, wire: Wire) -> Option<(usize, Wire)> {
        if wire.constant().is_some() {
            return None;
        }
        let place = self.places[wire.vertex()];
        if place.component == NO_COMPONENT {
            return None;
        }
        let local = Wire::new(place.index as usize, wire.is_negated());
        Some((place.component as usize, local))
    }

    /// One component as a circuit of its own, with what `base` decides folded in. Its vertex i is
    /// the component's i-th member.
    pub fn circuit(&self, component: usize, circuit: &Circuit, base: &Model) -> Circuit {
        let members = &self.members[component];
        let mut part = Circuit::with_capacity(members.len());
        for vertex in members.iter().map(|&vertex| vertex as usize) {
            let inputs = circuit.inputs(vertex);
            let true_inputs = inputs
                .iter()
                .filter(|&&wire| base.value(wire) == Truth::True);
            // The vertex is open, so it has fewer true inputs than its threshold.
            let needed = circuit.threshold(vertex) - true_inputs.count();
            let located = inputs.iter().filter_map(|&wire| self.locate(wire));
            part.push(
                needed,
                located.map(|(_, local)| local),
                circuit.is_atom(vertex),
            );
        }
        part
    }
}

/// Disjoint sets of vertices, each a tree whose root is its least vertex.
struct UnionFind {
    parent: Vec<u32>,
}

impl UnionFind {
    fn new(size: usize) -> UnionFind {
        UnionFind {
            parent: (0..size as u32).collect(),
        }
    }

    /// The root of the set of `vertex`. Halving the path on the way keeps the trees flat.
    fn root(&mut self, mut vertex: usize) -> usize {
        while self.parent[vertex] as usize != vertex {
            self.parent[vertex] = self.parent[self.parent[vertex] as usize];
            vertex = self.parent[vertex] as usize;
        }
        vertex
    }

    fn unite(&mut self, a: usize, b: usize) {
        let a = self.root(a);
        let b = self.root(b);
        self.parent[a.max(b)] = a.min(b) as u32;
    }
}
