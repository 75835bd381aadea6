//! Interns terms: each distinct text is stored once, in one arena, and gets a number.
//!
//! Texts are found through a hash table with open addressing and linear probing. No single term is
//! removed from it, so a search may stop at the first free slot, and it is never full, so every
//! search stops.
//!
//! On large graphs, loading waits for memory and little else. The table is our own, and not
//! hashbrown's, so that the cache misses for a batch of terms can overlap: see
//! [`Dictionary::adopt_all`].
//!
//! The arithmetic holds for tables of up to 2³² slots, and so for 5/8 of 2³² terms. That is a
//! quarter more than a graph may have, so a loader may add a batch first and check the size after.

use super::text::Text;
use std::hash::Hasher;
use std::hint::black_box;
use std::ops::Range;

/// A term's number in a dictionary. Numbers start at 0 and follow the order of first appearance.
pub type Node = u32;

/// A subject, a predicate and an object.
pub type Triple = [Node; 3];

/// A triple, and the name of a graph that it is in.
pub type Quad = (Triple, Node);

/// How many terms `adopt_all` asks the memory for at once.
const PREFETCH_TERMS: usize = 64;

/// A numbered set of terms.
#[derive(Clone, Debug, Default)]
pub struct Dictionary {
    /// The texts of all terms, end to end.
    arena: String,
    /// For each term, where its text ends in the arena. It starts where the one before it ends.
    ends: Vec<usize>,
    /// The hash table. Its length is 0 or a power of two, and it is at most 5/8 full.
    ///
    /// A free slot is 0. Any other has a term's hash in its high half and the term's *ordinal*,
    /// which is its number plus one, in its low half. With the hash at hand, a search seldom reads
    /// the wrong text, and growing reads none.
    slots: Vec<u64>,
}

impl Dictionary {
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Returns the text of a term of this dictionary.
    #[inline]
    pub fn text(&self, node: Node) -> Text<'_> {
        Text(&self.arena[self.span(node)])
    }

    /// Returns where a term's text is in the arena.
    #[inline]
    fn span(&self, node: Node) -> Range<usize> {
        let start = match node.checked_sub(1) {
            Some(previous) => self.ends[previous as usize],
            None => 0,
        };
        start..self.ends[node as usize]
    }

    /// Returns the number of a term, if it has one.
    pub fn find(&self, text: &str) -> Option<Node> {
        if self.slots.is_empty() {
            return None;
        }
        self.search(text, hash(text)).ok()
    }

    /// Returns the number of a term, which is added if it is new.
    pub fn intern(&mut self, text: &str) -> Node {
        self.intern_hashed(text, hash(text))
    }

    /// Like [`Dictionary::intern`], but a new term is added only if it `is_valid`. A known term is
    /// not checked again.
    #[inline]
    pub fn intern_if(&mut self, text: &str, is_valid: impl FnOnce(&str) -> bool) -> Option<Node> {
        self.make_room();
        let hash = hash(text);
        match self.search(text, hash) {
            Ok(node) => Some(node),
            Err(free) if is_valid(text) => Some(self.append(text, hash, free)),
            Err(_) => None,
        }
    }

    /// Returns each term's hash, by number, for [`Dictionary::adopt_all`].
    pub fn hashes(&self) -> Vec<u32> {
        // Free slots all write to the spare first entry, which saves a branch for each slot.
        let mut by_ordinal = vec![0; self.len() + 1];
        for &slot in &self.slots {
            by_ordinal[ordinal_in(slot) as usize] = hash_in(slot);
        }
        by_ordinal.remove(0);
        by_ordinal
    }

    /// Interns the terms of `other` in their order, and returns their numbers here. `hashes` must
    /// be `other.hashes()`, which another thread can compute beforehand.
    ///
    /// `intern_specially` sees each term first. If it returns a number, that stands for the term.
    pub fn adopt_all(
        &mut self,
        other: &Dictionary,
        hashes: &[u32],
        mut intern_specially: impl FnMut(&mut Dictionary, Text<'_>) -> Option<Node>,
    ) -> Vec<Node> {
        let mut nodes = Vec::with_capacity(hashes.len());
        for block in hashes.chunks(PREFETCH_TERMS) {
            self.make_room();
            self.prefetch(block);
            for &hash in block {
                let text = other.text(nodes.len() as Node);
                let node = match intern_specially(self, text) {
                    Some(node) => node,
                    None => self.intern_hashed(text.0, hash),
                };
                nodes.push(node);
            }
        }
        nodes
    }

    /// Brings into the cache what the searches for these hashes will read.
    ///
    /// A search reads a slot, then an entry of `ends`, then the arena, and each read must wait for
    /// the one before. Here each step is taken for all the hashes in one loop. No read in a loop
    /// depends on another, so the processor waits for them side by side. Only the reading matters,
    /// so a wrong guess does no harm, and `black_box` keeps the compiler from dropping it.
    fn prefetch(&self, hashes: &[u32]) {
        // What the latest step has found for each hash.
        let mut found = [0; PREFETCH_TERMS];
        for (slot, &hash) in found.iter_mut().zip(hashes) {
            *slot = self.slots[self.home(hash)] as usize;
        }
        black_box(&found);

        for (ordinal, &hash) in found.iter_mut().zip(hashes) {
            *ordinal = self.likely_ordinal(hash) as usize;
        }
        for entry in &mut found {
            let node = entry.saturating_sub(1);
            *entry = self.ends.get(node).copied().unwrap_or(0);
        }

        // A text may lie across two cache lines, so a byte before its last one is read as well.
        let bytes = self.arena.as_bytes();
        let byte_at = |at: usize| bytes.get(at).copied().unwrap_or(0);
        let mut checksum = 0;
        for end in found {
            checksum ^= byte_at(end.saturating_sub(32)) ^ byte_at(end.saturating_sub(1));
        }
        black_box(checksum);
    }

    /// Returns the ordinal of a term with this hash in the first few slots from its home, or 0.
    #[inline]
    fn likely_ordinal(&self, hash: u32) -> u32 {
        // There is no early exit, since a mispredicted branch would cost more than three slots.
        let mut ordinal = 0;
        for &slot in self.slots[self.home(hash)..].iter().take(3) {
            if hash_in(slot) == hash {
                ordinal = ordinal_in(slot);
            }
        }
        ordinal
    }

    /// Forgets all terms, but keeps the memory.
    pub fn clear(&mut self) {
        if !self.ends.is_empty() {
            self.slots.fill(0);
        }
        self.arena.clear();
        self.ends.clear();
    }

    /// Forgets the terms that are not `wanted`, and numbers the others anew in the same order. It
    /// works in place, since a dictionary is most of a graph's memory.
    pub fn retain(&mut self, wanted: impl Fn(Node) -> bool) {
        let mut bytes = std::mem::take(&mut self.arena).into_bytes();
        let mut kept = 0;
        let mut kept_bytes = 0;
        let mut start = 0;
        for node in 0..self.len() {
            let end = self.ends[node];
            if wanted(node as Node) {
                bytes.copy_within(start..end, kept_bytes);
                kept_bytes += end - start;
                self.ends[kept] = kept_bytes;
                kept += 1;
            }
            start = end;
        }
        bytes.truncate(kept_bytes);
        bytes.shrink_to_fit();
        self.arena = String::from_utf8(bytes).expect("whole terms have been moved");
        self.ends.truncate(kept);
        self.ends.shrink_to_fit();

        self.slots.clear();
        self.slots
            .resize((8 * kept / 5 + 1).next_power_of_two().max(16), 0);
        self.slots.shrink_to_fit();
        for node in 0..kept as Node {
            self.place(slot_of(node, hash(self.text(node).0)));
        }
    }

    /// Puts a term's entry into the first free slot from its home.
    #[inline]
    fn place(&mut self, slot: u64) {
        let mut at = self.home(hash_in(slot));
        while self.slots[at] != 0 {
            at = self.next_slot(at);
        }
        self.slots[at] = slot;
    }

    /// Returns the slot at which the search for a hash begins. It follows the hash's high bits, so
    /// growing moves through both the old table and the new one in order.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// Returns the slot that is probed after this one, which for the last is the first.
    #[inline]
    fn next_slot(&self, at: usize) -> usize {
        (at + 1) & (self.slots.len() - 1)
    }

    /// Returns the term's number, or else the free slot for it. The table must not be empty.
    ///
    /// This runs for every term of a file, and the compiler would otherwise leave it a call.
    #[inline(always)]
    fn search(&self, text: &str, hash: u32) -> Result<Node, usize> {
        let mut at = self.home(hash);
        loop {
            let slot = self.slots[at];
            let Some(node) = ordinal_in(slot).checked_sub(1) else {
                return Err(at);
            };
            if hash_in(slot) == hash && self.arena.as_bytes()[self.span(node)] == *text.as_bytes() {
                return Ok(node);
            }
            at = self.next_slot(at);
        }
    }

    /// Interns a term whose hash is known.
    #[inline]
    fn intern_hashed(&mut self, text: &str, hash: u32) -> Node {
        self.make_room();
        match self.search(text, hash) {
            Ok(node) => node,
            Err(free) => self.append(text, hash, free),
        }
    }

    /// Adds a new term, in the free slot at which the search for it has ended.
    #[inline]
    fn append(&mut self, text: &str, hash: u32, free: usize) -> Node {
        let node = self.len() as Node;
        self.arena.push_str(text);
        self.ends.push(self.arena.len());
        self.slots[free] = slot_of(node, hash);
        node
    }

    /// Makes room for one more term. Growing moves the slots, so this must come before the search.
    #[inline]
    fn make_room(&mut self) {
        if 8 * self.len() >= 5 * self.slots.len() {
            self.grow();
        }
    }

    /// Doubles the table.
    #[cold]
    fn grow(&mut self) {
        let size = (2 * self.slots.len()).max(16);
        // The zeros are hidden from the compiler so that it writes them. If a fresh page is read
        // before it is written, the system has to set it up twice.
        let old_slots = std::mem::take(&mut self.slots);
        self.slots.resize(size, black_box(0));
        for slot in old_slots.into_iter().filter(|&slot| slot != 0) {
            self.place(slot);
        }
    }
}

/// Returns what the slot of a term holds.
#[inline]
fn slot_of(node: Node, hash: u32) -> u64 {
    u64::from(hash) << 32 | (u64::from(node) + 1)
}

/// Returns the hash of the term in a slot.
#[inline]
fn hash_in(slot: u64) -> u32 {
    (slot >> 32) as u32
}

/// Returns one more than the number of the term in a slot, or 0 for a free slot.
#[inline]
fn ordinal_in(slot: u64) -> u32 {
    slot as u32
}

/// Hashes a text. The table goes by the high bits, so the last step mixes all bits into those by
/// multiplying with 2⁶⁴ divided by the golden ratio (Fibonacci hashing).
#[inline]
fn hash(text: &str) -> u32 {
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(text.as_bytes());
    (hasher.finish().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}
