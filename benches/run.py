#!/usr/bin/env python3
"""Measures the release build, checks its answers, and prints the tables of docs/performance.md.

`peers` needs `pip install shacl==0.3.4 clingo==5.8.3` in this Python, and SWI-Prolog.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import chart
from forms import FORMS
from output import EX
from timing import Command, Figure, Folder, median, once, workload
from workloads import WORKLOADS

MILLION = 1_000_000
SHACL = "import shacl, sys; print(len(shacl.validate(sys.argv[1], sys.argv[2])))"
CLINGO = """import clingo, sys
control = clingo.Control(sys.argv[2:]); control.load(sys.argv[1]); control.ground([('base', [])])
print(control.solve(on_model=lambda model: model.symbols(shown=True) is not None))"""
Row = list[str]

# The rows of the comparison with peers, each with its size.
PEER_ROWS = {
    **{f"people.{extension}": MILLION for extension in FORMS},
    **dict.fromkeys(["people", "friends", "game", "relay"], MILLION),
    **dict.fromkeys(["approvals", "colouring"], MILLION // 10),
}
# The time of these is that of a search in one component, which need not grow in step with the input.
NOT_LINEAR = ("colouring", "doubts")


def peer(name: str, folder: Folder) -> tuple[str, Command]:
    if name == "game":
        limits = ["--stack-limit=16g", "--table-space=16g"]
        return "SWI-Prolog", ["swipl", *limits, "-g", "main", "-t", "halt", folder.path / "program.pl"]
    if (folder.path / "program.lp").exists():
        options = ["--enum-mode=cautious", "0"] if folder.expected["mode"] == "cautious" else ["1"]
        return "clingo", [sys.executable, "-c", CLINGO, folder.path / "program.lp", *options]
    data = folder.path / folder.expected["data"]
    return "shacl", [sys.executable, "-c", SHACL, data, folder.path / "shapes.ttl"]


def title(name: str) -> str:
    """Spells out the syntax, so that `people.ttl` becomes "people, Turtle"."""
    stem, _, extension = name.partition(".")
    return f"{stem}, {FORMS[extension][0]}" if extension else stem


def repeated(options: argparse.Namespace, *runs: Callable[[], Figure]) -> list[Figure]:
    """Takes the runs in turn, so that a slow spell of the machine falls on all."""
    rounds = [[run() for run in runs] for _ in range(options.runs)]
    return [median(figures) for figures in zip(*rounds, strict=True)]


def peers(options: argparse.Namespace) -> Iterator[Row]:
    yield ["Workload", "Triples", "Kleene", "Peer", "Peer's figures", "Times faster"]
    bars = []

    def measure(name: str, folder: Folder) -> Row:
        other, command = peer(name, folder)
        ours, theirs = repeated(options, folder.validate, lambda: once(command, folder.output, [0]))
        bars.append((title(name), ours.seconds, other, theirs.seconds))
        ratio = theirs.seconds / ours.seconds
        return [title(name), f"{folder.expected['triples']:,}", str(ours), other, str(theirs), f"{ratio:.1f}"]

    for name in options.names or PEER_ROWS:
        with workload(name, PEER_ROWS.get(name, MILLION // 10), options.kleene) as folder:
            yield measure(name, folder)
    if options.chart:
        options.chart.write_text(chart.svg(bars))


def growth(options: argparse.Namespace) -> Iterator[Row]:
    yield ["Workload", "At 1M", "At 10M", "Time", "Memory"]

    linear = [name for name in WORKLOADS if name not in NOT_LINEAR]
    for name in options.names or ["people.ttl", "people.jsonld", *linear]:
        with (
            workload(name, MILLION, options.kleene) as first,
            workload(name, 10 * MILLION, options.kleene) as second,
        ):
            small, large = repeated(options, first.validate, second.validate)
        ratios = [large.seconds / small.seconds, large.megabytes / small.megabytes]
        yield [title(name), str(small), str(large), *(f"{ratio:.1f}×" for ratio in ratios)]


def mixed_actions() -> str:
    lines = [
        "class :Senior{0} + some :age . minInclusive(6{0})",
        "class :Person - some :knows . {{ :p{0} }}",
        "property :knows + [{{ :p{0}0, :p{0}1 }}]/:knows/:knows",
        "property :knows - :knows & ^:knows",
        "property :name + (:p{0}, 'Other')".replace("'", '"'),
    ]
    return "\n".join(line.format(round_) for round_ in range(4) for line in lines)


def commands(options: argparse.Namespace) -> Iterator[Row]:
    yield ["Workload", "Command", "Figures", "Against validation"]

    def measure(name: str, folder: Folder) -> Iterator[Row]:
        inserted = "\n".join(
            f":q{i} a :Person ; :name 'Q' ; :email 'q@x' ; :worksFor :o0 ." for i in range(2000)
        )
        deleted = "\n".join(f":p{i} :name 'Person {i}' ." for i in range(2000))
        files = {
            "mixed": mixed_actions(),
            "ground.ru": f"INSERT DATA {{ {inserted} }} ; DELETE DATA {{ {deleted} }}",
            "class": f"{EX}Checked + {EX}PersonShape",
        }
        for file, text in files.items():
            (folder.path / file).write_text(text)
        after: Command = ["validate", *folder.inputs, "-f", "json", "--after"]
        cases: dict[str, Command] = {"`fragment -f nt`": ["fragment", *folder.inputs, "-f", "nt"]}
        if name == "people":
            cases["`--after`, 20 mixed actions"] = [*after, folder.path / "mixed"]
            cases["`--after`, 10,000 ground triples"] = [*after, folder.path / "ground.ru"]
            cases["`apply -f nt`, a class action"] = [
                "apply",
                folder.path / "class",
                *folder.inputs,
                "-f",
                "nt",
            ]
        if name == "chain":
            cases = {"`explain`": ["explain", *folder.inputs, "--shape", ":Link", "--node", ":n0"]}

        def against_validation(arguments: Command) -> Row:
            plain, own = repeated(options, folder.validate, lambda: folder.run(*arguments))
            return [str(own), f"{own.seconds / plain.seconds:.1f}×"]

        return ([name, label, *against_validation(arguments)] for label, arguments in cases.items())

    for name in options.names or ["people", "friends", "chain"]:
        with workload(name, MILLION, options.kleene) as folder:
            yield from measure(name, folder)


def print_table(rows: Iterator[Row]) -> None:
    """Prints rows as Markdown, each as soon as it is measured. The first is the heading."""
    for index, row in enumerate(rows):
        print(f"| {' | '.join(row)} |" + ("\n" + "|---" * len(row) + "|" if index == 0 else ""), flush=True)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (peers, growth, commands)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", choices=tables)
    parser.add_argument("names", nargs="*", metavar="WORKLOAD")
    parser.add_argument("--kleene", type=Path, default=Path(__file__).parents[1] / "target/release/kleene")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--chart", type=Path, help="with `peers`: also draw the times into this SVG file")
    arguments = parser.parse_args()
    print_table(tables[arguments.table](arguments))
