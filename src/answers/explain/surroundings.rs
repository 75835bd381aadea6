//! The part of the data graph that a picture draws.

use crate::eval::Evaluator;
use crate::rdf::vocab::{SUB_CLASS_OF, TYPE};
use crate::rdf::{Node, Triple};
use crate::schema::{Const, Formula, Logic, Part, PathId, sorted};
use indexmap::IndexSet;

const NODES_DRAWN: usize = 40;
/// Where not all fits: the nodes to draw, those of interest to start from, and the neighbours taken from each.
const NODES_IN_EXCERPT: usize = 24;
const STARTS: usize = 6;
const NEIGHBOURS: usize = 4;
const EDGES_DRAWN: usize = 120;
const FACTS_LISTED: usize = 20;

#[derive(Debug)]
pub(crate) struct Surroundings {
    pub nodes: Vec<Node>,
    /// The triples between those nodes that the schema follows.
    pub edges: Vec<Triple>,
    /// By node: its first predicates and objects, and the number of all.
    pub facts: Vec<(Vec<(Node, Node)>, usize)>,
    /// Whether some neighbours or edges are not drawn.
    pub is_cut: bool,
}

impl Surroundings {
    /// `interest` is the nodes to draw, most wanted first.
    pub(super) fn of(eval: &Evaluator, interest: &IndexSet<Node>) -> Surroundings {
        let (nodes, logic, edges) = (&eval.nodes, eval.logic(), eval.nodes.edges());
        let parts = logic.reachable(logic.shape_roots());
        let steps = predicates(logic, &parts);
        let behind = |wanted: &[bool]| {
            let quantified = parts.iter().filter_map(|&part| {
                if let Part::Formula(f) = part {
                    logic[f].quantified()
                } else {
                    None
                }
            });
            let paths = quantified
                .filter(|(_, operand)| wanted[operand.0])
                .map(|(path, _)| Part::Path(path));
            let followed = logic.predicates_in(&logic.reachable(paths));
            steps
                .iter()
                .copied()
                .filter(|step| followed.contains(&step.0))
                .collect::<Vec<_>>()
        };
        // Classes are listed with a node's facts, unless a shape follows `rdf:type` to another shape.
        let (to_cycles, to_names) = (
            behind(&logic.facts.recursive),
            behind(&logic.facts.has_names),
        );
        let is_link = |step: &Step| {
            to_names.contains(step) || ![TYPE, SUB_CLASS_OF].contains(&logic.text(step.0).0)
        };
        let links: Vec<Step> = steps.iter().copied().filter(is_link).collect();
        let is_closed = parts
            .iter()
            .any(|&p| matches!(p, Part::Formula(f) if matches!(logic[f], Formula::Closed(_))));

        let grow = |steps: &[Step], starts: usize, width: usize| {
            let mut drawn: IndexSet<Node> = interest.iter().copied().take(starts).collect();
            let mut next = 0;
            while let Some(&node) = drawn.get_index(next).filter(|_| drawn.len() <= NODES_DRAWN) {
                for inverted in [false, true]
                    .into_iter()
                    .filter(|_| !nodes.text(node).is_literal())
                {
                    let ends = steps
                        .iter()
                        .flat_map(|step| eval.step(step.1, inverted, node).to_vec());
                    drawn.extend(
                        ends.filter(|&end| !nodes.text(end).is_literal())
                            .take(width),
                    );
                }
                next += 1;
            }
            drawn
        };
        let mut drawn = grow(&links, NODES_DRAWN + 1, NODES_DRAWN + 1);
        let is_large = drawn.len() > NODES_DRAWN;
        if is_large {
            let telling = [&to_cycles, &to_names]
                .into_iter()
                .find(|steps| !steps.is_empty())
                .unwrap_or(&links);
            drawn = grow(telling, STARTS, NEIGHBOURS);
            drawn.truncate(NODES_IN_EXCERPT);
        }
        let outgoing = |node: Node| {
            let along = steps.iter().flat_map(move |&(p, path)| {
                eval.ends(path, node)
                    .to_vec()
                    .into_iter()
                    .map(move |end| (nodes.of(p), end))
            });
            let is_unread = |p: Node| steps.iter().all(|step| nodes.of(step.0) != p);
            let is_class = |p: Node| nodes.text(p).0 == TYPE;
            // What an update has changed is known only along the schema's own paths.
            let rest = edges.outgoing(node).filter(|_| logic.domain.is_none());
            let rest = rest.filter(|&(p, _)| is_unread(p) && (is_closed || is_class(p)));
            (along.collect::<Vec<_>>(), rest.collect::<Vec<_>>())
        };
        let (mut between, mut facts) = (Vec::new(), Vec::new());
        for &node in &drawn {
            let (along, rest) = outgoing(node);
            between.extend(
                along
                    .iter()
                    .filter(|edge| drawn.contains(&edge.1))
                    .map(|&(p, end)| [node, p, end]),
            );
            let all = [rest, along].concat();
            facts.push((all.iter().copied().take(FACTS_LISTED).collect(), all.len()));
        }
        let is_cut = is_large || between.len() > EDGES_DRAWN;
        between.truncate(EDGES_DRAWN);
        Surroundings {
            nodes: drawn.into_iter().collect(),
            edges: sorted(between),
            facts,
            is_cut,
        }
    }
}

/// A predicate, and the path to follow it by.
type Step = (Const, PathId);

fn predicates(logic: &Logic, parts: &[Part]) -> Vec<Step> {
    let step = |&part: &Part| {
        if let Part::Path(path) = part {
            Some((logic.as_predicate(path)?, path))
        } else {
            None
        }
    };
    let mut steps: Vec<Step> = parts.iter().filter_map(step).collect();
    // After an update, the last path with a predicate's name is what it has become.
    steps.sort_by_key(|&(predicate, path)| (predicate, std::cmp::Reverse(path)));
    steps.dedup_by_key(|step| step.0);
    steps
}
