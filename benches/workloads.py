#!/usr/bin/env python3
"""Writes one seeded workload.

Usage: workloads.py NAME[.EXTENSION] TRIPLES FOLDER [SEED]

The data is N-Triples, unless the name has an extension, as in `people.ttl`.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from random import Random

from costs import closure, colleagues, crowd, hierarchy, hub, inherited, links, results, shapes
from forms import FORMS
from output import Output
from problems import chain, friends, game, ladder, ledger, people
from searches import approvals, colouring, doubts, relay

Workload = Callable[[Output, int, Random], None]
PROBLEMS: list[Workload] = [people, friends, ledger, chain, ladder, game]
SEARCHES: list[Workload] = [approvals, relay, colouring, doubts]
COSTS: list[Workload] = [closure, colleagues, inherited, links, hub, crowd, hierarchy, shapes, results]
WORKLOADS = {workload.__name__: workload for workload in PROBLEMS + SEARCHES + COSTS}
NAMES = [*WORKLOADS, *(f"{name}.{extension}" for name in WORKLOADS for extension in FORMS)]


def generate(name: str, size: int, folder: Path, seed: int = 1) -> None:
    workload, _, extension = name.partition(".")
    data_name = f"data.{extension or 'nt'}"
    WORKLOADS[workload](Output(folder, data_name), size, Random(seed))
    if extension:
        _, write = FORMS[extension]
        with (folder / "data.nt").open() as lines, (folder / data_name).open("w") as out:
            write(lines, out)


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5) or sys.argv[1] not in NAMES:
        sys.exit(f"{__doc__}\nNames: {', '.join(WORKLOADS)}\nExtensions: {', '.join(FORMS)}")
    generate(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]), *map(int, sys.argv[4:]))
