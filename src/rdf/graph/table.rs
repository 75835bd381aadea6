//! A table that is indexed by node.
//!
//! A run keeps values for many formulas, and most formulas are asked about at few nodes. An array
//! over all nodes for each would waste memory, and a hash entry for each value would waste time. So
//! the table is made of pages of consecutive nodes, and allocates a page when it is first written.

use crate::rdf::terms::Node;
use rustc_hash::FxHashMap;

/// The number of nodes on a page.
pub const TABLE_PAGE_NODES: usize = 256;

/// A map from a key and a node to a value, which is `T::default()` until it is set. The key is a
/// small number, such as that of a formula or of an automaton's state, and must fit in 32 bits.
#[derive(Debug)]
pub struct Table<T> {
    /// The pages that have been written, by key and page number.
    pages: FxHashMap<(u32, u32), Box<[T; TABLE_PAGE_NODES]>>,
}

// Deriving this would require `T: Default`.
impl<T> Default for Table<T> {
    fn default() -> Table<T> {
        Table {
            pages: FxHashMap::default(),
        }
    }
}

impl<T: Copy + Default> Table<T> {
    /// Returns the value for a key and a node. It allocates nothing.
    #[inline]
    pub fn get(&self, key: usize, node: Node) -> T {
        match self.pages.get(&Self::page_id(key, node)) {
            Some(page) => page[node as usize % TABLE_PAGE_NODES],
            None => T::default(),
        }
    }

    /// Returns the place of the value for a key and a node, and allocates its page if need be.
    #[inline]
    pub fn slot(&mut self, key: usize, node: Node) -> &mut T {
        let entry = self.pages.entry(Self::page_id(key, node));
        let page = entry.or_insert_with(|| Box::new([T::default(); TABLE_PAGE_NODES]));
        &mut page[node as usize % TABLE_PAGE_NODES]
    }

    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    #[inline]
    fn page_id(key: usize, node: Node) -> (u32, u32) {
        (key as u32, node / TABLE_PAGE_NODES as u32)
    }
}
