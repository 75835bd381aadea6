//! Collects the malformed IRIs of all the sources of a graph.
//!
//! Such IRIs are loaded as they are written. A large file may have thousands, so they are reported
//! together: in one warning that shows the first few, or by a strict reader as an error for the
//! first.

use crate::base::error::{Error, ErrorKind, Location};
use crate::base::words::plural;
use crate::rdf::terms::iri_fault;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

/// How many IRIs the warning shows.
const MAX_SHOWN: usize = 3;

/// The malformed IRIs of all the sources of a graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct Malformed {
    all: FxHashSet<String>,
    /// The first few, by source and then by line, each with the place where it first stands.
    shown: Vec<(String, Location)>,
}

impl Malformed {
    /// Adds the malformed IRIs of one file, each with its first line, or 0 if that is not known.
    pub(in crate::rdf) fn add(&mut self, file: &str, mut lines: IndexMap<String, u64>) {
        lines.sort_by(|_, line, _, other_line| line.cmp(other_line));
        for (iri, line) in lines {
            if self.shown.len() < MAX_SHOWN && !self.all.contains(&iri) {
                let location = Location::new(file, (line > 0).then_some(line), None);
                self.shown.push((iri.clone(), location));
            }
            self.all.insert(iri);
        }
    }

    /// Returns the one warning for all the IRIs, if there are any.
    pub fn warning(&self) -> Option<String> {
        let count = self.all.len();
        if count == 0 {
            return None;
        }
        let iris = plural(count, "IRI");
        let is = if count == 1 { "is" } else { "are" };
        let mut examples: Vec<String> = self
            .shown
            .iter()
            .map(|(iri, location)| format!("<{iri:.200}> at {location}"))
            .collect();
        if count > MAX_SHOWN {
            examples.push("…".into());
        }
        let examples = examples.join(", ");
        Some(format!(
            "{iris} {is} not well-formed, and {is} taken as written: {examples}"
        ))
    }

    /// Returns the error for a reader that takes no malformed IRI, if there is one.
    pub fn refusal(&self) -> Option<Error> {
        let (iri, location) = self.shown.first()?;
        Some(refusal_of_iri(iri).at(location.clone()))
    }
}

/// Returns the error of a strict reader for a malformed IRI, as yet without a location.
pub(in crate::rdf) fn refusal_of_iri(iri: &str) -> Error {
    let cause = match iri_fault(iri) {
        Some(fault) => fault.to_string(),
        // This is the only way in which a well-formed IRI gets here.
        None => "its rdf:ID is not an XML name".into(),
    };
    let message = format!("<{iri:.200}> is not a well-formed IRI: {cause}");
    Error::new(ErrorKind::Syntax, message)
}
