//! Reads the SPARQL Query Results XML Format. Elements and attributes are known by their local
//! names, and an element that is not known is passed over.

use super::term::{TRIPLE_PARTS, TermParts, check_depth};
use super::{Fault, Take, column_of};
use oxrdf::Variable;
use quick_xml::errors::{Error as XmlError, IllFormedError};
use quick_xml::events::{BytesStart, Event};
use std::io::{self, BufRead};
use std::sync::Arc;

pub(super) fn read(
    body: impl BufRead,
    variables: &[Variable],
    take: Take<'_>,
) -> Result<(), Fault> {
    let mut parser = quick_xml::Reader::from_reader(body);
    parser.config_mut().expand_empty_elements = true;
    let mut reader = Reader {
        parser,
        buffer: Vec::new(),
    };
    reader.document(variables, take)
}

/// The start tag of an element.
struct Tag(BytesStart<'static>);

impl Tag {
    fn is(&self, name: &str) -> bool {
        self.0.local_name().as_ref() == name.as_bytes()
    }

    /// The value of an attribute, which is empty if the tag lacks it.
    fn attribute(&self, name: &str) -> Result<String, Fault> {
        for attribute in self.0.attributes() {
            let attribute = attribute.map_err(Fault::malformed)?;
            if attribute.key.local_name().as_ref() == name.as_bytes() {
                let value = attribute.unescape_value().map_err(Fault::malformed)?;
                return Ok(value.into_owned());
            }
        }
        Ok(String::new())
    }
}

struct Reader<R> {
    parser: quick_xml::Reader<R>,
    buffer: Vec<u8>,
}

impl<R: BufRead> Reader<R> {
    fn document(&mut self, variables: &[Variable], take: Take<'_>) -> Result<(), Fault> {
        if !self.next_child()?.is_some_and(|root| root.is("sparql")) {
            return Err(Fault::malformed("expected the element sparql"));
        }
        let mut has_results = false;
        while let Some(tag) = self.next_child()? {
            if tag.is("results") {
                has_results = true;
                self.solutions(variables, take)?;
            } else if tag.is("boolean") {
                return Err(Fault::Boolean);
            } else {
                self.skip_element()?;
            }
        }
        if !has_results {
            return Err(Fault::malformed("it has no element results"));
        }
        self.check_nothing_follows()
    }

    fn solutions(&mut self, variables: &[Variable], take: Take<'_>) -> Result<(), Fault> {
        let mut cells = vec![String::new(); variables.len()];
        while let Some(tag) = self.next_child()? {
            if !tag.is("result") {
                self.skip_element()?;
                continue;
            }
            cells.iter_mut().for_each(String::clear);
            while let Some(binding) = self.next_child()? {
                match column_of(variables, &binding.attribute("name")?) {
                    Some(column) => self.term(&mut cells[column], 0)?,
                    None => self.skip_element()?,
                }
            }
            take(&cells).map_err(Fault::Refused)?;
        }
        Ok(())
    }

    /// Reads the rest of an element that holds one term, and puts that into `text`.
    fn term(&mut self, text: &mut String, depth: usize) -> Result<(), Fault> {
        while let Some(tag) = self.next_child()? {
            // A draft of the format had an element for a variable that is unbound.
            if tag.is("unbound") {
                self.skip_element()?;
                continue;
            }
            let mut parts = TermParts {
                kind: String::from_utf8_lossy(tag.0.local_name().as_ref()).into_owned(),
                datatype: tag.attribute("datatype")?,
                language: tag.attribute("lang")?,
                direction: tag.attribute("dir")?,
                ..TermParts::default()
            };
            if tag.is("triple") {
                self.triple(&mut parts.triple, depth)?;
            } else if tag.is("literal") {
                parts.value = self.content()?;
            } else {
                parts.value = self.content()?.trim_ascii().to_owned();
            }
            parts.spell_into(text)?;
        }
        Ok(())
    }

    fn triple(&mut self, parts: &mut [String; 3], depth: usize) -> Result<(), Fault> {
        check_depth(depth)?;
        while let Some(tag) = self.next_child()? {
            match TRIPLE_PARTS.iter().position(|name| tag.is(name)) {
                Some(place) => self.term(&mut parts[place], depth + 1)?,
                None => self.skip_element()?,
            }
        }
        Ok(())
    }

    /// Reads the rest of an element that holds only text.
    fn content(&mut self) -> Result<String, Fault> {
        let mut content = String::new();
        loop {
            match self.next()? {
                Event::Text(text) => match text.unescape() {
                    Ok(text) => content += &text,
                    Err(cause) => return Err(self.fault_in_text(cause)),
                },
                Event::CData(text) => content += &text.decode().map_err(Fault::malformed)?,
                Event::End(_) => return Ok(content),
                Event::Start(_) => return Err(Fault::malformed("a term holds an element")),
                _ => {}
            }
        }
    }

    /// A body that stops within a character or an entity leaves a text that cannot be decoded.
    fn fault_in_text(&mut self, cause: XmlError) -> Fault {
        self.next().err().unwrap_or_else(|| Fault::malformed(cause))
    }

    /// Returns the next child of the current element, or `None` at that element's end.
    fn next_child(&mut self) -> Result<Option<Tag>, Fault> {
        loop {
            match self.next()? {
                Event::Start(tag) => return Ok(Some(Tag(tag.into_owned()))),
                Event::End(_) => return Ok(None),
                _ => {}
            }
        }
    }

    fn skip_element(&mut self) -> Result<(), Fault> {
        let mut depth = 1_usize;
        while depth > 0 {
            match self.next_child()? {
                Some(_) => depth += 1,
                None => depth -= 1,
            }
        }
        Ok(())
    }

    /// A store that fails late may append its error to what it has written.
    fn check_nothing_follows(&mut self) -> Result<(), Fault> {
        loop {
            match self.next() {
                Err(Fault::EndsEarly) => return Ok(()),
                Err(fault) => return Err(fault),
                Ok(Event::Text(text)) if text.trim_ascii().is_empty() => {}
                Ok(Event::Comment(_) | Event::PI(_)) => {}
                Ok(_) => return Err(Fault::malformed("expected the end")),
            }
        }
    }

    /// The next event. The end of the body is a fault, since some element is then still open.
    fn next(&mut self) -> Result<Event<'_>, Fault> {
        self.buffer.clear();
        match self.parser.read_event_into(&mut self.buffer) {
            // quick-xml calls an error one of syntax only if the input ends within some markup.
            Ok(Event::Eof)
            | Err(XmlError::Syntax(_) | XmlError::IllFormed(IllFormedError::MissingEndTag(_))) => {
                Err(Fault::EndsEarly)
            }
            Ok(event) => Ok(event),
            Err(XmlError::Io(shared)) => {
                let own = Arc::try_unwrap(shared);
                Err(Fault::Io(own.unwrap_or_else(io::Error::other)))
            }
            Err(cause) => Err(Fault::malformed(cause)),
        }
    }
}
