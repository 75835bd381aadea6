//! Guesses where a statement of XML or JSON ends, from the end of a text alone.
//!
//! How deep the text is nested there is not known, but how the depth changes is. Over a stretch
//! that is longer than a statement, the lowest depth is the one between statements.

/// How many bytes at the end of a text are looked at.
const WINDOW_BYTES: usize = 16 << 10;

/// Returns the last offset, near the end of a text, at which something closes at the lowest depth.
///
/// `bracket` is asked about each offset of a window. If a bracket starts there, it returns 1 for an
/// opening one and -1 for a closing one, with the offset at which the bracket ends.
pub(super) fn shallowest_end(
    text: &[u8],
    bracket: impl Fn(&[u8], usize) -> Option<(isize, usize)>,
) -> Option<usize> {
    let (before, window) = text.split_at(text.len().saturating_sub(WINDOW_BYTES));
    let mut depth = 0;
    let mut lowest = isize::MAX;
    let mut border = None;
    for (change, end) in (0..window.len()).filter_map(|at| bracket(window, at)) {
        depth += change;
        if change < 0 && depth <= lowest {
            lowest = depth;
            border = Some(before.len() + end);
        }
    }
    border
}
