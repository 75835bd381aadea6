//! Shares the work of following a path with `*` or `+` between rows, and between focus nodes.
//!
//! The question is whether such a path leads from a node to some *goal*: a given end, its own start,
//! or an end at which the rest of a join has a solution. Asked at every node of a chain, walking
//! anew would take quadratic time. But the goal is often the same, and a [`Closure`] then answers
//! for all nodes in one traversal.
//!
//! A closure costs more than one walk, and many goals never come again. So the first walk to a goal
//! is a plain one, and only if that was long is the goal remembered. Both ways give the same answer.

use super::PatternContext;
use super::existence::slots_of;
use super::flow::{Stop, emit_joined, was_cut_short};
use super::graphs::GraphName;
use super::paths::Walker;
use super::rows::{Row, RowTerm};
use crate::base::error::{Error, Result};
use crate::rdf::{Closure, Node, Summary, TABLE_PAGE_NODES, Vertex};
use crate::sparql::run::plan::{Path, Pattern, Repetition, Slot, SlotUse};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The steps that a plain walk must take for its goal to be remembered. The unit tests have tiny
/// graphs, and remember every goal.
const MIN_SHARED_STEPS: u32 = 48;

/// How much is remembered before all is forgotten, in pages of a table: so many in any case, and as
/// many as so many closures over all terms take. A goal counts as one page.
const SPARE_PAGES: usize = 16 << 10;
const WHOLE_CLOSURES: usize = 16;

/// The state of a vertex on the way, and that of the one vertex which stands for all goals.
const WALKING: usize = 0;
const ARRIVED: Vertex = (0, 1);

/// What counts as arriving.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    /// To be at this node.
    Node(Node),
    /// To be back at the start, after at least one step.
    Start,
    /// To be at a node for which, with that node in this slot, the other patterns have a solution.
    Rest(Slot),
}

/// A repeating path, from a node of the active graph to a goal.
#[derive(Clone, Copy)]
pub(super) struct Search<'p> {
    pattern: &'p Pattern,
    step: &'p Path,
    needs_a_step: bool,
    is_backwards: bool,
    start: Node,
    goal: Goal,
}

/// All that the answers of a search depend on, beside the node that it starts from.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    graph: GraphName,
    is_backwards: bool,
    goal: Goal,
    /// The addresses of the path's pattern and of the others. A plan never changes or moves.
    patterns: SmallVec<[usize; 4]>,
    /// For each slot of the other patterns, its value and whether it is fixed.
    values: SmallVec<[(Option<RowTerm>, bool); 6]>,
}

/// The goals that are remembered.
#[derive(Default)]
pub(super) struct Searches {
    closures: FxHashMap<Key, Box<Closure<bool>>>,
    pages: usize,
}

impl PatternContext<'_> {
    /// Returns the search that decides whether `pattern` has a solution together with the `others`,
    /// if it is a repeating path from a node that the row gives.
    pub(super) fn search_for<'p>(
        &self,
        pattern: &'p Pattern,
        others: &[&Pattern],
        row: &Row,
    ) -> Option<Search<'p>> {
        let Pattern::Path {
            subject,
            path:
                Path::Repeated(step, repetition @ (Repetition::ZeroOrMore | Repetition::OneOrMore)),
            object,
        } = pattern
        else {
            return None;
        };
        let needs_a_step = *repetition == Repetition::OneOrMore;
        let is_constant = |slot: Slot| matches!(self.execution.slots[slot], SlotUse::Constant(_));
        let (is_backwards, start, goal) = match self.nodes([*subject, *object], row) {
            [None, None] => return None,
            [Some(start), None] => (false, start, Goal::Rest(*object)),
            [None, Some(start)] => (true, start, Goal::Rest(*subject)),
            // The path binds nothing, so it can be decided apart from the others.
            [Some(_), Some(_)] if !others.is_empty() => return None,
            [Some(start), Some(end)] if start == end && needs_a_step => (false, start, Goal::Start),
            // A constant is the same for every row, so it makes the better goal.
            [Some(end), Some(start)] if is_constant(*subject) => (true, start, Goal::Node(end)),
            [Some(start), Some(end)] => (false, start, Goal::Node(end)),
        };
        // SPARQL has special rules for a walk from a term that the graph lacks.
        self.graph.has_node(start).then_some(Search {
            pattern,
            step,
            needs_a_step,
            is_backwards,
            start,
            goal,
        })
    }

    /// Whether a search arrives.
    pub(super) fn reaches(
        &self,
        search: Search<'_>,
        others: &mut [&Pattern],
        row: &mut Row,
    ) -> Result<bool> {
        let searches = &self.execution.searches;
        let has_any = !searches.borrow().closures.is_empty();
        // The closure is taken out for the while, because the other patterns may search too.
        let known = has_any.then(|| {
            let key = self.key(search, others, row);
            searches.borrow_mut().closures.remove_entry(&key)
        });
        let Some((key, mut closure)) = known.flatten() else {
            let steps_before = self.execution.steps.get();
            let arrives = self.reaches_by_walking(search, others, row)?;
            let steps = self.execution.steps.get().wrapping_sub(steps_before);
            if cfg!(test) || steps >= MIN_SHARED_STEPS {
                self.remember(self.key(search, others, row), Box::default(), 1);
            }
            return Ok(arrives);
        };
        let pages_before = closure.page_count();
        let mut traversal = Traversal {
            context: self,
            search,
            others,
            row,
            failure: None,
        };
        let arrives = traversal.arrives(&mut closure)?;
        let new_pages = closure.page_count() - pages_before;
        self.remember(key, closure, new_pages);
        Ok(arrives)
    }

    /// Decides a search as if there were no closures.
    fn reaches_by_walking(
        &self,
        search: Search<'_>,
        others: &mut [&Pattern],
        row: &mut Row,
    ) -> Result<bool> {
        match (search.goal, search.pattern) {
            (
                Goal::Node(_) | Goal::Start,
                Pattern::Path {
                    subject,
                    path,
                    object,
                },
            ) => {
                let flow = self.path(*subject, path, *object, row, &mut |_| Err(Stop::Enough));
                was_cut_short(flow)
            }
            _ => self.extends_to_solution(search.pattern, others, row),
        }
    }

    fn key(&self, search: Search<'_>, others: &[&Pattern], row: &Row) -> Key {
        let mut others: SmallVec<[&Pattern; 4]> = others.into();
        let address = |pattern: &Pattern| std::ptr::from_ref(pattern).addr();
        others.sort_unstable_by_key(|pattern| address(pattern));
        let slots = others
            .iter()
            .filter_map(|pattern| slots_of(pattern))
            .flatten();
        let patterns = [search.pattern].into_iter().chain(others.iter().copied());
        Key {
            graph: self.graph.name,
            is_backwards: search.is_backwards,
            goal: search.goal,
            patterns: patterns.map(address).collect(),
            values: slots
                .map(|slot| (row[slot].clone(), self.fixed[slot]))
                .collect(),
        }
    }

    /// Keeps a closure that has grown by so many pages, and forgets the others if they are too many.
    fn remember(&self, key: Key, closure: Box<Closure<bool>>, new_pages: usize) {
        let mut searches = self.execution.searches.borrow_mut();
        let whole_pages = self.graph.store.terms.len() / TABLE_PAGE_NODES;
        searches.pages += new_pages;
        if searches.pages > SPARE_PAGES + WHOLE_CLOSURES * whole_pages {
            searches.closures.clear();
            searches.pages = closure.page_count();
        }
        searches.closures.insert(key, closure);
    }
}

/// The graph of a search's steps, in which each goal has an edge to [`ARRIVED`].
struct Traversal<'a, 'p> {
    context: &'a PatternContext<'a>,
    search: Search<'a>,
    others: &'a mut [&'p Pattern],
    row: &'a mut Row,
    /// The first error, after which no vertex has successors.
    failure: Option<Error>,
}

impl Traversal<'_, '_> {
    /// Whether the search arrives. After an error the closure is of no more use.
    fn arrives(&mut self, closure: &mut Closure<bool>) -> Result<bool> {
        let start = self.search.start;
        let mut outsets = vec![start];
        if self.search.goal == Goal::Start {
            // A component of one vertex is a cycle only if a step leads straight back.
            if self.steps_from(start)?.contains(&start) {
                return Ok(true);
            }
        } else if self.search.needs_a_step {
            outsets = self.steps_from(start)?;
        }
        let arrives = outsets
            .into_iter()
            .any(|node| closure.answer((node, WALKING), self));
        self.failure.take().map_or(Ok(arrives), Err)
    }

    fn steps_from(&self, node: Node) -> Result<Vec<Node>> {
        let walker = Walker::new(self.context, self.row, self.search.is_backwards);
        let mut ends = Vec::new();
        walker.walk(self.search.step, node, &mut ends)?;
        Ok(ends)
    }

    fn is_goal(&mut self, node: Node) -> Result<bool> {
        let slot = match self.search.goal {
            Goal::Node(end) => return Ok(node == end),
            Goal::Start => return Ok(false),
            Goal::Rest(slot) => slot,
        };
        let binding = [(slot, Some(self.context.term(node)))];
        was_cut_short(emit_joined(self.row, binding, &mut |row| {
            if self.context.join_has_solution(self.others, row)? {
                return Err(Stop::Enough);
            }
            Ok(())
        }))
    }

    fn try_push_successors(&mut self, node: Node, out: &mut Vec<Vertex>) -> Result<()> {
        if self.is_goal(node)? {
            out.push(ARRIVED);
        } else {
            out.extend(self.steps_from(node)?.into_iter().map(|end| (end, WALKING)));
        }
        Ok(())
    }
}

impl Summary for Traversal<'_, '_> {
    type Answer = bool;

    fn push_successors(&mut self, (node, state): Vertex, out: &mut Vec<Vertex>) {
        if state == WALKING && self.failure.is_none() {
            self.failure = self.try_push_successors(node, out).err();
        }
    }

    fn combine(&mut self, members: &[(Node, u32)], reached: &[bool]) -> bool {
        let (_, state) = members[0];
        match self.search.goal {
            Goal::Start => members.len() > 1,
            Goal::Node(_) | Goal::Rest(_) => state as usize != WALKING || reached.contains(&true),
        }
    }
}
