//! A syntax error in a SPARQL text, with its place. The place is an offset into the text as its
//! author wrote it, and never into the respelled text that the parser sees.

use crate::base::error::{Error, ErrorKind};

/// What is wrong with the syntax of a query or an update, and where.
#[derive(Debug)]
pub struct SyntaxFault {
    /// The byte at which the token at fault begins.
    offset: usize,
    /// The message for the user, without the place.
    pub cause: String,
}

impl SyntaxFault {
    pub(super) fn new(offset: usize, cause: impl Into<String>) -> SyntaxFault {
        SyntaxFault {
            offset,
            cause: cause.into(),
        }
    }

    /// Returns the line and the column of the fault in the text in which it was found. Both count
    /// from 1, and the column counts characters.
    pub fn position(&self, text: &str) -> (usize, usize) {
        let before = &text[..self.offset];
        let before_in_line = before.rsplit('\n').next().unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        let column = before_in_line.chars().count() + 1;
        (line, column)
    }

    /// Returns the error for a query in a shapes graph, which such a fault makes ill-formed.
    pub(super) fn into_error(self, query: &str) -> Error {
        let (line, column) = self.position(query);
        let message = format!(
            "syntax error in line {line} of the query, column {column}: {}",
            self.cause
        );
        Error::new(ErrorKind::IllFormed, message)
    }
}
