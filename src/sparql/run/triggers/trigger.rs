//! Plans one trigger: the way from its seeds to `$this`, and what is left to solve after that.

use crate::base::limits::with_growing_stack;
use crate::sparql::run::plan::{Path, Pattern, Slot, SlotSet, SlotUse, THIS};
use std::collections::VecDeque;

/// One way in which new triples can give a pattern new solutions.
#[derive(Debug)]
pub(in crate::sparql::run) struct Trigger {
    pub cause: Cause,
    /// The subject, the predicate and the object that `cause` gives values for, where they are
    /// seeded.
    pub seeds: [Option<Slot>; 3],
    /// Patterns that lead from the seeds to `$this`, to be solved in this order before that is
    /// fixed. It is `None` if the query has `$this` pre-bound and nothing leads there.
    pub to_focus: Option<Vec<Pattern>>,
    /// Which of the seeds those patterns mention.
    pub leads_to_focus: [bool; 3],
    /// The predicates of the triple patterns that every such solution matches. If the graph has no
    /// triple with one of them, there is nothing to find.
    pub needs: Vec<Slot>,
    /// What is left of the pattern to solve after that.
    pub rest: Pattern,
}

/// What has to be new for a trigger to run.
#[derive(Clone, Debug)]
pub(in crate::sparql::run) enum Cause {
    /// A triple that matches this triple pattern.
    Triple([Slot; 3]),
    /// A walk along this path from the subject.
    Walk { subject: Slot, path: Path },
    /// A node of the graph, at which a walk of no steps from this subject now begins.
    Node(Slot),
}

/// The whole pattern of a query, with what is known of its slots.
pub(super) struct Query<'a> {
    pub pattern: &'a Pattern,
    pub slots: &'a [SlotUse],
    /// Whether `$this` is pre-bound.
    pub has_focus: bool,
}

impl Query<'_> {
    pub fn is_variable(&self, slot: Slot) -> bool {
        matches!(self.slots[slot], SlotUse::Variable(_))
    }

    /// Plans the trigger for a leaf that lies in these branches of unions. `matched` is the leaf,
    /// if the cause alone shows that it matches.
    pub fn trigger(
        &self,
        cause: Cause,
        seeds: [Option<Slot>; 3],
        matched: Option<&Pattern>,
        branches: &[&Pattern],
    ) -> Trigger {
        let mut rest = self.pattern.clone();
        let mut required = Vec::new();
        prune(
            self.pattern,
            &mut rest,
            branches,
            &SlotSet::new(),
            &mut required,
        );

        let way = if self.has_focus {
            self.way_to_focus(seeds.into_iter().flatten().collect(), &required)
        } else {
            Some(Vec::new())
        };
        let to_focus = way.as_ref().map(|way| {
            way.iter()
                .map(|&index| required[index].original.clone())
                .collect()
        });

        let on_way: SlotSet = way
            .iter()
            .flatten()
            .flat_map(|&index| mentioned(required[index].original))
            .collect();
        let leads_to_focus =
            seeds.map(|seed| seed.is_some_and(|slot| slot == THIS || on_way.contains(&slot)));

        let constant_predicate = |part: &Required<'_, '_>| match *part.original {
            Pattern::Triple([_, predicate, _]) if !self.is_variable(predicate) => Some(predicate),
            _ => None,
        };
        let needs = required.iter().filter_map(constant_predicate).collect();

        // What has been matched by then need not be matched again. A path on the way is, because it
        // was followed from nodes that a walk of no steps may not be allowed to begin at.
        for (index, part) in required.into_iter().enumerate() {
            let is_on_way = way.iter().flatten().any(|&step| step == index);
            let is_matched = matched.is_some_and(|leaf| std::ptr::eq(leaf, part.original))
                || (is_on_way && matches!(part.original, Pattern::Triple(_)));
            if is_matched && !part.is_hidden {
                *part.copy = Pattern::Join(Vec::new());
            }
        }
        drop_empty_members(&mut rest);
        Trigger {
            cause,
            seeds,
            to_focus,
            leads_to_focus,
            needs,
            rest,
        }
    }

    /// Returns the indices of a shortest chain of required parts, each of which shares a variable
    /// with the one before, from the seeds to `$this`.
    fn way_to_focus(&self, seeds: SlotSet, required: &[Required<'_, '_>]) -> Option<Vec<usize>> {
        let variables: Vec<SlotSet> = required.iter().map(|part| certain(part.original)).collect();
        let mut queue: VecDeque<(Slot, Vec<usize>)> =
            seeds.iter().map(|&seed| (seed, Vec::new())).collect();
        let mut seen = seeds;
        while let Some((slot, way)) = queue.pop_front() {
            if slot == THIS {
                return Some(way);
            }
            for (index, shared) in variables
                .iter()
                .enumerate()
                .filter(|(_, it)| it.contains(&slot))
            {
                for &next in shared {
                    if self.is_variable(next) && seen.insert(next) {
                        queue.push_back((next, [&way[..], &[index]].concat()));
                    }
                }
            }
        }
        None
    }
}

/// A part that every solution through some branches matches: a leaf, or a union of triple patterns.
struct Required<'a, 'c> {
    original: &'a Pattern,
    /// The same part in the copy that a trigger solves.
    copy: &'c mut Pattern,
    /// Whether it may not see all that the row binds, and so must bind its variables itself.
    is_hidden: bool,
}

/// Replaces each union in `copy` by its branch among `branches`, if it has one, and lists the
/// required parts. `hidden` has the variables that are hidden from this part.
fn prune<'a, 'c>(
    original: &'a Pattern,
    copy: &'c mut Pattern,
    branches: &[&Pattern],
    hidden: &SlotSet,
    required: &mut Vec<Required<'a, 'c>>,
) {
    let is_taken = |branch: &&Pattern| branches.iter().any(|taken| std::ptr::eq(*taken, *branch));
    if let Pattern::Union(options) = original
        && let Some(taken) = options.iter().find(is_taken)
    {
        *copy = taken.clone();
        return prune(taken, copy, branches, hidden, required);
    }
    let is_required = match original {
        Pattern::Triple(_) | Pattern::Path { .. } => true,
        Pattern::Union(options) => options.iter().all(is_triples_only),
        _ => false,
    };
    if is_required {
        let is_hidden = !certain(original).is_disjoint(hidden);
        return required.push(Required {
            original,
            copy,
            is_hidden,
        });
    }
    match (original, copy) {
        (Pattern::Join(members), Pattern::Join(copies)) => {
            for (member, copy) in members.iter().zip(copies) {
                prune(member, copy, branches, hidden, required);
            }
        }
        (_, copy) => {
            let mut hidden = hidden.clone();
            if let Pattern::Hiding(slots, _) = original {
                hidden.extend(slots);
            }
            if let (Some(inner), Some(copy)) = (original.first_operand(), copy.first_operand_mut())
            {
                with_growing_stack(|| prune(inner, copy, branches, &hidden, required));
            }
        }
    }
}

/// Takes the members that match anything out of a join, which spares the executor choosing them.
fn drop_empty_members(pattern: &mut Pattern) {
    if let Pattern::Join(members) = pattern {
        members.retain(|member| !matches!(member, Pattern::Join(none) if none.is_empty()));
        if members.len() == 1 {
            *pattern = members.remove(0);
        }
    }
}

fn is_triples_only(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Triple(_) => true,
        Pattern::Join(parts) | Pattern::Union(parts) => parts.iter().all(is_triples_only),
        _ => false,
    }
}

/// Returns all slots of a required part.
fn mentioned(part: &Pattern) -> SlotSet {
    match part {
        Pattern::Join(parts) | Pattern::Union(parts) => parts.iter().flat_map(mentioned).collect(),
        leaf => certain(leaf),
    }
}

/// Returns some slots that every solution of a pattern gets from its leaves, constants among them.
pub(in crate::sparql::run) fn certain(pattern: &Pattern) -> SlotSet {
    with_growing_stack(|| match pattern {
        Pattern::Triple(slots) => SlotSet::from(*slots),
        Pattern::Path {
            subject, object, ..
        } => SlotSet::from([*subject, *object]),
        Pattern::Join(members) => members.iter().flat_map(certain).collect(),
        Pattern::Union(branches) => branches
            .iter()
            .map(certain)
            .reduce(|a, b| &a & &b)
            .unwrap_or_default(),
        _ => pattern.first_operand().map(certain).unwrap_or_default(),
    })
}
