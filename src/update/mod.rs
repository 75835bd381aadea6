//! Actions on a graph, and the schema that sees their effect without them being run (Jäger, chapter 4).
//!
//! Both `after` and `apply` turn the actions into one path for each changed predicate, which says what that
//! predicate will have become. `after` puts those paths into the schema, and `apply` writes out their pairs.

mod after;
mod ground;
mod rewrite;

use crate::base::error::{Result, fail};
use crate::base::monitor::Monitor;
use crate::eval::Evaluator;
use crate::rdf::Graph;
use crate::rdf::load::Document;
use crate::rdf::load::{Source, Syntax};
use crate::rdf::{Node, Triple};
use crate::schema::Schema;
use crate::schema::{Action, ActionFile, Logic, UpdateScript, sorted};
use crate::syntax::{notation, sparql_update};
use rewrite::Rewriter;
use rustc_hash::FxHashSet;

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
    /// Reads action files, which run in this order. Faults in the actions show when the update is used.
    pub fn read(sources: impl IntoIterator<Item: Into<Source>>) -> Result<Update> {
        let read = |source: Source| {
            let (name, url) = (source.name.clone(), source.url());
            let text = Document::open(source.syntax(Syntax::Logic), &Monitor::new())?.text()?;
            Ok(ActionFile { name, url, text })
        };
        let files = sources
            .into_iter()
            .map(|source| read(source.into()))
            .collect::<Result<_>>()?;
        Ok(Update(UpdateScript {
            files,
            ..UpdateScript::default()
        }))
    }

    /// Takes actions in any of the three forms, which is told from the content.
    pub fn parse(text: &str) -> Update {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let file = ActionFile {
            name: "<actions>".into(),
            url: Source::stdin().url(),
            text,
        };
        Update(UpdateScript {
            files: vec![file],
            ..UpdateScript::default()
        })
    }

    /// Gives a variable a value: a prefixed name, an IRI or a Turtle literal.
    #[must_use]
    pub fn bind(mut self, variable: &str, term: &str) -> Update {
        self.0
            .bindings
            .push((variable.trim_start_matches(['?', '$']).into(), term.into()));
        self
    }

    /// Resolves relative IRIs against this IRI, and not against each file.
    #[must_use]
    pub fn base(mut self, iri: &str) -> Update {
        self.0.base = Some(iri.into());
        self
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
        let predicates = sorted(
            changed
                .iter()
                .map(|&(predicate, _)| eval.nodes.of(predicate)),
        );
        builder
            .triples
            .retain(|triple| predicates.binary_search(&triple[1]).is_err());
        for (predicate, path) in changed {
            let predicate = eval.nodes.of(predicate);
            builder.triples.extend(
                eval.relation(path, false)
                    .pairs()
                    .map(|(s, o)| [s, predicate, o]),
            );
        }
        if !builder.quads.is_empty() {
            let kept: FxHashSet<&Triple> = builder.triples.iter().collect();
            builder.quads.retain(|quad| kept.contains(&quad.0));
        }
        builder.check_size()?;
        Ok(builder.finish())
    }

    /// Like [`Update::apply`], but the actions see and change only the data as it was stated. An
    /// [ontology](Source::ontology) and [inference](Graph::with_rdfs_inference) are added again
    /// afterwards. This is the graph that [`Schema::after`] answers for.
    pub fn apply_to_data(&self, graph: &Graph, schema: &Schema) -> Result<Graph> {
        graph.with_data_changed(|data| self.apply(data, Some(schema)))
    }

    /// Lets the actions use the prefixes that a graph's files declare, beside those of the schema.
    #[must_use]
    pub fn prefixes_of(mut self, graph: &Graph) -> Update {
        self.0.prefixes = graph.0.prefixes.clone();
        self
    }

    /// A variable's blank node must be one of this graph. Without a graph, a label means nothing.
    fn check_blank_nodes(&self, graph: Option<&Graph>) -> Result<()> {
        for (name, label) in self
            .0
            .bindings
            .iter()
            .filter(|binding| binding.1.trim().starts_with("_:"))
        {
            match graph.map(|graph| graph.0.terms.find(label.trim())) {
                Some(Some(_)) => {}
                Some(None) => fail!(
                    Usage,
                    "?{name} is bound to {label}, which the data does not have; write the label as reports show it"
                ),
                None => {
                    fail!(
                        Usage,
                        "?{name} is bound to a blank node, which has a name only in data from files"
                    )
                }
            }
        }
        Ok(())
    }

    /// A rewriter that has run all the actions.
    fn rewriter(&self, mut logic: Logic) -> Result<Rewriter> {
        if logic.pending.is_some() {
            fail!(
                Usage,
                "the schema is rewritten already; put all the actions in one update"
            );
        }
        logic.prefixes = logic.prefixes.joined(&self.0.prefixes);
        let (mut actions, mut used): (Vec<Action>, Vec<String>) = Default::default();
        for (index, file) in self.0.files.iter().enumerate() {
            // An update's blank nodes are new ones, and no file's labels begin like these.
            let (scope, before) = (format!("anon-new{}-", index + 1), actions.len());
            let base = self.0.base.as_ref().unwrap_or(&file.url);
            actions.extend(if sparql_update::is_update(&file.name, &file.text) {
                sparql_update::read(&mut logic, &file.name, &file.text, &scope, base)?
            } else {
                notation::read_actions(
                    &mut logic,
                    &file.name,
                    &file.text,
                    (&scope, base),
                    (&self.0.bindings, &mut used),
                )?
            });
            if actions.len() == before {
                logic
                    .warnings
                    .push(format!("{} is empty: it holds no actions", file.name));
            }
        }
        for (name, _) in self
            .0
            .bindings
            .iter()
            .filter(|binding| !used.contains(&binding.0))
        {
            logic
                .warnings
                .push(format!("?{name} is bound, but no action has that variable"));
        }
        Rewriter::run(logic, &actions)
    }
}
