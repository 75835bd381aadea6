//! One line on a result whose cause is a known surprise.

use super::findings::{Finding, Found};
use crate::eval::Nodes;
use crate::rdf::vocab::XSD;
use crate::rdf::xsd::{self, Pattern};
use crate::rdf::{Node, Text};
use crate::schema::{Const, Formula, Logic, Reporting, Test};
use std::cmp::Ordering;

/// The members of a list that are compared with a value. A report may have millions of results.
const MEMBERS_COMPARED: usize = 300;

pub(super) fn hint(nodes: &Nodes, finding: &Finding) -> Option<String> {
    let logic = nodes.logic();
    let constraint = finding.constraint(logic)?;
    let test = if let Reporting::Each(test) = constraint.reporting {
        test
    } else {
        constraint.formula
    };
    let value = finding.value.unwrap_or(finding.focus);
    match (&logic[test], &finding.found) {
        (Formula::In(terms), _) => on_spelling(nodes, terms, value),
        (&Formula::AtLeast(_, _, operand), &Found::Lookalike(value)) => match &logic[operand] {
            Formula::In(terms) => on_spelling(nodes, terms, value),
            _ => None,
        },
        (Formula::Test(Test::Range(_, limit)), _) => {
            on_zones(nodes, nodes.text(value), Text(limit))
        }
        (Formula::Test(Test::Pattern(pattern)), _) => on_underscores(pattern, nodes.text(value)),
        (Formula::Pair(..), &Found::Other(other)) => {
            on_zones(nodes, nodes.text(value), nodes.text(other))
        }
        _ => None,
    }
}

/// One of the terms that a person would take for this value, though it is another term.
pub(super) fn lookalike(logic: &Logic, terms: &[Const], value: Text<'_>) -> Option<Const> {
    let string = value.string()?;
    let is_alike = |term: Text<'_>| {
        let are_literals = term.is_literal() && value.is_literal();
        term.string() == Some(string)
            || (are_literals
                && term.0.ends_with('>') != value.0.ends_with('>')
                && is_same_number(term, string))
            || (are_literals
                && term.0.ends_with('>')
                && xsd::compare(term, value) == Some(Ordering::Equal))
    };
    terms
        .iter()
        .take(MEMBERS_COMPARED)
        .copied()
        .find(|&term| logic.text(term) != value && is_alike(logic.text(term)))
}

fn is_same_number(term: Text<'_>, string: &str) -> bool {
    let number = |text: &str| text.parse::<f64>().ok();
    number(string).is_some_and(|value| term.string().and_then(number) == Some(value))
}

fn on_spelling(nodes: &Nodes, terms: &[Const], value: Node) -> Option<String> {
    let wanted = lookalike(nodes.logic(), terms, nodes.text(value))?;
    let in_full = |text: Text<'_>| match text.literal() {
        Some((lexical, datatype)) if text.0.ends_with('>') => {
            format!("{lexical:?}^^{}", nodes.prefixes.short_iri(datatype))
        }
        _ => nodes.prefixes.short(text),
    };
    let (value, wanted) = (
        in_full(nodes.text(value)),
        in_full(nodes.logic().text(wanted)),
    );
    Some(format!(
        "{value:.120} and {wanted:.120} are different terms; sh:in and sh:hasValue compare the spelling and the datatype, not the value"
    ))
}

fn on_underscores(pattern: &Pattern, value: Text<'_>) -> Option<String> {
    let text = value
        .string()
        .filter(|text| text.contains('_') && pattern.source.contains(r"\w"))?;
    pattern
        .is_match(&text.replace('_', "a"))?
        .then(|| r"in XPath, which SHACL follows, \w does not match _; write [\w_]".into())
}

fn on_zones(nodes: &Nodes, a: Text<'_>, b: Text<'_>) -> Option<String> {
    let (zoned, bare) = match (has_zone(a)?, has_zone(b)?) {
        (true, false) => (a, b),
        (false, true) => (b, a),
        _ => return None,
    };
    let kind = |text: Text<'_>| Some(text.literal()?.1.trim_end_matches("Stamp").to_owned());
    let (zoned_name, bare_name) = (nodes.prefixes.short(zoned), nodes.prefixes.short(bare));
    (kind(a) == kind(b) && xsd::compare(a, b).is_none()).then(|| {
        format!("{zoned_name} has a time zone and {bare_name} has none, so within 14 hours of each other they have no order")
    })
}

/// `None` for what is not a well-formed date or time.
fn has_zone(text: Text<'_>) -> Option<bool> {
    let (lexical, datatype) = text.literal()?;
    let name = datatype.strip_prefix(XSD)?;
    let is_temporal = name.starts_with("date") || name.starts_with('g') || name == "time";
    let ends_in_offset = matches!(lexical.as_bytes(), [.., b'+' | b'-', _, _, b':', _, _]);
    (is_temporal && xsd::is_well_formed(lexical, datatype))
        .then_some(lexical.ends_with('Z') || ends_in_offset)
}
