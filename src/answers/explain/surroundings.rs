//! Choosing the part of the data graph that a picture draws.
//!
//! The drawing grows breadth first from the nodes of interest, in both directions along the
//! predicates that the schema follows. If all that it reaches fits, all of it is drawn. Otherwise
//! an excerpt is grown again from the first few nodes, along the predicates that say most about
//! recursion. A literal is drawn only if it is itself of interest, and is otherwise listed among
//! the facts of its subject.

use crate::base::lists::sorted;
use crate::eval::Evaluator;
use crate::rdf::vocab::{SUB_CLASS_OF, TYPE};
use crate::rdf::{Node, Triple};
use crate::schema::{Const, Formula, Logic, Part, PathId};
use indexmap::IndexSet;
use std::cmp::Reverse;

/// Up to this many nodes, everything is drawn.
const MAX_NODES: usize = 40;
const MAX_EDGES: usize = 120;
/// How many facts are listed for one node.
const MAX_FACTS: usize = 20;
/// How many nodes an excerpt has at most.
const EXCERPT_NODES: usize = 24;
/// From how many nodes of interest an excerpt grows.
const EXCERPT_STARTS: usize = 6;
/// How many neighbours an excerpt takes from a node in each direction.
const EXCERPT_NEIGHBOURS: usize = 4;

/// The nodes and edges to draw, and what to list for each node.
#[derive(Debug)]
pub(crate) struct Surroundings {
    pub nodes: Vec<Node>,
    /// The triples between those nodes that the schema follows.
    pub edges: Vec<Triple>,
    /// For each node: its first pairs of a predicate and an object, and how many it has in all.
    pub facts: Vec<(Vec<(Node, Node)>, usize)>,
    /// Whether some neighbours or edges are not drawn.
    pub is_cut: bool,
}

impl Surroundings {
    /// Chooses what to draw around the nodes of `interest`, which come most wanted first.
    pub(super) fn of(eval: &Evaluator, interest: &IndexSet<Node>) -> Surroundings {
        let vocabulary = Vocabulary::of(eval.logic());
        // One node more than fits is enough to tell that not everything does.
        let too_many = MAX_NODES + 1;
        let mut drawn = grow(eval, interest, &vocabulary.links, too_many, too_many);
        let is_excerpt = drawn.len() > MAX_NODES;
        if is_excerpt {
            let predicates = vocabulary.for_excerpt();
            drawn = grow(
                eval,
                interest,
                predicates,
                EXCERPT_STARTS,
                EXCERPT_NEIGHBOURS,
            );
            drawn.truncate(EXCERPT_NODES);
        }

        let mut edges = Vec::new();
        let mut facts = Vec::new();
        for &node in &drawn {
            let followed = vocabulary.followed_facts(eval, node);
            for &(predicate, object) in &followed {
                if drawn.contains(&object) {
                    edges.push([node, predicate, object]);
                }
            }
            let all = [vocabulary.other_facts(eval, node), followed].concat();
            facts.push((all.iter().copied().take(MAX_FACTS).collect(), all.len()));
        }
        let is_cut = is_excerpt || edges.len() > MAX_EDGES;
        edges.truncate(MAX_EDGES);
        Surroundings {
            nodes: drawn.into_iter().collect(),
            edges: sorted(edges),
            facts,
            is_cut,
        }
    }
}

/// Collects nodes breadth first from the first `starts` nodes of interest, and takes up to
/// `neighbours` from each node in each direction. Stops once there are more than [`MAX_NODES`].
fn grow(
    eval: &Evaluator,
    interest: &IndexSet<Node>,
    predicates: &[Predicate],
    starts: usize,
    neighbours: usize,
) -> IndexSet<Node> {
    let is_literal = |node: Node| eval.nodes.text(node).is_literal();
    let mut drawn: IndexSet<Node> = interest.iter().copied().take(starts).collect();
    let mut next = 0;
    while drawn.len() <= MAX_NODES
        && let Some(&node) = drawn.get_index(next)
    {
        next += 1;
        if is_literal(node) {
            continue;
        }
        for inverted in [false, true] {
            let ends = predicates
                .iter()
                .flat_map(|predicate| eval.step(predicate.path, inverted, node).to_vec());
            drawn.extend(ends.filter(|&end| !is_literal(end)).take(neighbours));
        }
    }
    drawn
}

/// A predicate that the schema follows.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Predicate {
    term: Const,
    /// The path that gives its triples. After an update this is what the predicate has become.
    path: PathId,
}

/// The predicates that a schema follows, grouped by what they mean for a picture.
struct Vocabulary {
    all: Vec<Predicate>,
    /// Those along which the drawing grows.
    links: Vec<Predicate>,
    /// Those in the path of a quantifier whose operand mentions a shape name.
    to_names: Vec<Predicate>,
    /// Those in the path of a quantifier whose operand reaches a cycle.
    to_cycles: Vec<Predicate>,
    /// Whether some shape is closed, so that any predicate at all may matter.
    has_closed_shape: bool,
}

impl Vocabulary {
    fn of(logic: &Logic) -> Vocabulary {
        let parts = logic.reachable(logic.shape_roots());
        let formulas: Vec<&Formula> = parts
            .iter()
            .filter_map(|&part| match part {
                Part::Formula(formula) => Some(&logic[formula]),
                Part::Path(_) => None,
            })
            .collect();
        let all = predicates_among(logic, &parts);
        let to_cycles = leading_to(logic, &formulas, &all, &logic.facts.recursive);
        let to_names = leading_to(logic, &formulas, &all, &logic.facts.has_names);
        // Classes are listed with a node's facts and not drawn, unless a shape is checked at them.
        let is_link = |predicate: &Predicate| {
            let is_about_classes = [TYPE, SUB_CLASS_OF].contains(&logic.text(predicate.term).0);
            to_names.contains(predicate) || !is_about_classes
        };
        Vocabulary {
            links: all.iter().copied().filter(is_link).collect(),
            has_closed_shape: formulas
                .iter()
                .any(|formula| matches!(formula, Formula::Closed(_))),
            all,
            to_names,
            to_cycles,
        }
    }

    /// The predicates along which an excerpt grows: the narrowest group that is not empty.
    fn for_excerpt(&self) -> &[Predicate] {
        if !self.to_cycles.is_empty() {
            &self.to_cycles
        } else if !self.to_names.is_empty() {
            &self.to_names
        } else {
            &self.links
        }
    }

    /// A node's pairs of a predicate and an object, for the predicates that the schema follows.
    fn followed_facts(&self, eval: &Evaluator, node: Node) -> Vec<(Node, Node)> {
        let mut facts = Vec::new();
        for predicate in &self.all {
            let objects = eval.ends(predicate.path, node);
            let predicate = eval.nodes.of(predicate.term);
            facts.extend(objects.iter().map(|&object| (predicate, object)));
        }
        facts
    }

    /// A node's other pairs that are worth listing: its types, or all if some shape is closed.
    fn other_facts(&self, eval: &Evaluator, node: Node) -> Vec<(Node, Node)> {
        // After an update the graph is still the old one. What has changed is known only along the
        // schema's own paths, so other triples might be out of date.
        if eval.logic().domain.is_some() {
            return Vec::new();
        }
        let nodes = &eval.nodes;
        let is_listed = |predicate: Node| {
            let mut followed = self.all.iter().map(|followed| nodes.of(followed.term));
            !followed.any(|followed| followed == predicate)
                && (self.has_closed_shape || nodes.text(predicate).0 == TYPE)
        };
        let outgoing = nodes.edges().outgoing(node);
        outgoing
            .filter(|&(predicate, _)| is_listed(predicate))
            .collect()
    }
}

/// Returns the predicates among some parts of a schema, each once.
fn predicates_among(logic: &Logic, parts: &[Part]) -> Vec<Predicate> {
    let mut predicates = Vec::new();
    for &part in parts {
        if let Part::Path(path) = part
            && let Some(term) = logic.as_predicate(path)
        {
            predicates.push(Predicate { term, path });
        }
    }
    // After an update several paths have one predicate's name, and the last is what it has become.
    predicates.sort_by_key(|predicate| (predicate.term, Reverse(predicate.path)));
    predicates.dedup_by_key(|predicate| predicate.term);
    predicates
}

/// Returns those `predicates` that occur in the path of a quantifier among `formulas` whose operand
/// `is_wanted`, which is a table by formula.
fn leading_to(
    logic: &Logic,
    formulas: &[&Formula],
    predicates: &[Predicate],
    is_wanted: &[bool],
) -> Vec<Predicate> {
    let paths = formulas
        .iter()
        .filter_map(|formula| formula.quantified())
        .filter(|(_, operand)| is_wanted[operand.0])
        .map(|(path, _)| Part::Path(path));
    let in_paths = logic.predicates_in(&logic.reachable(paths));
    predicates
        .iter()
        .copied()
        .filter(|predicate| in_paths.contains(&predicate.term))
        .collect()
}
