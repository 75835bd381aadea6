//! Validation that leaves most of the graph in the store.
//!
//! The store lists the *suspects*: the nodes at which a formula does not surely hold. Their footprints are
//! fetched, so the engine decides them, and words their results, as it would from a file. At every other
//! node that the store has looked at, the formula is assumed.

use super::plan::Source;
use super::split::{Check, Split, node};
use super::transfer::{Received, Ticket, Transfer};
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::eval::Evaluator;
use crate::ground::TargetNodes;
use crate::rdf::{Node, Text};
use crate::schema::Schema;
use crate::schema::{TRUE, sorted};
use crate::sparql::compile::algebra::*;
use spargebra::algebra::{Function, GraphPattern};

/// Nodes named in one query.
const BATCH: usize = 1000;
/// With more suspects than this, the store finds them again itself.
const MOST_NAMED: usize = 50 * BATCH;

/// An evaluator, and unless nodes were given the targets left to check and the number that the store passed.
pub(crate) type Residue = (Evaluator, Option<(Vec<TargetNodes>, usize)>);

/// Questions give nodes as `?s`, which footprints use too.
fn as_subject(pattern: &GraphPattern) -> GraphPattern {
    bind(pattern.clone(), &triple_variables()[0], node())
}

impl Split<'_> {
    pub fn run(
        &self,
        mut transfer: Transfer<'_>,
        schema: &Schema,
        monitor: &Monitor,
    ) -> Result<Residue> {
        // By target: the nodes to check here, and the number that the store has looked at.
        let mut tickets = Vec::new();
        for (target, selection, check) in &self.targets {
            tickets.push(if self.lists_all(target) {
                check.fetch(&mut transfer)?;
                (transfer.nodes(as_subject(&selection.found))?, 0)
            } else {
                let count = transfer.count(selection.found.clone())?;
                let is_idle = count == 0 && check.listed.is_empty();
                (
                    if is_idle {
                        transfer.nodes(nothing())?
                    } else {
                        check.fetch(&mut transfer)?
                    },
                    count,
                )
            });
        }
        self.reading
            .predicates
            .iter()
            .try_for_each(|predicate| transfer.edges(Text(predicate)))?;
        let needs_nodes = self.everywhere || self.reading.every_node;
        let all_nodes = needs_nodes
            .then(|| transfer.nodes_outside(&[]))
            .transpose()?;
        let suspects = self
            .groups
            .iter()
            .map(|group| group.2.fetch(&mut transfer))
            .collect::<Result<Vec<_>>>()?;

        let received = transfer.finish()?;
        let mut eval = Evaluator::new(schema, &received.graph, self.scope.nodes, monitor)?;
        for ((leaves, sources, _), suspects) in self.groups.iter().zip(suspects) {
            let members = sources.iter().flat_map(|&source| match source {
                Source::Target(index) => received.nodes(tickets[index].0).to_vec(),
                Source::Objects(p) => eval
                    .nodes
                    .edges()
                    .pairs(eval.nodes.of(p))
                    .map(|pair| pair.1)
                    .collect(),
                Source::Subjects(p) => eval.nodes.edges().subjects_of(eval.nodes.of(p)).to_vec(),
                Source::Everywhere => {
                    all_nodes.map_or(Vec::new(), |ticket| received.nodes(ticket).to_vec())
                }
            });
            let cleared = Vec::from_iter(
                members.filter(|node| received.nodes(suspects).binary_search(node).is_err()),
            );
            leaves
                .iter()
                .for_each(|&leaf| cleared.iter().for_each(|&node| eval.assume(leaf, node)));
        }
        let selections = self
            .scope
            .nodes
            .is_empty()
            .then(|| self.selections(&eval, &received, &tickets));
        Ok((eval, selections))
    }

    fn selections(
        &self,
        eval: &Evaluator,
        received: &Received,
        tickets: &[(Ticket, usize)],
    ) -> (Vec<TargetNodes>, usize) {
        let (mut selections, mut passed) = (Vec::new(), 0);
        for ((target, selection, _), &(ticket, count)) in self.targets.iter().zip(tickets) {
            let listed = selection
                .listed
                .iter()
                .filter_map(|text| eval.nodes.find(text.0));
            let nodes: Vec<Node> = sorted(received.nodes(ticket).iter().copied().chain(listed));
            passed += count.saturating_sub(received.nodes(ticket).len());
            selections.push(TargetNodes {
                selector: TRUE,
                shape: target.shape,
                nodes,
            });
        }
        for (target, _) in &self.copied {
            let selector = if self.logic.is_recursive(target.selector) {
                target.selector
            } else {
                TRUE
            };
            selections.push(TargetNodes {
                selector,
                shape: target.shape,
                nodes: eval.select(target.selector),
            });
        }
        selections.sort_by_key(|selection| self.logic.name(selection.shape));
        (selections, passed)
    }
}

impl Check<'_> {
    /// Fetches the suspects, and the footprints of those and of the listed nodes.
    fn fetch(&self, transfer: &mut Transfer<'_>) -> Result<Ticket> {
        let ticket = transfer.nodes(as_subject(&self.suspects))?;
        if self.footprint.is_empty() {
            return Ok(ticket);
        }
        let (mut named, has_blanks) = transfer.selected(ticket);
        let is_many = named.len() > MOST_NAMED;
        named.retain(|_| !is_many);
        let named = Vec::from_iter(
            sorted(named.into_iter().chain(self.listed.iter().copied()))
                .into_iter()
                .filter_map(ground_term),
        );
        for batch in named.chunks(BATCH) {
            transfer.triples(
                self.footprint
                    .pattern(&values(&node(), batch.to_vec()), &node()),
            )?;
        }
        if is_many || has_blanks {
            let unnamed = any([literal(is_many), call(Function::IsBlank, [&node().into()])]);
            let seed = distinct(filter(self.suspects.clone(), unnamed), &[node()]);
            // A report tells a blank node by a triple that leads to it.
            let [s, p, o] = triple_variables();
            let is_blank = all([
                literal(has_blanks),
                call(Function::IsBlank, [&node().into()]),
            ]);
            let routes = bind(
                join(filter(seed.clone(), is_blank), triple(&s, p, &node())),
                &o,
                node(),
            );
            transfer.triples(union([
                self.footprint.merged().pattern(&seed, &node()),
                routes,
            ]))?;
        }
        Ok(ticket)
    }
}
