//! Finds the shapes that a live graph computes again as a whole, because a change cannot be traced
//! back to the nodes that it concerns.
//!
//! This foresees, from the schema alone, where the search in `eval::changes` answers "anywhere".

use crate::base::lists::{reached, sorted};
use crate::eval::{Footprint, Reader};
use crate::rdf::Text;
use crate::rdf::vocab::RDFS_ENTAILMENT;
use crate::rules;
use crate::schema::{
    Expression, ExpressionId, ExpressionTest, Formula, Logic, Part, Path, Role, Schema, ShapeId,
};
use crate::sparql::run::Prepared;
use oxrdf::{NamedNode, Term};
use std::collections::BTreeMap;

/// A shape that [`Live`](crate::Live) computes again at all its nodes after some changes.
#[derive(Clone, Debug)]
pub struct Recomputed {
    pub(crate) shape: String,
    pub(crate) reason: Reason,
    pub(crate) predicates: Option<Vec<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reason {
    Query,
    Volatile,
    Target,
    Function,
    Expression,
    Key,
    Path,
    Rule,
    Entailment,
    OddCycle,
}

impl Reason {
    /// Its name in JSON, and what it is to a person.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Reason::Query => ("query", "a query that looks beyond what it joins to $this"),
            Reason::Volatile => ("volatile", "a query that asks for the time or for chance"),
            Reason::Target => ("target", "a target that a query or an expression gives"),
            Reason::Function => ("function", "a function that reads the graph"),
            Reason::Expression => ("expression", "a node expression that leaves the focus node"),
            Reason::Key => ("key", "sh:uniqueValuesFor"),
            Reason::Path => ("path", "a path that is not followed backwards"),
            Reason::Rule => ("rule", "its rules"),
            Reason::Entailment => ("entailment", "entailment of the vocabulary of RDFS"),
            Reason::OddCycle => (
                "odd-cycle",
                "an odd cycle beside computed nodes, under stable, supported and level-stable",
            ),
        }
    }
}

impl Recomputed {
    /// The shape. For a rule without a shape it is the rule, and for entailment the regime.
    pub fn shape(&self) -> Term {
        Text(&self.shape).term()
    }

    /// Why: `query`, `volatile`, `target`, `function`, `expression`, `key`, `path`, `rule`,
    /// `entailment` or `odd-cycle`. There may be more in later versions.
    pub fn reason(&self) -> &'static str {
        self.reason.words().0
    }

    /// The predicates whose triples may call for it, or `None` if any transaction may.
    pub fn predicates(&self) -> Option<Vec<NamedNode>> {
        let iri = |text: &String| NamedNode::new_unchecked(text.trim_matches(['<', '>']));
        Some(self.predicates.as_ref()?.iter().map(iri).collect())
    }
}

/// Returns what is recomputed in a schema, by the text of the shape.
pub(super) fn recomputed(schema: &Schema) -> Vec<Recomputed> {
    let logic = &*schema.0;
    let mut found = Found::default();
    for (shape, roots) in owners(logic) {
        for part in logic.reachable_without_names(roots) {
            if let Some(reason) = reason_of(logic, part) {
                found.add(logic.name(shape).0, reason, footprint_of(logic, part));
            }
        }
    }
    // The rules build on each other, and so are run again all together.
    let of_rules = rules::footprint(schema);
    for shape in sorted(logic.all_rules().map(|it| it.shape.unwrap_or(it.id))) {
        found.add(logic.text(shape).0, Reason::Rule, of_rules.clone());
    }
    if logic.entails_rdfs_vocabulary() {
        found.add(RDFS_ENTAILMENT, Reason::Entailment, Footprint::default());
    }
    if logic.may_compute_nodes() {
        for &name in &logic.facts.dependencies.on_odd_cycle {
            found.add(logic.name(name).0, Reason::OddCycle, Footprint::default());
        }
    }
    let entry = |((shape, reason), predicates): ((&str, Reason), _)| Recomputed {
        shape: shape.to_owned(),
        reason,
        predicates,
    };
    found.0.into_iter().map(entry).collect()
}

/// The predicates so far, for each shape and reason.
#[derive(Default)]
struct Found<'a>(BTreeMap<(&'a str, Reason), Option<Vec<String>>>);

impl<'a> Found<'a> {
    fn add(&mut self, shape: &'a str, reason: Reason, footprint: Footprint) {
        let more = footprint.predicates.filter(|_| !footprint.is_volatile);
        let known = self.0.entry((shape, reason)).or_insert(Some(Vec::new()));
        *known = (known.take().zip(more)).map(|(known, more)| sorted([known, more].concat()));
    }
}

/// The names and the shapes with targets, each with the parts that are its own.
fn owners(logic: &Logic) -> impl Iterator<Item = (ShapeId, Vec<Part>)> {
    let names = logic.names().into_iter().map(|name| (name, None));
    let targeted = logic.targets.iter().map(|it| (it.shape, Some(it.selector)));
    names.chain(targeted).map(|(shape, selector)| {
        let formulas = selector.into_iter().chain([logic[shape].body]);
        (shape, formulas.map(Part::Formula).collect())
    })
}

fn footprint_of(logic: &Logic, part: Part) -> Footprint {
    Footprint::of(logic, [Reader::Part(part)], Vec::new())
}

/// Why a part is recomputed, whatever the parts below it are.
fn reason_of(logic: &Logic, part: Part) -> Option<Reason> {
    let own = match part {
        Part::Path(path) => match logic[path] {
            Path::SameValues(_) => Some(Reason::Key),
            Path::Intersection(..) | Path::Difference(..) | Path::Product(..) => Some(Reason::Path),
            Path::Filter(_) | Path::Stored(..) => Some(Reason::Path),
            _ => None,
        },
        Part::Formula(formula) => match logic[formula] {
            Formula::Sparql(query) if logic.queries[query].role == Role::Target => {
                Some(Reason::Target)
            }
            Formula::Sparql(query) => return of_query(logic, &logic.queries[query].query),
            Formula::Expression(_, ExpressionTest::SelectsFrom(_)) => Some(Reason::Target),
            ref other => other.quantified().and_then(|(path, operand)| {
                let is_key = matches!(logic[path], Path::SameValues(_));
                let reason = if is_key { Reason::Key } else { Reason::Path };
                let is_lost = !logic.has_inverse(path)
                    && reads_graph(logic, Reader::Part(Part::Formula(operand)));
                is_lost.then_some(reason)
            }),
        },
    };
    let mut expressions = logic.expressions_of(part).into_iter();
    own.or_else(|| expressions.find_map(|it| of_expression(logic, it)))
}

fn of_query(logic: &Logic, query: &Prepared) -> Option<Reason> {
    if query.reads.is_volatile {
        Some(Reason::Volatile)
    } else if !query.is_local() {
        Some(Reason::Query)
    } else {
        of_calls(logic, &query.reads.functions)
    }
}

fn of_calls(logic: &Logic, functions: &[usize]) -> Option<Reason> {
    let mut bodies = logic.bodies_of(functions).map(Reader::Expression);
    (bodies.any(|body| reads_graph(logic, body))).then_some(Reason::Function)
}

fn of_expression(logic: &Logic, root: ExpressionId) -> Option<Reason> {
    let within = reached([root], |id: ExpressionId| logic[id].operands());
    let reason = |id: ExpressionId| match logic[id] {
        Expression::Query(ref query) => of_query(logic, query),
        Expression::Call(function, _) => of_calls(logic, &[function]),
        Expression::Matching(_) | Expression::InstancesOf { .. } => Some(Reason::Expression),
        Expression::Path { nodes, .. }
        | Expression::Filter { nodes, .. }
        | Expression::FlatMap { nodes, .. }
        | Expression::OrderBy { nodes, .. } => {
            (!leads_back(logic, nodes)).then_some(Reason::Expression)
        }
        _ => None,
    };
    within.into_iter().filter_map(reason).min()
}

/// Whether the focus nodes can be found from a term that an expression gives.
fn leads_back(logic: &Logic, mut expression: ExpressionId) -> bool {
    loop {
        expression = match logic[expression] {
            Expression::Focus => return true,
            Expression::Path { nodes, path } if logic.has_inverse(path) => nodes,
            Expression::Filter { nodes, .. } | Expression::Distinct(nodes) => nodes,
            _ => return false,
        };
    }
}

fn reads_graph(logic: &Logic, reader: Reader) -> bool {
    let footprint = Footprint::of(logic, [reader], Vec::new());
    footprint.is_volatile || footprint.predicates.is_none_or(|it| !it.is_empty())
}
