"""Gives callers Kleene's own exceptions for what goes wrong within Spark."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

from .._errors import FileError, KleeneError, quoted_in
from .._native import escape_for_terminal
from ._storage import name_of

Arguments = ParamSpec("Arguments")
Item = TypeVar("Item")


def task(work: Callable[Arguments, Iterator[Item]]) -> Callable[Arguments, Iterator[Item]]:
    """Keeps the errors of what an executor runs to one harmless line. They quote the data, and Spark logs them."""

    @wraps(work)
    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Iterator[Item]:
        try:
            yield from work(*arguments, **keywords)
        except KleeneError as error:
            raise type(error)(escape_for_terminal(str(error))) from None

    return guarded


@contextmanager
def own_errors() -> Iterator[None]:
    """Raises the exception of a task that has failed. Spark passes on only its traceback, as text."""
    try:
        yield
    except KleeneError:
        raise
    except Exception as failure:
        own = quoted_in(str(failure)) or _unreadable_file(str(failure))
        if own is None:
            raise
        raise own from failure


def _unreadable_file(traceback: str) -> FileError | None:
    found = re.search(r"\[FAILED_READ_FILE[\w.]*\] Encountered error while reading file (\S+)\.\s", traceback)
    return found and FileError(f"{name_of(found[1])}: {root_cause(traceback)}")


def root_cause(traceback: str) -> str:
    """The one line that matters of an error from the JVM, which comes with all its stacks."""
    causes: list[str] = re.findall(r"^(?:Caused by)?: (.*)", traceback, re.MULTILINE)
    return causes[-1] if causes else traceback.strip().partition("\n")[0]
