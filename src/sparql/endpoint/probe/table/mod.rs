//! The probes. Each lists some terms as `?x`, and applies a test that keeps some and drops others.
//!
//! A probe has terms of both kinds, so it catches a store that keeps too few solutions and one that
//! keeps too many. It asks only what SPARQL 1.1 lays down, and writes it in the form that Kleene's
//! queries have. [`Sample`](super::sample::Sample) explains the placeholders, such as `$s`.
//!
//! Probes use other constructs than their own. The basic ones come first, so that the first probe
//! that fails names the construct at fault.

mod expressions;
mod patterns;

pub(super) use patterns::{GROUP_BY, ON_A_CHAIN};

pub(super) struct Probe {
    /// What is probed. A construct may have several probes.
    pub construct: &'static str,
    /// What follows the list of terms in the query.
    pub test: &'static str,
    pub passing: &'static [&'static str],
    pub failing: &'static [&'static str],
}

const fn probe(
    construct: &'static str,
    test: &'static str,
    passing: &'static [&'static str],
    failing: &'static [&'static str],
) -> Probe {
    Probe {
        construct,
        test,
        passing,
        failing,
    }
}

pub(super) fn all() -> impl Iterator<Item = &'static Probe> {
    let tables = [
        patterns::BASIC,
        expressions::OPERATORS,
        expressions::FUNCTIONS,
        patterns::GROUPS,
        patterns::EXISTS,
        patterns::PATHS,
    ];
    tables.into_iter().flatten()
}
