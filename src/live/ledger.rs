//! The results of the failing targets, and what a new verdict on some targets changes about them.
//!
//! Several targets may have the same result, through a property shape that they share. It is
//! introduced with the first of them and repaired with the last, so such a result has a count.

use super::{Renumbering, TargetKey};
use crate::answers::validate::{Finding, Identity};
use crate::base::lists::reached;
use crate::schema::{Logic, Reporting, Shape, ShapeId};
use rustc_hash::FxHashMap;

/// How a target fails.
#[derive(Clone)]
pub(super) struct Failing {
    pub findings: Box<[Finding]>,
    pub breaks_conformance: bool,
}

/// Some targets, each with how it fails from now on, or `None` if it does not any more.
pub(super) type Entries = FxHashMap<TargetKey, Option<Failing>>;

/// A result, with the target that has it.
pub(super) type Listed<'a> = (TargetKey, &'a Finding);

pub(super) struct Ledger {
    pub failing: FxHashMap<TargetKey, Failing>,
    /// By shape, whether several targets may have one of its results.
    is_shared: Vec<bool>,
    /// How often the targets have each result of those shapes.
    counts: FxHashMap<Identity, usize>,
    /// How many of the failing targets break conformance.
    breaking: usize,
}

/// What some entries would change.
pub(super) struct Difference<'a> {
    pub introduced: Vec<Listed<'a>>,
    pub repaired: Vec<Listed<'a>>,
    pub conforms: bool,
}

impl Ledger {
    /// No results yet, for the targets of some shapes.
    pub fn new(logic: &Logic, targeted: impl Iterator<Item = ShapeId>) -> Ledger {
        Ledger {
            failing: FxHashMap::default(),
            is_shared: shared_shapes(logic, targeted),
            counts: FxHashMap::default(),
            breaking: 0,
        }
    }

    pub fn conforms(&self) -> bool {
        self.breaking == 0
    }

    /// Returns what would change with some entries.
    pub fn difference<'a>(&'a self, entries: &'a Entries) -> Difference<'a> {
        let earlier = || {
            entries
                .keys()
                .filter_map(|key| self.failing.get_key_value(key))
        };
        let later = || {
            entries
                .iter()
                .filter_map(|(key, it)| Some((key, it.as_ref()?)))
        };
        // For each earlier result, how often the entries' targets had it, and whether it stays.
        let mut had: FxHashMap<Identity, (usize, bool)> = FxHashMap::default();
        had.reserve(listed(earlier()).count());
        for (_, finding) in listed(earlier()) {
            had.entry(Identity::of(finding)).or_default().0 += 1;
        }
        let is_new = |(_, finding): &Listed<'_>| {
            let Some((_, stays)) = had.get_mut(&Identity::of(finding)) else {
                return self.count_of(finding) == 0;
            };
            *stays = true;
            false
        };
        let introduced = listed(later()).filter(is_new).collect();
        let is_gone = |(_, finding): &Listed<'_>| {
            let (times, stays) = had[&Identity::of(finding)];
            !stays && self.count_of(finding) <= times
        };
        let breaks = |(_, failing): &(&TargetKey, &Failing)| failing.breaks_conformance;
        Difference {
            introduced,
            repaired: listed(earlier()).filter(is_gone).collect(),
            conforms: self.breaking + later().filter(breaks).count()
                == earlier().filter(breaks).count(),
        }
    }

    /// Returns all results as they would be with some entries.
    pub fn results_with<'a>(&'a self, entries: &'a Entries) -> Vec<Listed<'a>> {
        let unchanged = self
            .failing
            .iter()
            .filter(|(key, _)| !entries.contains_key(key));
        let later = entries
            .iter()
            .filter_map(|(key, it)| Some((key, it.as_ref()?)));
        listed(unchanged.chain(later)).collect()
    }

    pub fn enter(&mut self, entries: Entries) {
        for (key, later) in entries {
            if let Some(earlier) = self.failing.remove(&key) {
                self.count(&earlier, false);
            }
            if let Some(later) = later {
                self.count(&later, true);
                self.failing.insert(key, later);
            }
        }
    }

    /// How often the targets have a result, or 0 if it is not counted.
    fn count_of(&self, finding: &Finding) -> usize {
        if !self.is_shared[finding.shape().0] {
            return 0;
        }
        self.counts
            .get(&Identity::of(finding))
            .copied()
            .unwrap_or(0)
    }

    /// Counts the results of a target that has begun to fail in this way, or has ceased to.
    fn count(&mut self, failing: &Failing, has_begun: bool) {
        let step = |count: &mut usize| *count = if has_begun { *count + 1 } else { *count - 1 };
        if failing.breaks_conformance {
            step(&mut self.breaking);
        }
        for finding in (failing.findings.iter()).filter(|it| self.is_shared[it.shape().0]) {
            let count = self.counts.entry(Identity::of(finding)).or_default();
            step(count);
            if *count == 0 {
                self.counts.remove(&Identity::of(finding));
            }
        }
    }

    pub fn renumber(&mut self, number: Renumbering<'_>) {
        let renumbered = |((shape, node), mut failing): (TargetKey, Failing)| {
            for finding in &mut failing.findings {
                finding.renumber(number);
            }
            ((shape, number(node)), Some(failing))
        };
        let entries = std::mem::take(&mut self.failing)
            .into_iter()
            .map(renumbered);
        self.counts.clear();
        self.breaking = 0;
        self.enter(entries.collect());
    }
}

/// A result belongs to one target if its shape is reached in only one way, and along no path.
fn shared_shapes(logic: &Logic, targeted: impl Iterator<Item = ShapeId>) -> Vec<bool> {
    let mut is_used = vec![false; logic.shapes.len()];
    let links = logic.shapes.iter().flat_map(Shape::properties);
    let uses = targeted.chain(links);
    let mut starts = Vec::from_iter(uses.filter(|it| std::mem::replace(&mut is_used[it.0], true)));
    for constraint in logic.shapes.iter().flat_map(|shape| &shape.constraints) {
        if let (Reporting::Nested(inner), Some(_)) = (&constraint.reporting, constraint.path) {
            starts.push(*inner);
        }
    }
    let shared = reached(starts, |shape: ShapeId| logic[shape].properties());
    logic.shape_ids().map(|it| shared.contains(&it)).collect()
}

fn listed<'a>(
    targets: impl Iterator<Item = (&'a TargetKey, &'a Failing)>,
) -> impl Iterator<Item = Listed<'a>> {
    targets.flat_map(|(&key, failing)| failing.findings.iter().map(move |finding| (key, finding)))
}
