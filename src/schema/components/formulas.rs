//! The formulas that several rows build, and the ways back from them.

use crate::base::error::{Error, ErrorKind, Result};
use crate::rdf::vocab::SUB_CLASS_OF;
use crate::rdf::xsd::Pattern;
use crate::schema::argument::Argument;
use crate::schema::formula::{Formula, FormulaId, PairTest, Path, PathId};
use crate::schema::logic::Logic;
use crate::schema::term_test::{Bound, NodeKind, Test};
use std::sync::Arc;

/// The formula that holds only at the term in the argument.
pub(super) fn is_term(logic: &mut Logic, term: &Argument) -> FormulaId {
    let term = logic.term(term.term());
    logic.add(Formula::In(vec![term]))
}

/// The inverse of [`is_term`].
pub(super) fn only_term(logic: &Logic, formula: FormulaId) -> Option<Argument> {
    match &logic[formula] {
        Formula::In(terms) if terms.len() == 1 => {
            Some(Argument::Term(logic.text(terms[0]).0.to_owned()))
        }
        _ => None,
    }
}

/// The formula that holds at the instances of the class in the argument, and of its subclasses.
pub(super) fn is_instance(logic: &mut Logic, class: &Argument) -> FormulaId {
    let class = logic.term(class.term());
    logic.class(class)
}

pub(super) fn has_kind(logic: &mut Logic, kind: NodeKind) -> FormulaId {
    logic.add(Formula::Test(Test::NodeKind(kind)))
}

/// The test for a pattern without flags. It fails if the pattern does not compile.
pub(super) fn matches_pattern(logic: &mut Logic, source: &str) -> Result<FormulaId> {
    let pattern =
        Pattern::new(source, "").map_err(|cause| Error::new(ErrorKind::IllFormed, cause))?;
    Ok(logic.add(Formula::Test(Test::Pattern(Arc::new(pattern)))))
}

/// The pattern that matches the strings that begin with `prefix`.
pub(super) fn pattern_for_prefix(prefix: &str) -> String {
    let mut pattern = String::from("^");
    for character in prefix.chars() {
        if r"\|.?*+(){}[]^$".contains(character) {
            pattern.push('\\');
        }
        pattern.push(character);
    }
    pattern
}

/// The limit of a range test, if the test has this bound.
pub(super) fn limit_of(test: &Test, wanted: Bound) -> Option<Argument> {
    match test {
        Test::Range(bound, limit) if *bound == wanted => Some(Argument::Term(limit.clone())),
        _ => None,
    }
}

pub(super) fn pair(logic: &mut Logic, test: PairTest, left: PathId, right: PathId) -> FormulaId {
    logic.add(Formula::Pair(test, left, right))
}

/// The inverse of [`pair`], for one of the tests.
pub(super) fn sides_of(formula: &Formula, wanted: PairTest) -> Option<(PathId, Argument)> {
    match *formula {
        Formula::Pair(test, left, right) if test == wanted => Some((left, Argument::Path(right))),
        _ => None,
    }
}

/// The formula that holds at the class in the argument, and at its subclasses.
pub(super) fn is_subclass(logic: &mut Logic, root: &Argument) -> FormulaId {
    let superclass = logic.predicate(SUB_CLASS_OF);
    let ancestors = logic.add_path(Path::ZeroOrMore(superclass));
    let is_root = is_term(logic, root);
    logic.some(ancestors, is_root)
}
