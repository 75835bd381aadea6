//! Reads the SPARQL Query Results JSON Format. Members may come in any order, and one that is not
//! known is passed over.

use super::term::{TRIPLE_PARTS, TermParts, check_depth};
use super::{Fault, Take, column_of};
use json_event_parser::{JsonEvent, JsonParseError, ReaderJsonParser};
use oxrdf::Variable;
use std::cell::Cell;
use std::io::{self, Read};

pub(super) fn read(body: impl Read, variables: &[Variable], take: Take<'_>) -> Result<(), Fault> {
    let has_ended = Cell::new(false);
    let mut reader = Reader {
        parser: ReaderJsonParser::new(Watched {
            body,
            has_ended: &has_ended,
        }),
        has_ended: &has_ended,
    };
    reader.document(variables, take)
}

/// A body that notes when it runs out. The parser asks for more only when it has used all that it
/// has, so a syntax error after that is one that further bytes might have mended.
struct Watched<'a, R> {
    body: R,
    has_ended: &'a Cell<bool>,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.body.read(buffer)?;
        self.has_ended.set(length == 0);
        Ok(length)
    }
}

struct Reader<'a, R: Read> {
    parser: ReaderJsonParser<Watched<'a, R>>,
    has_ended: &'a Cell<bool>,
}

impl<R: Read> Reader<'_, R> {
    fn document(&mut self, variables: &[Variable], take: Take<'_>) -> Result<(), Fault> {
        let mut has_bindings = false;
        self.expect(JsonEvent::StartObject, "an object")?;
        while let JsonEvent::ObjectKey(key) = self.next()? {
            match &*key {
                "results" => has_bindings |= self.results(variables, take)?,
                "boolean" => return Err(Fault::Boolean),
                _ => self.skip_value()?,
            }
        }
        // A store that fails late may append its error to what it has written.
        self.expect(JsonEvent::Eof, "the end")?;
        if !has_bindings {
            return Err(Fault::malformed("it has no results.bindings"));
        }
        Ok(())
    }

    /// Reads the value of `results`, and returns whether it had the list of solutions.
    fn results(&mut self, variables: &[Variable], take: Take<'_>) -> Result<bool, Fault> {
        let mut has_bindings = false;
        self.expect(JsonEvent::StartObject, "an object of results")?;
        while let JsonEvent::ObjectKey(key) = self.next()? {
            if key == "bindings" {
                has_bindings = true;
                self.solutions(variables, take)?;
            } else {
                self.skip_value()?;
            }
        }
        Ok(has_bindings)
    }

    fn solutions(&mut self, variables: &[Variable], take: Take<'_>) -> Result<(), Fault> {
        let mut cells = vec![String::new(); variables.len()];
        let mut parts = TermParts::default();
        self.expect(JsonEvent::StartArray, "a list of solutions")?;
        loop {
            match self.next()? {
                JsonEvent::StartObject => cells.iter_mut().for_each(String::clear),
                JsonEvent::EndArray => return Ok(()),
                _ => return Err(Fault::malformed("expected a solution")),
            }
            while let JsonEvent::ObjectKey(name) = self.next()? {
                match column_of(variables, &name) {
                    Some(column) => self.term(&mut parts, &mut cells[column], 0)?,
                    None => self.skip_value()?,
                }
            }
            take(&cells).map_err(Fault::Refused)?;
        }
    }

    /// Reads a term into `text`. Some stores write `null` for a variable that is unbound.
    fn term(
        &mut self,
        parts: &mut TermParts,
        text: &mut String,
        depth: usize,
    ) -> Result<(), Fault> {
        match self.next()? {
            JsonEvent::StartObject => parts.clear(),
            JsonEvent::Null => return Ok(()),
            _ => return Err(Fault::malformed("expected a term")),
        }
        let mut has_value = false;
        while let JsonEvent::ObjectKey(key) = self.next()? {
            let part = match &*key {
                "type" => &mut parts.kind,
                "datatype" => &mut parts.datatype,
                "xml:lang" => &mut parts.language,
                "its:dir" => &mut parts.direction,
                "value" => {
                    has_value = true;
                    self.value(parts, depth)?;
                    continue;
                }
                _ => {
                    self.skip_value()?;
                    continue;
                }
            };
            match self.next()? {
                JsonEvent::String(given) => part.push_str(&given),
                JsonEvent::Null => {}
                _ => return Err(Fault::malformed("expected a string in a term")),
            }
        }
        if !has_value {
            return Err(Fault::malformed("a term has no value"));
        }
        parts.spell_into(text)
    }

    /// Reads the member `value` of a term.
    fn value(&mut self, parts: &mut TermParts, depth: usize) -> Result<(), Fault> {
        match self.next()? {
            JsonEvent::String(value) | JsonEvent::Number(value) => parts.value.push_str(&value),
            JsonEvent::Boolean(value) => parts.value.push_str(&value.to_string()),
            JsonEvent::StartObject => {
                check_depth(depth)?;
                let mut inner = TermParts::default();
                while let JsonEvent::ObjectKey(key) = self.next()? {
                    match TRIPLE_PARTS.iter().position(|name| *name == key) {
                        Some(place) => {
                            self.term(&mut inner, &mut parts.triple[place], depth + 1)?
                        }
                        None => self.skip_value()?,
                    }
                }
            }
            _ => return Err(Fault::malformed("expected the value of a term")),
        }
        Ok(())
    }

    fn skip_value(&mut self) -> Result<(), Fault> {
        let mut depth = 0_usize;
        loop {
            match self.next()? {
                JsonEvent::StartObject | JsonEvent::StartArray => depth += 1,
                JsonEvent::EndObject | JsonEvent::EndArray => depth = depth.saturating_sub(1),
                JsonEvent::Eof => return Err(Fault::EndsEarly),
                _ => {}
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    fn expect(&mut self, event: JsonEvent<'static>, what: &str) -> Result<(), Fault> {
        if self.next()? != event {
            return Err(Fault::Malformed(format!("expected {what}")));
        }
        Ok(())
    }

    fn next(&mut self) -> Result<JsonEvent<'_>, Fault> {
        let has_ended = self.has_ended;
        self.parser.parse_next().map_err(|cause| match cause {
            JsonParseError::Io(cause) => Fault::Io(cause),
            JsonParseError::Syntax(_) if has_ended.get() => Fault::EndsEarly,
            JsonParseError::Syntax(cause) => Fault::malformed(cause),
        })
    }
}
