//! Lists that stand for sets.

use indexmap::IndexSet;
use std::hash::Hash;

/// The items in ascending order, each once.
pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// The roots and all that `successors` leads to from them, each once, in breadth-first order.
pub fn reached<T: Copy + Eq + Hash, I: IntoIterator<Item = T>>(
    roots: impl IntoIterator<Item = T>,
    mut successors: impl FnMut(T) -> I,
) -> IndexSet<T> {
    // The set keeps the order of insertion, so its tail from `next` on is the queue.
    let mut seen: IndexSet<T> = roots.into_iter().collect();
    let mut next = 0;
    while let Some(&item) = seen.get_index(next) {
        seen.extend(successors(item));
        next += 1;
    }
    seen
}
