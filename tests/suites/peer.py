"""Validates files with pySHACL, offline.

Three differences from Kleene are evened out here, and each has a test in tests/cli/standards.rs.

Standard input: {"contexts": {IRI: FILE}, "shapes": [FILE, ...], "data": [FILE, ...]}.
Standard output: a list with {"report": N-Triples} or {"error": cause} for each data file.
"""

import json
import logging
import pathlib
import sys

import pyshacl
import rdflib
from rdflib.namespace import SH
from rdflib.plugins.shared.jsonld.context import Context

job = json.load(sys.stdin)
logging.disable(logging.CRITICAL)
# Results are compared by their terms, so "01" must not become "1".
rdflib.NORMALIZE_LITERALS = False


def refuse_network(event, _arguments):
    if event in ("urllib.Request", "socket.connect", "socket.getaddrinfo"):
        raise OSError("nothing may be fetched")


sys.addaudithook(refuse_network)


def context_for_types(context, node):
    """rdflib applies the scoped context of one type only. JSON-LD 1.1 applies that of each, in order."""
    types = context.get_type(node) if isinstance(node, dict) else None
    terms = [context.terms.get(name) for name in sorted(types)] if isinstance(types, list) else []
    scoped = [term.context for term in terms if term and term.context]
    return context.subcontext(scoped, propagate=False) if len(scoped) > 1 else context_for_type(context, node)


context_for_type, Context.get_context_for_type = Context.get_context_for_type, context_for_types


def with_repeated_keys(pairs):
    """Python keeps the last value of a repeated key. Kleene keeps all, and RFC 8259 allows either."""
    members = {}
    for key, value in pairs:
        members[key] = [members[key], value] if key in members else value
    return members


def inlined(value, is_context=False):
    """A JSON-LD document with each remote context replaced by its local copy."""
    if isinstance(value, dict):
        return {key: inlined(member, key == "@context") for key, member in value.items()}
    if isinstance(value, list):
        return [inlined(member, is_context) for member in value]
    if is_context and isinstance(value, str):
        return inlined(json.loads(pathlib.Path(job["contexts"][value]).read_bytes()))["@context"]
    return value


def triples(name):
    path = pathlib.Path(name).resolve()
    dataset = rdflib.Dataset()
    if "json" in path.suffix:
        text = json.dumps(inlined(json.loads(path.read_bytes(), object_pairs_hook=with_repeated_keys)))
        dataset.parse(data=text, format="json-ld", publicID=path.as_uri())
    else:
        dataset.parse(data=path.read_bytes(), format="turtle", publicID=path.as_uri())
    return [quad[:3] for quad in dataset.quads()]


def union(names):
    graph = rdflib.Graph()
    for name in names:
        graph += triples(name)
    return graph


def validate(shapes, data):
    try:
        _, report, text = pyshacl.validate(union([data]), shacl_graph=shapes, do_owl_imports=False)
        return (
            {"report": report.serialize(format="nt")} if isinstance(report, rdflib.Graph) else {"error": text}
        )
    except Exception as cause:  # noqa: BLE001 (pySHACL fails in many ways, and each is an answer)
        return {"error": f"{type(cause).__name__}: {cause}"}


shapes = union(job["shapes"])
# pySHACL stops at a property shape that has no triples. Such a shape checks nothing.
for shape, linked in list(shapes.subject_objects(SH.property)):
    if (linked, None, None) not in shapes:
        shapes.remove((shape, SH.property, linked))
json.dump([validate(shapes, data) for data in job["data"]], sys.stdout)
