//! The results of the failing targets, and what a new verdict on some targets changes about them.
//!
//! Several targets may have the same result, through a property shape that they share. It is
//! introduced with the first of them and repaired with the last, so each result has a count.

use super::{Renumbering, TargetKey};
use crate::answers::validate::{Finding, Identity};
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

#[derive(Default)]
pub(super) struct Ledger {
    pub failing: FxHashMap<TargetKey, Failing>,
    counts: FxHashMap<Identity, isize>,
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
        let mut gains: FxHashMap<Identity, isize> = FxHashMap::default();
        for (_, finding) in listed(earlier()) {
            *gains.entry(Identity::of(finding)).or_default() -= 1;
        }
        let is_new = |(_, finding): &Listed<'_>| {
            let identity = Identity::of(finding);
            let is_new = !self.counts.contains_key(&identity);
            gains.entry(identity).and_modify(|gain| *gain += 1);
            is_new
        };
        let introduced = listed(later()).filter(is_new).collect();
        let is_gone = |(_, finding): &Listed<'_>| {
            let identity = Identity::of(finding);
            self.counts[&identity] + gains[&identity] == 0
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
                self.count(&earlier, -1);
            }
            if let Some(later) = later {
                self.count(&later, 1);
                self.failing.insert(key, later);
            }
        }
    }

    fn count(&mut self, failing: &Failing, step: isize) {
        let breaking = step * isize::from(failing.breaks_conformance);
        self.breaking = self.breaking.strict_add_signed(breaking);
        for finding in &failing.findings {
            let count = self.counts.entry(Identity::of(finding)).or_default();
            *count += step;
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
        let entries = std::mem::take(self).failing.into_iter().map(renumbered);
        self.enter(entries.collect());
    }
}

fn listed<'a>(
    targets: impl Iterator<Item = (&'a TargetKey, &'a Failing)>,
) -> impl Iterator<Item = Listed<'a>> {
    targets.flat_map(|(&key, failing)| failing.findings.iter().map(move |finding| (key, finding)))
}
