"""Turns what callers pass as data, shapes or actions into the sources that the native module reads."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import IO, TYPE_CHECKING, Any, NamedTuple, TypeAlias

from . import _rdflib
from ._errors import UsageError

if TYPE_CHECKING:
    import rdflib

Input: TypeAlias = "str | os.PathLike[str] | bytes | IO[bytes] | IO[str] | rdflib.Graph"
Inputs: TypeAlias = "Input | Iterable[Input]"


class Source(NamedTuple):
    """One input, for python/src/inputs.rs.

    It is an rdflib graph if it has `quads`, a document if it has `content`, and otherwise the file or
    directory at `name`. In the first two cases `name` only appears in messages.
    """

    name: str
    content: bytes | None = None
    syntax: str | None = None
    graph: str | None = None
    quads: _rdflib.Quads | None = None
    originals: _rdflib.Originals | None = None
    is_ontology: bool = False


class Reading(NamedTuple):
    """The options that say how sources are read, for python/src/inputs.rs."""

    base: str | None
    map: list[tuple[str, Source]]
    lenient: bool
    strict: bool
    advanced: bool
    shacl: str
    threads: int | None

    @staticmethod
    def of(options: Mapping[str, Any]) -> Reading:
        mapped = (options.get("map") or {}).items()
        return Reading(
            options.get("base"),
            [(iri, source) for iri, given in mapped for source in sources(given, iri)],
            bool(options.get("lenient")),
            bool(options.get("strict")),
            bool(options.get("advanced")),
            str(options.get("shacl") or "1.0"),
            options.get("threads"),
        )


def originals(given: Iterable[Source]) -> list[_rdflib.Originals]:
    """The rdflib terms of those sources that are rdflib graphs."""
    return [source.originals for source in given if source.originals is not None]


def sources(given: object, name: str, syntax: str | None = None, graph: str | None = None) -> list[Source]:
    """The sources that `given` stands for. Messages call those that have no path by `name`."""
    if _rdflib.is_graph(given):
        if graph is not None:
            raise UsageError("`graph` is for files; of an rdflib dataset, pass dataset.graph(iri)")
        quads, terms = _rdflib.to_quads(given)
        return [Source(f"<{name}>", quads=quads, originals=terms)]
    if isinstance(given, str | os.PathLike):
        path = os.fsdecode(given)
        if ("\n" in path or "<" in path or '"' in path) and not os.path.exists(path):
            raise UsageError(f"a str is a path; pass the text of the {name} as bytes, with .encode()")
        return [Source(path, None, syntax, graph)]
    if isinstance(given, bytes | bytearray | memoryview):
        return [Source(f"<{name}>", bytes(given), syntax, graph)]
    if hasattr(given, "read"):
        content = given.read()
        return sources(content.encode() if isinstance(content, str) else content, name, syntax, graph)
    if isinstance(given, Iterable) and not isinstance(given, Mapping):
        found = [source for part in given for source in sources(part, name, syntax, graph)]
        if not found:
            # A glob that matches nothing must not conform.
            raise UsageError(f"the list of {name} is empty")
        return found
    kinds = "a path, bytes, an open file, an rdflib graph or a list of those"
    raise TypeError(f"{name}: expected {kinds}, not {type(given).__name__}")
