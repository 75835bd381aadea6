//! The input syntaxes, with the names and file extensions that stand for them.
//!
//! An extension is only a hint. The loader also looks at the content before it chooses a parser.

use crate::base::error::{Error, Result, fail};
use oxrdfio::{JsonLdProfileSet, RdfFormat};
use std::str::FromStr;

/// An input syntax.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// Turtle.
    Turtle,
    /// N-Triples.
    NTriples,
    /// N-Quads.
    NQuads,
    /// TriG.
    TriG,
    /// RDF/XML.
    RdfXml,
    /// JSON-LD.
    JsonLd,
    /// Kleene's logic notation, for shapes only.
    Logic,
    /// The SHACL Compact Syntax.
    Compact,
}

impl FromStr for Syntax {
    type Err = Error;

    /// Reads a syntax's name or one of its extensions, in any letter case.
    fn from_str(name: &str) -> Result<Syntax> {
        // This makes `N-Triples` and `RDF/XML` names too.
        let bare = name.to_ascii_lowercase().replace(['-', '/'], "");
        Ok(match bare.as_str() {
            "turtle" | "ttl" | "n3" | "shacl" => Syntax::Turtle,
            "ntriples" | "nt" => Syntax::NTriples,
            "nquads" | "nq" => Syntax::NQuads,
            "trig" => Syntax::TriG,
            "xml" | "rdf" | "rdfxml" | "owl" | "rdfs" => Syntax::RdfXml,
            "jsonld" | "json" => Syntax::JsonLd,
            "logic" | "kleene" => Syntax::Logic,
            "shaclc" | "compact" => Syntax::Compact,
            _ => fail!(
                Usage,
                "unknown syntax {name}: use turtle, nt, nquads, trig, xml, json-ld, shaclc or logic"
            ),
        })
    }
}

impl Syntax {
    /// Returns the syntax that a file's extension suggests. That of a compressed file, such as
    /// `.gz`, does not count.
    pub(crate) fn of_file(name: &str) -> Option<Syntax> {
        let name = name.to_ascii_lowercase();
        let mut extensions = name.rsplit('.').take(name.matches('.').count());
        let is_compression =
            |extension: &&str| ["gz", "zst", "zstd", "bz2", "xz"].contains(extension);
        extensions.find(|it| !is_compression(it))?.parse().ok()
    }

    /// Returns oxrdfio's name for the syntax, or `None` for the notation, which is not RDF.
    pub(crate) fn rdf_format(self) -> Option<RdfFormat> {
        Some(match self {
            // The loader turns the compact syntax into Turtle.
            Syntax::Turtle | Syntax::Compact => RdfFormat::Turtle,
            Syntax::NTriples => RdfFormat::NTriples,
            Syntax::NQuads => RdfFormat::NQuads,
            Syntax::TriG => RdfFormat::TriG,
            Syntax::RdfXml => RdfFormat::RdfXml,
            Syntax::JsonLd => RdfFormat::JsonLd {
                profile: JsonLdProfileSet::empty(),
            },
            Syntax::Logic => return None,
        })
    }

    /// Whether each statement has a line of its own, so that a file can be split at any line end.
    pub(in crate::rdf) fn is_line_based(self) -> bool {
        matches!(self, Syntax::NTriples | Syntax::NQuads)
    }

    /// Whether a document is a tree of XML or JSON, and no relative of Turtle.
    pub(in crate::rdf) fn is_tree(self) -> bool {
        matches!(self, Syntax::RdfXml | Syntax::JsonLd)
    }
}
