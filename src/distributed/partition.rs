//! One partition: the nodes that it owns, and the problem that is grounded at those.
//!
//! A name at another partition's node is a *foreign* atom. It is not defined here but taken as
//! unknown, so whatever a fixpoint decides regardless holds in every model of the whole problem.

use super::bundle::Unpacker;
use super::distribution::Distribution;
use super::itinerary::{Itinerary, Site};
use super::layout::Layout;
use super::parcel::{Kind, Parcel, mismatch, opened};
use crate::answers::run::Run;
use crate::base::error::Result;
use crate::eval::Evaluator;
use crate::ground::{Earlier, Plan, Problem, Request, TargetNodes, ground};
use crate::rdf::{Graph, Node};
use crate::schema::{FormulaId, IDENTITY, Reporting, ShapeId};
use kleene_semantics::Truth;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// Whether a shape that reaches no cycle holds at a node, as the node's owner has found.
#[derive(Deserialize, Serialize)]
pub(super) struct Verdict<'a> {
    /// The number of the shape's formula.
    pub shape: usize,
    pub node: &'a str,
    pub holds: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Partition<'a> {
    pub distribution: &'a Distribution,
    pub itinerary: &'a Itinerary,
    pub layout: &'a Layout,
    pub number: u32,
}

impl<'a> Partition<'a> {
    /// The partition of this number, unless the graph is kept whole.
    pub fn of(
        distribution: &'a Distribution,
        layout: &'a Layout,
        number: u32,
    ) -> Option<Partition<'a>> {
        let itinerary = distribution.strategy.as_ref().ok()?;
        (layout.partitions() > 1).then_some(Partition {
            distribution,
            itinerary,
            layout,
            number,
        })
    }

    pub fn owner(&self, eval: &Evaluator, node: Node) -> u32 {
        self.layout.owner(eval.nodes.text(node).0)
    }

    pub fn owns(&self, eval: &Evaluator, node: Node) -> bool {
        self.owner(eval, node) == self.number
    }

    /// The triples that it has so far: the shared ones, those about its nodes, and the fetched ones.
    pub fn triples(&self, parcels: &[Parcel]) -> Result<Unpacker> {
        let mut unpacker = Unpacker::default();
        unpacker.add_all(&self.layout.shared, Kind::Shared)?;
        // A query with LIMIT chooses by the numbers of the terms. If it is a target, it must choose
        // the same nodes in every partition and at every step.
        unpacker.fix_numbers();
        unpacker.add_all(parcels, Kind::Home)?;
        unpacker.add_all(parcels, Kind::Fetched)?;
        Ok(unpacker)
    }

    /// Opens the question on those triples, with the verdicts that it has so far.
    pub fn begin_on(&self, graph: &Graph, parcels: &[Parcel]) -> Result<Run<'a>> {
        let mut run = self.distribution.begin(graph)?;
        for verdicts in opened::<Vec<Verdict<'_>>>(parcels, Kind::Verdicts) {
            for verdict in verdicts? {
                let node = run.eval.nodes.find(verdict.node).ok_or_else(mismatch)?;
                let shape = FormulaId(verdict.shape);
                run.eval.assume(shape, node, verdict.holds);
            }
        }
        Ok(run)
    }

    /// Opens the question once all has been gathered.
    pub fn begin(&self, mut parcels: Vec<Parcel>) -> Result<Run<'a>> {
        let is_under_way = |parcel: &Parcel| parcel.is(Kind::Requests) || parcel.is(Kind::Debts);
        if parcels.iter().any(is_under_way) {
            return Err(mismatch());
        }
        // The order in which they have arrived must not show in a message.
        parcels.sort();
        let unpacker = self.triples(&parcels)?;
        parcels.retain(|parcel| parcel.is(Kind::Verdicts));
        // Only atoms are known to other partitions by their numbers.
        let graph = if self.itinerary.is_recursive() {
            unpacker.finish_sorted()
        } else {
            unpacker.finish()
        };
        self.begin_on(&graph, &parcels)
    }

    /// The targets at its own nodes. At any other, the triples here may not be all.
    pub fn targets(&self, run: &Run<'_>) -> Vec<TargetNodes> {
        let mut targets = run.targets();
        for target in &mut targets {
            target.nodes.retain(|&node| self.owns(&run.eval, node));
        }
        targets
    }

    /// Its own nodes in a site. Those of the targets are left to the caller.
    pub fn nodes_in(&self, eval: &Evaluator, site: Site) -> Vec<Node> {
        let edges = eval.nodes.edges();
        let mut nodes = match site {
            Site::Targets(_) => Vec::new(),
            Site::Ends(predicate, false) => edges.objects_of(eval.nodes.of(predicate)).to_vec(),
            Site::Ends(predicate, true) => edges.subjects_of(eval.nodes.of(predicate)).to_vec(),
            Site::Everywhere => eval.everywhere(),
        };
        nodes.retain(|&node| self.owns(eval, node));
        nodes
    }

    /// Grounds its targets, and each atom of its own nodes that another partition may mention.
    pub fn ground(&self, run: &Run<'_>) -> Result<Problem> {
        let (eval, logic) = (&run.eval, run.logic());
        let targets = self.targets(run);
        let tolerated = run.tolerated();
        let request = run.request(self.distribution.semantics, &targets, &tolerated);

        let mut atoms = Vec::new();
        for &(name, site) in &self.itinerary.sites {
            let nodes = self.nodes_in(eval, site).into_iter();
            atoms.extend(nodes.map(|node| (logic.reference(name), node)));
        }
        let linked = self.linked_elsewhere(eval, &targets);
        let probes = linked.iter().map(|(body, nodes)| (*body, &nodes[..]));
        let unknown_if_foreign = |formula: FormulaId, node: Node| {
            self.is_foreign(eval, (formula, node))
                .then_some(Truth::Unknown)
        };
        let request = Request {
            probes: &Vec::from_iter(probes),
            odd_cycles_everywhere: false,
            earlier: Some(Earlier {
                plan: &Plan::new(logic, &logic.facts.recursive, request.hide_negations),
                value: &unknown_if_foreign,
                atoms: &atoms,
            }),
            ..request
        };
        ground(eval, request)
    }

    /// Whether another partition defines an atom. The hidden atoms of `level-stable` only abbreviate
    /// a formula over names, so whoever needs one defines its own.
    pub fn is_foreign(&self, eval: &Evaluator, (formula, node): (FormulaId, Node)) -> bool {
        eval.logic().is_name(formula) && !self.owns(eval, node)
    }

    /// The bodies of the names that `sh:property` leads to, each with the foreign nodes at which it
    /// does. A target's results go on into such a body, and need the atoms that it mentions.
    fn linked_elsewhere(
        &self,
        eval: &Evaluator,
        targets: &[TargetNodes],
    ) -> Vec<(FormulaId, Vec<Node>)> {
        let logic = eval.logic();
        let mut pending: Vec<(ShapeId, Vec<Node>)> = targets
            .iter()
            .map(|target| (target.shape, target.nodes.clone()))
            .collect();
        let mut seen = FxHashSet::default();
        let mut linked = Vec::new();
        while let Some((shape, nodes)) = pending.pop() {
            for constraint in &logic[shape].constraints {
                let Reporting::Nested(inner) = constraint.reporting else {
                    continue;
                };
                let reference = logic.reference(inner);
                if !logic.is_recursive(reference) {
                    continue;
                }
                let path = constraint.path.unwrap_or(IDENTITY);
                let mut ends = eval.image(path, false, &nodes).to_vec();
                ends.retain(|&end| seen.insert((inner, end)));
                if ends.is_empty() {
                    continue;
                }
                let is_foreign = |&end: &Node| self.is_foreign(eval, (reference, end));
                let foreign = ends.iter().copied().filter(is_foreign).collect();
                linked.push((logic[inner].body, foreign));
                pending.push((inner, ends));
            }
        }
        linked
    }
}
