//! Hints: one more line on a result that is right by the specifications but surprises people.
//!
//! Three surprises are known. `sh:in` and `sh:hasValue` compare terms and not values. In XPath's
//! regular expressions, `\w` does not match `_`. And a time with a zone may have no order with one
//! that has none. A hint is given only if the result's own terms show that surprise.

use super::findings::{Finding, Found};
use crate::eval::Nodes;
use crate::rdf::vocab::XSD;
use crate::rdf::xsd::{self, Pattern};
use crate::rdf::{Node, Text};
use crate::schema::{Const, Formula, Logic, Reporting, Test};
use std::cmp::Ordering;

/// How many members of a list are compared with a value. This is done for each result, and a report
/// may have millions.
const MAX_MEMBERS_COMPARED: usize = 300;

/// Returns the hint for a result, if it has one.
pub(super) fn hint(nodes: &Nodes, finding: &Finding) -> Option<String> {
    let logic = nodes.logic();
    let constraint = finding.constraint(logic)?;
    let test = match constraint.reporting {
        Reporting::Each(test) => test,
        Reporting::Nested(_) | Reporting::Whole => constraint.formula,
    };
    let value = finding.value.unwrap_or(finding.focus);
    match (&logic[test], &finding.found) {
        (Formula::In(terms), _) => spelling_hint(nodes, terms, value),
        // This is `sh:hasValue` on a path, whose result has no value of its own.
        (&Formula::AtLeast(_, _, operand), &Found::Lookalike(value)) => match &logic[operand] {
            Formula::In(terms) => spelling_hint(nodes, terms, value),
            _ => None,
        },
        (Formula::Test(Test::Range(_, limit)), _) => {
            time_zone_hint(nodes, nodes.text(value), Text(limit))
        }
        (Formula::Test(Test::Pattern(pattern)), _) => underscore_hint(pattern, nodes.text(value)),
        (Formula::Pair(..), &Found::Other(other)) => {
            time_zone_hint(nodes, nodes.text(value), nodes.text(other))
        }
        _ => None,
    }
}

/// Returns the first of the `terms` that a person would take for `value`, though it is another
/// term.
pub(super) fn lookalike(logic: &Logic, terms: &[Const], value: Text<'_>) -> Option<Const> {
    let string = value.string()?;
    let is_alike = |term: Text<'_>| {
        // The same characters, with another datatype or language, or as an IRI and as a literal.
        if term.string() == Some(string) {
            return true;
        }
        if !term.is_literal() || !value.is_literal() {
            return false;
        }
        // A number and a string that spells it, such as 1 and "1.0".
        if shows_datatype(term) != shows_datatype(value) && is_same_number(term, string) {
            return true;
        }
        // Two spellings of one value, such as 1 and 01.
        shows_datatype(term) && xsd::compare(term, value) == Some(Ordering::Equal)
    };
    terms
        .iter()
        .take(MAX_MEMBERS_COMPARED)
        .copied()
        .find(|&term| logic.text(term) != value && is_alike(logic.text(term)))
}

/// Whether a literal is written with `^^<datatype>`, as all but strings are.
fn shows_datatype(literal: Text<'_>) -> bool {
    literal.0.ends_with('>')
}

/// Whether a term's lexical form and a string both read as the same number.
fn is_same_number(term: Text<'_>, string: &str) -> bool {
    let number = |text: &str| text.parse::<f64>().ok();
    number(string).is_some_and(|value| term.string().and_then(number) == Some(value))
}

/// The hint for a value that is not among the `terms` but looks like one of them.
fn spelling_hint(nodes: &Nodes, terms: &[Const], value: Node) -> Option<String> {
    let wanted = lookalike(nodes.logic(), terms, nodes.text(value))?;
    // The short form of a number hides its datatype, which may be the very difference.
    let in_full = |text: Text<'_>| match text.literal() {
        Some((lexical, datatype)) if shows_datatype(text) => {
            format!("{lexical:?}^^{}", nodes.prefixes.short_iri(datatype))
        }
        _ => nodes.prefixes.short(text),
    };
    let value = in_full(nodes.text(value));
    let wanted = in_full(nodes.logic().text(wanted));
    Some(format!(
        "{value:.120} and {wanted:.120} are different terms; sh:in and sh:hasValue compare the \
        spelling and the datatype, not the value"
    ))
}

/// The hint for a value that would match a pattern with `\w` if its underscores were letters.
fn underscore_hint(pattern: &Pattern, value: Text<'_>) -> Option<String> {
    let text = value.string()?;
    if !text.contains('_') || !pattern.source.contains(r"\w") {
        return None;
    }
    let would_match = pattern.is_match(&text.replace('_', "a"))?;
    would_match.then(|| r"in XPath, which SHACL follows, \w does not match _; write [\w_]".into())
}

/// The hint for two dates or times of one type that have no order because only one has a time zone.
fn time_zone_hint(nodes: &Nodes, a: Text<'_>, b: Text<'_>) -> Option<String> {
    let (zoned, bare) = match (has_zone(a)?, has_zone(b)?) {
        (true, false) => (a, b),
        (false, true) => (b, a),
        _ => return None,
    };
    if temporal_type(a) != temporal_type(b) || xsd::compare(a, b).is_some() {
        return None;
    }
    let zoned = nodes.prefixes.short(zoned);
    let bare = nodes.prefixes.short(bare);
    Some(format!(
        "{zoned} has a time zone and {bare} has none, so within 14 hours of each other they have \
        no order"
    ))
}

/// A literal's datatype, with `xsd:dateTimeStamp` counted as `xsd:dateTime`.
fn temporal_type(text: Text<'_>) -> Option<&str> {
    let (_, datatype) = text.literal()?;
    Some(datatype.trim_end_matches("Stamp"))
}

/// Whether a date or a time has a time zone. Returns `None` for anything that is not a well-formed
/// date or time.
fn has_zone(text: Text<'_>) -> Option<bool> {
    let (lexical, datatype) = text.literal()?;
    let name = datatype.strip_prefix(XSD)?;
    // The types that begin with `g` are `gYear`, `gMonthDay` and their kin.
    let is_temporal = name.starts_with("date") || name.starts_with('g') || name == "time";
    if !is_temporal || !xsd::is_well_formed(lexical, datatype) {
        return None;
    }
    let ends_in_offset = matches!(lexical.as_bytes(), [.., b'+' | b'-', _, _, b':', _, _]);
    Some(lexical.ends_with('Z') || ends_in_offset)
}
