//! Splits the characters into groups that no one of some patterns can tell apart.
//!
//! A search for strings then tries one character of each group, and not all of Unicode.

use crate::base::lists::sorted;
use indexmap::{IndexMap, IndexSet};
use regex_syntax::hir::{Class, Hir, HirKind};

/// The characters that read best, in the order in which they are preferred.
const READABLE: &str = "abcdefghijklmnopqrstuvwxyz1234567890ABCDEFGHIJKLMNOPQRSTUVWXYZ\
    -_.:/@#+=,;!?$&'()*~% ";

/// The code point after the surrogates, which are no characters.
const AFTER_SURROGATES: u32 = 0xE000;

/// A set of characters, as ascending ranges with both ends included.
type Ranges = Vec<(u32, u32)>;

/// Returns up to `size` members of each group. Readable characters and their groups come first.
pub fn groups(patterns: &[Hir], size: usize) -> Vec<Vec<char>> {
    let sets = sets_in(patterns);
    let edges = sets.iter().flatten();
    let edges = edges.flat_map(|&(first, last)| [first, last + 1]);
    let starts = sorted(edges.chain([0, AFTER_SURROGATES, u32::from(char::MAX) + 1]));

    let readable = READABLE.chars().map(|it| u32::from(it)..u32::from(it) + 1);
    let stretches = starts.windows(2).map(|pair| pair[0]..pair[1]);
    let mut groups: IndexMap<Vec<bool>, IndexSet<char>> = IndexMap::new();
    for stretch in readable.chain(stretches) {
        let memberships = sets.iter().map(|set| contains(set, stretch.start));
        let group = groups.entry(memberships.collect()).or_default();
        for member in stretch.map_while(char::from_u32) {
            if group.len() == size {
                break;
            }
            group.insert(member);
        }
    }
    let groups = groups.into_values().filter(|group| !group.is_empty());
    groups.map(|group| group.into_iter().collect()).collect()
}

fn contains(set: &Ranges, code: u32) -> bool {
    let after = set.partition_point(|&(first, _)| first <= code);
    after > 0 && code <= set[after - 1].1
}

/// The sets of characters that the patterns match anywhere, with the line breaks that anchors see.
fn sets_in(patterns: &[Hir]) -> IndexSet<Ranges> {
    let single = |it: char| vec![(u32::from(it), u32::from(it))];
    let mut sets: IndexSet<Ranges> = [single('\n'), single('\r')].into();
    let mut pending: Vec<&Hir> = patterns.iter().collect();
    while let Some(part) = pending.pop() {
        match part.kind() {
            HirKind::Literal(literal) => {
                sets.extend(String::from_utf8_lossy(&literal.0).chars().map(single));
            }
            HirKind::Class(Class::Unicode(class)) => {
                let ranges = class.iter().map(|it| (it.start().into(), it.end().into()));
                sets.insert(ranges.collect());
            }
            HirKind::Class(Class::Bytes(class)) => {
                let ranges = class.iter().map(|it| (it.start().into(), it.end().into()));
                sets.insert(ranges.collect());
            }
            other => pending.extend(other.subs()),
        }
    }
    sets
}
