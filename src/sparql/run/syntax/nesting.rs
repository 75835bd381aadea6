//! Refuses a query on which the parser would overflow its stack or take exponential time. The
//! check runs on the tokens, before the parser sees them.
//!
//! The parser recurses once for each level of brackets, so their depth has a limit. It also
//! backtracks without remembering what it has read: it may read the operand of `!` twice, and so
//! too the arguments of a function that has several forms. Each such level doubles the work on all
//! that lies within it, so the number of bytes that are read again has a limit of its own.

use super::tokens::{Place, Token, TokenClass};
use crate::base::error::{Result, fail};
use crate::base::limits::{QUERY_NESTING, QUERY_REREADING};

/// The functions for which the parser tries the form with the optional argument first, and starts
/// again if that argument is missing.
const FUNCTIONS_READ_TWICE: [&str; 4] = ["REGEX", "SUBSTR", "REPLACE", "GROUP_CONCAT"];

/// Fails if the query is nested too deeply, or would have the parser read too much of it again.
pub(super) fn check(tokens: &[Token<'_>]) -> Result<()> {
    // For each open bracket, how often the parser may read its content.
    let mut readings: Vec<usize> = Vec::new();
    let mut bytes_reread: usize = 0;
    // These two say whether a bracket that opens at the next token is read twice, and why.
    let mut follows_negation = false;
    let mut follows_function = false;
    for token in tokens {
        let times_read = readings.last().copied().unwrap_or(1);
        let extra_bytes = (times_read - 1).saturating_mul(token.text.len());
        bytes_reread = bytes_reread.saturating_add(extra_bytes);
        if token.opens_bracket() {
            let doublings = u8::from(follows_negation) + u8::from(follows_function);
            readings.push(times_read << doublings);
        } else if token.closes_bracket() {
            readings.pop();
        }

        // A `!` reaches over names to their bracket, as in `!BOUND(…)` or `!NOT EXISTS {…}`.
        let is_name = matches!(
            token.class,
            TokenClass::Word | TokenClass::PrefixedName | TokenClass::Iri
        );
        let is_in_negation = token.text == "!" || (follows_negation && is_name);
        follows_negation = token.place == Place::Expression && is_in_negation;
        follows_function = FUNCTIONS_READ_TWICE.iter().any(|name| token.is(name));

        if readings.len() > QUERY_NESTING {
            fail!(
                Limit,
                "the query is nested past the limit of {QUERY_NESTING} levels"
            );
        }
        if bytes_reread > QUERY_REREADING {
            fail!(
                Limit,
                "the query nests !, REGEX, SUBSTR or REPLACE past the limit; \
                 name the inner parts with BIND"
            );
        }
    }
    Ok(())
}
