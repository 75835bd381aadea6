//! Puts many nodes in the order of their texts, which is the order of a report.
//!
//! The texts are scattered in memory, so comparing them directly would miss the cache at every
//! step. Instead each key holds a copy of the eight bytes after the prefix that all texts share.
//! Those decide nearly every comparison, and each run of equal keys is then sorted in the same way.

use rayon::prelude::*;

/// The longest run that is sorted by comparing its texts. The unit tests have short lists.
const MAX_COMPARED: usize = if cfg!(test) { 2 } else { 32 };

/// After so many rounds a run is sorted by comparing its texts, however long it is. That bounds the
/// recursion.
const MAX_ROUNDS: usize = 6;

/// The fewest texts that are worth handing to another thread.
const MIN_TEXTS_PER_TASK: usize = 4096;

/// Some bytes of an item's text, and the item's number.
type Key = (u64, u32);

/// Returns the numbers below `count` in the order of their texts. Equal texts keep their order.
pub fn order_by_text<'a>(count: usize, text: impl Fn(u32) -> &'a [u8] + Sync) -> Vec<u32> {
    let mut keys: Vec<Key> = (0..count as u32).map(|item| (0, item)).collect();
    sort(&mut keys, 0, &text);
    keys.iter().map(|&(_, item)| item).collect()
}

/// Sorts keys, which come in the order of their items.
fn sort<'a>(keys: &mut [Key], round: usize, text: &(impl Fn(u32) -> &'a [u8] + Sync)) {
    if keys.len() <= MAX_COMPARED || round == MAX_ROUNDS {
        return keys.sort_by_key(|&(_, item)| text(item));
    }
    let texts = keys
        .par_iter()
        .with_min_len(MIN_TEXTS_PER_TASK)
        .map(|&(_, item)| text(item));
    let shared = texts.reduce_with(shared_prefix).map_or(0, <[u8]>::len);
    let each_key = keys.par_iter_mut().with_min_len(MIN_TEXTS_PER_TASK);
    each_key.for_each(|(bytes, item)| *bytes = leading_bytes(&text(*item)[shared..]));
    keys.par_sort_unstable_by_key(|&(bytes, item)| u128::from(bytes) << 32 | u128::from(item));
    let runs = keys.par_chunk_by_mut(|left, right| left.0 == right.0);
    runs.filter(|run| run.len() > 1)
        .for_each(|run| sort(run, round + 1, text));
}

fn shared_prefix<'a>(prefix: &'a [u8], text: &'a [u8]) -> &'a [u8] {
    if text.starts_with(prefix) {
        return prefix;
    }
    let length = prefix
        .iter()
        .zip(text)
        .take_while(|(left, right)| left == right)
        .count();
    &prefix[..length]
}

/// Returns the first eight bytes of a text, padded with zeros, as a number that sorts as they do.
#[inline]
fn leading_bytes(text: &[u8]) -> u64 {
    let bytes = std::array::from_fn(|place| text.get(place).copied().unwrap_or(0));
    u64::from_be_bytes(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_a_stable_sort() {
        let pieces: [&[u8]; 5] = [b"<http://example.org/", b"a", b"b", b"\0", b"12345678"];
        for seed in 0..300 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let count = rng.usize(..200);
            let random_text = |_| -> Vec<u8> {
                let length = rng.usize(..7);
                (0..length)
                    .flat_map(|_| pieces[rng.usize(..5)])
                    .copied()
                    .collect()
            };
            let texts: Vec<Vec<u8>> = (0..count).map(random_text).collect();
            let mut expected: Vec<u32> = (0..count as u32).collect();
            expected.sort_by_key(|&item| &texts[item as usize]);
            assert_eq!(order_by_text(count, |item| &texts[item as usize]), expected);
        }
    }
}
