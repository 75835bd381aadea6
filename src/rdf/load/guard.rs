//! The limit on JSON, checked before a parser sees the document.

use crate::base::error::Result;
use crate::base::error::{Error, ErrorKind, Location};
use crate::base::limits::JSON_NESTING;

pub(super) fn json(file: &str, text: &str) -> Result<()> {
    let (mut depth, mut in_string, mut escaped) = (0usize, false, false);
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            b'{' | b'[' if !in_string => depth += 1,
            b'}' | b']' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > JSON_NESTING {
            let cause = format!("JSON is nested past the limit of {JSON_NESTING} levels");
            let location = Location::new(file, Some(line_at(text, offset)), None);
            return Err(Error::new(ErrorKind::Limit, cause).at(location));
        }
    }
    Ok(())
}

pub(super) fn line_at(text: &str, offset: usize) -> u64 {
    memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count() as u64 + 1
}
