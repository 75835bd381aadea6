//! The exchanges that bring each partition what its nodes read.
//!
//! Each is a join of requests with triples, on the node. A partition walks the automaton from its own
//! nodes. Where a walk reaches a node of another partition, it is handed over as a *request*. That
//! partition goes on with it, and sends each triple that it passes to where the walk began.

use super::itinerary::Site;
use super::parcel::{Kind, Parcel, opened};
use super::partition::Partition;
use super::reading::Next;
use super::walker::{Debt, Request, Walker, Walks};
use crate::answers::run::Run;
use crate::base::error::Result;
use crate::rdf::Node;
use crate::schema::ShapeId;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

impl Partition<'_> {
    /// The first exchange, which starts the walks from this partition's nodes.
    pub fn start_walks(&self, parcels: &[Parcel]) -> Result<Vec<Parcel>> {
        let graph = self.triples(parcels)?.finish();
        self.begin_on(&graph, parcels)?.answer(|run| {
            let mut walker = Walker::new(self, &run.eval, 0, Vec::new());
            walker.walk(self.number, self.starts(run));
            walker.finish()
        })
    }

    /// A later exchange, which goes on with the walks that have arrived.
    pub fn serve_requests(&self, exchange: usize, parcels: &[Parcel]) -> Result<Vec<Parcel>> {
        let mut unpacker = self.triples(parcels)?;
        let mut by_origin: BTreeMap<u32, Walks> = BTreeMap::new();
        for requests in opened::<Vec<Request<&str>>>(parcels, Kind::Requests) {
            for request in requests? {
                let walks = by_origin.entry(request.origin).or_default();
                let node = unpacker.intern(request.node);
                walks.entry(request.state).or_default().push(node);
            }
        }
        let mut debts = Vec::new();
        for earlier in opened::<Vec<Debt<&str>>>(parcels, Kind::Debts) {
            for (due, request) in earlier? {
                debts.push((due, request.with_node(unpacker.intern(request.node))));
            }
        }
        let run = self.begin_on(&unpacker.finish(), parcels)?;
        let mut walker = Walker::new(self, &run.eval, exchange, debts);
        for (origin, walks) in by_origin {
            walker.walk(origin, walks);
        }
        walker.finish()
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
}
