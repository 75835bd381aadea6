//! Finds the leaves of a pattern at which a new triple can add a solution, and their seeds.

use super::trigger::{Cause, Query, Trigger, certain};
use crate::base::limits::with_growing_stack;
use crate::sparql::run::plan::{
    Aggregate, Expression, Path, Pattern, Repetition, Slot, SlotSet, SlotUse, THIS,
};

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
pub(in crate::sparql::run) fn triggers(
    pattern: &Pattern,
    slots: &[SlotUse],
    has_focus: bool,
) -> Vec<Trigger> {
    let mut finder = Finder {
        query: Query {
            pattern,
            slots,
            has_focus,
        },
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
    query: Query<'a>,
    triggers: Vec<Trigger>,
}

impl<'a> Finder<'a> {
    fn pre_bound(&self) -> SlotSet {
        self.query.has_focus.then_some(THIS).into_iter().collect()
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
        let is_free =
            |slot: Slot| self.query.is_variable(slot) && !self.pre_bound().contains(&slot);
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
        let seeds = places
            .map(|place| place.filter(|&slot| self.query.is_variable(slot) && at.shares(slot)));
        let trigger = self.query.trigger(cause, seeds, matched, &at.branches);
        self.triggers.push(trigger);
    }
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
pub(in crate::sparql::run) fn may_stay(path: &Path) -> bool {
    with_growing_stack(|| match path {
        Path::Predicate(_) | Path::AnyExcept(_) => false,
        Path::Inverse(inner) | Path::Repeated(inner, Repetition::OneOrMore) => may_stay(inner),
        Path::Sequence(first, second) => may_stay(first) && may_stay(second),
        Path::Alternative(first, second) => may_stay(first) || may_stay(second),
        Path::Repeated(..) => true,
    })
}
