//! Reads the elements of an RDF/XML document in one pass, and writes them out again in plain XML.
//!
//! Entities are expanded, default attributes are filled in, and comments and CDATA sections are
//! dissolved. An XML literal is collected apart, and written as the text of a typed literal.
//!
//! Some of this depends on whether an element is a node or a property. In RDF/XML the two alternate
//! from level to level, except where `rdf:parseType` says otherwise (RDF 1.1 XML Syntax, section
//! 7.2), so a stack of the open elements is enough to tell. The rest of the grammar is left for the
//! parser to check.
//!
//! Throughout, `depth` is the number of entities that are being expanded. It is 0 for the
//! document's own text, and only the line breaks of that text count as lines.

use super::attributes::{Attribute, Inherited};
use super::doctype::Doctype;
use super::entities::{Piece, for_each_piece, predefined};
use super::literal::XmlLiteral;
use super::output::{Emit, Output};
use crate::base::error::{Error, ErrorKind, Result, fail, line_breaks};
use crate::base::limits::{NESTING, with_growing_stack};
use crate::rdf::load::malformed::Faults;
use crate::rdf::vocab::RDF;
use quick_xml::events::{BytesStart, Event};
use std::borrow::Cow;
use std::rc::Rc;

/// What an element is to RDF/XML.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ElementRole {
    Node,
    Property,
    /// A part of an XML literal.
    Markup,
}

/// An element whose end tag has not been read yet.
struct OpenElement {
    /// The role of the elements directly inside it.
    children: ElementRole,
    /// Most elements change nothing that is inherited, and share this with their parent.
    inherited: Rc<Inherited>,
}

/// The state of the pass over one document.
pub(super) struct Rewriter<'a> {
    doctype: &'a Doctype,
    /// Collects the IRIs that come from an `rdf:ID` which is no XML name.
    faults: &'a mut Faults,
    /// An entry for the document itself, and then the open elements. Those inside an XML literal
    /// are not here: `literal` keeps track of them.
    open: Vec<OpenElement>,
    /// The content so far of the last element of `open`, if that holds an XML literal.
    literal: Option<XmlLiteral>,
    /// The number of start tags so far.
    element_count: u64,
    out: Output<'a>,
    /// The line of the input that is being read.
    line: u64,
}

impl<'a> Rewriter<'a> {
    /// Prepares to rewrite what follows a prolog, which ends on `line`.
    pub fn new(
        doctype: &'a Doctype,
        base: &str,
        line: u64,
        faults: &'a mut Faults,
        emit: Emit<'a>,
    ) -> Rewriter<'a> {
        let document = OpenElement {
            children: ElementRole::Node,
            inherited: Rc::new(Inherited::new(base)),
        };
        Rewriter {
            doctype,
            faults,
            open: vec![document],
            literal: None,
            element_count: 0,
            out: Output::new(emit),
            line,
        }
    }

    /// The line of the input that is being read. After an error, this is where it was found.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Rewrites all of the document that follows its prolog.
    pub fn body(&mut self, text: &str) -> Result<()> {
        self.content(text, 0)?;
        if self.open.len() > 1 || self.element_count == 0 {
            // The error belongs on the last line of the file, not after its final line break.
            if text.ends_with('\n') {
                self.line -= 1;
            }
            fail!(Syntax, "the XML ends early; the file is cut short");
        }
        self.out.finish()
    }

    /// Rewrites the document's own content, or the replacement text of an entity.
    fn content(&mut self, text: &str, depth: usize) -> Result<()> {
        let mut reader = quick_xml::Reader::from_str(text);
        loop {
            let event_start = reader.buffer_position() as usize;
            let event_line = self.line;
            match reader.read_event().map_err(syntax_error)? {
                Event::Start(tag) => self.start_element(&tag, depth)?,
                Event::Empty(tag) => {
                    self.start_element(&tag, depth)?;
                    self.end_element(name_of(&tag));
                }
                Event::End(tag) => self.end_element(as_str(&tag)),
                Event::Text(text) => self.text(as_str(&text), depth)?,
                Event::CData(text) => self.characters(as_str(&text)),
                Event::Comment(text) => self.keep_only_in_literal(["<!--", as_str(&text), "-->"]),
                Event::PI(text) => self.keep_only_in_literal(["<?", as_str(&text), "?>"]),
                Event::Decl(_) => {}
                Event::DocType(_) => fail!(Syntax, "a DOCTYPE must come before the first element"),
                Event::Eof => return Ok(()),
            }
            self.out.flush_if_full()?;
            if depth == 0 {
                // `text` may have moved the line on already, so count from the event's start.
                let event_end = reader.buffer_position() as usize;
                let event_text = text.get(event_start..event_end).unwrap_or_default();
                self.line = event_line + line_breaks(event_text);
            }
        }
    }

    /// Rewrites text in which references may stand.
    fn text(&mut self, text: &str, depth: usize) -> Result<()> {
        for_each_piece(text, |piece| {
            match piece {
                Piece::Text(plain) if depth == 0 && self.literal.is_none() => {
                    self.line += self.out.verbatim(plain);
                }
                Piece::Text(plain) => self.characters(plain),
                Piece::Char(c) => self.character(c),
                Piece::Entity(name) => self.entity(name, depth)?,
            }
            Ok(())
        })
    }

    /// Rewrites a reference to an entity, whose replacement text may have elements in it.
    fn entity(&mut self, name: &str, depth: usize) -> Result<()> {
        if let Some(c) = predefined(name) {
            self.character(c);
            return Ok(());
        }
        let replacement = self.doctype.entities.expand(name, depth)?;
        with_growing_stack(|| self.content(replacement, depth + 1))
    }

    fn character(&mut self, c: char) {
        self.characters(c.encode_utf8(&mut [0; 4]));
    }

    /// Writes characters that stand for themselves, to the open XML literal if there is one.
    fn characters(&mut self, text: &str) {
        match &mut self.literal {
            Some(literal) => literal.characters(text),
            None => self.out.escaped(text),
        }
    }

    /// Drops a comment or a processing instruction, unless it is a part of an XML literal.
    fn keep_only_in_literal(&mut self, parts: [&str; 3]) {
        if let Some(literal) = &mut self.literal {
            literal.text.extend(parts);
        }
    }

    /// Rewrites a start tag, and opens its element.
    fn start_element(&mut self, tag: &BytesStart<'_>, depth: usize) -> Result<()> {
        let open_in_literal = self.literal.as_ref().map_or(0, XmlLiteral::depth);
        if self.open.len() + open_in_literal > NESTING {
            fail!(Limit, "XML is nested past the limit of {NESTING} levels");
        }
        self.element_count += 1;
        let name = name_of(tag);
        let mut attributes = written_attributes(self.doctype, tag, self.line, depth)?;
        add_default_attributes(self.doctype, name, &mut attributes, self.line, depth)?;
        if let Some(literal) = &mut self.literal {
            return literal.start_element(name, &attributes);
        }

        let parent = self.open.last().expect("the document is never closed");
        let role = parent.children;
        let inherited = match parent.inherited.within(&mut attributes) {
            Some(changed) => Rc::new(changed),
            None => Rc::clone(&parent.inherited),
        };
        for attribute in &mut attributes {
            inherited.respell(attribute, self.faults)?;
        }
        let parse_type = attributes
            .iter()
            .find(|attribute| !attribute.is_reserved() && inherited.is_rdf(attribute, "parseType"));
        let children = role_of_children(role, name, parse_type, &inherited);

        self.out.begin_start_tag(name, self.line);
        for attribute in &attributes {
            let opens_literal = children == ElementRole::Markup
                && parse_type.is_some_and(|parse_type| parse_type.name == attribute.name);
            if opens_literal {
                self.open_literal(&inherited);
            } else {
                self.out.attribute(&attribute.name, &attribute.value);
            }
        }
        if role == ElementRole::Property && has_only_a_type(&attributes, &inherited) {
            self.write_fresh_node_id(&inherited);
        }
        self.out.finish_start_tag();
        self.open.push(OpenElement {
            children,
            inherited,
        });
        Ok(())
    }

    /// Writes a datatype in the place of `rdf:parseType="Literal"`, and starts to collect the
    /// element's content.
    fn open_literal(&mut self, inherited: &Inherited) {
        let name = inherited.rdf_name("datatype");
        self.out.attribute(&name, &format!("{RDF}XMLLiteral"));
        self.literal = Some(XmlLiteral::new(inherited.namespaces.clone()));
    }

    /// Gives the value of the current property a blank node label of its own. The label has 32
    /// hexadecimal digits, like those that parsers make up, so the loader takes it for anonymous.
    fn write_fresh_node_id(&mut self, inherited: &Inherited) {
        let label = format!("a{:031x}", self.element_count);
        self.out.attribute(&inherited.rdf_name("nodeID"), &label);
    }

    /// Closes the innermost element. The XML reader has checked that it has this name.
    fn end_element(&mut self, name: &str) {
        if let Some(literal) = &mut self.literal
            && literal.depth() > 0
        {
            literal.end_element(name);
            return;
        }
        if let Some(literal) = self.literal.take() {
            self.out.escaped(&literal.text);
        }
        self.open.pop();
        self.out.end_tag(name, self.line);
    }
}

/// Returns the role of the children of an element that has this role, name and `rdf:parseType`.
fn role_of_children(
    role: ElementRole,
    name: &str,
    parse_type: Option<&Attribute<'_>>,
    inherited: &Inherited,
) -> ElementRole {
    match role {
        ElementRole::Node if inherited.rdf_local(name) == Some("RDF") => ElementRole::Node,
        ElementRole::Node => ElementRole::Property,
        ElementRole::Property => match parse_type.map(|attribute| &*attribute.value) {
            Some("Literal") => ElementRole::Markup,
            Some("Resource") => ElementRole::Property,
            _ => ElementRole::Node,
        },
        ElementRole::Markup => ElementRole::Markup,
    }
}

/// Whether `rdf:type` is all that a property's attributes say about its value. The parser would
/// ignore it then. An `rdf:ID` does not count, because it names the statement and not the value.
fn has_only_a_type(attributes: &[Attribute<'_>], inherited: &Inherited) -> bool {
    let mut has_type = false;
    for attribute in attributes.iter().filter(|it| !it.is_reserved()) {
        match inherited.rdf_local(&attribute.name) {
            Some("type") => has_type = true,
            Some("ID") => {}
            _ => return false,
        }
    }
    has_type
}

/// Returns the attributes of a tag that begins on `line`, with their references expanded.
fn written_attributes<'t>(
    doctype: &Doctype,
    tag: &'t BytesStart<'_>,
    mut line: u64,
    depth: usize,
) -> Result<Vec<Attribute<'t>>> {
    let mut attributes = Vec::new();
    let mut counted_up_to = 0;
    // The check for repeated names takes quadratic time, and the parser makes it anyway.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(syntax_error)?;
        let name = as_str(attribute.key.into_inner());
        if depth == 0 {
            // The reader gives no positions, but the name is a slice of the tag.
            let offset = name.as_ptr() as usize - tag.as_ptr() as usize;
            line += line_breaks(as_str(&tag[counted_up_to..offset]));
            counted_up_to = offset;
        }
        let entities = &doctype.entities;
        let value = match attribute.value {
            Cow::Borrowed(written) => entities.attribute_value(as_str(written), depth)?,
            Cow::Owned(written) => {
                let value = entities.attribute_value(as_str(&written), depth)?;
                Cow::Owned(value.into_owned())
            }
        };
        attributes.push(Attribute {
            name: name.into(),
            value,
            line,
        });
    }
    Ok(attributes)
}

/// Adds the attributes that an element lacks, and that the DOCTYPE has a default for. They count as
/// standing on the line of the last written attribute, or else on `tag_line`.
fn add_default_attributes<'t>(
    doctype: &'t Doctype,
    element: &str,
    attributes: &mut Vec<Attribute<'t>>,
    tag_line: u64,
    depth: usize,
) -> Result<()> {
    let line = attributes.last().map_or(tag_line, |last| last.line);
    for default in doctype.defaults_for(element) {
        // Like an entity, a default can make a small document expand to a huge one.
        let entities = &doctype.entities;
        entities.count_expansion(default.name.len() + default.value.len())?;
        if attributes.iter().all(|given| given.name != default.name) {
            attributes.push(Attribute {
                name: Cow::Borrowed(&default.name),
                value: entities.attribute_value(&default.value, depth)?,
                line,
            });
        }
    }
    Ok(())
}

fn name_of<'t>(tag: &'t BytesStart<'_>) -> &'t str {
    as_str(tag.name().into_inner())
}

/// Returns the bytes of an event as text. They are always valid UTF-8, because the reader cuts them
/// from a string at ASCII characters.
fn as_str(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap_or_default()
}

fn syntax_error(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Syntax, cause)
}
