//! Limits on XML and JSON, checked before a parser sees the document.

use crate::error::Result;
use crate::limits::{ENTITY_BYTES, JSON_NESTING, NESTING};
use crate::{Error, ErrorKind, Location};
use rustc_hash::FxHashMap;

fn past(file: &str, text: &str, offset: usize, what: String) -> Error {
    let line = memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count() as u64 + 1;
    Error::new(ErrorKind::Limit, what).at(Location::new(file, Some(line), None))
}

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
            return Err(past(
                file,
                text,
                offset,
                format!("JSON is nested past the limit of {JSON_NESTING} levels"),
            ));
        }
    }
    Ok(())
}

/// Also refuses a document that ends inside an element, which the RDF/XML parser lets pass.
pub(super) fn xml(file: &str, text: &str) -> Result<()> {
    entities(file, text)?;
    let mut reader = quick_xml::Reader::from_str(text);
    let (mut depth, mut elements) = (0usize, 0);
    loop {
        use quick_xml::events::Event;
        match reader.read_event() {
            Ok(Event::Start(_)) => (depth, elements) = (depth + 1, elements + 1),
            Ok(Event::Empty(_)) => elements += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) if depth > 0 || elements == 0 => {
                let location = Location::new(file, Some(text.lines().count() as u64), None);
                return Err(
                    Error::new(ErrorKind::Syntax, "the XML ends early; the file is cut short").at(location)
                );
            }
            // The parser proper reports other faults.
            Ok(Event::Eof) | Err(_) => return Ok(()),
            Ok(_) => {}
        }
        if depth > NESTING {
            let what = format!("XML is nested past the limit of {NESTING} levels");
            return Err(past(file, text, reader.buffer_position() as usize, what));
        }
    }
}

/// Adds up what every entity reference expands to, in declarations and in the body alike.
fn entities(file: &str, text: &str) -> Result<()> {
    let limit = ENTITY_BYTES + 10 * text.len();
    let mut sizes: FxHashMap<&str, usize> = FxHashMap::default();
    let mut total = 0;
    let mut expand = |sizes: &FxHashMap<&str, usize>, part: &str, offset: usize| {
        let names = part.split('&').skip(1).filter_map(|rest| rest.split_once(';'));
        let size =
            names.filter_map(|(name, _)| sizes.get(name)).fold(0usize, |sum, &size| sum.saturating_add(size));
        total = size.saturating_add(total);
        let what = || format!("XML entities expand past the limit of {} MB", limit >> 20);
        if total > limit { Err(past(file, text, offset, what())) } else { Ok(size + part.len()) }
    };
    for (offset, keyword) in text.match_indices("<!ENTITY") {
        let declaration = text[offset + keyword.len()..].split('<').next().unwrap_or_default();
        let declaration = declaration.trim_start().trim_start_matches('%').trim_start();
        if let Some((name, value)) = declaration.split_once(char::is_whitespace) {
            let size = expand(&sizes, value, offset)?;
            sizes.insert(name, size.max(sizes.get(name).copied().unwrap_or(0)));
        }
    }
    expand(&sizes, text, 0).map(|_| ())
}
