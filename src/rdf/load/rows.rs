//! Reads *rows*, which are triples as three strings in N-Triples syntax, and makes them of lines.
//!
//! A table of rows can be cut anywhere, so nothing here may depend on what came before in a file.
//! That is why a bad line is told by its text and not by its number, and why a blank node always
//! keeps its label, even one that looks as if a parser had drawn it at random.

use super::check_base;
use super::cutter::{Cutter, Dialect, by_oxttl};
use super::disguise::in_plain;
use super::iri_filter::rewrite_whole;
use super::malformed::Faults;
use super::plain::is_plain;
use crate::base::error::{Error, ErrorKind, Result, fail};
use crate::rdf::sources::refusal_of_iri;
use crate::rdf::terms::{Dictionary, Node, Text, Triple, is_label, kept_label, spell};
use std::borrow::Cow;

/// The most characters of a bad line or term that a message quotes.
const MAX_QUOTED_CHARS: usize = 300;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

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
    pub fn read(&self, lines: &[&[u8]], mut on_row: impl FnMut([&str; 3])) -> Result<()> {
        let cutter = self.cut(lines)?;
        let batch = &cutter.batch;
        let all_terms = 0..batch.terms.len() as Node;
        let written: Vec<Cow<'_, str>> = all_terms
            .map(|term| self.written(batch.terms.text(term)))
            .collect();
        let mut give = |triple: Triple| on_row(triple.map(|term| &*written[term as usize]));
        let Some(graph) = &self.graph else {
            batch.triples.iter().copied().for_each(give);
            return Ok(());
        };
        let wanted = batch.terms.find(&format!("<{graph}>"));
        for &(triple, name) in &batch.quads {
            if Some(name) == wanted {
                give(triple);
            }
        }
        Ok(())
    }

    fn cut(&self, lines: &[&[u8]]) -> Result<Cutter<'_>> {
        let mut chunk = Vec::new();
        for line in lines {
            chunk.extend_from_slice(line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line));
            chunk.push(b'\n');
        }
        let mut cutter = Cutter::new(Dialect {
            base: &self.base,
            has_graphs: true,
        });
        let quoting = |error: Error, line: Option<u64>| {
            let line = line.and_then(|number| lines.get(number as usize));
            let text = String::from_utf8_lossy(line.copied().unwrap_or_default());
            let cause = error.message();
            let message = format!("{cause}, in the line: {text:.MAX_QUOTED_CHARS$}");
            Error::new(error.kind(), message).in_file(&self.name)
        };
        if let Err(error) = cutter.read_chunk(&chunk, &self.name, |_| {}) {
            let line = error.location().and_then(|at| at.line);
            return Err(quoting(error, line));
        }
        if self.is_strict
            && let Some((iri, &line)) = cutter.faults.lines.first()
        {
            return Err(quoting(refusal_of_iri(iri), Some(line)));
        }
        Ok(cutter)
    }

    /// Returns a term of the file as it stands in a row.
    fn written<'t>(&self, term: Text<'t>) -> Cow<'t, str> {
        if !term.is_blank() && term.needs_no_escapes() {
            return term.0.into();
        }
        let mut in_scope = |atom: Text<'_>| match atom.0.strip_prefix("_:") {
            Some(label) => format!("_:{}{}", self.scope, kept_label(label)),
            None => atom.0.to_owned(),
        };
        Text(&term.with_atoms(&mut in_scope)).to_string().into()
    }
}

/// Reads the terms of rows. Blank nodes keep their labels.
#[derive(Default)]
pub(crate) struct TermReader {
    pub is_strict: bool,
    faults: Faults,
}

impl TermReader {
    /// Returns the number of a term in `terms`, to which it is added if it is new.
    #[inline]
    pub fn intern(&mut self, written: &str, terms: &mut Dictionary) -> Result<Node> {
        // With a backslash, the same characters mean one term in a row and another in a dictionary.
        let is_own_text = |term: &str| is_plain(term) || is_blank_node(term);
        if memchr::memchr(b'\\', written.as_bytes()).is_none()
            && let Some(node) = terms.intern_if(written, is_own_text)
        {
            return Ok(node);
        }
        Ok(terms.intern(&self.text(written)?))
    }

    /// Returns the canonical text of a term.
    fn text(&mut self, written: &str) -> Result<String> {
        let bad = |cause: &str| {
            let message = format!(
                "a row has {written:.MAX_QUOTED_CHARS$}, which is not a term in N-Triples syntax: \
                 {cause}"
            );
            Error::new(ErrorKind::Syntax, message)
        };
        // A table, unlike a file, has no reason to escape the line ends within a literal.
        let one_line = written.replace('\n', r"\n").replace('\r', r"\r");
        let line = format!("<urn:s> <urn:p> {one_line} .");
        let (filtered, was_rewritten) =
            rewrite_whole(&line, None, 0).map_err(|fault| bad(fault.in_file("").message()))?;
        let quads: Result<Vec<_>, _> = by_oxttl(&filtered, false).collect();
        let mut quads = quads.map_err(|fault| bad(&in_plain(fault.message())))?;
        let [quad] = &mut quads[..] else {
            return Err(bad("it is not one term"));
        };
        if was_rewritten {
            self.faults.reveal(quad);
        }
        if self.is_strict
            && let Some(iri) = self.malformed_iri()
        {
            return Err(refusal_of_iri(iri));
        }
        // One example of a malformed IRI is all that is reported, so the others are not kept.
        self.faults.lines.truncate(1);
        Ok(spell(&quad.object))
    }

    /// Fails unless a term can be the subject of a triple or, with `is_predicate`, its predicate.
    pub fn check_place(term: Text<'_>, is_predicate: bool) -> Result<()> {
        if is_predicate && !term.is_iri() {
            fail!(
                Syntax,
                "a row has the predicate {term}, which is not an IRI"
            );
        }
        if !term.can_be_subject() {
            fail!(
                Syntax,
                "a row has the subject {term}, which is neither an IRI nor a blank node"
            );
        }
        Ok(())
    }

    /// The first malformed IRI that was taken as written, if there was one.
    pub fn malformed_iri(&self) -> Option<&str> {
        self.faults.lines.keys().next().map(String::as_str)
    }
}

fn is_blank_node(written: &str) -> bool {
    written.strip_prefix("_:").is_some_and(is_label)
}
