//! Validation that leaves most of the graph in the store. This file sends the queries that `split`
//! has built, and sets up an evaluator on what comes back, the *residue*.
//!
//! The store lists the *suspects*: the nodes at which a formula does not surely hold. Their
//! footprints are fetched, so the engine decides them, and words their results, as it would from a
//! file. At every other node that the store has looked at, the formula holds. For a target's shape,
//! such a node is only counted. For a leaf of a recursive shape, the evaluator is told to assume
//! the leaf there, since it lacks the triples that would show it.
//!
//! So every failure is found in memory, and the store is trusted only where it says "surely".

use super::mirror::mirror;
use super::plan::NodeSet;
use super::settings::Endpoint;
use super::split::{Check, LeafGroup, Restriction, Split, StoreTarget, node_variable};
use super::transfer::{Received, Ticket, Transfer};
use crate::base::error::Result;
use crate::base::limits::with_large_stack;
use crate::base::lists::sorted;
use crate::base::monitor::Monitor;
use crate::eval::Evaluator;
use crate::ground::TargetNodes;
use crate::rdf::{Node, Text};
use crate::schema::{Schema, TRUE};
use crate::sparql::compile::algebra::{
    bind, call, distinct, filter, ground_term, join, nothing, triple, triple_variables, union,
    values,
};
use spargebra::algebra::{Function, GraphPattern};

/// The number of nodes that one query for footprints names.
const NODES_PER_QUERY: usize = 1000;
/// With more suspects than this, naming them takes too many requests, and one query lets the store
/// find them again.
const MAX_NAMED_SUSPECTS: usize = 50 * NODES_PER_QUERY;

/// An evaluator on what was fetched. If the store has found the target nodes, there are also those
/// that are left to check, and the number of those that it has passed.
pub(crate) type Residue = (Evaluator, Option<(Vec<TargetNodes>, usize)>);

impl Endpoint {
    /// Fetches enough of the graph to decide the targets that the restriction leaves in.
    pub(crate) fn residue(
        &self,
        schema: &Schema,
        restriction: Restriction<'_>,
        monitor: &Monitor,
    ) -> Result<Residue> {
        // Queries are copied, printed and dropped recursively.
        with_large_stack(|| {
            let mut transfer = Transfer::begin(self, monitor)?;
            match Split::new(&schema.0, restriction) {
                Ok(split) => {
                    for obstacle in sorted(split.copied.iter().map(|copied| &copied.obstacle)) {
                        let warning = copy_warning(obstacle, "those shapes");
                        transfer.warnings.push(warning);
                    }
                    split.run(transfer, schema, monitor)
                }
                Err(obstacle) => {
                    let warning = copy_warning(&obstacle, "the shapes");
                    transfer.warnings.push(warning);
                    let graph = mirror(transfer, &schema.0, false)?;
                    let eval = Evaluator::new(schema, &graph, restriction.nodes, monitor)?;
                    Ok((eval, None))
                }
            }
        })
    }
}

/// Tells the user why more was fetched than usual.
fn copy_warning(obstacle: &str, shapes: &str) -> String {
    format!(
        "the store cannot decide {obstacle}, so all the triples that {shapes} read were fetched"
    )
}

/// What the store has said of one target.
struct TargetAnswer {
    /// The nodes that it found and that must be checked in memory.
    to_check: Ticket,
    /// The number of nodes at which it tried the shape, or zero if it only listed them.
    examined: usize,
}

/// All that a split has fetched.
struct Fetched {
    received: Received,
    /// The answers for [`Split::targets`], in their order.
    targets: Vec<TargetAnswer>,
    /// The suspects of [`Split::groups`], in their order.
    group_suspects: Vec<Ticket>,
    /// The nodes of the graph, if they are needed.
    all_nodes: Option<Ticket>,
}

impl Split<'_> {
    /// Sends the queries, and sets up an evaluator on their answers.
    fn run(&self, transfer: Transfer<'_>, schema: &Schema, monitor: &Monitor) -> Result<Residue> {
        let fetched = self.fetch(transfer)?;
        let graph = &fetched.received.graph;
        let mut eval = Evaluator::new(schema, graph, self.restriction.nodes, monitor)?;
        for (group, &suspects) in self.groups.iter().zip(&fetched.group_suspects) {
            let cleared = fetched.cleared_nodes(group, suspects, &eval);
            for &leaf in &group.leaves {
                for &node in &cleared {
                    eval.assume(leaf, node);
                }
            }
        }
        if self.has_given_nodes() {
            return Ok((eval, None));
        }
        let left_to_check = self.left_to_check(&fetched, &eval);
        Ok((eval, Some((left_to_check, fetched.passed_count()))))
    }

    /// Sends all the queries.
    fn fetch(&self, mut transfer: Transfer<'_>) -> Result<Fetched> {
        let mut targets = Vec::new();
        for target in &self.targets {
            targets.push(self.fetch_target(target, &mut transfer)?);
        }
        for predicate in &self.reading.predicates {
            transfer.fetch_edges(Text(predicate))?;
        }
        let mut all_nodes = None;
        if self.everywhere || self.reading.every_node {
            all_nodes = Some(transfer.fetch_nodes_outside(&[])?);
        }
        let mut group_suspects = Vec::new();
        for group in &self.groups {
            group_suspects.push(group.check.fetch(&mut transfer)?);
        }
        Ok(Fetched {
            received: transfer.finish()?,
            targets,
            group_suspects,
            all_nodes,
        })
    }

    /// Sends the queries of one target.
    fn fetch_target(
        &self,
        target: &StoreTarget<'_>,
        transfer: &mut Transfer<'_>,
    ) -> Result<TargetAnswer> {
        let found = &target.selection.found;
        if self.needs_all_nodes_of(&target.target) {
            // This check has no suspects. It fetches only what the selector reads at given nodes.
            target.check.fetch(transfer)?;
            return Ok(TargetAnswer {
                to_check: transfer.fetch_nodes(as_subject(found))?,
                examined: 0,
            });
        }
        let examined = transfer.count(found.clone())?;
        let to_check = if examined == 0 && target.check.listed.is_empty() {
            // This gives a ticket for the empty set, and sends nothing.
            transfer.fetch_nodes(nothing())?
        } else {
            target.check.fetch(transfer)?
        };
        Ok(TargetAnswer { to_check, examined })
    }

    /// The nodes of each target that must be checked in memory, in the order of the shapes' names,
    /// which is that of the schema's targets.
    fn left_to_check(&self, fetched: &Fetched, eval: &Evaluator) -> Vec<TargetNodes> {
        let mut left = Vec::new();
        for (each, answer) in self.targets.iter().zip(&fetched.targets) {
            let found = fetched.received.nodes(answer.to_check).iter().copied();
            let listed = each.selection.listed.iter();
            let listed = listed.filter_map(|text| eval.nodes.find(text.0));
            left.push(TargetNodes {
                selector: TRUE,
                shape: each.target.shape,
                nodes: sorted(found.chain(listed)),
            });
        }
        for copied in &self.copied {
            let target = copied.target;
            // `select` gives only candidates for a recursive selector, so the engine must apply it.
            let selector = if self.logic.is_recursive(target.selector) {
                target.selector
            } else {
                TRUE
            };
            left.push(TargetNodes {
                selector,
                shape: target.shape,
                nodes: eval.select(target.selector),
            });
        }
        left.sort_by_key(|target| self.logic.name(target.shape));
        left
    }
}

impl Fetched {
    /// The nodes at which the store has tried a group's leaves and found that all surely hold.
    fn cleared_nodes(
        &self,
        group: &LeafGroup<'_>,
        suspects: Ticket,
        eval: &Evaluator,
    ) -> Vec<Node> {
        let suspects = self.received.nodes(suspects);
        group
            .node_sets
            .iter()
            .flat_map(|&node_set| self.members(node_set, eval))
            .filter(|node| suspects.binary_search(node).is_err())
            .collect()
    }

    /// The members of a set that the store has found. They can be listed here, because a plan names
    /// only targets of which all nodes were fetched, and predicates of which all edges were.
    fn members(&self, node_set: NodeSet, eval: &Evaluator) -> Vec<Node> {
        let edges = eval.nodes.edges();
        match node_set {
            NodeSet::Target(index) => self.received.nodes(self.targets[index].to_check).to_vec(),
            NodeSet::Objects(predicate) => {
                let pairs = edges.pairs(eval.nodes.of(predicate));
                pairs.map(|(_, object)| object).collect()
            }
            NodeSet::Subjects(predicate) => edges.subjects_of(eval.nodes.of(predicate)).to_vec(),
            NodeSet::Everywhere => match self.all_nodes {
                Some(ticket) => self.received.nodes(ticket).to_vec(),
                None => Vec::new(),
            },
        }
    }

    /// The number of target nodes that the store has passed, and that were never fetched.
    fn passed_count(&self) -> usize {
        let passed = |answer: &TargetAnswer| {
            let to_check = self.received.nodes(answer.to_check);
            answer.examined.saturating_sub(to_check.len())
        };
        self.targets.iter().map(passed).sum()
    }
}

impl Check<'_> {
    /// Fetches the suspects, and the footprints of those and of the listed nodes. The ticket is for
    /// the suspects.
    fn fetch(&self, transfer: &mut Transfer<'_>) -> Result<Ticket> {
        let suspects = transfer.fetch_nodes(as_subject(&self.suspects))?;
        if self.footprint.is_empty() {
            return Ok(suspects);
        }
        // Naming the suspects spares the store the work of finding them again.
        let mut named = transfer.nameable_nodes(suspects);
        let are_too_many = named.len() > MAX_NAMED_SUSPECTS;
        if are_too_many {
            named.clear();
        }
        named.extend(&self.listed);
        let named: Vec<_> = sorted(named).into_iter().filter_map(ground_term).collect();
        let node = node_variable();
        for batch in named.chunks(NODES_PER_QUERY) {
            let seed = values(&node, batch.to_vec());
            transfer.fetch_triples(self.footprint.pattern(&seed, &node))?;
        }
        let has_blanks = transfer.has_blank_nodes(suspects);
        if are_too_many || has_blanks {
            transfer.fetch_triples(self.around_unnamed(are_too_many, has_blanks))?;
        }
        Ok(suspects)
    }

    /// The triples for the suspects that were not named, which the store must find again. Those
    /// are the blank ones, or all of them if `none_was_named`.
    fn around_unnamed(&self, none_was_named: bool, has_blanks: bool) -> GraphPattern {
        let node = node_variable();
        let is_blank = call(Function::IsBlank, [&node.clone().into()]);
        let mut unnamed = self.suspects.clone();
        if !none_was_named {
            unnamed = filter(unnamed, is_blank.clone());
        }
        let seed = distinct(unnamed, &[node_variable()]);
        let footprints = self.footprint.merged().pattern(&seed, &node);
        if !has_blanks {
            return footprints;
        }
        // A label tells a reader nothing, so a report shows a triple that leads to a blank node.
        let [s, p, o] = triple_variables();
        let incoming = join(filter(seed, is_blank), triple(&s, p, &node));
        union([footprints, bind(incoming, &o, node)])
    }
}

/// Copies a selection's variable to `?s`, where a transfer expects nodes. A selection cannot bind
/// `?s` itself, because it is also the seed of footprints, which bind `?s` to other nodes.
fn as_subject(pattern: &GraphPattern) -> GraphPattern {
    let [s, _, _] = triple_variables();
    bind(pattern.clone(), &s, node_variable())
}
