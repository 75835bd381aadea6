//! The one error type of the crate.
//!
//! An [`Error`] has a kind for programs to match on, a message for people to read, and often a
//! place in the input. The code that finds a fault seldom knows which file it is reading, so the
//! place is added on the way up. The first one added is kept, as it is the most precise.

use std::fmt;

/// A result whose error is an [`Error`], unless another type is named.
pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// Input is not in the syntax that it claims.
    Syntax,
    /// A shape or an action is ill-formed.
    IllFormed,
    /// A feature that could change the answer is not evaluated.
    Unsupported,
    /// Input is past one of the documented limits.
    Limit,
    /// The request itself makes no sense, such as an unknown shape.
    Usage,
    /// A SPARQL endpoint failed, or its answer could not be trusted.
    Endpoint,
    /// Search did not end within the time allowed.
    Timeout,
    /// [`Monitor::cancel`](crate::Monitor::cancel) was called.
    Cancelled,
    /// [`Options::verify`](crate::Options::verify) found that a model is none. That is a fault in
    /// Kleene, and not in the input.
    Verification,
}

/// A place in an input file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name, as it was given.
    pub file: String,
    /// The line, from 1.
    pub line: Option<u64>,
    /// The column, from 1.
    pub column: Option<u64>,
}

impl Location {
    pub(crate) fn new(file: &str, line: Option<u64>, column: Option<u64>) -> Location {
        Location {
            file: file.to_owned(),
            line,
            column,
        }
    }
}

/// Counts the line breaks in a text, for the line of a [`Location`].
#[inline]
pub(crate) fn line_breaks(text: impl AsRef<[u8]>) -> u64 {
    memchr::memchr_iter(b'\n', text.as_ref()).count() as u64
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        if let Some(column) = self.column {
            write!(f, ":{column}")?;
        }
        Ok(())
    }
}

/// Why Kleene could not give an answer. It displays as `file:line:column: cause`.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// This is boxed to keep every `Result` of the crate small.
    location: Option<Box<Location>>,
}

impl Error {
    /// Makes an error that has no location yet.
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Error {
        Error {
            kind,
            message: message.to_string(),
            location: None,
        }
    }

    /// Adds a location, unless the error has one.
    pub(crate) fn at(mut self, location: impl Into<Option<Location>>) -> Error {
        if self.location.is_none() {
            self.location = location.into().map(Box::new);
        }
        self
    }

    /// Adds a file as the location, unless the error has a location.
    pub(crate) fn in_file(self, file: &str) -> Error {
        self.at(Location::new(file, None, None))
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause, without the location.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where in the input, if that is known.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.location {
            Some(location) => write!(f, "{location}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Error {
        // The crate's own implementations of `Read` must wrap their errors in an `io::Error`.
        // Unwrapping them here keeps their kind and location.
        match error.downcast::<Error>() {
            Ok(own) => own,
            Err(other) => Error::new(ErrorKind::Io, other),
        }
    }
}

/// Returns early with an error. The first argument names a variant of [`ErrorKind`], and the others
/// are those of `format!`, as in `fail!(Usage, "there is no shape {name}")`.
macro_rules! fail {
    ($kind:ident, $($message:tt)*) => {
        return Err($crate::base::error::Error::new(
            $crate::base::error::ErrorKind::$kind,
            format_args!($($message)*),
        ))
    };
}
pub(crate) use fail;
