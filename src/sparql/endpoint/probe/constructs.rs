//! Lists the constructs that a query is made of, by the names that the table of probes has for them.
//!
//! Stores go wrong most often in how an `EXISTS` sees the solution around it. So an operator inside
//! an `EXISTS` is a construct of its own, beside the operator as such.

use super::table::{self, GROUP_BY};
use crate::rdf::vocab::XSD;
use crate::sparql::compile::parts::{expressions, subexpressions, subpatterns};
use oxrdf::NamedNode;
use spargebra::algebra::{
    AggregateExpression, Expression, Function, GraphPattern, PropertyPathExpression as PropertyPath,
};
use spargebra::term::GroundTerm;
use std::collections::BTreeSet;

#[derive(Default)]
pub(super) struct Constructs {
    pub names: BTreeSet<String>,
    /// The predicates that a path follows any number of times.
    pub repeated: BTreeSet<NamedNode>,
}

impl Constructs {
    pub fn of<'a>(patterns: impl IntoIterator<Item = &'a GraphPattern>) -> Constructs {
        let mut constructs = Constructs::default();
        for pattern in patterns {
            constructs.add_pattern(pattern, false);
        }
        constructs
    }

    /// The first of the constructs for which there is no probe, if there is one.
    pub fn first_unprobed(&self) -> Option<&String> {
        let has_probe = |name: &String| table::all().any(|probe| probe.construct == name);
        self.names.iter().find(|name| !has_probe(name))
    }

    fn add(&mut self, name: &str) {
        if !self.names.contains(name) {
            self.names.insert(name.to_owned());
        }
    }

    fn add_operator(&mut self, name: &str, is_in_exists: bool) {
        self.add(name);
        if is_in_exists {
            self.add(&format!("{name} inside EXISTS"));
        }
    }

    fn add_pattern(&mut self, pattern: &GraphPattern, is_in_exists: bool) {
        if let Some(name) = operator_name(pattern) {
            self.add_operator(name, is_in_exists);
        }
        match pattern {
            GraphPattern::Path { path, .. } => self.add_path(path, false),
            GraphPattern::Values { bindings, .. } => {
                let mut terms = bindings.iter().flatten().flatten();
                if terms.any(|term| !matches!(term, GroundTerm::NamedNode(_))) {
                    self.add("literals in VALUES");
                }
            }
            GraphPattern::Union { left, right } => {
                let is_values = |side: &GraphPattern| matches!(side, GraphPattern::Values { .. });
                if is_values(left) || is_values(right) {
                    self.add("VALUES in a UNION");
                }
            }
            GraphPattern::Group { aggregates, .. } => {
                for (_, aggregate) in aggregates {
                    self.add_aggregate(aggregate);
                }
            }
            _ => {}
        }
        for part in subpatterns(pattern) {
            self.add_pattern(part, is_in_exists);
        }
        for expression in expressions(pattern).into_iter().flat_map(subexpressions) {
            self.add_operation(expression, is_in_exists);
        }
    }

    fn add_path(&mut self, path: &PropertyPath, is_repeated: bool) {
        let (name, parts) = match path {
            PropertyPath::NamedNode(predicate) => {
                if is_repeated {
                    self.repeated.insert(predicate.clone());
                }
                return;
            }
            PropertyPath::NegatedPropertySet(_) => ("the path !", vec![]),
            PropertyPath::Reverse(a) => ("the path ^", vec![a]),
            PropertyPath::Sequence(a, b) => ("the path /", vec![a, b]),
            PropertyPath::Alternative(a, b) => ("the path |", vec![a, b]),
            PropertyPath::ZeroOrOne(a) => ("the path ?", vec![a]),
            PropertyPath::ZeroOrMore(a) => ("the path *", vec![a]),
            PropertyPath::OneOrMore(a) => ("the path +", vec![a]),
        };
        self.add(name);
        let repeats = matches!(
            path,
            PropertyPath::ZeroOrMore(_) | PropertyPath::OneOrMore(_)
        );
        for part in parts {
            self.add_path(part, is_repeated || repeats);
        }
    }

    fn add_aggregate(&mut self, aggregate: &AggregateExpression) {
        match aggregate {
            AggregateExpression::CountSolutions { .. } => self.add("COUNT"),
            AggregateExpression::FunctionCall { name, distinct, .. } => {
                self.add(&name.to_string());
                if *distinct {
                    self.add(&format!("{name}(DISTINCT)"));
                }
            }
        }
    }

    /// Adds the outermost operation of an expression.
    fn add_operation(&mut self, expression: &Expression, is_in_exists: bool) {
        use Expression::*;
        match expression {
            NamedNode(_) | Literal(_) | Variable(_) => {}
            Exists(pattern) => {
                self.add_operator("EXISTS", is_in_exists);
                self.add_pattern(pattern, true);
            }
            Not(operand) if matches!(**operand, Exists(_)) => {
                self.add_operator("NOT EXISTS", is_in_exists);
            }
            SameTerm(..) => self.add_operator("sameTerm", is_in_exists),
            Not(_) | And(..) | Or(..) => self.add("!, && and ||"),
            Equal(..) => self.add("="),
            In(..) => self.add("IN"),
            Less(..) | LessOrEqual(..) | Greater(..) | GreaterOrEqual(..) => self.add("< and >"),
            Add(..) | Subtract(..) | UnaryPlus(_) | UnaryMinus(_) => self.add("+ and -"),
            Multiply(..) | Divide(..) => self.add("* and /"),
            Bound(_) => self.add("BOUND"),
            If(..) => self.add("IF"),
            Coalesce(_) => self.add("COALESCE"),
            FunctionCall(Function::Custom(iri), _) => self.add(&iri.as_str().replace(XSD, "xsd:")),
            FunctionCall(function, _) => self.add(&function.to_string()),
        }
    }
}

/// The name of a pattern's outermost operator. Triple patterns, their joins and slices have none,
/// since fetching relies on them too. A path is named by its own operators.
fn operator_name(pattern: &GraphPattern) -> Option<&'static str> {
    use GraphPattern::*;
    Some(match pattern {
        Bgp { .. } | Path { .. } | Join { .. } | Slice { .. } => return None,
        Values { .. } => "VALUES",
        Union { .. } => "UNION",
        Filter { .. } => "FILTER",
        Extend { .. } => "BIND",
        LeftJoin { .. } => "OPTIONAL",
        Project { .. } => "a subquery",
        Distinct { .. } | Reduced { .. } => "DISTINCT",
        Group { .. } => GROUP_BY,
        OrderBy { .. } => "ORDER BY",
        Minus { .. } => "MINUS",
        Lateral { .. } => "LATERAL",
        Graph { .. } => "GRAPH",
        Service { .. } => "SERVICE",
    })
}
