//! An analysis or an explanation in DOT, the language of Graphviz.
//!
//! Vertices are identified by numbers, so text from the input appears only in labels, and every
//! such label goes through [`dot_string`].

use super::escape::escape_for_terminal;
use super::human::Wording;
use crate::answers::explain::{Entry, Line, LineContent, Outliner};
use crate::answers::{Analysis, Explanation, Value};
use crate::base::error::Result;
use std::io::Write;

/// About how many vertices one part of an explanation may have.
const MAX_OUTLINE_LINES: usize = 300;

/// A quoted string that Graphviz shows as `text`. It would read an `&` as the start of an entity.
fn dot_string(text: &str) -> String {
    let escaped = escape_for_terminal(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;");
    format!("\"{escaped}\"")
}

/// The style of a vertex's outline.
fn outline_style(is_on_cycle: bool) -> &'static str {
    if is_on_cycle { "bold" } else { "solid" }
}

/// Draws the dependency graph. Shape names are ellipses and targets are boxes. Negative edges are
/// dashed, and what is on a cycle is bold.
pub(super) fn analysis(analysis: &Analysis, out: &mut dyn Write) -> Result<()> {
    let logic = &analysis.schema.0;
    let graph = &logic.facts.dependencies.graph;
    // The dependency graph numbers the shapes first, and the targets after them.
    let first_target = logic.shapes.len();
    let names = logic.names().into_iter().map(|name| name.0);
    let targets = first_target..first_target + logic.targets.len();

    writeln!(out, "digraph dependencies {{")?;
    for vertex in names.chain(targets) {
        let label = dot_string(&analysis.label(vertex, |term| logic.prefixes.short(term)));
        let is_target = vertex >= first_target;
        let shape = if is_target { "box" } else { "ellipse" };
        let style = outline_style(graph.is_on_cycle(vertex));
        writeln!(
            out,
            "  n{vertex} [label={label}, shape={shape}, style={style}];"
        )?;
        for (to, is_negative) in graph.edges(vertex) {
            write!(out, "  n{vertex} -> n{to}")?;
            if is_negative {
                write!(out, " [style=dashed, label=\"not\"]")?;
            }
            writeln!(out, ";")?;
        }
    }
    Ok(writeln!(out, "}}")?)
}

/// Draws an explanation, with a cluster for each of its parts. Each step points to its reasons.
pub(super) fn explanation(explanation: &Explanation, out: &mut dyn Write) -> Result<()> {
    let steps = &explanation.steps;
    let outliner = Outliner::new(steps);
    let wording = Wording::new(&explanation.nodes, steps);
    let mut clusters: Vec<(&str, usize)> = explanation
        .parts
        .iter()
        .map(|&(role, first)| (role.title(), first))
        .collect();
    // With no model there are no parts, and the steps are the odd cycle.
    if clusters.is_empty() && !steps.0.is_empty() {
        clusters.push(("no model", 0));
    }

    writeln!(out, "digraph explanation {{")?;
    for (title, first) in clusters {
        writeln!(out, "  subgraph cluster_{first} {{")?;
        writeln!(out, "    label={};", dot_string(title))?;
        let lines = outliner.outline(first, MAX_OUTLINE_LINES);
        for (index, line) in lines.iter().enumerate() {
            let id = vertex_id(&lines, index, first);
            // A step that the outline repeats has its vertex already, and only gains an edge.
            if !matches!(line.kind, LineContent::Again(_) | LineContent::Back(_)) {
                let step = line.kind.step().map(|step| &steps.0[step]);
                let label = dot_string(&wording.line(line.kind));
                let shape = vertex_shape(step);
                let style = outline_style(step.is_some_and(|step| step.on_cycle));
                writeln!(
                    out,
                    "    {id} [label={label}, shape={shape}, style={style}];"
                )?;
            }
            if let Some(parent) = line.parent {
                writeln!(out, "    {} -> {id};", vertex_id(&lines, parent, first))?;
            }
        }
        writeln!(out, "  }}")?;
    }
    Ok(writeln!(out, "}}")?)
}

/// The vertex for a line of an outline. Lines that show the same step share one. A line that stands
/// for steps that are left out has its own, and `cluster` keeps that apart from other outlines'.
fn vertex_id(lines: &[Line], index: usize, cluster: usize) -> String {
    match lines[index].kind.step() {
        Some(step) => format!("s{step}"),
        None => format!("g{cluster}_{index}"),
    }
}

/// The outline that shows a step's value. A line that is no step has no outline.
fn vertex_shape(step: Option<&Entry>) -> &'static str {
    match step.map(|step| step.value) {
        None => "plaintext",
        Some(Value::True) => "ellipse",
        Some(Value::False) => "box",
        Some(Value::Unknown | Value::None) => "hexagon",
    }
}
