//! Makes rows of some lines of N-Triples or N-Quads, wherever in their file those are.

use crate::base::error::Result;
use crate::rdf::load::{FilePart, check_base};

/// How the lines of one file are read.
///
/// ```
/// use kleene::distributed::LineReader;
///
/// let reader = LineReader::new("people.nt", "file:///data/people.nt")?.number(2);
/// let mut rows = Vec::new();
/// reader.read(&[b"_:b <knows> <urn:x:ann>."], |row| rows.push(row.join(" ")))?;
/// assert_eq!(rows, ["_:file2-b <file:///data/knows> <urn:x:ann>"]);
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct LineReader {
    name: String,
    base: String,
    scope: String,
    graph: Option<String>,
    is_strict: bool,
}

impl LineReader {
    /// `name` is for messages, and relative IRIs resolve against `base`.
    pub fn new(name: &str, base: &str) -> Result<LineReader> {
        check_base(base)?;
        Ok(LineReader {
            name: name.to_owned(),
            base: base.to_owned(),
            scope: String::new(),
            graph: None,
            is_strict: false,
        })
    }

    /// Keeps the file's blank nodes apart from those of files with another number, or with none. Only
    /// a file without a number keeps its labels as they are.
    pub fn number(self, number: usize) -> LineReader {
        let scope = format!("file{number}-");
        LineReader { scope, ..self }
    }

    /// Takes only the named graph with this IRI, and not the union of all graphs.
    pub fn graph(self, iri: &str) -> LineReader {
        let bare = iri.strip_prefix('<').and_then(|it| it.strip_suffix('>'));
        let graph = Some(bare.unwrap_or(iri).to_owned());
        LineReader { graph, ..self }
    }

    /// Refuses IRIs that are not well-formed, which otherwise are taken as written.
    pub fn strict(self, is_strict: bool) -> LineReader {
        LineReader { is_strict, ..self }
    }

    /// Calls `on_row` with each triple of some lines, which come without their line ends. The error
    /// for a bad line has the file's name and the line's text.
    pub fn read(&self, lines: &[&[u8]], on_row: impl FnMut([&str; 3])) -> Result<()> {
        let part = FilePart {
            name: &self.name,
            base: &self.base,
            scope: &self.scope,
            graph: self.graph.as_deref(),
            is_strict: self.is_strict,
        };
        part.read(lines, on_row)
    }
}
