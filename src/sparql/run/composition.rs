//! A shortcut for the rules that compose two predicates: `?a r ?c` from `?a p ?b . ?b q ?c`.
//!
//! A transitive rule is of this kind. On a chain of n nodes it derives each triple in about n / 3
//! ways, and the executor would build a row and search the graph for each of them. Here the new
//! triples that share an end are taken together, and a repeated derivation costs one test of a bit.
//! The rule may have filters, as long as they do not mention `?b`.

use super::execute::{Input, Instantiation};
use super::plan::{Expression, Pattern, Slot, SlotUse, THIS, TemplateTerm};
use super::planner::PlannedConstruct;
use super::triggers::Cause;
use crate::base::error::Result;
use crate::base::limits::with_growing_stack;
use crate::rdf::{Conclusions, Node, Triple};
use bitvec::vec::BitVec;
use rustc_hash::FxHashSet;

/// A query of this kind.
#[derive(Debug)]
pub(super) struct Composition {
    /// The patterns `?a p ?b` and `?b q ?c`.
    first: [Slot; 3],
    second: [Slot; 3],
    /// The filters around the two patterns, if there are any, on a pattern that matches anything.
    filters: Option<Pattern>,
    /// The texts of p, q and r.
    predicates: [String; 3],
}

impl Composition {
    /// Recognizes the query, if it is of this kind.
    pub fn of(query: &PlannedConstruct) -> Option<Composition> {
        use TemplateTerm::Slot as Of;
        let mut conditions = Vec::new();
        let mut pattern = &query.pattern;
        while let Pattern::Filter(inner, condition) = pattern {
            conditions.push(condition);
            pattern = inner;
        }
        let (Pattern::Join(members), &[[Of(start), Of(r), Of(end)]], None) =
            (pattern, &query.template[..], &query.solution_key)
        else {
            return None;
        };
        let &[Pattern::Triple(one), Pattern::Triple(other)] = &members[..] else {
            return None;
        };
        let (first, second) = if one[0] == start {
            (one, other)
        } else {
            (other, one)
        };
        let [a, p, b] = first;
        let q = second[1];
        let constant = |slot: Slot| match &query.slots[slot] {
            SlotUse::Constant(text) => Some(text.clone()),
            SlotUse::Variable(_) => None,
        };
        let is_chain = a == start && second == [b, q, end];
        let has_three_variables =
            a != b && b != end && a != end && [a, b, end].iter().all(|&it| constant(it).is_none());
        let predicates = [constant(p)?, constant(q)?, constant(r)?];
        let has_other_focus = query.names_pre_bound && ![a, b, end].contains(&THIS);
        let tests_middle = conditions.iter().any(|condition| may_mention(condition, b));
        if !is_chain || !has_three_variables || has_other_focus || tests_middle {
            return None;
        }
        let filtered = |inner: Option<Pattern>, condition: &Expression| {
            let inner = inner.unwrap_or(Pattern::Join(Vec::new()));
            Some(Pattern::Filter(Box::new(inner), condition.clone()))
        };
        let filters = conditions.into_iter().rev().fold(None, filtered);
        Some(Composition {
            first,
            second,
            filters,
            predicates,
        })
    }

    /// Whether the seeds for a cause match the first pattern or the second. It is `None` if they
    /// match one in a filter.
    pub fn is_first(&self, cause: &Cause) -> Option<bool> {
        match *cause {
            Cause::Triple(slots) if slots == self.first => Some(true),
            Cause::Triple(slots) if slots == self.second => Some(false),
            _ => None,
        }
    }

    /// Concludes all that follows from some new triples at the first pattern or at the second. It
    /// is quick if those that share their outer end come together.
    pub fn run(
        &self,
        input: Input<'_>,
        instantiation: &Instantiation<'_>,
        is_first: bool,
        seeds: &[Triple],
        focus_nodes: Option<&FxHashSet<Node>>,
        out: &mut Conclusions<'_>,
    ) -> Result<()> {
        let store = &*input.data.0;
        let [Some(p), Some(q)] = [0, 1].map(|place| store.terms.find(&self.predicates[place]))
        else {
            return Ok(());
        };
        let r = out.term(&self.predicates[2]);
        let fits = |slot: Slot, node: Node| {
            slot != THIS || focus_nodes.is_none_or(|all| all.contains(&node))
        };
        let [start, _, middle] = self.first;
        let [_, _, end] = self.second;

        // The places in a seed of its outer end, and of the node that joins the two patterns.
        let (outer, inner) = if is_first { (0, 2) } else { (2, 0) };
        let beyond = |node: Node| {
            if is_first {
                store.edges.objects(node, q)
            } else {
                store.edges.subjects(p, node)
            }
        };
        let mut union = Union::default();
        for group in seeds.chunk_by(|one, other| one[outer] == other[outer]) {
            input.monitor.check()?;
            let near = group[0][outer];
            let middles = group
                .iter()
                .map(|seed| seed[inner])
                .filter(|&node| fits(middle, node));
            for &far in union.of(middles.map(beyond)) {
                let (a, c) = if is_first { (near, far) } else { (far, near) };
                match &self.filters {
                    _ if !fits(start, a) || !fits(end, c) => {}
                    None => out.add([a, r, c])?,
                    Some(filters) => {
                        instantiation.run_with(filters, [(start, a), (end, c)], out)?
                    }
                }
            }
        }
        Ok(())
    }
}

/// Whether an expression may depend on a slot. Only the simplest patterns are looked into.
fn may_mention(expression: &Expression, slot: Slot) -> bool {
    match expression {
        Expression::Term(own) | Expression::Bound(own) => *own == slot,
        Expression::Exists(pattern) => {
            !matches!(**pattern, Pattern::Triple(slots) if !slots.contains(&slot))
        }
        _ => with_growing_stack(|| expression.operands().iter().any(|it| may_mention(it, slot))),
    }
}

/// The memory for taking the union of lists of nodes, again and again.
#[derive(Default)]
struct Union {
    members: Vec<Node>,
    /// A bit for each node, which is clear between two unions.
    is_member: BitVec,
}

impl Union {
    /// Returns each node of some ascending lists once.
    fn of<'a, 'list: 'a>(
        &'a mut self,
        mut lists: impl Iterator<Item = &'list [Node]>,
    ) -> &'a [Node] {
        let first = lists.next().unwrap_or_default();
        let Some(second) = lists.next() else {
            return first;
        };
        self.members.clear();
        for list in [first, second].into_iter().chain(lists) {
            let bound = list.last().map_or(0, |&last| last as usize + 1);
            if bound > self.is_member.len() {
                self.is_member.resize(bound, false);
            }
            for &node in list {
                if !self.is_member[node as usize] {
                    self.is_member.set(node as usize, true);
                    self.members.push(node);
                }
            }
        }
        for &node in &self.members {
            self.is_member.set(node as usize, false);
        }
        &self.members
    }
}
