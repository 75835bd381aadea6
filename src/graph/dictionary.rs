//! Interned terms: `u32`s into one arena.

use super::Text;
use hashbrown::HashTable;
use std::hash::Hasher;

/// A term's number in a dictionary. Numbers follow the order of first appearance.
pub type Node = u32;

#[derive(Clone, Debug, Default)]
pub struct Dictionary {
    arena: String,
    ends: Vec<usize>,
    hashes: Vec<u32>,
    table: HashTable<Node>,
}

impl Dictionary {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn text(&self, node: Node) -> Text<'_> {
        Text(&self.arena[self.span(node)])
    }

    fn span(&self, node: Node) -> std::ops::Range<usize> {
        let start = node.checked_sub(1).map_or(0, |previous| self.ends[previous as usize]);
        start..self.ends[node as usize]
    }

    pub fn find(&self, text: &str) -> Option<Node> {
        self.find_hashed(text, hash(text))
    }

    pub fn intern(&mut self, text: &str) -> Node {
        self.intern_hashed(text, hash(text))
    }

    /// Interns a term, asking `is_valid` only if it is new.
    #[inline]
    pub fn intern_if(&mut self, text: &str, is_valid: impl FnOnce(&str) -> bool) -> Option<Node> {
        let hash = hash(text);
        self.find_hashed(text, hash).or_else(|| is_valid(text).then(|| self.append(text, hash)))
    }

    /// Interns another dictionary's term without hashing it again.
    pub fn adopt(&mut self, other: &Dictionary, node: Node) -> Node {
        self.intern_hashed(other.text(node).0, other.hashes[node as usize])
    }

    pub fn clear(&mut self) {
        self.arena.clear();
        self.ends.clear();
        self.hashes.clear();
        self.table.clear();
    }

    #[inline]
    fn find_hashed(&self, text: &str, hash: u32) -> Option<Node> {
        let same = |&node: &Node| self.arena.as_bytes()[self.span(node)] == *text.as_bytes();
        self.table.find(spread(hash), same).copied()
    }

    #[inline]
    fn intern_hashed(&mut self, text: &str, hash: u32) -> Node {
        self.find_hashed(text, hash).unwrap_or_else(|| self.append(text, hash))
    }

    fn append(&mut self, text: &str, hash: u32) -> Node {
        let node = self.ends.len() as Node;
        self.arena.push_str(text);
        self.ends.push(self.arena.len());
        self.hashes.push(hash);
        self.table.insert_unique(spread(hash), node, |&other| spread(self.hashes[other as usize]));
        node
    }
}

#[inline]
fn hash(text: &str) -> u32 {
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(text.as_bytes());
    hasher.finish() as u32
}

/// The table reads both the low and the high bits.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
