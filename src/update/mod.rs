//! Actions that change a graph, and the schema that sees their effect without their being run.
//!
//! The method is that of Dominic Jäger, *SHACL validation of evolving RDF graphs*, chapter 4. Every
//! action adds the pairs of a path to a predicate or removes them; one on a class does so for
//! `rdf:type`. What a predicate holds afterwards can therefore be written as a path over the graph
//! as it was before.
//!
//! This file has the public [`Update`], which is only text. `actions` parses it against a schema,
//! and `rewrite` works out the path for each changed predicate, with `pair_edits` for actions on
//! single pairs. Then `after` puts those paths into the schema, or `apply` writes out their pairs.
//! The two agree because they share the paths. `docs/updates.md` is the manual.

mod actions;
mod after;
mod apply;
mod pair_edits;
mod rewrite;

use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::rdf::Graph;
use crate::rdf::load::{Document, Source, Syntax};
use crate::schema::{ActionFile, UpdateScript};

/// A sequence of actions that add and remove classes and properties.
///
/// ```
/// use kleene::{Graph, Options, Schema, Update};
///
/// let schema = Schema::parse("prefix : <urn:x:>  class(:Staff) => some :name ;")?;
/// let graph = Graph::parse("<urn:x:ann> a <urn:x:Intern> .")?;
/// let update = Update::parse("class :Staff + class(:Intern)");
/// assert!(schema.validate(&graph, &Options::new())?.conforms());
/// assert!(!schema.after(&update)?.validate(&graph, &Options::new())?.conforms());
/// assert_eq!(update.apply(&graph, Some(&schema))?.len(), 2);
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Update(pub(crate) UpdateScript);

impl Update {
    /// Reads action files, which run in this order. Faults in the actions show when the update is
    /// used.
    pub fn read(sources: impl IntoIterator<Item: Into<Source>>) -> Result<Update> {
        let mut files = Vec::new();
        for source in sources {
            files.push(read_file(source.into())?);
        }
        Ok(Update::of_files(files))
    }

    /// Takes actions as text: in the notation, in the form of Jäger's files, or as SPARQL Update.
    /// Which of the three is told from the content.
    pub fn parse(text: &str) -> Update {
        Update::of_files(vec![ActionFile {
            name: "<actions>".into(),
            url: Source::stdin().url(),
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
        }])
    }

    /// Gives a variable a value: a prefixed name, an IRI or a Turtle literal.
    #[must_use]
    pub fn bind(mut self, variable: &str, term: &str) -> Update {
        let name = variable.trim_start_matches(['?', '$']);
        self.0.bindings.push((name.into(), term.into()));
        self
    }

    /// Resolves relative IRIs against this IRI, and not against each file.
    #[must_use]
    pub fn base(mut self, iri: &str) -> Update {
        self.0.base = Some(iri.into());
        self
    }

    /// Lets the actions use the prefixes that a graph's files declare, beside those of the schema.
    #[must_use]
    pub fn prefixes_of(mut self, graph: &Graph) -> Update {
        self.0.prefixes = graph.0.prefixes.clone();
        self
    }

    fn of_files(files: Vec<ActionFile>) -> Update {
        Update(UpdateScript {
            files,
            ..UpdateScript::default()
        })
    }
}

/// Reads the text of a file of actions. It is opened as a file in the notation, so that it is not
/// taken for RDF whatever its name.
fn read_file(source: Source) -> Result<ActionFile> {
    let name = source.name.clone();
    let url = source.url();
    let text = Document::open(source.syntax(Syntax::Logic), &Monitor::new())?.text()?;
    Ok(ActionFile { name, url, text })
}
