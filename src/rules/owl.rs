//! OWL 2 RL, by the rules of "OWL 2 Web Ontology Language Profiles", section 4.3 (Boris Motik and
//! others).
//!
//! The rules are in `owl_rl.txt`, and run on the same engine as those of a shapes graph, so that an
//! explanation can name the one behind a triple. The crate `reasonable` would not do in their
//! place: it has no rules for keys, cardinalities, enumerations or most of the schema vocabulary.

use super::layers::Inference;
use super::snapshot::Context;
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::rdf::vocab::{FIRST, STANDARD_PREFIXES};
use crate::rdf::{Graph, Store, Triple};
use crate::schema::{Conclusion, Logic, Rule, RuleSet, Schedule, Schema};
use crate::sparql::run::{Construct, Setting};
use std::sync::{Arc, LazyLock};

/// A schema that has the rules and no shapes.
static RULES: LazyLock<Schema> =
    LazyLock::new(|| compile(include_str!("owl_rl.txt")).expect("the rules are well-formed"));

impl Graph {
    /// This graph with all that follows by the rules of OWL 2 RL that conclude a triple.
    ///
    /// Nothing is added that holds of every term, such as its being the same as itself, and nothing
    /// is said of a literal. An inconsistency is not reported.
    ///
    /// ```
    /// let graph = kleene::Graph::parse("<urn:x:a> <urn:x:p> <urn:x:b> .
    ///     <urn:x:p> a <http://www.w3.org/2002/07/owl#SymmetricProperty> .")?;
    /// assert_eq!(graph.with_owl_rl_inference()?.len(), 3);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn with_owl_rl_inference(&self) -> Result<Graph> {
        let context = Context {
            schema: &RULES,
            semantics: &[],
            monitor: &Monitor::new(),
        };
        let rules = RULES.0.rules.as_ref().expect("the schema has rules");
        let mut inference = Inference::new(context, rules, self);
        inference.allows_blank_predicates = true;
        inference.run()?;
        inference.growing.retain(is_conclusion);

        let mut store = inference.finish();
        let new = &store.inferred.triples[self.0.inferred.triples.len()..];
        let new = new.iter().map(|&(triple, _)| triple);
        store
            .additions
            .add_owl_inference(Graph::with_owl_rl_inference, new);
        Ok(Graph(Arc::new(store)))
    }
}

/// Whether an inferred triple is to stay. Its predicate may be a blank node that stands for an
/// inverse property, or the cell of a list, which stands for the rest of a property chain.
fn is_conclusion(store: &Store, [_, predicate, _]: Triple) -> bool {
    let is_cell = store
        .terms
        .find(FIRST)
        .is_some_and(|first| !store.edges.objects(predicate, first).is_empty());
    store.terms.text(predicate).is_iri() && !is_cell
}

/// Reads rules that have a line each: a name, a pattern, `=>`, and a template.
fn compile(text: &str) -> Result<Schema> {
    let namespaces = |prefix: &str| {
        let known = STANDARD_PREFIXES.iter().find(|&&(name, _)| name == prefix);
        Ok(known.map(|&(_, namespace)| namespace.to_owned()))
    };
    let setting = Setting {
        namespaces: &namespaces,
        ..Setting::plain(&[])
    };

    let mut logic = Logic::default();
    let mut rules = RuleSet::default();
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let Some((name, (pattern, template))) = line
            .split_once(' ')
            .and_then(|(name, rule)| Some((name, rule.split_once("=>")?)))
        else {
            continue;
        };
        let query = Construct::new(
            &format!("CONSTRUCT {{ {template} }} WHERE {{ {pattern} }}"),
            &setting,
        )?;
        rules.rules.push(Rule {
            id: logic.term(&format!("<urn:kleene:owl-rl:{name}>")),
            shape: None,
            scope: None,
            conclusion: Conclusion::Construct(Arc::new(query)),
            schedule: Schedule {
                iterates: true,
                ..Schedule::default()
            },
            expects: Vec::new(),
        });
    }
    logic.rules = Some(rules);
    logic.finish()
}
