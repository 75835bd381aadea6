#!/usr/bin/env python3
"""Measures rules on the release build, checks their answers, and prints the tables of docs/rules.md.

`brick FOLDER` needs `pip install pyshifty==0.5.1` in this Python. The folder has `ontology/`, `models/`,
and `expected.json` with each model's failing nodes.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from run import Row, print_table, repeated
from timing import Command, Figure, once

PREFIXES = "@prefix : <http://example.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> .\n"

# Both rules make `:reaches` transitive. They differ in how many ways there are to derive a triple.
RULES = {"linear": "$this :next ?b . ?b :reaches ?c", "doubling": "$this :reaches ?b . ?b :reaches ?c"}

PYSHIFTY = """import pathlib, shifty, sys
print(len(shifty.validate_algebra(pathlib.Path(sys.argv[1])).violations))"""


def chain(options: argparse.Namespace) -> Iterator[Row]:
    yield ["Rule", "Nodes", "New triples", "Derivations", "Figures", "For each derivation"]

    def measure(rule: str, nodes: int, folder: Path) -> Row:
        shapes, data, output = folder / "shapes.ttl", folder / "data.ttl", folder / "output"
        query = f"CONSTRUCT {{ $this :reaches ?c }} WHERE {{ {RULES[rule]} }}"
        shapes.write_text(f"{PREFIXES}:S sh:targetSubjectsOf :next ; sh:rule [ sh:construct '{query}' ] .")
        links = (f":n{i} :next :n{i + 1} ; :reaches :n{i + 1} .\n" for i in range(nodes - 1))
        data.write_text(PREFIXES + "".join(links))
        command = [options.kleene, "infer", "-f", "nt", "-s", shapes, data]
        [figure] = repeated(options, lambda: once(command, output, [0]))

        new = (nodes - 1) * (nodes - 2) // 2
        with output.open() as lines:
            if sum(1 for _ in lines) != new:
                sys.exit(f"wrong answer: expected {new} triples")
        derivations = new if rule == "linear" else new * nodes // 3
        each = f"{figure.seconds / derivations * 1e9:.1f} ns"
        return [rule, f"{nodes:,}", f"{new:,}", f"{derivations:,}", str(figure), each]

    for rule in RULES:
        for nodes in (500, 1000, 2000):
            with tempfile.TemporaryDirectory() as scratch:
                yield measure(rule, nodes, Path(scratch))


def brick(options: argparse.Namespace) -> Iterator[Row]:
    yield ["Model", "Inferred", "Kleene", "pyshifty", "Times faster"]
    ontology = options.folder / "ontology"

    def measure(name: str, inferred: int, failing: list[str], output: Path) -> Row:
        model = options.folder / "models" / name

        def ours() -> Figure:
            inputs = ["-s", ontology, "-e", ontology, model]
            figure = once([options.kleene, "validate", "-a", "-f", "json", *inputs], output)
            results = json.loads(output.read_text())["results"]
            found = {it["focus"].strip("<>") for it in results if it["severity"].endswith("#Violation>")}
            if found != set(failing):
                sys.exit(f"wrong answer for {name}")
            return figure

        # pyshifty reads one file natively, but merges several through rdflib, which would more than
        # double its time. Joining them is sound, since none has a base or a labelled blank node.
        joined = output.with_name("joined.ttl")
        joined.write_bytes(b"\n".join(file.read_bytes() for file in [model, *sorted(ontology.iterdir())]))
        peer: Command = [sys.executable, "-c", PYSHIFTY, joined]
        own, theirs = repeated(options, ours, lambda: once(peer, output, [0]))
        return [name, f"{inferred:,}", str(own), str(theirs), f"{theirs.seconds / own.seconds:.1f}"]

    for name, expected in json.loads((options.folder / "expected.json").read_text()).items():
        with tempfile.TemporaryDirectory() as scratch:
            yield measure(name, expected["inferred"], expected["focus"], Path(scratch, "output"))


if __name__ == "__main__":
    tables = {table.__name__: table for table in (chain, brick)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", choices=tables)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--kleene", type=Path, default=Path(__file__).parents[1] / "target/release/kleene")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    print_table(tables[arguments.table](arguments))
