//! Decides whether a pattern has a solution, as EXISTS, MINUS and the check of a constraint ask.
//!
//! Nobody sees which solution it is. So in a join of triples and paths, a repeating path need not
//! give its ends one by one: it is enough to know whether the members after it hold at some end.
//! That depends on little of the row, and `reach` shares it between rows.

use super::PatternContext;
use super::flow::{Stop, was_cut_short};
use super::joins::Members;
use super::rows::Row;
use crate::base::error::Result;
use crate::sparql::run::plan::{Path, Pattern, Slot};

impl PatternContext<'_> {
    /// Whether the pattern has a solution that is compatible with the row. It stops at the first.
    pub(super) fn has_solution(&self, pattern: &Pattern, row: &mut Row) -> Result<bool> {
        let members = match pattern {
            Pattern::Join(members) => members,
            _ => std::slice::from_ref(pattern),
        };
        let is_flat = members.iter().all(|member| slots_of(member).is_some());
        if is_flat && members.iter().any(repeats) {
            return self.join_has_solution(&mut Members::from_iter(members), row);
        }
        was_cut_short(self.solve(pattern, row, &mut |_| Err(Stop::Enough)))
    }

    /// Whether a join of triples and paths has a solution. It leaves the members in another order.
    pub(super) fn join_has_solution(
        &self,
        members: &mut [&Pattern],
        row: &mut Row,
    ) -> Result<bool> {
        let Some((first, others)) = self.cheapest_first(members, row) else {
            return Ok(true);
        };
        match self.search_for(first, others, row) {
            Some(search) => self.reaches(search, others, row),
            None => self.extends_to_solution(first, others, row),
        }
    }

    /// Whether some solution of `first` is a part of one of its join with the `others`.
    pub(super) fn extends_to_solution(
        &self,
        first: &Pattern,
        others: &mut [&Pattern],
        row: &mut Row,
    ) -> Result<bool> {
        was_cut_short(self.solve(first, row, &mut |row| {
            if self.join_has_solution(others, row)? {
                return Err(Stop::Enough);
            }
            Ok(())
        }))
    }
}

/// Returns the slots that a triple pattern or a path may bind, and `None` for any other pattern.
pub(super) fn slots_of(pattern: &Pattern) -> Option<[Slot; 3]> {
    match *pattern {
        Pattern::Triple(slots) => Some(slots),
        Pattern::Path {
            subject, object, ..
        } => Some([subject, object, object]),
        _ => None,
    }
}

fn repeats(pattern: &Pattern) -> bool {
    matches!(
        pattern,
        Pattern::Path {
            path: Path::Repeated(..),
            ..
        }
    )
}
