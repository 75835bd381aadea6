//! The rows for SHACL Core of 2017 (SHACL, section 4), and for `sh:sparql`.

use super::formulas::*;
use crate::base::words::plural;
use crate::rdf::Text;
use crate::schema::argument::{Argument, ArgumentKind};
use crate::schema::formula::{Formula, IDENTITY, PairTest, TRUE};
use crate::schema::row::Allowed::{AnyShapeOften, AnyShapeOnce, PropertyShapeOnce};
use crate::schema::row::Meaning::{AllValues, EachValue, TermTest};
use crate::schema::row::Name::Sh;
use crate::schema::row::{Component, Results};
use crate::schema::term_test::{Bound, Test};
use std::sync::Arc;

pub(super) static ROWS: &[Component] = &[
    // Cardinality (SHACL, section 4.2).
    Component {
        parameter: Sh("minCount"),
        iri: Sh("MinCountConstraintComponent"),
        takes: ArgumentKind::Count,
        allowed: PropertyShapeOnce,
        keyword: None,
        meaning: AllValues {
            formula: |logic, path, n| logic.add(Formula::AtLeast(n.count(), path, TRUE)),
            way_back: |logic, formula| match logic[formula] {
                Formula::AtLeast(n, path, TRUE) => Some((path, Argument::Count(n))),
                _ => None,
            },
        },
        expected: |say, n| format!("at least {}", say.count_of_values(n.count())),
    },
    Component {
        parameter: Sh("maxCount"),
        iri: Sh("MaxCountConstraintComponent"),
        takes: ArgumentKind::Count,
        allowed: PropertyShapeOnce,
        keyword: None,
        meaning: AllValues {
            formula: |logic, path, n| logic.add(Formula::AtMost(n.count(), path, TRUE)),
            way_back: |logic, formula| match logic[formula] {
                Formula::AtMost(n, path, TRUE) => Some((path, Argument::Count(n))),
                _ => None,
            },
        },
        expected: |say, n| format!("at most {}", say.count_of_values(n.count())),
    },
    // Value types (section 4.1).
    Component {
        parameter: Sh("class"),
        iri: Sh("ClassConstraintComponent"),
        takes: ArgumentKind::Class,
        allowed: AnyShapeOften,
        keyword: Some("class"),
        meaning: EachValue {
            formula: |logic, class| Ok(is_instance(logic, class)),
            way_back: |logic, formula| {
                let class = logic.as_class(formula)?;
                Some(Argument::Term(logic.text(class).0.to_owned()))
            },
            results: Results::Value,
        },
        expected: |say, class| say.for_path(format!("an instance of {}", say.argument(class))),
    },
    Component {
        parameter: Sh("datatype"),
        iri: Sh("DatatypeConstraintComponent"),
        takes: ArgumentKind::Datatype,
        allowed: AnyShapeOnce,
        keyword: Some("datatype"),
        meaning: TermTest {
            test: |iri| Test::Datatype(Text(iri.term()).iri().unwrap_or_default().to_owned()),
            way_back: |test| match test {
                Test::Datatype(iri) => Some(Argument::Term(format!("<{iri}>"))),
                _ => None,
            },
        },
        expected: |say, iri| say.for_path(format!("a valid {} literal", say.argument(iri))),
    },
    Component {
        parameter: Sh("nodeKind"),
        iri: Sh("NodeKindConstraintComponent"),
        takes: ArgumentKind::NodeKind,
        allowed: AnyShapeOnce,
        keyword: Some("nodeKind"),
        meaning: TermTest {
            test: |kind| Test::NodeKind(kind.node_kind()),
            way_back: |test| match test {
                Test::NodeKind(kind) => Some(Argument::NodeKind(*kind)),
                _ => None,
            },
        },
        expected: |say, kind| say.for_path(kind.node_kind().in_words().to_owned()),
    },
    // Value ranges (section 4.3).
    Component {
        parameter: Sh("minExclusive"),
        iri: Sh("MinExclusiveConstraintComponent"),
        takes: ArgumentKind::Literal,
        allowed: AnyShapeOnce,
        keyword: Some("minExclusive"),
        meaning: TermTest {
            test: |limit| Test::Range(Bound::MinExclusive, limit.term().to_owned()),
            way_back: |test| limit_of(test, Bound::MinExclusive),
        },
        expected: |say, limit| say.for_path(format!("a value above {}", say.argument(limit))),
    },
    Component {
        parameter: Sh("minInclusive"),
        iri: Sh("MinInclusiveConstraintComponent"),
        takes: ArgumentKind::Literal,
        allowed: AnyShapeOnce,
        keyword: Some("minInclusive"),
        meaning: TermTest {
            test: |limit| Test::Range(Bound::MinInclusive, limit.term().to_owned()),
            way_back: |test| limit_of(test, Bound::MinInclusive),
        },
        expected: |say, limit| say.for_path(format!("a value of at least {}", say.argument(limit))),
    },
    Component {
        parameter: Sh("maxExclusive"),
        iri: Sh("MaxExclusiveConstraintComponent"),
        takes: ArgumentKind::Literal,
        allowed: AnyShapeOnce,
        keyword: Some("maxExclusive"),
        meaning: TermTest {
            test: |limit| Test::Range(Bound::MaxExclusive, limit.term().to_owned()),
            way_back: |test| limit_of(test, Bound::MaxExclusive),
        },
        expected: |say, limit| say.for_path(format!("a value below {}", say.argument(limit))),
    },
    Component {
        parameter: Sh("maxInclusive"),
        iri: Sh("MaxInclusiveConstraintComponent"),
        takes: ArgumentKind::Literal,
        allowed: AnyShapeOnce,
        keyword: Some("maxInclusive"),
        meaning: TermTest {
            test: |limit| Test::Range(Bound::MaxInclusive, limit.term().to_owned()),
            way_back: |test| limit_of(test, Bound::MaxInclusive),
        },
        expected: |say, limit| say.for_path(format!("a value of at most {}", say.argument(limit))),
    },
    // Strings (section 4.4).
    Component {
        parameter: Sh("minLength"),
        iri: Sh("MinLengthConstraintComponent"),
        takes: ArgumentKind::Count,
        allowed: AnyShapeOnce,
        keyword: Some("minLength"),
        meaning: TermTest {
            test: |n| Test::MinLength(n.count()),
            way_back: |test| match test {
                Test::MinLength(n) => Some(Argument::Count(*n)),
                _ => None,
            },
        },
        expected: |say, n| say.for_path(format!("at least {}", plural(n.count(), "character"))),
    },
    Component {
        parameter: Sh("maxLength"),
        iri: Sh("MaxLengthConstraintComponent"),
        takes: ArgumentKind::Count,
        allowed: AnyShapeOnce,
        keyword: Some("maxLength"),
        meaning: TermTest {
            test: |n| Test::MaxLength(n.count()),
            way_back: |test| match test {
                Test::MaxLength(n) => Some(Argument::Count(*n)),
                _ => None,
            },
        },
        expected: |say, n| say.for_path(format!("at most {}", plural(n.count(), "character"))),
    },
    Component {
        parameter: Sh("pattern"),
        iri: Sh("PatternConstraintComponent"),
        takes: ArgumentKind::Pattern { flags: "flags" },
        allowed: AnyShapeOnce,
        keyword: Some("pattern"),
        meaning: TermTest {
            test: |pattern| Test::Pattern(pattern.pattern()),
            way_back: |test| match test {
                Test::Pattern(pattern) => Some(Argument::Pattern(Arc::clone(pattern))),
                _ => None,
            },
        },
        expected: |say, pattern| say.for_path(format!("a match of {}", say.argument(pattern))),
    },
    Component {
        parameter: Sh("languageIn"),
        iri: Sh("LanguageInConstraintComponent"),
        takes: ArgumentKind::Strings,
        allowed: AnyShapeOnce,
        keyword: Some("languageIn"),
        meaning: TermTest {
            test: |ranges| Test::LanguageIn(ranges.strings().to_vec()),
            way_back: |test| match test {
                Test::LanguageIn(ranges) => Some(Argument::Strings(ranges.clone())),
                _ => None,
            },
        },
        expected: |say, ranges| say.for_path(format!("a language among {}", say.argument(ranges))),
    },
    // Enumerations and closed shapes (section 4.8).
    Component {
        parameter: Sh("in"),
        iri: Sh("InConstraintComponent"),
        takes: ArgumentKind::Terms,
        allowed: AnyShapeOnce,
        keyword: None,
        meaning: EachValue {
            formula: |logic, members| Ok(logic.add(Formula::In(members.terms().to_vec()))),
            way_back: |logic, formula| match &logic[formula] {
                Formula::In(members) => Some(Argument::Terms(members.clone())),
                _ => None,
            },
            results: Results::Value,
        },
        expected: |say, members| match members.terms() {
            [_] => say.for_path(say.argument(members)),
            _ => say.for_path(format!("one of {{ {} }}", say.argument(members))),
        },
    },
    Component {
        parameter: Sh("closed"),
        iri: Sh("ClosedConstraintComponent"),
        takes: ArgumentKind::AllowedPredicates {
            ignored: "ignoredProperties",
        },
        allowed: AnyShapeOnce,
        keyword: Some("closed"),
        meaning: EachValue {
            formula: |logic, allowed| Ok(logic.add(Formula::Closed(allowed.terms().to_vec()))),
            way_back: |logic, formula| match &logic[formula] {
                Formula::Closed(allowed) => Some(Argument::Predicates(allowed.clone())),
                _ => None,
            },
            results: Results::Triples,
        },
        expected: |_, _| "no other properties than the shape's own".to_owned(),
    },
    // Logical operators (section 4.6).
    Component {
        parameter: Sh("not"),
        iri: Sh("NotConstraintComponent"),
        takes: ArgumentKind::Shape,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: EachValue {
            formula: |logic, shape| Ok(logic.not(shape.shape())),
            way_back: |logic, formula| match logic[formula] {
                Formula::Not(shape) => Some(Argument::Shape(shape)),
                _ => None,
            },
            results: Results::Value,
        },
        expected: |say, shape| {
            let shape = say.spell.formula(shape.shape());
            say.for_path(format!("a node that does not conform to {shape}"))
        },
    },
    Component {
        parameter: Sh("and"),
        iri: Sh("AndConstraintComponent"),
        takes: ArgumentKind::Shapes,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: EachValue {
            formula: |logic, members| Ok(logic.add(Formula::And(members.shapes().to_vec()))),
            // A shape is a conjunction already, so each conjunct goes back by itself.
            way_back: |_, _| None,
            results: Results::Value,
        },
        expected: |say, _| say.for_path(say.conforming_node()),
    },
    Component {
        parameter: Sh("or"),
        iri: Sh("OrConstraintComponent"),
        takes: ArgumentKind::Shapes,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: EachValue {
            formula: |logic, members| Ok(logic.add(Formula::Or(members.shapes().to_vec()))),
            way_back: |logic, formula| match &logic[formula] {
                Formula::Or(members) => Some(Argument::Shapes(members.clone())),
                _ => None,
            },
            results: Results::Value,
        },
        expected: |say, _| say.for_path(say.conforming_node()),
    },
    Component {
        parameter: Sh("xone"),
        iri: Sh("XoneConstraintComponent"),
        takes: ArgumentKind::Shapes,
        allowed: AnyShapeOften,
        keyword: Some("xone"),
        meaning: EachValue {
            formula: |logic, members| Ok(logic.add(Formula::Xone(members.shapes().to_vec()))),
            way_back: |logic, formula| match &logic[formula] {
                Formula::Xone(members) => Some(Argument::Shapes(members.clone())),
                _ => None,
            },
            results: Results::Value,
        },
        expected: |say, _| say.for_path(say.conforming_node()),
    },
    // Links to other shapes (section 4.7). Any formula can be the argument of these two, so they
    // have no way back: they are what states a formula that no other row takes.
    Component {
        parameter: Sh("node"),
        iri: Sh("NodeConstraintComponent"),
        takes: ArgumentKind::Shape,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: EachValue {
            formula: |_, shape| Ok(shape.shape()),
            way_back: |_, _| None,
            results: Results::Value,
        },
        expected: |say, _| say.for_path(say.conforming_node()),
    },
    Component {
        parameter: Sh("property"),
        iri: Sh("PropertyConstraintComponent"),
        takes: ArgumentKind::Shape,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: EachValue {
            formula: |_, shape| Ok(shape.shape()),
            way_back: |_, _| None,
            results: Results::Nested,
        },
        expected: |say, _| say.conforming_node(),
    },
    // A required value (section 4.8.2), and unique languages (section 4.4.5).
    Component {
        parameter: Sh("hasValue"),
        iri: Sh("HasValueConstraintComponent"),
        takes: ArgumentKind::Term,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: AllValues {
            formula: |logic, path, term| match (path, is_term(logic, term)) {
                (IDENTITY, wanted) => wanted,
                (_, wanted) => logic.some(path, wanted),
            },
            way_back: |logic, formula| match logic[formula] {
                Formula::AtLeast(1, path, wanted) => Some((path, only_term(logic, wanted)?)),
                _ => Some((IDENTITY, only_term(logic, formula)?)),
            },
        },
        expected: |say, term| say.among_values(say.argument(term)),
    },
    Component {
        parameter: Sh("uniqueLang"),
        iri: Sh("UniqueLangConstraintComponent"),
        takes: ArgumentKind::StrictSwitch,
        allowed: PropertyShapeOnce,
        keyword: Some("uniqueLang"),
        meaning: AllValues {
            formula: |logic, path, _| logic.add(Formula::UniqueLang(path)),
            way_back: |logic, formula| match logic[formula] {
                Formula::UniqueLang(path) => Some((path, Argument::On)),
                _ => None,
            },
        },
        expected: |say, _| format!("one value of {} in each language", say.values()),
    },
    // Property pairs (section 4.5). Kleene goes beyond SHACL here: the argument may be any path,
    // and the two that compare by order may stand on a node shape.
    Component {
        parameter: Sh("equals"),
        iri: Sh("EqualsConstraintComponent"),
        takes: ArgumentKind::Path,
        allowed: AnyShapeOften,
        keyword: Some("eq"),
        meaning: AllValues {
            formula: |logic, path, other| pair(logic, PairTest::Equals, path, other.path()),
            way_back: |logic, formula| sides_of(&logic[formula], PairTest::Equals),
        },
        expected: |say, other| {
            let other = say.spell.path(other.path());
            format!("the same values for {} and {other}", say.values())
        },
    },
    Component {
        parameter: Sh("disjoint"),
        iri: Sh("DisjointConstraintComponent"),
        takes: ArgumentKind::Path,
        allowed: AnyShapeOften,
        keyword: Some("disj"),
        meaning: AllValues {
            formula: |logic, path, other| pair(logic, PairTest::Disjoint, path, other.path()),
            way_back: |logic, formula| sides_of(&logic[formula], PairTest::Disjoint),
        },
        expected: |say, other| {
            let other = say.spell.path(other.path());
            format!("no value shared by {} and {other}", say.values())
        },
    },
    Component {
        parameter: Sh("lessThan"),
        iri: Sh("LessThanConstraintComponent"),
        takes: ArgumentKind::Path,
        allowed: AnyShapeOften,
        keyword: Some("lessThan"),
        meaning: AllValues {
            formula: |logic, path, other| pair(logic, PairTest::LessThan, path, other.path()),
            way_back: |logic, formula| sides_of(&logic[formula], PairTest::LessThan),
        },
        expected: |say, other| {
            let values = say.values();
            let other = say.spell.path(other.path());
            format!("each value of {values} to be less than each of {other}")
        },
    },
    Component {
        parameter: Sh("lessThanOrEquals"),
        iri: Sh("LessThanOrEqualsConstraintComponent"),
        takes: ArgumentKind::Path,
        allowed: AnyShapeOften,
        keyword: Some("lessThanEq"),
        meaning: AllValues {
            formula: |logic, path, other| {
                pair(logic, PairTest::LessThanOrEquals, path, other.path())
            },
            way_back: |logic, formula| sides_of(&logic[formula], PairTest::LessThanOrEquals),
        },
        expected: |say, other| {
            let values = say.values();
            let other = say.spell.path(other.path());
            format!("each value of {values} to be at most each of {other}")
        },
    },
    // Qualified counts (section 4.7.3). They would take back any count, so they follow the rows
    // that take the special cases.
    Component {
        parameter: Sh("qualifiedMinCount"),
        iri: Sh("QualifiedMinCountConstraintComponent"),
        takes: QUALIFIED_COUNT,
        allowed: AnyShapeOnce,
        keyword: None,
        meaning: AllValues {
            formula: |logic, path, n| logic.add(Formula::AtLeast(n.count(), path, n.shape())),
            way_back: |logic, formula| match logic[formula] {
                Formula::AtLeast(n, path, s) => Some((path, Argument::QualifiedCount(n, s))),
                _ => None,
            },
        },
        expected: |say, n| format!("at least {}", say.count_of_conforming(n.count())),
    },
    Component {
        parameter: Sh("qualifiedMaxCount"),
        iri: Sh("QualifiedMaxCountConstraintComponent"),
        takes: QUALIFIED_COUNT,
        allowed: AnyShapeOnce,
        keyword: None,
        meaning: AllValues {
            formula: |logic, path, n| logic.add(Formula::AtMost(n.count(), path, n.shape())),
            way_back: |logic, formula| match logic[formula] {
                Formula::AtMost(n, path, s) => Some((path, Argument::QualifiedCount(n, s))),
                _ => None,
            },
        },
        expected: |say, n| format!("at most {}", say.count_of_conforming(n.count())),
    },
    // SPARQL-based constraints (section 5). The constraints of components that a shapes graph
    // declares for itself (section 6) are queries too, and point to this row.
    Component {
        parameter: Sh("sparql"),
        iri: Sh("SPARQLConstraintComponent"),
        takes: ArgumentKind::Query,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: AllValues {
            formula: |_, _, query| query.query(),
            way_back: |_, _| None,
        },
        expected: |say, _| {
            let parameter = say.spell.term(say.parameter);
            format!("a node that passes the SPARQL test of {parameter}")
        },
    },
];

/// The argument that both qualified counts take.
const QUALIFIED_COUNT: ArgumentKind = ArgumentKind::QualifiedCount {
    shape: "qualifiedValueShape",
    disjoint: "qualifiedValueShapesDisjoint",
};
