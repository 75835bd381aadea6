//! The rows for those constraints of DASH that a formula can say (Holger Knublauch, "DASH Data
//! Shapes Vocabulary"). None has a way back, so a shapes graph that Kleene writes never needs to
//! import DASH.

use super::formulas::*;
use crate::schema::argument::ArgumentKind;
use crate::schema::formula::{Formula, IDENTITY, PairTest, TRUE};
use crate::schema::row::Allowed::{
    AnyShapeOften, AnyShapeOnce, PropertyShapeOften, PropertyShapeOnce,
};
use crate::schema::row::Meaning::{AllValues, EachValue};
use crate::schema::row::Name::Dash;
use crate::schema::row::{Component, Results};
use crate::schema::term_test::NodeKind;

pub(super) static ROWS: &[Component] = &[
    Component {
        parameter: Dash("singleLine"),
        iri: Dash("SingleLineConstraintComponent"),
        takes: ArgumentKind::Switch,
        allowed: AnyShapeOnce,
        keyword: None,
        meaning: EachValue {
            formula: |logic, _| {
                let has_break = matches_pattern(logic, r"[\n\r]")?;
                let is_literal = has_kind(logic, NodeKind::Literal);
                let is_not_literal = logic.not(is_literal);
                let has_no_break = logic.not(has_break);
                Ok(logic.or(vec![is_not_literal, has_no_break]))
            },
            way_back: |_, _| None,
            results: Results::Value,
        },
        expected: |say, _| format!("no line break in {}", say.values()),
    },
    Component {
        parameter: Dash("stem"),
        iri: Dash("StemConstraintComponent"),
        takes: ArgumentKind::String,
        allowed: AnyShapeOnce,
        keyword: None,
        meaning: EachValue {
            formula: |logic, stem| {
                let is_iri = has_kind(logic, NodeKind::Iri);
                let has_stem = matches_pattern(logic, &pattern_for_prefix(stem.string()))?;
                Ok(logic.and(vec![is_iri, has_stem]))
            },
            way_back: |_, _| None,
            results: Results::Value,
        },
        expected: |say, _| say.for_path(say.conforming_node()),
    },
    Component {
        parameter: Dash("rootClass"),
        iri: Dash("RootClassConstraintComponent"),
        takes: ArgumentKind::Term,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: EachValue {
            formula: |logic, root| Ok(is_subclass(logic, root)),
            way_back: |_, _| None,
            results: Results::Value,
        },
        expected: |say, _| say.for_path(say.conforming_node()),
    },
    Component {
        parameter: Dash("hasValueIn"),
        iri: Dash("HasValueInConstraintComponent"),
        takes: ArgumentKind::Terms,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: AllValues {
            formula: |logic, path, members| {
                let wanted = logic.add(Formula::In(members.terms().to_vec()));
                logic.some(path, wanted)
            },
            way_back: |_, _| None,
        },
        expected: |say, members| match members.terms() {
            [_] => say.among_values(say.argument(members)),
            _ => format!("at least {}", say.count_of_conforming(1)),
        },
    },
    Component {
        parameter: Dash("hasValueWithClass"),
        iri: Dash("HasValueWithClassConstraintComponent"),
        takes: ArgumentKind::Term,
        allowed: AnyShapeOften,
        keyword: None,
        meaning: AllValues {
            formula: |logic, path, class| {
                let wanted = is_instance(logic, class);
                logic.some(path, wanted)
            },
            way_back: |_, _| None,
        },
        expected: |say, _| format!("at least {}", say.count_of_conforming(1)),
    },
    Component {
        parameter: Dash("coExistsWith"),
        iri: Dash("CoExistsWithConstraintComponent"),
        takes: ArgumentKind::Path,
        allowed: PropertyShapeOften,
        keyword: None,
        meaning: AllValues {
            formula: |logic, path, other| {
                let paths = [path, other.path()];
                let present = paths.map(|path| logic.some(path, TRUE));
                let absent = paths.map(|path| logic.add(Formula::AtMost(0, path, TRUE)));
                let both = logic.and(present.to_vec());
                let neither = logic.and(absent.to_vec());
                logic.or(vec![both, neither])
            },
            way_back: |_, _| None,
        },
        expected: |say, _| say.conforming_node(),
    },
    Component {
        parameter: Dash("nonRecursive"),
        iri: Dash("NonRecursiveConstraintComponent"),
        takes: ArgumentKind::Switch,
        allowed: PropertyShapeOnce,
        keyword: None,
        meaning: AllValues {
            formula: |logic, path, _| pair(logic, PairTest::Disjoint, path, IDENTITY),
            way_back: |_, _| None,
        },
        expected: |say, _| format!("no value shared by {} and the node", say.values()),
    },
];
