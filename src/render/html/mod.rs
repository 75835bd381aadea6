//! One page that works offline. Users' text reaches it only as JSON, which the script puts into text nodes.

mod layout;

use super::human::{Page, Wording};
use super::places::shape_name;
use super::{escape_for_terminal, odd_cycle};
use crate::answers::explain::{Picture, Reading, Scene};
use crate::answers::phrases::quoted;
use crate::base::error::{Result, fail};
use crate::base::words::plural;
use crate::eval::Nodes;
use indexmap::IndexSet;
use kleene_semantics::Truth;
use serde_json::{Value, json};
use std::io::Write;

const LONGEST_LABEL: usize = 26;

pub(super) fn write(
    nodes: &Nodes,
    picture: Option<&Picture>,
    summary: Page,
    out: &mut dyn Write,
) -> Result<()> {
    let Some(picture) = picture else {
        fail!(
            Usage,
            "a page needs an answer that was asked for with `picture`"
        )
    };
    let mut texts = IndexSet::new();
    let scenes: Value = picture
        .scenes
        .iter()
        .map(|each| scene(nodes, each, &mut texts))
        .collect();
    let mut data = drawing(nodes, picture);
    data["shapes"] = picture
        .shapes
        .iter()
        .map(|&shape| escape_for_terminal(&shape_name(nodes, shape)))
        .collect();
    data["targets"] = picture
        .targets
        .iter()
        .map(|&is_target| if is_target { '1' } else { '0' })
        .collect::<String>()
        .into();
    (data["scenes"], data["texts"]) = (scenes, texts.into_iter().collect());
    (data["summary"], data["omissions"]) =
        (summary.text().into(), omissions(nodes, picture).into());
    // Inside a script element, `<` could end the element or open a comment.
    let data = data.to_string().replace('<', "\\u003c");
    let (style, script) = (include_str!("page.css"), include_str!("page.js"));
    Ok(write!(
        out,
        include_str!("page.html"),
        style = style,
        data = data,
        script = script
    )?)
}

fn drawing(nodes: &Nodes, picture: &Picture) -> Value {
    let (graph, name) = (&picture.graph, |node| {
        escape_for_terminal(&quoted(nodes, node))
    });
    let labels: Vec<String> = graph
        .nodes
        .iter()
        .map(|&node| shortened(&name(node)))
        .collect();
    let widths: Vec<f64> = labels
        .iter()
        .map(|label| 52.0 + 8.0 * label.chars().count() as f64)
        .collect();
    let place = |node| {
        graph
            .nodes
            .iter()
            .position(|&drawn| drawn == node)
            .unwrap_or_default()
    };
    let mut edges: indexmap::IndexMap<(usize, usize), Vec<String>> = Default::default();
    graph
        .edges
        .iter()
        .for_each(|&[s, p, o]| edges.entry((place(s), place(o))).or_default().push(name(p)));
    let centres = layout::centres(&widths, &Vec::from_iter(edges.keys().copied()));
    let drawn = graph.nodes.iter().enumerate().map(|(index, &node)| {
        let (facts, count) = &graph.facts[index];
        let more = (*count > facts.len()).then(|| format!("… and {} more", count - facts.len()));
        let facts = facts
            .iter()
            .map(|&(p, o)| format!("{} {}", name(p), name(o)))
            .chain(more);
        json!({
            "name": name(node), "label": labels[index], "width": widths[index],
            "x": centres[index].0, "y": centres[index].1, "facts": facts.collect::<Value>(),
        })
    });
    let edges = edges
        .iter()
        .map(|(&(from, to), names)| json!({"from": from, "to": to, "label": shortened(&names.join(", "))}));
    json!({"nodes": drawn.collect::<Value>(), "edges": edges.collect::<Value>()})
}

/// Keeps the end, where IRIs differ.
fn shortened(name: &str) -> String {
    match name.chars().count().checked_sub(LONGEST_LABEL) {
        Some(surplus @ 1..) => format!("…{}", name.chars().skip(surplus + 1).collect::<String>()),
        _ => name.into(),
    }
}

fn omissions(nodes: &Nodes, picture: &Picture) -> Vec<String> {
    let notes = [
        picture.graph.is_cut.then(|| {
            let (drawn, all) = (
                plural(picture.graph.nodes.len(), "node"),
                plural(nodes.graph.len(), "triple"),
            );
            format!("Only {drawn} around the findings are drawn, of a graph with {all}.")
        }),
        (picture.omitted_nodes > 0).then(|| {
            format!(
                "Left out: {} with a finding.",
                plural(picture.omitted_nodes, "more node")
            )
        }),
        (picture.omitted_shapes > 0).then(|| {
            format!(
                "Left out: {}.",
                plural(picture.omitted_shapes, "more shape")
            )
        }),
    ];
    notes.into_iter().flatten().collect()
}

/// One letter a value.
fn letters(values: &[Truth]) -> String {
    values
        .iter()
        .map(|&value| ['f', 'u', 't'][value as usize])
        .collect()
}

fn scene(nodes: &Nodes, scene: &Scene, texts: &mut IndexSet<String>) -> Value {
    let mut reading = |reading: &Reading| {
        let wording = Wording::new(nodes, &reading.steps);
        let why = reading.outlines.iter().map(|lines| {
            (!lines.is_empty()).then(|| texts.insert_full(wording.tree(lines).text().to_owned()).0)
        });
        json!({"values": letters(&reading.values), "why": why.collect::<Value>()})
    };
    json!({
        "name": scene.semantics.name(), "baseName": scene.semantics.base().name(),
        "values": scene.values.iter().map(|value| &value.name()[..1]).collect::<String>(),
        "oddCycle": scene.odd_cycle.as_ref().map(|cycle| escape_for_terminal(&odd_cycle(nodes, cycle))),
        "base": reading(&scene.base),
        "models": scene.models.iter().map(reading).collect::<Value>(), "moreModels": scene.has_more_models,
        "steps": scene.steps.iter().map(|step| letters(step)).collect::<Value>(), "moreSteps": scene.has_more_steps,
    })
}
