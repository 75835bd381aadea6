//! Circuits for the tests: seeded random ones, and families that are known to be hard.

// Each test program uses its own part of this file.
#![allow(dead_code)]

use fastrand::Rng;
use kleene_semantics::{Atom, Circuit, Family, Order, Truth, Wire};

pub const VALUES: [Truth; 3] = [Truth::False, Truth::Unknown, Truth::True];

pub const FAMILIES: [Family; 4] = [
    Family::Supported,
    Family::Stable,
    Family::PartialSupported,
    Family::PartialStable,
];

/// A circuit whose first vertices are its atoms. Gates are shared, and some are read by nothing.
pub fn random_circuit(rng: &mut Rng, atoms: usize) -> (Circuit, Vec<Atom>) {
    let mut circuit = Circuit::new();
    let atoms: Vec<Atom> = (0..atoms).map(|_| circuit.atom()).collect();
    let negation = rng.f32() * 0.7;
    let mut gates = vec![Wire::TRUE, Wire::FALSE];
    for &atom in &atoms {
        for _ in 0..rng.usize(1..4) {
            let pick = |rng: &mut Rng| {
                let is_gate = rng.f32() < 0.3;
                let other = atoms[rng.usize(..atoms.len())];
                if is_gate {
                    gates[rng.usize(..gates.len())]
                } else if rng.f32() < negation {
                    other.fails()
                } else {
                    other.holds()
                }
            };
            let inputs: Vec<Wire> = (0..rng.usize(1..6)).map(|_| pick(rng)).collect();
            gates.push(circuit.at_least(rng.usize(1..=inputs.len()), &inputs));
        }
        circuit.define(atom, gates[gates.len() - 1]);
    }
    (circuit, atoms)
}

/// A circuit of `parts` random parts that share no wire, so that search has several components.
/// Atoms and gates alternate, so the atoms' numbers have gaps.
pub fn random_parts(rng: &mut Rng, parts: usize) -> Circuit {
    let mut circuit = Circuit::new();
    for _ in 0..parts {
        let atoms: Vec<Atom> = (0..rng.usize(1..4)).map(|_| circuit.atom()).collect();
        for &atom in &atoms {
            let inputs: Vec<Wire> = (0..rng.usize(1..4))
                .map(|_| random_literal(rng, &atoms))
                .collect();
            let body = circuit.at_least(rng.usize(1..=inputs.len()), &inputs);
            circuit.define(atom, body);
        }
    }
    circuit
}

/// A small circuit of either kind.
pub fn small_circuit(rng: &mut Rng) -> Circuit {
    let size = rng.usize(1..5);
    if rng.bool() {
        random_circuit(rng, 2 * size).0
    } else {
        random_parts(rng, size)
    }
}

fn random_literal(rng: &mut Rng, atoms: &[Atom]) -> Wire {
    let atom = atoms[rng.usize(..atoms.len())];
    if rng.bool() {
        atom.holds()
    } else {
        atom.fails()
    }
}

/// A few wires of every kind, perhaps with repeats.
pub fn random_questions(rng: &mut Rng, circuit: &Circuit) -> Vec<Wire> {
    let mut wires = vec![Wire::TRUE, Wire::FALSE];
    wires.extend(
        circuit
            .atoms()
            .flat_map(|atom| [atom.holds(), atom.fails()]),
    );
    wires.extend(circuit.gates().map(|(output, _)| output));
    (0..rng.usize(..8))
        .map(|_| wires[rng.usize(..wires.len())])
        .collect()
}

/// An order for each vertex: all `Least`, all `Greatest`, or a mixture.
pub fn random_orders(rng: &mut Rng, circuit: &Circuit) -> Vec<Order> {
    let share = [0.0, 0.5, 0.5, 1.0][rng.usize(..4)];
    let mut orders = vec![Order::Least; circuit.size()];
    for order in &mut orders {
        if rng.f32() < share {
            *order = Order::Greatest;
        }
    }
    orders
}

/// `count` copies of s ← s, which have 3^count partial supported models.
pub fn self_supporting(count: usize) -> Circuit {
    let mut circuit = Circuit::new();
    for _ in 0..count {
        let atom = circuit.atom();
        circuit.define(atom, atom.holds());
    }
    circuit
}

/// A true atom, and then `length` atoms that are each defined by `link` of the one before.
pub fn chain(length: usize, link: fn(Atom) -> Wire) -> Circuit {
    let mut circuit = Circuit::new();
    let mut previous = circuit.atom();
    for _ in 0..length {
        let atom = circuit.atom();
        circuit.define(atom, link(previous));
        previous = atom;
    }
    circuit
}

/// The rungs p ← p ∨ ¬q′ and q ← ¬p, where q′ is that of the rung before. Each p is unfounded only
/// once the p before it has been found to be.
pub fn ladder(rungs: usize) -> Circuit {
    let mut circuit = Circuit::new();
    let mut previous = circuit.atom();
    for _ in 0..rungs {
        let [p, q] = [circuit.atom(), circuit.atom()];
        circuit.define_at_least(p, 1, &[p.holds(), previous.fails()]);
        circuit.define(q, p.fails());
        previous = q;
    }
    circuit
}
