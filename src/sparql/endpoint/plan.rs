//! Divides the work on recursive shapes between the store and memory.
//!
//! A *leaf* is a formula that reaches no cycle and is an operand of one that does. The store can
//! decide a leaf, while the fixpoint must be computed in memory. So the plan is to fetch all the
//! edges that recursive formulas follow, and to ask the store about the leaves. This is the idea of
//! the rule patterns in chapter 5 of Florenzano, *The Expressiveness of SHACL and a Tractable
//! Language Fragment Proposal*.
//!
//! The exact nodes at which a leaf is needed depend on the recursion, and finding them would take
//! a request for each level of the data. The plan gives a superset instead: whatever is reached
//! along p is among the objects of p. There are finitely many such sets, so planning terminates,
//! and the number of requests depends on the schema alone.

use crate::base::limits::with_growing_stack;
use crate::schema::{Const, Formula, FormulaId, Logic, Path, PathId, Target};
use indexmap::{IndexMap, IndexSet};
use std::collections::BTreeSet;

/// A set of nodes that a query can describe, and that can also be listed from what is fetched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum NodeSet {
    /// The nodes of a target, by its index among those that the plan was made for.
    Target(usize),
    /// The objects of a predicate.
    Objects(Const),
    /// The subjects of a predicate.
    Subjects(Const),
    /// All the nodes of the graph.
    Everywhere,
}

/// What to fetch and what to ask for the recursive shapes of some targets.
#[derive(Default)]
pub(super) struct Plan {
    /// The predicates that recursive formulas follow.
    pub predicates: BTreeSet<Const>,
    /// Leaves that are asked about together, and at least the nodes at which they are needed.
    pub groups: IndexMap<Vec<FormulaId>, BTreeSet<NodeSet>>,
}

impl Plan {
    /// Plans for these targets.
    ///
    /// `everywhere` says that odd cycles may leave the schema without a model. The names on them
    /// are then needed at every node. And a target that reaches no cycle becomes a leaf, so that
    /// all its nodes are checked in memory: with no model, a comparison has a row for each.
    pub fn new(logic: &Logic, targets: &[Target], everywhere: bool) -> Plan {
        let mut plan = Plan::default();
        // The recursive formulas, each with a set at which it is needed. This is also the queue.
        let mut needed = IndexSet::new();
        for (index, target) in targets.iter().enumerate() {
            if logic.is_recursive(target.formula) {
                needed.insert((target.formula, NodeSet::Target(index)));
            } else if everywhere {
                plan.add_group(&[target.formula], &BTreeSet::from([NodeSet::Target(index)]));
            }
        }
        if everywhere {
            for &name in &logic.facts.dependencies.on_odd_cycle {
                needed.insert((logic.reference(name), NodeSet::Everywhere));
            }
        }
        let mut next = 0;
        while let Some(&(formula, nodes)) = needed.get_index(next) {
            next += 1;
            let mut operand_nodes = BTreeSet::from([nodes]);
            if let Some((path, _)) = logic[formula].quantified() {
                operand_nodes = plan.follow(logic, path, false, operand_nodes);
            }
            let mut leaves = Vec::new();
            for operand in evaluated_operands(logic, formula) {
                if logic.is_recursive(operand) {
                    needed.extend(operand_nodes.iter().map(|&nodes| (operand, nodes)));
                } else {
                    leaves.push(operand);
                }
            }
            // A node comes back if any leaf of its group may fail. Conjuncts mostly hold, so one
            // question does for all of them. But one option of several may fail nearly everywhere.
            if matches!(logic[formula], Formula::Or(_) | Formula::Xone(_)) {
                for leaf in leaves {
                    plan.add_group(&[leaf], &operand_nodes);
                }
            } else if !leaves.is_empty() {
                plan.add_group(&leaves, &operand_nodes);
            }
        }
        plan
    }

    /// Notes that a group of leaves is needed at these nodes too.
    fn add_group(&mut self, leaves: &[FormulaId], nodes: &BTreeSet<NodeSet>) {
        self.groups.entry(leaves.into()).or_default().extend(nodes);
    }

    /// Notes the predicates of a path, and returns sets that hold all the ends that the path, or
    /// its inverse, has from the given ones. The path has none but SHACL's operators.
    fn follow(
        &mut self,
        logic: &Logic,
        path: PathId,
        inverted: bool,
        from: BTreeSet<NodeSet>,
    ) -> BTreeSet<NodeSet> {
        with_growing_stack(|| match &logic[path] {
            &Path::Predicate(predicate) => {
                self.predicates.insert(predicate);
                if inverted {
                    BTreeSet::from([NodeSet::Subjects(predicate)])
                } else {
                    BTreeSet::from([NodeSet::Objects(predicate)])
                }
            }
            Path::Inverse(inner) => self.follow(logic, *inner, !inverted, from),
            Path::Sequence(steps) => {
                let mut steps = steps.clone();
                if inverted {
                    steps.reverse();
                }
                let mut ends = from;
                for step in steps {
                    ends = self.follow(logic, step, inverted, ends);
                }
                ends
            }
            // One round of a repetition is enough, since the sets for the ends of a step do not
            // depend on where it started.
            other => {
                let mut ends = BTreeSet::new();
                for part in other.parts() {
                    ends.extend(self.follow(logic, part, inverted, from.clone()));
                }
                if logic.of_path(path).nullable {
                    ends.extend(from);
                }
                ends
            }
        })
    }
}

/// The formulas that are evaluated directly for this one. For a shape they are its body, which
/// gives the verdict, and its constraints, which give the results.
fn evaluated_operands(logic: &Logic, id: FormulaId) -> Vec<FormulaId> {
    let Formula::Shape(shape) = logic[id] else {
        return logic[id].operands().to_vec();
    };
    let shape = &logic[shape];
    let body = conjuncts(logic, shape.body);
    let mut operands = vec![shape.body];
    for constraint in &shape.constraints {
        let is_covered = |&conjunct: &FormulaId| covers(logic, conjunct, constraint.formula);
        if !body.iter().any(is_covered) {
            operands.push(constraint.formula);
        }
    }
    operands
}

/// Whether planning for a conjunct of a shape's body also provides for one of its constraints.
///
/// Mostly the two are the same formula. But constraints on the values of one path share a single ∀
/// in the body. If that is recursive, its edges are fetched, and each of their tests is planned for
/// below it.
fn covers(logic: &Logic, conjunct: FormulaId, constraint: FormulaId) -> bool {
    if conjunct == constraint {
        return true;
    }
    match (&logic[conjunct], &logic[constraint]) {
        (Formula::All(shared_path, tests), Formula::All(path, test)) => {
            shared_path == path
                && logic.is_recursive(conjunct)
                && conjuncts(logic, *tests).contains(test)
        }
        _ => false,
    }
}

/// The parts of a conjunction, or else the formula itself.
fn conjuncts(logic: &Logic, id: FormulaId) -> Vec<FormulaId> {
    match &logic[id] {
        Formula::And(parts) => parts.clone(),
        _ => vec![id],
    }
}
