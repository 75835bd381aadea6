//! Warns of common misspellings of the terms that classes and their instances depend on.
//!
//! A triple with `rdfs:subclassOf` is valid RDF, but makes nothing a subclass. A class target then
//! selects fewer nodes than its author meant, and the data may conform for that reason alone.

use super::store::Store;
use crate::rdf::vocab::STANDARD_PREFIXES;

/// Each slip, and what is meant by it.
const SLIPS: [(&str, &str); 11] = [
    ("rdfs:class", "rdfs:Class"),
    ("rdf:Class", "rdfs:Class"),
    ("rdf:class", "rdfs:Class"),
    ("owl:class", "owl:Class"),
    ("rdfs:subclassOf", "rdfs:subClassOf"),
    ("rdfs:subclassof", "rdfs:subClassOf"),
    ("rdfs:subClassof", "rdfs:subClassOf"),
    ("rdfs:SubClassOf", "rdfs:subClassOf"),
    ("rdf:subClassOf", "rdfs:subClassOf"),
    ("rdfs:type", "rdf:type"),
    ("rdf:Type", "rdf:type"),
];

impl Store {
    /// Returns a warning for each of these slips that is a term of the graph.
    pub fn slips(&self) -> impl Iterator<Item = String> {
        let occurs =
            |name: &str| text_of(name).is_some_and(|text| self.terms.find(&text).is_some());
        let found = SLIPS.iter().filter(move |(slip, _)| occurs(slip));
        found.map(|(slip, meant)| {
            format!("{slip} is not a standard term, and has no effect; did you mean {meant}?")
        })
    }
}

/// Returns the texts of the terms that [`Store::slips`] warns of.
pub(crate) fn slip_terms() -> impl Iterator<Item = String> {
    SLIPS.iter().filter_map(|(slip, _)| text_of(slip))
}

/// Returns the text of the term that a name with a standard prefix stands for.
fn text_of(name: &str) -> Option<String> {
    let (prefix, local) = name.split_once(':')?;
    let (_, namespace) = STANDARD_PREFIXES
        .iter()
        .find(|&&(standard, _)| standard == prefix)?;
    Some(format!("<{namespace}{local}>"))
}
