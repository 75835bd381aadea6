//! Values for a circuit: an [`Interpretation`] of its atoms, and a [`Model`] of all its wires.
//!
//! The first is the theory's [`Pair`], addressed by [`Atom`]. The second is what the engines
//! return. It also holds the gates' values, so that reading any wire is one look-up.

use crate::circuit::Circuit;
use crate::theory::{Approximator, AtomSet, Pair, Truth};
use crate::wire::{Atom, Wire};

/// A pair (L, U) of atom sets with L ⊆ U: true in L, false outside U, unknown between.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interpretation(pub(crate) Pair);

impl Interpretation {
    /// (∅, all), the least precise interpretation.
    pub fn unknown(circuit: &Circuit) -> Interpretation {
        Interpretation(Pair::unknown(circuit.all_atoms()))
    }

    /// The interpretation that gives each atom the value `value(atom)`.
    pub fn new(circuit: &Circuit, mut value: impl FnMut(Atom) -> Truth) -> Interpretation {
        let mut pair = Pair::total(AtomSet::new());
        for atom in circuit.atoms() {
            let value = value(atom);
            if value == Truth::True {
                pair.lower.insert(atom.index());
            }
            if value != Truth::False {
                pair.upper.insert(atom.index());
            }
        }
        Interpretation(pair)
    }

    /// The value of one atom.
    pub fn value(&self, atom: Atom) -> Truth {
        self.0.value(atom.index())
    }

    /// Whether L = U.
    pub fn is_total(&self) -> bool {
        self.0.is_total()
    }

    /// The precision order: whether `self` decides all that `other` decides, in the same way.
    pub fn refines(&self, other: &Interpretation) -> bool {
        other.0.leq_precision(&self.0)
    }

    /// This interpretation as [`theory`](crate::theory) takes it, with each atom as its
    /// [`index`](Atom::index).
    pub fn as_pair(&self) -> &Pair {
        &self.0
    }
}

/// A value for every wire of a circuit.
#[derive(Clone, Debug)]
pub struct Model {
    /// The value of each vertex.
    pub(crate) values: Vec<Truth>,
    /// When each vertex was decided, or 0 if that was not recorded.
    pub(crate) stages: Vec<u32>,
}

impl Model {
    /// The model of `size` vertices that decides nothing.
    pub(crate) fn unknown(size: usize) -> Model {
        Model {
            values: vec![Truth::Unknown; size],
            stages: vec![0; size],
        }
    }

    /// The values that an interpretation gives to the atoms, and through them to the gates.
    pub fn of(circuit: &Circuit, interpretation: &Interpretation) -> Model {
        Model::of_pair(circuit, interpretation.as_pair())
    }

    /// The same as [`Model::of`], for a consistent pair.
    pub(crate) fn of_pair(circuit: &Circuit, pair: &Pair) -> Model {
        let mut model = Model::unknown(circuit.size());
        for atom in circuit.atoms() {
            model.values[atom.index()] = pair.value(atom.index());
        }
        model.with_gates(circuit)
    }

    /// The value of a wire.
    pub fn value(&self, wire: Wire) -> Truth {
        match wire.constant() {
            Some(value) => value.into(),
            None => self.values[wire.vertex()].negated_if(wire.is_negated()),
        }
    }

    /// When an atom was decided. Its value follows from atoms of earlier stages, or, in an
    /// unfounded set, of the same stage.
    ///
    /// Only the fixpoints of [`solve`](crate::solve) record stages. The stage is 0 for an atom that
    /// search decided, and throughout a model from [`Model::of`] or
    /// [`reference`](mod@crate::reference).
    pub fn stage(&self, atom: Atom) -> u32 {
        self.stages[atom.index()]
    }

    /// The total interpretation that gives each unknown atom the value `choice(atom)`, with its
    /// gates' values. Whether that is a model of anything is for the caller to know.
    #[must_use]
    pub fn completed(mut self, circuit: &Circuit, choice: impl Fn(Atom) -> bool) -> Model {
        for atom in circuit.atoms() {
            if self.values[atom.index()] == Truth::Unknown {
                self.values[atom.index()] = choice(atom).into();
            }
        }
        self.with_gates(circuit)
    }

    /// The same atoms' values, with every gate evaluated by Kleene's tables. Search leaves unknown
    /// the gates that nothing asks about.
    #[must_use]
    pub fn with_gates(mut self, circuit: &Circuit) -> Model {
        for (output, gate) in circuit.gates() {
            let inputs = gate.inputs.iter().map(|&wire| self.value(wire));
            self.values[output.vertex()] = Truth::at_least(gate.threshold, inputs);
        }
        self
    }

    /// The atoms' values as a lattice element.
    pub fn interpretation(&self, circuit: &Circuit) -> Interpretation {
        Interpretation::new(circuit, |atom| self.value(atom.holds()))
    }

    /// Gives each of `vertices` the value at the same place in `values`.
    pub(crate) fn overwrite(&mut self, vertices: &[u32], values: &[Truth]) {
        for (&vertex, &value) in vertices.iter().zip(values) {
            self.values[vertex as usize] = value;
        }
    }
}
