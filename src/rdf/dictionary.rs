//! Interned terms: `u32`s into one arena.
//!
//! On large graphs, loading waits for memory and little else. The table is our own, and not hashbrown's, so that
//! the lookups for a batch of terms can wait side by side.

use super::Text;
use std::hash::Hasher;
use std::hint::black_box;

/// A term's number in a dictionary. Numbers follow the order of first appearance.
pub type Node = u32;

/// The terms whose memory `adopt_all` asks for at once.
const AHEAD: usize = 64;

#[derive(Clone, Debug, Default)]
pub struct Dictionary {
    arena: String,
    ends: Vec<usize>,
    /// Open addressing, at most 5/8 full. A slot has a term's hash above one more than its number, or is 0.
    /// The place follows the hash's high bits, so growing moves through both tables in order.
    slots: Vec<u64>,
}

impl Dictionary {
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn text(&self, node: Node) -> Text<'_> {
        Text(&self.arena[self.span(node)])
    }

    #[inline]
    fn span(&self, node: Node) -> std::ops::Range<usize> {
        let start = node
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous as usize]);
        start..self.ends[node as usize]
    }

    pub fn find(&self, text: &str) -> Option<Node> {
        (!self.slots.is_empty())
            .then(|| self.search(text, hash(text)).ok())
            .flatten()
    }

    pub fn intern(&mut self, text: &str) -> Node {
        self.intern_hashed(text, hash(text))
    }

    /// Interns a term, asking `is_valid` only if it is new.
    #[inline]
    pub fn intern_if(&mut self, text: &str, is_valid: impl FnOnce(&str) -> bool) -> Option<Node> {
        self.make_room();
        let hash = hash(text);
        self.search(text, hash).map_or_else(
            |free| is_valid(text).then(|| self.append(text, hash, free)),
            Some,
        )
    }

    /// Each term's hash, for `adopt_all`.
    pub fn hashes(&self) -> Vec<u32> {
        let mut hashes = vec![0; self.len() + 1];
        self.slots
            .iter()
            .for_each(|&slot| hashes[slot as u32 as usize] = (slot >> 32) as u32);
        hashes.remove(0);
        hashes
    }

    /// Interns another dictionary's terms in their order, and gives their numbers here. `special` may intern one
    /// in its own way.
    pub fn adopt_all(
        &mut self,
        other: &Dictionary,
        hashes: &[u32],
        mut special: impl FnMut(&mut Dictionary, Text<'_>) -> Option<Node>,
    ) -> Vec<Node> {
        let mut nodes = Vec::with_capacity(hashes.len());
        for block in hashes.chunks(AHEAD) {
            self.make_room();
            self.fetch(block);
            for &hash in block {
                let text = other.text(nodes.len() as Node);
                nodes.push(special(self, text).unwrap_or_else(|| self.intern_hashed(text.0, hash)));
            }
        }
        nodes
    }

    /// Brings into the cache what the search for these hashes will read. No load in a loop depends on another.
    fn fetch(&self, hashes: &[u32]) {
        let mut found = [0; AHEAD];
        for (found, &hash) in found.iter_mut().zip(hashes) {
            *found = self.slots[self.home(hash)] as usize;
        }
        black_box(&found);
        for (found, &hash) in found.iter_mut().zip(hashes) {
            let near = self.slots[self.home(hash)..].iter().take(3);
            *found = near.fold(0, |hit, &slot| {
                if (slot >> 32) as u32 == hash {
                    slot as u32 as usize
                } else {
                    hit
                }
            });
        }
        found.iter_mut().for_each(|found| {
            *found = self.ends.get(found.saturating_sub(1)).map_or(0, |&end| end)
        });
        let bytes = self.arena.as_bytes();
        let edges = found
            .iter()
            .flat_map(|&end| [end.saturating_sub(32), end.saturating_sub(1)]);
        black_box(edges.fold(0, |all, at| all ^ bytes.get(at).map_or(0, |&byte| byte)));
    }

    pub fn clear(&mut self) {
        self.arena.clear();
        self.ends.clear();
        self.slots.fill(0);
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// The term's number, or else the free slot for it.
    #[inline]
    fn search(&self, text: &str, hash: u32) -> Result<Node, usize> {
        let mut at = self.home(hash);
        loop {
            let slot = self.slots[at];
            let Some(node) = (slot as u32).checked_sub(1) else {
                return Err(at);
            };
            if (slot >> 32) as u32 == hash
                && self.arena.as_bytes()[self.span(node)] == *text.as_bytes()
            {
                return Ok(node);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    #[inline]
    fn intern_hashed(&mut self, text: &str, hash: u32) -> Node {
        self.make_room();
        self.search(text, hash)
            .unwrap_or_else(|free| self.append(text, hash, free))
    }

    #[inline]
    fn append(&mut self, text: &str, hash: u32, free: usize) -> Node {
        self.arena.push_str(text);
        self.ends.push(self.arena.len());
        self.slots[free] = u64::from(hash) << 32 | self.len() as u64;
        self.len() as Node - 1
    }

    #[inline]
    fn make_room(&mut self) {
        if 8 * self.len() >= 5 * self.slots.len() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        let size = (2 * self.slots.len()).max(16);
        for slot in std::mem::replace(&mut self.slots, vec![0; size])
            .into_iter()
            .filter(|&slot| slot != 0)
        {
            let mut at = self.home((slot >> 32) as u32);
            while self.slots[at] != 0 {
                at = (at + 1) & (size - 1);
            }
            self.slots[at] = slot;
        }
    }
}

#[inline]
fn hash(text: &str) -> u32 {
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(text.as_bytes());
    (hasher.finish().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}
