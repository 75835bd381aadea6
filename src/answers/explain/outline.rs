//! Cutting a graph of steps down to a tree that fits a page.
//!
//! An argument may have millions of steps, share parts, and have cycles. Its outline is a
//! depth-first listing in which a shared part is shown once, a step has only its first few reasons,
//! and a long route keeps its start and its end with a gap between them. The end is kept because
//! the concrete fault is there. The renderers put the lines into words.

use super::steps::Steps;
use rustc_hash::FxHashSet;

/// How many steps are kept at the start of a long route.
const HEAD: usize = 8;
/// How many steps are kept at the end of a long route.
const TAIL: usize = 6;
/// Up to this many steps between head and tail are shown, since a gap would hardly be shorter.
const MAX_UNSKIPPED: usize = 3;
/// The depth beyond which no reasons are shown. It also bounds the recursion of
/// [`Outliner::visit`].
const MAX_DEPTH: usize = HEAD + MAX_UNSKIPPED + TAIL;
/// How many reasons of a step are shown, if it has many.
const REASONS_SHOWN: usize = 8;

/// What a line of an outline shows. A step is given by its index in [`Steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineContent {
    /// A step whose reasons, if it has any, follow.
    Step(usize),
    /// A step whose reasons are shown on earlier lines.
    Again(usize),
    /// A step that is also above this line, and so closes a cycle.
    Back(usize),
    /// A step whose reasons are left out.
    Cut(usize),
    /// This many steps of a route are left out.
    Gap(usize),
    /// This many more reasons are left out.
    More(usize),
}

impl LineContent {
    /// The index of the line's step, for renumbering it.
    pub fn step_mut(&mut self) -> Option<&mut usize> {
        match self {
            LineContent::Step(step)
            | LineContent::Again(step)
            | LineContent::Back(step)
            | LineContent::Cut(step) => Some(step),
            LineContent::Gap(_) | LineContent::More(_) => None,
        }
    }

    /// The index of the line's step, unless the line stands for something that is left out.
    pub fn step(mut self) -> Option<usize> {
        self.step_mut().copied()
    }
}

/// A line of an outline, which is a vertex of its tree. A parent comes before its children.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub kind: LineContent,
    /// The index of the line that this one is a reason for.
    pub parent: Option<usize>,
    /// Its position among its parent's children, from 0, and the number of those children.
    pub place: (usize, usize),
}

/// The `place` of a line that has no siblings.
const ONLY_CHILD: (usize, usize) = (0, 1);

/// Makes outlines of the arguments in one graph of steps. The routes are measured once, for all.
pub(crate) struct Outliner<'a> {
    steps: &'a Steps,
    /// For each step, the number of steps on the longest route down from it, itself included. The
    /// edges that close a cycle in a depth-first search do not count.
    heights: Vec<u32>,
    /// For each step, where the last [`TAIL`] steps of that route begin. If the route is no longer
    /// than that, this is the step itself.
    tail_starts: Vec<u32>,
}

/// An outline that is being written.
struct Draft {
    lines: Vec<Line>,
    /// The steps whose reasons have been listed.
    shown: FxHashSet<usize>,
    /// The steps above the current line.
    ancestors: FxHashSet<usize>,
    /// The number of lines after which no further step gets its reasons listed.
    budget: usize,
}

impl<'a> Outliner<'a> {
    /// Measures the routes, by a depth-first search. That has a stack of its own, as a route may be
    /// as long as the data is deep.
    pub fn new(steps: &'a Steps) -> Outliner<'a> {
        let count = steps.0.len();
        let mut outliner = Outliner {
            steps,
            heights: vec![0; count],
            tail_starts: (0..count as u32).collect(),
        };
        let mut is_seen = vec![false; count];
        // Each open step, with the position of the next reason to look at.
        let mut stack: Vec<(usize, usize)> = Vec::new();
        for root in 0..count {
            if is_seen[root] {
                continue;
            }
            is_seen[root] = true;
            stack.push((root, 0));
            while let Some((step, position)) = stack.pop() {
                let Some(&reason) = steps.0[step].because.get(position) else {
                    outliner.measure(step);
                    continue;
                };
                stack.push((step, position + 1));
                let reason = reason as usize;
                if !is_seen[reason] {
                    is_seen[reason] = true;
                    stack.push((reason, 0));
                }
            }
        }
        outliner
    }

    /// Sets the height and the tail of a step when the search leaves it. A reason that closes a
    /// cycle is still open then, and has the height 0, so cycles add nothing.
    fn measure(&mut self, step: usize) {
        // `max_by_key` takes the last of equals, so reversing makes the first reason win a tie.
        let reasons = self.steps.0[step].because.iter().rev();
        let deepest = reasons
            .map(|&reason| reason as usize)
            .max_by_key(|&reason| self.heights[reason]);
        let Some(deepest) = deepest else {
            self.heights[step] = 1;
            return;
        };
        self.heights[step] = 1 + self.heights[deepest];
        if self.heights[step] as usize > TAIL {
            self.tail_starts[step] = self.tail_starts[deepest];
        }
    }

    /// Returns the outline of the argument that begins at `root`. It may run somewhat over `budget`
    /// lines, as the steps that are open by then still list their remaining reasons.
    pub fn outline(&self, root: usize, budget: usize) -> Vec<Line> {
        let mut draft = Draft {
            lines: Vec::new(),
            shown: FxHashSet::default(),
            ancestors: FxHashSet::default(),
            budget,
        };
        self.visit(&mut draft, root, None, ONLY_CHILD, 0);
        draft.lines
    }

    /// Writes the line for a step, and all the lines below it.
    fn visit(
        &self,
        draft: &mut Draft,
        step: usize,
        parent: Option<usize>,
        place: (usize, usize),
        depth: usize,
    ) {
        let line = draft.lines.len();
        let kind = self.content(draft, step, depth);
        draft.lines.push(Line {
            kind,
            parent,
            place,
        });
        match kind {
            LineContent::Step(_) => self.visit_reasons(draft, step, line, depth),
            LineContent::Gap(_) => {
                let tail_start = self.tail_starts[step] as usize;
                self.visit(draft, tail_start, Some(line), ONLY_CHILD, depth + 1);
            }
            _ => {}
        }
    }

    /// Decides how a step appears on the draft's next line.
    fn content(&self, draft: &Draft, step: usize, depth: usize) -> LineContent {
        if self.steps.0[step].because.is_empty() {
            return LineContent::Step(step);
        }
        if draft.ancestors.contains(&step) {
            return LineContent::Back(step);
        }
        if draft.shown.contains(&step) {
            return LineContent::Again(step);
        }
        if draft.lines.len() >= draft.budget || depth > MAX_DEPTH {
            return LineContent::Cut(step);
        }
        let tail_start = self.tail_starts[step] as usize;
        let before_tail = (self.heights[step] - self.heights[tail_start]) as usize;
        if depth < HEAD || before_tail <= MAX_UNSKIPPED {
            LineContent::Step(step)
        } else if depth == HEAD {
            LineContent::Gap(before_tail)
        } else {
            // A route has one gap at most, so a long one that begins below the head is cut off.
            LineContent::Cut(step)
        }
    }

    /// Writes the reasons of the step that is on `line`.
    fn visit_reasons(&self, draft: &mut Draft, step: usize, line: usize, depth: usize) {
        draft.shown.insert(step);
        draft.ancestors.insert(step);
        let because = &self.steps.0[step].because;
        // A single reason too many takes no more room than the line that would say so.
        let shown = if because.len() > REASONS_SHOWN + 1 {
            REASONS_SHOWN
        } else {
            because.len()
        };
        let left_out = because.len() - shown;
        let children = shown + usize::from(left_out > 0);
        for (position, &reason) in because[..shown].iter().enumerate() {
            let place = (position, children);
            self.visit(draft, reason as usize, Some(line), place, depth + 1);
        }
        if left_out > 0 {
            draft.lines.push(Line {
                kind: LineContent::More(left_out),
                parent: Some(line),
                place: (shown, children),
            });
        }
        draft.ancestors.remove(&step);
    }
}
