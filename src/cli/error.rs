//! How a command ends: its exit status, and the error that kept it from answering.
//!
//! Only the library can make a [`kleene::Error`] with a message of its choice, so the faults that
//! the command line finds itself need a type of their own.

use kleene::ErrorKind;
use std::fmt;

pub(super) type Result<T, E = Error> = std::result::Result<T, E>;

/// What the process tells its caller. Scripts rely on the codes, and `--help` lists them.
#[derive(Clone, Copy)]
pub(super) enum ExitStatus {
    /// The data conforms, or a command that gives no verdict has done its work.
    Success,
    DoesNotConform,
    CouldNotRun,
    /// Search did not end within `--timeout`, or a search for graphs was not complete.
    Undecided,
}

impl ExitStatus {
    pub fn of_verdict(conforms: bool) -> ExitStatus {
        if conforms {
            ExitStatus::Success
        } else {
            ExitStatus::DoesNotConform
        }
    }

    pub fn code(self) -> u8 {
        match self {
            ExitStatus::Success => 0,
            ExitStatus::DoesNotConform => 1,
            ExitStatus::CouldNotRun => 2,
            ExitStatus::Undecided => 3,
        }
    }
}

/// Why a command gave no answer. It displays as the text that follows `error: `.
#[derive(Debug)]
pub(super) enum Error {
    /// The library could not do what was asked.
    Library(kleene::Error),
    /// The arguments make no sense together, in a way that clap does not check.
    Usage(String),
    /// The answer could not be written to `destination`, which is a file or standard output.
    Writing {
        destination: String,
        cause: kleene::Error,
    },
    /// The system refused to start the worker threads.
    Threads(rayon::ThreadPoolBuildError),
}

impl Error {
    pub fn usage(message: impl Into<String>) -> Error {
        Error::Usage(message.into())
    }

    pub fn exit_status(&self) -> ExitStatus {
        match self {
            Error::Library(error) if error.kind() == ErrorKind::Timeout => ExitStatus::Undecided,
            _ => ExitStatus::CouldNotRun,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Library(error) => error.fmt(f),
            Error::Usage(message) => f.write_str(message),
            Error::Writing { destination, cause } => write!(f, "{destination}: {cause}"),
            Error::Threads(cause) => cause.fmt(f),
        }
    }
}

impl From<kleene::Error> for Error {
    fn from(error: kleene::Error) -> Error {
        Error::Library(error)
    }
}

impl From<rayon::ThreadPoolBuildError> for Error {
    fn from(cause: rayon::ThreadPoolBuildError) -> Error {
        Error::Threads(cause)
    }
}
