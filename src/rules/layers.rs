//! The order in which rules run (SHACL 1.2 SPARQL Extensions, section 8.6).
//!
//! Layers run one after another. In a layer, the derived triples that its rules expect come first,
//! then the rules that run once, and then the others until a pass over them all infers nothing.
//! That ends, since each pass but the last adds a triple and the limits bound the terms.

use super::group::Group;
use super::growing::Growing;
use super::snapshot::Context;
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::base::monitor::Monitor;
use crate::engine::Semantics;
use crate::eval::{Evaluator, Footprint, Nodes, Reader};
use crate::rdf::vocab::{REIFIES, sh};
use crate::rdf::{Graph, RuleName, Store};
use crate::schema::{Conclusion, Const, Part, Rule, RuleSet, Schema};
use std::sync::Arc;

/// Returns the graph with all that the schema's rules infer. Recursive conditions are read under
/// these semantics, which must agree on them.
pub fn infer(
    schema: &Schema,
    graph: &Graph,
    semantics: &[Semantics],
    monitor: &Monitor,
) -> Result<Graph> {
    let Some(rules) = schema.0.rules.as_ref().filter(|_| schema.0.has_rules()) else {
        return Ok(graph.clone());
    };
    let mut inference = Inference::new(
        Context {
            schema,
            semantics,
            monitor,
        },
        rules,
        graph,
    );
    inference.run()?;
    inference.growing.remove_temporary();
    Ok(Graph(Arc::new(inference.finish())))
}

/// Returns what a schema's rules can see. They infer the same from the triples with those predicates
/// as from the whole graph.
pub fn footprint(schema: &Schema) -> Footprint {
    let logic = &*schema.0;
    let on_empty_graph =
        Evaluator::over(Nodes::new(schema, &Graph::default(), []), &Monitor::new());
    let mut readers = Vec::new();
    let mut queries = Vec::new();
    let mut are_bounded = true;
    for rule in logic.all_rules() {
        are_bounded &= rule.scope.is_none_or(|it| on_empty_graph.is_bounded(it));
        readers.extend(rule.scope.map(|scope| Reader::Part(Part::Formula(scope))));
        readers.extend(
            logic
                .expressions_of_rule(rule)
                .into_iter()
                .map(Reader::Expression),
        );
        if let Conclusion::Construct(query) = &rule.conclusion {
            queries.push(query.reads());
        }
    }
    let mut footprint = Footprint::of(logic, readers, queries);
    // These two tell which of the inferred triples are temporary.
    let marks = [sh("tempTriple"), REIFIES.to_owned()];
    let predicates = footprint.predicates.filter(|_| are_bounded);
    footprint.predicates = predicates.map(|named| sorted(named.into_iter().chain(marks)));
    footprint
}

/// One run of a set of rules on a graph.
pub(super) struct Inference<'a> {
    context: Context<'a>,
    rules: &'a RuleSet,
    pub growing: Growing,
    /// Whether a blank node may be a predicate while the rules run.
    pub allows_blank_predicates: bool,
}

impl<'a> Inference<'a> {
    pub fn new(context: Context<'a>, rules: &'a RuleSet, graph: &Graph) -> Inference<'a> {
        context.monitor.begin("inferring");
        Inference {
            context,
            rules,
            growing: Growing::new(&context.schema.0, graph),
            allows_blank_predicates: false,
        }
    }

    /// Runs all layers.
    pub fn run(&mut self) -> Result<()> {
        let numbered: Vec<(u32, &Rule)> = (0..).zip(&self.rules.rules).collect();
        for layer in numbered.chunk_by(|(_, a), (_, b)| a.schedule.layer == b.schedule.layer) {
            self.derive_expected(layer)?;
            let mut iterating = Vec::new();
            for rules in layer.chunk_by(|(_, a), (_, b)| a.schedule == b.schedule) {
                let (_, first) = rules[0];
                let mut group = self.group(rules.to_vec());
                if first.schedule.iterates {
                    iterating.push(group);
                } else {
                    group.run(self.context, &mut self.growing)?;
                }
            }
            self.run_to_fixpoint(&mut iterating)?;
            self.growing.end_layer();
        }
        Ok(())
    }

    fn group(&self, rules: Vec<(u32, &'a Rule)>) -> Group<'a> {
        Group::new(&self.context.schema.0, rules, self.allows_blank_predicates)
    }

    /// Adds, until the layer ends, the values that shapes derive for the predicates that it
    /// expects.
    fn derive_expected(&mut self, layer: &[(u32, &Rule)]) -> Result<()> {
        let is_expected = |predicate: &Const| {
            layer
                .iter()
                .any(|(_, rule)| rule.expects.contains(predicate))
        };
        let expected = self
            .rules
            .derivations
            .iter()
            .filter(|(predicate, _)| is_expected(predicate));
        // No derived triple is kept, so none needs the number of a rule.
        let mut group = self.group(expected.map(|(_, rule)| (0, rule)).collect());
        let before = self.growing.mark();
        group.run(self.context, &mut self.growing)?;
        self.growing.make_provisional(before);
        Ok(())
    }

    fn run_to_fixpoint(&mut self, groups: &mut [Group<'_>]) -> Result<()> {
        loop {
            let before = self.growing.mark();
            for group in groups.iter_mut() {
                group.run(self.context, &mut self.growing)?;
            }
            if self.growing.mark() == before {
                return Ok(());
            }
        }
    }

    pub fn finish(mut self) -> Store {
        let logic = &self.context.schema.0;
        let mut node = |term: Const| self.growing.intern(logic.text(term).0);
        let name = |rule: &Rule| RuleName {
            rule: node(rule.id),
            shape: rule.shape.map(&mut node),
        };
        let names = self.rules.rules.iter().map(name).collect();
        self.growing.finish(names)
    }
}
