//! Keeps track of the XML namespaces that are declared at some place in a document.
//!
//! Declarations nest as elements do, so they form a stack. An inner declaration hides an outer one
//! of the same prefix, and cutting the stack back at an end tag uncovers the outer one again.

/// Returns the prefix that an attribute of this name declares, if it is a declaration. The default
/// namespace has the empty prefix.
pub(super) fn declared_prefix(attribute_name: &str) -> Option<&str> {
    if attribute_name == "xmlns" {
        Some("")
    } else {
        attribute_name.strip_prefix("xmlns:")
    }
}

/// A stack of namespace declarations.
#[derive(Clone, Default)]
pub(super) struct Namespaces {
    /// Pairs of a prefix and its namespace, the innermost last.
    declarations: Vec<(String, String)>,
}

impl Namespaces {
    pub fn declare(&mut self, prefix: &str, namespace: &str) {
        let declaration = (prefix.to_owned(), namespace.to_owned());
        self.declarations.push(declaration);
    }

    /// Returns the namespace of the innermost declaration of a prefix.
    pub fn get(&self, prefix: &str) -> Option<&str> {
        let mut declarations = self.declarations.iter();
        let (_, namespace) = declarations.rfind(|(declared, _)| declared == prefix)?;
        Some(namespace)
    }

    /// The number of declarations, hidden ones included.
    pub fn height(&self) -> usize {
        self.declarations.len()
    }

    /// Forgets the declarations that were made since the stack had this height.
    pub fn truncate(&mut self, height: usize) {
        self.declarations.truncate(height);
    }
}
