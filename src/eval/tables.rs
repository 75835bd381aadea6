//! Tables by node, allocated a page at a time: most formulas are asked at few nodes.

use crate::rdf::Node;
use rustc_hash::FxHashMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

const PAGE: usize = 256;
const SHARED_PAGE: usize = 4096;

/// A map from a small key and a node. What was never set is `T::default()`.
#[derive(Debug)]
pub struct Table<T>(FxHashMap<(u32, u32), Box<[T; PAGE]>>);

impl<T> Default for Table<T> {
    fn default() -> Table<T> {
        Table(FxHashMap::default())
    }
}

impl<T: Copy + Default> Table<T> {
    #[inline]
    pub fn get(&self, key: usize, node: Node) -> T {
        self.0
            .get(&(key as u32, node / PAGE as u32))
            .map_or_else(T::default, |page| page[node as usize % PAGE])
    }

    #[inline]
    pub fn slot(&mut self, key: usize, node: Node) -> &mut T {
        let page = self
            .0
            .entry((key as u32, node / PAGE as u32))
            .or_insert_with(|| Box::new([T::default(); PAGE]));
        &mut page[node as usize % PAGE]
    }
}

type Pages = Box<[OnceLock<Box<[AtomicU8]>>]>;

/// A byte for each node, which threads share.
#[derive(Debug, Default)]
pub struct Flags(OnceLock<Pages>);

impl Flags {
    /// `nodes` is the number of nodes.
    #[inline]
    fn cell(&self, node: Node, nodes: usize) -> &AtomicU8 {
        let pages = self.0.get_or_init(|| {
            (0..nodes.div_ceil(SHARED_PAGE))
                .map(|_| OnceLock::new())
                .collect()
        });
        let new_page = || {
            (0..SHARED_PAGE.min(nodes))
                .map(|_| AtomicU8::new(0))
                .collect()
        };
        &pages[node as usize / SHARED_PAGE].get_or_init(new_page)[node as usize % SHARED_PAGE]
    }

    /// What `remember` has stored.
    #[inline]
    pub fn get(&self, node: Node) -> Option<bool> {
        let page = self.0.get()?[node as usize / SHARED_PAGE].get()?;
        page[node as usize % SHARED_PAGE]
            .load(Relaxed)
            .checked_sub(1)
            .map(|value| value == 1)
    }

    /// Two threads may both compute a value, and then store the same.
    #[inline]
    pub fn remember(&self, node: Node, nodes: usize, compute: impl FnOnce() -> bool) -> bool {
        let cell = self.cell(node, nodes);
        match cell.load(Relaxed) {
            0 => {
                let value = compute();
                cell.store(1 + u8::from(value), Relaxed);
                value
            }
            known => known == 2,
        }
    }

    /// Sets a bit, and says whether it was clear.
    pub fn claim(&self, node: Node, nodes: usize, bit: u8) -> bool {
        let cell = self.cell(node, nodes);
        cell.load(Relaxed) & bit == 0 && cell.fetch_or(bit, Relaxed) & bit == 0
    }
}
