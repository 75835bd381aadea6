//! Which odd cycle leaves a component without a model.

use super::solver::Solver;
use super::{Budget, Family, Stop};
use crate::{Circuit, SignedGraph};

/// The atoms of an odd cycle in the first strongly connected part that no model of the parts below it
/// extends to. Odd cycles that some model gets past are not blamed.
pub(super) fn odd_cycle(
    circuit: &Circuit,
    family: Family,
    budget: &Budget,
) -> Result<Vec<(usize, bool)>, Stop> {
    let edges = |vertex: usize| {
        circuit
            .inputs(vertex)
            .iter()
            .map(|w| (w.vertex(), w.is_negated()))
    };
    let graph = SignedGraph::new((0..circuit.size()).map(edges));
    let parts = graph.cyclic_components();
    let mut cycles: Vec<_> = parts
        .iter()
        .filter_map(|part| graph.odd_cycle(part[0]))
        .collect();
    let (mut low, mut high) = (0, cycles.len() - 1);
    while low < high {
        let middle = (low + high) / 2;
        let mut prefix = Circuit::new();
        for vertex in 0..circuit.size() {
            let kept = graph.component(vertex) <= graph.component(cycles[middle][0].0);
            let inputs = if kept { circuit.inputs(vertex) } else { &[] };
            prefix.push(
                circuit.threshold(vertex),
                inputs.iter().copied(),
                circuit.is_atom(vertex),
            );
        }
        if Solver::new(prefix, family, budget).solve(&[])? {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    let mut cycle = cycles.swap_remove(low);
    let first_atom = cycle
        .iter()
        .position(|&(vertex, _)| circuit.is_atom(vertex));
    cycle.rotate_left(first_atom.unwrap_or(0));
    let by_atom = cycle.chunk_by(|_, next| !circuit.is_atom(next.0));
    Ok(by_atom
        .map(|run| (run[0].0, run[run.len() - 1].1))
        .collect())
}
