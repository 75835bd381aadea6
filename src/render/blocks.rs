//! Long output, rendered in parallel and written in order.

use crate::base::error::Result;
use rayon::prelude::*;
use std::io::Write;

const BLOCK: usize = 512;
const BLOCKS: usize = 8;

/// Writes `count` items, which `item` renders. Some are written while the next are rendered.
pub(super) fn blocks(
    count: usize,
    out: &mut dyn Write,
    item: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> Result<()> {
    let [mut ready, mut next] = [(); 2].map(|()| vec![Vec::new(); BLOCKS]);
    let mut write =
        |buffers: &[Vec<u8>]| buffers.iter().try_for_each(|buffer| out.write_all(buffer));
    for start in (0..count).step_by(BLOCK * BLOCKS) {
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                next.par_iter_mut().enumerate().for_each(
                    |(block, buffer): (usize, &mut Vec<u8>)| {
                        buffer.clear();
                        (start + block * BLOCK..count)
                            .take(BLOCK)
                            .for_each(|index| item(index, buffer));
                    },
                )
            });
            write(&ready)
        })?;
        std::mem::swap(&mut ready, &mut next);
    }
    Ok(write(&ready)?)
}
