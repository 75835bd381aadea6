//! Takes walks through the automaton as far as they go in one partition, during one exchange.
//!
//! All walks from one partition are taken together, so a triple is sent there once, however many of
//! its nodes read it. Where another partition wants only a shape's verdict, this one walks on for
//! itself, and owes the verdict until those walks have brought all that it takes.

use super::bundle::Consignment;
use super::parcel::{Kind, Parcel};
use super::partition::{Partition, Verdict};
use super::reading::{Extent, StateId, Step};
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::eval::Evaluator;
use crate::rdf::{Node, Triple};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The most requests or verdicts in one parcel.
const ITEMS_PER_PARCEL: usize = 100_000;

/// A walk at a node, which is a number within a partition and a text between two.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Request<N> {
    /// The partition at which it began.
    pub origin: u32,
    pub state: StateId,
    pub node: N,
}

impl<N> Request<N> {
    pub fn with_node<M>(self, node: M) -> Request<M> {
        Request {
            origin: self.origin,
            state: self.state,
            node,
        }
    }
}

/// A request for a verdict, after the number of the exchange in which it can be given.
pub(super) type Debt<N> = (usize, Request<N>);

/// The walks from one partition: the nodes at which they are, by state.
pub(super) type Walks = BTreeMap<StateId, Vec<Node>>;

pub(super) struct Walker<'a> {
    partition: &'a Partition<'a>,
    eval: &'a Evaluator,
    exchange: usize,
    /// By the partition that they go to.
    requests: BTreeMap<u32, Vec<Request<&'a str>>>,
    debts: Vec<Debt<Node>>,
    /// The walks that this partition must take for its new debts.
    own_walks: Walks,
    parcels: Vec<Parcel>,
}

impl<'a> Walker<'a> {
    pub fn new(
        partition: &'a Partition<'a>,
        eval: &'a Evaluator,
        exchange: usize,
        debts: Vec<Debt<Node>>,
    ) -> Walker<'a> {
        Walker {
            partition,
            eval,
            exchange,
            requests: BTreeMap::new(),
            debts,
            own_walks: Walks::new(),
            parcels: Vec::new(),
        }
    }

    /// Takes the walks from one origin, and sends it the triples that they pass.
    pub fn walk(&mut self, origin: u32, mut walks: Walks) {
        let itinerary = self.partition.itinerary;
        let is_for_other = origin != self.partition.number;
        let mut triples = Vec::new();
        // Moves lead to lower states, so each state comes up once, with all its nodes.
        while let Some((id, nodes)) = walks.pop_last() {
            let state = &itinerary.reading.states[id as usize];
            let prospect = itinerary.prospect(Some(id));
            if !prospect.reads {
                continue;
            }
            let request = |node: Node| Request {
                origin,
                state: id,
                node,
            };
            let mut nodes = sorted(nodes);
            if prospect.needs_owner {
                nodes.retain(|&node| self.keep_or_hand_over(request(node)));
            }
            if is_for_other && state.verdict.is_some() {
                let due = self.exchange + prospect.exchanges;
                self.debts
                    .extend(nodes.iter().map(|&it| (due, request(it))));
                self.own_walks.entry(id).or_default().extend(nodes);
                continue;
            }
            for &(step, next) in &state.moves {
                let ends = self.take(step, &nodes, &mut triples);
                if let Some(next) = next {
                    walks.entry(next).or_default().extend(ends);
                }
            }
        }
        if is_for_other {
            let consignment = Consignment {
                triples: sorted(triples),
                mentions: Vec::new(),
            };
            let text = |node: Node| self.eval.nodes.text(node).0;
            let parcels = consignment.parcels((Some(origin), Kind::Fetched), text);
            self.parcels.extend(parcels);
        }
    }

    /// Gives the verdicts that are due, and returns all that is to be sent.
    pub fn finish(mut self) -> Result<Vec<Parcel>> {
        let own_walks = std::mem::take(&mut self.own_walks);
        self.walk(self.partition.number, own_walks);

        let eval = self.eval;
        let states = &self.partition.itinerary.reading.states;
        let mut verdicts: BTreeMap<u32, Vec<Verdict<'_>>> = BTreeMap::new();
        let mut debts = Vec::new();
        for (due, request) in self.debts {
            let text = eval.nodes.text(request.node).0;
            match states[request.state as usize].verdict {
                Some(shape) if due == self.exchange => {
                    verdicts.entry(request.origin).or_default().push(Verdict {
                        shape: shape.0,
                        node: text,
                        holds: eval.holds(shape, request.node),
                    });
                }
                _ => debts.push((due, request.with_node(text))),
            }
        }
        eval.finish()?;

        let mut parcels = self.parcels;
        parcels.extend(packed([(self.partition.number, debts)], Kind::Debts));
        parcels.extend(packed(verdicts, Kind::Verdicts));
        parcels.extend(packed(self.requests, Kind::Requests));
        Ok(parcels)
    }

    /// Returns whether a walk can go on here, and else requests that it go on at the node's owner.
    fn keep_or_hand_over(&mut self, walk: Request<Node>) -> bool {
        let owner = self.partition.owner(self.eval, walk.node);
        if owner == self.partition.number {
            return true;
        }
        let request = walk.with_node(self.eval.nodes.text(walk.node).0);
        self.requests.entry(owner).or_default().push(request);
        false
    }

    /// Returns where a step leads from some nodes, and adds the triples that it passes.
    fn take(&self, step: Step, nodes: &[Node], triples: &mut Vec<Triple>) -> Vec<Node> {
        let eval = self.eval;
        let (predicate, inverted, extent) = match step {
            Step::Stay => return nodes.to_vec(),
            Step::Repeat(path, inverted) => return eval.image(path, inverted, nodes).to_vec(),
            Step::Outside(closed) => {
                for &node in nodes {
                    let outside = eval.outside(closed, node);
                    triples.extend(outside.map(|(predicate, object)| [node, predicate, object]));
                }
                return Vec::new();
            }
            Step::Edge {
                predicate,
                inverted,
                extent,
            } => (eval.nodes.of(predicate), inverted, extent),
        };
        let is_sent = self.partition.itinerary.needs_owner(eval.logic(), step);
        let limit = if extent == Extent::One { 1 } else { usize::MAX };
        let edges = eval.nodes.edges();
        let mut all_ends = Vec::new();
        for &node in nodes {
            let ends = if inverted {
                edges.subjects(predicate, node)
            } else {
                edges.objects(node, predicate)
            };
            for &end in ends.iter().take(limit) {
                let (subject, object) = if inverted { (end, node) } else { (node, end) };
                triples.extend(is_sent.then_some([subject, predicate, object]));
                all_ends.push(end);
            }
        }
        all_ends
    }
}

/// Makes parcels of the items for each partition.
fn packed<T: Serialize>(items: impl IntoIterator<Item = (u32, Vec<T>)>, kind: Kind) -> Vec<Parcel> {
    let mut parcels = Vec::new();
    for (partition, items) in items {
        let parcel = |some: &[T]| Parcel::of(Some(partition), kind, &some);
        parcels.extend(items.chunks(ITEMS_PER_PARCEL).map(parcel));
    }
    parcels
}
