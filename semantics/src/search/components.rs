//! What a fixpoint leaves open, cut into parts that share no wire.

use crate::{Circuit, Model, Truth, Wire};
use std::sync::Arc;

const CLOSED: u32 = u32::MAX;

#[derive(Debug)]
pub(super) struct Components {
    /// The vertices of each component, ascending.
    pub members: Vec<Arc<[u32]>>,
    /// For each open vertex, its component and its place there.
    places: Vec<(u32, u32)>,
}

impl Components {
    /// Covers the open atoms, the open `questions`, and the open gates that these read.
    pub fn new(circuit: &Circuit, base: &Model, questions: &[Wire]) -> Components {
        let open = |wire: &Wire| base.value(*wire) == Truth::Unknown;
        let roots = circuit
            .atoms()
            .map(|atom| atom.holds())
            .chain(questions.iter().copied());
        let mut stack: Vec<usize> = roots.filter(open).map(Wire::vertex).collect();
        let mut parent: Vec<u32> = (0..circuit.size() as u32).collect();
        let mut reached = vec![false; circuit.size()];
        while let Some(vertex) = stack.pop() {
            if !std::mem::replace(&mut reached[vertex], true) {
                for input in circuit
                    .inputs(vertex)
                    .iter()
                    .copied()
                    .filter(open)
                    .map(Wire::vertex)
                {
                    let (a, b) = (find(&mut parent, vertex), find(&mut parent, input));
                    parent[a.max(b)] = a.min(b) as u32;
                    stack.push(input);
                }
            }
        }
        let mut places = vec![(CLOSED, 0); circuit.size()];
        let mut members: Vec<Vec<u32>> = Vec::new();
        for vertex in (0..circuit.size()).filter(|&v| reached[v]) {
            let root = find(&mut parent, vertex);
            if root == vertex {
                places[root].0 = members.len() as u32;
                members.push(Vec::new());
            }
            let component = places[root].0;
            places[vertex] = (component, members[component as usize].len() as u32);
            members[component as usize].push(vertex as u32);
        }
        Components {
            members: members.into_iter().map(Arc::from).collect(),
            places,
        }
    }

    /// The component of an open wire, and the same wire in that component's own circuit.
    pub fn locate(&self, wire: Wire) -> Option<(usize, Wire)> {
        let (component, place) = if wire.constant().is_some() {
            (CLOSED, 0)
        } else {
            self.places[wire.vertex()]
        };
        (component != CLOSED).then(|| {
            (
                component as usize,
                Wire::new(place as usize, wire.is_negated()),
            )
        })
    }

    /// One component as a circuit of its own, with what `base` decides folded in.
    pub fn circuit(&self, component: usize, circuit: &Circuit, base: &Model) -> Circuit {
        let mut part = Circuit::with_capacity(self.members[component].len());
        for vertex in self.members[component].iter().map(|&v| v as usize) {
            let inputs = circuit.inputs(vertex).iter();
            let certain = inputs
                .clone()
                .filter(|&&wire| base.value(wire) == Truth::True)
                .count();
            let open = inputs.filter_map(|&wire| Some(self.locate(wire)?.1));
            part.push(
                circuit.threshold(vertex) - certain,
                open,
                circuit.is_atom(vertex),
            );
        }
        part
    }
}

fn find(parent: &mut [u32], mut vertex: usize) -> usize {
    while parent[vertex] as usize != vertex {
        parent[vertex] = parent[parent[vertex] as usize];
        vertex = parent[vertex] as usize;
    }
    vertex
}
