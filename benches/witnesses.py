#!/usr/bin/env python3
"""Measures the search for graphs, checks its answers, and prints the tables of docs/all-graphs.md.

  compare FOLDER...   each folder below these has a `shapes.ttl`, which is compared without data
  example SHAPES...   an example of each node shape with a target, or of the ten largest; pySHACL checks it
  diff SHAPES         random tightenings of one constraint must be found, and rewritings must give no graph

A SHAPES is a Turtle file or a folder of them. The last two need `pip install pyshacl` in this Python.
"""

import argparse
import itertools
import json
import logging
import random
import statistics
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyshacl
from rdflib import OWL, RDF, RDFS, SH, XSD, BNode, Graph, Literal, Node, URIRef
from rdflib.collection import Collection
from run import Row, print_table
from timing import once

# Of a schema with more node shapes than this, only the ten with the most properties get an example.
MAX_SHAPES = 100
TARGETS = [SH.targetClass, SH.targetNode, SH.targetSubjectsOf, SH.targetObjectsOf, SH.target]

# Changes a property shape in place. It returns False if it does not apply to that one.
Change = Callable[[Graph, Node], bool]


class Tally:
    """The times and the outcomes of some runs."""

    def __init__(self, kleene: Path) -> None:
        self.kleene = kleene
        self.seconds: list[float] = []
        self.outcomes: Counter[str] = Counter()

    def ask(self, *arguments: str | Path) -> Any:
        with tempfile.NamedTemporaryFile() as output:
            figure = once([self.kleene, *arguments, "-f", "json"], Path(output.name), (0, 1, 3))
            self.seconds.append(figure.seconds)
            return json.load(output)

    def row(self, title: str) -> Row:
        outcomes = ", ".join(f"{count:,} {name}" for name, count in sorted(self.outcomes.items()))
        times = [statistics.median(self.seconds), max(self.seconds)]
        return [title, str(len(self.seconds)), *(f"{it:.2f} s" for it in times), outcomes]


def compare(options: argparse.Namespace) -> Iterator[Row]:
    for title, flags in [("five semantics", []), ("all eight", ["--semantics", "all"])]:
        tally = Tally(options.kleene)
        for shapes in sorted(it for folder in options.paths for it in folder.glob("*/shapes.ttl")):
            tally.outcomes.update(it["outcome"] for it in tally.ask("compare", "-s", shapes, *flags)["pairs"])
        yield tally.row(f"`compare`, {title}")


def shapes_graph(path: Path) -> Graph:
    graph = Graph()
    for file in sorted(path.glob("*.ttl")) if path.is_dir() else [path]:
        graph.parse(file)
    # pySHACL stops at a property shape that has no triples. Such a shape checks nothing.
    for shape, linked in list(graph.subject_objects(SH.property)):
        if (linked, None, None) not in graph:
            graph.remove((shape, SH.property, linked))
    return graph


def shapes_with_targets(graph: Graph) -> list[URIRef]:
    """Those that have an IRI, with the most properties first."""
    shapes = {shape for target in TARGETS for shape in graph.subjects(target)}
    classes = {it for kind in (RDFS.Class, OWL.Class) for it in graph.subjects(RDF.type, kind)}
    shapes |= classes.intersection(graph.subjects(RDF.type, SH.NodeShape))
    named = [shape for shape in shapes if isinstance(shape, URIRef)]
    return sorted(named, key=lambda shape: (-len(list(graph.objects(shape, SH.property))), shape))


def is_accepted(data: str, shapes: Graph) -> bool:
    conforms, _, _ = pyshacl.validate(Graph().parse(data=data, format="nt"), shacl_graph=shapes)
    return bool(conforms)


def example(options: argparse.Namespace) -> Iterator[Row]:
    for path in options.paths:
        graph, tally = shapes_graph(path), Tally(options.kleene)
        shapes = shapes_with_targets(graph)
        for shape in shapes[:10] if len(shapes) > MAX_SHAPES else shapes:
            answer = tally.ask("example", "-s", path, "--shape", shape.n3())
            tally.outcomes[answer["outcome"]] += 1
            if not (is_accepted(answer["data"], graph) if "data" in answer else answer.get("clash")):
                sys.exit(f"wrong answer for {shape}: {answer}")
        if shapes:
            yield tally.row(f"`example`, {path.name}")


def blank(graph: Graph, *pairs: tuple[URIRef, Node]) -> BNode:
    node = BNode()
    for predicate, value in pairs:
        graph.add((node, predicate, value))
    return node


def listed(graph: Graph, *members: Node) -> Node:
    return Collection(graph, BNode(), list(members)).uri


def adding(parameter: URIRef, value: Node, kind: Node | None = None) -> Change:
    """Adds a constraint beside those of a property shape, if no shape on its path has one of that sort.
    With `kind`, the property shape must ask for that node kind."""

    def change(graph: Graph, shape: Node) -> bool:
        on_path = graph.subjects(SH.path, graph.value(shape, SH.path))
        if any((other, parameter, None) in graph for other in on_path):
            return False
        if kind is not None and (shape, SH.nodeKind, kind) not in graph:
            return False
        graph.add((shape, parameter, value))
        return True

    return change


def replacing(parameter: URIRef, by: Callable[[Graph, Any], tuple[URIRef, Node] | None]) -> Change:
    """Puts the parameter and value that `by` makes of a property shape's value in its place."""

    def change(graph: Graph, shape: Node) -> bool:
        old = graph.value(shape, parameter)
        new = None if old is None else by(graph, old)
        if new is not None:
            graph.remove((shape, parameter, old))
            graph.add((shape, *new))
        return new is not None

    return change


def counted_by_negation(parameter: URIRef, opposite: URIRef, offset: int) -> Change:
    """Writes a count as the negation of the opposite count, in a node shape of its own."""

    def change(graph: Graph, shape: Node) -> bool:
        count, path = graph.value(shape, parameter), graph.value(shape, SH.path)
        if not isinstance(count, Literal) or path is None:
            return False
        graph.remove((shape, parameter, count))
        negated = blank(graph, (SH.path, path), (opposite, Literal(int(count) + offset)))
        for owner in list(graph.subjects(SH.property, shape)):
            graph.add((owner, SH["not"], negated))
        return True

    return change


def as_either_kind(graph: Graph, kind: Node) -> tuple[URIRef, Node] | None:
    if kind != SH.BlankNodeOrIRI:
        return None
    return SH["or"], listed(graph, *(blank(graph, (SH.nodeKind, it)) for it in (SH.BlankNode, SH.IRI)))


def as_path_to_class(graph: Graph, wanted: Node) -> tuple[URIRef, Node]:
    path = listed(graph, RDF.type, blank(graph, (SH.zeroOrMorePath, RDFS.subClassOf)))
    return SH.property, blank(graph, (SH.path, path), (SH.hasValue, wanted))


TIGHTENINGS: list[Change] = [
    adding(SH.minCount, Literal(1)),
    adding(SH.maxCount, Literal(1)),
    adding(SH.maxCount, Literal(7)),
    adding(SH["class"], URIRef("http://example.org/Checked"), SH.BlankNodeOrIRI),
    adding(SH.datatype, XSD.string, SH.Literal),
    adding(SH.maxLength, Literal(200), SH.Literal),
    adding(SH.pattern, Literal("^[A-Z]"), SH.Literal),
    adding(SH.uniqueLang, Literal(True), SH.Literal),
    replacing(SH.minCount, lambda _, count: (SH.minCount, Literal(int(count) + 1))),
    replacing(SH.maxCount, lambda _, count: (SH.maxCount, Literal(int(count) - 1))),
    replacing(SH.nodeKind, lambda _, kind: (SH.nodeKind, SH.IRI) if kind == SH.BlankNodeOrIRI else None),
]

REWRITINGS: list[Change] = [
    counted_by_negation(SH.minCount, SH.maxCount, -1),
    counted_by_negation(SH.maxCount, SH.minCount, 1),
    replacing(SH.nodeKind, as_either_kind),
    replacing(SH["class"], as_path_to_class),
    replacing(SH["class"], lambda graph, it: (SH.xone, listed(graph, blank(graph, (SH["class"], it))))),
    replacing(
        SH.datatype, lambda graph, it: (SH.node, blank(graph, (SH.datatype, it), (SH.minLength, Literal(0))))
    ),
    replacing(
        SH.path, lambda graph, it: (SH.path, blank(graph, (SH.alternativePath, listed(graph, it, it))))
    ),
]


def changed_copies(graph: Graph, changes: list[Change], count: int) -> Iterator[Graph]:
    """Copies of a shapes graph, each with one random change of a property shape that a target reaches."""
    chooser = random.Random(0)
    owners = shapes_with_targets(graph)
    shapes = sorted({it for owner in owners for it in graph.objects(owner, SH.property)}, key=str)
    for _ in range(count):
        copy, change = graph + Graph(), chooser.choice(changes)
        if not any(change(copy, shape) for shape in chooser.sample(shapes, len(shapes))):
            sys.exit("a change applies to no shape")
        yield copy


def diff(options: argparse.Namespace) -> Iterator[Row]:
    [old] = options.paths
    graph = shapes_graph(old)
    for title, changes in [("tightenings", TIGHTENINGS), ("rewritings", REWRITINGS)]:
        tally = Tally(options.kleene)
        for new in changed_copies(graph, changes, options.changes):
            with tempfile.NamedTemporaryFile(suffix=".nt") as file:
                new.serialize(file.name, format="nt", encoding="utf-8")
                answer = tally.ask("diff", old, file.name)
            stricter, looser = answer["stricter"], answer["looser"]
            tally.outcomes[stricter["outcome"]] += 1
            if changes is TIGHTENINGS:
                data = stricter.get("data")
                is_right = data is not None and is_accepted(data, graph) and not is_accepted(data, new)
            else:
                is_right = stricter["outcome"] in ("never", "none-found")
            if not is_right or looser["outcome"] not in ("never", "none-found"):
                sys.exit(f"wrong answer: {answer}, for {(new - graph).serialize(format='nt')}")
        yield tally.row(f"`diff`, {title}")


if __name__ == "__main__":
    logging.disable(logging.CRITICAL)
    tables = {table.__name__: table for table in (compare, example, diff)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", choices=tables)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--kleene", type=Path, default=Path(__file__).parents[1] / "target/release/kleene")
    parser.add_argument("--changes", type=int, default=50, help="with `diff`: how many of each kind")
    arguments = parser.parse_args()
    heading = ["Question", "Runs", "Median", "Longest", "Outcomes"]
    print_table(itertools.chain([heading], tables[arguments.table](arguments)))
