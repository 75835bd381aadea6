"""Exceptions and warnings."""

import sys
import warnings
from collections.abc import Iterable


class KleeneError(Exception):
    """Kleene could not give an answer. `file`, `line` and `column` say where, if that is known."""

    file: str | None = None
    line: int | None = None
    column: int | None = None


class FileError(KleeneError, OSError):
    """A file could not be read."""


class ParseError(KleeneError):
    """Input is not in the syntax that it claims."""


class IllFormedError(KleeneError):
    """A shape or an action is ill-formed."""


class UnsupportedError(KleeneError):
    """A feature that could change the answer is not evaluated."""


class LimitError(KleeneError):
    """Input is past one of the documented limits."""


class UsageError(KleeneError, ValueError):
    """The request itself makes no sense, such as an unknown shape or semantics."""


class EndpointError(KleeneError):
    """A SPARQL endpoint failed, or its answer could not be trusted."""


class UndecidedError(KleeneError, TimeoutError):
    """Search did not end within `timeout`."""


class VerificationError(KleeneError):
    """`verify=True` found a model that breaks the definitions. That is a fault in Kleene, not in the input."""


class KleeneWarning(UserWarning):
    """Something to know before trusting an answer, such as that no target matched."""


# The keys are the names of the variants of the Rust library's `ErrorKind`.
_BY_KIND: dict[str, type[KleeneError]] = {
    "Io": FileError,
    "Syntax": ParseError,
    "IllFormed": IllFormedError,
    "Unsupported": UnsupportedError,
    "Limit": LimitError,
    "Usage": UsageError,
    "Endpoint": EndpointError,
    "Timeout": UndecidedError,
    "Verification": VerificationError,
}


def exception(kind: str, text: str, location: tuple[str, int | None, int | None] | None) -> KleeneError:
    """The exception for one of the library's errors. The native module calls this."""
    error = _BY_KIND.get(kind, KleeneError)(text)
    if location:
        error.file, error.line, error.column = location
    return error


def warn(texts: Iterable[str]) -> None:
    """Issues warnings, and attributes them to the caller's line: the first on the stack outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("kleene."):
        frame, level = frame.f_back, level + 1
    for text in texts:
        warnings.warn(text, KleeneWarning, stacklevel=level)


def quoted_in(traceback: str) -> KleeneError | None:
    """The last of these exceptions that a traceback from another process shows, if there is one."""
    classes = {kind.__name__: kind for kind in _BY_KIND.values()}
    for line in reversed(traceback.splitlines()):
        name, _, text = line.strip().partition(": ")
        module, _, name = name.rpartition(".")
        if module == __name__ and name in classes:
            return classes[name](text)
    return None
