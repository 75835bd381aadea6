//! Runs joins, as index nested-loop joins in a greedy order.
//!
//! Join is commutative and associative, so the order of the members affects only the time taken and
//! the order of the solutions. The member to run next is chosen afresh for each row: it is the one
//! that looks cheapest by the graph's own counts, given what the row binds. One order for the whole
//! query would serve badly where focus nodes differ much in their numbers of edges.

use super::PatternContext;
use super::flow::{Emit, Flow};
use super::rows::Row;
use crate::sparql::run::plan::{Pattern, Slot};
use smallvec::SmallVec;

/// The members of a join, in an order that may change.
pub(super) type Members<'p> = SmallVec<[&'p Pattern; 8]>;

/// A guess at the number of ends that a path has from one node.
const FAN_OUT: usize = 8;

/// A guess for a lookup that tends to spread further, or that the graph has no count for.
const WIDE_FAN_OUT: usize = FAN_OUT * FAN_OUT;

impl PatternContext<'_> {
    /// Emits the solutions of the join of the members. It leaves the members in some other order.
    pub(super) fn join(&self, members: &mut [&Pattern], row: &mut Row, emit: Emit<'_>) -> Flow {
        match self.cheapest_first(members, row) {
            None => emit(row),
            Some((last, [])) => self.solve(last, row, emit),
            Some((first, others)) => {
                self.solve(first, row, &mut |row| self.join(others, row, emit))
            }
        }
    }

    /// Moves the member to run first to the front, and returns it with the others.
    pub(super) fn cheapest_first<'m, 'p>(
        &self,
        members: &'m mut [&'p Pattern],
        row: &Row,
    ) -> Option<(&'p Pattern, &'m mut [&'p Pattern])> {
        if members.len() > 1 {
            // Rotating, unlike swapping, keeps the order of the others, which breaks ties.
            let cheapest = self.cheapest(members, row);
            members[..=cheapest].rotate_right(1);
        }
        let (first, others) = members.split_first_mut()?;
        Some((*first, others))
    }

    /// Returns the index of the member to run first.
    fn cheapest(&self, members: &[&Pattern], row: &Row) -> usize {
        let mut cheapest = 0;
        let mut least_cost = usize::MAX;
        for (index, member) in members.iter().enumerate() {
            let cost = self.estimate(member, row);
            if cost < least_cost {
                cheapest = index;
                least_cost = cost;
            }
            // Looking further could not save much, and might build an index that nothing else
            // needs.
            if least_cost <= 1 {
                break;
            }
        }
        cheapest
    }

    /// Estimates the work of running a pattern on this row, roughly as a number of solutions.
    fn estimate(&self, pattern: &Pattern, row: &Row) -> usize {
        match pattern {
            Pattern::Triple(slots) => self.estimate_triple(*slots, row),
            Pattern::Path {
                subject, object, ..
            } => match (&row[*subject], &row[*object]) {
                (Some(_), Some(_)) => 1,
                (Some(_), None) => FAN_OUT,
                // Against the arrows, as from a class to its instances, a path tends to spread.
                (None, Some(_)) => WIDE_FAN_OUT,
                (None, None) => self.graph.store.edges.len().saturating_mul(FAN_OUT),
            },
            Pattern::TripleTerm { term, parts } => {
                let is_bound = |slot: &Slot| row[*slot].is_some();
                if is_bound(term) || parts.iter().all(is_bound) {
                    0
                } else {
                    usize::MAX
                }
            }
            // A join will begin with its cheapest member.
            Pattern::Join(members) => members
                .iter()
                .map(|member| self.estimate(member, row))
                .min()
                .unwrap_or(1),
            Pattern::Union(branches) => branches
                .iter()
                .map(|branch| self.estimate(branch, row))
                .fold(0, usize::saturating_add),
            Pattern::Values { table, .. } => table.len(),
            // It may be matched in the shapes, of which the active graph's counts say nothing.
            Pattern::Graph(..) => WIDE_FAN_OUT,
            Pattern::Group(group) => self.estimate(&group.pattern, row),
            Pattern::Select(select) => self.estimate(&select.pattern, row),
            _ => pattern
                .first_operand()
                .map_or(1, |inner| self.estimate(inner, row)),
        }
    }

    /// Estimates the number of triples that matching a triple pattern on this row will look at.
    pub(super) fn estimate_triple(&self, slots: [Slot; 3], row: &Row) -> usize {
        let edges = &self.graph.store.edges;
        match self.nodes(slots, row) {
            // This binds nothing and can only drop the row, so it should come first.
            [Some(_), Some(_), Some(_)] => 0,
            [Some(subject), Some(predicate), None] => edges.objects(subject, predicate).len(),
            [Some(subject), None, _] => {
                let (predicates, _) = edges.row(subject);
                predicates.len()
            }
            [None, Some(predicate), Some(object)] => edges.count_subjects(predicate, object),
            // This guesses at two objects for each subject.
            [None, Some(predicate), None] => edges.count_subjects_of(predicate).saturating_mul(2),
            // Counting these would need another index of all triples.
            [None, None, Some(_)] => WIDE_FAN_OUT,
            [None, None, None] => edges.len(),
        }
    }
}
