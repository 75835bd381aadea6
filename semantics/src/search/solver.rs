//! The models of one component: its completion, and loop clauses as the stability check finds them.

use super::loops::Loops;
use super::sat::{Lit, Sat};
use super::{Budget, Family, Stop};
use crate::{Circuit, Truth, Wire};

pub(super) struct Solver {
    pub sat: Sat,
    circuit: Circuit,
    literals: Vec<Lit>,
    loops: Option<Loops>,
    partial: bool,
}

impl Solver {
    pub fn new(component: Circuit, family: Family, budget: &Budget) -> Solver {
        let partial = family.is_partial();
        let circuit = if partial {
            doubled(&component)
        } else {
            component
        };
        let mut sat = Sat::new(budget);
        let literals: Vec<Lit> = (0..circuit.size()).map(|_| sat.variable()).collect();
        let mut inputs = Vec::new();
        for vertex in 0..circuit.size() {
            inputs.clear();
            inputs.extend(
                circuit
                    .inputs(vertex)
                    .iter()
                    .map(|&wire| literal(&literals, wire)),
            );
            sat.gate(literals[vertex], circuit.threshold(vertex), &inputs);
        }
        if partial {
            literals
                .chunks(2)
                .for_each(|bounds| sat.clause([!bounds[0], bounds[1]]));
        }
        let loops = if family.is_stable() {
            Loops::new(&circuit)
        } else {
            None
        };
        Solver {
            sat,
            circuit,
            literals,
            loops,
            partial,
        }
    }

    /// The literal that says that `wire` has `value`.
    pub fn says(&self, wire: Wire, value: bool) -> Lit {
        let negated = wire.is_negated() == value;
        let vertex = if self.partial {
            2 * wire.vertex() + usize::from(negated)
        } else {
            wire.vertex()
        };
        literal(&self.literals, Wire::new(vertex, negated))
    }

    /// Whether some model satisfies the assumptions. Ends, as each loop clause cuts off a candidate.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stop> {
        while self.sat.solve(assumptions)? {
            let holds = |wire: Wire| self.sat.holds(literal(&self.literals, wire));
            let unfounded = self
                .loops
                .as_ref()
                .map(|loops| loops.unfounded(&self.circuit, holds));
            let Some(unfounded) = unfounded.filter(|loops| !loops.is_empty()) else {
                return Ok(true);
            };
            for found in unfounded {
                let supported = self.sat.variable();
                let outside = found
                    .outside
                    .iter()
                    .map(|&wire| literal(&self.literals, wire));
                self.sat.clause(outside.chain([!supported]));
                for member in found.members {
                    self.sat.clause([!self.literals[member], supported]);
                }
            }
        }
        Ok(false)
    }

    /// The last model, by vertex of the component.
    pub fn values(&self) -> Vec<Truth> {
        let bounds = self.literals.chunks(1 + usize::from(self.partial));
        bounds
            .map(|b| Truth::between(self.sat.holds(b[0]), self.sat.holds(b[b.len() - 1])))
            .collect()
    }

    /// Rules out the models that agree with `values` on `vertices`.
    pub fn exclude(&mut self, values: &[Truth], vertices: &[usize]) {
        let mut clause = Vec::new();
        for &vertex in vertices {
            let wire = Wire::new(vertex, false);
            match values[vertex] {
                Truth::Unknown => clause.extend([self.says(wire, true), self.says(wire, false)]),
                value => clause.push(!self.says(wire, value == Truth::True)),
            }
        }
        self.sat.clause(clause);
    }
}

fn literal(literals: &[Lit], wire: Wire) -> Lit {
    let literal = literals[wire.vertex()];
    if wire.is_negated() { !literal } else { literal }
}

/// Vertex 2v says v ∈ L and 2v + 1 says v ∈ U. A negation reads the other bound, so the total models
/// of this circuit with L ⊆ U are the partial models of the given one.
fn doubled(circuit: &Circuit) -> Circuit {
    let mut both = Circuit::new();
    for vertex in 0..circuit.size() {
        for upper in [false, true] {
            let inputs = circuit.inputs(vertex).iter().map(|wire| {
                let side = usize::from(upper ^ wire.is_negated());
                Wire::new(2 * wire.vertex() + side, wire.is_negated())
            });
            both.push(circuit.threshold(vertex), inputs, circuit.is_atom(vertex));
        }
    }
    both
}
