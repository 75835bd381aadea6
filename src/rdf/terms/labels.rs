//! Gives blank nodes labels that are the same on every run, and distinct between files.
//!
//! A label in a graph is its file's *scope*, such as `file2-` or `shapes-`, and then either the
//! file's own label or, for an anonymous node, `anon1`, `anon2` and so on. The first data file has
//! the empty scope, so that a report shows its labels as they were written. A written label that
//! starts like one of ours gets `x-` before it, which keeps the two apart.

use super::text::{Text, spell};
use oxrdf::{BlankNodeRef, TermRef};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// How the labels that Kleene makes begin: anonymous nodes, scopes, and escaped labels.
const RESERVED_STARTS: [&str; 4] = ["anon", "file", "shapes", "x-"];

/// Renames the blank nodes of one file. Anonymous nodes are numbered in the order in which they are
/// first passed, so a second reading gets the same labels if it passes them in the same order.
pub(crate) struct Labels {
    scope: String,
    /// The number of each anonymous node, by the random identifier that the parser gave it.
    anonymous: FxHashMap<u128, usize>,
    /// Holds the latest result, which saves an allocation for each node.
    scratch: String,
}

impl Labels {
    pub fn new(scope: &str) -> Labels {
        Labels {
            scope: scope.to_owned(),
            anonymous: FxHashMap::default(),
            scratch: String::new(),
        }
    }

    /// Returns the text of a parser's term with its blank nodes renamed, or `None` if the term is
    /// an IRI or a literal.
    #[inline]
    pub fn relabel(&mut self, term: Text<'_>) -> Option<&str> {
        if let Some(label) = term.0.strip_prefix("_:") {
            return Some(self.rename(label));
        }
        if !term.is_triple() {
            return None;
        }
        let text = term.with_atoms(&mut |atom| self.relabel(atom).unwrap_or(atom.0).to_owned());
        self.scratch = text;
        Some(&self.scratch)
    }

    /// Returns the text, with its `_:`, of the blank node that a parser gave this label.
    pub fn rename(&mut self, label: &str) -> &str {
        self.scratch.clear();
        self.scratch.extend(["_:", &self.scope]);
        match random_id(label) {
            Some(id) => {
                let next = self.anonymous.len() + 1;
                let number = self.anonymous.entry(id).or_insert(next);
                self.scratch.extend(["anon", &number.to_string()]);
            }
            None => self.scratch += &kept_label(label),
        }
        &self.scratch
    }
}

/// Returns the identifier of a label that looks like a parser's own: a random number of 128 bits,
/// in hexadecimal. A short label such as `b1` is a number too, but is taken to be the file's.
fn random_id(label: &str) -> Option<u128> {
    let id = BlankNodeRef::new_unchecked(label).unique_id()?;
    (id > u128::from(u64::MAX)).then_some(id)
}

/// Returns the label itself, unless N-Triples does not allow it or it could be mistaken for one of
/// ours. Distinct labels stay distinct.
#[inline]
pub(crate) fn kept_label(label: &str) -> Cow<'_, str> {
    if !is_label(label) {
        let digits: String = label.bytes().map(|byte| format!("{byte:02x}")).collect();
        format!("x-hex-{digits}").into()
    } else if RESERVED_STARTS.iter().any(|start| label.starts_with(start)) {
        format!("x-{label}").into()
    } else {
        label.into()
    }
}

/// Returns the text of a caller's term. A blank node keeps its label if N-Triples allows that, even
/// one that Kleene has made, so that the terms of an answer stand for the same nodes again.
pub(crate) fn spell_with_valid_labels(term: TermRef<'_>) -> String {
    let mut with_valid_label = |atom: Text<'_>| match atom.0.strip_prefix("_:") {
        Some(label) if !is_label(label) => format!("_:{}", kept_label(label)),
        _ => atom.0.to_owned(),
    };
    Text(&spell(term)).with_atoms(&mut with_valid_label)
}

/// Whether this label can be written as it is in both Turtle and N-Triples.
#[inline]
pub(crate) fn is_label(label: &str) -> bool {
    let is_common = !label.is_empty() && label.bytes().all(|byte| byte.is_ascii_alphanumeric());
    // oxrdf lets a colon pass, which Turtle does not. Two dots in a row are within the grammar, but
    // are refused here as well; that is safe, since a refused label is only respelled.
    is_common || (BlankNodeRef::new(label).is_ok() && !label.contains(':') && !label.contains(".."))
}
