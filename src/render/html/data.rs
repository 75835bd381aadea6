//! The data that `page.js` reads: a picture, with its nodes placed and all its words chosen.
//!
//! The script only shows and never reasons, so every value and every explanation that it can be
//! asked for is here. An atom is one of the picture's shapes at one of its nodes. Whatever has an
//! entry for each atom lists them shape by shape, so the index is `shape * nodes.len() + node`.
//! Values are strings with one letter for each atom, which keeps the page small.

use super::layout::centres;
use crate::answers::explain::{Picture, Reading, Scene};
use crate::answers::phrases::quoted;
use crate::base::words::plural;
use crate::eval::Nodes;
use crate::rdf::Node;
use crate::render::escape::escape_for_terminal;
use crate::render::human::Wording;
use crate::render::names::{odd_cycle, shape_name, truth_letter, value_letter};
use indexmap::{IndexMap, IndexSet};
use kleene_semantics::Truth;
use serde::Serialize;

const MAX_LABEL_CHARACTERS: usize = 26;
/// A node's box is this wide for each character of its label.
const CHARACTER_WIDTH: f64 = 8.0;
/// What a node's box needs beside its label, for its margins and the mark of its value.
const BOX_PADDING: f64 = 52.0;

#[derive(Serialize)]
pub(super) struct PageData<'a> {
    nodes: Vec<NodeData>,
    edges: Vec<EdgeData>,
    shapes: Vec<String>,
    /// For each atom, `1` if it is a target and `0` if not.
    targets: String,
    scenes: Vec<SceneData>,
    /// The distinct explanations. Models and semantics share many, so they refer to them by index.
    texts: Vec<String>,
    /// The answer as the terminal shows it.
    summary: &'a str,
    /// Sentences on what the drawing leaves out.
    omissions: Vec<String>,
}

#[derive(Serialize)]
struct NodeData {
    name: String,
    /// The name, shortened to fit a box.
    label: String,
    width: f64,
    /// With `y`, the centre of the box.
    x: f64,
    y: f64,
    /// The node's first predicates and objects, a line for each pair.
    facts: Vec<String>,
}

/// All the triples from one node to another, which are given as indices.
#[derive(Serialize)]
struct EdgeData {
    from: usize,
    to: usize,
    label: String,
}

/// What one semantics says.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SceneData {
    name: &'static str,
    /// The name of the semantics whose one model is `base`.
    base_name: &'static str,
    /// The value of each atom over all models.
    values: String,
    odd_cycle: Option<String>,
    /// The fixpoint that every model refines.
    base: ReadingData,
    models: Vec<ReadingData>,
    more_models: bool,
    /// The values at each step of the iteration towards `base`.
    steps: Vec<String>,
    more_steps: bool,
}

/// One interpretation.
#[derive(Serialize)]
struct ReadingData {
    values: String,
    /// For each atom, the index of its explanation in [`PageData::texts`]. A model has none where
    /// that of the base holds.
    why: Vec<Option<usize>>,
}

impl<'a> PageData<'a> {
    pub fn new(nodes: &Nodes, picture: &Picture, summary: &'a str) -> PageData<'a> {
        let mut texts = IndexSet::new();
        let mut scenes = Vec::new();
        for scene in &picture.scenes {
            scenes.push(scene_data(nodes, scene, &mut texts));
        }
        let edges = edge_data(nodes, picture);
        let shapes = picture
            .shapes
            .iter()
            .map(|&shape| escape_for_terminal(&shape_name(nodes, shape)));
        let targets = picture
            .targets
            .iter()
            .map(|&is_target| if is_target { '1' } else { '0' });
        PageData {
            nodes: node_data(nodes, picture, &edges),
            edges,
            shapes: shapes.collect(),
            targets: targets.collect(),
            scenes,
            texts: texts.into_iter().collect(),
            summary,
            omissions: omissions(nodes, picture),
        }
    }
}

/// A node or a predicate as the terminal would show it.
fn name(nodes: &Nodes, node: Node) -> String {
    escape_for_terminal(&quoted(nodes, node))
}

/// Shortens a name to fit a box. It keeps the end, because that is where IRIs differ.
fn label(name: &str) -> String {
    let length = name.chars().count();
    if length <= MAX_LABEL_CHARACTERS {
        return name.to_owned();
    }
    let kept = MAX_LABEL_CHARACTERS - 1;
    let end: String = name.chars().skip(length - kept).collect();
    format!("…{end}")
}

/// One edge for each ordered pair of nodes that has triples, labelled with all their predicates.
fn edge_data(nodes: &Nodes, picture: &Picture) -> Vec<EdgeData> {
    let drawn = &picture.graph.nodes;
    let index_of = |node| drawn.iter().position(|&it| it == node).unwrap_or_default();
    let mut predicates: IndexMap<(usize, usize), Vec<String>> = IndexMap::new();
    for &[subject, predicate, object] in &picture.graph.edges {
        let ends = (index_of(subject), index_of(object));
        let names = predicates.entry(ends).or_default();
        names.push(name(nodes, predicate));
    }
    predicates
        .into_iter()
        .map(|((from, to), names)| EdgeData {
            from,
            to,
            label: label(&names.join(", ")),
        })
        .collect()
}

/// The nodes that are drawn, each sized to its label and placed with regard to the `edges`.
fn node_data(nodes: &Nodes, picture: &Picture, edges: &[EdgeData]) -> Vec<NodeData> {
    let mut drawn = Vec::new();
    for (&node, (facts, fact_count)) in picture.graph.nodes.iter().zip(&picture.graph.facts) {
        let name = name(nodes, node);
        let label = label(&name);
        drawn.push(NodeData {
            width: BOX_PADDING + CHARACTER_WIDTH * label.chars().count() as f64,
            name,
            label,
            x: 0.0,
            y: 0.0,
            facts: fact_lines(nodes, facts, *fact_count),
        });
    }
    // The places depend on all the widths, so they come last.
    let widths: Vec<f64> = drawn.iter().map(|node| node.width).collect();
    let ends: Vec<(usize, usize)> = edges.iter().map(|edge| (edge.from, edge.to)).collect();
    for (node, centre) in drawn.iter_mut().zip(centres(&widths, &ends)) {
        node.x = centre.x;
        node.y = centre.y;
    }
    drawn
}

/// A line for each predicate and object in `facts`, which are the first of `total`.
fn fact_lines(nodes: &Nodes, facts: &[(Node, Node)], total: usize) -> Vec<String> {
    let mut lines: Vec<String> = facts
        .iter()
        .map(|&(predicate, object)| format!("{} {}", name(nodes, predicate), name(nodes, object)))
        .collect();
    if total > facts.len() {
        lines.push(format!("… and {} more", total - facts.len()));
    }
    lines
}

fn omissions(nodes: &Nodes, picture: &Picture) -> Vec<String> {
    let mut sentences = Vec::new();
    if picture.graph.is_cut {
        let drawn = plural(picture.graph.nodes.len(), "node");
        let triples = plural(nodes.graph.len(), "triple");
        sentences.push(format!(
            "Only {drawn} around the findings are drawn, of a graph with {triples}."
        ));
    }
    if picture.omitted_nodes > 0 {
        let more_nodes = plural(picture.omitted_nodes, "more node");
        sentences.push(format!("Left out: {more_nodes} with a finding."));
    }
    if picture.omitted_shapes > 0 {
        let more_shapes = plural(picture.omitted_shapes, "more shape");
        sentences.push(format!("Left out: {more_shapes}."));
    }
    sentences
}

/// The data of one semantics. Its explanations are added to `texts`.
fn scene_data(nodes: &Nodes, scene: &Scene, texts: &mut IndexSet<String>) -> SceneData {
    let base = reading_data(nodes, &scene.base, texts);
    let mut models = Vec::new();
    for model in &scene.models {
        models.push(reading_data(nodes, model, texts));
    }
    let cycle = scene.odd_cycle.as_ref();
    SceneData {
        name: scene.semantics.name(),
        base_name: scene.semantics.base().name(),
        values: scene.values.iter().copied().map(value_letter).collect(),
        odd_cycle: cycle.map(|cycle| escape_for_terminal(&odd_cycle(nodes, cycle))),
        base,
        models,
        more_models: scene.has_more_models,
        steps: scene.steps.iter().map(|step| truth_letters(step)).collect(),
        more_steps: scene.has_more_steps,
    }
}

/// The data of one interpretation. Its explanations are added to `texts`.
fn reading_data(nodes: &Nodes, reading: &Reading, texts: &mut IndexSet<String>) -> ReadingData {
    let wording = Wording::new(nodes, &reading.steps);
    let mut why = Vec::new();
    for outline in &reading.outlines {
        if outline.is_empty() {
            why.push(None);
        } else {
            let (index, _) = texts.insert_full(wording.tree(outline).text().to_owned());
            why.push(Some(index));
        }
    }
    ReadingData {
        values: truth_letters(&reading.values),
        why,
    }
}

fn truth_letters(values: &[Truth]) -> String {
    values.iter().copied().map(truth_letter).collect()
}
