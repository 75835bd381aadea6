//! Works out where in a pattern a new triple can matter, for the semi-naive evaluation of rules.
//!
//! When triples are only added, a solution that a pattern did not have before must owe that to a
//! new triple at one of its triple patterns or paths, its *leaves*. Each leaf that can have this
//! effect gets a [`Trigger`]. To run a trigger is to match the leaf with the new triples alone, to
//! put the values that this gives into the row as *seeds*, and to solve the pattern on that row.
//!
//! Seeds never add a wrong solution, since a pattern gives exactly its solutions that agree with
//! the row. What needs care is to lose none:
//!
//! - A *direct* leaf is one that the solution itself matches, so all its variables are seeded.
//! - A leaf under EXISTS, or on the right of OPTIONAL or MINUS, is seeded only with the variables
//!   that the solution is sure to share with it. In a subquery or a group that leaves `$this`.
//! - A leaf under an odd number of negations can only take solutions away, and has no trigger.

use super::plan::{Aggregate, Expression, Path, Pattern, Repetition, Slot, SlotUse};
use crate::base::limits::with_growing_stack;
use std::collections::{BTreeSet, VecDeque};

/// The slot of `$this`, in a query that has it pre-bound.
pub(super) const THIS: Slot = 0;

type SlotSet = BTreeSet<Slot>;

/// One way in which new triples can give a pattern new solutions.
#[derive(Debug)]
pub(super) struct Trigger {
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
pub(super) enum Cause {
    /// A triple that matches this triple pattern.
    Triple([Slot; 3]),
    /// A walk along this path from the subject.
    Walk { subject: Slot, path: Path },
    /// A node of the graph, at which a walk of no steps from this subject now begins.
    Node(Slot),
}

/// How more solutions of a part can change the solutions of the whole.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    Adds,
    Removes,
    Either,
}

/// Where in the whole pattern a part stands.
#[derive(Clone)]
struct Position<'a> {
    effect: Effect,
    /// The branch that is taken in each union above, as far as the solution itself passes there.
    branches: Vec<&'a Pattern>,
    /// The variables that a solution shares with the part through joins. It is `None` for a direct
    /// part, which shares them all.
    joined: Option<SlotSet>,
    /// The variables whose values are put into the part, by pre-binding or by EXISTS.
    fixed: SlotSet,
}

impl<'a> Position<'a> {
    /// Returns the position of the right side of an operator whose left side is `operand`.
    fn beside(&self, operand: &Pattern, effect: Effect) -> Position<'a> {
        let mut joined = certain(operand);
        if let Some(outer) = &self.joined {
            joined.retain(|slot| outer.contains(slot));
        }
        Position {
            joined: Some(joined),
            ..self.with_effect(effect)
        }
    }

    /// Like [`Position::beside`], for an operator that puts the operand's values into its right
    /// side.
    fn substituted(&self, operand: &Pattern, effect: Effect) -> Position<'a> {
        let mut position = self.beside(operand, effect);
        position.fixed.extend(position.joined.iter().flatten());
        position
    }

    /// Returns the position of something whose effect on this part is `effect`.
    fn with_effect(&self, effect: Effect) -> Position<'a> {
        let effect = match (self.effect, effect) {
            (Effect::Either, _) | (_, Effect::Either) => Effect::Either,
            (outer, inner) if outer == inner => Effect::Adds,
            _ => Effect::Removes,
        };
        Position {
            effect,
            ..self.clone()
        }
    }

    fn shares(&self, slot: Slot) -> bool {
        self.fixed.contains(&slot)
            || self
                .joined
                .as_ref()
                .is_none_or(|joined| joined.contains(&slot))
    }
}

/// Returns the triggers of a pattern. `has_focus` says whether `$this` is pre-bound.
pub(super) fn triggers(pattern: &Pattern, slots: &[SlotUse], has_focus: bool) -> Vec<Trigger> {
    let mut finder = Finder {
        whole: pattern,
        slots,
        has_focus,
        triggers: Vec::new(),
    };
    let top = Position {
        effect: Effect::Adds,
        branches: Vec::new(),
        joined: None,
        fixed: finder.pre_bound(),
    };
    finder.pattern(pattern, &top);
    finder.triggers
}

/// The state of the pass over one pattern.
struct Finder<'a> {
    whole: &'a Pattern,
    slots: &'a [SlotUse],
    has_focus: bool,
    triggers: Vec<Trigger>,
}

impl<'a> Finder<'a> {
    fn pre_bound(&self) -> SlotSet {
        self.has_focus.then_some(THIS).into_iter().collect()
    }

    fn is_variable(&self, slot: Slot) -> bool {
        matches!(self.slots[slot], SlotUse::Variable(_))
    }

    /// Adds the triggers of all leaves in a part.
    fn pattern(&mut self, pattern: &'a Pattern, at: &Position<'a>) {
        if let Some(operand) = pattern.first_operand() {
            with_growing_stack(|| self.pattern(operand, at));
        }
        match pattern {
            Pattern::Triple(slots) => self.add(Cause::Triple(*slots), Some(pattern), at),
            Pattern::Path {
                subject,
                path,
                object,
            } => self.path(pattern, (*subject, path, *object), at),
            Pattern::Join(members) => members.iter().for_each(|member| self.pattern(member, at)),
            Pattern::Union(branches) => {
                for branch in branches {
                    let mut in_branch = at.clone();
                    if at.joined.is_none() {
                        in_branch.branches.push(branch);
                    }
                    self.pattern(branch, &in_branch);
                }
            }
            Pattern::Optional {
                left,
                right,
                condition,
            } => {
                self.pattern(right, &at.beside(left, Effect::Either));
                if let Some(condition) = condition {
                    self.expression(condition, &at.substituted(left, Effect::Either));
                }
            }
            Pattern::Lateral(left, right) => {
                self.pattern(right, &at.substituted(left, Effect::Adds))
            }
            Pattern::Minus(left, right) => {
                self.pattern(&right.pattern, &at.beside(left, Effect::Removes))
            }
            Pattern::Filter(inner, condition) => {
                self.expression(condition, &at.substituted(inner, Effect::Adds))
            }
            Pattern::Extend { inner, value, .. } => {
                self.expression(value, &at.substituted(inner, Effect::Either))
            }
            Pattern::Group(group) => {
                let inside = self.apart(at);
                self.pattern(&group.pattern, &inside);
                for (_, aggregate) in &group.aggregates {
                    if let Aggregate::Of { argument, .. } = aggregate {
                        self.expression(argument, &inside);
                    }
                }
            }
            Pattern::Select(select) => {
                let inside = self.apart(at);
                self.pattern(&select.pattern, &inside);
                for key in &select.order {
                    self.expression(&key.expression, &inside);
                }
            }
            // New triples go into the default graph, and GRAPH reads any other.
            Pattern::Graph(..) => {}
            Pattern::TripleTerm { .. } | Pattern::Values { .. } | Pattern::Hiding(..) => {}
        }
    }

    /// Returns the position within a group or a subquery, where one solution can change any other.
    fn apart(&self, at: &Position<'a>) -> Position<'a> {
        Position {
            joined: Some(SlotSet::new()),
            fixed: self.pre_bound(),
            ..at.with_effect(Effect::Either)
        }
    }

    /// Adds the triggers of each EXISTS in an expression. `at` has the effect of its turning true.
    fn expression(&mut self, expression: &'a Expression, at: &Position<'a>) {
        let effect = match expression {
            Expression::Exists(pattern) => return self.pattern(pattern, at),
            Expression::And(_) | Expression::Or(_) => Effect::Adds,
            Expression::Not(_) => Effect::Removes,
            _ => Effect::Either,
        };
        let inside = at.with_effect(effect);
        for operand in expression.operands() {
            with_growing_stack(|| self.expression(operand, &inside));
        }
    }

    /// Adds the triggers of a path. One that takes at most one step is as good as triple patterns.
    fn path(
        &mut self,
        leaf: &'a Pattern,
        (subject, path, object): (Slot, &Path, Slot),
        at: &Position<'a>,
    ) {
        match single_steps(path, subject, object) {
            Some(triples) => triples
                .into_iter()
                .for_each(|triple| self.add(Cause::Triple(triple), Some(leaf), at)),
            None => self.add(
                Cause::Walk {
                    subject,
                    path: path.clone(),
                },
                None,
                at,
            ),
        }
        let is_free = |slot: Slot| self.is_variable(slot) && !self.pre_bound().contains(&slot);
        if is_free(subject) && is_free(object) && may_stay(path) {
            self.add(Cause::Node(subject), None, at);
        }
    }

    /// Adds a trigger. `matched` is the leaf, if the cause alone shows that it matches.
    fn add(&mut self, cause: Cause, matched: Option<&'a Pattern>, at: &Position<'a>) {
        if at.effect == Effect::Removes {
            return;
        }
        let places = match cause {
            Cause::Triple(slots) => slots.map(Some),
            Cause::Walk { subject, .. } | Cause::Node(subject) => [Some(subject), None, None],
        };
        let seeds =
            places.map(|place| place.filter(|&slot| self.is_variable(slot) && at.shares(slot)));

        let mut rest = self.whole.clone();
        let mut required = Vec::new();
        prune(
            self.whole,
            &mut rest,
            &at.branches,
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
        self.triggers.push(Trigger {
            cause,
            seeds,
            to_focus,
            leads_to_focus,
            needs,
            rest,
        });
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
fn certain(pattern: &Pattern) -> SlotSet {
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

/// Returns the triple patterns of which a walk along the path matches one, unless it takes no step.
/// It is `None` if a walk can take several steps.
fn single_steps(path: &Path, from: Slot, to: Slot) -> Option<Vec<[Slot; 3]>> {
    with_growing_stack(|| match path {
        Path::Predicate(predicate) => Some(vec![[from, *predicate, to]]),
        Path::Inverse(inner) => single_steps(inner, to, from),
        Path::Repeated(inner, Repetition::ZeroOrOne) => single_steps(inner, from, to),
        Path::Alternative(first, second) => Some(
            [
                single_steps(first, from, to)?,
                single_steps(second, from, to)?,
            ]
            .concat(),
        ),
        _ => None,
    })
}

/// Whether a walk of no steps matches the path.
fn may_stay(path: &Path) -> bool {
    with_growing_stack(|| match path {
        Path::Predicate(_) | Path::AnyExcept(_) => false,
        Path::Inverse(inner) | Path::Repeated(inner, Repetition::OneOrMore) => may_stay(inner),
        Path::Sequence(first, second) => may_stay(first) && may_stay(second),
        Path::Alternative(first, second) => may_stay(first) || may_stay(second),
        Path::Repeated(..) => true,
    })
}
