//! The one error type.

use std::fmt;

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

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        self.line
            .iter()
            .chain(&self.column)
            .try_for_each(|number| write!(f, ":{number}"))
    }
}

/// Why Kleene could not give an answer. It displays as `file:line:column: cause`.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    location: Option<Box<Location>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Error {
        Error {
            kind,
            message: message.to_string(),
            location: None,
        }
    }

    /// Adds a location, unless the error has one.
    pub(crate) fn at(mut self, location: impl Into<Option<Location>>) -> Error {
        self.location = self.location.or(location.into().map(Box::new));
        self
    }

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
        // Our own readers pass their errors through `std::io`.
        error
            .downcast()
            .unwrap_or_else(|error| Error::new(ErrorKind::Io, error))
    }
}

/// Returns early with an error of the given kind.
macro_rules! fail {
    ($kind:ident, $($message:tt)*) => {
        return Err($crate::base::error::Error::new($crate::base::error::ErrorKind::$kind, format_args!($($message)*)))
    };
}
pub(crate) use fail;
