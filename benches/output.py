"""The folder that a workload writes: shapes.ttl, the data, and expected.json with the right answer."""

import json
from collections.abc import Iterable
from pathlib import Path

EX = "http://example.org/"
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
INTEGER = "^^<http://www.w3.org/2001/XMLSchema#integer>"
PREFIXES = f"""@prefix : <{EX}> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""


class Output:
    def __init__(self, folder: Path, name: str) -> None:
        """Triples go to data.nt. `name` is the file to validate, which may be made from that one."""
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.name = name
        self.data = (folder / "data.nt").open("w")
        self.triples = 0

    def add(self, subject: str, predicate: str, value: str) -> None:
        """Local names, but for `a`, a predicate in brackets, and a literal."""
        predicate = TYPE if predicate == "a" else predicate if predicate[0] == "<" else f"<{EX}{predicate}>"
        value = value if value[0] == '"' else f"<{EX}{value}>"
        self.data.write(f"<{EX}{subject}> {predicate} {value} .\n")
        self.triples += 1

    def program(self, name: str, rules: str, **relations: Iterable[tuple[int, ...]]) -> None:
        """The same problem for a peer that is no RDF tool."""
        with (self.folder / name).open("w") as file:
            file.write(rules)
            for relation, rows in relations.items():
                file.writelines(f"{relation}({','.join(map(str, row))}).\n" for row in rows)

    def finish(self, shapes: str, semantics: str, mode: str, failing: int) -> None:
        self.data.close()
        (self.folder / "shapes.ttl").write_text(PREFIXES + shapes)
        expected = {"data": self.name, "triples": self.triples, "semantics": semantics, "mode": mode}
        expected |= {"conforms": failing == 0, "failing_focus_nodes": failing}
        (self.folder / "expected.json").write_text(json.dumps(expected) + "\n")


def some(path: str, shape: str) -> str:
    return f"[ sh:path {path} ; sh:qualifiedValueShape {shape} ; sh:qualifiedMinCount 1 ]"
