//! A comparison: the verdicts, then the targets on which the semantics disagree.

use super::{Page, odd_cycle};
use crate::answers::Comparison;
use crate::base::words::plural;
use crate::render::places::shape_name;

const ROWS_SHOWN: usize = 50;

pub(crate) fn comparison(comparison: &Comparison) -> Page {
    let (mut page, nodes, verdicts) = (Page::default(), &comparison.nodes, comparison.verdicts());
    let word = |conforms: bool| if conforms { "conforms" } else { "fails" };
    let rows = verdicts.iter().map(|v| {
        [
            v.semantics.name(),
            word(v.brave),
            word(v.cautious),
            if v.has_model { "" } else { "NO MODEL" },
        ]
    });
    let rows = [["semantics", "brave", "cautious", ""]]
        .into_iter()
        .chain(rows);
    page.table(
        "",
        &rows
            .map(|row| row.map(String::from).to_vec())
            .collect::<Vec<_>>(),
    );
    for same in comparison.odd_cycles.chunk_by(|a, b| a.1 == b.1) {
        let names: Vec<&str> = same.iter().map(|entry| entry.0.name()).collect();
        page.section(format!(
            "No model under {}, so cautious validation succeeds only vacuously.",
            names.join(", ")
        ));
        page.line(format!(
            "The odd cycle at fault: {}",
            odd_cycle(nodes, &same[0].1)
        ));
    }
    let (entries, targets) = (&comparison.entries, plural(comparison.targets(), "target"));
    page.section(match (comparison.all_rows, entries.len()) {
        (true, _) => format!("Every shape at every node, with * for the {targets}:"),
        (false, 0) => format!(
            "The semantics agree on every target ({} checked).",
            comparison.targets()
        ),
        (false, count) => format!("Disputed or unknown: {count} of {targets}."),
    });
    let cap = if comparison.all_rows {
        usize::MAX
    } else {
        ROWS_SHOWN
    };
    let mut rows: Vec<Vec<String>> = vec![
        ["shape", "node"]
            .into_iter()
            .chain(verdicts.iter().map(|v| v.semantics.name()))
            .map(String::from)
            .collect(),
    ];
    for entry in entries.iter().take(cap) {
        let node = nodes.short(entry.node)
            + if comparison.all_rows && entry.target {
                " *"
            } else {
                ""
            };
        rows.push(
            [shape_name(nodes, entry.shape), node]
                .into_iter()
                .chain(entry.values.iter().map(|value| value.name().into()))
                .collect(),
        );
    }
    if !entries.is_empty() {
        page.line("");
        page.table("", &rows);
    }
    page.more("", entries.len(), cap, "; -f json lists all");
    page
}
