//! One pass over the elements, which writes them out again.

use super::attributes::{Attribute, Inherited};
use super::doctype::Doctype;
use super::entities::{Piece, pieces, predefined};
use super::literal::XmlLiteral;
use super::syntax_error;
use crate::base::error::{Result, fail};
use crate::base::limits::{NESTING, with_growing_stack};
use crate::rdf::load::malformed::Faults;
use crate::rdf::vocab::RDF;
use quick_xml::events::{BytesStart, Event};
use std::rc::Rc;

const PIECE_BYTES: usize = 128 << 10;

/// What the children of an element are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Children {
    Nodes,
    Properties,
    /// The content of an XML literal.
    Markup,
}

struct Element {
    children: Children,
    inherited: Rc<Inherited>,
}

pub(super) struct Rewriter<'a> {
    doctype: &'a Doctype,
    faults: &'a mut Faults,
    /// The document, and then the elements that are open.
    open: Vec<Element>,
    /// The content so far of the innermost open element, if that is an XML literal.
    literal: Option<XmlLiteral>,
    elements: u64,
    out: String,
    emit: &'a mut dyn FnMut(String) -> Result<()>,
    /// The line of the input that is being read.
    pub line: u64,
    /// The line of the output. It catches up within the next tag, where white space means nothing.
    written_line: u64,
}

fn breaks(text: &str) -> u64 {
    memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64
}

/// The reader's events are cut from a string at ASCII characters.
fn as_str(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap_or_default()
}

impl<'a> Rewriter<'a> {
    pub fn new(
        doctype: &'a Doctype,
        base: &str,
        line: u64,
        faults: &'a mut Faults,
        emit: &'a mut dyn FnMut(String) -> Result<()>,
    ) -> Rewriter<'a> {
        let inherited = Rc::new(Inherited {
            base: base.to_owned(),
            rdf_prefixes: Vec::new(),
            namespaces: Vec::new(),
        });
        let open = vec![Element {
            children: Children::Nodes,
            inherited,
        }];
        Rewriter {
            doctype,
            faults,
            open,
            literal: None,
            elements: 0,
            out: String::new(),
            emit,
            line,
            written_line: 1,
        }
    }

    pub fn document(&mut self, text: &str) -> Result<()> {
        self.content(text, 0)?;
        if self.open.len() > 1 || self.elements == 0 {
            self.line -= u64::from(text.ends_with('\n'));
            fail!(Syntax, "the XML ends early; the file is cut short");
        }
        (self.emit)(std::mem::take(&mut self.out))
    }

    /// The document's own content, or that of an entity which stands within `depth` − 1 others.
    fn content(&mut self, text: &str, depth: usize) -> Result<()> {
        let mut reader = quick_xml::Reader::from_str(text);
        loop {
            let (start, line) = (reader.buffer_position() as usize, self.line);
            match reader.read_event().map_err(syntax_error)? {
                Event::Start(tag) => self.start(&tag, depth)?,
                Event::Empty(tag) => {
                    self.start(&tag, depth)?;
                    self.end(as_str(tag.name().into_inner()));
                }
                Event::End(tag) => self.end(as_str(&tag)),
                Event::Text(text) => self.text(as_str(&text), depth)?,
                Event::CData(text) => self.characters(as_str(&text)),
                Event::Comment(text) => self.kept_in_literal(["<!--", as_str(&text), "-->"]),
                Event::PI(text) => self.kept_in_literal(["<?", as_str(&text), "?>"]),
                Event::Decl(_) => {}
                Event::DocType(_) => fail!(Syntax, "a DOCTYPE must come before the first element"),
                Event::Eof => return Ok(()),
            }
            if self.out.len() > PIECE_BYTES {
                (self.emit)(std::mem::replace(
                    &mut self.out,
                    String::with_capacity(2 * PIECE_BYTES),
                ))?;
            }
            if depth == 0 {
                self.line = line
                    + breaks(
                        text.get(start..reader.buffer_position() as usize)
                            .unwrap_or_default(),
                    );
            }
        }
    }

    fn text(&mut self, text: &str, depth: usize) -> Result<()> {
        pieces(text, |piece| {
            match piece {
                Piece::Text(plain) if depth == 0 && self.literal.is_none() => {
                    self.out += plain;
                    self.line += breaks(plain);
                    self.written_line += breaks(plain);
                }
                Piece::Text(plain) => self.characters(plain),
                Piece::Char(c) => self.characters(c.encode_utf8(&mut [0; 4])),
                Piece::Entity(name) => match predefined(name) {
                    Some(c) => self.characters(c.encode_utf8(&mut [0; 4])),
                    None => {
                        let replacement = self.doctype.entities.get(name, depth)?;
                        with_growing_stack(|| self.content(replacement, depth + 1))?;
                    }
                },
            }
            Ok(())
        })
    }

    fn characters(&mut self, text: &str) {
        match &mut self.literal {
            Some(literal) => literal.characters(text),
            None => self.escaped(text),
        }
    }

    fn kept_in_literal(&mut self, parts: [&str; 3]) {
        self.literal
            .iter_mut()
            .for_each(|literal| literal.text.extend(parts));
    }

    /// Writes text that holds no markup, on one line.
    fn escaped(&mut self, text: &str) {
        let mut rest = text;
        while let Some(at) = rest
            .bytes()
            .position(|byte| matches!(byte, b'<' | b'&' | b'"' | b'\n'))
        {
            self.out += &format!("{}&#{};", &rest[..at], rest.as_bytes()[at]);
            rest = &rest[at + 1..];
        }
        self.out += rest;
    }

    fn attributes<'t>(&self, tag: &'t BytesStart<'_>, depth: usize) -> Result<Vec<Attribute<'t>>>
    where
        'a: 't,
    {
        let (doctype, mut all) = (self.doctype, Vec::new());
        let (mut line, mut counted) = (self.line, 0);
        // The check for repeats takes quadratic time, and the parser makes it anyway.
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(syntax_error)?;
            let name = as_str(attribute.key.into_inner());
            let offset = name.as_ptr() as usize - tag.as_ptr() as usize;
            line += if depth == 0 {
                breaks(as_str(&tag[counted..offset]))
            } else {
                0
            };
            counted = offset;
            let value = match attribute.value {
                std::borrow::Cow::Borrowed(written) => {
                    doctype.entities.attribute(as_str(written), depth)?
                }
                written => doctype
                    .entities
                    .attribute(as_str(&written), depth)?
                    .into_owned()
                    .into(),
            };
            all.push(Attribute {
                name: name.into(),
                value,
                line,
            });
        }
        for (name, default) in doctype
            .defaults
            .get(as_str(tag.name().into_inner()))
            .into_iter()
            .flatten()
        {
            doctype.entities.spend(name.len() + default.len())?;
            if all.iter().all(|attribute| attribute.name != *name) {
                all.push(Attribute {
                    name: name.into(),
                    value: doctype.entities.attribute(default, depth)?,
                    line,
                });
            }
        }
        Ok(all)
    }

    fn start(&mut self, tag: &BytesStart<'_>, depth: usize) -> Result<()> {
        if self.open.len() + self.literal.as_ref().map_or(0, XmlLiteral::depth) > NESTING {
            fail!(Limit, "XML is nested past the limit of {NESTING} levels");
        }
        self.elements += 1;
        let (name, mut attributes) = (
            as_str(tag.name().into_inner()),
            self.attributes(tag, depth)?,
        );
        if let Some(literal) = &mut self.literal {
            return literal.start(name, &attributes);
        }
        let Element {
            children: kind,
            inherited,
            ..
        } = self.open.last().expect("the document is never closed");
        let (kind, inherited) = (*kind, inherited.clone());
        let inherited = inherited.within(&mut attributes).map_or(inherited, Rc::new);
        attributes
            .iter_mut()
            .try_for_each(|attribute| inherited.respell(attribute, self.faults))?;
        let mut meaningful = attributes
            .iter()
            .filter(|attribute| !attribute.name.starts_with("xml"));
        let parse_type = meaningful
            .clone()
            .find(|it| inherited.rdf_local(&it.name) == Some("parseType"));
        let children = match (kind, parse_type.map(|attribute| &*attribute.value)) {
            (Children::Markup, _) | (Children::Properties, Some("Literal")) => Children::Markup,
            (Children::Properties, Some("Resource")) => Children::Properties,
            (Children::Properties, _) => Children::Nodes,
            (Children::Nodes, _) if inherited.rdf_local(name) == Some("RDF") => Children::Nodes,
            (Children::Nodes, _) => Children::Properties,
        };

        self.out.extend(["<", name]);
        self.catch_up();
        for attribute in &attributes {
            if children == Children::Markup
                && parse_type.is_some_and(|it| it.name == attribute.name)
            {
                self.attribute(&inherited.rdf_name("datatype"), &format!("{RDF}XMLLiteral"));
                self.literal = Some(XmlLiteral::new(inherited.namespaces.clone()));
            } else {
                self.attribute(&attribute.name, &attribute.value);
            }
        }
        let is = |attribute: &Attribute<'_>, local: &str| {
            inherited.rdf_local(&attribute.name) == Some(local)
        };
        if kind == Children::Properties
            && meaningful.clone().any(|attribute| is(attribute, "type"))
            && meaningful.all(|attribute| is(attribute, "type") || is(attribute, "ID"))
        {
            // A label of this form counts as one that a parser has made up.
            self.attribute(
                &inherited.rdf_name("nodeID"),
                &format!("a{:031x}", self.elements),
            );
        }
        self.out.push('>');
        self.open.push(Element {
            children,
            inherited,
        });
        Ok(())
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.out.extend([" ", name, "=\""]);
        self.escaped(value);
        self.out.push('"');
    }

    /// The reader has checked that an element of this name is open.
    fn end(&mut self, name: &str) {
        if let Some(literal) = self.literal.as_mut().filter(|literal| literal.depth() > 0) {
            return literal.end(name);
        } else if let Some(literal) = self.literal.take() {
            self.escaped(&literal.text);
        }
        self.open.pop();
        self.out.extend(["</", name]);
        self.catch_up();
        self.out.push('>');
    }

    fn catch_up(&mut self) {
        self.out
            .extend((self.written_line..self.line).map(|_| '\n'));
        self.written_line = self.written_line.max(self.line);
    }
}
