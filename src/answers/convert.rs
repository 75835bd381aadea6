//! Converting a schema to another language.
//!
//! Each language has its own writer in a lower layer. This file only picks the writer, and refuses
//! the schemas that no writer could be faithful to.

use crate::base::error::{Result, fail};
use crate::rdf::Graph;
use crate::schema::{Formula, Logic, Schema, Shape};
use crate::sparql::compile;
use crate::syntax::notation;
use crate::syntax::shacl::{self, Dialect};

/// A language that a schema can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// A shapes graph.
    Shacl,
    /// Kleene's logic notation.
    Logic,
    /// One SELECT query for the (shape, node) pairs that fail. Only for schemas without recursion.
    Sparql,
    /// One CONSTRUCT query for the fragment. Only for schemas without recursion.
    FragmentSparql,
}

/// A schema in some language. It displays as its text, in Turtle for a shapes graph.
#[derive(Debug)]
pub struct Conversion(pub(crate) Converted);

/// What a writer has produced.
#[derive(Debug)]
pub(crate) enum Converted {
    /// A shapes graph, which holds its own warnings.
    Graph(Graph),
    /// The text in any other language, and the warnings about it.
    Text(String, Vec<String>),
}

impl Conversion {
    /// Where the result may be read differently by other tools.
    pub fn warnings(&self) -> &[String] {
        match &self.0 {
            Converted::Graph(graph) => graph.warnings(),
            Converted::Text(_, warnings) => warnings,
        }
    }
}

impl Schema {
    /// This schema in another language, with the same answers. What that language cannot say is an
    /// [`ErrorKind::Unsupported`](crate::ErrorKind::Unsupported) with the reason.
    ///
    /// ```
    /// use kleene::{Language, Schema};
    ///
    /// let schema = Schema::parse("prefix : <urn:x:>  :s ← ¬∃:p.:s ;")?;
    /// assert!(schema.convert(Language::Logic)?.to_string().contains(":s <- not some :p . :s ;"));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn convert(&self, language: Language) -> Result<Conversion> {
        self.check_stands_alone()?;
        if self.0.entails_rdfs && language != Language::Shacl {
            fail!(Unsupported, "only a shapes graph can say sh:entailment");
        }
        check_convertible(&self.0, language)?;
        let converted = match language {
            Language::Shacl => {
                // A schema that an update has rewritten is meant for other validators, so it gets
                // none of Kleene's extensions.
                let is_rewritten = self.0.domain.is_some();
                let dialect = if is_rewritten {
                    Dialect::Core
                } else {
                    Dialect::Kleene
                };
                Converted::Graph(shacl::write(&self.0, dialect)?)
            }
            Language::Logic => Converted::Text(notation::print(&self.0)?, Vec::new()),
            Language::Sparql => {
                compile::check_all_writable(&self.0)?;
                let (query, warnings) = compile::violations(self)?;
                Converted::Text(query, warnings)
            }
            Language::FragmentSparql => {
                compile::check_all_writable(&self.0)?;
                let (query, warnings) = compile::fragment(self)?;
                Converted::Text(query, warnings)
            }
        };
        Ok(Conversion(converted))
    }
}

/// Refuses, by name, what a language's writer would have to leave out.
fn check_convertible(logic: &Logic, language: Language) -> Result<()> {
    if logic.has_rules() {
        fail!(
            Unsupported,
            "sh:rule is not converted, and these shapes are to run their rules"
        );
    }
    let is_query = matches!(language, Language::Sparql | Language::FragmentSparql);
    if let Some(feature) = logic
        .features()
        .find(|feature| is_query || feature.is_computed())
    {
        let to = if is_query { " to SPARQL" } else { "" };
        fail!(Unsupported, "{} is not converted{to}", feature.name());
    }
    // The writers work from formulas, which do not say which constraint they have come from.
    let has_own_severity = |shape: &&Shape| {
        let mut constraints = shape.constraints.iter();
        constraints.any(|it| {
            !matches!(logic[it.formula], Formula::Sparql(_))
                && shape.severity_of(it) != shape.severity
        })
    };
    if !is_query && let Some(shape) = logic.shapes.iter().find(has_own_severity) {
        let shape = logic.prefixes.short(logic.text(shape.id));
        fail!(
            Unsupported,
            "sh:severity on a single constraint, as in {shape}, is not converted; give that \
             constraint a shape of its own"
        );
    }
    Ok(())
}
