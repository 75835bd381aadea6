//! A result in a sentence: what was expected, and what was found.

use super::findings::{Finding, Found};
use crate::answers::phrases::{only_on_one_side, path_name, quoted};
use crate::base::words::plural;
use crate::engine::Status;
use crate::eval::Nodes;
use crate::rdf::{Text, spell};
use crate::schema::*;
use crate::sparql::run::Solution;
use crate::syntax::notation::Printer;

/// What a constraint asks for, to follow "Expected".
pub(super) fn expectation(nodes: &Nodes, constraint: &Constraint) -> String {
    let logic = nodes.logic();
    let path = |path: PathId| path_name(nodes, path);
    let counted = |word: &str, n: usize, along: PathId, operand: FormulaId| {
        let values = format!("{word} {} of {}", plural(n, "value"), path(along));
        if operand == TRUE {
            values
        } else {
            format!("{values} conforming to {}", brief(nodes, operand))
        }
    };
    match (constraint.reporting, &logic[constraint.formula]) {
        (Reporting::Each(_), _) if logic.text(constraint.parameter).0.ends_with("#closed>") => {
            "no other properties than the shape's own".into()
        }
        (Reporting::Each(_), _) if logic.text(constraint.parameter).0.ends_with("#singleLine>") => {
            format!(
                "no line break in {}",
                path(constraint.path.unwrap_or(IDENTITY))
            )
        }
        (Reporting::Each(test), _) => {
            value_expectation(nodes, test)
                + &constraint
                    .path
                    .map(|p| format!(" for {}", path(p)))
                    .unwrap_or_default()
        }
        (_, &Formula::AtLeast(n, along, operand)) => match &logic[operand] {
            Formula::In(terms) if n == 1 && terms.len() == 1 => {
                format!(
                    "{} among the values of {}",
                    nodes.short_term(terms[0]),
                    path(along)
                )
            }
            _ => counted("at least", n, along, operand),
        },
        (_, &Formula::AtMost(n, along, operand)) => counted("at most", n, along, operand),
        (_, &Formula::Pair(test, left, right)) => match test {
            PairTest::Equals => format!("the same values for {} and {}", path(left), path(right)),
            PairTest::Disjoint => format!("no value shared by {} and {}", path(left), path(right)),
            PairTest::LessThan => {
                format!(
                    "each value of {} to be less than each of {}",
                    path(left),
                    path(right)
                )
            }
            PairTest::LessThanOrEquals => {
                format!(
                    "each value of {} to be at most each of {}",
                    path(left),
                    path(right)
                )
            }
        },
        (_, &Formula::UniqueLang(along)) => {
            format!("one value of {} in each language", path(along))
        }
        (_, Formula::Sparql(_)) => {
            format!(
                "a node that passes the SPARQL test of {}",
                nodes.short_term(constraint.parameter)
            )
        }
        _ => value_expectation(nodes, constraint.formula),
    }
}

/// A name, or else a formula in brackets.
fn brief(nodes: &Nodes, formula: FormulaId) -> String {
    let text = Printer::new(nodes.logic(), &nodes.prefixes).brief(formula);
    if text.contains(' ') {
        format!("({text})")
    } else {
        text
    }
}

fn value_expectation(nodes: &Nodes, test: FormulaId) -> String {
    let logic = nodes.logic();
    if let Some(class) = logic.as_class(test) {
        return format!("an instance of {}", nodes.short_term(class));
    }
    match &logic[test] {
        Formula::Test(test) => {
            let argument = Printer::new(logic, &nodes.prefixes).argument(test);
            match test {
                Test::Datatype(_) => format!("a valid {argument} literal"),
                Test::NodeKind(kind) => {
                    let kinds = [
                        ("IRI", "an IRI"),
                        ("BlankNode", "a blank node"),
                        ("Literal", "a literal"),
                    ];
                    kinds
                        .iter()
                        .filter(|k| kind.0.contains(k.0))
                        .map(|k| k.1)
                        .collect::<Vec<_>>()
                        .join(" or ")
                }
                Test::Range(bound, _) => format!(
                    "a value {} {argument}",
                    ["above", "of at least", "below", "of at most"][*bound as usize]
                ),
                Test::MinLength(n) => format!("at least {}", plural(*n, "character")),
                Test::MaxLength(n) => format!("at most {}", plural(*n, "character")),
                Test::Pattern(_) => format!("a match of {argument}"),
                Test::LanguageIn(_) => format!("a language among {argument}"),
            }
        }
        Formula::In(terms) if terms.len() == 1 => nodes.short_term(terms[0]),
        Formula::In(_) => format!(
            "one of {}",
            Printer::new(logic, &nodes.prefixes).brief(test)
        ),
        Formula::Not(operand) => {
            format!("a node that does not conform to {}", brief(nodes, *operand))
        }
        _ => format!("a node that conforms to {}", brief(nodes, test)),
    }
}

/// The sentence for a result, given its constraint's `expectation`.
pub(super) fn sentence(nodes: &Nodes, finding: &Finding, expected: &str) -> String {
    let logic = nodes.logic();
    let Some(constraint) = finding.constraint(logic) else {
        let (node, shape) = (
            nodes.short(finding.focus),
            nodes.short_term(logic[finding.shape()].id),
        );
        return match finding.status {
            Status::NoModel => {
                format!(
                    "There is no model: whether {node} conforms to {shape} depends on its own negation."
                )
            }
            _ => format!(
                "Expected {node} to conform to {shape}, found only a cycle of property shapes to support it."
            ),
        };
    };
    let value = finding.value.map(|value| quoted(nodes, value));
    let found = match (&finding.found, value, &logic[constraint.formula]) {
        (Found::Solution(solution), value, _) => binding(solution, "value")
            .map(|term| nodes.prefixes.short(Text(&spell(term))))
            .or(value),
        (Found::Count(count), Some(value), _) => {
            Some(format!("{value}, which conforms to {count} of them"))
        }
        (Found::Count(count), None, &Formula::AtMost(n, path, _))
            if logic.of_path(path).starred && *count as usize > n =>
        {
            Some("more".into())
        }
        (Found::Count(0) | Found::Lookalike(_), None, _) => Some("none".into()),
        (Found::Count(count), None, _) => Some(count.to_string()),
        (Found::Predicate(predicate), Some(value), _) => {
            Some(format!("{} {value}", nodes.short(*predicate)))
        }
        (Found::Other(other), None, _) => nodes
            .text(*other)
            .language()
            .map(|tag| format!("several in \"{tag}\"")),
        (_, Some(value), Formula::Pair(PairTest::Disjoint, ..)) => Some(format!("{value} in both")),
        (Found::Other(other), Some(value), _) => {
            Some(format!("{value} against {}", quoted(nodes, *other)))
        }
        (found, Some(value), &Formula::Pair(_, left, right)) => {
            let (has, lacks) = if matches!(found, Found::OnlyRight) {
                (right, left)
            } else {
                (left, right)
            };
            Some(only_on_one_side(nodes, &value, has, lacks))
        }
        (_, value, _) => value,
    };
    [
        "Expected ",
        expected,
        ", found ",
        &found.unwrap_or_else(|| quoted(nodes, finding.focus)),
        ".",
    ]
    .concat()
}

pub(super) fn binding<'a>(solution: &'a Solution, variable: &str) -> Option<&'a oxrdf::Term> {
    solution
        .iter()
        .find(|binding| binding.0 == variable)
        .map(|binding| &binding.1)
}

/// The shapes graph's own messages for a result, as literals' text with templates filled in.
pub(super) fn stated(nodes: &Nodes, finding: &Finding) -> Vec<String> {
    let logic = nodes.logic();
    let own = &logic[finding.shape()].messages;
    let (Found::Solution(solution), Some(&Formula::Sparql(index))) = (
        &finding.found,
        finding.constraint(logic).map(|c| &logic[c.formula]),
    ) else {
        return own
            .iter()
            .map(|&message| logic.text(message).0.to_owned())
            .collect();
    };
    let test = &logic.queries[index];
    if let Some(message) = binding(solution, "message").filter(|term| term.is_literal()) {
        return vec![spell(message)];
    }
    // A component's messages give way to the shape's; those of `sh:sparql` belong to the constraint itself.
    let prefers_own = test.messages.is_empty() || (test.source.is_none() && !own.is_empty());
    let templates = if prefers_own { own } else { &test.messages };
    templates
        .iter()
        .map(|&template| filled(nodes, logic.text(template).0, solution))
        .collect()
}

fn filled(nodes: &Nodes, template: &str, solution: &Solution) -> String {
    let mut pieces = template.split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let slot = piece
            .strip_prefix(['?', '$'])
            .and_then(|rest| rest.split_once('}'));
        match slot.and_then(|(name, rest)| Some((spell(binding(solution, name)?), rest))) {
            Some((term, rest)) => {
                text += &Text(&term).literal().map_or_else(
                    || nodes.prefixes.short(Text(&term)),
                    |literal| literal.0.to_owned(),
                );
                text += rest;
            }
            None => text.extend(["{", piece]),
        }
    }
    text
}
