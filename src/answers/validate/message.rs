//! The messages of validation results.
//!
//! Kleene's own message is one sentence: "Expected …, found ….". The first half depends only on the
//! constraint, and its words are in the table of components. The second half depends on the result,
//! and is made here. So are the messages that a shapes graph states with `sh:message`.

use super::findings::{Finding, Found};
use crate::answers::phrases::{only_on_one_side, path_name, quoted};
use crate::engine::Status;
use crate::eval::Nodes;
use crate::rdf::{Text, spell};
use crate::schema::{Argument, Const, Constraint, Formula, FormulaId, PairTest, PathId, Spelling};
use crate::sparql::run::Solution;
use crate::syntax::notation::Printer;
use oxrdf::Term;

/// Spells the parts of a schema in the notation, with the prefixes of the shapes and the data.
struct InNotation<'a>(&'a Nodes);

impl InNotation<'_> {
    fn printer(&self) -> Printer<'_> {
        Printer::new(self.0.logic(), &self.0.prefixes)
    }
}

impl Spelling for InNotation<'_> {
    fn term(&self, term: Const) -> String {
        self.0.short_term(term)
    }

    fn path(&self, path: PathId) -> String {
        path_name(self.0, path)
    }

    fn formula(&self, formula: FormulaId) -> String {
        let text = self.printer().brief(formula);
        if text.contains(' ') {
            format!("({text})")
        } else {
            text
        }
    }

    fn argument(&self, argument: &Argument) -> String {
        self.printer().argument(argument)
    }
}

/// What a constraint asks for, in words that can follow "Expected".
pub(super) fn expectation(nodes: &Nodes, constraint: &Constraint) -> String {
    constraint.expectation(nodes.logic(), &InNotation(nodes))
}

/// The sentence for a result, given its constraint's `expectation`.
pub(super) fn sentence(nodes: &Nodes, finding: &Finding, expected: &str) -> String {
    let logic = nodes.logic();
    let Some(constraint) = finding.constraint(logic) else {
        return sentence_on_recursion(nodes, finding);
    };
    let formula = &logic[constraint.formula];
    let found = what_was_found(nodes, finding, formula);
    let found = found.unwrap_or_else(|| quoted(nodes, finding.focus));
    ["Expected ", expected, ", found ", &found, "."].concat()
}

/// The sentence for a result that no single constraint is to blame for.
fn sentence_on_recursion(nodes: &Nodes, finding: &Finding) -> String {
    let node = nodes.short(finding.focus);
    let shape = nodes.short_term(nodes.logic()[finding.shape()].id);
    match finding.status {
        Status::NoModel => format!(
            "There is no model: whether {node} conforms to {shape} depends on its own negation."
        ),
        _ => format!(
            "Expected {node} to conform to {shape}, found only a cycle of property shapes to support it."
        ),
    }
}

/// The words that follow "found", or `None` if there is only the focus node to name.
fn what_was_found(nodes: &Nodes, finding: &Finding, formula: &Formula) -> Option<String> {
    if let Found::Solution(solution) = &finding.found
        && let Some(term) = binding(solution, "value")
    {
        return Some(nodes.prefixes.short(Text(&spell(term))));
    }
    match finding.value {
        Some(value) => {
            let value = quoted(nodes, value);
            Some(found_at_value(nodes, &finding.found, value, formula))
        }
        None => found_among_values(nodes, &finding.found, formula),
    }
}

/// What was found, for a result that has a value.
fn found_at_value(nodes: &Nodes, found: &Found, value: String, formula: &Formula) -> String {
    match (found, formula) {
        (Found::Count(count), _) => format!("{value}, which conforms to {count} of them"),
        (Found::Predicate(predicate), _) => format!("{} {value}", nodes.short(*predicate)),
        (Found::Reifier(reifier), _) => {
            format!("{value}, whose reifier {} does not", nodes.short(*reifier))
        }
        (Found::NoReifier, _) => format!("{value} without one"),
        (_, Formula::Pair(PairTest::Disjoint, ..)) => format!("{value} in both"),
        (Found::Other(other), _) => format!("{value} against {}", quoted(nodes, *other)),
        (Found::OnlyRight, &Formula::Pair(_, left, right)) => {
            only_on_one_side(nodes, &value, right, left)
        }
        (_, &Formula::Pair(_, left, right)) => only_on_one_side(nodes, &value, left, right),
        _ => value,
    }
}

/// What was found, for a result about all values together.
fn found_among_values(nodes: &Nodes, found: &Found, formula: &Formula) -> Option<String> {
    match (found, formula) {
        // Along a path that repeats, counting stops as soon as there are too many.
        (&Found::Count(count), &Formula::AtMost(most, path, _))
            if nodes.logic().of_path(path).starred && count as usize > most =>
        {
            Some("more".into())
        }
        (Found::Count(0) | Found::Lookalike(_), _) => Some("none".into()),
        (Found::Count(count), _) => Some(count.to_string()),
        (Found::Other(other), Formula::AtMost(..)) => Some(quoted(nodes, *other)),
        (Found::Other(other), _) => {
            let tag = nodes.text(*other).directed_language()?;
            Some(format!("several in \"{tag}\""))
        }
        _ => None,
    }
}

/// The value of a variable in a solution, if it is bound.
pub(super) fn binding<'a>(solution: &'a Solution, variable: &str) -> Option<&'a Term> {
    let (_, term) = solution.iter().find(|(name, _)| *name == variable)?;
    Some(term)
}

/// The shapes graph's own messages for a result, as the text of literals. For a query's result they
/// are templates, and are filled in from its solution (SHACL, section 5.3.2).
pub(super) fn stated(nodes: &Nodes, finding: &Finding) -> Vec<String> {
    let logic = nodes.logic();
    let constraint = finding.constraint(logic);
    let of_constraint = constraint
        .map(|it| &it.messages)
        .filter(|it| !it.is_empty());
    let of_shape = of_constraint.unwrap_or(&logic[finding.shape()].messages);
    let formula = constraint.map(|it| &logic[it.formula]);
    let (Found::Solution(solution), Some(&Formula::Sparql(index))) = (&finding.found, formula)
    else {
        let text = |&message: &Const| logic.text(message).0.to_owned();
        return of_shape.iter().map(text).collect();
    };
    if let Some(message) = binding(solution, "message")
        && message.is_literal()
    {
        return vec![spell(message)];
    }
    // A declared component's messages are general, and give way to the shape's. Those of a value of
    // `sh:sparql` belong to this very constraint, and do not.
    let test = &logic.queries[index];
    let is_of_component = test.source.is_none();
    let templates = if of_constraint.is_some()
        || test.messages.is_empty()
        || (is_of_component && !of_shape.is_empty())
    {
        of_shape
    } else {
        &test.messages
    };
    templates
        .iter()
        .map(|&template| filled(nodes, logic.text(template).0, solution))
        .collect()
}

/// A template with each `{?name}` and `{$name}` replaced by that variable's value. A slot whose
/// variable is not bound stays as it is.
fn filled(nodes: &Nodes, template: &str, solution: &Solution) -> String {
    let mut pieces = template.split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        if let Some(slot) = piece.strip_prefix(['?', '$'])
            && let Some((name, rest)) = slot.split_once('}')
            && let Some(value) = binding(solution, name)
        {
            let value = spell(value);
            match Text(&value).literal() {
                Some((lexical, _)) => text += lexical,
                None => text += &nodes.prefixes.short(Text(&value)),
            }
            text += rest;
        } else {
            text.extend(["{", piece]);
        }
    }
    text
}
