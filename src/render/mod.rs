//! One renderer for each format. Nothing here knows how an answer was found.

mod blocks;
mod dot;
mod html;
mod human;
mod json;
mod places;
mod rdf;
mod sarif;
mod turtle;
mod w3c;

pub use human::escape_for_terminal;
use human::odd_cycle;

use crate::answers::convert::Converted;
use crate::answers::{Analysis, Changes, Comparison, Conversion, Explanation, Models, Report};
use crate::base::error::Error;
use crate::base::error::{Result, fail};
use crate::rdf::Graph;
use std::fmt;
use std::io::Write;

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
    /// A page that works offline. The answer must have been asked for with [`Options::picture`](crate::Options::picture).
    Html,
    /// Graphviz.
    Dot,
    /// SARIF 2.1.0, for annotations in CI.
    Sarif,
}

impl Format {
    pub(crate) const ALL: [Format; 9] = [
        Self::Human,
        Self::Json,
        Self::Turtle,
        Self::NTriples,
        Self::JsonLd,
        Self::RdfXml,
        Self::Html,
        Self::Dot,
        Self::Sarif,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        [
            "human", "json", "turtle", "nt", "json-ld", "xml", "html", "dot", "sarif",
        ][self as usize]
    }

    fn refuse(self, what: &str) -> Result<()> {
        fail!(Usage, "{what} cannot be written as {}", self.name())
    }
}

impl std::str::FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Format> {
        let aliases = [
            ("ttl", "turtle"),
            ("ntriples", "nt"),
            ("n-triples", "nt"),
            ("jsonld", "json-ld"),
        ];
        let full = aliases
            .iter()
            .find(|alias| alias.0 == name)
            .map_or(name, |alias| alias.1);
        match Format::ALL.into_iter().find(|format| format.name() == full) {
            Some(format) => Ok(format),
            None => {
                fail!(
                    Usage,
                    "unknown format {name}: use one of {}",
                    Format::ALL.map(Format::name).join(", ")
                )
            }
        }
    }
}

/// An answer that can be written out. The same answer always gives the same bytes.
pub trait Render {
    /// Writes the answer. `out` should be buffered.
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()>;

    /// The answer as a string.
    fn render(&self, format: Format) -> Result<String> {
        let mut bytes = Vec::new();
        self.write(format, &mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

impl Report {
    /// The odd cycle that leaves the semantics without a model, or `None` if there is a model.
    ///
    /// The text is for a person to read, as in `:s(:a) → not :s(:a)`. A long cycle is shortened.
    pub fn describe_odd_cycle(&self) -> Option<String> {
        let cycle = self.odd_cycle.as_ref()?;
        Some(odd_cycle(&self.nodes, cycle))
    }
}

impl Render for Report {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Human => human::report(self).write(out),
            Format::Json => json::report(self, None, out),
            Format::Sarif => sarif::write(self, out),
            Format::Html => {
                html::write(&self.nodes, self.picture.as_ref(), human::report(self), out)
            }
            Format::Dot => format.refuse("a report"),
            _ => self.to_graph().write(format, out),
        }
    }
}

impl Render for Changes<'_> {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Human => human::changes(self).write(out),
            Format::Json => json::report(self.after, Some(self), out),
            _ => format.refuse("changes"),
        }
    }
}

impl Render for Comparison {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Human => human::comparison(self).write(out),
            Format::Json => json::comparison(self, out),
            Format::Html => html::write(
                &self.nodes,
                self.picture.as_ref(),
                human::comparison(self),
                out,
            ),
            _ => format.refuse("a comparison"),
        }
    }
}

impl Render for Explanation {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Human => human::explanation(self).write(out),
            Format::Json => json::explanation(self, out),
            Format::Dot => dot::explanation(self, out),
            _ => format.refuse("an explanation"),
        }
    }
}

impl Render for Models {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Human => human::models(self).write(out),
            Format::Json => json::models(self, out),
            _ => format.refuse("models"),
        }
    }
}

impl Render for Analysis {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Human => human::analysis(self).write(out),
            Format::Json => json::pretty(&json::analysis(self), out),
            Format::Dot => dot::analysis(self, out),
            _ => format.refuse("an analysis"),
        }
    }
}

impl Render for Graph {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        rdf::write(self, format, out)
    }
}

impl Render for Conversion {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match &self.0 {
            Converted::Graph(graph) => graph.write(format, out),
            Converted::Text(text, _) if format == Format::Human => {
                Ok(out.write_all(text.as_bytes())?)
            }
            Converted::Text(..) => format.refuse("the notation or a query"),
        }
    }
}

macro_rules! display_as_human {
    ($($answer:ty),*) => {$(
        impl fmt::Display for $answer {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.render(Format::Human).map_err(|_| fmt::Error)?)
            }
        }
    )*};
}

display_as_human!(
    Report,
    Changes<'_>,
    Comparison,
    Models,
    Analysis,
    Explanation,
    Graph,
    Conversion
);
