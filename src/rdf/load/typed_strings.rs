//! Finds the strings that a graph's files write with `^^xsd:string`.
//!
//! Loading drops that datatype, since it changes nothing. So the files are read again, as they are for
//! the line of a triple.

use super::decode::Document;
use crate::base::monitor::Monitor;
use crate::rdf::graph::Store;
use crate::rdf::vocab::string;
use regex::Regex;
use rustc_hash::FxHashSet;

/// A string of printable ASCII without escapes, and then the datatype as Turtle and N-Triples have it.
const TYPED_STRING: &str = concat!(
    r#"(?:"([ -~&&[^"\\]]*)"|'([ -~&&[^'\\]]*)')"#,
    r"\^\^(?:[A-Za-z]*:string|<http://www\.w3\.org/2001/XMLSchema#string>)",
);

impl Store {
    /// Returns the texts of those strings, as far as a search of the files for their spelling shows.
    pub fn typed_strings(&self) -> FxHashSet<String> {
        let pattern = Regex::new(TYPED_STRING).expect("a valid pattern");
        let mut strings = FxHashSet::default();
        for origin in &self.origins {
            if !origin.has_lines || !origin.source.is_repeatable() {
                continue;
            }
            // A file that can no longer be read just gives no strings.
            let document = Document::open(origin.source.clone(), &Monitor::new());
            let text = document.and_then(Document::text).unwrap_or_default();
            for found in pattern.captures_iter(&text) {
                let (_, [lexical]) = found.extract();
                strings.insert(string(lexical));
            }
        }
        strings
    }
}
