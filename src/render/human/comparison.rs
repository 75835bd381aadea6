//! A comparison for a terminal: a table of verdicts, then a table of the values that are disputed.
//!
//! A semantics with no model is pointed out between the two, because its cautious verdict would
//! otherwise look like a success.

use super::page::Page;
use crate::answers::{Comparison, Verdict};
use crate::base::words::plural;
use crate::render::names::{odd_cycle, shape_name};

/// How many rows are shown, unless all rows were asked for.
const MAX_ROWS_SHOWN: usize = 50;

pub(in crate::render) fn comparison(comparison: &Comparison) -> Page {
    let mut page = Page::default();
    add_verdicts(&mut page, "", comparison.verdicts());
    add_odd_cycles(&mut page, comparison);
    add_rows(&mut page, comparison);
    page
}

pub(super) fn add_verdicts(page: &mut Page, indent: &str, verdicts: &[Verdict]) {
    let word = |conforms: bool| if conforms { "conforms" } else { "fails" };
    let row = |cells: [&str; 4]| cells.map(String::from).to_vec();
    let mut rows = vec![row(["semantics", "brave", "cautious", ""])];
    for verdict in verdicts {
        rows.push(row([
            verdict.semantics.name(),
            word(verdict.brave),
            word(verdict.cautious),
            if verdict.has_model { "" } else { "NO MODEL" },
        ]));
    }
    page.table(indent, &rows);
}

/// Adds the odd cycles. Semantics that follow each other and have the same cycle share a section.
fn add_odd_cycles(page: &mut Page, comparison: &Comparison) {
    for sharing in comparison.odd_cycles.chunk_by(|(_, a), (_, b)| a == b) {
        let names: Vec<&str> = sharing
            .iter()
            .map(|(semantics, _)| semantics.name())
            .collect();
        let (_, cycle) = &sharing[0];
        let cycle = odd_cycle(&comparison.nodes, cycle);
        page.section(format!(
            "No model under {}, so cautious validation succeeds only vacuously.",
            names.join(", ")
        ));
        page.line(format!("The odd cycle at fault: {cycle}"));
    }
}

/// Adds the shapes at nodes, with a column of values for each semantics.
fn add_rows(page: &mut Page, comparison: &Comparison) {
    let entries = &comparison.entries;
    let checked = comparison.targets();
    let targets = plural(checked, "target");
    page.section(match (comparison.all_rows, entries.len()) {
        (true, _) => format!("Every shape at every node, with * for the {targets}:"),
        (false, 0) => format!("The semantics agree on every target ({checked} checked)."),
        (false, count) => format!("Disputed or unknown: {count} of {targets}."),
    });
    if entries.is_empty() {
        return;
    }
    let max_rows = if comparison.all_rows {
        usize::MAX
    } else {
        MAX_ROWS_SHOWN
    };
    let mut header = vec!["shape".to_owned(), "node".to_owned()];
    for verdict in comparison.verdicts() {
        header.push(verdict.semantics.name().to_owned());
    }
    let mut rows = vec![header];
    for entry in entries.iter().take(max_rows) {
        let mut node = comparison.nodes.short(entry.node);
        if comparison.all_rows && entry.target {
            node += " *";
        }
        let mut row = vec![shape_name(&comparison.nodes, entry.shape), node];
        row.extend(entry.values.iter().map(|value| value.name().to_owned()));
        rows.push(row);
    }
    page.empty_line();
    page.table("", &rows);
    page.more("", entries.len(), max_rows, "; -f json lists all");
}
