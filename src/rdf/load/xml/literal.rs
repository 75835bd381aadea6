//! Builds the value of a property that has `rdf:parseType="Literal"`.
//!
//! That value is the property's content in the form of Exclusive XML Canonicalization, with
//! comments (RDF 1.1 XML Syntax, section 7.2.17). In that form:
//!
//! - An element declares only the namespaces that its own name and attributes use, and only if no
//!   element around it in the literal has declared the same. The declarations come first, by
//!   prefix.
//! - The other attributes follow, sorted by namespace and then by local name.
//! - Every element has an end tag, and a fixed set of characters is escaped.

use super::attributes::Attribute;
use super::namespaces::{Namespaces, declared_prefix};
use crate::base::error::{Result, fail};

/// The namespace of the prefix `xml`, which needs no declaration.
const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// The characters that are escaped in text.
const ESCAPED_IN_TEXT: &str = "&<>\r";
/// The characters that are escaped in the value of an attribute.
const ESCAPED_IN_ATTRIBUTES: &str = "&<\"\t\n\r";

/// The heights of a literal's two stacks of namespaces, to go back to at an end tag.
#[derive(Default)]
struct Heights {
    in_scope: usize,
    written: usize,
}

/// An XML literal that is being collected.
pub(super) struct XmlLiteral {
    /// The canonical form so far.
    pub text: String,
    /// The declarations that are in scope in the input, including those from outside the literal.
    in_scope: Namespaces,
    /// The declarations that are in scope in `text`.
    written: Namespaces,
    /// For each open element of the literal, the heights from before its start tag.
    open: Vec<Heights>,
}

impl XmlLiteral {
    /// Starts a literal at a place where these namespaces are declared.
    pub fn new(in_scope: Namespaces) -> XmlLiteral {
        XmlLiteral {
            text: String::new(),
            in_scope,
            written: Namespaces::default(),
            open: Vec::new(),
        }
    }

    /// The number of elements that are open inside the literal.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Adds a start tag. It fails if the tag uses a prefix that is not declared.
    pub fn start_element(&mut self, name: &str, attributes: &[Attribute<'_>]) -> Result<()> {
        self.open.push(Heights {
            in_scope: self.in_scope.height(),
            written: self.written.height(),
        });
        let mut ordinary = Vec::new();
        for attribute in attributes {
            match declared_prefix(&attribute.name) {
                Some(prefix) => self.in_scope.declare(prefix, &attribute.value),
                None => ordinary.push(attribute),
            }
        }

        self.text.extend(["<", name]);
        for prefix in used_prefixes(name, &ordinary) {
            self.declare_if_needed(prefix)?;
        }
        ordinary.sort_by_cached_key(|&attribute| expanded_name(&attribute.name, &self.in_scope));
        for attribute in ordinary {
            self.write_attribute(&attribute.name, &attribute.value);
        }
        self.text.push('>');
        Ok(())
    }

    /// Adds the end tag of the innermost open element.
    pub fn end_element(&mut self, name: &str) {
        let before = self.open.pop().unwrap_or_default();
        self.in_scope.truncate(before.in_scope);
        self.written.truncate(before.written);
        self.text.extend(["</", name, ">"]);
    }

    /// Adds characters that stand for themselves.
    pub fn characters(&mut self, text: &str) {
        self.write_escaped(text, ESCAPED_IN_TEXT);
    }

    /// Writes the declaration of a prefix, unless the prefix has its meaning in `text` already.
    fn declare_if_needed(&mut self, prefix: &str) -> Result<()> {
        // Having no default namespace is the same as having the empty one, as in `xmlns=""`.
        let namespace = match self.in_scope.get(prefix) {
            Some(namespace) => namespace.to_owned(),
            None if prefix.is_empty() => String::new(),
            None => fail!(Syntax, "the prefix {prefix:.60}: is not declared"),
        };
        if self.written.get(prefix).unwrap_or_default() == namespace {
            return Ok(());
        }
        if prefix.is_empty() {
            self.write_attribute("xmlns", &namespace);
        } else {
            self.write_attribute(&format!("xmlns:{prefix}"), &namespace);
        }
        self.written.declare(prefix, &namespace);
        Ok(())
    }

    fn write_attribute(&mut self, name: &str, value: &str) {
        self.text.extend([" ", name, "=\""]);
        self.write_escaped(value, ESCAPED_IN_ATTRIBUTES);
        self.text.push('"');
    }

    /// Writes a text, with references in the place of the `special` characters.
    fn write_escaped(&mut self, text: &str, special: &str) {
        for c in text.chars() {
            if !special.contains(c) {
                self.text.push(c);
                continue;
            }
            match c {
                '&' => self.text += "&amp;",
                '<' => self.text += "&lt;",
                '>' => self.text += "&gt;",
                '"' => self.text += "&quot;",
                _ => self.text += &format!("&#x{:X};", u32::from(c)),
            }
        }
    }
}

/// Returns the prefixes that a start tag uses, sorted and perhaps with repeats. An element without
/// a prefix uses the default namespace, but an attribute without one uses none.
fn used_prefixes<'a>(element: &'a str, attributes: &[&'a Attribute<'_>]) -> Vec<&'a str> {
    let mut prefixes = vec![element.split_once(':').map_or("", |(prefix, _)| prefix)];
    for attribute in attributes {
        if let Some((prefix, _)) = attribute.name.split_once(':')
            && prefix != "xml"
        {
            prefixes.push(prefix);
        }
    }
    prefixes.sort_unstable();
    prefixes
}

/// Returns the namespace and the local part of an attribute's name, by which attributes are sorted.
/// Every prefix but `xml` must have been checked to be declared.
fn expanded_name<'a>(name: &'a str, in_scope: &'a Namespaces) -> (&'a str, &'a str) {
    match name.split_once(':') {
        Some((prefix, local)) => (in_scope.get(prefix).unwrap_or(XML_NAMESPACE), local),
        None => ("", name),
    }
}
