"""Passes graphs to and from rdflib.

Terms cross to the native module as tuples of strings, and are never written out and parsed, so whatever
rdflib can hold arrives as it is. rdflib is optional and slow to import. A value can only be one of its objects
if the caller has imported it, so the tests for that look in `sys.modules`.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeGuard

from . import _native

if TYPE_CHECKING:
    import rdflib

# A term as python/src/terms.rs takes and gives it: its kind, its string, and a literal's datatype or language.
Key: TypeAlias = tuple[int, str, str]
IRI, BLANK, TYPED, TAGGED, BEYOND_RDFLIB = range(5)
# A graph as its distinct terms, and its triples as indices into those.
Triples: TypeAlias = tuple[list[Key], list[tuple[int, int, int]]]

_STRING = "http://www.w3.org/2001/XMLSchema#string"
_SURROGATE = "[\ud800-\udfff]"


class Quads(NamedTuple):
    """An rdflib graph, for the native module.

    A row has the indices into `terms` of a subject, a predicate, an object, and the name of the triple's graph
    if that has one.
    """

    terms: list[Key]
    rows: list[tuple[int, int, int, int | None]]
    prefixes: list[tuple[str, str]]


class Originals(NamedTuple):
    """The rdflib terms of one input, by the keys that the engine gives back for them, to restore in answers."""

    terms: dict[Key, Any]
    # rdflib tells "a" from "a"^^xsd:string, and RDF does not, so two terms can be twins with one key. For each
    # triple of keys that has such a key, these are the triples as they were stated.
    twinned: dict[tuple[Key, ...], set[tuple[Any, ...]]]


class _LabelledBlankNodes(dict[Key, Any]):
    """Has every blank node that kept its label. That spares a graph that changes a table that only grows."""

    def __contains__(self, key: Any) -> bool:
        return bool(key[0] == BLANK and _returned(key) == key)

    def __missing__(self, key: Key) -> Any:
        return sys.modules["rdflib"].BNode(key[1])


LABELLED_BLANK_NODES = Originals(_LabelledBlankNodes(), {})


def is_graph(value: object) -> TypeGuard[rdflib.Graph]:
    module = sys.modules.get("rdflib")
    return module is not None and isinstance(value, module.Graph)


def is_term(value: object) -> bool:
    module = sys.modules.get("rdflib")
    return module is not None and isinstance(value, module.term.Node)


def _unicode(text: str) -> str:
    """Replaces each lone surrogate, which a Rust string cannot hold, by a private-use character."""
    if text.isascii():
        return text
    return re.sub(_SURROGATE, lambda half: chr(ord(half[0]) - 0xD800 + 0x10F000), text)


def _key(term: Any) -> Key:
    rdflib = sys.modules["rdflib"]
    if isinstance(term, rdflib.URIRef):
        return IRI, _unicode(str(term)), ""
    if isinstance(term, rdflib.Literal):
        if term.language:
            return TAGGED, _unicode(str(term)), term.language.lower()
        return TYPED, _unicode(str(term)), _STRING if term.datatype is None else _unicode(str(term.datatype))
    if isinstance(term, rdflib.BNode):
        return BLANK, _unicode(str(term)), ""
    # A variable or a formula of N3 is a node with no name in RDF.
    return BLANK, _unicode(f"{type(term).__name__} {getattr(term, 'identifier', term)}"), ""


def _returned(key: Key) -> Key:
    """The key that the engine gives back for one that it was given."""
    return (BLANK, _native.blank_label(key[1]), "") if key[0] == BLANK else key


def key_in_answers(term: object) -> Key:
    """The key of an rdflib term, or of a string in N-Triples syntax such as answers have."""
    if is_term(term):
        return _returned(_key(term))
    if not isinstance(term, str):
        raise TypeError(f"expected an rdflib term or a string in N-Triples syntax, not {term!r}")
    return BEYOND_RDFLIB, _unicode(term), ""


def graph_name(graph: object) -> object:
    """The name of the graph that ends a quad, which may be the graph itself. The default graph has none."""
    name = graph.identifier if is_graph(graph) else graph
    return None if is_term(name) and str(name) == "urn:x-rdflib:default" else name


def _parts(graph: Any) -> Iterator[tuple[Any, Any]]:
    """The graphs of a dataset, each with its name. The default graph has none."""
    module = sys.modules["rdflib.graph"]
    if isinstance(graph, module.ReadOnlyGraphAggregate):
        yield from (part for member in graph.graphs for part in _parts(member))
    elif isinstance(graph, module.ConjunctiveGraph):
        default = graph.default_graph if hasattr(graph, "default_graph") else graph.default_context
        for part in graph.store.contexts():
            if not isinstance(part, module.Graph):
                part = graph.get_context(part)
            if not isinstance(part, module.QuotedGraph):
                yield part, None if part.identifier == default.identifier else part.identifier
    else:
        yield graph, None


def to_quads(graph: rdflib.Graph) -> tuple[Quads, Originals]:
    """The graph for the native module, and what `to_graph` needs to give its terms back."""
    places: dict[Any, int] = {}
    rows: list[tuple[int, int, int, int | None]] = []
    # `place(term, len(places))` is the index of a term, which is the next free one if the term is new.
    place = places.setdefault
    for part, name in _parts(graph):
        within = None if name is None else place(name, len(places))
        for s, p, o in part.triples((None, None, None)):
            rows.append((place(s, len(places)), place(p, len(places)), place(o, len(places)), within))
    terms = list(places)
    keys = [_key(term) for term in terms]
    returned = [_returned(key) for key in keys]
    originals = Originals(dict(zip(returned, terms, strict=True)), {})
    if len(originals.terms) < len(terms):
        twins = {key for key, term in zip(returned, terms, strict=True) if originals.terms[key] is not term}
        for row in rows:
            triple = tuple(returned[at] for at in row[:3])
            if not twins.isdisjoint(triple):
                originals.twinned.setdefault(triple, set()).add(tuple(terms[at] for at in row[:3]))
    prefixes = [(_unicode(prefix), _unicode(str(namespace))) for prefix, namespace in graph.namespaces()]
    return Quads(keys, rows, prefixes), originals


def to_graph(triples: Triples, sources: Iterable[Originals]) -> rdflib.Graph:
    """The triples as an rdflib graph. A term is taken from the first source that has it, or else made anew."""
    try:
        import rdflib
    except ImportError as cause:
        raise ImportError("this needs rdflib: pip install 'kleene[rdflib]'") from cause
    keys, rows = triples
    sources = list(sources)

    def term(key: Key) -> Any:
        for source in sources:
            if key in source.terms:
                return source.terms[key]
        kind, value, more = key
        if kind == IRI:
            return rdflib.URIRef(value)
        if kind == BLANK:
            return rdflib.BNode()
        if kind == BEYOND_RDFLIB:
            raise ValueError(f"rdflib cannot hold {value}, which is RDF 1.2; ask for the graph as text")
        if kind == TAGGED:
            return rdflib.Literal(value, lang=more)
        return rdflib.Literal(value, datatype=None if more == _STRING else more, normalize=False)

    graph = rdflib.Graph()
    terms = [term(key) for key in keys]
    twinned = [source.twinned for source in sources if source.twinned]
    for s, p, o in rows:
        exact = [triple for table in twinned for triple in table.get((keys[s], keys[p], keys[o]), ())]
        for subject, predicate, value in exact or [(terms[s], terms[p], terms[o])]:
            graph.add((subject, predicate, value))
    return graph


def to_pickle(sources: list[Originals], keys: Iterable[Key] | None = None) -> list[Originals]:
    """The originals to put in a pickle: those of `keys`, or all.

    Typed literals other than strings are left out, because rdflib normalises them as it unpickles them.
    `to_graph` makes them anew, with their spelling intact.
    """
    every = {key: term for source in reversed(sources) for key, term in source.terms.items()}
    kept = [key for key in (every if keys is None else keys) if key[0] != TYPED or key[2] == _STRING]
    return [Originals({key: every[key] for key in kept if key in every}, {})]


def spell(term: Any) -> str:
    """An rdflib term in N-Triples syntax. rdflib's own `n3()` refuses some terms, and escapes too little of others."""

    def escaped(text: str) -> str:
        return re.sub(r'[\x00-\x20<>"{}|^`\\]', lambda found: f"\\u{ord(found[0]):04X}", text)

    kind, value, more = _returned(_key(term))
    if kind == IRI:
        return f"<{escaped(value)}>"
    if kind == BLANK:
        return f"_:{value}"
    return f'"{escaped(value)}"' + (f"@{more}" if kind == TAGGED else f"^^<{escaped(more)}>")
