//! A fixpoint that is kept up to date while definitions are added and replaced.
//!
//! | File | Job |
//! |---|---|
//! | `vertex` | what justifies a value |
//! | `network` | wiring, and the repair of the values |
//!
//! This file copies a caller's circuit into the network, and takes that back. As in `fixpoint`, an
//! atom of the order `Greatest` is stored as its negation, and reads the duals of its gates.

mod network;
mod vertex;

use crate::circuit::Circuit;
use crate::theory::{Order, Truth};
use crate::wire::{Atom, Wire};
use network::{Definition, Network};
use vertex::Kind;

/// What an atom of a revision's circuit is to a [`Maintained`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Revised {
    /// A new atom of this truth order.
    New(Order),
    /// This atom, which is to have the definition that the circuit gives.
    Redefined(Atom),
    /// This atom, as it is. The definition that the circuit gives is ignored.
    Unchanged(Atom),
}

/// What a revision has done.
#[derive(Debug)]
#[non_exhaustive]
pub struct Revision {
    /// Each new atom as the circuit has it, and as the [`Maintained`] does.
    pub added: Vec<(Atom, Atom)>,
    /// The atoms from before the revision that now have another value.
    pub changed: Vec<Atom>,
}

/// The well-founded or the Kripke-Kleene model of definitions that change.
///
/// A revision takes time in proportion to the values whose justification it takes away, and not to
/// the number of definitions. It can be undone until the next one begins.
///
/// ```
/// use kleene_semantics::{Circuit, Maintained, Order, Revised, Truth};
///
/// // An atom without a definition is true.
/// let mut circuit = Circuit::new();
/// let p = circuit.atom();
/// let mut model = Maintained::well_founded();
/// let (_, kept) = model.revise(&circuit, |_| Revised::New(Order::Least)).added[0];
/// assert_eq!(model.value(kept), Truth::True);
///
/// // Now it has only itself for support.
/// circuit.define(p, p.holds());
/// assert_eq!(model.revise(&circuit, |_| Revised::Redefined(kept)).changed, [kept]);
/// assert_eq!(model.value(kept), Truth::False);
///
/// model.undo();
/// assert_eq!(model.value(kept), Truth::True);
/// ```
#[derive(Debug)]
pub struct Maintained {
    network: Network,
    /// The vertices that the last revision has added, unless it has been kept.
    added: Vec<u32>,
    /// The definitions that it has replaced. Their gates stay up to date until it is kept.
    replaced: Vec<(usize, Definition)>,
}

/// By vertex of a circuit: its copy in the network, and that of its dual. The wire to an atom that is
/// stored as its negation is negated.
type Copies = Vec<[Option<Wire>; 2]>;

impl Maintained {
    /// The well-founded model of no definitions.
    pub fn well_founded() -> Maintained {
        Maintained::of(Network::new(true))
    }

    /// The Kripke-Kleene model of no definitions.
    pub fn kripke_kleene() -> Maintained {
        Maintained::of(Network::new(false))
    }

    fn of(network: Network) -> Maintained {
        Maintained {
            network,
            added: Vec::new(),
            replaced: Vec::new(),
        }
    }

    /// The number of atoms and gates.
    pub fn size(&self) -> usize {
        self.network.size()
    }

    /// The value of an atom that a revision has added.
    pub fn value(&self, atom: Atom) -> Truth {
        let vertex = &self.network.vertices[atom.index()];
        vertex.value.negated_if(vertex.kind == Kind::FlippedAtom)
    }

    /// Keeps the last revision, takes definitions from a circuit, and repairs the model. `role` says
    /// what each atom of the circuit is.
    pub fn revise(&mut self, circuit: &Circuit, role: impl Fn(Atom) -> Revised) -> Revision {
        self.keep();
        if self.size() == 0 {
            // Without room to spare, the next revision would have to move all vertices.
            self.network.vertices.reserve(2 * circuit.size());
        }
        let mut copies: Copies = vec![[None; 2]; circuit.size()];
        let mut added = Vec::new();
        let mut redefined = Vec::new();
        for atom in circuit.atoms() {
            let own = match role(atom) {
                Revised::New(order) => {
                    let own = self.add(match order {
                        Order::Least => Kind::Atom,
                        Order::Greatest => Kind::FlippedAtom,
                    });
                    added.push((atom, own));
                    own
                }
                Revised::Redefined(own) => {
                    redefined.push((atom, own));
                    own
                }
                Revised::Unchanged(own) => own,
            };
            copies[atom.index()] = [Some(Wire::new(own.index(), self.is_flipped(own))); 2];
        }

        // What is new gets its value first. An atom whose new definition has the value of the old
        // one can then stay as it is, and so can all that rests on it.
        self.copy_gates(circuit, added.iter().chain(&redefined), &mut copies);
        for &(atom, own) in &added {
            let definition = copy_of(circuit, atom.index(), self.is_flipped(own), &copies);
            self.network.define(own.index(), &definition);
        }
        self.network.repair();
        self.network.take_changed_atoms();

        for (atom, own) in redefined {
            let definition = copy_of(circuit, atom.index(), self.is_flipped(own), &copies);
            let earlier = self.network.define(own.index(), &definition);
            self.replaced.push((own.index(), earlier));
        }
        self.network.repair();

        let mut changed = self.network.take_changed_atoms();
        self.added.sort_unstable();
        changed.retain(|vertex| self.added.binary_search(vertex).is_err());
        let changed = changed.into_iter().map(|vertex| Atom::at(vertex as usize));
        Revision {
            added,
            changed: changed.collect(),
        }
    }

    /// Makes the last revision final, and frees the gates that it has left without a reader.
    pub fn keep(&mut self) {
        self.added = Vec::new();
        let earlier = std::mem::take(&mut self.replaced).into_iter();
        let mut unread = self.unread_gates(earlier.flat_map(|(_, definition)| definition.inputs));
        while let Some(gate) = unread.pop() {
            let definition = self.network.remove(gate);
            unread.extend(self.unread_gates(definition.inputs));
        }
    }

    /// Takes the last revision back, unless it has been kept. Its new atoms are gone.
    pub fn undo(&mut self) {
        for (vertex, definition) in std::mem::take(&mut self.replaced) {
            self.network.define(vertex, &definition);
        }
        self.network.repair();
        self.network.take_changed_atoms();
        for vertex in std::mem::take(&mut self.added) {
            self.network.remove(vertex as usize);
        }
    }

    /// The distinct gates among some wires that nothing reads.
    fn unread_gates(&self, wires: impl IntoIterator<Item = Wire>) -> Vec<usize> {
        let is_unread_gate = |&number: &usize| {
            let vertex = &self.network.vertices[number];
            vertex.kind == Kind::Gate && vertex.readers.is_empty()
        };
        let vertices = wires.into_iter().map(Wire::vertex);
        let mut gates: Vec<usize> = vertices.filter(is_unread_gate).collect();
        gates.sort_unstable();
        gates.dedup();
        gates
    }

    fn add(&mut self, kind: Kind) -> Atom {
        let vertex = self.network.add(kind);
        self.added.push(vertex as u32);
        Atom::at(vertex)
    }

    fn is_flipped(&self, own: Atom) -> bool {
        self.network.vertices[own.index()].kind == Kind::FlippedAtom
    }

    /// Copies the gates that some atoms read, each in the forms that they need it in.
    fn copy_gates<'a>(
        &mut self,
        circuit: &Circuit,
        atoms: impl Iterator<Item = &'a (Atom, Atom)>,
        copies: &mut Copies,
    ) {
        let mut gates = Vec::new();
        let mut pending = Vec::new();
        for &(atom, own) in atoms {
            let is_dual = self.is_flipped(own);
            pending.push(atom.index());
            while let Some(reader) = pending.pop() {
                for input in circuit.inputs(reader).iter().map(|wire| wire.vertex()) {
                    let copy = &mut copies[input][usize::from(is_dual)];
                    if copy.is_none() {
                        let own = self.add(Kind::Gate);
                        *copy = Some(own.holds());
                        gates.push((input, is_dual, own));
                        pending.push(input);
                    }
                }
            }
        }
        for (gate, is_dual, own) in gates {
            let definition = copy_of(circuit, gate, is_dual, copies);
            self.network.define(own.index(), &definition);
        }
    }
}

/// The definition of a circuit's vertex, or of its dual, over the copies of its inputs.
fn copy_of(circuit: &Circuit, vertex: usize, is_dual: bool, copies: &Copies) -> Definition {
    let copy_of_input = |wire: &Wire| {
        let own = copies[wire.vertex()][usize::from(is_dual)].expect("it has been copied");
        let is_negated =
            circuit.is_atom(wire.vertex()) && wire.is_negated() ^ is_dual ^ own.is_negated();
        Wire::new(own.vertex(), is_negated)
    };
    let threshold = if is_dual {
        circuit.dual_threshold(vertex)
    } else {
        circuit.threshold(vertex)
    };
    Definition {
        threshold: threshold as u32,
        inputs: circuit.inputs(vertex).iter().map(copy_of_input).collect(),
    }
}
