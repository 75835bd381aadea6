//! Namespaces and well-known terms.
//!
//! A namespace or a datatype is a bare IRI. Every other term is spelled as a
//! [`Text`](super::Text), with its angle brackets, so that it can be looked up in a dictionary as
//! it is.

pub const SH: &str = "http://www.w3.org/ns/shacl#";
/// The namespace of the node expressions of SHACL 1.2.
pub const SHNEX: &str = "http://www.w3.org/ns/shacl-node-expr#";
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
pub const OWL: &str = "http://www.w3.org/2002/07/owl#";

/// The prefixes that need no declaration.
pub const STANDARD_PREFIXES: [(&str, &str); 5] = [
    ("rdf", RDF),
    ("rdfs", RDFS),
    ("owl", OWL),
    ("xsd", XSD),
    ("sh", SH),
];

pub const TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
pub const FIRST: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#first>";
pub const REST: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#rest>";
pub const NIL: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#nil>";
pub const REIFIES: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#reifies>";
pub const SUB_CLASS_OF: &str = "<http://www.w3.org/2000/01/rdf-schema#subClassOf>";
pub const SUB_PROPERTY_OF: &str = "<http://www.w3.org/2000/01/rdf-schema#subPropertyOf>";
pub const DOMAIN: &str = "<http://www.w3.org/2000/01/rdf-schema#domain>";
pub const RANGE: &str = "<http://www.w3.org/2000/01/rdf-schema#range>";
pub const RDFS_CLASS: &str = "<http://www.w3.org/2000/01/rdf-schema#Class>";
pub const OWL_CLASS: &str = "<http://www.w3.org/2002/07/owl#Class>";
pub const ONTOLOGY: &str = "<http://www.w3.org/2002/07/owl#Ontology>";
pub const IMPORTS: &str = "<http://www.w3.org/2002/07/owl#imports>";
pub const VERSION_IRI: &str = "<http://www.w3.org/2002/07/owl#versionIRI>";

/// The value of `sh:entailment` that asks for RDFS inference.
pub const RDFS_ENTAILMENT: &str = "<http://www.w3.org/ns/entailment/RDFS>";

/// The predicate by which a shape chooses its fixpoint, which is [`LEAST`] or [`GREATEST`].
pub const FIXPOINT: &str = "<urn:kleene:fixpoint>";
pub const LEAST: &str = "<urn:kleene:Least>";
pub const GREATEST: &str = "<urn:kleene:Greatest>";

/// The datatype of a literal that is written without one.
pub const XSD_STRING: &str = "http://www.w3.org/2001/XMLSchema#string";
/// The datatype of a literal with a language tag.
pub const LANG_STRING: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";

/// The datatype of a literal with a language tag and a base direction.
pub const DIR_LANG_STRING: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#dirLangString";

/// Returns the text of the SHACL term with this local name.
pub fn sh(local: &str) -> String {
    format!("<{SH}{local}>")
}

/// Returns the text of a literal whose datatype has this local name in XSD. That must not be
/// `string`, since the text of a string has no datatype.
pub fn typed(lexical: impl std::fmt::Display, datatype: &str) -> String {
    format!("\"{lexical}\"^^<{XSD}{datatype}>")
}

/// Returns the text of a plain literal. A term's text has no escapes.
pub fn string(lexical: &str) -> String {
    format!("\"{lexical}\"")
}
