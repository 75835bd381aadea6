//! `infer`: the triples that a schema's rules add to a graph.

use super::options::Options;
use super::origins::InferredTriple;
use crate::base::error::Result;
use crate::engine::Semantics;
use crate::rdf::{Edges, Graph, Store};
use crate::rules;
use crate::schema::{Recipe, Schema};
use crate::syntax::compile;
use crate::update::Update;
use std::sync::Arc;

/// A graph after inference.
#[derive(Debug)]
pub struct Inference {
    graph: Graph,
    warnings: Vec<String>,
}

impl Schema {
    /// What do the rules add? They run whether or not the schema was read with
    /// [`Reader::advanced`](crate::Reader::advanced). A recursive condition is read under
    /// [`Options::semantics`].
    ///
    /// ```
    /// use kleene::{Graph, Options, Schema};
    ///
    /// let schema = Schema::parse("@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix : <urn:x:> .
    ///     :Parent sh:targetSubjectsOf :child ; sh:rule :inverse .
    ///     :inverse a sh:TripleRule ; sh:subject [ sh:path :child ] ; sh:predicate :parent ; sh:object sh:this .")?;
    /// let inference = schema.infer(&Graph::parse("<urn:x:a> <urn:x:child> <urn:x:b> .")?, &Options::new())?;
    /// assert_eq!(inference.graph().len(), 2);
    /// assert_eq!(inference.by_rules().next().unwrap().to_string(), ":b :parent :a, inferred by the rule :inverse");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn infer(&self, graph: &Graph, options: &Options) -> Result<Inference> {
        let semantics = options.one_semantics(Semantics::Greatest)?;
        let with_rules = self.with_rules()?;
        let (schema, graph) = with_rules.meeting(graph, &options.monitor)?;

        let is_new = |warning: &&String| !self.warnings().contains(warning);
        let mut warnings: Vec<String> = with_rules
            .warnings()
            .iter()
            .filter(is_new)
            .cloned()
            .collect();
        if !schema.0.has_rules() && graph.0.additions.inferred().next().is_none() {
            warnings.push("the shapes have no rules to run".into());
        }
        let graph = rules::infer(&schema, &graph, &[semantics], &options.monitor)?;
        Ok(Inference { graph, warnings })
    }

    /// This schema with its rules, which are read now if they were not before.
    fn with_rules(&self) -> Result<Schema> {
        if self.0.rules.is_some() {
            return Ok(self.clone());
        }
        let recipe = Recipe {
            is_advanced: true,
            ..(*self.0.recipe).clone()
        };
        let schema = compile(recipe, &self.0.source)?;
        match &self.0.pending {
            Some(pending) => schema.after(&Update(pending.script.clone())),
            None => Ok(schema),
        }
    }
}

impl Inference {
    /// The data together with all that is inferred.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The inferred triples alone: those of the rules, and those of any RDFS or OWL inference that
    /// the graph had or the shapes ask for.
    pub fn inferred(&self) -> Graph {
        let store = &*self.graph.0;
        let by_rules = store.inferred.triples.iter().map(|&(triple, _)| triple);
        Graph(Arc::new(Store {
            terms: store.terms.clone(),
            edges: Edges::new(
                by_rules.chain(store.additions.inferred()).collect(),
                store.terms.len(),
            ),
            prefixes: store.prefixes.clone(),
            ..Store::default()
        }))
    }

    /// The triples that rules have added, in the order of their inference, each with its rule.
    pub fn by_rules(&self) -> impl Iterator<Item = InferredTriple<'_>> {
        let store = &*self.graph.0;
        store
            .inferred
            .triples
            .iter()
            .filter_map(|&(triple, _)| InferredTriple::of(store, triple))
    }

    /// What a reader should know beyond the schema's own warnings, such as that there are no rules.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
