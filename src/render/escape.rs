//! Makes text from the input safe to show.
//!
//! IRIs, literals and file names can hold any character. Printed as they are, they could move a
//! terminal's cursor, or start a line that looks like a verdict of ours.

/// Spells out the characters with which a text could steer a terminal or fake a line.
///
/// Those are the control characters, Unicode's line and paragraph separators, and the characters
/// that embed, override or isolate a direction of writing. Errors and warnings quote the input, so
/// pass them through this before printing them. A displayed [`Report`](crate::Report) is escaped
/// already.
///
/// ```
/// assert_eq!(kleene::escape_for_terminal("a\n\u{1b}[2J"), r"a\n\u{1b}[2J");
/// ```
pub fn escape_for_terminal(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}') {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    escaped
}
