//! The output formats, and their names on the command line and in Python.

use crate::base::error::{Error, Result, fail};

/// An output format. Each kind of answer has some of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Text for a terminal. A graph comes out as Turtle.
    Human,
    /// JSON, with terms in N-Triples syntax.
    Json,
    /// Turtle.
    Turtle,
    /// N-Triples.
    NTriples,
    /// JSON-LD.
    JsonLd,
    /// RDF/XML.
    RdfXml,
    /// A page that works offline. The answer must have been asked for with
    /// [`Options::picture`](crate::Options::picture).
    Html,
    /// Graphviz.
    Dot,
    /// SARIF 2.1.0, for annotations in CI.
    Sarif,
}

impl Format {
    /// Every format, in the order in which a message lists them.
    const ALL: [Format; 9] = [
        Format::Human,
        Format::Json,
        Format::Turtle,
        Format::NTriples,
        Format::JsonLd,
        Format::RdfXml,
        Format::Html,
        Format::Dot,
        Format::Sarif,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Format::Human => "human",
            Format::Json => "json",
            Format::Turtle => "turtle",
            Format::NTriples => "nt",
            Format::JsonLd => "json-ld",
            Format::RdfXml => "xml",
            Format::Html => "html",
            Format::Dot => "dot",
            Format::Sarif => "sarif",
        }
    }

    /// Fails with the message that `what`, a kind of answer, does not have this format.
    pub(super) fn refuse(self, what: &str) -> Result<()> {
        fail!(Usage, "{what} cannot be written as {}", self.name())
    }
}

impl std::str::FromStr for Format {
    type Err = Error;

    /// Takes what [`Format::name`] gives, and the other usual spellings of the RDF syntaxes.
    fn from_str(name: &str) -> Result<Format> {
        let own_name = match name {
            "ttl" => "turtle",
            "ntriples" | "n-triples" => "nt",
            "jsonld" => "json-ld",
            other => other,
        };
        let Some(format) = Format::ALL
            .into_iter()
            .find(|format| format.name() == own_name)
        else {
            let names = Format::ALL.map(Format::name).join(", ");
            fail!(Usage, "unknown format {name}: use one of {names}");
        };
        Ok(format)
    }
}
