//! Renders a long list in parallel, and writes it in order.
//!
//! The items are cut into blocks, and the blocks are taken in rounds. While the thread pool renders
//! one round, the calling thread writes the round before it. So only two rounds are ever in memory,
//! however long the list is, and the bytes do not depend on the number of threads.

use rayon::prelude::*;
use std::ops::Range;

const ITEMS_PER_BLOCK: usize = 512;
const BLOCKS_PER_ROUND: usize = 8;

/// Writes the items `0..count`.
///
/// `render` appends the text of a range of items to an empty buffer, on any thread. `write` gets
/// the buffers that are not empty, in order and on the calling thread, so it need not be `Send`.
pub(super) fn write_in_blocks<E>(
    count: usize,
    render: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
    mut write: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let render_round = |round_start: usize, buffers: &mut [Vec<u8>]| {
        let buffers = buffers.par_iter_mut().enumerate();
        buffers.for_each(|(block, buffer)| {
            let start = round_start + block * ITEMS_PER_BLOCK;
            let end = count.min(start + ITEMS_PER_BLOCK);
            buffer.clear();
            if start < end {
                render(start..end, buffer);
            }
        });
    };
    let mut write_round = |buffers: &[Vec<u8>]| {
        for buffer in buffers.iter().filter(|buffer| !buffer.is_empty()) {
            write(buffer)?;
        }
        Ok(())
    };

    let mut rendered = vec![Vec::new(); BLOCKS_PER_ROUND];
    let mut in_progress = vec![Vec::new(); BLOCKS_PER_ROUND];
    for round_start in (0..count).step_by(ITEMS_PER_BLOCK * BLOCKS_PER_ROUND) {
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| render_round(round_start, &mut in_progress));
            write_round(&rendered)
        })?;
        std::mem::swap(&mut rendered, &mut in_progress);
    }
    write_round(&rendered)
}
