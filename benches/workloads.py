#!/usr/bin/env python3
"""Writes one seeded workload.

Usage: workloads.py NAME TRIPLES FOLDER [SEED]
"""

import sys
from collections.abc import Callable
from pathlib import Path
from random import Random

from costs import closure, hierarchy, hub, results, shapes, turtle
from output import Output
from problems import approvals, chain, colouring, friends, game, ladder, people

Workload = Callable[[Output, int, Random], None]
PROBLEMS: list[Workload] = [people, friends, chain, ladder, game, approvals, colouring]
COSTS: list[Workload] = [closure, hub, hierarchy, shapes, results, turtle]
WORKLOADS = {workload.__name__: workload for workload in PROBLEMS + COSTS}


def generate(name: str, size: int, folder: Path, seed: int = 1) -> None:
    WORKLOADS[name](Output(Path(folder)), size, Random(seed))


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5) or sys.argv[1] not in WORKLOADS:
        sys.exit(f"{__doc__}\nNames: {', '.join(WORKLOADS)}")
    generate(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]), *map(int, sys.argv[4:]))
