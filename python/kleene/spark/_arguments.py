"""The flags of `python -m kleene.spark`. Those that `kleene validate` has mean the same here."""

import argparse
from typing import Any

from .._options import SparkOptions, among


def parse(arguments: list[str]) -> argparse.Namespace:
    """Exits with status 2 if the arguments make no sense."""
    parser = _parser()
    # The command has only one question, but people will name it as they do for `kleene`.
    if arguments[:1] == ["validate"]:
        arguments = arguments[1:]
    flags = parser.parse_intermixed_args(arguments)
    if flags.format == "parquet" and flags.output is None:
        parser.error("-f parquet needs -o, with a directory that does not exist yet")
    return flags


def options_of(flags: argparse.Namespace) -> dict[str, Any]:
    """The options for `validate`."""
    given = {name: value for name, value in vars(flags).items() if value is not None}
    given["map"] = dict(flags.map)
    return among({name: given[name] for name in given.keys() - {"graph", "data_format"}}, SparkOptions)


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text} has no =")
    return name, value


def _mapping(text: str) -> tuple[str, str]:
    """An IRI and a file. The IRI may have a query, so it ends at the last equals sign."""
    _pair(text)
    iri, _, file = text.rpartition("=")
    return iri, file


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m kleene.spark",
        description="Does the data conform, and where not? This is `kleene validate` on Apache Spark.",
        epilog="Exit status: 0 conforms, 1 does not conform, 2 could not run, 3 undecided within --timeout.",
    )
    add = parser.add_argument
    add("data", nargs="+", metavar="DATA", help="N-Triples, N-Quads or Parquet: files, directories or globs")
    add("-s", "--shapes", action="append", required=True, metavar="FILE", help="the shapes; repeatable")
    add("--semantics", metavar="NAME", help="one of the eight [default: greatest]")
    add("--mode", choices=["cautious", "brave"], help="[default: cautious]")
    add("-f", "--format", choices=["human", "json", "parquet"], default="human")
    add("-o", "--output", metavar="FILE", help="write to this file, whole or not at all")

    add = parser.add_argument_group("Spark").add_argument
    add("--master", metavar="URL", help="the cluster [default: Spark's own setting, or else this machine]")
    add("--conf", action="append", default=[], type=_pair, metavar="KEY=VALUE", help="a setting of Spark")
    add("--partitions", type=int, metavar="N", help="[default: one for 400,000 triples]")
    add("--max-local-triples", type=int, metavar="N", help="for what is not distributed [default: 5000000]")

    add = parser.add_argument_group("As for `kleene validate`").add_argument
    for flag in ("lenient", "strict", "allow-warnings", "allow-info", "verify", "details"):
        add(f"--{flag}", action="store_true")
    add("-a", "--advanced", action="store_true")
    add("--shapes-format", metavar="SYNTAX")
    add("--data-format", metavar="SYNTAX")
    add("--base", metavar="IRI")
    add("--graph", metavar="IRI")
    add("--map", action="append", default=[], type=_mapping, metavar="IRI=FILE")
    add("--shacl", choices=["1.0", "1.2"])
    add("-e", "--ontology", action="append", metavar="FILE")
    add("-i", "--inference", choices=["none", "rdfs", "owl-rl"])
    add("--focus", action="append", metavar="NODE")
    add("--shape", action="append", metavar="SHAPE")
    add("--engine", choices=["fast", "reference"])
    add("--timeout", type=float, metavar="SECONDS")
    add("--threads", type=int, metavar="N")
    add("--max-results", type=int, metavar="N")
    return parser
