//! The value of an `rdf:parseType="Literal"`: its content in exclusive canonical form (RDF 1.1 XML Syntax, section
//! 7.2.17). An element declares only the namespaces that it uses, and those only once.

use super::attributes::Attribute;
use crate::base::error::{Result, fail};

/// Prefixes with their namespaces, the innermost last. The default namespace has the empty prefix.
pub(super) type Namespaces = Vec<(String, String)>;

/// The prefix that an attribute declares, if it is a declaration.
pub(super) fn declared_prefix(attribute: &str) -> Option<&str> {
    if attribute == "xmlns" {
        Some("")
    } else {
        attribute.strip_prefix("xmlns:")
    }
}

fn lookup<'a>(namespaces: &'a Namespaces, prefix: &str) -> Option<&'a str> {
    namespaces
        .iter()
        .rfind(|entry| entry.0 == prefix)
        .map(|entry| entry.1.as_str())
}

pub(super) struct XmlLiteral {
    pub text: String,
    in_scope: Namespaces,
    written: Namespaces,
    /// For each open element, the lengths of those two lists before it.
    open: Vec<(usize, usize)>,
}

impl XmlLiteral {
    pub fn new(in_scope: Namespaces) -> XmlLiteral {
        XmlLiteral {
            text: String::new(),
            in_scope,
            written: Vec::new(),
            open: Vec::new(),
        }
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn start(&mut self, name: &str, attributes: &[Attribute<'_>]) -> Result<()> {
        self.open.push((self.in_scope.len(), self.written.len()));
        let mut used = vec![name.split_once(':').map_or("", |(prefix, _)| prefix)];
        let mut others = Vec::new();
        for attribute in attributes {
            match declared_prefix(&attribute.name) {
                Some(prefix) => self
                    .in_scope
                    .push((prefix.to_owned(), attribute.value.to_string())),
                None => others.push(attribute),
            }
        }
        used.extend(
            others
                .iter()
                .filter_map(|it| Some(it.name.split_once(':')?.0))
                .filter(|&prefix| prefix != "xml"),
        );
        used.sort_unstable();
        self.text.extend(["<", name]);
        for prefix in used {
            let namespace = match lookup(&self.in_scope, prefix) {
                None if !prefix.is_empty() => {
                    fail!(Syntax, "the prefix {prefix:.60}: is not declared")
                }
                found => found.unwrap_or_default().to_owned(),
            };
            if lookup(&self.written, prefix).unwrap_or_default() != namespace {
                self.attribute(format!("xmlns:{prefix}").trim_end_matches(':'), &namespace);
                self.written.push((prefix.to_owned(), namespace));
            }
        }
        others.sort_by_cached_key(|attribute| match attribute.name.split_once(':') {
            Some((prefix, local)) => (
                lookup(&self.in_scope, prefix)
                    .unwrap_or("http://www.w3.org/XML/1998/namespace")
                    .to_owned(),
                local,
            ),
            None => (String::new(), &*attribute.name),
        });
        others
            .into_iter()
            .for_each(|attribute| self.attribute(&attribute.name, &attribute.value));
        self.text.push('>');
        Ok(())
    }

    pub fn end(&mut self, name: &str) {
        let (in_scope, written) = self.open.pop().unwrap_or_default();
        self.in_scope.truncate(in_scope);
        self.written.truncate(written);
        self.text.extend(["</", name, ">"]);
    }

    pub fn characters(&mut self, text: &str) {
        self.escaped(text, "&<>\r");
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.text.extend([" ", name, "=\""]);
        self.escaped(value, "&<\"\t\n\r");
        self.text.push('"');
    }

    fn escaped(&mut self, text: &str, special: &str) {
        for c in text.chars() {
            match c {
                _ if !special.contains(c) => self.text.push(c),
                '&' => self.text += "&amp;",
                '<' => self.text += "&lt;",
                '>' => self.text += "&gt;",
                '"' => self.text += "&quot;",
                _ => self.text += &format!("&#x{:X};", u32::from(c)),
            }
        }
    }
}
