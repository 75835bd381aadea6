"""A graph that changes, with its verdict kept up to date."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native, _rdflib
from ._answers import Effect, Report
from ._endpoint import Endpoint
from ._errors import UsageError, warn
from ._functions import Shapes, read_inputs
from ._graph import Graph, wrapped
from ._options import LiveOptions, Settings
from ._sources import Input, Inputs, Reading, sources

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Triples, or quads whose last term names a graph. A term is one of rdflib, or a string in N-Triples syntax.
Statements: TypeAlias = Iterable[Sequence[Any]]


class Live:
    """Shapes and a graph that changes. A transaction takes time in proportion to what it can affect.

    The data is copied, so an rdflib graph that it came from does not change with it.
    """

    def __init__(
        self, data: Inputs | Graph, shapes: Shapes | None = None, **options: Unpack[LiveOptions]
    ) -> None:
        schema, graph, rest = read_inputs(data, shapes, options, LiveOptions)
        if isinstance(graph, Endpoint):
            raise UsageError("an endpoint cannot be followed; pass the data")
        self._inner = _native.Live.of(schema._inner, graph._inner, Settings.of(rest))
        self._reading = Reading.of(options)
        self._originals = [*graph._originals, *schema._originals, _rdflib.LABELLED_BLANK_NODES]
        warn(self._inner.warnings)

    def apply(self, *, add: Statements = (), remove: Statements = ()) -> Effect:
        """Removes some triples and then adds some, as one transaction. It can be undone until the next."""
        return self._apply(_transaction(add, remove), reject=False)

    def guard(self, *, add: Statements = (), remove: Statements = ()) -> Effect:
        """Like `apply`, but a transaction that introduces a result is undone, and is `rejected`."""
        return self._apply(_transaction(add, remove), reject=True)

    def follow(self, patch: Input, *, reject: bool = False) -> Iterator[Effect]:
        """Applies the transactions of an RDF Patch, one for each effect that is taken from the iterator."""
        if _rdflib.is_graph(patch):
            raise TypeError("patch: expected a path, bytes or an open file, not an rdflib graph")
        for source in sources(patch, "patch"):
            for transaction in iter(_native.Patch.open(source, self._reading).read, None):
                yield self._apply(transaction, reject=reject)

    def keep(self) -> None:
        """Makes the last transaction final. To apply another does that too."""
        self._inner.keep()

    def undo(self) -> bool:
        """Takes back the last transaction, unless it has been kept. Returns whether there was one."""
        return self._inner.undo()

    @property
    def conforms(self) -> bool:
        """Whether the data conforms as it is now."""
        return self._inner.conforms()

    def report(self) -> Report:
        """The report on the data as it is now."""
        answer, summary = self._inner.report()
        return Report(answer, summary, self._originals)

    def graph(self) -> Graph:
        """A copy of the data as it is now, without an ontology or anything that is inferred."""
        return wrapped(self._inner.graph(), self._originals)

    def _apply(self, transaction: _native.Transaction, *, reject: bool) -> Effect:
        # With the earlier transaction kept, the undo below can reach only this one.
        self.keep()
        try:
            return Effect(*self._inner.apply(transaction, reject))
        except BaseException:
            # Ctrl-C, or a warning that is raised as an error, may come after the work is done.
            self.undo()
            raise

    def __bool__(self) -> bool:
        return self.conforms

    def __repr__(self) -> str:
        return f"<kleene.Live conforms={self.conforms}>"


def _transaction(add: Statements, remove: Statements) -> _native.Transaction:
    changes = [(False, _keys(statement)) for statement in remove]
    changes += [(True, _keys(statement)) for statement in add]
    return _native.Transaction.of(changes)


def _keys(statement: Sequence[Any]) -> list[_rdflib.Key]:
    if isinstance(statement, str) or len(statement) not in (3, 4):
        raise TypeError(f"expected a list of triples or quads, and found {statement!r} in it")
    subject, predicate, value, *graph = statement
    names = [name for name in map(_rdflib.graph_name, graph) if name is not None]
    return [_rdflib.key_in_answers(term) for term in (subject, predicate, value, *names)]
