//! Graphviz.

use super::harmless;
use crate::Analysis;
use crate::error::Result;
use std::io::Write;

fn quoted(text: &str) -> String {
    format!("\"{}\"", harmless(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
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
        let shape = if vertex < logic.shapes.len() { "ellipse" } else { "box" };
        let style = if graph.is_on_cycle(vertex) { "bold" } else { "solid" };
        let label = quoted(&analysis.label(vertex, |term| logic.prefixes.short(term)));
        writeln!(out, "  n{vertex} [label={label}, shape={shape}, style={style}];")?;
        for (to, negative) in graph.edges(vertex) {
            writeln!(
                out,
                "  n{vertex} -> n{to}{};",
                if negative { " [style=dashed, label=\"not\"]" } else { "" }
            )?;
        }
    }
    Ok(writeln!(out, "}}")?)
}
