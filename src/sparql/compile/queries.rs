//! Writes a whole schema without recursion as one query, for `convert`.
//!
//! Targets are independent of each other, so each query is a union with one option for each.
//! These queries run without Kleene, which therefore cannot check a doubtful node afterwards. They
//! are written for a store that follows the Recommendation, and come with a warning where many
//! stores do not.

use super::algebra::{
    bind, call, distinct, filter, ground_term, join, literal, project, term, triple_variables,
    union, variable,
};
use super::fragment::per_node;
use super::layout::layout;
use super::terms;
use super::translator::{Bias, Focus, Translator};
use crate::base::error::{Result, fail};
use crate::base::limits::with_large_stack;
use crate::base::monitor::Monitor;
use crate::eval::Evaluator;
use crate::rdf::{Graph, Prefixes};
use crate::schema::{Formula, Logic, Part, Schema, ShapeId, Test};
use spargebra::Query;
use spargebra::algebra::{Function, GraphPattern};
use spargebra::term::TriplePattern;
use std::slice;

/// A query's text, and the warnings about it.
pub type Written = (String, Vec<String>);

/// Writes a `SELECT ?shape ?node` with one row for each target node that fails its shape.
pub fn violations(schema: &Schema) -> Result<Written> {
    write(schema, violations_query)
}

/// Writes a `CONSTRUCT` for the schema's fragment.
pub fn fragment(schema: &Schema) -> Result<Written> {
    write(schema, fragment_query)
}

/// Checks that the schema can be one query, builds that query and prints it.
fn write(schema: &Schema, build: fn(&Schema) -> Result<Query>) -> Result<Written> {
    let logic = &*schema.0;
    let prefixes = logic.prefixes.joined(&Prefixes::default());
    check_convertible(logic, &prefixes)?;
    // The algebra is printed and dropped recursively, so both happen on the large stack.
    let text = with_large_stack(|| build(schema).map(|query| layout(&query, &prefixes)))?;
    Ok((text, warnings(logic)))
}

/// The algebra of [`violations`].
fn violations_query(schema: &Schema) -> Result<Query> {
    let logic = &*schema.0;
    let shape = variable("shape");
    let node = variable("node");
    // A general target may also fail at ⋆, the node that stands for all those that nothing
    // mentions. ⋆ has no triples, so the empty graph settles that for every graph.
    let on_empty_graph = Evaluator::new(schema, &Graph::default(), &[], &Monitor::new())?;
    let star = on_empty_graph.nodes.star;
    let translator = Translator::new(logic);
    let mut options = Vec::new();
    for target in &logic.targets {
        let (targets, focus) = translator.targets(target.selector, &node)?;
        let fails = translator.fails(target.formula, &focus, Bias::Exact)?;
        let mut failing = filter(targets, fails);
        if on_empty_graph.holds(target.selector, star)
            && !on_empty_graph.holds(target.formula, star)
        {
            let fresh_node = bind(GraphPattern::default(), &node, call(Function::BNode, []));
            failing = union([failing, fresh_node]);
        }
        // A query cannot name a blank shape, so its label is given as a string.
        let name = logic.name(target.shape);
        let name = ground_term(name).map_or_else(|| literal(name.0), term);
        options.push(bind(failing, &shape, name));
    }
    Ok(Query::Select {
        dataset: None,
        pattern: project(union(options), &[shape, node]),
        base_iri: None,
    })
}

/// The algebra of [`fragment`]: at each target node that conforms, the neighborhoods of the
/// selector and of the shape (Delva et al., *Data Provenance for SHACL*, Corollary 5.5).
fn fragment_query(schema: &Schema) -> Result<Query> {
    let logic = &*schema.0;
    let is_extended = |part| matches!(part, Part::Path(path) if logic.of_path(path).extended);
    if target_parts(logic).into_iter().any(is_extended) {
        fail!(
            Unsupported,
            "a path with an intersection, a difference, pairs or a product has no neighborhood"
        );
    }
    let translator = Translator::new(logic);
    let node = variable("node");
    // A target node may lie outside the graph, but then its neighborhood is empty.
    let in_graph = Focus {
        variable: node.clone(),
        is_in_graph: true,
    };
    let mut options = Vec::new();
    for target in &logic.targets {
        let (targets, focus) = translator.targets(target.selector, &node)?;
        let conforms = translator.holds(target.formula, &focus, Bias::Exact)?;
        let conforming = distinct(filter(targets, conforms), slice::from_ref(&node));
        let of_selector = translator.neighborhood(target.selector, false, &in_graph)?;
        let of_shape = translator.neighborhood(target.formula, false, &in_graph)?;
        let triples = per_node(union([of_selector, of_shape]), &node);
        options.push(join(conforming, triples));
    }
    let [s, p, o] = triple_variables();
    Ok(Query::Construct {
        template: vec![TriplePattern {
            subject: s.into(),
            predicate: p.into(),
            object: o.into(),
        }],
        dataset: None,
        pattern: distinct(union(options), &triple_variables()),
        base_iri: None,
    })
}

/// The formulas and paths that the targets reach.
fn target_parts(logic: &Logic) -> Vec<Part> {
    let roots = logic
        .targets
        .iter()
        .flat_map(|target| [target.selector, target.formula]);
    logic.reachable(roots.map(Part::Formula))
}

/// Refuses recursion, blank nodes as constants, and SPARQL constraints and targets.
fn check_convertible(logic: &Logic, prefixes: &Prefixes) -> Result<()> {
    if let Some(cycle) = logic.facts.dependencies.cycles.first() {
        let name = prefixes.short(logic.name(ShapeId(cycle[0])));
        fail!(
            Unsupported,
            "{name} is recursive, which one query cannot decide; \
             use `kleene validate --endpoint URL`"
        );
    }
    let mut constants = logic.facts.constants.iter().map(|&term| logic.text(term));
    if let Some(blank) = constants.find(|text| text.is_blank()) {
        fail!(
            Unsupported,
            "the shapes mention the blank node {blank}, which a query cannot name"
        );
    }
    for part in target_parts(logic) {
        if let Part::Formula(formula) = part
            && let Formula::Sparql(_) = logic[formula]
        {
            fail!(
                Unsupported,
                "SPARQL constraints and targets are not converted"
            );
        }
    }
    Ok(())
}

/// The ways in which the query may not do what its user expects.
fn warnings(logic: &Logic) -> Vec<String> {
    let mut warnings = Vec::new();
    for part in target_parts(logic) {
        if let Part::Formula(formula) = part
            && let Formula::Test(Test::Pattern(pattern)) = &logic[formula]
            && terms::portable(pattern).is_none()
        {
            warnings.push(format!(
                "the pattern {:?} needs XPath's regular expressions, \
                 which many stores do not follow",
                pattern.source
            ));
        }
    }
    if logic.targets.is_empty() {
        warnings.push("the shapes declare no targets, so the query finds nothing".into());
    }
    warnings
}
