//! Where the white space goes in our JSON, and how a long list is streamed.
//!
//! serde_json offers one line for everything, or one line for each value. Neither suits a million
//! results, which people want to `grep` and `diff`. So a document has its summary on the first
//! line, and each item of a long list on a line of its own:
//!
//! ```text
//! {"conforms": false, "targets": 2,
//!  "results": [
//!   {"focus": "<urn:x:a>", "status": "false"},
//!   {"focus": "<urn:x:b>", "status": "false"}]}
//! ```
//!
//! The formatters here give that layout. The document's also gives a meaning to `serialize_bytes`,
//! which JSON has no other use for: it passes text that is ready to be written. [`LongList`] relies
//! on that, and so is right only under [`write_document`].

use crate::base::error::Result;
use crate::rdf::Text;
use crate::render::blocks::write_in_blocks;
use serde::ser::{Serialize, SerializeSeq, Serializer};
use serde_json::ser::{CompactFormatter, Formatter};
use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::Range;

/// Writes `value` with the white space that `formatter` gives it.
pub(in crate::render) fn write_with(
    formatter: impl Formatter,
    value: &impl Serialize,
    out: impl Write,
) -> io::Result<()> {
    let mut serializer = serde_json::Serializer::with_formatter(out, formatter);
    Ok(value.serialize(&mut serializer)?)
}

/// Writes a whole document and a line break. The members named in `list_keys` each start a line,
/// and only they may hold a [`LongList`].
pub(in crate::render) fn write_document(
    document: &impl Serialize,
    list_keys: &[&str],
    out: &mut dyn Write,
) -> Result<()> {
    let formatter = DocumentFormatter {
        list_keys,
        compact_depth: 0,
        state: KeyState::Ordinary,
    };
    write_with(formatter, document, &mut *out)?;
    Ok(writeln!(out)?)
}

/// Lays out a document. Its outer members, which are those of the document itself and of any object
/// under a list key, are set apart by spaces and line breaks. The values of the others are compact.
struct DocumentFormatter<'a> {
    list_keys: &'a [&'a str],
    /// How many members with a compact value are open. It is 0 among the outer members.
    compact_depth: usize,
    state: KeyState,
}

/// What [`DocumentFormatter`] knows of the latest key.
#[derive(Clone, Copy, PartialEq)]
enum KeyState {
    /// An outer member has begun. What comes before its key depends on the key, so nothing is
    /// written until serde_json passes that, as one fragment of a string.
    Awaited {
        is_first: bool,
    },
    /// It is one of the list keys.
    List,
    Ordinary,
}

impl Formatter for DocumentFormatter<'_> {
    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        if self.compact_depth > 0 {
            return CompactFormatter.begin_object_key(out, first);
        }
        self.state = KeyState::Awaited { is_first: first };
        Ok(())
    }

    fn begin_string<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        match self.state {
            KeyState::Awaited { .. } => Ok(()),
            KeyState::List | KeyState::Ordinary => CompactFormatter.begin_string(out),
        }
    }

    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        if let KeyState::Awaited { is_first } = self.state {
            let (state, space) = if self.list_keys.contains(&fragment) {
                (KeyState::List, "\n ")
            } else {
                (KeyState::Ordinary, " ")
            };
            self.state = state;
            CompactFormatter.begin_object_key(out, is_first)?;
            if !is_first {
                out.write_all(space.as_bytes())?;
            }
            CompactFormatter.begin_string(out)?;
        }
        CompactFormatter.write_string_fragment(out, fragment)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        CompactFormatter.begin_object_value(out)?;
        if self.compact_depth == 0 {
            out.write_all(b" ")?;
        }
        if self.state == KeyState::Ordinary {
            self.compact_depth += 1;
        }
        Ok(())
    }

    fn end_object_value<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        // The value of a list key has not raised the depth, and ends where that is 0.
        self.compact_depth = self.compact_depth.saturating_sub(1);
        Ok(())
    }

    /// Writes a block of a [`LongList`].
    fn write_byte_array<W: ?Sized + Write>(&mut self, out: &mut W, block: &[u8]) -> io::Result<()> {
        out.write_all(block)
    }
}

/// Lays out an object on one line, with a space after each colon and each comma between members.
#[derive(Clone, Copy)]
pub(super) struct SpacedFormatter;

impl Formatter for SpacedFormatter {
    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        if first { Ok(()) } else { out.write_all(b", ") }
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }
}

/// A string that is copied in one piece if it needs no escapes, as most do.
/// serde_json would look at it byte by byte, which is slow for a million results full of IRIs.
pub(super) struct QuickString<'a> {
    text: Cow<'a, str>,
    /// Whether the text has no quote, no backslash and no control character.
    is_plain: bool,
}

impl<'a> QuickString<'a> {
    pub fn new(text: impl Into<Cow<'a, str>>) -> QuickString<'a> {
        let text = text.into();
        // With no early exit, and `&` for `&&`, the compiler checks many bytes at a time.
        let is_plain = text.bytes().fold(true, |is_plain, byte| {
            is_plain & (byte >= b' ') & (byte != b'"') & (byte != b'\\')
        });
        QuickString { text, is_plain }
    }

    /// A term in N-Triples syntax, given its [`Text`]. Most terms are that already, and are not
    /// copied.
    pub fn term(text: impl Into<Cow<'a, str>>) -> QuickString<'a> {
        let text = text.into();
        let term = Text(&text);
        if !term.needs_no_escapes() {
            return QuickString::new(term.to_string());
        }
        // N-Triples escapes in an IRI all that JSON does, so an IRI needs no second look.
        if term.is_iri() {
            return QuickString {
                text,
                is_plain: true,
            };
        }
        QuickString::new(text)
    }

    /// Appends the string, with its quotes.
    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) {
        if self.is_plain {
            out.push(b'"');
            out.extend_from_slice(self.text.as_bytes());
            out.push(b'"');
        } else {
            append(CompactFormatter, &self.text, out);
        }
    }
}

/// Like [`write_with`], into memory.
pub(super) fn append(formatter: impl Formatter, value: &impl Serialize, out: &mut Vec<u8>) {
    write_with(formatter, value, out)
        .expect("a value has only strings as keys, and memory takes every write");
}

/// Appends a range of a list's items to a buffer.
type RenderBlock<'a> = dyn Fn(Range<usize>, &mut Vec<u8>) + Sync + 'a;

/// A list for [`write_document`], whose items are made only as it is written, and in parallel.
pub(in crate::render) struct LongList<'a> {
    len: usize,
    render_block: Box<RenderBlock<'a>>,
}

impl<'a> LongList<'a> {
    /// The list of `item(0)` to `item(len - 1)`, each on a line that `formatter` lays out.
    pub fn new<T: Serialize>(
        len: usize,
        formatter: impl Formatter + Clone + Sync + 'a,
        item: impl Fn(usize) -> T + Sync + 'a,
    ) -> LongList<'a> {
        let write =
            move |index: usize, out: &mut Vec<u8>| append(formatter.clone(), &item(index), out);
        LongList::of_lines(len, write, |_| false)
    }

    /// The list of the JSON that `write` appends for each index below `len`. An item that `repeats`
    /// the one before it is copied from that.
    pub fn of_lines(
        len: usize,
        write: impl Fn(usize, &mut Vec<u8>) + Sync + 'a,
        repeats: impl Fn(usize) -> bool + Sync + 'a,
    ) -> LongList<'a> {
        let render_block = move |block: Range<usize>, buffer: &mut Vec<u8>| {
            let mut previous = 0..0;
            for index in block.clone() {
                // To serde_json a block is one element, so it writes the commas between blocks.
                let is_first = index == block.start;
                buffer.extend_from_slice(if is_first { b"\n  " } else { b",\n  " });
                let start = buffer.len();
                if !is_first && repeats(index) {
                    buffer.extend_from_within(previous);
                } else {
                    write(index, buffer);
                }
                previous = start..buffer.len();
            }
        };
        LongList {
            len,
            render_block: Box::new(render_block),
        }
    }
}

impl Serialize for LongList<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(None)?;
        write_in_blocks(self.len, &self.render_block, |block| {
            list.serialize_element(&RenderedBlock(block))
        })?;
        list.end()
    }
}

/// Some items of a [`LongList`], as text. A bare slice would be serialized as a list of numbers.
struct RenderedBlock<'a>(&'a [u8]);

impl Serialize for RenderedBlock<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rdf::spell;
    use oxrdf::{Literal, NamedNode};
    use serde_json::{Value, json};

    #[derive(serde::Serialize)]
    struct Document<'a> {
        head: Value,
        items: LongList<'a>,
    }

    fn written(head: Value, items: LongList<'_>) -> String {
        let mut bytes = Vec::new();
        write_document(&Document { head, items }, &["items"], &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn only_an_outer_list_key_starts_a_line() {
        let items = LongList::new(2, SpacedFormatter, |index| json!({"a": index, "b": 0}));
        assert_eq!(
            written(json!({"a": "items", "items": [1, 2]}), items),
            r#"{"head": {"a":"items","items":[1,2]},
 "items": [
  {"a": 0, "b": 0},
  {"a": 1, "b": 0}]}
"#
        );
    }

    #[test]
    fn a_term_is_written_as_serde_json_would_whatever_character_it_has() {
        for character in '\0'..='\u{a0}' {
            let iri = NamedNode::new_unchecked(format!("urn:x:{character}"));
            let tag = format!("en{character}");
            let terms = [
                spell(&iri),
                spell(&Literal::new_simple_literal(character)),
                spell(&Literal::new_typed_literal("a", iri)),
                spell(&Literal::new_language_tagged_literal_unchecked("a", tag)),
            ];
            for term in &terms {
                let mut bytes = Vec::new();
                QuickString::term(term).write(&mut bytes);
                assert_eq!(bytes, serde_json::to_vec(&Text(term).to_string()).unwrap());
            }
        }
    }

    #[test]
    fn a_list_is_whole_wherever_its_blocks_end() {
        let text = |index: usize| {
            format!(
                "{}{}",
                index / 3,
                ["", "\"", "\\", "\n", "é"][index / 3 % 5]
            )
        };
        for len in [0, 1, 511, 512, 513, 4096, 4097, 9000] {
            let write = |index, out: &mut Vec<u8>| QuickString::new(text(index)).write(out);
            let items = LongList::of_lines(len, write, |index| index % 3 > 0);
            let document = written(Value::Null, items);
            let parsed: Value = serde_json::from_str(&document).unwrap();
            assert_eq!(parsed["items"], (0..len).map(text).collect::<Value>());
            assert_eq!(document.lines().count(), 2 + len);
        }
    }
}
