//! A little English grammar, for the messages and reports of every layer.

/// Returns a count with its noun, as in "1 triple" or "2 triples". The noun must be one whose
/// plural adds an "s".
pub fn plural(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}
