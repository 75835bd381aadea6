"""Inputs that several tests share."""

import subprocess
import sys
from pathlib import Path

EX = "http://example.org/"
PEOPLE = ("examples/people/data.ttl", "examples/people/shapes.ttl")
AT_RISK = ("examples/at-risk/data.ttl", "examples/at-risk/shapes.ttl")
COMMAND = Path(sys.executable).with_name("kleene")


def turtle(text):
    prefixes = f"@prefix : <{EX}> . @prefix sh: <http://www.w3.org/ns/shacl#> ."
    return f"{prefixes} @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n{text}\n".encode()


NAMED = turtle(":Named sh:targetClass :Person ; sh:property [ sh:path :name ; sh:minCount 1 ] .")

# Fourteen pigeons in thirteen holes, which no resolution proof refutes quickly.
PIGEONS = turtle(
    """:In sh:not :Out . :Out sh:not :In .
    :Pigeon sh:targetSubjectsOf :may ; sh:path :may ; sh:qualifiedValueShape :In ; sh:qualifiedMinCount 1 .
    :Hole sh:targetSubjectsOf :for ; sh:path :for ; sh:qualifiedValueShape :In ; sh:qualifiedMaxCount 1 ."""
    + "".join(f"\n:pigeon{n // 13} :may :seat{n} . :hole{n % 13} :for :seat{n} ." for n in range(14 * 13))
)


def failing(report):
    return sorted({result.focus.removeprefix(f"<{EX}").removesuffix(">") for result in report.results})


def command(*arguments):
    return subprocess.run([COMMAND, *arguments], capture_output=True, encoding="utf-8", check=False)
