//! Finds the targets and the atoms that read the atoms which a revision has changed.

use super::Follower;
use crate::base::lists::sorted;
use crate::live::atoms::Revision;
use crate::live::readers::ChangedFormulas;
use crate::live::{AtomKey, TargetKey};
use crate::rdf::Node;
use crate::schema::{FormulaId, Logic};
use kleene_semantics::Truth;
use rustc_hash::{FxHashMap, FxHashSet};

impl Follower {
    /// Adds the targets whose results a revision may have changed. If there is search, it returns
    /// the atoms whose part in that may have changed.
    pub(super) fn follow_atoms(
        &mut self,
        revision: &Revision,
        changed: &ChangedFormulas,
        targets: &mut Vec<TargetKey>,
    ) -> Vec<AtomKey> {
        let searches = self.judge.searches();
        // At the end of a long chain there may be one target, and no need to walk there again.
        if !searches && revision.changed.len() > self.targets.count {
            targets.extend(self.targets.all());
            return Vec::new();
        }
        let key = |&atom: &_| self.atoms.key(atom);
        let mut seeds: Vec<AtomKey> = revision.changed.iter().map(key).collect();
        let mut atoms = Vec::new();
        if searches {
            atoms.extend(&seeds);
            atoms.extend(revision.defined.iter().map(key));
        }
        seeds.extend(self.failing_links(changed));
        let readers = self.add_readers(seeds, targets);
        atoms.extend(readers.into_iter().filter(|_| searches));
        atoms
    }

    /// Adds the targets whose results may change with the values or the results of some atoms.
    /// Returns the atoms whose definitions read those.
    pub(super) fn add_readers(
        &mut self,
        mut seeds: Vec<AtomKey>,
        targets: &mut Vec<TargetKey>,
    ) -> Vec<AtomKey> {
        let mut readers = Vec::new();
        let mut passed_on = FxHashSet::default();
        while !seeds.is_empty() {
            let names = by_name(self.eval.logic(), seeds);
            let changed = self.readers.of_names(&self.eval, names);
            self.targets.add_reading(&changed, targets);
            if self.judge.searches() {
                readers.extend(self.atoms.reading(&changed));
            }
            seeds = self.failing_links(&changed);
            seeds.retain(|&atom| passed_on.insert(atom));
        }
        readers
    }

    /// Returns the atoms of `linked_names` that have results, and may have others than before.
    fn failing_links(&self, changed: &ChangedFormulas) -> Vec<AtomKey> {
        if self.linked_names.is_empty() {
            return Vec::new();
        }
        let mut atoms = self.atoms.reading(changed);
        atoms.retain(|&atom| {
            self.linked_names.binary_search(&atom.0).is_ok()
                && self.atoms.value(atom) != Some(Truth::True)
        });
        atoms
    }
}

/// Returns the nodes of some atoms by name, ascending. The atom of a hidden negation is left out: it
/// changes only with a name or a triple, whose readers are found anyway.
fn by_name(logic: &Logic, atoms: Vec<AtomKey>) -> FxHashMap<FormulaId, Vec<Node>> {
    let mut names: FxHashMap<FormulaId, Vec<Node>> = FxHashMap::default();
    for (formula, node) in sorted(atoms) {
        if logic.is_name(formula) {
            names.entry(formula).or_default().push(node);
        }
    }
    names
}
