//! Reads the results of a SELECT query as stores write them, in JSON or in XML.
//!
//! The readers are Kleene's own because a strict one refuses what real stores send: members beside
//! `results`, blank labels such as `nodeID://b1`, and IRIs that are not well-formed. They are
//! strict in one thing. A document must reach its end, or some of its rows may be missing.
//!
//! A solution is handed on as the [`Text`](crate::rdf::Text) of each variable that was asked for,
//! in that order. The text of a variable that is unbound is empty.

mod json;
mod term;
mod xml;

use crate::base::error::{Error, Result};
use oxrdf::Variable;
use std::io::{self, BufRead};

/// Takes one solution.
pub(super) type Take<'a> = &'a mut dyn FnMut(&[String]) -> Result<()>;

/// The formats of results that are read.
#[derive(Clone, Copy)]
pub(super) enum Format {
    Json,
    Xml,
}

/// Why a body did not give all its solutions.
pub(super) enum Fault {
    /// The connection failed.
    Io(io::Error),
    /// The body stops in the middle of the document.
    EndsEarly,
    /// The body has something that no further bytes could make right.
    Malformed(String),
    /// The body is the answer to an ASK.
    Boolean,
    /// The receiver of the solutions has refused one.
    Refused(Error),
}

impl Fault {
    fn malformed(cause: impl ToString) -> Fault {
        Fault::Malformed(cause.to_string())
    }
}

impl Format {
    /// The format of a body, from its media type or else from its first bytes: some stores label
    /// results as plain text. A web page begins as XML does, so it is ruled out first, and so is
    /// the RDF in which a service describes itself.
    pub fn of(media_type: &str, start: &[u8]) -> Option<Format> {
        if is_other_than_results(media_type) {
            None
        } else if media_type.ends_with("json") {
            Some(Format::Json)
        } else if media_type.ends_with("xml") {
            Some(Format::Xml)
        } else {
            match start.trim_ascii_start().first() {
                Some(b'{') => Some(Format::Json),
                Some(b'<') => Some(Format::Xml),
                _ => None,
            }
        }
    }

    /// Reads a body to its end, and hands each solution to `take` as it arrives.
    pub fn read(
        self,
        body: impl BufRead,
        variables: &[Variable],
        take: Take<'_>,
    ) -> Result<(), Fault> {
        match self {
            Format::Json => json::read(body, variables, take),
            Format::Xml => xml::read(body, variables, take),
        }
    }
}

/// Whether a media type is that of a web page or of a graph.
pub(super) fn is_other_than_results(media_type: &str) -> bool {
    let marks = ["html", "turtle", "n-triples", "rdf+xml", "ld+json"];
    marks.iter().any(|mark| media_type.contains(mark))
}

/// The place of a variable among those that were asked for.
fn column_of(variables: &[Variable], name: &str) -> Option<usize> {
    variables.iter().position(|it| it.as_str() == name)
}

#[cfg(test)]
mod tests;
