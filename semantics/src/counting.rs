//! A circuit's approximator with a linear-time `least`, for applying the theory to large circuits.
//!
//! Plain iteration reads the whole circuit once for each step of a derivation, which is quadratic
//! on a long chain. Forward chaining with a counter for each gate reads each wire at most twice. It
//! is the method of Dowling and Gallier for Horn clauses. It shares no reasoning with `solve`, so
//! that `verify` can use it to check the answers of that.

use crate::circuit::Circuit;
use crate::readers::Readers;
use crate::theory::{Approximator, AtomSet, Flipped, Order, Pair};
use crate::wire::Atom;

/// The approximator of a circuit in which each atom of the order `Greatest` stands for its
/// negation.
pub(crate) struct Counting<'a> {
    circuit: &'a Circuit,
    readers: Readers,
    flipped: AtomSet,
}

impl<'a> Counting<'a> {
    pub fn new(circuit: &'a Circuit, order: impl Fn(Atom) -> Order) -> Counting<'a> {
        let flipped = circuit.atoms().filter(|&a| order(a) == Order::Greatest);
        Counting {
            circuit,
            readers: Readers::new(circuit),
            flipped: flipped.map(Atom::index).collect(),
        }
    }

    /// Turns a pair of the circuit into one of this approximator, or back.
    pub fn flip(&self, pair: &Pair) -> Pair {
        pair.flipped(&self.flipped)
    }

    /// The value that an atom has in the circuit when nothing supports it.
    pub fn default_value(&self, atom: usize) -> bool {
        self.flipped.contains(atom)
    }

    /// Starts a derivation, which knows what follows from nothing. An atom takes the value of its
    /// definition only if `concludes(atom, value)`.
    pub fn derivation<F: Fn(usize, bool) -> bool>(&self, concludes: F) -> Derivation<'_, F> {
        let circuit = self.circuit;
        let thresholds = |v| {
            [
                circuit.dual_threshold(v) as u32,
                circuit.threshold(v) as u32,
            ]
        };
        let mut derivation = Derivation {
            circuit,
            readers: &self.readers,
            concludes,
            missing: (0..circuit.size()).map(thresholds).collect(),
            known: vec![[false; 2]; circuit.size()],
            pending: Vec::new(),
        };
        for vertex in 0..circuit.size() {
            for value in [false, true] {
                derivation.conclude(vertex, value);
            }
        }
        derivation.pass_on();
        derivation
    }
}

impl Approximator for Counting<'_> {
    fn all_atoms(&self) -> AtomSet {
        self.circuit.all_atoms()
    }

    fn lower(&self, x: &AtomSet, y: &AtomSet) -> AtomSet {
        let flipped = Flipped {
            inner: self.circuit,
            atoms: &self.flipped,
        };
        flipped.lower(x, y)
    }

    /// In terms of the circuit, the atoms outside `y` are given their default value, and only the
    /// opposite value is ever derived.
    fn least(&self, y: &AtomSet) -> AtomSet {
        let mut derivation = self.derivation(|atom, value| value != self.default_value(atom));
        let atoms = || self.circuit.atoms().map(Atom::index);
        for atom in atoms().filter(|&atom| !y.contains(atom)) {
            derivation.assume(atom, self.default_value(atom));
        }
        atoms()
            .filter(|&atom| derivation.knows(atom, !self.default_value(atom)))
            .collect()
    }
}

/// A growing set of facts of the form "this vertex is true" and "this vertex is false".
///
/// The two facts about a vertex are kept apart, and both may be known, since the pairs through
/// which `least` passes need not be consistent. Between calls, every known fact has been counted
/// once at each input that reads it, and all that may be concluded from the counts is known.
pub(crate) struct Derivation<'a, F> {
    circuit: &'a Circuit,
    readers: &'a Readers,
    concludes: F,
    /// For each vertex, how many more false inputs make it false, and how many true ones true.
    missing: Vec<[u32; 2]>,
    /// For each vertex, whether it is known to be false, and whether to be true.
    known: Vec<[bool; 2]>,
    /// The facts that are known, but not yet counted.
    pending: Vec<(usize, bool)>,
}

impl<F: Fn(usize, bool) -> bool> Derivation<'_, F> {
    /// Adds the fact that `atom` has `value`, and all that follows from it.
    pub fn assume(&mut self, atom: usize, value: bool) {
        self.learn(atom, value);
        self.pass_on();
    }

    /// Whether the known facts give `value` to the gate, or the definition, of `vertex`.
    pub fn supports(&self, vertex: usize, value: bool) -> bool {
        self.missing[vertex][usize::from(value)] == 0
    }

    /// What is known of the atoms, as a pair of the circuit.
    pub fn pair(&self) -> Pair {
        let atoms = || self.circuit.atoms().map(Atom::index);
        Pair {
            lower: atoms().filter(|&atom| self.knows(atom, true)).collect(),
            upper: atoms().filter(|&atom| !self.knows(atom, false)).collect(),
        }
    }

    fn knows(&self, vertex: usize, value: bool) -> bool {
        self.known[vertex][usize::from(value)]
    }

    fn learn(&mut self, vertex: usize, value: bool) {
        if !self.knows(vertex, value) {
            self.known[vertex][usize::from(value)] = true;
            self.pending.push((vertex, value));
        }
    }

    /// Learns that `vertex` has `value`, if its inputs say so and that may be concluded.
    fn conclude(&mut self, vertex: usize, value: bool) {
        if !self.supports(vertex, value) {
            return;
        }
        if !self.circuit.is_atom(vertex) || (self.concludes)(vertex, value) {
            self.learn(vertex, value);
        }
    }

    /// Counts the pending facts at their readers, until no new fact follows.
    fn pass_on(&mut self) {
        while let Some((vertex, value)) = self.pending.pop() {
            for reader in self.readers.of(vertex) {
                let input = value != reader.is_negated();
                let missing = &mut self.missing[reader.vertex()][usize::from(input)];
                *missing = missing.saturating_sub(1);
                self.conclude(reader.vertex(), input);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_circuits::{random_circuit, random_orders};

    #[test]
    fn counting_agrees_with_plain_iteration() {
        for seed in 0..5000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (circuit, _) = random_circuit(rng, 1 + seed as usize % 30);
            let orders = random_orders(rng, &circuit);
            let counting = Counting::new(&circuit, |atom| orders[atom.index()]);
            let plain = Flipped {
                inner: &circuit,
                atoms: &counting.flipped,
            };
            let y = circuit.all_atoms().iter().filter(|_| rng.bool()).collect();
            assert_eq!(counting.least(&y), plain.least(&y), "seed {seed}");
        }
    }
}
