//! Ground definitions whose inputs are unknowns of the graph.
//!
//! An atom gives two *facts*, that it holds and that it fails, and each has a body of its own: the
//! definition, and the dual of the definition. No body negates a fact, so all are monotone. Ψ_D takes a
//! set of facts to those whose bodies hold in it.

use super::frame::Node;
use super::gates::{Bit, Gates, Solution};
use crate::base::limits::with_growing_stack;
use crate::schema::FormulaId;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// A name or a hidden sub-formula holds at a node, or it fails there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fact {
    pub formula: FormulaId,
    pub node: Node,
    pub holds: bool,
}

impl Fact {
    pub fn opposite(self) -> Fact {
        Fact {
            holds: !self.holds,
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wire {
    /// What depends on the graph alone.
    Input(Bit),
    /// A place among the facts.
    Fact(usize),
    /// A place among the gates.
    Gate(usize),
}

impl Wire {
    pub const TRUE: Wire = Wire::Input(Bit::TRUE);
    pub const FALSE: Wire = Wire::Input(Bit::FALSE);
}

#[derive(Default)]
pub struct Program {
    /// Each fact with its body.
    pub facts: IndexMap<Fact, Wire, FxBuildHasher>,
    /// "At least k of these". A gate comes after the gates that it reads.
    gates: Vec<(usize, Vec<Wire>)>,
}

impl Program {
    /// "At least `k` of `inputs`". It is an input itself if no fact can matter.
    pub fn at_least(&mut self, gates: &mut Gates, mut k: usize, inputs: Vec<Wire>) -> Wire {
        let mut bits = Vec::new();
        let mut wires = Vec::new();
        for input in inputs {
            match input {
                Wire::TRUE => k = k.saturating_sub(1),
                Wire::FALSE => {}
                Wire::Input(bit) => bits.push(bit),
                other => wires.push(other),
            }
        }
        let count = bits.len() + wires.len();
        if k == 0 || k > count {
            return Wire::Input(Bit::from(k == 0));
        }
        if wires.is_empty() {
            return Wire::Input(gates.at_least(k, &bits));
        }
        if count == 1 {
            return wires[0];
        }
        // The fewer inputs there are, the fewer tests a term has to obey.
        if k == 1 && !bits.is_empty() {
            bits = vec![gates.any(bits)];
        } else if k == count && !bits.is_empty() {
            bits = vec![gates.all(bits)];
            k = wires.len() + 1;
        }
        wires.extend(bits.into_iter().map(Wire::Input));
        self.gates.push((k, wires));
        Wire::Gate(self.gates.len() - 1)
    }

    /// The number of gates and facts.
    pub fn size(&self) -> usize {
        self.gates.len() + self.facts.len()
    }

    /// All that the gates and the bodies read of the graph.
    pub fn inputs(&self) -> impl Iterator<Item = Bit> {
        let of_gates = self.gates.iter().flat_map(|(_, inputs)| inputs);
        let wires = of_gates.chain(self.facts.values());
        wires.filter_map(|wire| match wire {
            Wire::Input(bit) => Some(*bit),
            _ => None,
        })
    }

    /// By fact: whether its body holds, on the graph of a solution and in a set of facts.
    pub fn derivable(&self, solution: &Solution, facts: &[bool]) -> Vec<bool> {
        let mut outputs: Vec<bool> = Vec::with_capacity(self.gates.len());
        let holds = |wire: Wire, outputs: &[bool]| match wire {
            Wire::Input(bit) => solution.holds(bit),
            Wire::Fact(fact) => facts[fact],
            Wire::Gate(gate) => outputs[gate],
        };
        for (k, inputs) in &self.gates {
            let holding = inputs.iter().filter(|&&input| holds(input, &outputs));
            outputs.push(holding.count() >= *k);
        }
        let bodies = self.facts.values();
        bodies.map(|&body| holds(body, &outputs)).collect()
    }

    /// Begins to read the wires in a set of facts, which may itself be unknown.
    pub fn reading(&self, facts: Vec<Bit>) -> Reading<'_> {
        Reading {
            program: self,
            facts,
            outputs: vec![None; self.gates.len()],
        }
    }
}

/// The wires of a program, as gates of the solver.
pub struct Reading<'a> {
    program: &'a Program,
    /// By fact: whether it is in the set. A change does not reach the gates that have been read.
    pub facts: Vec<Bit>,
    outputs: Vec<Option<Bit>>,
}

impl Reading<'_> {
    pub fn body(&mut self, gates: &mut Gates, fact: usize) -> Bit {
        self.wire(gates, self.program.facts[fact])
    }

    pub fn wire(&mut self, gates: &mut Gates, wire: Wire) -> Bit {
        let gate = match wire {
            Wire::Input(bit) => return bit,
            Wire::Fact(fact) => return self.facts[fact],
            Wire::Gate(gate) => gate,
        };
        if let Some(known) = self.outputs[gate] {
            return known;
        }
        let (k, inputs) = &self.program.gates[gate];
        let bits: Vec<Bit> =
            with_growing_stack(|| inputs.iter().map(|&it| self.wire(gates, it)).collect());
        let output = gates.at_least(*k, &bits);
        self.outputs[gate] = Some(output);
        output
    }
}
