//! Chooses what the judge must see along with the concerned targets, and makes an update of its verdict.

use super::{Follower, Update};
use crate::base::error::Result;
use crate::ground::Problem;
use crate::live::groups::{GroupId, Groups, Region};
use crate::live::judge::Judged;
use crate::live::targets::Concerned;
use crate::live::{AtomKey, TargetKey};
use kleene_semantics::Truth;
use rustc_hash::FxHashSet;

/// How often a region may be grounded and found to reach further groups. After that it takes all
/// groups, since to go on one by one could take quadratic time.
const MAX_GROWTHS: usize = 4;

impl Follower {
    /// Judges the concerned targets and, if there is search, the groups of those and of some atoms.
    pub(super) fn judge_some(
        &mut self,
        mut concerned: Concerned,
        atoms: Vec<AtomKey>,
    ) -> Result<Update> {
        let mut region = Region::default();
        let mut met = atoms.clone();
        region.atoms = atoms;
        let mut growths = 0;
        let problem = loop {
            if self.judge.searches() {
                self.grow(&mut region, &mut concerned, met, growths >= MAX_GROWTHS);
            }
            concerned.tidy();
            let problem = self.ground(&concerned.targets, &mut region.atoms)?;
            let keys = problem.labelled_atoms().map(|(_, key)| key);
            met = keys
                .filter(|&key| self.groups.is_outside(key, &region))
                .collect();
            if met.is_empty() {
                break problem;
            }
            growths += 1;
        };
        let judged = (self.judge).decide(&self.eval, &problem, &self.atoms, &self.groups)?;
        Ok(self.update(concerned, judged, Some(region.dissolved)))
    }

    /// Dissolves the groups of some atoms and of the concerned targets, or else all. Their targets
    /// become concerned, and so does any other whose results were read in one of their models.
    fn grow(
        &mut self,
        region: &mut Region,
        concerned: &mut Concerned,
        atoms: Vec<AtomKey>,
        takes_all: bool,
    ) {
        let mut freed = if takes_all {
            self.groups.dissolve_all(region)
        } else {
            let targets = concerned.targets.iter().chain(&concerned.left).copied();
            self.groups.dissolve(atoms.into_iter(), targets, region)
        };
        while !freed.is_empty() {
            let mut failing = Vec::new();
            self.add_readers(freed, &mut failing);
            failing.retain(|key| self.ledger.failing.contains_key(key));
            concerned.targets.extend(&failing);
            freed = self
                .groups
                .dissolve(std::iter::empty(), failing.into_iter(), region);
        }
        concerned.targets.append(&mut region.targets);
    }

    /// Judges all targets, which must be the concerned ones, with all open atoms.
    pub(super) fn judge_all(&mut self, mut concerned: Concerned) -> Result<Update> {
        concerned.tidy();
        let mut atoms = Vec::new();
        if self.judge.searches() {
            atoms.extend(self.atoms.all());
        }
        let problem = self.ground(&concerned.targets, &mut atoms)?;
        let judged = (self.judge).decide(&self.eval, &problem, &self.atoms, &Groups::default())?;
        Ok(self.update(concerned, judged, None))
    }

    /// Grounds some targets, which ascend, and the open ones of some atoms.
    fn ground(&self, targets: &[TargetKey], atoms: &mut Vec<AtomKey>) -> Result<Problem> {
        atoms.retain(|&atom| self.atoms.value(atom) == Some(Truth::Unknown));
        atoms.sort_unstable();
        let targets = self.targets.as_request(self.eval.logic(), targets);
        let targets = (&targets[..], self.targets.are_own);
        self.judge.ground(&self.eval, &self.atoms, targets, atoms)
    }

    /// The update that changes only which nodes are focus nodes.
    pub(super) fn membership(&self, mut concerned: Concerned) -> Update {
        concerned.tidy();
        concerned.targets.retain(|&key| !self.targets.contains(key));
        Update {
            joined: concerned.targets,
            left: concerned.left,
            dissolved: Some(FxHashSet::default()),
            ..Update::default()
        }
    }

    fn update(
        &self,
        concerned: Concerned,
        judged: Judged,
        dissolved: Option<FxHashSet<GroupId>>,
    ) -> Update {
        let (mut entries, formed, no_model, dissolved) = match judged {
            Judged::Model(entries, formed) => (entries, formed, None, dissolved),
            Judged::NoModel(it) => (it.entries(self.judge.mode), Vec::new(), Some(it), None),
        };
        let failing = &self.ledger.failing;
        let mut ends = |&key: &TargetKey| _ = entries.entry(key).or_insert(None);
        if dissolved.is_some() {
            let judged = concerned.targets.iter().chain(&concerned.left);
            judged
                .filter(|key| failing.contains_key(key))
                .for_each(&mut ends);
        } else {
            failing.keys().for_each(&mut ends);
        }
        Update {
            entries,
            no_model,
            dissolved,
            formed,
            ..self.membership(concerned)
        }
    }
}
