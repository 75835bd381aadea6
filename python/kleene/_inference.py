"""A graph after a schema's rules have run."""

from __future__ import annotations

from functools import cached_property

from . import _native
from ._answers import InferredTriple
from ._errors import warn
from ._graph import Graph, derived


class Inference:
    """What rules have added to a graph. `graph` is the data together with all that is inferred."""

    def __init__(self, native: _native.Inference, data: Graph) -> None:
        self._inner = native
        self.graph: Graph = derived(native.graph(), data)
        self.warnings: list[str] = native.warnings
        warn(self.warnings)

    @cached_property
    def inferred(self) -> Graph:
        """The inferred triples alone, with those of any RDFS or OWL inference."""
        return derived(self._inner.inferred(), self.graph)

    @cached_property
    def by_rules(self) -> list[InferredTriple]:
        """The triples that rules have added, in the order of their inference, each with its rule."""
        return [InferredTriple(*origin) for origin in self._inner.by_rules()]

    def __repr__(self) -> str:
        return f"<kleene.Inference inferred={len(self.inferred)}>"
