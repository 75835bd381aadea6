//! The results of the failing targets, and what a new verdict on some targets changes about them.
//!
//! A report may have one result several times, as when two targets share a nested property shape.
//! Each of those counts, so the earlier results and the introduced ones, less the repaired ones, are
//! always the later results.

use super::{Renumbering, TargetKey};
use crate::answers::validate::{Finding, Identity};
use rustc_hash::FxHashMap;
use std::hash::Hash;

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

#[derive(Default)]
pub(super) struct Ledger {
    pub failing: FxHashMap<TargetKey, Failing>,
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
    pub fn conforms(&self) -> bool {
        self.breaking == 0
    }

    /// Returns what would change with some entries.
    pub fn difference<'a>(&'a self, entries: &'a Entries) -> Difference<'a> {
        let earlier = entries
            .keys()
            .filter_map(|key| self.failing.get_key_value(key));
        let earlier = Vec::from_iter(earlier);
        let later = Vec::from_iter(failing_among(entries));
        let mut introduced = listed(later.iter().copied());
        let mut repaired = listed(earlier.iter().copied());
        // Of several results that are the same, those stay whose messages are the same too.
        cancel_out(&mut introduced, &mut repaired, |(_, it)| {
            (Identity::of(it), it.other_node())
        });
        cancel_out(&mut introduced, &mut repaired, |(_, it)| Identity::of(it));
        let breaking = |targets: &[(_, &Failing)]| {
            targets
                .iter()
                .filter(|(_, it)| it.breaks_conformance)
                .count()
        };
        Difference {
            introduced,
            repaired,
            conforms: self.breaking + breaking(&later) == breaking(&earlier),
        }
    }

    /// Returns all results as they would be with some entries.
    pub fn results_with<'a>(&'a self, entries: &'a Entries) -> Vec<Listed<'a>> {
        let unchanged = self
            .failing
            .iter()
            .filter(|(key, _)| !entries.contains_key(key));
        listed(unchanged.chain(failing_among(entries)))
    }

    pub fn enter(&mut self, entries: Entries) {
        let breaks = |it: &Option<Failing>| it.as_ref().is_some_and(|it| it.breaks_conformance);
        for (key, later) in entries {
            self.breaking += usize::from(breaks(&later));
            let earlier = match later {
                Some(later) => self.failing.insert(key, later),
                None => self.failing.remove(&key),
            };
            self.breaking -= usize::from(breaks(&earlier));
        }
    }

    pub fn renumber(&mut self, number: Renumbering<'_>) {
        let renumbered = |((shape, node), mut failing): (TargetKey, Failing)| {
            for finding in &mut failing.findings {
                finding.renumber(number);
            }
            ((shape, number(node)), failing)
        };
        self.failing = self.failing.drain().map(renumbered).collect();
    }
}

/// Takes out of two lists as many pairs with the same key as there are.
pub(super) fn cancel_out<T, K: Eq + Hash>(
    left: &mut Vec<T>,
    right: &mut Vec<T>,
    key: impl Fn(&T) -> K,
) {
    if left.is_empty() || right.is_empty() {
        return;
    }
    // For each key, how often the right has it without a partner.
    let mut unpaired: FxHashMap<K, usize> = FxHashMap::default();
    unpaired.reserve(right.len());
    for item in right.iter() {
        *unpaired.entry(key(item)).or_default() += 1;
    }
    let mut take_unpaired = |item: &T| {
        let count = unpaired.get_mut(&key(item)).filter(|count| **count > 0);
        count.map(|count| *count -= 1).is_some()
    };
    left.retain(|item| !take_unpaired(item));
    right.retain(take_unpaired);
}

fn failing_among(entries: &Entries) -> impl Iterator<Item = (&TargetKey, &Failing)> {
    entries
        .iter()
        .filter_map(|(key, it)| Some((key, it.as_ref()?)))
}

fn listed<'a>(targets: impl Iterator<Item = (&'a TargetKey, &'a Failing)>) -> Vec<Listed<'a>> {
    let of_target = |(&key, failing): (&TargetKey, &'a Failing)| {
        failing.findings.iter().map(move |it| (key, it))
    };
    targets.flat_map(of_target).collect()
}
