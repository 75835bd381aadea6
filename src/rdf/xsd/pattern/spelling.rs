//! The output of the translator, which writes each pattern in two ways at once.
//!
//! One is for Rust's engines, and always exists. The other is for a SPARQL store, whose engine is
//! unknown, so it may use only syntax that all common engines read alike. It is given up for good
//! as soon as one piece of the pattern has no such form.

/// A pattern, or a part of one, as written for other engines.
pub(super) struct Spelling {
    /// The text for the `regex` crate, or for `fancy-regex` if the pattern needs backtracking.
    pub rust: String,
    /// The same language in syntax that XPath, Java, PCRE and Rust all read alike, if there is any.
    pub portable: Option<String>,
}

impl Spelling {
    /// Returns the spelling of the empty pattern.
    pub fn new() -> Spelling {
        Spelling {
            rust: String::new(),
            portable: Some(String::new()),
        }
    }

    /// Appends a piece, with its portable form if it has one.
    pub fn push(&mut self, rust: &str, portable: Option<&str>) {
        self.rust += rust;
        match (&mut self.portable, portable) {
            (Some(so_far), Some(more)) => *so_far += more,
            _ => self.give_up_portable(),
        }
    }

    /// Appends a piece that is written the same way for every engine.
    pub fn push_both(&mut self, text: &str) {
        self.push(text, Some(text));
    }

    /// Appends a piece that has no portable form.
    pub fn push_rust(&mut self, rust: &str) {
        self.push(rust, None);
    }

    /// Records that the pattern has no portable form.
    pub fn give_up_portable(&mut self) {
        self.portable = None;
    }
}
