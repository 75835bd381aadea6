//! General targets as SHACL targets, in the manner of Theorem 4.20 of Jakubowski's thesis.
//!
//! `τ ⊆ φ` becomes the shape `¬τ ∨ φ`, aimed at every node that a mentioned predicate or constant
//! touches. That is sound only if the shape holds at all other nodes.

use crate::base::limits::with_growing_stack;
use crate::schema::*;
use kleene_semantics::Truth;
use rustc_hash::FxHashMap;

/// The target declarations that select exactly these nodes, as parameter and value.
pub(super) fn declarations(
    logic: &Logic,
    selector: FormulaId,
) -> Option<Vec<(&'static str, Const)>> {
    if let Some(class) = logic.as_class(selector) {
        return Some(vec![("targetClass", class)]);
    }
    match &logic[selector] {
        Formula::In(nodes) => Some(nodes.iter().map(|&node| ("targetNode", node)).collect()),
        Formula::Or(parts) if parts.len() < 10_000 => {
            let parts = parts
                .iter()
                .map(|&part| with_growing_stack(|| declarations(logic, part)));
            Some(sorted(parts.collect::<Option<Vec<_>>>()?.concat()))
        }
        &Formula::AtLeast(1, path, TRUE) => edge_declarations(logic, path, false),
        // `∃rdf:type.∃rdfs:subClassOf*.{c}` is how a rewritten class target comes out.
        &Formula::AtLeast(1, first, rest) => {
            let Formula::AtLeast(1, above, end) = logic[rest] else {
                return None;
            };
            let (Path::ZeroOrMore(step), Formula::In(classes)) = (&logic[above], &logic[end])
            else {
                return None;
            };
            let is = |path: PathId, iri: &str| {
                logic
                    .as_predicate(path)
                    .is_some_and(|p| logic.text(p).0 == iri)
            };
            let is_class =
                is(first, crate::rdf::vocab::TYPE) && is(*step, crate::rdf::vocab::SUB_CLASS_OF);
            is_class.then(|| {
                classes
                    .iter()
                    .map(|&class| ("targetClass", class))
                    .collect()
            })
        }
        _ => None,
    }
}

fn edge_declarations(
    logic: &Logic,
    path: PathId,
    inverted: bool,
) -> Option<Vec<(&'static str, Const)>> {
    with_growing_stack(|| match &logic[path] {
        Path::Predicate(p) => Some(vec![(
            if inverted {
                "targetObjectsOf"
            } else {
                "targetSubjectsOf"
            },
            *p,
        )]),
        Path::Inverse(inner) => edge_declarations(logic, *inner, !inverted),
        Path::Alternative(parts) => parts
            .iter()
            .map(|&part| edge_declarations(logic, part, inverted))
            .collect::<Option<Vec<_>>>()
            .map(|all| all.concat()),
        _ => None,
    })
}

/// Declarations for all nodes that the formula's vocabulary touches, if it provably holds at every other.
pub(super) fn covering(logic: &Logic, formula: FormulaId) -> Option<Vec<(&'static str, Const)>> {
    let mut untouched = Untouched {
        logic,
        names: FxHashMap::default(),
        memo: FxHashMap::default(),
    };
    let parts = logic.reachable([Part::Formula(formula)]);
    let shape_of = |part: &Part| match *part {
        Part::Formula(id) => {
            if let Formula::Shape(shape) = logic[id] {
                Some(shape)
            } else {
                None
            }
        }
        Part::Path(_) => None,
    };
    let names: Vec<ShapeId> = parts
        .iter()
        .rev()
        .filter_map(shape_of)
        .filter(|&shape| logic[shape].is_name)
        .collect();
    // The Kripke-Kleene model of the untouched node, which every model of every semantics refines.
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &name in &names {
            untouched.memo.clear();
            let value = untouched.value(logic[name].body);
            changed |= untouched
                .names
                .insert(name, value)
                .unwrap_or(Truth::Unknown)
                != value;
        }
    }
    untouched.memo.clear();
    let edges = logic
        .predicates_in(&parts)
        .into_iter()
        .flat_map(|p| [("targetSubjectsOf", p), ("targetObjectsOf", p)]);
    let nodes = logic
        .constants_in(&parts)
        .into_iter()
        .map(|node| ("targetNode", node));
    (untouched.value(formula) == Truth::True).then(|| edges.chain(nodes).collect())
}

/// Any node that is no mentioned constant and has no mentioned edge. It may be any term, with other edges.
struct Untouched<'a> {
    logic: &'a Logic,
    names: FxHashMap<ShapeId, Truth>,
    memo: FxHashMap<FormulaId, Truth>,
}

impl Untouched<'_> {
    fn value(&mut self, id: FormulaId) -> Truth {
        if let Some(&known) = self.memo.get(&id) {
            return known;
        }
        let logic = self.logic;
        let values: Vec<Truth> = logic[id]
            .operands()
            .iter()
            .map(|&operand| with_growing_stack(|| self.value(operand)))
            .collect();
        // A path leads back to the node or nowhere.
        let returns = |path: PathId| logic.of_path(path).nullable;
        let count = |n: usize, path: PathId, value: Truth| {
            Truth::at_least(n, returns(path).then_some(value))
        };
        let value = match logic[id] {
            Formula::True | Formula::UniqueLang(_) => Truth::True,
            Formula::In(_) => Truth::False,
            Formula::Shape(shape) if logic[shape].is_name => {
                self.names.get(&shape).copied().unwrap_or(Truth::Unknown)
            }
            Formula::Shape(shape) => with_growing_stack(|| self.value(logic[shape].body)),
            Formula::Not(_) => !values[0],
            Formula::And(_) => Truth::at_least(values.len(), values),
            Formula::Or(_) => Truth::at_least(1, values),
            Formula::Xone(_) => Truth::at_least(1, values.clone()).min(!Truth::at_least(2, values)),
            Formula::AtLeast(n, path, _) => count(n, path, values[0]),
            Formula::AtMost(n, path, _) => !count(n + 1, path, values[0]),
            Formula::All(path, _) => !count(1, path, !values[0]),
            Formula::Pair(PairTest::Equals, left, right) => {
                (returns(left) == returns(right)).into()
            }
            Formula::Pair(_, left, right) if !returns(left) || !returns(right) => Truth::True,
            Formula::Pair(PairTest::Disjoint | PairTest::LessThan, ..) => Truth::False,
            _ => Truth::Unknown,
        };
        self.memo.insert(id, value);
        value
    }
}
