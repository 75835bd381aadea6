//! The stability check: which true vertices of a supported model only support each other.

use crate::propagation::Readers;
use crate::{Circuit, SignedGraph, Wire};

/// An unfounded set. None of `members` can hold unless one of `outside` does.
pub(super) struct Loop {
    pub members: Vec<usize>,
    pub outside: Vec<Wire>,
}

pub(super) struct Loops(Readers);

impl Loops {
    /// `None` for a circuit without positive cycles, whose supported models are all stable.
    pub fn new(circuit: &Circuit) -> Option<Loops> {
        let graph = positive_graph(circuit, |_| true);
        let cyclic = (0..circuit.size()).any(|vertex| graph.is_on_cycle(vertex));
        cyclic.then(|| Loops(Readers::new(circuit)))
    }

    /// Empty exactly when the model is stable.
    pub fn unfounded(&self, circuit: &Circuit, holds: impl Fn(Wire) -> bool) -> Vec<Loop> {
        let underived = self.underived(circuit, &holds);
        if !underived.contains(&true) {
            return Vec::new();
        }
        let graph = positive_graph(circuit, |vertex| underived[vertex]);
        let loops = graph.cyclic_components().into_iter().filter_map(|members| {
            let component = graph.component(members[0]);
            let external = |w: &&Wire| w.is_negated() || graph.component(w.vertex()) != component;
            let support = |gate: usize| circuit.inputs(gate).iter().filter(external);
            let short = |gate: usize, count: usize| count < circuit.threshold(gate);
            if !members
                .iter()
                .all(|&g| short(g, support(g).filter(|&&w| holds(w)).count()))
            {
                return None;
            }
            // An input that cannot hold without the loop is no outside support.
            let useful =
                |w: &Wire| w.is_negated() || !short(w.vertex(), support(w.vertex()).count());
            let inputs = members.iter().flat_map(|&gate| support(gate)).copied();
            let outside = inputs.filter(|&w| !holds(w)).filter(useful).collect();
            Some(Loop { members, outside })
        });
        loops.collect()
    }

    /// The model without the least model of its reduct.
    fn underived(&self, circuit: &Circuit, holds: &impl Fn(Wire) -> bool) -> Vec<bool> {
        let given = |v: usize| {
            circuit
                .inputs(v)
                .iter()
                .filter(|&&w| w.is_negated() && holds(w))
                .count()
        };
        let mut needed: Vec<usize> = (0..circuit.size())
            .map(|v| circuit.threshold(v).saturating_sub(given(v)))
            .collect();
        let mut derived: Vec<usize> = (0..circuit.size()).filter(|&v| needed[v] == 0).collect();
        while let Some(vertex) = derived.pop() {
            for gate in self.0.positive(vertex) {
                if needed[gate] == 1 {
                    derived.push(gate);
                }
                needed[gate] = needed[gate].saturating_sub(1);
            }
        }
        (0..circuit.size())
            .map(|v| needed[v] > 0 && holds(Wire::new(v, false)))
            .collect()
    }
}

fn positive_graph(circuit: &Circuit, keep: impl Fn(usize) -> bool + Copy) -> SignedGraph {
    SignedGraph::new((0..circuit.size()).map(|vertex| {
        let inputs = circuit.inputs(vertex).iter();
        inputs
            .filter(move |w| !w.is_negated() && keep(vertex))
            .map(|w| (w.vertex(), false))
    }))
}
