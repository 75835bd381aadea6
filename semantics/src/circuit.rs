//! Ground definitions in negation normal form, where every connective is "at least k of these".

use std::num::NonZeroU32;

/// A shape name at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(NonZeroU32);

impl Atom {
    /// Kept as one more than its vertex, so that a table of optional atoms takes half the memory.
    pub(crate) fn at(vertex: u32) -> Atom {
        Atom(NonZeroU32::MIN.saturating_add(vertex))
    }

    /// The wire that carries this atom.
    pub fn holds(self) -> Wire {
        Wire::new(self.index(), false)
    }

    /// The wire that carries this atom's negation.
    pub fn fails(self) -> Wire {
        Wire::new(self.index(), true)
    }

    /// A number below [`Circuit::size`], for callers' side tables.
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// A constant, a gate's output, or a signed atom. Only atoms can be negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire(u32);

impl Wire {
    /// ⊤
    pub const TRUE: Wire = Wire(0);
    /// ⊥
    pub const FALSE: Wire = Wire(1);

    pub(crate) fn new(vertex: usize, negated: bool) -> Wire {
        Wire((vertex as u32 + 1) << 1 | u32::from(negated))
    }

    pub(crate) fn vertex(self) -> usize {
        (self.0 >> 1) as usize - 1
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The wire's value, if it is a constant.
    pub fn constant(self) -> Option<bool> {
        (self.0 < 2).then_some(self == Wire::TRUE)
    }
}

impl From<bool> for Wire {
    fn from(value: bool) -> Wire {
        if value { Wire::TRUE } else { Wire::FALSE }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Gate {
    start: u32,
    len: u32,
    threshold: u32,
}

/// A set D of ground definitions.
///
/// Declare atoms, build gates over them, then define each atom. A gate can only use wires that
/// exist already, so every cycle passes through an atom. Atoms and gates are both *vertices*: an
/// atom is a gate with a name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Circuit {
    gates: Vec<Gate>,
    wires: Vec<Wire>,
    named: Vec<bool>,
}

impl Circuit {
    /// A circuit with no atoms.
    pub fn new() -> Circuit {
        Circuit::default()
    }

    pub(crate) fn with_capacity(size: usize) -> Circuit {
        Circuit {
            gates: Vec::with_capacity(size),
            wires: Vec::with_capacity(2 * size),
            named: Vec::with_capacity(size),
        }
    }

    /// A new atom, which is ⊤ until it is defined.
    pub fn atom(&mut self) -> Atom {
        Atom::at(self.push(0, [], true) as u32)
    }

    /// "At least `k` of `inputs`", with constants folded.
    #[inline]
    pub fn at_least(&mut self, k: usize, inputs: &[Wire]) -> Wire {
        match fold(k, inputs) {
            Ok(wire) => wire,
            Err(k) => Wire::new(self.push(k, varying(inputs), false), false),
        }
    }

    /// Sets `atom ← body`.
    pub fn define(&mut self, atom: Atom, body: Wire) {
        self.define_at_least(atom, 1, &[body]);
    }

    /// Sets `atom ← at least k of inputs`, which saves a gate.
    pub fn define_at_least(&mut self, atom: Atom, k: usize, inputs: &[Wire]) {
        self.gates[atom.index()] = match fold(k, inputs) {
            Ok(wire) => self.lay(usize::from(wire != Wire::TRUE), varying(&[wire])),
            Err(k) => self.lay(k, varying(inputs)),
        };
    }

    /// The number of atoms and gates.
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    /// The atoms, in the order of their declaration.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        (0..)
            .zip(&self.named)
            .filter_map(|(vertex, &is_named)| is_named.then_some(Atom::at(vertex)))
    }

    pub(crate) fn push(
        &mut self,
        k: usize,
        inputs: impl IntoIterator<Item = Wire>,
        named: bool,
    ) -> usize {
        assert!(self.gates.len() < (1 << 31) - 2, "too many gates");
        let gate = self.lay(k, inputs);
        self.gates.push(gate);
        self.named.push(named);
        self.gates.len() - 1
    }

    fn lay(&mut self, k: usize, inputs: impl IntoIterator<Item = Wire>) -> Gate {
        let start = self.wires.len() as u32;
        self.wires.extend(inputs);
        let len = u32::try_from(self.wires.len()).expect("too many wires") - start;
        let threshold = k.min(len as usize + 1) as u32;
        Gate {
            start,
            len,
            threshold,
        }
    }

    pub(crate) fn inputs(&self, vertex: usize) -> &[Wire] {
        let gate = self.gates[vertex];
        &self.wires[gate.start as usize..][..gate.len as usize]
    }

    pub(crate) fn threshold(&self, vertex: usize) -> usize {
        self.gates[vertex].threshold as usize
    }

    /// The threshold of the negated gate over the negated inputs.
    pub(crate) fn dual_threshold(&self, vertex: usize) -> usize {
        let gate = self.gates[vertex];
        (gate.len + 1 - gate.threshold) as usize
    }

    pub(crate) fn is_atom(&self, vertex: usize) -> bool {
        self.named[vertex]
    }
}

fn varying(inputs: &[Wire]) -> impl Iterator<Item = Wire> + '_ {
    inputs.iter().copied().filter(|w| w.constant().is_none())
}

/// The wire that the gate reduces to, or else its threshold over the inputs that vary.
#[inline]
fn fold(k: usize, inputs: &[Wire]) -> Result<Wire, usize> {
    let (mut certain, mut open, mut last) = (0, 0, Wire::TRUE);
    for &wire in inputs {
        certain += usize::from(wire == Wire::TRUE);
        if wire.constant().is_none() {
            (open, last) = (open + 1, wire);
        }
    }
    match k.saturating_sub(certain) {
        0 => Ok(Wire::TRUE),
        k if k > open => Ok(Wire::FALSE),
        _ if open == 1 => Ok(last),
        k => Err(k),
    }
}
