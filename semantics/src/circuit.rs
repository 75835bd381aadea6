//! Ground definitions in negation normal form, where every connective is "at least k of these".
//!
//! A conjunction of n inputs has k = n, a disjunction has k = 1, and "at most m" is at least n − m
//! of the negations. So one kind of gate serves for every formula. This file builds circuits, reads
//! them back, and gives them their meaning as an [`Approximator`].

use crate::theory::{Approximator, AtomSet};
use crate::wire::{Atom, MAX_VERTICES, Wire};

/// The most inputs that all gates can have together. Offsets into them are 32-bit numbers, and so
/// is a threshold, which can be one more than its gate's number of inputs.
const MAX_WIRES: usize = u32::MAX as usize - 1;

/// How far a circuit can safely grow past [`Circuit::MAX_SIZE`], in vertices and in wires.
const SIZE_MARGIN: usize = 70_000_000;

// Mixed truth orders and partial models are solved on a circuit of twice the size.
const _: () = assert!(2 * (Circuit::MAX_SIZE + SIZE_MARGIN) <= MAX_VERTICES);
const _: () = assert!(2 * (Circuit::MAX_SIZE + SIZE_MARGIN) <= MAX_WIRES);

/// A set D of ground definitions.
///
/// Declare atoms, build gates over them, then define each atom. A gate can only use wires that
/// exist already, so every cycle passes through an atom. Atoms and gates are both *vertices*: an
/// atom is a gate with a name.
///
/// [`definition`](Circuit::definition), [`source`](Circuit::source) and [`gates`](Circuit::gates)
/// read a circuit back.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Circuit {
    /// The gate of each vertex. An atom's gate is its definition.
    gates: Vec<StoredGate>,
    /// The inputs of all gates, one gate after another. None is a constant.
    wires: Vec<Wire>,
    /// Whether each vertex is an atom.
    named: Vec<bool>,
}

/// A gate whose inputs are a range of [`Circuit::wires`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct StoredGate {
    start: u32,
    len: u32,
    /// At most `len + 1`, which already means that the gate never holds.
    threshold: u32,
}

/// "At least `threshold` of `inputs`", as it is read back from a [`Circuit`].
///
/// Constants have been folded away, so no input is one. An atom that is defined as ⊤ has no inputs
/// and the threshold 0, and one that is defined as ⊥ has no inputs and the threshold 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Gate<'a> {
    /// How many inputs have to hold.
    pub threshold: usize,
    /// The inputs. A wire that is listed twice counts twice.
    pub inputs: &'a [Wire],
}

/// What a wire carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Source<'a> {
    /// ⊤ or ⊥.
    Constant(bool),
    /// An atom or its negation.
    Atom {
        /// The atom that is read.
        atom: Atom,
        /// Whether the wire is [`Atom::fails`] and not [`Atom::holds`].
        negated: bool,
    },
    /// The output of a gate.
    Gate(Gate<'a>),
}

impl Circuit {
    /// The number of vertices, or of wires, at which a circuit [is full](Circuit::is_full).
    pub const MAX_SIZE: usize = 1_000_000_000;

    /// A circuit with no atoms.
    pub fn new() -> Circuit {
        Circuit::default()
    }

    /// A new atom, which is ⊤ until it is defined.
    pub fn atom(&mut self) -> Atom {
        Atom::at(self.push(0, [], true))
    }

    /// "At least `k` of `inputs`", with constants folded. Any `k` will do, however large.
    #[inline]
    pub fn at_least(&mut self, k: usize, inputs: &[Wire]) -> Wire {
        match fold(k, inputs) {
            Folded::Wire(wire) => wire,
            Folded::Threshold(k) => Wire::new(self.push(k, varying(inputs), false), false),
        }
    }

    /// Sets `atom ← body`.
    pub fn define(&mut self, atom: Atom, body: Wire) {
        self.define_at_least(atom, 1, &[body]);
    }

    /// Sets `atom ← at least k of inputs`, which saves a gate.
    pub fn define_at_least(&mut self, atom: Atom, k: usize, inputs: &[Wire]) {
        self.gates[atom.index()] = match fold(k, inputs) {
            Folded::Wire(Wire::TRUE) => self.store(0, []),
            Folded::Wire(Wire::FALSE) => self.store(1, []),
            Folded::Wire(wire) => self.store(1, [wire]),
            Folded::Threshold(k) => self.store(k, varying(inputs)),
        };
    }

    /// The number of atoms and gates.
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    /// Whether the circuit has [`MAX_SIZE`](Circuit::MAX_SIZE) vertices or wires, so that a caller
    /// should stop adding to it.
    ///
    /// Vertices and wires are numbered in 32 bits, and building or solving a circuit panics when
    /// the numbers run out. That takes at least 70 million more of either than this allows, so it
    /// is enough to ask now and then, such as once for each atom.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.size() >= Circuit::MAX_SIZE || self.wire_count() >= Circuit::MAX_SIZE
    }

    /// The atoms, in the order of their declaration.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        let vertices = self.named.iter().enumerate();
        vertices.filter_map(|(vertex, &is_named)| is_named.then_some(Atom::at(vertex)))
    }

    /// The body of an atom's definition.
    ///
    /// ```
    /// # use kleene_semantics::{Circuit, Wire};
    /// let mut circuit = Circuit::new();
    /// let [p, q] = [circuit.atom(), circuit.atom()];
    /// circuit.define_at_least(p, 2, &[p.holds(), Wire::TRUE, q.fails()]);
    ///
    /// let body = circuit.definition(p);
    /// assert_eq!(body.threshold, 1);
    /// assert_eq!(body.inputs, [p.holds(), q.fails()]);
    /// ```
    pub fn definition(&self, atom: Atom) -> Gate<'_> {
        self.gate(atom.index())
    }

    /// What a wire of this circuit carries.
    ///
    /// ```
    /// # use kleene_semantics::{Circuit, Source, Wire};
    /// let mut circuit = Circuit::new();
    /// let [p, q] = [circuit.atom(), circuit.atom()];
    /// let both = circuit.at_least(2, &[p.holds(), q.fails()]);
    ///
    /// let Source::Gate(gate) = circuit.source(both) else { panic!() };
    /// assert_eq!(gate.threshold, 2);
    /// assert_eq!(circuit.source(gate.inputs[1]), Source::Atom { atom: q, negated: true });
    /// assert_eq!(circuit.source(Wire::FALSE), Source::Constant(false));
    /// ```
    pub fn source(&self, wire: Wire) -> Source<'_> {
        match wire.constant() {
            Some(value) => Source::Constant(value),
            None if self.is_atom(wire.vertex()) => Source::Atom {
                atom: Atom::at(wire.vertex()),
                negated: wire.is_negated(),
            },
            None => Source::Gate(self.gate(wire.vertex())),
        }
    }

    /// The gates that are not atoms, each with its output. A gate comes after all the gates that it
    /// reads, so a circuit of any depth can be printed or copied without recursion.
    ///
    /// ```
    /// # use kleene_semantics::Circuit;
    /// let mut circuit = Circuit::new();
    /// let [p, q] = [circuit.atom(), circuit.atom()];
    /// let both = circuit.at_least(2, &[p.holds(), q.holds()]);
    /// let either = circuit.at_least(1, &[both, p.fails()]);
    ///
    /// let listed: Vec<_> = circuit.gates().map(|(wire, gate)| (wire, gate.threshold)).collect();
    /// assert_eq!(listed, [(both, 2), (either, 1)]);
    /// ```
    pub fn gates(&self) -> impl Iterator<Item = (Wire, Gate<'_>)> {
        let vertices = (0..self.size()).filter(|&vertex| !self.is_atom(vertex));
        vertices.map(|vertex| (Wire::new(vertex, false), self.gate(vertex)))
    }

    /// An empty circuit with room for `size` vertices of two inputs each.
    pub(crate) fn with_capacity(size: usize) -> Circuit {
        Circuit {
            gates: Vec::with_capacity(size),
            wires: Vec::with_capacity(2 * size),
            named: Vec::with_capacity(size),
        }
    }

    /// Adds a vertex exactly as given, and returns its number. Nothing is folded, so a circuit that
    /// is derived from another keeps its numbering. No input may be a constant.
    pub(crate) fn push(
        &mut self,
        k: usize,
        inputs: impl IntoIterator<Item = Wire>,
        is_atom: bool,
    ) -> usize {
        assert!(self.gates.len() < MAX_VERTICES, "too many gates");
        let gate = self.store(k, inputs);
        self.gates.push(gate);
        self.named.push(is_atom);
        self.gates.len() - 1
    }

    /// Appends `inputs` to the wires, and returns the gate that asks for `k` of them.
    fn store(&mut self, k: usize, inputs: impl IntoIterator<Item = Wire>) -> StoredGate {
        let start = self.wires.len();
        self.wires.extend(inputs);
        assert!(self.wires.len() <= MAX_WIRES, "too many wires");
        let len = self.wires.len() - start;
        StoredGate {
            start: start as u32,
            len: len as u32,
            threshold: k.min(len + 1) as u32,
        }
    }

    fn gate(&self, vertex: usize) -> Gate<'_> {
        Gate {
            threshold: self.threshold(vertex),
            inputs: self.inputs(vertex),
        }
    }

    /// The number of inputs of all vertices, counting those of definitions that were replaced.
    pub(crate) fn wire_count(&self) -> usize {
        self.wires.len()
    }

    pub(crate) fn inputs(&self, vertex: usize) -> &[Wire] {
        let gate = self.gates[vertex];
        &self.wires[gate.start as usize..][..gate.len as usize]
    }

    /// How many inputs have to hold for the vertex to hold.
    pub(crate) fn threshold(&self, vertex: usize) -> usize {
        self.gates[vertex].threshold as usize
    }

    /// How many inputs have to fail for the vertex to fail: n − k + 1.
    pub(crate) fn dual_threshold(&self, vertex: usize) -> usize {
        let gate = self.gates[vertex];
        (gate.len + 1 - gate.threshold) as usize
    }

    pub(crate) fn is_atom(&self, vertex: usize) -> bool {
        self.named[vertex]
    }
}

/// The definitions as the theory sees them. An atom's number is its [`Atom::index`].
impl Approximator for Circuit {
    fn all_atoms(&self) -> AtomSet {
        self.atoms().map(Atom::index).collect()
    }

    fn lower(&self, x: &AtomSet, y: &AtomSet) -> AtomSet {
        // The atoms of `x`, and then also the gates that hold. Only atoms are ever negated.
        let mut holding = x.clone();
        for (output, gate) in self.gates() {
            if gate.holds(&holding, y) {
                holding.insert(output.vertex());
            }
        }
        let derived = self
            .atoms()
            .filter(|&atom| self.definition(atom).holds(&holding, y));
        derived.map(Atom::index).collect()
    }
}

impl Gate<'_> {
    /// Whether enough inputs hold, if positive wires are read in `x` and negated ones in `y`.
    fn holds(self, x: &AtomSet, y: &AtomSet) -> bool {
        let holding = self.inputs.iter().filter(|wire| {
            if wire.is_negated() {
                !y.contains(wire.vertex())
            } else {
                x.contains(wire.vertex())
            }
        });
        holding.count() >= self.threshold
    }
}

/// The inputs that are not constants.
fn varying(inputs: &[Wire]) -> impl Iterator<Item = Wire> + '_ {
    inputs.iter().copied().filter(|w| w.constant().is_none())
}

/// What is left of a gate once its constant inputs are taken into account.
enum Folded {
    /// No gate is needed: it is a constant, or the same as its one varying input.
    Wire(Wire),
    /// This many of the varying inputs have to hold.
    Threshold(usize),
}

/// Folds the constants out of "at least `k` of `inputs`".
#[inline]
fn fold(k: usize, inputs: &[Wire]) -> Folded {
    let mut true_count = 0;
    let mut varying_count = 0;
    let mut last_varying = Wire::TRUE;
    for &wire in inputs {
        true_count += usize::from(wire == Wire::TRUE);
        if wire.constant().is_none() {
            varying_count += 1;
            last_varying = wire;
        }
    }
    let needed = k.saturating_sub(true_count);
    if needed == 0 {
        Folded::Wire(Wire::TRUE)
    } else if needed > varying_count {
        Folded::Wire(Wire::FALSE)
    } else if varying_count == 1 {
        Folded::Wire(last_varying)
    } else {
        Folded::Threshold(needed)
    }
}
