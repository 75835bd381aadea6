//! A byte for each node, which threads can share.
//!
//! Most formulas are asked about at few nodes. So the bytes are in pages of consecutive nodes, and
//! a page is allocated when it is first written.

use crate::rdf::Node;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// The number of nodes on a page.
const FLAGS_PAGE_NODES: usize = 4096;

/// A page of [`Flags`], which is empty until it is first written.
type FlagsPage = OnceLock<Box<[AtomicU8]>>;

/// A byte for each node, which threads can share.
///
/// One table either holds truth values, through [`remember`](Flags::remember) and
/// [`get`](Flags::get), or bits that are [claimed](Flags::claim). The two uses do not mix. The
/// methods that write take the number of nodes, which must be the same at each call.
///
/// A byte never announces that other memory is ready, so relaxed ordering is enough.
#[derive(Debug, Default)]
pub struct Flags {
    pages: OnceLock<Box<[FlagsPage]>>,
}

impl Flags {
    // The bytes that stand for truth values.
    const UNSET: u8 = 0;
    const FALSE: u8 = 1;
    const TRUE: u8 = 2;

    /// Returns a node's byte, and allocates its page if need be.
    #[inline]
    fn cell(&self, node: Node, node_count: usize) -> &AtomicU8 {
        let pages = self.pages.get_or_init(|| {
            let page_count = node_count.div_ceil(FLAGS_PAGE_NODES);
            (0..page_count).map(|_| OnceLock::new()).collect()
        });
        let page = pages[node as usize / FLAGS_PAGE_NODES].get_or_init(|| {
            let length = FLAGS_PAGE_NODES.min(node_count);
            (0..length).map(|_| AtomicU8::new(Self::UNSET)).collect()
        });
        &page[node as usize % FLAGS_PAGE_NODES]
    }

    /// Returns the value that [`remember`](Flags::remember) has stored for a node, if any.
    #[inline]
    pub fn get(&self, node: Node) -> Option<bool> {
        let pages = self.pages.get()?;
        let page = pages[node as usize / FLAGS_PAGE_NODES].get()?;
        match page[node as usize % FLAGS_PAGE_NODES].load(Relaxed) {
            Self::UNSET => None,
            known => Some(known == Self::TRUE),
        }
    }

    /// Returns the value stored for a node, after computing and storing it if there is none.
    ///
    /// No lock is held meanwhile. Two threads may both compute the value, and then store the same.
    #[inline]
    pub fn remember(&self, node: Node, node_count: usize, compute: impl FnOnce() -> bool) -> bool {
        let cell = self.cell(node, node_count);
        match cell.load(Relaxed) {
            Self::UNSET => {
                let value = compute();
                cell.store(if value { Self::TRUE } else { Self::FALSE }, Relaxed);
                value
            }
            known => known == Self::TRUE,
        }
    }

    /// Sets the bit of a node's byte that `mask` selects, and returns whether it was clear. Of
    /// several threads that claim the same bit, exactly one gets `true`.
    pub fn claim(&self, node: Node, node_count: usize, mask: u8) -> bool {
        let cell = self.cell(node, node_count);
        // Reading first spares a write, which other cores would notice, if the bit is already set.
        cell.load(Relaxed) & mask == 0 && cell.fetch_or(mask, Relaxed) & mask == 0
    }
}
