//! Writes answers out, with one renderer for each format.
//!
//! This file says which kind of answer has which [`Format`], by implementing [`Render`] for each.
//! The renderers only read a finished answer, and none knows how it was found.
//!
//! | Module | Writes |
//! |---|---|
//! | `human` | text for a terminal |
//! | `json` | the JSON of every answer but a graph |
//! | `rdf`, `turtle` | a graph in the RDF syntaxes |
//! | `w3c` | a report as a graph, for those to write |
//! | `sarif` | a report as annotations for CI |
//! | `html` | a page with a drawing of the data |
//! | `dot` | Graphviz |
//!
//! They share `names`, for what to call nodes, shapes and cycles; `places`, for where a result is
//! in the files; `escape`, for text that came from the input; and `blocks`, for long output.

mod blocks;
mod dot;
mod escape;
mod format;
mod html;
mod human;
mod json;
mod names;
mod places;
mod rdf;
mod sarif;
mod turtle;
mod w3c;

pub use escape::escape_for_terminal;
pub use format::Format;
pub(crate) use json::result_object;

use crate::answers::convert::Converted;
use crate::answers::{Analysis, Changes, Comparison, Conversion, Explanation, Models, Report};
use crate::base::error::Result;
use crate::live::Effect;
use crate::rdf::Graph;
use crate::witness::{Difference, Example, Separation, SourceConstraint, Violations};
use std::fmt;
use std::io::Write;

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
        Some(names::odd_cycle(&self.nodes, cycle))
    }
}

impl Render for Report {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Human => human::report(self).write(out),
            Format::Json => json::report(self, out),
            Format::Sarif => sarif::write(self, out),
            Format::Html => {
                let summary = human::report(self);
                html::write(&self.nodes, self.picture.as_ref(), &summary, out)
            }
            Format::Dot => format.refuse("a report"),
            Format::Turtle | Format::NTriples | Format::JsonLd | Format::RdfXml => {
                self.to_graph().write(format, out)
            }
        }
    }
}

impl Render for Changes<'_> {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Human => human::changes(self).write(out),
            Format::Json => json::changes(self, out),
            _ => format.refuse("changes"),
        }
    }
}

impl Effect {
    /// The odd cycle that leaves no model after the transaction, as [`Report::describe_odd_cycle`]
    /// has it.
    pub fn describe_odd_cycle(&self) -> Option<String> {
        self.introduced.describe_odd_cycle()
    }
}

impl Render for Effect {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Human => human::effect(self).write(out),
            Format::Json => json::effect(self, out),
            _ => format.refuse("the effect of a transaction"),
        }
    }
}

impl Render for Comparison {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Human => human::comparison(self).write(out),
            Format::Json => json::comparison(self, out),
            Format::Html => {
                let summary = human::comparison(self);
                html::write(&self.nodes, self.picture.as_ref(), &summary, out)
            }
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
            Format::Json => json::analysis(self, out),
            Format::Dot => dot::analysis(self, out),
            _ => format.refuse("an analysis"),
        }
    }
}

impl Render for Separation {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Human => human::separation(self).write(out),
            Format::Json => json::separation(self, out),
            Format::Html => html::write_separation(self, out),
            _ => format.refuse("a comparison"),
        }
    }
}

impl Render for Difference {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Human => human::difference(self).write(out),
            Format::Json => json::difference(self, out),
            _ => format.refuse("a difference"),
        }
    }
}

/// In a syntax that has comments, those say which node is meant, or why there is no graph. In another,
/// an example without a graph is the empty graph.
impl Render for Example {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        let graph = self.outcome().witness().map(|it| it.as_spelled.clone());
        match format {
            Format::Json => return json::example(self, out),
            Format::Human | Format::Turtle | Format::NTriples => {
                human::example_heading(self).write(out)?;
            }
            Format::JsonLd | Format::RdfXml => {}
            _ => return format.refuse("an example"),
        }
        graph.unwrap_or_default().write(format, out)
    }
}

impl Render for Violations {
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<()> {
        match format {
            Format::Json => return json::violations(self, out),
            Format::Human | Format::Turtle | Format::NTriples => {}
            _ => return format.refuse("several graphs"),
        }
        for (index, violation) in self.violations().iter().enumerate() {
            if index > 0 {
                writeln!(out)?;
            }
            human::violation_heading(violation, self.max_nodes()).write(out)?;
            if let Some(witness) = violation.outcome.witness() {
                witness.as_spelled.write(format, out)?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for SourceConstraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&escape_for_terminal(&names::constraint_name(self)))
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

/// Makes each of these answers display as its text for a terminal.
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
    Effect,
    Comparison,
    Models,
    Analysis,
    Explanation,
    Graph,
    Conversion,
    Separation,
    Difference,
    Example,
    Violations
);
