//! Limits that keep the parser's time and stack in bounds.

use super::tokens::{Kind, Place, Token};
use crate::base::error::{Result, fail};
use crate::base::limits::{QUERY_NESTING, QUERY_REREADING};

/// Refuses brackets that are nested past the limit. The parser reads what is under `!` and in some functions
/// twice, so nesting those takes exponential time, and has a limit of its own.
pub(super) fn check(tokens: &[Token<'_>]) -> Result<()> {
    // For each open bracket, how often its content is read.
    let mut readings: Vec<usize> = Vec::new();
    let (mut reread, mut is_negated, mut is_tried_twice) = (0usize, false, false);
    for token in tokens {
        let times = readings.last().copied().unwrap_or(1);
        reread = reread.saturating_add((times - 1).saturating_mul(token.text.len()));
        match token.text {
            "(" | "{" | "[" => {
                readings.push(times << (u8::from(is_negated) + u8::from(is_tried_twice)))
            }
            ")" | "}" | "]" => drop(readings.pop()),
            _ => {}
        }
        let may_name_function = matches!(token.kind, Kind::Word | Kind::PrefixedName | Kind::Iri);
        is_negated = token.place == Place::Expression
            && (token.text == "!" || is_negated && may_name_function);
        is_tried_twice = ["REGEX", "SUBSTR", "REPLACE", "GROUP_CONCAT"]
            .iter()
            .any(|name| token.is(name));
        if readings.len() > QUERY_NESTING {
            fail!(
                Limit,
                "the query is nested past the limit of {QUERY_NESTING} levels"
            );
        } else if reread > QUERY_REREADING {
            fail!(
                Limit,
                "the query nests !, REGEX, SUBSTR or REPLACE past the limit; name the inner parts with BIND"
            );
        }
    }
    Ok(())
}
