"""To and from rdflib, which is imported only if it is used."""

from __future__ import annotations

import re
import sys
from typing import TYPE_CHECKING, TypeGuard

if TYPE_CHECKING:
    import rdflib

_PREFIX = r"([A-Za-z][A-Za-z0-9_-]*)?"
_NAMESPACE = r"(?a)[A-Za-z][\w+.-]*:[\w/.:~@+-]*#?"
_LABEL = rb"_:(\S+) "


def is_graph(value: object) -> TypeGuard[rdflib.Graph]:
    module = sys.modules.get("rdflib")
    return module is not None and isinstance(value, module.Graph)


def to_turtle(graph: rdflib.Graph) -> bytes:
    """The prefixes, then N-Triples, which keeps blank-node labels. A dataset gives the union of its graphs."""
    parts = graph.store.contexts() if graph.context_aware else [graph]
    prefixes = "".join(
        f"@prefix {prefix}: <{namespace}> .\n"
        for prefix, namespace in graph.namespaces()
        if re.fullmatch(_PREFIX, prefix) and re.fullmatch(_NAMESPACE, namespace)
    )
    return b"".join([prefixes.encode(), *(part.serialize(format="nt", encoding="utf-8") for part in parts)])


def labels_in(turtle: bytes) -> frozenset[str]:
    return frozenset(label.decode() for label in re.findall(_LABEL, turtle))


def from_n_triples(text: str, labels: frozenset[str]) -> rdflib.Graph:
    """Blank nodes are fresh, but for those with these labels, which came from an rdflib graph."""
    try:
        import rdflib
    except ImportError as cause:
        raise ImportError("this needs rdflib: pip install 'kleene[rdflib]'") from cause
    known = {label: rdflib.BNode(label) for label in labels}
    return rdflib.Graph().parse(data=text, format="nt", bnode_context=known)
