#!/usr/bin/env python3
"""Measures following changes on the release build, checks the answers, and prints the tables of docs/live.md."""

import argparse
import json
import statistics
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import patches
from run import MILLION, Row, print_table, repeated
from timing import Figure, Folder, workload

ROOT = Path(__file__).parents[1]


def prepare(folder: Folder, kind: str, count: int) -> None:
    # In a child, since a process's peak starts at its parent's.
    subprocess.run([sys.executable, patches.__file__, kind, str(count), folder.path], check=True)


def check(folder: Folder) -> None:
    """All that was introduced and not repaired must be what validating the changed data gives."""
    failing: Counter[str] = Counter()
    with folder.output.open() as lines:
        for effect in map(json.loads, lines):
            failing.update(result["focus"] for result in effect["introduced"])
            failing.subtract(result["focus"] for result in effect["repaired"])
    inputs = ["-s", folder.path / "shapes.ttl", folder.path / "changed.nt"]
    folder.run("validate", *map(str, inputs), "--semantics", folder.expected["semantics"], "-f", "json")
    afresh = {result["focus"] for result in json.loads(folder.output.read_text())["results"]}
    if set(+failing) != afresh:
        raise ValueError(f"wrong answer: {len(+failing)} nodes fail, and {len(afresh)} afresh")


def watch(folder: Folder) -> Figure:
    choice = ["--semantics", folder.expected["semantics"], "-f", "json"]
    figure = folder.run("watch", *folder.inputs, "--patch", folder.path / "changes.rdfp", *choice)
    with ProcessPoolExecutor(1) as child:
        child.submit(check, folder).result()
    return figure


def in_library(folder: Folder) -> tuple[float, list[float]]:
    """The median seconds of validating the loaded graph, and the seconds of each transaction."""
    files = [str(folder.path / name) for name in ("shapes.ttl", "data.nt", "changes.rdfp")]
    command = ["cargo", "bench", "--quiet", "--bench", "transactions", "--", *files]
    output = subprocess.check_output([*command, folder.expected["semantics"]], cwd=ROOT, text=True)
    afresh, each = ([float(word) for word in line.split()] for line in output.splitlines())
    return statistics.median(afresh), each


def transactions(options: argparse.Namespace) -> Iterator[Row]:
    yield [
        "Workload",
        "Changes",
        "Afresh",
        "Median transaction",
        "Times quicker",
        "`validate`",
        "`watch`",
        "Time",
        "Memory",
    ]

    def measure(kind: str, folder: Folder) -> Row:
        prepare(folder, kind, 2000)
        afresh, each = in_library(folder)
        median = statistics.median(each)
        once, watching = repeated(options, folder.validate, lambda: watch(folder))
        ratios = [watching.seconds / once.seconds, watching.megabytes / once.megabytes]
        speeds = [f"{afresh * 1e3:.0f} ms", f"{median * 1e6:.0f} µs", f"{afresh / median:,.0f}"]
        return [*speeds, str(once), str(watching), *(f"{ratio:.1f}×" for ratio in ratios)]

    for name in options.names or ["people", "friends", "game", "ledger", "approvals"]:
        with workload(name, MILLION, options.kleene) as folder:
            for kind in ("one_subject", "scattered"):
                yield [name, kind.replace("_", " "), *measure(kind, folder)]


def chain(options: argparse.Namespace) -> Iterator[Row]:
    yield ["Afresh", "Repairing the far end", "Breaking it again"]
    with workload("chain", MILLION, options.kleene) as folder:
        prepare(folder, "far_end", 11)
        watch(folder)
        afresh, each = in_library(folder)
    yield [f"{seconds * 1e3:.0f} ms" for seconds in (afresh, max(each[::2]), max(each[1::2]))]


def memory(options: argparse.Namespace) -> Iterator[Row]:
    yield ["Workload", "One transaction", "A million"]

    def after(count: int, folder: Folder) -> str:
        prepare(folder, "fresh", count)
        return str(watch(folder))

    for name in options.names or ["people", "friends"]:
        with workload(name, MILLION, options.kleene) as folder:
            yield [name, after(1, folder), after(MILLION, folder)]


if __name__ == "__main__":
    tables = {table.__name__: table for table in (transactions, chain, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("names", nargs="*", metavar="WORKLOAD")
    parser.add_argument("--kleene", type=Path, default=ROOT / "target/release/kleene")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    print_table(tables[arguments.table](arguments))
