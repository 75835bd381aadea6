//! Text for a terminal.

mod analysis;
mod comparison;
mod explanation;
mod models;
mod report;

pub(super) use analysis::analysis;
pub(super) use comparison::comparison;
pub(super) use explanation::{Wording, explanation};
pub(super) use models::models;
pub(super) use report::{changes, report};

use crate::base::error::Result;
use crate::engine::OddCycle;
use crate::eval::Nodes;
use std::io::Write;

/// Spells out the characters with which a text could steer a terminal or fake a line.
///
/// Those are the control characters, Unicode's line and paragraph separators, and the characters
/// that embed, override or isolate a direction of writing. Errors and warnings quote the input, so
/// pass them through this before printing them. [`Format::Human`](crate::Format::Human) reports
/// need no such care.
///
/// ```
/// assert_eq!(kleene::escape_for_terminal("a\n\u{1b}[2J"), r"a\n\u{1b}[2J");
/// ```
pub fn escape_for_terminal(text: &str) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    text.chars()
        .map(|c| {
            if steers(c) {
                c.escape_default().collect()
            } else {
                String::from(c)
            }
        })
        .collect()
}

/// Lines of output. All go through `escape_for_terminal`.
#[derive(Default)]
pub(super) struct Page(String);

impl Page {
    fn line(&mut self, text: impl AsRef<str>) {
        self.0 += escape_for_terminal(text.as_ref()).trim_end();
        self.0.push('\n');
    }

    /// A line after an empty one.
    fn section(&mut self, text: impl AsRef<str>) {
        self.line("");
        self.line(text);
    }

    /// Rows in aligned columns.
    fn table(&mut self, indent: &str, rows: &[Vec<String>]) {
        let width = |column: usize| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(|cell| cell.chars().count())
                .max()
        };
        let widths: Vec<usize> = (0..).map_while(width).map(|width| width.min(200)).collect();
        for row in rows {
            let cells = row
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("{cell:width$}  "));
            self.line(format!("{indent}{}", cells.collect::<String>()));
        }
    }

    /// Says how many items a cap has left out.
    fn more(&mut self, indent: &str, total: usize, shown: usize, what: &str) {
        if total > shown {
            self.line(format!("{indent}… and {} more{what}", total - shown));
        }
    }

    pub fn text(&self) -> &str {
        &self.0
    }

    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        Ok(out.write_all(self.0.as_bytes())?)
    }
}

/// The first items, and the count of the rest.
fn some_of(items: impl ExactSizeIterator<Item = String>, shown: usize) -> String {
    let rest = items.len().saturating_sub(shown);
    let text = items.take(shown).collect::<Vec<_>>().join(", ");
    if rest == 0 {
        text
    } else {
        format!("{text} and {rest} more")
    }
}

/// A closed walk, where `not` marks a negative edge. A long one is cut in the middle.
fn walk(steps: &[(String, bool)], arrow: &str) -> String {
    let mut text = steps.first().map(|step| step.0.clone()).unwrap_or_default();
    for (index, (_, negative)) in steps.iter().enumerate() {
        match index {
            6 if steps.len() > 10 => text += &format!(" {arrow} … ({} more)", steps.len() - 9),
            _ if steps.len() > 10 && (6..steps.len() - 3).contains(&index) => {}
            _ => {
                text += &format!(
                    " {arrow} {}{}",
                    if *negative { "not " } else { "" },
                    steps[(index + 1) % steps.len()].0
                )
            }
        }
    }
    text
}

pub(crate) fn odd_cycle(nodes: &Nodes, cycle: &OddCycle) -> String {
    let atom = |shape: crate::schema::ShapeId, node| {
        format!(
            "{}({})",
            nodes.short_term(nodes.logic()[shape].id),
            nodes.short(node)
        )
    };
    walk(
        &cycle
            .iter()
            .map(|&(shape, node, negative)| (atom(shape, node), negative))
            .collect::<Vec<_>>(),
        "→",
    )
}
