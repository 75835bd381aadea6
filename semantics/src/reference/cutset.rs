//! Which atoms the enumeration should choose values for first.
//!
//! Once some atom on every cycle has a value, Ψ_D gives all the others theirs. So backtracking that
//! begins with such a *cycle cutset* is exponential only in the size of that, and not in the many
//! atoms that merely name a sub-formula. The order of choices affects the time and the order of the
//! models, and never which models there are.
//!
//! The cutset is found greedily. An atom that reads itself has to be in it. Any other can be
//! bypassed, by letting its readers read what it reads, which keeps every cycle through it a cycle.

use crate::circuit::Circuit;
use crate::model::Model;
use crate::theory::{AtomSet, Truth};

/// A small set of atoms that meets every cycle among the vertices that `base` leaves unknown, in
/// ascending order.
pub(super) fn cycle_cutset(circuit: &Circuit, base: &Model) -> Vec<usize> {
    let mut graph = Dependencies::of_open_atoms(circuit, base);
    let mut cutset = Vec::new();
    while let Some(next) = graph.cheapest() {
        if graph.reads[next].contains(next) {
            cutset.push(graph.atoms[next]);
        } else {
            graph.bypass(next);
        }
        graph.remaining.remove(next);
    }
    cutset.sort_unstable();
    cutset
}

/// Which open atoms read which. The sets hold places in `atoms`.
struct Dependencies {
    atoms: Vec<usize>,
    /// What each atom reads, directly or through gates and atoms that were bypassed.
    reads: Vec<AtomSet>,
    /// The atoms that are neither in the cutset nor bypassed.
    remaining: AtomSet,
}

impl Dependencies {
    fn of_open_atoms(circuit: &Circuit, base: &Model) -> Dependencies {
        let is_open = |&vertex: &usize| base.values[vertex] == Truth::Unknown;
        let open_vertices = (0..circuit.size()).filter(is_open);
        let (atoms, gates): (Vec<usize>, Vec<usize>) =
            open_vertices.partition(|&vertex| circuit.is_atom(vertex));

        // For each vertex, the open atoms on which a wire from it depends.
        let mut below = vec![AtomSet::new(); circuit.size()];
        let read_by = |vertex: usize, below: &[AtomSet]| {
            let inputs = circuit.inputs(vertex).iter();
            inputs.fold(AtomSet::new(), |all, wire| all.union(&below[wire.vertex()]))
        };
        for (place, &atom) in atoms.iter().enumerate() {
            below[atom].insert(place);
        }
        for gate in gates {
            below[gate] = read_by(gate, &below);
        }
        Dependencies {
            reads: atoms.iter().map(|&atom| read_by(atom, &below)).collect(),
            remaining: (0..atoms.len()).collect(),
            atoms,
        }
    }

    /// The next atom to take out: one that reads itself, or else the one whose bypass adds the
    /// fewest edges.
    fn cheapest(&self) -> Option<usize> {
        let mut inputs = vec![0; self.atoms.len()];
        let mut readers = vec![0; self.atoms.len()];
        for reader in self.remaining.iter() {
            if self.reads[reader].contains(reader) {
                return Some(reader);
            }
            for input in self.reads[reader].intersection(&self.remaining).iter() {
                inputs[reader] += 1;
                readers[input] += 1;
            }
        }
        let new_edges = |&atom: &usize| inputs[atom] * readers[atom];
        self.remaining.iter().min_by_key(new_edges)
    }

    /// Lets every reader of `atom` read what `atom` reads.
    fn bypass(&mut self, atom: usize) {
        for reader in self.remaining.iter() {
            if self.reads[reader].contains(atom) {
                self.reads[reader] = self.reads[reader].union(&self.reads[atom]);
            }
        }
    }
}
