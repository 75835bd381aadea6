//! The part of an explanation that a person can read: long routes shortened in the middle, shared parts once.

use super::steps::Steps;
use rustc_hash::FxHashSet;

/// The steps that are kept at the start of a long route, and at its end.
const HEAD: usize = 8;
const TAIL: u32 = 6;
const REASONS_SHOWN: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineContent {
    Step(usize),
    /// A step whose reasons are shown elsewhere.
    Again(usize),
    /// A step that closes a cycle.
    Back(usize),
    /// A step whose reasons are left out.
    Cut(usize),
    /// This many steps of a route are left out.
    Gap(usize),
    /// This many more reasons are left out.
    More(usize),
}

impl LineContent {
    pub fn step_mut(&mut self) -> Option<&mut usize> {
        match self {
            LineContent::Step(step)
            | LineContent::Again(step)
            | LineContent::Back(step)
            | LineContent::Cut(step) => Some(step),
            LineContent::Gap(_) | LineContent::More(_) => None,
        }
    }

    pub fn step(mut self) -> Option<usize> {
        self.step_mut().copied()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub kind: LineContent,
    /// The line that this one is a reason for.
    pub parent: Option<usize>,
    /// Its place among its parent's lines, and their number.
    pub place: (usize, usize),
}

/// For each step, its longest route that closes no cycle.
pub(crate) struct Outliner<'a> {
    steps: &'a Steps,
    heights: Vec<u32>,
    /// The step on that route from which the rest is short enough to show.
    landings: Vec<u32>,
}

struct Draft {
    lines: Vec<Line>,
    shown: FxHashSet<usize>,
    /// The steps above the current one.
    open: FxHashSet<usize>,
    budget: usize,
}

impl<'a> Outliner<'a> {
    pub fn new(steps: &'a Steps) -> Outliner<'a> {
        let count = steps.0.len();
        let (mut heights, mut landings) = (vec![0u32; count], Vec::from_iter(0..count as u32));
        let (mut is_seen, mut stack) = (vec![false; count], Vec::new());
        for root in 0..count {
            stack.extend((!std::mem::replace(&mut is_seen[root], true)).then_some((root, 0)));
            while let Some((step, next)) = stack.pop() {
                let because = &steps.0[step].because;
                if let Some(&reason) = because.get(next) {
                    stack.push((step, next + 1));
                    let is_new = !std::mem::replace(&mut is_seen[reason as usize], true);
                    stack.extend(is_new.then_some((reason as usize, 0)));
                    continue;
                }
                // A step that is still open has the height 0, so cycles do not count.
                let deepest = because
                    .iter()
                    .map(|&r| r as usize)
                    .rev()
                    .max_by_key(|&reason| heights[reason]);
                heights[step] = 1 + deepest.map_or(0, |reason| heights[reason]);
                if let Some(reason) = deepest.filter(|_| heights[step] > TAIL) {
                    landings[step] = landings[reason];
                }
            }
        }
        Outliner {
            steps,
            heights,
            landings,
        }
    }

    /// About `budget` lines at most.
    pub fn outline(&self, root: usize, budget: usize) -> Vec<Line> {
        let mut draft = Draft {
            lines: Vec::new(),
            shown: FxHashSet::default(),
            open: FxHashSet::default(),
            budget,
        };
        self.visit(&mut draft, root, None, (0, 1), 0);
        draft.lines
    }

    /// Recurses no deeper than the head and the tail of a route.
    fn visit(
        &self,
        draft: &mut Draft,
        step: usize,
        parent: Option<usize>,
        place: (usize, usize),
        depth: usize,
    ) {
        let (because, here) = (&self.steps.0[step].because, draft.lines.len());
        let landing = self.landings[step] as usize;
        let skipped = (self.heights[step] - self.heights[landing]) as usize;
        let kind = match () {
            _ if because.is_empty() => LineContent::Step(step),
            _ if draft.open.contains(&step) => LineContent::Back(step),
            _ if draft.shown.contains(&step) => LineContent::Again(step),
            _ if here >= draft.budget || depth > HEAD + 3 + TAIL as usize => LineContent::Cut(step),
            _ if depth == HEAD && skipped > 3 => LineContent::Gap(skipped),
            _ if depth > HEAD && skipped > 3 => LineContent::Cut(step),
            _ => LineContent::Step(step),
        };
        draft.lines.push(Line {
            kind,
            parent,
            place,
        });
        if let LineContent::Gap(_) = kind {
            return self.visit(draft, landing, Some(here), (0, 1), depth + 1);
        } else if kind != LineContent::Step(step) {
            return;
        }
        draft.shown.insert(step);
        draft.open.insert(step);
        let shown = if because.len() > REASONS_SHOWN + 1 {
            REASONS_SHOWN
        } else {
            because.len()
        };
        let count = shown + usize::from(shown < because.len());
        for (index, &reason) in because[..shown].iter().enumerate() {
            self.visit(
                draft,
                reason as usize,
                Some(here),
                (index, count),
                depth + 1,
            );
        }
        if shown < because.len() {
            draft.lines.push(Line {
                kind: LineContent::More(because.len() - shown),
                parent: Some(here),
                place: (shown, count),
            });
        }
        draft.open.remove(&step);
    }
}
