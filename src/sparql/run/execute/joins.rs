//! Joins. The member to run next is chosen afresh for each row, by the graph's own counts.

use super::rows::Row;
use super::{Emit, Flow, Scope};
use crate::sparql::run::plan::Pattern;

/// A guess at the number of ends that a path has from one node, and at the predicates of one node.
const FAN_OUT: usize = 8;

impl Scope<'_> {
    /// The members are left in some other order.
    pub(super) fn join(&self, members: &mut [&Pattern], row: &mut Row, emit: Emit<'_>) -> Flow {
        let (mut best, mut fewest) = (0, usize::MAX);
        match members {
            [] => return emit(row),
            [only] => return self.solve(only, row, emit),
            _ => {}
        }
        for (index, member) in members.iter().enumerate() {
            let estimate = self.estimate(member, row);
            if estimate < fewest {
                (best, fewest) = (index, estimate);
            }
            // Looking further could not save much, and might build an index that nothing else needs.
            if fewest <= 1 {
                break;
            }
        }
        members[..=best].rotate_right(1);
        let (first, others) = members.split_at_mut(1);
        self.solve(first[0], row, &mut |row| self.join(others, row, emit))
    }

    /// About how much work the pattern is on this row.
    pub(super) fn estimate(&self, pattern: &Pattern, row: &Row) -> usize {
        let edges = &self.graph.store.edges;
        match pattern {
            Pattern::Triple(slots) => match self.nodes(*slots, row) {
                [Some(_), Some(_), Some(_)] => 0,
                [Some(subject), Some(predicate), None] => edges.objects(subject, predicate).len(),
                [Some(subject), None, _] => edges.row(subject).0.len(),
                [None, Some(predicate), Some(object)] => edges.subjects(predicate, object).len(),
                [None, Some(predicate), None] => {
                    edges.subjects_of(predicate).len().saturating_mul(2)
                }
                [None, None, Some(_)] => FAN_OUT * FAN_OUT,
                [None, None, None] => edges.len(),
            },
            Pattern::Path(subject, _, object) => match (&row[*subject], &row[*object]) {
                (Some(_), Some(_)) => 1,
                (Some(_), None) => FAN_OUT,
                // Against the arrows, as from a class to its instances, a path tends to spread.
                (None, Some(_)) => FAN_OUT * FAN_OUT,
                (None, None) => edges.len().saturating_mul(FAN_OUT),
            },
            Pattern::Join(members) => members
                .iter()
                .map(|member| self.estimate(member, row))
                .min()
                .unwrap_or(1),
            Pattern::Union(branches) => branches
                .iter()
                .map(|branch| self.estimate(branch, row))
                .fold(0, usize::saturating_add),
            Pattern::Values(_, table) => table.len(),
            // Its nodes may be those of another dictionary, so the active graph's counts say nothing of them.
            Pattern::Graph(..) => FAN_OUT * FAN_OUT,
            Pattern::Group(group) => self.estimate(&group.pattern, row),
            Pattern::Select(select) => self.estimate(&select.pattern, row),
            _ => pattern
                .first_operand()
                .map_or(1, |inner| self.estimate(inner, row)),
        }
    }
}
