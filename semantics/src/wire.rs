//! Atoms and wires: the handles by which a circuit's vertices are named and read.
//!
//! Both are one 32-bit number, since a circuit holds many millions of them.

use std::num::NonZeroU32;

/// The most vertices that wires can tell apart. One bit of a wire is its sign, and the two
/// constants take the place of a vertex.
pub(crate) const MAX_VERTICES: usize = (1 << 31) - 2;

/// A shape name at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(NonZeroU32);

impl Atom {
    /// The atom at `vertex`. It is stored as one more than that, so that `Option<Atom>` takes no
    /// more memory than `Atom`.
    pub(crate) fn at(vertex: usize) -> Atom {
        debug_assert!(vertex < MAX_VERTICES);
        Atom(NonZeroU32::MIN.saturating_add(vertex as u32))
    }

    /// The wire that carries this atom.
    pub fn holds(self) -> Wire {
        Wire::new(self.index(), false)
    }

    /// The wire that carries this atom's negation.
    pub fn fails(self) -> Wire {
        Wire::new(self.index(), true)
    }

    /// A number below [`Circuit::size`](crate::Circuit::size), for callers' side tables. It is also
    /// the number by which [`theory`](crate::theory) knows this atom.
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// A constant, a gate's output, or a signed atom. Only atoms can be negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire(u32);

impl Wire {
    /// The constant ⊤.
    pub const TRUE: Wire = Wire(0);
    /// The constant ⊥.
    pub const FALSE: Wire = Wire(1);

    /// The wire from `vertex`. The lowest bit is the sign, and the others count from 1 so as to
    /// leave room for the constants.
    pub(crate) fn new(vertex: usize, negated: bool) -> Wire {
        debug_assert!(vertex < MAX_VERTICES);
        Wire((vertex as u32 + 1) << 1 | u32::from(negated))
    }

    /// The vertex that this wire comes from. The wire must not be a constant.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_vertices_survive_the_encoding() {
        for vertex in [0, (1 << 30) - 1, 1 << 30, MAX_VERTICES - 1] {
            let atom = Atom::at(vertex);
            assert_eq!(atom.index(), vertex);
            for (wire, negated) in [(atom.holds(), false), (atom.fails(), true)] {
                assert_eq!(wire.vertex(), vertex);
                assert_eq!(wire.is_negated(), negated);
                assert_eq!(wire.constant(), None);
            }
        }
    }
}
