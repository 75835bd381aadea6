//! Checks the limit on the nesting of JSON before a parser sees the document.
//!
//! The JSON-LD parser recurses, so a deep document would overflow the stack, and a process cannot
//! recover from that. The check only counts brackets outside strings, and leaves every other fault
//! for the parser to report.

use crate::base::error::{Error, ErrorKind, Location, Result, line_breaks};
use crate::base::limits::JSON_NESTING;

/// Fails at the first bracket that is nested past the limit.
pub(super) fn check_json_nesting(file: &str, text: &str) -> Result<()> {
    let mut depth = 0usize;
    let mut is_in_string = false;
    let mut is_escaped = false;
    for (offset, byte) in text.bytes().enumerate() {
        if is_escaped {
            is_escaped = false;
            continue;
        }
        match byte {
            b'\\' => is_escaped = true,
            b'"' => is_in_string = !is_in_string,
            b'{' | b'[' if !is_in_string => depth += 1,
            b'}' | b']' if !is_in_string => depth = depth.saturating_sub(1),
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

/// Returns the line, from 1, of the byte at this offset.
pub(super) fn line_at(text: &str, offset: usize) -> u64 {
    line_breaks(&text.as_bytes()[..offset]) + 1
}
