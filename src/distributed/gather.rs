//! The steps that bring each partition the triples that its nodes read.
//!
//! Each is a join of requests with triples, on the node. A partition walks the automaton from its own
//! nodes. Where a walk reaches a node of another partition, it is handed over as a *request*. That
//! partition goes on with it, and sends each triple that it passes to where the walk began. All walks
//! from one partition are taken together, so a triple is sent there once a step, however many of its
//! nodes read it.

use super::bundle::Consignment;
use super::itinerary::Site;
use super::parcel::{Kind, Parcel, opened};
use super::partition::Partition;
use super::reading::{Extent, Next, StateId, Step};
use crate::answers::run::Run;
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::eval::Evaluator;
use crate::rdf::{Node, Triple};
use crate::schema::ShapeId;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The most requests in one parcel.
const REQUESTS_PER_PARCEL: usize = 100_000;

/// A walk that has reached a node of the partition to which this is sent.
#[derive(Deserialize, Serialize)]
struct Request<'a> {
    /// The partition at which it began.
    origin: u32,
    state: StateId,
    node: &'a str,
}

/// The walks from one partition: the nodes at which they are, by state.
type Walks = BTreeMap<StateId, Vec<Node>>;

impl Partition<'_> {
    /// The first step, which starts the walks from this partition's nodes.
    pub fn start_walks(&self, parcels: &[Parcel]) -> Result<Vec<Parcel>> {
        let graph = self.home(parcels)?.finish();
        self.distribution.begin(&graph)?.answer(|run| {
            let sent = self.walk(&run.eval, [(self.number, self.starts(run))]);
            run.eval.finish()?;
            Ok(sent)
        })
    }

    /// A later step, which goes on with the walks that have arrived.
    pub fn serve_requests(&self, parcels: &[Parcel]) -> Result<Vec<Parcel>> {
        let mut unpacker = self.home(parcels)?;
        let mut by_origin: BTreeMap<u32, Walks> = BTreeMap::new();
        for requests in opened::<Vec<Request<'_>>>(parcels, Kind::Requests) {
            for request in requests? {
                let walks = by_origin.entry(request.origin).or_default();
                let node = unpacker.intern(request.node);
                walks.entry(request.state).or_default().push(node);
            }
        }
        let run = self.distribution.begin(&unpacker.finish())?;
        Ok(self.walk(&run.eval, by_origin))
    }

    /// The states in which walks start at this partition's nodes.
    fn starts(&self, run: &Run<'_>) -> Walks {
        let itinerary = self.itinerary;
        let mut walks = Walks::new();
        let mut start = |state: Next, nodes: &[Node]| {
            if let Some(state) = state {
                walks.entry(state).or_default().extend(nodes);
            }
        };
        let mut target_nodes: FxHashMap<ShapeId, Vec<Node>> = FxHashMap::default();
        for target in self.targets(run) {
            let target_start = &itinerary.targets[&target.shape];
            let mut nodes = target.nodes;
            // Until the triples are there, any node may turn out to be selected.
            if !target_start.is_selected_at_home {
                nodes.extend(self.possible_targets(run));
            }
            start(target_start.state, &nodes);
            target_nodes.insert(target.shape, nodes);
        }
        for &(name, site) in &itinerary.sites {
            let definition = itinerary.reading.definitions[&name];
            match site {
                Site::Targets(shape) => start(definition, &target_nodes[&shape]),
                _ => start(definition, &self.nodes_in(&run.eval, site)),
            }
        }
        walks
    }

    fn possible_targets(&self, run: &Run<'_>) -> Vec<Node> {
        if run.nodes.is_empty() {
            return self.nodes_in(&run.eval, Site::Everywhere);
        }
        let is_own = |&node: &Node| self.owns(&run.eval, node);
        run.nodes.iter().copied().filter(is_own).collect()
    }

    /// Takes the walks from each origin as far as they go here, and returns what is to be sent.
    fn walk(
        &self,
        eval: &Evaluator,
        by_origin: impl IntoIterator<Item = (u32, Walks)>,
    ) -> Vec<Parcel> {
        let mut walker = Walker {
            partition: self,
            eval,
            requests: BTreeMap::new(),
        };
        let mut parcels = Vec::new();
        for (origin, walks) in by_origin {
            let triples = walker.walk(origin, walks);
            if origin != self.number {
                let consignment = Consignment {
                    triples: sorted(triples),
                    mentions: Vec::new(),
                };
                let text = |node: Node| eval.nodes.text(node).0;
                parcels.extend(consignment.parcels((Some(origin), Kind::Fetched), text));
            }
        }
        for (owner, requests) in walker.requests {
            let parcel = |some: &[Request<'_>]| Parcel::of(Some(owner), Kind::Requests, &some);
            parcels.extend(requests.chunks(REQUESTS_PER_PARCEL).map(parcel));
        }
        parcels
    }
}

struct Walker<'a> {
    partition: &'a Partition<'a>,
    eval: &'a Evaluator,
    /// By the partition that they go to.
    requests: BTreeMap<u32, Vec<Request<'a>>>,
}

impl Walker<'_> {
    /// Returns the triples that some walks pass here, apart from the shared ones.
    fn walk(&mut self, origin: u32, mut walks: Walks) -> Vec<Triple> {
        let itinerary = self.partition.itinerary;
        let mut triples = Vec::new();
        // Moves lead to lower states, so each state comes up once, with all its nodes.
        while let Some((state, nodes)) = walks.pop_last() {
            let prospect = itinerary.prospect(Some(state));
            if !prospect.reads {
                continue;
            }
            let mut nodes = sorted(nodes);
            if prospect.needs_owner {
                nodes.retain(|&node| self.keep_or_hand_over(origin, state, node));
            }
            for &(step, next) in &itinerary.reading.states[state as usize].moves {
                let ends = self.take(step, &nodes, &mut triples);
                if let Some(next) = next {
                    walks.entry(next).or_default().extend(ends);
                }
            }
        }
        triples
    }

    /// Returns whether a walk can go on here, and else requests that it go on at the node's owner.
    fn keep_or_hand_over(&mut self, origin: u32, state: StateId, node: Node) -> bool {
        let owner = self.partition.owner(self.eval, node);
        if owner == self.partition.number {
            return true;
        }
        self.requests.entry(owner).or_default().push(Request {
            origin,
            state,
            node: self.eval.nodes.text(node).0,
        });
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
