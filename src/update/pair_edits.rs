//! Collects actions that add or remove pairs which are written out, such as `:p + (:a, :b)` or the
//! triples of `INSERT DATA`.
//!
//! An update may hold thousands of these. Substituting them one by one would nest the predicate's
//! path as deep. But they do not read the graph, so the last action on a pair alone decides whether
//! it is there afterwards. A whole run of them on one predicate p is thus `(p \ removed) ∪ added`.

use crate::base::limits::with_growing_stack;
use crate::schema::{Const, Formula, Logic, Path, PathId};
use std::collections::BTreeMap;

/// The net effect of a run of such actions on one predicate.
#[derive(Default)]
pub(super) struct PairEdits {
    /// For each subject and object, whether the last action on the pair adds it.
    is_added: BTreeMap<(Const, Const), bool>,
}

impl PairEdits {
    /// Records an action, which overrides the earlier ones on the same pairs.
    pub fn record(&mut self, pairs: &[(Const, Const)], adds: bool) {
        self.is_added.extend(pairs.iter().map(|&pair| (pair, adds)));
    }

    /// The path `(path \ removed) ∪ added`, without an operand that would be empty.
    pub fn applied_to(&self, mut path: PathId, logic: &mut Logic) -> PathId {
        let mut added = Vec::new();
        let mut removed = Vec::new();
        for (&pair, &is_added) in &self.is_added {
            if is_added {
                added.push(pair);
            } else {
                removed.push(pair);
            }
        }
        if !removed.is_empty() {
            let removed = logic.add_path(Path::Pairs(removed));
            path = logic.add_path(Path::Difference(path, removed));
        }
        if !added.is_empty() {
            let added = logic.add_path(Path::Pairs(added));
            path = logic.add_path(Path::Alternative(vec![path, added]));
        }
        path
    }
}

/// The pairs of a path that spells them all out, and so is the same in every graph. Returns `None`
/// for any other path.
pub(super) fn written_pairs(logic: &Logic, path: PathId) -> Option<Vec<(Const, Const)>> {
    match &logic[path] {
        Path::Pairs(pairs) => Some(pairs.clone()),
        Path::Alternative(options) => {
            let mut pairs = Vec::new();
            for &option in options {
                pairs.extend(with_growing_stack(|| written_pairs(logic, option))?);
            }
            Some(pairs)
        }
        // This is the form of `class :A + { :a, :b }`.
        &Path::Product(condition, end) => match &logic[condition] {
            Formula::In(starts) => Some(starts.iter().map(|&start| (start, end)).collect()),
            _ => None,
        },
        _ => None,
    }
}
