//! Which odd cycle leaves a component without a model.
//!
//! Take the strongly connected parts of the component, dependencies first. A part that has no cycle
//! with an odd number of negations extends any model of the parts before it. So the first prefix of
//! parts that has no model ends in a part with an odd cycle, and that cycle is blamed. Odd cycles
//! that some model gets past are not. A longer prefix has no model either, so bisection finds it.
//!
//! Only the graph is read here. The engine that asks says which prefixes have a model, and so every
//! engine blames the same cycle.

use crate::circuit::Circuit;
use crate::signed::SignedGraph;
use crate::wire::Atom;

/// An odd cycle at fault in `component`, which has no model, in the form of `Stop::NoModel`.
///
/// `members` are the vertices of the whole circuit that the component's vertices stand for. An
/// error of `has_model` is passed on.
pub(crate) fn odd_cycle<E>(
    component: &Circuit,
    members: &[u32],
    mut has_model: impl FnMut(Circuit) -> Result<bool, E>,
) -> Result<Vec<(Atom, bool)>, E> {
    let graph = SignedGraph::new((0..component.size()).map(|vertex| {
        let inputs = component.inputs(vertex).iter();
        inputs.map(|wire| (wire.vertex(), wire.is_negated()))
    }));
    let parts = graph.cyclic_components();
    let mut cycles: Vec<_> = parts
        .iter()
        .filter_map(|part| graph.odd_cycle(part[0]))
        .collect();

    // The prefixes that end before `low` have a model, and the one that ends at `high` has none.
    let mut low = 0;
    let mut high = cycles.len() - 1;
    while low < high {
        let middle = (low + high) / 2;
        let (vertex, _) = cycles[middle][0];
        if has_model(prefix(component, &graph, graph.component(vertex)))? {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    Ok(atoms_on(cycles.swap_remove(low), component, members))
}

/// The circuit up to the strongly connected part numbered `last`. Later vertices lose their inputs,
/// which makes them constants that rule out no model.
fn prefix(circuit: &Circuit, graph: &SignedGraph, last: usize) -> Circuit {
    let mut prefix = Circuit::new();
    for vertex in 0..circuit.size() {
        let is_kept = graph.component(vertex) <= last;
        let inputs = if is_kept { circuit.inputs(vertex) } else { &[] };
        prefix.push(
            circuit.threshold(vertex),
            inputs.iter().copied(),
            circuit.is_atom(vertex),
        );
    }
    prefix
}

/// Drops the gates from a cycle of vertices, and names its atoms as the whole circuit does.
fn atoms_on(
    mut cycle: Vec<(usize, bool)>,
    component: &Circuit,
    members: &[u32],
) -> Vec<(Atom, bool)> {
    let first_atom = cycle
        .iter()
        .position(|&(vertex, _)| component.is_atom(vertex));
    cycle.rotate_left(first_atom.unwrap_or(0));
    // A run is an atom and the gates after it. Only atoms are negated, so of its edges only the
    // last, which leads to the next atom, can be negative.
    let runs = cycle.chunk_by(|_, &(next, _)| !component.is_atom(next));
    let steps = runs.map(|run| {
        let (atom, _) = run[0];
        let (_, negative) = run[run.len() - 1];
        (Atom::at(members[atom] as usize), negative)
    });
    steps.collect()
}
