//! Finds the long array of a JSON-LD document, and what stands around it.
//!
//! An exported graph is an array of nodes, either by itself or as the `@graph` of an object. That
//! object may have its `@context` after the array, so the end of the document is looked at before
//! the nodes are read. What is found there is only a guess, which is checked when the reading gets
//! to it.

use super::tokens::{read_key, read_value};
use crate::base::error::Result;
use crate::rdf::load::decode::Stream;
use crate::rdf::load::fast::scanner::Scanner;
use regex::Regex;
use serde::de::IgnoredAny;
use std::io::Read;
use std::sync::LazyLock;

/// How many bytes at each end of a document are looked at.
pub(super) const END_BYTES: u64 = 1 << 20;

/// The white space of JSON.
pub(super) const SPACE: [char; 4] = [' ', '\t', '\n', '\r'];

/// What stands around the array.
pub(super) struct Outline {
    /// The offset after the array's `[`.
    pub body_start: usize,
    /// The text after its `]`, without white space at either end.
    pub tail: String,
    /// The other members of the object on one line, each with a comma after it.
    pub members: String,
}

impl Outline {
    /// Returns the outline of a document that begins with `head`, if it has such an array. `open`
    /// gives the whole document again.
    pub fn of(head: &str, open: impl FnOnce() -> Result<Stream>) -> Result<Option<Outline>> {
        let mut scanner = Scanner::new(head);
        scanner.skip_space();
        let mut members = String::new();
        let mut tail = String::new();
        if !scanner.eat("[") {
            let Some(before) = pass_to_graph(&mut scanner) else {
                return Ok(None);
            };
            members += before;
            tail = guess_tail(&last_bytes(open()?)?).to_owned();
            if let Some(after) = tail.strip_prefix(',').and_then(|it| it.strip_suffix('}')) {
                members.extend([after, ","]);
            }
        }
        Ok(Some(Outline {
            body_start: scanner.at,
            tail,
            members: members.replace(['\n', '\r'], " "),
        }))
    }
}

/// Passes the start of an object up to the `[` of its `@graph`, and returns the members before that.
fn pass_to_graph<'t>(scanner: &mut Scanner<'t>) -> Option<&'t str> {
    scanner.expect("{")?;
    let start = scanner.at;
    let mut end = start;
    while read_key(scanner)? != "@graph" {
        read_value(scanner, &mut Vec::new(), 0)?;
        scanner.skip_space();
        scanner.expect(",")?;
        end = scanner.at;
    }
    scanner.skip_space();
    scanner.expect("[")?;
    Some(&scanner.text[start..end])
}

/// Returns the end of a stream as text. It has at least [`END_BYTES`], if the stream does.
fn last_bytes(mut stream: Stream) -> Result<String> {
    let mut earlier = Vec::new();
    let mut latest = Vec::new();
    while stream.by_ref().take(END_BYTES).read_to_end(&mut latest)? as u64 == END_BYTES {
        std::mem::swap(&mut earlier, &mut latest);
        latest.clear();
    }
    earlier.append(&mut latest);
    Ok(String::from_utf8_lossy(&earlier).into_owned())
}

/// Returns what probably follows the array, in a document that ends with this text.
fn guess_tail(end: &str) -> &str {
    static MEMBER_AFTER_ARRAY: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#"\]\s*,\s*"@(?:context|id)""#).expect("a valid pattern"));
    let after_bracket = |found: regex::Match<'_>| end[found.start() + 1..].trim_matches(SPACE);
    // Within the array, an object ends before the document does.
    let ends_document = |tail: &&str| {
        let as_object = b"{\"\":0".chain(tail.as_bytes());
        serde_json::from_reader::<_, IgnoredAny>(as_object).is_ok()
    };
    let mut tails = MEMBER_AFTER_ARRAY.find_iter(end).map(after_bracket);
    tails.find(ends_document).unwrap_or("}")
}
