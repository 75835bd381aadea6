"""Data in memory."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

from . import _native, _rdflib
from ._endpoint import Endpoint
from ._errors import UsageError, warn
from ._options import GraphOptions, check
from ._sources import Inputs, Reading, originals, sources

if TYPE_CHECKING:
    import rdflib
    from typing_extensions import Unpack

Data: TypeAlias = "Inputs | Graph | Endpoint"


class Graph:
    """An RDF graph that is loaded once, for any number of questions. It cannot change."""

    _inner: _native.Graph
    # The graph before inference. Shapes are read from this one, so that inference cannot add any.
    _stated: _native.Graph
    _originals: list[_rdflib.Originals]

    def __init__(self, data: Inputs, **options: Unpack[GraphOptions]) -> None:
        check(options, GraphOptions)
        inference, ontology = checked_inference(options), options.get("ontology")
        given = sources(data, "data", options.get("data_format"), options.get("graph"))
        if ontology is not None:
            given += [source._replace(is_ontology=True) for source in sources(ontology, "ontology")]
        self._stated = _native.Graph.read(given, Reading.of(options))
        self._inner = self._stated
        if inference == "rdfs":
            self._inner = self._stated.with_rdfs_inference()
        elif inference == "owl-rl":
            self._inner = self._stated.with_owl_rl_inference()
        self._originals = originals(given)
        warn(self._stated.warnings)

    def render(self, format: str = "turtle") -> str:
        """The graph as `turtle`, `nt`, `json-ld` or `xml`."""
        return self._inner.render(format)

    def to_rdflib(self) -> rdflib.Graph:
        """The same triples in a new rdflib graph. What came from rdflib comes back equal."""
        return _rdflib.to_graph(self._inner.triples(), self._originals)

    def __len__(self) -> int:
        return len(self._inner)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"<kleene.Graph triples={len(self)}>"


def checked_inference(options: GraphOptions) -> str | None:
    """The inference that the options ask for, if any."""
    inference = options.get("inference")
    if inference not in (None, "none", "rdfs", "owl-rl"):
        raise UsageError(f"unknown inference {inference}: use rdfs, owl-rl or none")
    return None if inference == "none" else inference


def wrapped(native: _native.Graph, originals: list[_rdflib.Originals]) -> Graph:
    graph = object.__new__(Graph)
    graph._inner, graph._stated, graph._originals = native, native, originals
    return graph


def derived(native: _native.Graph, origin: Graph | Endpoint) -> Graph:
    """Wraps a graph that was computed from `origin`, and issues the warnings that `origin` did not have."""
    given = origin._inner.warnings if isinstance(origin, Graph) else []
    warn(text for text in native.warnings if text not in given)
    return wrapped(native, origin._originals)
