//! A whole schema without recursion as one query.

use super::algebra::*;
use super::fragment::per_node;
use super::layout::layout;
use super::{Bias, Focus, Translator, terms};
use crate::base::error::{Result, fail};
use crate::base::limits::with_large_stack;
use crate::base::monitor::Monitor;
use crate::eval::Evaluator;
use crate::rdf::Graph;
use crate::rdf::Prefixes;
use crate::schema::Schema;
use crate::schema::{Formula, Logic, Part, Test};
use spargebra::Query;
use spargebra::algebra::{Function, GraphPattern};
use spargebra::term::TriplePattern;

/// A query's text, and where stores may read it differently.
pub type Written = (String, Vec<String>);

/// `SELECT ?shape ?node` for the targets that fail.
pub fn violations(schema: &Schema) -> Result<Written> {
    write(schema, |logic| {
        let (shape, node) = (variable("shape"), variable("node"));
        // ⋆ has no triples, so its values are those that it has in the empty graph.
        let empty = Evaluator::new(schema, &Graph::default(), &[], &Monitor::new())?;
        let (translator, star, mut options) =
            (Translator::new(logic), empty.nodes.star, Vec::new());
        for target in &logic.targets {
            let (targets, focus) = translator.targets(target.selector, &node)?;
            let mut failing = vec![filter(
                targets,
                translator.fails(target.formula, &focus, Bias::Exact)?,
            )];
            if empty.holds(target.selector, star) && !empty.holds(target.formula, star) {
                failing.push(bind(
                    GraphPattern::default(),
                    &node,
                    call(Function::BNode, []),
                ));
            }
            let name = logic.name(target.shape);
            options.push(bind(
                union(failing),
                &shape,
                ground(name).map_or_else(|| literal(name.0), term),
            ));
        }
        Ok(Query::Select {
            dataset: None,
            pattern: project(union(options), &[shape, node]),
            base_iri: None,
        })
    })
}

/// `CONSTRUCT` for the fragment.
pub fn fragment(schema: &Schema) -> Result<Written> {
    write(schema, |logic| {
        if parts(logic)
            .iter()
            .any(|part| matches!(part, &Part::Path(path) if logic.of_path(path).extended))
        {
            fail!(
                Unsupported,
                "a path with an intersection, a difference, pairs or a product has no neighborhood"
            );
        }
        let (translator, mut options) = (Translator::new(logic), Vec::new());
        let at = Focus {
            variable: variable("node"),
            is_in_graph: true,
        };
        for target in &logic.targets {
            let (targets, focus) = translator.targets(target.selector, &at.variable)?;
            let conforming = filter(
                targets,
                translator.holds(target.formula, &focus, Bias::Exact)?,
            );
            let [selector, shape] =
                [target.selector, target.formula].map(|f| translator.neighborhood(f, false, &at));
            let triples = per_node(union([selector?, shape?]), &at.variable);
            options.push(join(
                distinct(conforming, std::slice::from_ref(&at.variable)),
                triples,
            ));
        }
        let [s, p, o] = triple_variables();
        let pattern = distinct(union(options), &triple_variables());
        let template = vec![TriplePattern {
            subject: s.into(),
            predicate: p.into(),
            object: o.into(),
        }];
        Ok(Query::Construct {
            template,
            dataset: None,
            pattern,
            base_iri: None,
        })
    })
}

fn parts(logic: &Logic) -> Vec<Part> {
    logic.reachable(
        logic
            .targets
            .iter()
            .flat_map(|target| [target.selector, target.formula])
            .map(Part::Formula),
    )
}

fn write(schema: &Schema, build: impl FnOnce(&Logic) -> Result<Query>) -> Result<Written> {
    let (logic, prefixes) = (&*schema.0, schema.0.prefixes.joined(&Prefixes::default()));
    if let Some(cycle) = logic.facts.dependencies.cycles.first() {
        let name = prefixes.short(logic.name(crate::schema::ShapeId(cycle[0])));
        fail!(
            Unsupported,
            "{name} is recursive, which one query cannot decide; use `kleene validate --endpoint URL`"
        );
    }
    if let Some(&blank) = logic
        .facts
        .constants
        .iter()
        .find(|&&term| logic.text(term).is_blank())
    {
        fail!(
            Unsupported,
            "the shapes mention the blank node {}, which a query cannot name",
            logic.text(blank)
        );
    }
    let mut warnings = Vec::new();
    for part in parts(logic) {
        let Part::Formula(formula) = part else {
            continue;
        };
        match &logic[formula] {
            Formula::Sparql(_) => fail!(Unsupported, "SPARQL constraints and targets are not converted"),
            Formula::Test(Test::Pattern(pattern)) if terms::portable(pattern).is_none() => {
                warnings.push(format!(
                    "the pattern {:?} needs XPath's regular expressions, which many stores do not follow",
                    pattern.source
                ))
            }
            _ => {}
        }
    }
    if logic.targets.is_empty() {
        warnings.push("the shapes declare no targets, so the query finds nothing".into());
    }
    Ok((
        with_large_stack(|| build(logic).map(|query| layout(&query, &prefixes)))?,
        warnings,
    ))
}
