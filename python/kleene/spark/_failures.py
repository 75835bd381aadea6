"""Gives callers Kleene's own exceptions for what goes wrong within Spark."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

from .._errors import KleeneError, quoted_in
from .._native import escape_for_terminal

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
        own = quoted_in(str(failure))
        if own is None:
            raise
        raise own from failure
