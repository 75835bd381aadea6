//! The functions that a rewritten query calls in place of spareval's.
//!
//! spareval evaluates a literal as its value, so to it `DATATYPE("01"^^xsd:int)` is `xsd:integer` and
//! `STR` of it is `"1"`. Whatever hands it a literal therefore calls [`operand`], and the functions
//! here read the literal as it was written, right after their one argument is evaluated.

use super::prebind::placeholder;
use crate::vocab::XSD;
use crate::xsd::{Pattern, integer_range, is_well_formed};
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
use oxsdatatypes::Decimal;
use spareval::QueryEvaluator;
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(super) const STR: &str = "urn:kleene:str";
pub(super) const DATATYPE: &str = "urn:kleene:datatype";
/// Takes a text and the place of a pattern that was compiled beforehand.
pub(super) const REGEX: &str = "urn:kleene:regex";
/// Gives its argument, a placeholder, which the optimizer must not take for an IRI.
pub(super) const OPAQUE: &str = "urn:kleene:opaque";

thread_local! {
    static LATEST: RefCell<Option<Literal>> = const { RefCell::new(None) };
}

fn is_string(literal: &Literal) -> bool {
    literal.language().is_some() || literal.datatype() == xsd::STRING
}

fn remember(term: Term) -> Term {
    if let Term::Literal(literal) = &term {
        LATEST.set((!is_string(literal)).then(|| literal.clone()));
    }
    term
}

/// The nearest number that spareval can hold, for one that it cannot. It would take that for an
/// unknown value, and a filter that compares it would drop the solution.
pub(super) fn rounded(literal: &Literal) -> Option<Literal> {
    let (text, datatype) = (literal.value(), literal.datatype());
    let is_too_long = text.len() > 18
        && match datatype.as_str().strip_prefix(XSD)? {
            "decimal" => text.parse::<Decimal>().is_err(),
            name => integer_range(name).is_some() && text.parse::<i64>().is_err(),
        };
    if !is_too_long || !is_well_formed(text, datatype.as_str()) {
        return None;
    }
    let cut = text.find('.').and_then(|point| text.get(..point + 19)).unwrap_or(text);
    Some(match cut.parse::<Decimal>() {
        Ok(_) => Literal::new_typed_literal(cut, xsd::DECIMAL),
        Err(_) => Literal::new_typed_literal(text, xsd::DOUBLE),
    })
}

/// A term as an expression sees it.
pub(super) fn operand(term: Term) -> Term {
    match remember(term) {
        Term::Literal(literal) => rounded(&literal).unwrap_or(literal).into(),
        other => other,
    }
}

fn as_written(literal: &Literal) -> Literal {
    LATEST.take().unwrap_or_else(|| literal.clone())
}

/// `gave_up` is set if a match takes more steps than the limit.
pub(super) fn evaluator(
    values: &[Term],
    patterns: &Arc<[Pattern]>,
    gave_up: &Arc<AtomicBool>,
) -> QueryEvaluator {
    let name = |iri: &str| NamedNode::new_unchecked(iri);
    let (patterns, gave_up) = (patterns.clone(), gave_up.clone());
    let evaluator = QueryEvaluator::new()
        .with_custom_function(name(OPAQUE), |arguments| arguments.first().cloned())
        .with_custom_function(name(STR), |arguments| match arguments {
            [Term::NamedNode(iri)] => Some(Literal::from(iri.as_str()).into()),
            [Term::Literal(literal)] => Some(Literal::from(as_written(literal).value()).into()),
            _ => None,
        })
        .with_custom_function(name(DATATYPE), |arguments| match arguments {
            [Term::Literal(literal)] => Some(as_written(literal).datatype().into()),
            _ => None,
        })
        .with_custom_function(name(REGEX), move |arguments| match arguments {
            [Term::Literal(text), Term::Literal(place)] if is_string(text) => {
                let answer = patterns[place.value().parse::<usize>().ok()?].is_match(text.value());
                gave_up.fetch_or(answer.is_none(), Ordering::Relaxed);
                Some(Literal::from(answer?).into())
            }
            _ => None,
        });
    values.iter().cloned().enumerate().fold(evaluator, |evaluator, (index, value)| {
        let name = NamedNode::new_unchecked(placeholder(index));
        evaluator.with_custom_function(name, move |_| Some(operand(value.clone())))
    })
}
