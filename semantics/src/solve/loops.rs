//! The stability check: which true vertices of a supported model only support each other.
//!
//! A supported model is stable exactly when it is the least model of its reduct, in which every
//! negated input is a constant. Otherwise some true vertices cannot be derived. Among those, take
//! the strongly connected components of the positive wires. One that reads no other has too little
//! support from outside itself, so it is an unfounded set: a *loop*, in the sense of Lin and Zhao.
//!
//! The other components are supported only by those loops. They are returned as well, the first time
//! that they are met. Otherwise a chain of loops could take one candidate for each link.

use crate::circuit::Circuit;
use crate::readers::Readers;
use crate::signed::SignedGraph;
use crate::wire::Wire;

/// Vertices that hold in a candidate model and cannot be derived there. In a stable model, none of
/// `members` holds unless one of `outside` does.
pub(super) struct Loop {
    pub members: Vec<usize>,
    pub outside: Vec<Wire>,
}

/// Checks the supported models of one circuit for stability.
pub(super) struct StabilityCheck {
    readers: Readers,
    /// Whether each vertex has been a member of a loop that was returned.
    was_returned: Vec<bool>,
}

impl StabilityCheck {
    /// `None` for a circuit without positive cycles, whose supported models are all stable.
    pub fn new(circuit: &Circuit) -> Option<StabilityCheck> {
        let graph = positive_graph(circuit, |_| true);
        let has_cycle = (0..circuit.size()).any(|vertex| graph.is_on_cycle(vertex));
        has_cycle.then(|| StabilityCheck {
            readers: Readers::new(circuit),
            was_returned: vec![false; circuit.size()],
        })
    }

    /// The underived loops of the supported model `holds`. There are none exactly when it is stable,
    /// and otherwise at least one has no outside wire that holds.
    pub fn unfounded_loops(
        &mut self,
        circuit: &Circuit,
        holds: impl Fn(Wire) -> bool,
    ) -> Vec<Loop> {
        let underived = self.underived(circuit, &holds);
        if !underived.contains(&true) {
            return Vec::new();
        }
        let graph = positive_graph(circuit, |vertex| underived[vertex]);
        let mut loops = Vec::new();
        for members in graph.cyclic_components() {
            let found = as_loop(circuit, &graph, members, &holds);
            let is_new = found
                .members
                .iter()
                .any(|&member| !self.was_returned[member]);
            if is_new || !found.outside.iter().any(|&wire| holds(wire)) {
                for &member in &found.members {
                    self.was_returned[member] = true;
                }
                loops.push(found);
            }
        }
        loops
    }

    /// For each vertex, whether it is true in the model but not in the least model of the reduct.
    fn underived(&self, circuit: &Circuit, holds: &impl Fn(Wire) -> bool) -> Vec<bool> {
        let threshold_in_reduct = |vertex: usize| {
            let inputs = circuit.inputs(vertex).iter();
            let given = inputs.filter(|&&wire| wire.is_negated() && holds(wire));
            circuit.threshold(vertex).saturating_sub(given.count())
        };
        let mut needed: Vec<usize> = (0..circuit.size()).map(threshold_in_reduct).collect();
        let mut derived: Vec<usize> = (0..circuit.size()).filter(|&v| needed[v] == 0).collect();
        while let Some(vertex) = derived.pop() {
            for gate in self.readers.positive(vertex) {
                if needed[gate] == 1 {
                    derived.push(gate);
                }
                needed[gate] = needed[gate].saturating_sub(1);
            }
        }
        (0..circuit.size())
            .map(|vertex| needed[vertex] > 0 && holds(Wire::new(vertex, false)))
            .collect()
    }
}

/// A strongly connected component of `graph` as a loop.
///
/// In a stable model, the member that is derived first has enough true inputs from outside. If it
/// has too few in the candidate, then one of those is false in the candidate.
fn as_loop(
    circuit: &Circuit,
    graph: &SignedGraph,
    members: Vec<usize>,
    holds: &impl Fn(Wire) -> bool,
) -> Loop {
    let component = graph.component(members[0]);
    let is_external =
        |wire: &Wire| wire.is_negated() || graph.component(wire.vertex()) != component;
    let external_inputs = |vertex: usize| {
        let inputs = circuit.inputs(vertex).iter().copied();
        inputs.filter(is_external)
    };
    // An input that cannot hold without the loop is no outside support. Leaving it out makes the
    // clause stronger.
    let can_hold_alone = |wire: &Wire| {
        let input = wire.vertex();
        wire.is_negated() || external_inputs(input).count() >= circuit.threshold(input)
    };
    let mut outside = Vec::new();
    for &member in &members {
        let support = external_inputs(member).filter(|&wire| holds(wire));
        let is_supported = support.count() >= circuit.threshold(member);
        let wanted = external_inputs(member).filter(|&wire| is_supported || !holds(wire));
        outside.extend(wanted.filter(can_hold_alone));
    }
    Loop { members, outside }
}

/// The graph with an edge from each vertex that `keep` accepts to each of its positive inputs.
fn positive_graph(circuit: &Circuit, keep: impl Fn(usize) -> bool) -> SignedGraph {
    SignedGraph::new((0..circuit.size()).map(|vertex| {
        let inputs = if keep(vertex) {
            circuit.inputs(vertex)
        } else {
            &[]
        };
        let positive = inputs.iter().filter(|wire| !wire.is_negated());
        positive.map(|wire| (wire.vertex(), false))
    }))
}
