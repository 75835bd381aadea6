//! Graphviz.

use super::escape_for_terminal;
use super::human::Wording;
use crate::answers::explain::{LineContent, Outliner};
use crate::answers::{Analysis, Explanation, Value};
use crate::base::error::Result;
use std::io::Write;

fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        escape_for_terminal(text)
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    )
}

/// The dependency graph. Negative edges are dashed, and names on a cycle are bold.
pub(super) fn analysis(analysis: &Analysis, out: &mut dyn Write) -> Result<()> {
    let logic = &analysis.schema.0;
    let graph = &logic.facts.dependencies.graph;
    writeln!(out, "digraph dependencies {{")?;
    for vertex in logic
        .names()
        .iter()
        .map(|name| name.0)
        .chain((0..logic.targets.len()).map(|t| logic.shapes.len() + t))
    {
        let shape = if vertex < logic.shapes.len() {
            "ellipse"
        } else {
            "box"
        };
        let style = if graph.is_on_cycle(vertex) {
            "bold"
        } else {
            "solid"
        };
        let label = quoted(&analysis.label(vertex, |term| logic.prefixes.short(term)));
        writeln!(
            out,
            "  n{vertex} [label={label}, shape={shape}, style={style}];"
        )?;
        for (to, negative) in graph.edges(vertex) {
            writeln!(
                out,
                "  n{vertex} -> n{to}{};",
                if negative {
                    " [style=dashed, label=\"not\"]"
                } else {
                    ""
                }
            )?;
        }
    }
    Ok(writeln!(out, "}}")?)
}

/// Each step points to its reasons. The outline tells true, false and unknown apart, and cycles are bold.
pub(super) fn explanation(explanation: &Explanation, out: &mut dyn Write) -> Result<()> {
    const LINES: usize = 300;
    let (steps, outliner) = (&explanation.steps, Outliner::new(&explanation.steps));
    let wording = Wording::new(&explanation.nodes, steps);
    writeln!(out, "digraph explanation {{")?;
    let odd_cycle =
        (explanation.parts.is_empty() && !steps.0.is_empty()).then_some(("no model", 0));
    for (title, first) in explanation
        .parts
        .iter()
        .map(|part| (part.0.title(), part.1))
        .chain(odd_cycle)
    {
        writeln!(
            out,
            "  subgraph cluster_{first} {{\n    label={};",
            quoted(title)
        )?;
        let lines = outliner.outline(first, LINES);
        let id = |line: usize| {
            lines[line]
                .kind
                .step()
                .map_or(format!("g{first}_{line}"), |step| format!("s{step}"))
        };
        for (index, line) in lines.iter().enumerate() {
            let step = line.kind.step().map(|step| &steps.0[step]);
            if !matches!(line.kind, LineContent::Again(_) | LineContent::Back(_)) {
                let shape = match step.map(|step| step.value) {
                    None => "plaintext",
                    Some(Value::True) => "ellipse",
                    Some(Value::False) => "box",
                    Some(_) => "hexagon",
                };
                let style = if step.is_some_and(|step| step.on_cycle) {
                    "bold"
                } else {
                    "solid"
                };
                writeln!(
                    out,
                    "    {} [label={}, shape={shape}, style={style}];",
                    id(index),
                    quoted(&wording.line(line.kind))
                )?;
            }
            line.parent.map_or(Ok(()), |parent| {
                writeln!(out, "    {} -> {};", id(parent), id(index))
            })?;
        }
        writeln!(out, "  }}")?;
    }
    Ok(writeln!(out, "}}")?)
}
