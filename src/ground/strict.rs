//! Goals without the constraints whose results are tolerated. These wires decide the verdict when some are.
//!
//! A target's results are those of its shape and, through `sh:property`, of other shapes at other nodes. So a goal
//! is the conjunction of the constraints that those links reach. But the links may form a cycle, which can fail with
//! no constraint at fault. That counts against the goal if a shape on the cycle is not tolerated.
//!
//! The cycle's own atoms cannot tell whether it does, as a tolerated constraint may be why they fail. A bare cycle
//! `u ← u` stands in for it: that is false, unknown or true wherever the real one would be without its constraints.

use super::grounder::Grounder;
use super::{GroundTarget, Request};
use crate::eval::Evaluator;
use crate::rdf::Node;
use crate::schema::{FormulaId, IDENTITY, Reporting, ShapeId};
use indexmap::IndexSet;
use kleene_semantics::{Atom, Order, SignedGraph, Wire};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

type Pair = (ShapeId, Node);

/// The atoms of the bare cycles, ascending, each with the truth order that it is to have.
type CycleAtoms = Vec<(Atom, Option<Order>)>;

/// One wire for each goal.
pub(super) fn wires(
    eval: &Evaluator,
    grounder: &mut Grounder<'_>,
    request: Request<'_>,
    goals: &[GroundTarget],
) -> (Vec<Wire>, CycleAtoms) {
    let mut pairs: IndexSet<Pair, FxBuildHasher> = IndexSet::default();
    let mut start = |goal: &GroundTarget| {
        (goal.wire != Wire::TRUE).then(|| pairs.insert_full((goal.shape(), goal.node)).0)
    };
    let starts: Vec<Option<usize>> = goals.iter().map(&mut start).collect();
    let mut links: Vec<Vec<usize>> = Vec::new();
    while let Some(&pair) = pairs.get_index(links.len()) {
        links.push(
            linked(eval, pair)
                .into_iter()
                .map(|next| pairs.insert_full(next).0)
                .collect(),
        );
    }
    let graph = SignedGraph::new(
        links
            .iter()
            .map(|row| row.iter().map(|&next| (next, false))),
    );
    let mut places: Vec<usize> = (0..pairs.len()).collect();
    // A component comes after those that it links to.
    places.sort_by_key(|&place| graph.component(place));

    let mut builder = Builder {
        eval,
        grounder,
        request,
        loops: Vec::new(),
        atoms: Vec::new(),
    };
    let mut outcomes: Vec<Option<Outcome>> = vec![None; pairs.len()];
    for members in places.chunk_by(|&a, &b| graph.component(a) == graph.component(b)) {
        let below: Vec<Outcome> = members
            .iter()
            .flat_map(|&member| &links[member])
            .filter_map(|&next| outcomes[next])
            .collect();
        let own: Vec<Pair> = members.iter().map(|&member| pairs[member]).collect();
        let outcome = builder.component(&own, graph.is_on_cycle(members[0]), &below);
        members
            .iter()
            .for_each(|&member| outcomes[member] = Some(outcome));
    }
    let wire = |start: Option<usize>| {
        start
            .and_then(|place| outcomes[place])
            .map_or(Wire::TRUE, |it| it.passes)
    };
    (starts.into_iter().map(wire).collect(), builder.atoms)
}

/// Whether a formula is known to hold. What a store has passed has no triples here to evaluate its parts on.
fn is_passed(eval: &Evaluator, formula: FormulaId, node: Node) -> bool {
    !eval.logic().is_recursive(formula) && eval.holds(formula, node)
}

/// The property shapes at nodes whose results may be among those of this shape at this node.
fn linked(eval: &Evaluator, (shape, node): Pair) -> Vec<Pair> {
    let (logic, mut found) = (eval.logic(), Vec::new());
    for constraint in &logic[shape].constraints {
        if let Reporting::Nested(inner) = constraint.reporting
            && !is_passed(eval, constraint.formula, node)
        {
            let ends = eval.ends(constraint.path.unwrap_or(IDENTITY), node);
            found.extend(
                ends.iter()
                    .filter(|&&end| !is_passed(eval, logic.reference(inner), end))
                    .map(|&end| (inner, end)),
            );
        }
    }
    found
}

/// Of a strongly connected component of the links, with all that it reaches.
#[derive(Clone, Copy)]
struct Outcome {
    /// It has no result that breaks conformance.
    passes: Wire,
    /// It has a tolerated result. Only free cycles need to know.
    is_excused: Wire,
}

struct Builder<'a, 'g> {
    eval: &'a Evaluator,
    grounder: &'a mut Grounder<'g>,
    request: Request<'a>,
    /// `u ← u`, for each truth order that has needed it.
    loops: Vec<(Option<Order>, Wire)>,
    atoms: CycleAtoms,
}

impl Builder<'_, '_> {
    fn component(&mut self, members: &[Pair], is_cycle: bool, below: &[Outcome]) -> Outcome {
        let (
            logic,
            Request {
                tolerated,
                has_free_cycles,
                ..
            },
        ) = (self.eval.logic(), self.request);
        let mut musts: Vec<Wire> = below.iter().map(|outcome| outcome.passes).collect();
        let mut excuses: Vec<Wire> = below.iter().map(|outcome| outcome.is_excused).collect();
        for &(shape, node) in members {
            for constraint in logic[shape]
                .constraints
                .iter()
                .filter(|it| !matches!(it.reporting, Reporting::Nested(_)))
            {
                if !tolerated.contains(&logic[shape].severity_of(constraint)) {
                    musts.push(self.grounder.wire(constraint.formula, node, false));
                } else if has_free_cycles {
                    excuses.push(self.grounder.wire(constraint.formula, node, true));
                }
            }
        }
        // All members of a cycle of conjunctions have one value.
        let (whole, node) = (logic.reference(members[0].0), members[0].1);
        if is_cycle
            && members
                .iter()
                .any(|member| !tolerated.contains(&logic[member.0].severity))
        {
            // A free cycle that fails with no tolerated result to explain it has failed by itself.
            let is_excused = if has_free_cycles {
                self.grounder.circuit.at_least(1, &excuses)
            } else {
                Wire::TRUE
            };
            let (holds, bare) = (
                self.grounder.wire(whole, node, false),
                self.bare_cycle(members),
            );
            let would_hold = self.grounder.circuit.at_least(2, &[bare, is_excused]);
            musts.push(self.grounder.circuit.at_least(1, &[holds, would_hold]));
        } else if is_cycle && has_free_cycles {
            excuses.push(self.grounder.wire(whole, node, true));
        }
        let circuit = &mut self.grounder.circuit;
        Outcome {
            passes: circuit.at_least(musts.len(), &musts),
            is_excused: circuit.at_least(1, &excuses),
        }
    }

    /// The cycle without its constraints.
    fn bare_cycle(&mut self, members: &[Pair]) -> Wire {
        let logic = self.eval.logic();
        let names: Vec<Pair> = members
            .iter()
            .copied()
            .filter(|member| logic[member.0].is_name)
            .collect();
        let order = logic[names[0].0].order;
        if names.iter().any(|name| logic[name.0].order != order) {
            return self.copy_of_links(members, &names);
        }
        // With one truth order all cycles have the same value, whatever their form.
        if let Some(known) = self.loops.iter().find(|known| known.0 == order) {
            return known.1;
        }
        let atom = self.grounder.circuit.atom();
        self.grounder
            .circuit
            .define_at_least(atom, 1, &[atom.holds()]);
        self.atoms.push((atom, order));
        self.loops.push((order, atom.holds()));
        atom.holds()
    }

    /// An atom for each of the names, which depends on those that it links to among the members.
    fn copy_of_links(&mut self, members: &[Pair], names: &[Pair]) -> Wire {
        let within: FxHashSet<&Pair> = members.iter().collect();
        let copies: FxHashMap<Pair, Atom> = names
            .iter()
            .map(|&name| (name, self.grounder.circuit.atom()))
            .collect();
        for name in names {
            let (mut stack, mut seen, mut inputs) =
                (linked(self.eval, *name), FxHashSet::default(), Vec::new());
            while let Some(next) = stack.pop() {
                match copies.get(&next) {
                    _ if !within.contains(&next) || !seen.insert(next) => {}
                    Some(copy) => inputs.push(copy.holds()),
                    None => stack.extend(linked(self.eval, next)),
                }
            }
            self.grounder
                .circuit
                .define_at_least(copies[name], inputs.len(), &inputs);
            self.atoms
                .push((copies[name], self.eval.logic()[name.0].order));
        }
        copies[&names[0]].holds()
    }
}
