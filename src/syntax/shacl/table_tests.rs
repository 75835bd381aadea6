//! Takes every row of the table of components through both syntaxes and back.
//!
//! The sample value of a parameter depends only on the kind of its argument, so a new row is tested
//! without any change here.

use super::{Dialect, GraphWriter, read, write};
use crate::base::lists::sorted;
use crate::rdf::vocab::{IMPORTS, XSD, sh, typed};
use crate::rdf::{Builder, Graph};
use crate::schema::{
    Argument, ArgumentKind, Component, Const, Constraint, FormulaId, Logic, PathId, Schema,
    Spelling, Statement,
};
use crate::syntax::notation::{self, Printer};

const SHAPE: &str = "<urn:x:shape>";

fn rows() -> impl Iterator<Item = &'static Component> {
    Component::of_shacl().chain(Component::of_dash())
}

/// A graph in which the property shape `SHAPE` has one constraint of this row.
fn sample(row: &Component) -> Graph {
    let mut graph = GraphWriter::new(Builder::default());
    let a = "<urn:x:a>".to_owned();
    let b = "<urn:x:b>".to_owned();
    let value = match row.takes {
        ArgumentKind::Count | ArgumentKind::Literal => typed(2, "integer"),
        ArgumentKind::Term
        | ArgumentKind::Class
        | ArgumentKind::Path
        | ArgumentKind::Shape
        | ArgumentKind::Key
        | ArgumentKind::Expression
        | ArgumentKind::ShapeExpression => a,
        ArgumentKind::Datatype => format!("<{XSD}date>"),
        ArgumentKind::Terms | ArgumentKind::Shapes => graph.list(vec![a, b]),
        ArgumentKind::NodeKind => sh("IRIOrLiteral"),
        ArgumentKind::String => "\"x\"".into(),
        ArgumentKind::Strings => graph.list(vec!["\"en\"".into(), "\"fr\"".into()]),
        ArgumentKind::Switch | ArgumentKind::StrictSwitch | ArgumentKind::Boolean => {
            typed("true", "boolean")
        }
        ArgumentKind::Pattern { flags } => {
            graph.add(SHAPE, flags, "\"i\"");
            "\"^x\"".into()
        }
        ArgumentKind::AllowedPredicates { ignored } => {
            let list = graph.list(vec![a]);
            graph.add(SHAPE, ignored, &list);
            typed("true", "boolean")
        }
        ArgumentKind::QualifiedCount { shape, .. } => {
            graph.add(SHAPE, shape, &a);
            typed(2, "integer")
        }
        ArgumentKind::Query => {
            graph.add(&a, "select", "\"SELECT $this {}\"");
            a
        }
    };
    graph.add(SHAPE, "path", "<urn:x:p>");
    graph.out.add([SHAPE, &row.parameter.text(), &value]);
    graph
        .out
        .add(["<urn:x:ontology>", IMPORTS, "<http://datashapes.org/dash>"]);
    graph.out.finish()
}

fn from_graph(graph: &Graph) -> Schema {
    let mut logic = Logic::default();
    read(graph, &mut logic).unwrap();
    logic.finish().unwrap()
}

fn through_shacl(logic: &Logic) -> Schema {
    from_graph(&write(logic, Dialect::Kleene).unwrap())
}

fn through_notation(logic: &Logic) -> Schema {
    let text = notation::print(logic).unwrap();
    let mut again = Logic::default();
    notation::read(&mut again, "test.kleene", &text, "test", "urn:x:").unwrap();
    again.finish().unwrap()
}

fn constraints(logic: &Logic) -> &[Constraint] {
    &logic[logic.find_shape(SHAPE).unwrap()].constraints
}

/// The body of `SHAPE` in the notation, which does not depend on how a schema numbers its parts.
fn body(logic: &Logic) -> String {
    let shape = logic.find_shape(SHAPE).unwrap();
    Printer::new(logic, &logic.prefixes).formula(logic[shape].body)
}

/// Whether the constraint's formula leads back to the constraint's own row.
fn has_way_back(logic: &Logic, constraint: &Constraint) -> bool {
    let statement = match logic[constraint.formula].quantified() {
        Some((_, condition)) if !constraint.row.is_about_all_values() => {
            Statement::about_each_value(logic, condition)
        }
        _ => Statement::about_all_values(logic, constraint.formula),
    };
    statement.is_some_and(|statement| statement.row == constraint.row)
}

/// Spells everything alike. Only the row's own words are of interest here.
struct Dots;

impl Spelling for Dots {
    fn term(&self, _: Const) -> String {
        "…".into()
    }

    fn path(&self, _: PathId) -> String {
        "…".into()
    }

    fn formula(&self, _: FormulaId) -> String {
        "…".into()
    }

    fn argument(&self, _: &Argument) -> String {
        "…".into()
    }
}

#[test]
fn no_two_rows_share_a_parameter_an_iri_or_a_keyword() {
    let parameters: Vec<String> = rows().map(|row| row.parameter.text()).collect();
    // SHACL has `sh:reificationRequired` as a second parameter of the component for
    // `sh:reifierShape`.
    let own_components = rows().filter(|row| row.parameter.local() != "reificationRequired");
    let iris: Vec<String> = own_components.map(|row| row.iri.text()).collect();
    let keywords: Vec<String> = rows()
        .filter_map(|row| row.keyword)
        .map(Into::into)
        .collect();
    for names in [parameters, iris, keywords] {
        assert_eq!(sorted(&names).len(), names.len(), "{names:?}");
    }
}

#[test]
fn every_row_is_read_with_its_iri_and_has_a_message() {
    for row in rows() {
        let Schema(logic) = from_graph(&sample(row));
        let [constraint] = constraints(&logic) else {
            panic!("{row:?} does not give one constraint");
        };
        assert_eq!(constraint.row, row);
        assert_eq!(logic.text(constraint.component).0, row.iri.text());
        assert!(!constraint.expectation(&logic, &Dots).is_empty());
        let is_misspelt = |warning: &String| warning.contains("not a SHACL term");
        assert!(!logic.warnings.iter().any(is_misspelt), "{row:?}");
    }
}

#[test]
fn every_row_survives_both_syntaxes() {
    let mut without_way_back = Vec::new();
    for row in
        rows().filter(|row| !matches!(row.takes, ArgumentKind::Query | ArgumentKind::Expression))
    {
        let Schema(logic) = from_graph(&sample(row));
        let constraint = &constraints(&logic)[0];
        let Schema(from_shacl) = through_shacl(&logic);
        let Schema(from_notation) = through_notation(&logic);
        assert_eq!(body(&from_notation), body(&logic), "{row:?}");
        if !has_way_back(&logic, constraint) {
            // It is written with other components, so only its formula can be asked for.
            assert!(!constraints(&from_shacl).is_empty(), "{row:?}");
            without_way_back.push(row);
            continue;
        }
        for again in [from_shacl, from_notation] {
            let rows: Vec<&Component> = constraints(&again).iter().map(|c| c.row).collect();
            assert_eq!(rows, [row]);
            assert_eq!(body(&again), body(&logic), "{row:?}");
        }
    }
    // The writer does not import DASH, and a keyword is printed through the way back.
    assert!(Component::of_dash().all(|row| without_way_back.contains(&row)));
    assert!(without_way_back.iter().all(|row| row.keyword.is_none()));
}
