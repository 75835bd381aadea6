"""Holds an answer from Spark against that of `kleene validate` on the same files."""

import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

import kleene

RUNS_ALL = os.environ.get("KLEENE_SPARK") == "all"
KEYS = ["focus", "shape", "path", "value", "component", "severity", "message", "status"]
PREFIXES = """@prefix : <urn:x:> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""


def shared():
    return Path(os.environ["KLEENE_SHARED"])


def share(items, count):
    """All of the items, or about `count` of them that are evenly spread."""
    return items if RUNS_ALL else items[:: len(items) // count]


def written(folder, shapes, data):
    """Writes some shapes, and some data as N-Triples. Both are given as Turtle without prefixes."""
    (folder / "shapes.ttl").write_text(PREFIXES + shapes)
    return folder / "shapes.ttl", as_lines((PREFIXES + data).encode(), folder)


def as_lines(data, folder):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", kleene.KleeneWarning)
        (folder / "data.nt").write_text(kleene.Graph(data).render("nt"), encoding="utf-8")
    return folder / "data.nt"


def on_one_machine(shapes, data, *flags):
    files = data if isinstance(data, list) else [data]
    command = [sys.executable, "-m", "kleene", "validate", "-s", shapes, *files, "-f", "json", *flags]
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)


def on_spark(spark, shapes, data, **options):
    """The answer as the command's JSON would have it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", kleene.KleeneWarning)
        report = kleene.spark.validate(kleene.spark.read(spark, data), shapes, **options)
    answer = {key: getattr(report, key) for key in ("conforms", "semantics", "mode", "has_model", "targets")}
    if not report.has_model:
        answer["odd_cycle"] = [
            dict(zip(("shape", "node", "negative"), it, strict=True)) for it in report.odd_cycle
        ]
    if report.omitted:
        answer["omitted"] = report.omitted
    answer["results"] = [json.loads(line) for line in report.lines()]
    report.unpersist()
    return answer


def without_choices(answer):
    """What every answer must say where there are many models, each of which may give the results.

    That is the verdict, the nodes that fail with their status, and whether any targets are in conflict.
    """
    chosen = ("conflict", "no-model")
    failing = {(None if it["status"] in chosen else it["focus"], it["status"]) for it in answer["results"]}
    return answer["conforms"], answer["has_model"], answer["targets"], failing
