//! Selectors as SHACL's target declarations.
//!
//! Some selectors are unions of SHACL's own kinds of target. Any other target `τ ⊆ φ` becomes the
//! shape `¬τ ∨ φ`, aimed at every node that a mentioned predicate or constant touches, in the manner
//! of Theorem 4.20 of Jakubowski's thesis. That is sound only if the shape holds at all other nodes,
//! which `covering` has to prove.

use crate::base::limits::with_growing_stack;
use crate::base::lists::sorted;
use crate::rdf::vocab::sh;
use crate::schema::{
    Const, Formula, FormulaId, Logic, PairTest, Part, Path, PathId, ShapeId, TRUE,
};
use kleene_semantics::Truth;
use rustc_hash::FxHashMap;

/// The most members of a union that are turned into declarations one by one.
const MAX_UNION_MEMBERS: usize = 9_999;

/// A target declaration: the local name of its predicate, and its value.
type Declaration = (&'static str, Const);

/// The shape, if a selector is that of `sh:targetWhere`: the nodes of the graph that conform to it.
pub(super) fn as_target_where(logic: &Logic, selector: FormulaId) -> Option<FormulaId> {
    match logic.conjuncts(selector)[..] {
        [occurs, shape] if logic[occurs] == Formula::Occurs(Vec::new()) => Some(shape),
        _ => None,
    }
}

/// Whether a selector is the one for `sh:shape`, which under SHACL 1.2 a shape has undeclared.
pub(super) fn is_implicit(logic: &Logic, selector: FormulaId, shape: ShapeId) -> bool {
    let Formula::AtLeast(1, path, value) = logic[selector] else {
        return false;
    };
    logic.follows_shacl_12()
        && matches!(logic[path], Path::Predicate(predicate) if logic.text(predicate).0 == sh("shape"))
        && logic[value] == Formula::In(vec![logic[shape].id])
}

/// The target declarations that select exactly the nodes of a lowered selector, if there are such.
pub(super) fn declarations(logic: &Logic, selector: FormulaId) -> Option<Vec<Declaration>> {
    if let Some(class) = logic.as_class(selector) {
        return Some(vec![("targetClass", class)]);
    }
    match &logic[selector] {
        Formula::In(nodes) => Some(nodes.iter().map(|&node| ("targetNode", node)).collect()),
        Formula::Or(parts) if parts.len() <= MAX_UNION_MEMBERS => {
            let mut all = Vec::new();
            for &part in parts {
                all.extend(with_growing_stack(|| declarations(logic, part))?);
            }
            Some(sorted(all))
        }
        &Formula::AtLeast(1, path, TRUE) => edge_declarations(logic, path, false),
        &Formula::AtLeast(1, first, rest) => class_declarations(logic, first, rest),
        _ => None,
    }
}

/// The declarations for `∃first.rest`, if that is `∃rdf:type.∃rdfs:subClassOf*.{c, …}`. Lowering
/// gives a class target this form once an update has rewritten it.
fn class_declarations(logic: &Logic, first: PathId, rest: FormulaId) -> Option<Vec<Declaration>> {
    let Formula::AtLeast(1, above, end) = logic[rest] else {
        return None;
    };
    match &logic[end] {
        Formula::In(classes) if logic.leads_to_classes(first, above) => {
            Some(classes.iter().map(|&c| ("targetClass", c)).collect())
        }
        _ => None,
    }
}

/// The declarations for the nodes from which a path, or its inverse, leads anywhere. The path must
/// be a union of predicates and their inverses.
fn edge_declarations(logic: &Logic, path: PathId, inverted: bool) -> Option<Vec<Declaration>> {
    with_growing_stack(|| match &logic[path] {
        Path::Predicate(predicate) if inverted => Some(vec![("targetObjectsOf", *predicate)]),
        Path::Predicate(predicate) => Some(vec![("targetSubjectsOf", *predicate)]),
        Path::Inverse(inner) => edge_declarations(logic, *inner, !inverted),
        Path::Alternative(options) => {
            let mut all = Vec::new();
            for &option in options {
                all.extend(edge_declarations(logic, option, inverted)?);
            }
            Some(all)
        }
        _ => None,
    })
}

/// Declarations for all nodes that the formula's predicates and constants touch, if the formula
/// provably holds at every other node.
pub(super) fn covering(logic: &Logic, formula: FormulaId) -> Option<Vec<Declaration>> {
    let parts = logic.reachable([Part::Formula(formula)]);
    if UntouchedNode::new(logic, &parts).value(formula) != Truth::True {
        return None;
    }
    let mut stated = Vec::new();
    for predicate in logic.predicates_in(&parts) {
        stated.push(("targetSubjectsOf", predicate));
        stated.push(("targetObjectsOf", predicate));
    }
    for node in logic.constants_in(&parts) {
        stated.push(("targetNode", node));
    }
    Some(stated)
}

/// Evaluates formulas at any node that is no mentioned constant and has no mentioned edge.
///
/// That node may be any term, and may have edges with other predicates. A value that depends on
/// those is unknown.
struct UntouchedNode<'a> {
    logic: &'a Logic,
    /// The value of each name at the node. One that is missing is unknown.
    names: FxHashMap<ShapeId, Truth>,
    /// The values of formulas under the present `names`.
    values: FxHashMap<FormulaId, Truth>,
}

impl<'a> UntouchedNode<'a> {
    /// Gives the names among these parts their values in the Kripke-Kleene model. Every model of
    /// every semantics refines that one, so what is true in it is true in all.
    fn new(logic: &'a Logic, parts: &[Part]) -> UntouchedNode<'a> {
        let mut node = UntouchedNode {
            logic,
            names: FxHashMap::default(),
            values: FxHashMap::default(),
        };
        // The parts are in breadth-first order, so from the back most names follow those they use.
        let shapes = parts.iter().rev().filter_map(|&part| logic.as_shape(part));
        let names: Vec<ShapeId> = shapes.filter(|&shape| logic[shape].is_name).collect();
        // A value only ever changes from unknown to known, so this ends.
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            for &name in &names {
                let value = node.value(logic[name].body);
                let before = node.names.insert(name, value).unwrap_or(Truth::Unknown);
                has_changed |= value != before;
                node.values.clear();
            }
        }
        node
    }

    fn value(&mut self, id: FormulaId) -> Truth {
        if let Some(&known) = self.values.get(&id) {
            return known;
        }
        let value = with_growing_stack(|| self.compute(id));
        self.values.insert(id, value);
        value
    }

    fn compute(&mut self, id: FormulaId) -> Truth {
        let logic = self.logic;
        let operands = logic[id].operands().iter();
        let values: Vec<Truth> = operands.map(|&operand| self.value(operand)).collect();
        // With no edge to follow, a path leads back to the node or nowhere.
        let returns = |path: PathId| logic.of_path(path).nullable;
        let at_least = |count: usize, path: PathId, value: Truth| {
            Truth::at_least(count, returns(path).then_some(value))
        };
        match logic[id] {
            // A computed path leads to its constants from any node.
            _ if logic[id]
                .paths()
                .iter()
                .any(|&path| matches!(logic[path], Path::Computed { .. })) =>
            {
                Truth::Unknown
            }
            Formula::True | Formula::UniqueLang(_) | Formula::Reified(..) => Truth::True,
            Formula::In(_) => Truth::False,
            Formula::Shape(shape) if logic[shape].is_name => {
                self.names.get(&shape).copied().unwrap_or(Truth::Unknown)
            }
            Formula::Shape(shape) => self.value(logic[shape].body),
            Formula::Not(_) => !values[0],
            Formula::And(_) => Truth::at_least(values.len(), values),
            Formula::Or(_) => Truth::at_least(1, values),
            Formula::Xone(_) => Truth::at_least(1, values.clone()).min(!Truth::at_least(2, values)),
            Formula::AtLeast(n, path, _) => at_least(n, path, values[0]),
            Formula::AtMost(n, path, _) => !at_least(n.saturating_add(1), path, values[0]),
            Formula::All(path, _) => !at_least(1, path, !values[0]),
            Formula::Pair(PairTest::Equals, left, right) => {
                Truth::from(returns(left) == returns(right))
            }
            Formula::Pair(PairTest::SubsetOf, left, right) => {
                Truth::from(!returns(left) || returns(right))
            }
            Formula::Pair(_, left, right) if !returns(left) || !returns(right) => Truth::True,
            // Both sides are the node itself. Whether it is at most itself depends on the term.
            Formula::Pair(PairTest::Disjoint | PairTest::LessThan, ..) => Truth::False,
            _ => Truth::Unknown,
        }
    }
}
