//! The functions that a rewritten query calls in place of spareval's.
//!
//! spareval evaluates a literal as its value, so to it `DATATYPE("01"^^xsd:int)` is `xsd:integer` and
//! `STR` of it is `"1"`. Whatever hands it a literal therefore calls [`remember`], and the functions
//! here read the literal from there, right after their one argument is evaluated.

use super::prebind::placeholder;
use crate::xsd::Pattern;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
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

pub(super) fn remember(term: Term) -> Term {
    if let Term::Literal(literal) = &term {
        LATEST.set((!is_string(literal)).then(|| literal.clone()));
    }
    term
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
        evaluator.with_custom_function(name, move |_| Some(remember(value.clone())))
    })
}
