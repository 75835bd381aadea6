//! The rows for what SHACL 1.2 Core adds (section 7), and for the constraints with node
//! expressions.

use super::formulas::*;
use crate::base::words::plural;
use crate::rdf::vocab::REIFIES;
use crate::schema::argument::{Argument, ArgumentKind};
use crate::schema::formula::{Formula, PairTest, Path};
use crate::schema::row::Allowed::PredicateShape;
use crate::schema::row::Allowed::{AnyShapeOften, AnyShapeOnce};
use crate::schema::row::Meaning::{AllValues, EachValue, TermTest};
use crate::schema::row::Name::Sh;
use crate::schema::row::{Component, Results};
use crate::schema::term_test::{NodeKind, Test};
use crate::schema::{expression::ExpressionTest, lists::ListTest};

pub(super) static ROWS: &[Component] = &[
    Component {
        parameter: Sh("singleLine"),
        iri: Sh("SingleLineConstraintComponent"),
        takes: ArgumentKind::Switch,
        allowed: AnyShapeOnce,
        keyword: Some("singleLine"),
        meaning: TermTest {
            test: |_| Test::SingleLine,
            way_back: |test| (*test == Test::SingleLine).then_some(Argument::On),
        },
        expected: |say, _| format!("no line break in {}", say.values()),
    },
    // Lists (section 7.5).
    Component {
        parameter: Sh("memberShape"),
        iri: Sh("MemberShapeConstraintComponent"),
        takes: ArgumentKind::Shape,
        allowed: AnyShapeOften,
        keyword: Some("memberShape"),
        meaning: EachValue {
            formula: |logic, shape| Ok(logic.list(ListTest::Members(shape.shape()))),
            way_back: |logic, formula| match logic.as_list_test(formula)? {
                ListTest::Members(shape) => Some(Argument::Shape(shape)),
                _ => None,
            },
            results: Results::Value,
        },
        expected: |say, shape| {
            let shape = say.spell.formula(shape.shape());
            say.for_path(format!("a list whose members conform to {shape}"))
        },
    },
    Component {
        parameter: Sh("minListLength"),
        iri: Sh("MinListLengthConstraintComponent"),
        takes: ArgumentKind::Count,
        allowed: AnyShapeOnce,
        keyword: Some("minListLength"),
        meaning: EachValue {
            formula: |logic, n| Ok(logic.list(ListTest::MinLength(n.count()))),
            way_back: |logic, formula| match logic.as_list_test(formula)? {
                ListTest::MinLength(n) => Some(Argument::Count(n)),
                _ => None,
            },
            results: Results::Value,
        },
        expected: |say, n| {
            say.for_path(format!(
                "a list of at least {}",
                plural(n.count(), "member")
            ))
        },
    },
    Component {
        parameter: Sh("maxListLength"),
        iri: Sh("MaxListLengthConstraintComponent"),
        takes: ArgumentKind::Count,
        allowed: AnyShapeOnce,
        keyword: Some("maxListLength"),
        meaning: EachValue {
            formula: |logic, n| Ok(logic.list(ListTest::MaxLength(n.count()))),
            way_back: |logic, formula| match logic.as_list_test(formula)? {
                ListTest::MaxLength(n) => Some(Argument::Count(n)),
                _ => None,
            },
            results: Results::Value,
        },
        expected: |say, n| {
            say.for_path(format!("a list of at most {}", plural(n.count(), "member")))
        },
    },
    Component {
        parameter: Sh("uniqueMembers"),
        iri: Sh("UniqueMembersConstraintComponent"),
        takes: ArgumentKind::Boolean,
        allowed: AnyShapeOnce,
        keyword: Some("uniqueMembers"),
        meaning: EachValue {
            formula: |logic, switch| {
                Ok(logic.list(match switch {
                    Argument::On => ListTest::UniqueMembers,
                    _ => ListTest::MinLength(0),
                }))
            },
            way_back: |logic, formula| match logic.as_list_test(formula)? {
                ListTest::UniqueMembers => Some(Argument::On),
                _ => None,
            },
            results: Results::Value,
        },
        expected: |say, switch| match switch {
            Argument::On => say.for_path("a list without a repeated member".to_owned()),
            _ => say.for_path("a list".to_owned()),
        },
    },
    // A property pair (section 7.6.3).
    Component {
        parameter: Sh("subsetOf"),
        iri: Sh("SubsetOfConstraintComponent"),
        takes: ArgumentKind::Path,
        allowed: AnyShapeOften,
        keyword: Some("subsetOf"),
        meaning: AllValues {
            formula: |logic, path, other| pair(logic, PairTest::SubsetOf, path, other.path()),
            way_back: |logic, formula| sides_of(&logic[formula], PairTest::SubsetOf),
        },
        expected: |say, other| {
            let other = say.spell.path(other.path());
            format!("each value of {} to be one of {other} too", say.values())
        },
    },
    // Links to other shapes (section 7.8). A qualified count says `sh:someValue` in any version of
    // SHACL, so that needs no way back.
    Component {
        parameter: Sh("someValue"),
        iri: Sh("SomeValueConstraintComponent"),
        takes: ArgumentKind::Shape,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: AllValues {
            formula: |logic, path, shape| logic.some(path, shape.shape()),
            way_back: |_, _| None,
        },
        expected: |say, _| format!("at least {}", say.count_of_conforming(1)),
    },
    Component {
        parameter: Sh("reifierShape"),
        iri: Sh("ReifierShapeConstraintComponent"),
        takes: ArgumentKind::Shape,
        allowed: PredicateShape,
        keyword: None,
        meaning: AllValues {
            formula: |logic, path, shape| {
                let reifies = logic.predicate(REIFIES);
                let reifiers = logic.add_path(Path::Reifiers(path, reifies));
                logic.add(Formula::All(reifiers, shape.shape()))
            },
            way_back: |logic, formula| match logic[formula] {
                Formula::All(path, shape) => match logic[path] {
                    Path::Reifiers(predicate, _) => Some((predicate, Argument::Shape(shape))),
                    _ => None,
                },
                _ => None,
            },
        },
        expected: |say, shape| {
            let shape = say.spell.formula(shape.shape());
            format!(
                "each reifier of a value of {} to conform to {shape}",
                say.values()
            )
        },
    },
    Component {
        parameter: Sh("reificationRequired"),
        iri: Sh("ReifierShapeConstraintComponent"),
        takes: ArgumentKind::Switch,
        allowed: PredicateShape,
        keyword: Some("reified"),
        meaning: AllValues {
            formula: |logic, path, _| {
                let reifies = logic.predicate(REIFIES);
                logic.add(Formula::Reified(path, reifies))
            },
            way_back: |logic, formula| match logic[formula] {
                Formula::Reified(predicate, _) => Some((predicate, Argument::On)),
                _ => None,
            },
        },
        expected: |say, _| format!("a reifier for each value of {}", say.values()),
    },
    // Other constraints (section 7.9).
    Component {
        parameter: Sh("rootClass"),
        iri: Sh("RootClassConstraintComponent"),
        takes: ArgumentKind::Class,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: EachValue {
            formula: |logic, root| {
                let conjuncts = vec![has_kind(logic, NodeKind::Iri), is_subclass(logic, root)];
                Ok(logic.and(conjuncts))
            },
            way_back: |_, _| None,
            results: Results::Value,
        },
        expected: |say, root| say.for_path(format!("{} or a subclass of it", say.argument(root))),
    },
    Component {
        parameter: Sh("uniqueValuesFor"),
        iri: Sh("UniqueValuesForConstraintComponent"),
        takes: ArgumentKind::Key,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: EachValue {
            formula: |logic, key| Ok(logic.add(Formula::AtMost(0, key.path(), key.shape()))),
            way_back: |logic, formula| match logic[formula] {
                Formula::AtMost(0, path, selector)
                    if matches!(logic[path], Path::SameValues(_)) =>
                {
                    Some(Argument::Key(path, selector))
                }
                _ => None,
            },
            results: Results::ValueOfProperty,
        },
        expected: |say, key| {
            say.for_path(format!(
                "no other target with the same {}",
                say.argument(key)
            ))
        },
    },
    // Node expressions (SHACL Advanced Features, "Expression Constraints"). The reader makes one
    // constraint of `sh:nodeByExpression` for each shape that its expression may give.
    Component {
        parameter: Sh("expression"),
        iri: Sh("ExpressionConstraintComponent"),
        takes: ArgumentKind::Expression,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: EachValue {
            formula: |logic, it| {
                Ok(logic.add(Formula::Expression(it.expression(), ExpressionTest::IsTrue)))
            },
            way_back: |_, _| None,
            results: Results::Value,
        },
        expected: |say, _| say.for_path("a node at which the expression is true".to_owned()),
    },
    Component {
        parameter: Sh("nodeByExpression"),
        iri: Sh("NodeByExpressionConstraintComponent"),
        takes: ArgumentKind::ShapeExpression,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: EachValue {
            formula: |_, shape| Ok(shape.shape()),
            way_back: |_, _| None,
            results: Results::Value,
        },
        expected: |say, shape| {
            let shape = say.spell.formula(shape.shape());
            say.for_path(format!("a node that conforms to {shape}"))
        },
    },
];
