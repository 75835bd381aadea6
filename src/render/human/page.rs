//! Builds text for a terminal out of lines, tables and lists.
//!
//! Text can enter a [`Page`] only through [`Page::line`], which escapes it. So every line break in
//! a page is one of ours, and nothing from the input can steer the terminal.

use crate::base::error::Result;
use crate::render::escape::escape_for_terminal;
use std::io::Write;

/// A cell that is wider than this sticks out, and does not widen the other rows of its table.
const MAX_COLUMN_WIDTH: usize = 200;

/// Whole lines of output, each escaped and with no white space at its end.
#[derive(Default)]
pub(in crate::render) struct Page {
    text: String,
}

impl Page {
    pub(super) fn line(&mut self, text: impl AsRef<str>) {
        self.text += escape_for_terminal(text.as_ref()).trim_end();
        self.text.push('\n');
    }

    pub(super) fn empty_line(&mut self) {
        self.line("");
    }

    /// Starts a section: adds an empty line, and then this one.
    pub(super) fn section(&mut self, text: impl AsRef<str>) {
        self.empty_line();
        self.line(text);
    }

    /// Adds all the lines of another page.
    pub(super) fn append(&mut self, other: &Page) {
        self.text += &other.text;
    }

    /// Adds rows of cells in aligned columns, two spaces apart.
    pub(super) fn table(&mut self, indent: &str, rows: &[Vec<String>]) {
        let column_count = rows.iter().map(Vec::len).max().unwrap_or(0);
        let mut widths = vec![0; column_count];
        for row in rows {
            for (cell, width) in row.iter().zip(&mut widths) {
                *width = cell.chars().count().min(MAX_COLUMN_WIDTH).max(*width);
            }
        }
        for row in rows {
            let mut line = indent.to_owned();
            for (cell, &width) in row.iter().zip(&widths) {
                line += &format!("{cell:width$}  ");
            }
            self.line(line);
        }
    }

    /// Adds the line `… and N more`, followed by `suffix`, if `total` is more than `shown`.
    pub(super) fn more(&mut self, indent: &str, total: usize, shown: usize, suffix: &str) {
        if total > shown {
            self.line(format!("{indent}… and {} more{suffix}", total - shown));
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        Ok(out.write_all(self.text.as_bytes())?)
    }
}

/// The first `shown` items with commas between them, and a count of the rest, which are never made.
pub(super) fn first_items(items: impl ExactSizeIterator<Item = String>, shown: usize) -> String {
    let rest = items.len().saturating_sub(shown);
    let text = items.take(shown).collect::<Vec<_>>().join(", ");
    if rest == 0 {
        text
    } else {
        format!("{text} and {rest} more")
    }
}
