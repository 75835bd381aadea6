//! Runs an update on a graph, which gives a new graph.
//!
//! The actions are not run one at a time. `rewrite` composes them into one path for each changed
//! predicate, over the original graph. The new graph is then the old one with the triples of each
//! such predicate replaced by the pairs of its path.

use super::Update;
use super::actions::{check_blank_bindings, read_actions};
use super::rewrite::{ChangedPredicate, Rewriter};
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::base::monitor::Monitor;
use crate::eval::Evaluator;
use crate::rdf::{Builder, Graph, Node, Triple};
use crate::schema::{Logic, Schema};
use rustc_hash::FxHashSet;

impl Update {
    /// The graph after the actions. The schema defines the shapes that they name.
    pub fn apply(&self, graph: &Graph, schema: Option<&Schema>) -> Result<Graph> {
        check_blank_bindings(&self.0, Some(graph))?;
        let mut logic = schema.map_or_else(Logic::default, |schema| (*schema.0).clone());
        // The new graph is to carry the warnings about the actions, and not those about the shapes.
        logic.warnings.clear();
        logic.prefixes = logic.prefixes.joined(&graph.0.prefixes);
        let actions = read_actions(&self.0, &mut logic)?;
        let mut rewriter = Rewriter::run(logic, &actions)?;
        let changed = rewriter.changed_predicates();
        let schema = rewriter.into_updated_domain().finish()?;
        // Making the evaluator computes the pairs of every changed predicate.
        let eval = Evaluator::new(&schema, graph, &[], &Monitor::new())?;

        let mut builder = graph.reopened();
        builder.warnings = schema.0.warnings.clone();
        builder.prefixes = builder.prefixes.joined(&schema.0.prefixes);
        replace_triples(&mut builder, &changed, &eval);
        builder.check_size()?;
        Ok(builder.finish())
    }

    /// Like [`Update::apply`], but the actions see and change only the data as it was stated. An
    /// [ontology](crate::Source::ontology) and [inference](Graph::with_rdfs_inference) are added
    /// again afterwards. This is the graph that [`Schema::after`] answers for.
    pub fn apply_to_data(&self, graph: &Graph, schema: &Schema) -> Result<Graph> {
        graph.with_data_changed(|data| self.apply(data, Some(schema)))
    }
}

/// Replaces the triples of each changed predicate by the pairs of its path. The builder must be a
/// copy of the evaluator's graph.
fn replace_triples(builder: &mut Builder, changed: &[ChangedPredicate], eval: &Evaluator) {
    // The evaluator numbers the terms that the graph lacks after the graph's own. Adding them in
    // that order gives them the same numbers in the builder.
    for extra in 0..eval.nodes.extra.len() as Node {
        builder.terms.intern(eval.nodes.extra.text(extra).0);
    }
    let predicates = sorted(changed.iter().map(|each| eval.nodes.of(each.predicate)));
    let is_unchanged = |[_, predicate, _]: &Triple| predicates.binary_search(predicate).is_err();
    builder.triples.retain(is_unchanged);
    for each in changed {
        let predicate = eval.nodes.of(each.predicate);
        let pairs = eval.relation(each.path, false).pairs();
        builder
            .triples
            .extend(pairs.map(|(s, o)| [s, predicate, o]));
    }
    // A triple that is removed leaves every named graph. One that is added joins none.
    if !builder.quads.is_empty() {
        let kept: FxHashSet<&Triple> = builder.triples.iter().collect();
        builder.quads.retain(|quad| kept.contains(&quad.0));
    }
}
