//! Actions on a graph, and the schema that sees their effect without them being run (Jäger, chapter 4).
//!
//! Both `after` and `apply` turn the actions into one path for each changed predicate, which says what that
//! predicate will have become. `after` puts those paths into the schema, and `apply` writes out their pairs.

mod ground;
mod rewrite;
mod sparql;

use crate::error::{Result, fail};
use crate::eval::Evaluator;
use crate::graph::Node;
use crate::graph::load::Document;
use crate::schema::{Action, Logic, sorted};
use crate::syntax::notation;
use crate::{Graph, Monitor, Schema, Source, Syntax};
use rewrite::Rewriter;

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
pub struct Update {
    files: Vec<File>,
    bindings: Vec<(String, String)>,
    base: Option<String>,
}

/// Actions stay text until they meet a schema, whose shapes and prefixes they may use.
#[derive(Clone, Debug)]
struct File {
    name: String,
    url: String,
    text: String,
}

impl Update {
    /// Reads action files, which run in this order. Faults in the actions show when the update is used.
    pub fn read(sources: impl IntoIterator<Item: Into<Source>>) -> Result<Update> {
        let read = |source: Source| {
            let (name, url) = (source.name.clone(), source.url());
            let text = Document::open(source.syntax(Syntax::Logic), &Monitor::new())?.text()?;
            Ok(File { name, url, text })
        };
        let files = sources.into_iter().map(|source| read(source.into())).collect::<Result<_>>()?;
        Ok(Update { files, bindings: Vec::new(), base: None })
    }

    /// Takes actions in any of the three forms, which is told from the content.
    pub fn parse(text: &str) -> Update {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let file = File { name: "<actions>".into(), url: Source::stdin().url(), text };
        Update { files: vec![file], bindings: Vec::new(), base: None }
    }

    /// Gives a variable a value: a prefixed name, an IRI or a Turtle literal.
    #[must_use]
    pub fn bind(mut self, variable: &str, term: &str) -> Update {
        self.bindings.push((variable.trim_start_matches(['?', '$']).into(), term.into()));
        self
    }

    /// Resolves relative IRIs against this IRI, and not against each file.
    #[must_use]
    pub fn base(self, iri: &str) -> Update {
        Update { base: Some(iri.into()), ..self }
    }

    /// The graph after the actions. The schema defines the shapes that they name.
    pub fn apply(&self, graph: &Graph, schema: Option<&Schema>) -> Result<Graph> {
        self.check_blank_nodes(Some(graph))?;
        let mut logic = schema.map_or_else(Logic::default, |schema| (*schema.0).clone());
        logic.warnings.clear();
        logic.prefixes = logic.prefixes.joined(&graph.0.prefixes);
        let mut rewriter = self.rewriter(logic)?;
        let changed = rewriter.changed();
        let schema = rewriter.into_updated_domain().finish()?;
        let eval = Evaluator::new(&schema, graph, &[], &Monitor::new())?;
        eval.finish()?;

        let mut builder = graph.reopened();
        builder.warnings = schema.0.warnings.clone();
        builder.prefixes = builder.prefixes.joined(&schema.0.prefixes);
        // The evaluator numbers the terms that the graph lacks after the graph's own, as the builder will.
        for extra in 0..eval.nodes.extra.len() as Node {
            builder.terms.intern(eval.nodes.extra.text(extra).0);
        }
        let predicates = sorted(changed.iter().map(|&(predicate, _)| eval.nodes.of(predicate)));
        builder.triples.retain(|triple| predicates.binary_search(&triple[1]).is_err());
        for (predicate, path) in changed {
            let predicate = eval.nodes.of(predicate);
            builder.triples.extend(eval.relation(path, false).pairs().map(|(s, o)| [s, predicate, o]));
        }
        builder.check_size()?;
        Ok(builder.finish())
    }

    /// A variable's blank node must be one of this graph. Without a graph, a label means nothing.
    pub(crate) fn check_blank_nodes(&self, graph: Option<&Graph>) -> Result<()> {
        for (name, label) in self.bindings.iter().filter(|binding| binding.1.trim().starts_with("_:")) {
            match graph.map(|graph| graph.0.terms.find(label.trim())) {
                Some(Some(_)) => {}
                Some(None) => fail!(
                    Usage,
                    "?{name} is bound to {label}, which the data does not have; write the label as reports show it"
                ),
                None => {
                    fail!(Usage, "?{name} is bound to a blank node, which has a name only in data from files")
                }
            }
        }
        Ok(())
    }

    /// A rewriter that has run all the actions.
    fn rewriter(&self, mut logic: Logic) -> Result<Rewriter> {
        if logic.domain.is_some() {
            fail!(Usage, "the schema is rewritten already; put all the actions in one update");
        }
        let mut actions: Vec<Action> = Vec::new();
        for (index, file) in self.files.iter().enumerate() {
            // An update's blank nodes are new ones, and no file's labels begin like these.
            let (scope, before) = (format!("anon-new{}-", index + 1), actions.len());
            let base = self.base.as_ref().unwrap_or(&file.url);
            actions.extend(if sparql::is_update(&file.name, &file.text) {
                sparql::read(&mut logic, &file.name, &file.text, &scope, base)?
            } else {
                notation::read_actions(&mut logic, &file.name, &file.text, (&scope, base), &self.bindings)?
            });
            if actions.len() == before {
                logic.warnings.push(format!("{} is empty: it holds no actions", file.name));
            }
        }
        Rewriter::run(logic, &actions)
    }
}

impl Schema {
    /// The schema that answers, on any graph, as this one would on that graph after the update.
    /// Its results name this schema's shapes and paths.
    pub fn after(&self, update: &Update) -> Result<Schema> {
        update.rewriter((*self.0).clone())?.into_schema()?.finish()
    }
}
