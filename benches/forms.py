"""Writes a workload's N-Triples again in another syntax, laid out as exporters usually do.

The workloads' names are all in one namespace, and their literals need no escapes.
"""

import json
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import TextIO

from output import EX, TYPE

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XSD = "http://www.w3.org/2001/XMLSchema#"

# A predicate's local name, or "a", with its objects in N-Triples syntax.
Property = tuple[str, list[str]]


def local_name(iri: str) -> str:
    return iri.removeprefix(f"<{EX}").removesuffix(">")


def split_literal(term: str) -> tuple[str, str]:
    """The text, and the local name of the datatype, which is empty for a string."""
    text, _, datatype = term[1:].partition('"')
    return text, datatype.removeprefix(f"^^<{XSD}").removesuffix(">")


def resources(lines: TextIO) -> Iterator[tuple[str, list[Property]]]:
    """Each run of triples with one subject, as the subject's local name and its properties."""
    triples = (line.removesuffix(" .\n").split(" ", 2) for line in lines)
    for subject, about_subject in groupby(triples, key=lambda triple: triple[0]):
        properties = []
        for predicate, run in groupby(about_subject, key=lambda triple: triple[1]):
            name = "a" if predicate == TYPE else local_name(predicate)
            properties.append((name, [triple[2] for triple in run]))
        yield local_name(subject), properties


def turtle_term(term: str) -> str:
    if term.startswith("<"):
        return f"ex:{local_name(term)}"
    text, datatype = split_literal(term)
    if datatype == "integer":
        return text
    return f'"{text}"^^xsd:{datatype}' if datatype else term


def turtle(lines: TextIO, out: TextIO, opening: str = "", closing: str = "") -> None:
    out.write(f"@prefix ex: <{EX}> .\n@prefix xsd: <{XSD}> .\n\n{opening}")
    for subject, properties in resources(lines):
        rows = []
        for name, objects in properties:
            verb = name if name == "a" else f"ex:{name}"
            rows.append(f"{verb} {', '.join(map(turtle_term, objects))}")
        out.write(f"ex:{subject} " + " ;\n    ".join(rows) + " .\n\n")
    out.write(closing)


def trig(lines: TextIO, out: TextIO) -> None:
    turtle(lines, out, "ex:graph {\n", "}\n")


def quads(lines: TextIO, out: TextIO) -> None:
    for line in lines:
        triple = line.removesuffix(".\n")
        out.write(f"{triple}<{EX}graph> .\n")


def xml_property(name: str, term: str) -> str:
    tag = "rdf:type" if name == "a" else f"ex:{name}"
    if term.startswith("<"):
        return f'<{tag} rdf:resource="{term[1:-1]}"/>'
    text, datatype = split_literal(term)
    attribute = f' rdf:datatype="{XSD}{datatype}"' if datatype else ""
    return f"<{tag}{attribute}>{text}</{tag}>"


def xml(lines: TextIO, out: TextIO) -> None:
    out.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF xmlns:rdf="{RDF}" xmlns:ex="{EX}">\n')
    for subject, properties in resources(lines):
        out.write(f'  <rdf:Description rdf:about="{EX}{subject}">\n')
        for name, objects in properties:
            out.writelines(f"    {xml_property(name, term)}\n" for term in objects)
        out.write("  </rdf:Description>\n")
    out.write("</rdf:RDF>\n")


def json_value(name: str, term: str) -> object:
    if name == "a":
        return local_name(term)
    if term.startswith("<"):
        return {"@id": f"ex:{local_name(term)}"}
    text, datatype = split_literal(term)
    if datatype == "integer":
        return int(text)
    return {"@type": f"xsd:{datatype}", "@value": text} if datatype else text


def json_ld(lines: TextIO, out: TextIO) -> None:
    context = json.dumps({"@vocab": EX, "ex": EX, "xsd": XSD})
    out.write(f'{{"@context": {context},\n"@graph": [')
    for index, (subject, properties) in enumerate(resources(lines)):
        values: dict[str, list[object]] = {"@id": [f"ex:{subject}"]}
        for name, objects in properties:
            key = "@type" if name == "a" else name
            values.setdefault(key, []).extend(json_value(name, term) for term in objects)
        node = {key: items[0] if len(items) == 1 else items for key, items in values.items()}
        out.write((",\n" if index else "\n") + json.dumps(node))
    out.write("\n]}\n")


# The name and the writer of each syntax, by its extension.
FORMS: dict[str, tuple[str, Callable[[TextIO, TextIO], None]]] = {
    "ttl": ("Turtle", turtle),
    "trig": ("TriG", trig),
    "nq": ("N-Quads", quads),
    "rdf": ("RDF/XML", xml),
    "jsonld": ("JSON-LD", json_ld),
}
