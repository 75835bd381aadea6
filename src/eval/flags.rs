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
/// methods that write take the number of nodes, which must be the same at each call, unless
/// [`make_room`](Flags::make_room) has been told of a higher one.
///
/// A byte never announces that other memory is ready, so relaxed ordering is enough.
#[derive(Debug, Default)]
pub struct Flags {
    pages: OnceLock<Vec<FlagsPage>>,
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
        let page = pages[node as usize / FLAGS_PAGE_NODES]
            .get_or_init(|| Self::unset_page(FLAGS_PAGE_NODES.min(node_count)));
        &page[node as usize % FLAGS_PAGE_NODES]
    }

    fn unset_page(length: usize) -> Box<[AtomicU8]> {
        (0..length).map(|_| AtomicU8::new(Self::UNSET)).collect()
    }

    /// Returns a node's byte, if its page has been written.
    #[inline]
    fn written_cell(&self, node: Node) -> Option<&AtomicU8> {
        let page = self.pages.get()?[node as usize / FLAGS_PAGE_NODES].get()?;
        Some(&page[node as usize % FLAGS_PAGE_NODES])
    }

    /// Makes room for more nodes.
    pub fn make_room(&mut self, node_count: usize) {
        let Some(pages) = self.pages.get_mut() else {
            return;
        };
        // The only page of a small graph has no more bytes than that had nodes.
        if let Some(first) = pages[0].get_mut().filter(|it| it.len() < FLAGS_PAGE_NODES) {
            let mut whole = Self::unset_page(FLAGS_PAGE_NODES);
            whole[..first.len()].swap_with_slice(first);
            *first = whole;
        }
        pages.resize_with(node_count.div_ceil(FLAGS_PAGE_NODES), OnceLock::new);
    }

    /// Takes out the value stored for a node, and returns it.
    pub fn forget(&self, node: Node) -> Option<bool> {
        let known = self.get(node)?;
        self.written_cell(node)?.store(Self::UNSET, Relaxed);
        Some(known)
    }

    pub fn forget_all(&self) {
        let pages = self.pages.get().into_iter().flatten();
        for cell in pages.filter_map(OnceLock::get).flatten() {
            cell.store(Self::UNSET, Relaxed);
        }
    }

    /// Returns the value that [`remember`](Flags::remember) has stored for a node, if any.
    #[inline]
    pub fn get(&self, node: Node) -> Option<bool> {
        match self.written_cell(node)?.load(Relaxed) {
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
