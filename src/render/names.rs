//! What to call a node, a shape, a cycle or a truth value in a text for people.
//!
//! The label of a blank node tells a reader nothing, since a parser has usually made it up. So a
//! blank node is called by a route that leads to it from a named node, and a blank shape by its
//! path and by the named shape that it is part of.

use crate::answers::Value;
use crate::answers::phrases::quoted;
use crate::engine::OddCycle;
use crate::eval::Nodes;
use crate::rdf::vocab::TYPE;
use crate::rdf::{Graph, Node, Prefixes};
use crate::schema::{Logic, Schema, ShapeId};
use crate::syntax::notation::Printer;
use crate::witness::SourceConstraint;
use kleene_semantics::Truth;
use rustc_hash::FxHashMap;

/// How many links are followed back from a blank node. Blank nodes can form cycles and long lists.
const MAX_ROUTE_LINKS: usize = 6;

/// A closed walk with more edges than this is cut in the middle.
const MAX_WHOLE_WALK_EDGES: usize = 10;
/// How many edges a walk that is cut keeps at its start, and how many at its end.
const WALK_HEAD_EDGES: usize = 6;
const WALK_TAIL_EDGES: usize = 3;

/// The subject and the predicate of a triple whose object is a blank node.
#[derive(Clone, Copy)]
struct Link {
    parent: Node,
    predicate: Node,
}

/// Routes to some blank nodes, by which they can be named.
pub(super) struct Routes<'a> {
    nodes: &'a Nodes,
    /// For each blank node on a route, the link that leads to it.
    links: FxHashMap<Node, Link>,
}

impl<'a> Routes<'a> {
    /// Finds routes to the blank nodes among `wanted`. It searches backwards from all of them at
    /// once, with one pass over the graph for each link, and so needs no index of incoming edges.
    pub fn new(nodes: &'a Nodes, wanted: impl IntoIterator<Item = Node>) -> Routes<'a> {
        let mut links: FxHashMap<Node, Link> = FxHashMap::default();
        let mut frontier: FxHashMap<Node, Option<Link>> =
            wanted.into_iter().map(|node| (node, None)).collect();
        for _ in 0..MAX_ROUTE_LINKS {
            frontier.retain(|&node, _| nodes.text(node).is_blank() && !links.contains_key(&node));
            if frontier.is_empty() {
                break;
            }
            find_links(nodes, &mut frontier);
            let mut parents = FxHashMap::default();
            for (node, link) in frontier {
                if let Some(link) = link {
                    links.insert(node, link);
                    parents.insert(link.parent, None);
                }
            }
            frontier = parents;
        }
        Routes { nodes, links }
    }

    /// The links of the route to `node`, from the last back to the first.
    fn links_to(&self, node: Node) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.links.get(&node), |link| self.links.get(&link.parent))
            .take(MAX_ROUTE_LINKS)
    }

    /// The node at which the route to `node` starts. That is `node` itself if it has no route.
    fn origin(&self, node: Node) -> Node {
        self.links_to(node).last().map_or(node, |link| link.parent)
    }

    /// The text of the node at which the route to `node` starts, unless that one is blank too.
    pub fn start(&self, node: Node) -> Option<&'a str> {
        let text = self.nodes.text(self.origin(node));
        (!text.is_blank()).then_some(text.0)
    }

    /// What to call a node, such as `:alice` or `the blank node at :address/:city of :alice`.
    pub fn name(&self, node: Node) -> String {
        let origin = self.name_without_route(self.origin(node));
        let mut path: Vec<String> = self
            .links_to(node)
            .map(|link| self.nodes.short(link.predicate))
            .collect();
        if path.is_empty() {
            return origin;
        }
        path.reverse();
        format!("the blank node at {} of {origin}", path.join("/"))
    }

    /// A node by its term. A blank one also gets a class that it has, as the only clue to it.
    fn name_without_route(&self, node: Node) -> String {
        let nodes = self.nodes;
        if nodes.text(node).is_blank()
            && let Some(rdf_type) = nodes.find(TYPE)
            && let Some(&class) = nodes.edges().objects(node, rdf_type).first()
        {
            return format!("{} (a {})", nodes.short(node), nodes.short(class));
        }
        quoted(nodes, node)
    }
}

/// Gives each node of the frontier the first link to it, if there is one. A link from an IRI ends
/// the route, so it replaces one from a blank node.
fn find_links(nodes: &Nodes, frontier: &mut FxHashMap<Node, Option<Link>>) {
    for [parent, predicate, object] in nodes.edges().triples() {
        let Some(best) = frontier.get_mut(&object) else {
            continue;
        };
        let is_better = match best {
            None => true,
            Some(link) => nodes.text(link.parent).is_blank() && nodes.text(parent).is_iri(),
        };
        if is_better {
            *best = Some(Link { parent, predicate });
        }
    }
}

/// What to call a shape: its IRI, or for a blank one its path and the named shape that it is in. A
/// blank shape that has neither is spelled out.
pub(super) fn shape_name(nodes: &Nodes, shape: ShapeId) -> String {
    shape_name_in(nodes.logic(), &nodes.prefixes, shape)
}

/// Like [`shape_name`], where there is no data.
pub(super) fn shape_name_of(schema: &Schema, shape: ShapeId) -> String {
    let prefixes = schema.0.prefixes.joined(&Prefixes::default());
    shape_name_in(&schema.0, &prefixes, shape)
}

/// The name of a shape that has an IRI, or else that of the named shape that it is part of.
pub(super) fn owner_name(schema: &Schema, shape: ShapeId) -> Option<String> {
    let own = schema.0.name(shape).is_iri().then_some(shape);
    let owner = own.or_else(|| owner_of(&schema.0, shape))?;
    Some(shape_name_of(schema, owner))
}

fn shape_name_in(logic: &Logic, prefixes: &Prefixes, shape: ShapeId) -> String {
    let short_name = |shape: ShapeId| prefixes.short(logic.name(shape));
    if logic.name(shape).is_iri() {
        return short_name(shape);
    }
    let printer = || Printer::new(logic, prefixes);
    let owner = owner_of(logic, shape).map(short_name);
    let path = logic[shape].path.map(|path| printer().path(path));
    match (owner, path) {
        (Some(owner), Some(path)) => format!("{owner}, on {path}"),
        (Some(owner), None) => format!("a blank shape in {owner}"),
        (None, Some(path)) => format!("the shape on {path}"),
        (None, None) => format!("the shape {}", printer().brief(logic[shape].body)),
    }
}

/// What to call a constraint: its parameter with the argument, and the path that it is on.
pub(super) fn constraint_name(source: &SourceConstraint) -> String {
    let (logic, constraint) = (&source.schema.0, source.constraint());
    let prefixes = logic.prefixes.joined(&Prefixes::default());
    let mut printer = Printer::new(logic, &prefixes);
    let mut words = vec![prefixes.short(logic.text(constraint.parameter))];
    words.push(printer.argument(&constraint.argument));
    if let Some(path) = constraint.path {
        words.push(format!("on {}", printer.path(logic.stated_path(path))));
    }
    words.retain(|word| !word.is_empty());
    words.join(" ")
}

/// The subject, predicate and object of each triple of a small graph, with the graph's prefixes.
pub(super) fn short_triples(graph: &Graph) -> Vec<[String; 3]> {
    let prefixes = graph.0.prefixes.joined(&Prefixes::default());
    let short = |triple: [Node; 3]| {
        let texts = triple.map(|node| graph.0.terms.text(node));
        let mut names = texts.map(|text| prefixes.short(text));
        if texts[1].0 == TYPE {
            names[1] = "a".to_owned();
        }
        names
    };
    graph.0.edges.triples().map(short).collect()
}

/// The first shape with an IRI whose definition reaches `blank` through blank shapes only.
fn owner_of(logic: &Logic, blank: ShapeId) -> Option<ShapeId> {
    let has_iri = |shape: ShapeId| logic.name(shape).is_iri();
    let stops_search = |shape: ShapeId| shape == blank || has_iri(shape);
    let reaches_blank = |owner: ShapeId| {
        let mentioned = logic.mentions(&[(logic[owner].body, false)], stops_search);
        mentioned.iter().any(|&(shape, _)| shape == blank)
    };
    logic
        .names()
        .into_iter()
        .find(|&name| has_iri(name) && reaches_blank(name))
}

/// One vertex of a closed walk.
pub(super) struct WalkStep {
    pub name: String,
    /// Whether the edge to the next step, or from the last step to the first, is negative.
    pub is_negative: bool,
}

/// A closed walk such as `:a → not :b → :a`, where `not` follows a negative edge.
pub(super) fn closed_walk(steps: &[WalkStep], arrow: &str) -> String {
    let Some(first) = steps.first() else {
        return String::new();
    };
    let edge = |index: usize| {
        let not = if steps[index].is_negative { "not " } else { "" };
        let next = &steps[(index + 1) % steps.len()].name;
        format!(" {arrow} {not}{next}")
    };
    let mut text = first.name.clone();
    if steps.len() <= MAX_WHOLE_WALK_EDGES {
        text.extend((0..steps.len()).map(edge));
    } else {
        let tail_start = steps.len() - WALK_TAIL_EDGES;
        text.extend((0..WALK_HEAD_EDGES).map(edge));
        text += &format!(" {arrow} … ({} more)", tail_start - WALK_HEAD_EDGES);
        text.extend((tail_start..steps.len()).map(edge));
    }
    text
}

/// An odd cycle as a closed walk of shapes at nodes, such as `:s(:a) → not :s(:a)`.
pub(super) fn odd_cycle(nodes: &Nodes, cycle: &OddCycle) -> String {
    let mut steps = Vec::new();
    for &(shape, node, is_negative) in cycle {
        let shape = nodes.short_term(nodes.logic()[shape].id);
        let name = format!("{shape}({})", nodes.short(node));
        steps.push(WalkStep { name, is_negative });
    }
    closed_walk(&steps, "→")
}

/// A value in one letter, for tables of many. The letters are also the keys of `VALUES` in `page.js`.
pub(super) fn value_letter(value: Value) -> char {
    match value {
        Value::False => 'f',
        Value::Unknown => 'u',
        Value::True => 't',
        Value::None => 'n',
    }
}

pub(super) fn truth_letter(value: Truth) -> char {
    value_letter(Value::of(value))
}
