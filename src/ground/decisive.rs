//! The wires that decide conformance when results of some severities are tolerated.
//!
//! With `--allow-warnings` a target may fail and the data still conform. So each target gets a
//! second wire, which holds if the target has no result of a severity that is not tolerated.
//!
//! A target's results are those of its own shape and, through `sh:property`, those of other shapes
//! at other nodes. So the second wire is the conjunction of all untolerated constraints that those
//! links reach. It is built once for each strongly connected component of the links, bottom up.
//!
//! The links may form a cycle, which under some semantics fails with no constraint at fault. That
//! failure counts against the target if a shape on the cycle is not tolerated. The cycle's own
//! atoms cannot tell whether it happens, as a tolerated constraint may be the reason that they
//! fail. A bare cycle `u ← u` stands in for the real one: it is false, unknown or true wherever
//! the real one would be without its constraints.

use super::grounder::Grounder;
use super::problem::{CycleAtom, GroundTarget};
use super::request::Request;
use crate::eval::Evaluator;
use crate::rdf::Node;
use crate::schema::{FormulaId, IDENTITY, Reporting, ShapeId};
use indexmap::IndexSet;
use kleene_semantics::{Atom, Order, SignedGraph, Wire};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// A shape at a node: a vertex of the graph of `sh:property` links.
type ShapeAt = (ShapeId, Node);

/// The decisive wire of each target's shape, and the atoms of the bare cycles in ascending order.
pub(super) fn decisive_wires(
    eval: &Evaluator,
    grounder: &mut Grounder<'_>,
    request: Request<'_>,
    targets: &[GroundTarget],
) -> (Vec<Wire>, Vec<CycleAtom>) {
    // A target that is known to hold has no results, and needs no vertex.
    let mut vertices: IndexSet<ShapeAt, FxBuildHasher> = IndexSet::default();
    let mut vertex_of = |target: &GroundTarget| {
        let may_fail = target.wire != Wire::TRUE;
        may_fail.then(|| vertices.insert_full((target.shape(), target.node)).0)
    };
    let starts: Vec<Option<usize>> = targets.iter().map(&mut vertex_of).collect();

    // The vertices that have no links yet are the queue of a breadth-first search.
    let mut links: Vec<Vec<usize>> = Vec::new();
    while let Some(&vertex) = vertices.get_index(links.len()) {
        let linked = property_links(eval, vertex).into_iter();
        links.push(linked.map(|next| vertices.insert_full(next).0).collect());
    }
    let positive_edges = links.iter().map(|row| row.iter().map(|&to| (to, false)));
    let graph = SignedGraph::new(positive_edges);

    // In this order, all that a component links to is done before it.
    let bottom_up = graph.bottom_up();
    let mut builder = WireBuilder {
        eval,
        grounder,
        request,
        self_loops: Vec::new(),
        cycle_atoms: Vec::new(),
    };
    let mut outcomes: Vec<Option<Outcome>> = vec![None; vertices.len()];
    for members in bottom_up.chunk_by(|&a, &b| graph.component(a) == graph.component(b)) {
        let linked = members.iter().flat_map(|&member| &links[member]);
        let below: Vec<Outcome> = linked.filter_map(|&next| outcomes[next]).collect();
        let own: Vec<ShapeAt> = members.iter().map(|&member| vertices[member]).collect();
        let outcome = builder.component(&own, graph.is_on_cycle(members[0]), &below);
        for &member in members {
            outcomes[member] = Some(outcome);
        }
    }

    let wire = |start: Option<usize>| match start.and_then(|vertex| outcomes[vertex]) {
        Some(outcome) => outcome.passes,
        None => Wire::TRUE,
    };
    (starts.into_iter().map(wire).collect(), builder.cycle_atoms)
}

/// The property shapes at nodes whose results may be among those of this shape at this node.
fn property_links(eval: &Evaluator, (shape, node): ShapeAt) -> Vec<ShapeAt> {
    let logic = eval.logic();
    let mut links = Vec::new();
    for constraint in &logic[shape].constraints {
        let Reporting::Nested(inner) = constraint.reporting else {
            continue;
        };
        if eval.is_exempt(constraint, node) || is_known_to_hold(eval, constraint.formula, node) {
            continue;
        }
        for &end in eval.ends(constraint.path.unwrap_or(IDENTITY), node).iter() {
            if !is_known_to_hold(eval, logic.reference(inner), end) {
                links.push((inner, end));
            }
        }
    }
    links
}

/// Whether a formula holds at a node whatever the model.
///
/// The search must stop at such a formula. If a store has checked it, the triples that its parts
/// would be evaluated on were never fetched, and those parts would seem to fail.
fn is_known_to_hold(eval: &Evaluator, formula: FormulaId, node: Node) -> bool {
    !eval.logic().is_recursive(formula) && eval.holds(formula, node)
}

/// The wires of a strongly connected component of the links, with all that it reaches.
#[derive(Clone, Copy)]
struct Outcome {
    /// It has no result that breaks conformance.
    passes: Wire,
    /// It has a tolerated result, which would explain why a cycle above it fails. This is built
    /// only where cycles are free.
    has_tolerated_result: Wire,
}

/// Adds the gates of the components to the circuit.
struct WireBuilder<'a, 'g> {
    eval: &'a Evaluator,
    grounder: &'a mut Grounder<'g>,
    request: Request<'a>,
    /// The wire of `u ← u`, for each truth order that has needed one.
    self_loops: Vec<(Option<Order>, Wire)>,
    cycle_atoms: Vec<CycleAtom>,
}

impl WireBuilder<'_, '_> {
    /// The outcome of one component, given those of the components that it links to.
    fn component(&mut self, members: &[ShapeAt], is_cycle: bool, below: &[Outcome]) -> Outcome {
        let logic = self.eval.logic();
        let tolerated = self.request.tolerated;
        let has_free_cycles = self.request.has_free_cycles;

        let mut required: Vec<Wire> = below.iter().map(|outcome| outcome.passes).collect();
        let excuses = below.iter().map(|outcome| outcome.has_tolerated_result);
        let mut excuses: Vec<Wire> = excuses.collect();
        for &(shape, node) in members {
            for constraint in &logic[shape].constraints {
                if constraint.is_link() || self.eval.is_exempt(constraint, node) {
                    continue;
                }
                if !tolerated.contains(&logic[shape].severity_of(constraint)) {
                    required.push(self.grounder.wire(constraint.formula, node, false));
                } else if has_free_cycles {
                    excuses.push(self.grounder.wire(constraint.formula, node, true));
                }
            }
        }

        if is_cycle {
            let is_tolerated = |&(shape, _): &ShapeAt| tolerated.contains(&logic[shape].severity);
            if !members.iter().all(is_tolerated) {
                required.push(self.cycle_is_not_at_fault(members, &excuses));
            } else if has_free_cycles {
                // The failure of a tolerated cycle is itself a tolerated result.
                excuses.push(self.cycle_wire(members, true));
            }
        }

        let circuit = &mut self.grounder.circuit;
        Outcome {
            passes: circuit.at_least(required.len(), &required),
            has_tolerated_result: circuit.at_least(1, &excuses),
        }
    }

    /// The wire that says that a cycle holds, or that it would without its constraints.
    fn cycle_is_not_at_fault(&mut self, members: &[ShapeAt], excuses: &[Wire]) -> Wire {
        // A free cycle can fail in one model while the bare cycle holds there. If no tolerated
        // result explains that failure, the cycle has failed by itself.
        let is_excused = if self.request.has_free_cycles {
            self.grounder.circuit.at_least(1, excuses)
        } else {
            Wire::TRUE
        };
        let holds = self.cycle_wire(members, false);
        let bare = self.bare_cycle(members);
        let would_hold = self.grounder.circuit.at_least(2, &[bare, is_excused]);
        self.grounder.circuit.at_least(1, &[holds, would_hold])
    }

    /// The wire of a cycle, or of its negation. Each member is a conjunction that includes the
    /// next, so all have one value, and the first stands for them.
    fn cycle_wire(&mut self, members: &[ShapeAt], negated: bool) -> Wire {
        let (shape, node) = members[0];
        let formula = self.eval.logic().reference(shape);
        self.grounder.wire(formula, node, negated)
    }

    /// The wire of a cycle without its constraints.
    fn bare_cycle(&mut self, members: &[ShapeAt]) -> Wire {
        let logic = self.eval.logic();
        // Every cycle of shapes passes through a name, so there is at least one.
        let is_name = |&(shape, _): &ShapeAt| logic[shape].is_name;
        let names: Vec<ShapeAt> = members.iter().copied().filter(is_name).collect();
        let order = logic[names[0].0].order;
        if names.iter().any(|&(name, _)| logic[name].order != order) {
            return self.copy_of_links(members, &names);
        }
        // With one truth order all bare cycles have the same value, whatever their form, so one
        // `u ← u` serves for all.
        if let Some(&(_, wire)) = self.self_loops.iter().find(|(known, _)| *known == order) {
            return wire;
        }
        let atom = self.grounder.circuit.atom();
        self.grounder.circuit.define(atom, atom.holds());
        self.cycle_atoms.push(CycleAtom { atom, order });
        self.self_loops.push((order, atom.holds()));
        atom.holds()
    }

    /// The bare cycle for names with mixed truth orders, whose value depends on its form. Each name
    /// gets a new atom, the conjunction of those of the names that it links to within the cycle.
    fn copy_of_links(&mut self, members: &[ShapeAt], names: &[ShapeAt]) -> Wire {
        let members: FxHashSet<ShapeAt> = members.iter().copied().collect();
        let mut copies: FxHashMap<ShapeAt, Atom> = FxHashMap::default();
        for &name in names {
            copies.insert(name, self.grounder.circuit.atom());
        }
        for &name in names {
            // Blank shapes have no copy, so the search goes on through them.
            let mut pending = property_links(self.eval, name);
            let mut seen = FxHashSet::default();
            let mut inputs = Vec::new();
            while let Some(next) = pending.pop() {
                if !members.contains(&next) || !seen.insert(next) {
                    continue;
                }
                match copies.get(&next) {
                    Some(copy) => inputs.push(copy.holds()),
                    None => pending.extend(property_links(self.eval, next)),
                }
            }
            let atom = copies[&name];
            let order = self.eval.logic()[name.0].order;
            let circuit = &mut self.grounder.circuit;
            circuit.define_at_least(atom, inputs.len(), &inputs);
            self.cycle_atoms.push(CycleAtom { atom, order });
        }
        copies[&names[0]].holds()
    }
}
