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

use super::plan::NodeSet;
use super::question::Form;
use super::received::{Received, Ticket};
use super::split::{Check, LeafGroup, Split, node_variable};
use super::transfer::Transfer;
use crate::base::error::Result;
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
    pub fn run(
        &self,
        transfer: Transfer<'_>,
        warnings: Vec<String>,
        schema: &Schema,
        monitor: &Monitor,
    ) -> Result<Residue> {
        let fetched = self.fetch(transfer, warnings)?;
        let graph = &fetched.received.graph;
        let mut eval = Evaluator::new(schema, graph, self.restriction.nodes, monitor)?;
        for (group, &suspects) in self.groups.iter().zip(&fetched.group_suspects) {
            let cleared = fetched.cleared_nodes(group, suspects, &eval);
            for &leaf in &group.leaves {
                for &node in &cleared {
                    eval.assume(leaf, node, true);
                }
            }
        }
        if self.has_given_nodes() {
            return Ok((eval, None));
        }
        let left_to_check = self.left_to_check(&fetched, &eval);
        Ok((eval, Some((left_to_check, fetched.passed_count()))))
    }

    /// Sends all the queries, in three rounds: for the numbers of the targets, for the suspects and
    /// the predicates that are copied, and for the footprints of the suspects.
    fn fetch(&self, mut transfer: Transfer<'_>, warnings: Vec<String>) -> Result<Fetched> {
        // The transfer would probe for each round in turn, but a store that fails should do so
        // before it has been given any work.
        let suspects = self.checks().map(|check| check.suspects.clone());
        transfer.probe(&Vec::from_iter(suspects))?;

        let mut counted = Vec::new();
        let mut suspects = Vec::new();
        let mut to_check = Vec::new();
        for each in &self.targets {
            let own_suspects = transfer.ask_nodes(as_subject(&each.check.suspects));
            suspects.push(own_suspects);
            if self.needs_all_nodes_of(&each.target) {
                // This check has no suspects. It fetches only what the selector reads at given nodes.
                counted.push(nothing());
                to_check.push(transfer.ask_nodes(as_subject(&each.selection.found)));
            } else {
                counted.push(each.selection.found.clone());
                to_check.push(own_suspects);
            }
        }
        let examined = transfer.counts(&counted)?;
        for group in &self.groups {
            suspects.push(transfer.ask_nodes(as_subject(&group.check.suspects)));
        }
        for predicate in &self.reading.predicates {
            transfer.ask_edges(Text(predicate));
        }
        let all_nodes = self.needs_all_nodes().then(|| transfer.ask_all_nodes());
        transfer.send()?;

        for (check, &suspects) in self.checks().zip(&suspects) {
            check.ask_footprints(suspects, &mut transfer);
        }
        let answer = |(to_check, examined)| TargetAnswer { to_check, examined };
        Ok(Fetched {
            received: transfer.finish(warnings)?,
            targets: to_check.into_iter().zip(examined).map(answer).collect(),
            group_suspects: suspects.split_off(self.targets.len()),
            all_nodes,
        })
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
    /// Queues the questions for the footprints of the suspects, which have come, and of the listed
    /// nodes.
    fn ask_footprints(&self, suspects: Ticket, transfer: &mut Transfer<'_>) {
        if self.footprint.is_empty() {
            return;
        }
        // Naming the suspects spares the store the work of finding them again.
        let nameable = transfer.nameable_nodes(suspects);
        let nameable = nameable.filter(|nodes| nodes.len() <= MAX_NAMED_SUSPECTS);
        let none_is_named = nameable.is_none();
        let mut named = nameable.unwrap_or_default();
        named.extend(self.listed.iter().copied().filter_map(ground_term));
        let node = node_variable();
        for batch in named.chunks(NODES_PER_QUERY) {
            let seed = values(&node, batch.to_vec());
            transfer.ask_triples(Form::Distinct, self.footprint.pattern(&seed, &node));
        }
        let has_blanks = transfer.has_blank_nodes(suspects);
        if none_is_named || has_blanks {
            transfer.ask_triples(Form::Costly, self.around_unnamed(none_is_named, has_blanks));
        }
        if none_is_named || has_blanks || !named.is_empty() {
            for predicate in &self.footprint.whole {
                transfer.ask_edges(Text(&predicate.to_string()));
            }
        }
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
