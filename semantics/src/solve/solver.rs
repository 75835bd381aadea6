//! The models of one component, as the models of a set of clauses.
//!
//! The *completion* says that each vertex holds exactly when its gate does, and its models are the
//! supported models. For the stable families each model of it is only a candidate. If it has an
//! unfounded set, a loop clause that rules it out is added, and the search goes on. This is the
//! method of Lin and Zhao's ASSAT. Invariant: every model of the family satisfies the loop clauses,
//! so none is lost. Partial models are found as the total models of a circuit of twice the size.

use super::loops::{Loop, StabilityCheck};
use super::sat::{Lit, Sat};
use crate::answers::Stop;
use crate::budget::Budget;
use crate::circuit::Circuit;
use crate::theory::{Family, Truth};
use crate::wire::Wire;

/// Finds models of one component in one family.
pub(super) struct Solver {
    pub sat: Sat,
    /// The circuit that is encoded: the component, or for a partial family its [`with_bounds`].
    circuit: Circuit,
    /// The literal of each vertex of `circuit`. Vertices that are always equal may share one.
    literals: Vec<Lit>,
    /// `None` if every model of the completion is a model of the family.
    stability: Option<StabilityCheck>,
    is_partial: bool,
}

impl Solver {
    /// Encodes the completion of `component`. Nothing is solved yet.
    pub fn new(component: Circuit, family: Family, budget: &Budget) -> Solver {
        let is_partial = family.is_partial();
        let mut circuit = component;
        if family.is_stable() {
            circuit = without_self_support(circuit);
        }
        if is_partial {
            circuit = with_bounds(&circuit);
        }
        let mut sat = Sat::new(budget);
        let literals = assign_literals(&circuit, &mut sat);
        let mut inputs = Vec::new();
        for vertex in 0..circuit.size() {
            let wires = circuit.inputs(vertex).iter();
            inputs.clear();
            inputs.extend(wires.map(|&wire| literal(&literals, wire)));
            let threshold = circuit.threshold(vertex);
            if threshold != 1 || inputs != [literals[vertex]] {
                sat.gate(literals[vertex], threshold, &inputs);
            }
        }
        if is_partial {
            // L ⊆ U.
            for bounds in literals.chunks(2) {
                sat.clause([!bounds[0], bounds[1]]);
            }
        }
        let stability = if family.is_stable() {
            StabilityCheck::new(&circuit)
        } else {
            None
        };
        Solver {
            sat,
            circuit,
            literals,
            stability,
            is_partial,
        }
    }

    /// The literal that says that a wire of the component has `value`.
    pub fn says(&self, wire: Wire, value: bool) -> Lit {
        let vertex_is_false = wire.is_negated() == value;
        let vertex = if self.is_partial {
            // True means in L, and false means not in U.
            2 * wire.vertex() + usize::from(vertex_is_false)
        } else {
            wire.vertex()
        };
        literal(&self.literals, Wire::new(vertex, vertex_is_false))
    }

    /// Whether some model satisfies the assumptions. It ends, as each round rules out a candidate.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stop> {
        while self.sat.solve(assumptions)? {
            let Some(stability) = &mut self.stability else {
                return Ok(true);
            };
            let holds = |wire: Wire| self.sat.holds(literal(&self.literals, wire));
            let loops = stability.unfounded_loops(&self.circuit, holds);
            if loops.is_empty() {
                return Ok(true);
            }
            for unfounded in loops {
                self.require_support(unfounded);
            }
        }
        Ok(false)
    }

    /// Adds the loop clauses: each member implies that one of the outside wires holds. Going
    /// through a new variable makes their size the sum of the two lists, and not the product.
    fn require_support(&mut self, unfounded: Loop) {
        let supported = self.sat.variable();
        let outside = unfounded.outside.iter();
        let outside = outside.map(|&wire| literal(&self.literals, wire));
        self.sat.clause(outside.chain([!supported]));
        for member in unfounded.members {
            self.sat.clause([!self.literals[member], supported]);
            // Otherwise the next candidate would keep all it can of this one, and fail near by.
            self.sat.lean_towards(!self.literals[member]);
        }
    }

    /// The last model, by vertex of the component.
    pub fn values(&self) -> Vec<Truth> {
        let holds = |literal: Lit| self.sat.holds(literal);
        if self.is_partial {
            let value = |bounds: &[Lit]| Truth::between(holds(bounds[0]), holds(bounds[1]));
            self.literals.chunks(2).map(value).collect()
        } else {
            let value = |&literal: &Lit| Truth::from(holds(literal));
            self.literals.iter().map(value).collect()
        }
    }

    /// Rules out the models that agree with `values` on all of `vertices`.
    pub fn exclude(&mut self, values: &[Truth], vertices: &[usize]) {
        let mut differs = Vec::new();
        for &vertex in vertices {
            let wire = Wire::new(vertex, false);
            match values[vertex] {
                Truth::Unknown => differs.extend([self.says(wire, true), self.says(wire, false)]),
                value => differs.push(!self.says(wire, value == Truth::True)),
            }
        }
        self.sat.clause(differs);
    }
}

/// The literal of a wire, given those of the vertices.
fn literal(literals: &[Lit], wire: Wire) -> Lit {
    let literal = literals[wire.vertex()];
    if wire.is_negated() { !literal } else { literal }
}

/// Gives each vertex a literal. One that only repeats its single input shares the literal of that,
/// except that a cycle of such vertices needs one variable.
fn assign_literals(circuit: &Circuit, sat: &mut Sat) -> Vec<Lit> {
    let repeated = |vertex: usize| match *circuit.inputs(vertex) {
        [input] if circuit.threshold(vertex) == 1 => Some(input),
        _ => None,
    };
    let mut literals: Vec<Option<Lit>> = (0..circuit.size())
        .map(|vertex| repeated(vertex).is_none().then(|| sat.variable()))
        .collect();
    let mut is_seen = vec![false; circuit.size()];
    let mut chain = Vec::new();
    for mut vertex in 0..circuit.size() {
        while literals[vertex].is_none()
            && !is_seen[vertex]
            && let Some(input) = repeated(vertex)
        {
            is_seen[vertex] = true;
            chain.push((vertex, input.is_negated()));
            vertex = input.vertex();
        }
        let mut of_input = *literals[vertex].get_or_insert_with(|| sat.variable());
        while let Some((reader, is_negated)) = chain.pop() {
            let repeating = if is_negated { !of_input } else { of_input };
            of_input = *literals[reader].get_or_insert(repeating);
        }
    }
    literals.into_iter().flatten().collect()
}

/// The circuit in which no vertex reads itself without a negation. Such an input never helps to
/// derive the vertex, so the stable models stay the same, and it needs no loop clause.
fn without_self_support(circuit: Circuit) -> Circuit {
    let reads_itself = |vertex: usize| circuit.inputs(vertex).contains(&Wire::new(vertex, false));
    if !(0..circuit.size()).any(reads_itself) {
        return circuit;
    }
    let mut pruned = Circuit::with_capacity(circuit.size());
    for vertex in 0..circuit.size() {
        let inputs = circuit.inputs(vertex).iter().copied();
        let others = inputs.filter(|&wire| wire != Wire::new(vertex, false));
        pruned.push(circuit.threshold(vertex), others, circuit.is_atom(vertex));
    }
    pruned
}

/// The circuit in which vertex 2v says v ∈ L, and 2v + 1 says v ∈ U.
///
/// A negation reads the other bound, just as in Ψ_D. So the total models of this circuit with L ⊆ U
/// are the partial models of the given one.
fn with_bounds(circuit: &Circuit) -> Circuit {
    let mut both = Circuit::new();
    for vertex in 0..circuit.size() {
        for is_upper in [false, true] {
            let inputs = circuit.inputs(vertex).iter().map(|wire| {
                let reads_upper = is_upper ^ wire.is_negated();
                let input = 2 * wire.vertex() + usize::from(reads_upper);
                Wire::new(input, wire.is_negated())
            });
            both.push(circuit.threshold(vertex), inputs, circuit.is_atom(vertex));
        }
    }
    both
}
