//! A report or a comparison as one HTML page that works offline.
//!
//! The page is `page.html`, with `page.css`, `page.js` and the answer's data filled in. Text from
//! the input reaches it only as JSON inside a script element, and the script puts that text only
//! into text nodes and attributes. So no input can add markup to the page.

mod data;
mod layout;
mod separation;

pub(super) use separation::write as write_separation;

use super::human::Page;
use super::json::layout::write_with;
use crate::answers::explain::Picture;
use crate::base::error::{Result, fail};
use crate::eval::Nodes;
use data::PageData;
use serde_json::ser::{CharEscape, Formatter};
use std::io::{self, Write};

/// Writes the page for an answer's `picture`, with the answer's text as its `summary`.
pub(super) fn write(
    nodes: &Nodes,
    picture: Option<&Picture>,
    summary: &Page,
    out: &mut dyn Write,
) -> Result<()> {
    let Some(picture) = picture else {
        fail!(
            Usage,
            "a page needs an answer that was asked for with `picture`"
        )
    };
    let data = PageData::new(nodes, picture, summary.text());
    let mut json = Vec::new();
    write_with(ScriptFormatter, &data, &mut json)?;
    Ok(write!(
        out,
        include_str!("page.html"),
        style = include_str!("page.css"),
        data = String::from_utf8_lossy(&json),
        script = include_str!("page.js"),
    )?)
}

/// Compact JSON that is safe inside a script element. There a `<` could end the element or open a
/// comment, so it is escaped as control characters are.
struct ScriptFormatter;

impl Formatter for ScriptFormatter {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        for (index, piece) in fragment.split('<').enumerate() {
            if index > 0 {
                self.write_char_escape(out, CharEscape::AsciiControl(b'<'))?;
            }
            out.write_all(piece.as_bytes())?;
        }
        Ok(())
    }
}
