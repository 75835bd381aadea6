//! A run of ground actions on one predicate, as two sets of pairs.

use crate::schema::{Const, Logic, Path, PathId};
use std::collections::BTreeMap;

/// For each pair, whether the last action on it adds it.
#[derive(Default)]
pub(super) struct Edits(BTreeMap<(Const, Const), bool>);

impl Edits {
    pub fn note(&mut self, pairs: &[(Const, Const)], adds: bool) {
        self.0.extend(pairs.iter().map(|&pair| (pair, adds)));
    }

    /// `(path \ removed) ∪ added`
    pub fn applied_to(&self, mut path: PathId, logic: &mut Logic) -> PathId {
        for adds in [false, true] {
            let pairs: Vec<_> = self
                .0
                .iter()
                .filter(|edit| *edit.1 == adds)
                .map(|edit| *edit.0)
                .collect();
            if !pairs.is_empty() {
                let pairs = logic.add_path(Path::Pairs(pairs));
                path = changed(logic, path, adds, pairs);
            }
        }
        path
    }
}

pub(super) fn changed(logic: &mut Logic, path: PathId, adds: bool, by: PathId) -> PathId {
    logic.add_path(if adds {
        Path::Alternative(vec![path, by])
    } else {
        Path::Difference(path, by)
    })
}

/// The pairs of a path that is made of nothing else.
pub(super) fn pairs(logic: &Logic, path: PathId) -> Option<Vec<(Const, Const)>> {
    match &logic[path] {
        Path::Pairs(pairs) => Some(pairs.clone()),
        Path::Alternative(options) => {
            let options = options
                .iter()
                .map(|&option| crate::base::limits::with_growing_stack(|| pairs(logic, option)));
            Some(options.collect::<Option<Vec<_>>>()?.concat())
        }
        &Path::Product(condition, end) => match &logic[condition] {
            crate::schema::Formula::In(starts) => {
                Some(starts.iter().map(|&start| (start, end)).collect())
            }
            _ => None,
        },
        _ => None,
    }
}
