//! Common misspellings of the terms that classes and their instances depend on.

use super::Store;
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
    /// A warning for each of these slips that the graph has.
    pub fn slips(&self) -> impl Iterator<Item = String> {
        let occurs = |name: &str| {
            let (prefix, local) = name.split_once(':')?;
            let (_, namespace) = STANDARD_PREFIXES
                .iter()
                .find(|standard| standard.0 == prefix)?;
            self.terms.find(&format!("<{namespace}{local}>"))
        };
        let found = SLIPS.iter().filter(move |slip| occurs(slip.0).is_some());
        found.map(|(slip, meant)| {
            format!("{slip} is not a standard term, and has no effect; did you mean {meant}?")
        })
    }
}
