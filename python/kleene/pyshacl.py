"""pySHACL's `validate`, so that switching is one line.

from kleene.pyshacl import validate
conforms, report_graph, report_text = validate(data, shacl_graph=shapes)
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal
from urllib.parse import urlparse
from urllib.request import url2pathname

from . import _rdflib
from ._answers import Report
from ._endpoint import Endpoint
from ._errors import UnsupportedError, UsageError
from ._graph import Graph
from ._options import Settings
from ._schema import Schema

if TYPE_CHECKING:
    import rdflib

__all__ = ["validate"]

_SH = "http://www.w3.org/ns/shacl#"
_IMPORTS = "http://www.w3.org/2002/07/owl#imports"
# OWL 2 RL has the rules of RDFS that Kleene runs, so "both" needs nothing more.
_INFERENCES: dict[str, Literal["none", "rdfs", "owl-rl"]] = {
    "none": "none",
    "rdfs": "rdfs",
    "owlrl": "owl-rl",
    "both": "owl-rl",
}


def validate(
    data_graph: Any,
    *,
    shacl_graph: Any = None,
    ont_graph: Any = None,
    advanced: bool | None = False,
    inference: str | None = None,
    inplace: bool | None = False,
    abort_on_first: bool | None = False,
    allow_infos: bool | None = False,
    allow_warnings: bool | None = False,
    max_validation_depth: int | None = None,
    sparql_mode: bool | None = False,
    focus_nodes: Iterable[str] | None = None,
    use_shapes: Iterable[str] | None = None,
    multi_data_graphs_mode: str | None = None,
    data_graph_format: str | None = None,
    shacl_graph_format: str | None = None,
    ont_graph_format: str | None = None,
    serialize_report_graph: bool | str | None = False,
    do_owl_imports: bool | None = False,
    iterate_rules: bool | None = False,
    meta_shacl: bool | None = False,
    js: bool | None = False,
    check_dash_result: bool | None = False,
    abort_on_error: bool | None = False,
    debug: bool | None = False,
) -> tuple[bool, rdflib.Graph | bytes, str]:
    """Whether the data conforms, the report graph, and the report as text.

    What Kleene cannot honour raises `kleene.UnsupportedError`. `max_validation_depth`, `debug` and
    `ont_graph_format` have nothing to change: there is no limit on depth, and syntax is told from content.
    With `advanced`, rules always run to a fixpoint, whatever `iterate_rules` says.
    """
    inference = str(inference).lower() if inference else "none"
    adds_triples = inference != "none" or ont_graph is not None
    refused = {
        "js=True": js,
        "meta_shacl=True": meta_shacl,
        "check_dash_result=True": check_dash_result,
        f"inference={inference!r}": inference not in _INFERENCES,
        f"multi_data_graphs_mode={multi_data_graphs_mode!r}": multi_data_graphs_mode not in (None, "combine"),
        "inplace=True, as it never changes the data": inplace and adds_triples,
        "inference or ont_graph with sparql_mode": sparql_mode and adds_triples,
    }
    for argument, is_given in refused.items():
        if is_given:
            raise UnsupportedError(f"Kleene cannot honour {argument}")

    ontology = _input(ont_graph)
    if do_owl_imports and ontology is not None and _has_imports(Graph(ontology)):
        raise UnsupportedError(
            "Kleene cannot honour do_owl_imports=True for ont_graph; list all its files there"
        )

    data: Graph | Endpoint
    if sparql_mode and isinstance(data_graph, str | bytes):
        user, password = os.getenv("PYSHACL_SPARQL_USERNAME"), os.getenv("PYSHACL_SPARQL_PASSWORD", "")
        data = Endpoint(os.fsdecode(data_graph), auth=(user, password) if user else None)
    else:
        data = Graph(
            _input(data_graph),
            data_format=_syntax(data_graph_format),
            ontology=ontology,
            inference=_INFERENCES[inference],
        )
    if shacl_graph is not None:
        schema = Schema(
            _input(shacl_graph), shapes_format=_syntax(shacl_graph_format), advanced=bool(advanced)
        )
    elif isinstance(data, Graph):
        schema = Schema(data, advanced=bool(advanced))
    else:
        raise UsageError("shapes are not read from an endpoint; pass `shacl_graph`")
    if inplace and advanced and isinstance(data, Graph) and _infers_anything(schema, data):
        raise UnsupportedError("Kleene cannot honour inplace=True, as it never changes the data")
    for warning in schema._inner.warnings:
        if do_owl_imports and warning.startswith("the import <"):
            raise UnsupportedError(
                f"Kleene cannot honour do_owl_imports=True, as it fetches nothing: {warning}"
            )

    report = schema.validate(
        data,
        focus=focus_nodes,
        shape=use_shapes,
        allow_warnings=bool(allow_warnings),
        allow_info=bool(allow_infos),
        max_results=1 if abort_on_first or abort_on_error else None,
    )
    graph = report.to_rdflib()
    if _rdflib.is_graph(shacl_graph):
        for prefix, namespace in shacl_graph.namespaces():
            graph.bind(prefix, namespace)
    if not serialize_report_graph:
        return report.conforms, graph, _text(report)
    syntax = serialize_report_graph if isinstance(serialize_report_graph, str) else "turtle"
    return report.conforms, graph.serialize(format=syntax, encoding="utf-8"), _text(report)


def _infers_anything(schema: Schema, data: Graph) -> bool:
    return len(schema._inner.infer(data._inner, Settings.of({})).graph()) > len(data)


def _has_imports(graph: Graph) -> bool:
    terms = graph._inner.triples()[0]
    return (_rdflib.IRI, _IMPORTS, "") in terms


def _syntax(name: str | None) -> str | None:
    """The syntax for one of pySHACL's formats. For "auto" or a media type it is None: the content decides."""
    return None if name is None or name == "auto" or "/" in name else name


def _input(given: Any) -> Any:
    """Turns an input of pySHACL's into one of Kleene's.

    To pySHACL, a string or bytes may be a path, a URL or the document itself. To Kleene, a string is always a
    path, and bytes are always a document.
    """
    if isinstance(given, list | tuple | set):
        return [_input(part) for part in given]
    if hasattr(given, "read"):
        content = given.read()
        return content.encode() if isinstance(content, str) else content
    if isinstance(given, bytes) and len(given) < 1024 and b"\0" not in given and os.path.isfile(given):
        return os.fsdecode(given)
    if not isinstance(given, str) or ("\0" not in given and os.path.exists(given)):
        return given
    if given.startswith("file:"):
        return url2pathname(urlparse(given).path)
    if given.startswith(("http:", "https:")):
        raise UnsupportedError(f"Kleene fetches nothing; download {given} and pass the file")
    is_document = not given.strip() or given[0] in "#@{[" or any(mark in given for mark in '\n<"')
    return given.encode() if is_document else given


def _text(report: Report) -> str:
    """The report as text in pySHACL's layout, but with terms in full."""
    lines = ["Validation Report", f"Conforms: {report.conforms}"]
    if report.results:
        lines.append(f"Results ({len(report.results)}):")
    for result in report.results:
        component, severity = result.component[1:-1], result.severity.replace(f"<{_SH}", "sh:")
        kind = "Constraint Violation" if result.severity == f"<{_SH}Violation>" else "Validation Result"
        lines.append(f"{kind} in {component.rpartition('#')[2]} ({component}):")
        fields = {
            "Severity": severity.removesuffix(">") if severity.startswith("sh:") else severity,
            "Source Shape": result.shape,
            "Focus Node": result.focus,
            "Value Node": result.value,
            "Result Path": result.path,
            "Message": result.message,
        }
        lines += [f"\t{name}: {value}" for name, value in fields.items() if value is not None]
    return "\n".join(lines) + "\n"
