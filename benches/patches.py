#!/usr/bin/env python3
"""Writes seeded transactions for a workload into its folder, as changes.rdfp.

Usage: patches.py KIND COUNT FOLDER

It also writes changed.nt, which is the data after them.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from random import Random

from output import EX, TYPE

# Whether a triple is added, and its line of N-Triples.
Change = tuple[bool, str]


def scattered(lines: list[str], count: int, one_subject: bool = False) -> Iterator[list[Change]]:
    """One to ten changes anywhere: a triple is removed, or put back, or its subject gets another's object."""
    rng = Random(1)
    objects, by_subject = defaultdict(list), defaultdict(list)
    for line in lines:
        subject, predicate, rest = line.split(" ", 2)
        objects[predicate].append(rest)
        by_subject[subject].append(line)

    def change(among: list[str], removed: list[str]) -> Change:
        line, kind = rng.choice(among), rng.randrange(3)
        if kind == 0:
            removed.append(line)
            return False, line
        if kind == 1 and removed:
            return True, removed.pop(rng.randrange(len(removed)))
        subject, predicate, _ = line.split(" ", 2)
        return True, f"{subject} {predicate} {rng.choice(objects[predicate])}"

    removed_from: dict[str, list[str]] = defaultdict(list)
    for _ in range(count):
        subject = rng.choice(lines).split()[0] if one_subject else ""
        among = by_subject[subject] if one_subject else lines
        yield [change(among, removed_from[subject]) for _ in range(rng.randint(1, 10))]


def one_subject(lines: list[str], count: int) -> Iterator[list[Change]]:
    """The same, but each transaction edits the record of one subject."""
    return scattered(lines, count, one_subject=True)


def far_end(lines: list[str], count: int) -> Iterator[list[Change]]:
    """Gives the last node of `chain` its missing name, and takes it away again."""
    last = lines[-1].split()[2]
    return ([(number % 2 == 0, f'{last} <{EX}name> "last" .\n')] for number in range(count))


def fresh(_: list[str], count: int) -> Iterator[list[Change]]:
    """Each adds a person whose terms are new, and removes the one before."""

    def person(number: int) -> list[str]:
        facts = [
            f"{TYPE} <{EX}Person>",
            f'<{EX}name> "Guest {number}"',
            f"<{EX}knows> <{EX}p{number % 100}>",
        ]
        return [f"<{EX}guest{number}> {fact} .\n" for fact in facts]

    for number in range(count):
        yield [(False, line) for line in person(number - 1)] + [(True, line) for line in person(number)]


KINDS = {kind.__name__: kind for kind in (scattered, one_subject, far_end, fresh)}


def write(kind: str, count: int, folder: Path) -> None:
    lines = (folder / "data.nt").read_text().splitlines(keepends=True)
    is_there = dict.fromkeys(lines, True)
    with (folder / "changes.rdfp").open("w") as patch:
        for changes in KINDS[kind](lines, count):
            rows = "".join(f"{'A' if adds else 'D'} {line}" for adds, line in changes)
            patch.write(f"TX .\n{rows}TC .\n")
            is_there.update((line, adds) for adds, line in changes)
    (folder / "changed.nt").write_text("".join(line for line, there in is_there.items() if there))


if __name__ == "__main__":
    if len(sys.argv) != 4 or sys.argv[1] not in KINDS:
        sys.exit(f"{__doc__}\nKinds: {', '.join(KINDS)}")
    write(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
