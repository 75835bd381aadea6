#!/usr/bin/env python3
"""Measures `kleene.spark` beside the command, checks its answers, and prints the table of docs/spark.md.

Run this with a Python that has the package, built for release, with its extra `spark` and with psutil.
A workload may have a size, as in `people:30000000`. The default is a million triples. A further number, as in
`people:1000000:250`, is that of the partitions, both of the input and of the graph.
"""

import argparse
import logging
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import cluster
from pyspark.sql import SparkSession
from run import MILLION, Row, print_table
from timing import Folder, workload

import kleene

DEFAULTS = ["people", "friends", "chain", "game", "approvals"]
HEAD = ["Workload", "Triples", "One machine", "Spark", "Jobs", "Worker", "Driver", "Shuffled", "Left open"]


class OpenBytes(logging.Handler):
    """Listens for the size of what goes to the driver."""

    count = 0

    def emit(self, record: logging.LogRecord) -> None:
        self.count = getattr(record, "open_bytes", self.count)


def validate(spark: SparkSession, folder: Folder, partitions: int | None = None) -> kleene.spark.Report:
    if partitions:
        spark.conf.set("spark.sql.files.openCostInBytes", 0)
        spark.conf.set("spark.sql.files.minPartitionNum", partitions)
    triples = kleene.spark.read(spark, folder.path / "data.nt")
    semantics, mode = folder.expected["semantics"], folder.expected["mode"]
    shapes = folder.path / "shapes.ttl"
    return kleene.spark.validate(triples, shapes, semantics=semantics, mode=mode, partitions=partitions)


def check(report: kleene.spark.Report, folder: Folder) -> None:
    """The results must be those that the command has just printed, line by line."""
    with folder.output.open() as printed:
        expected = (line.strip().removesuffix(",").removesuffix("]}") for line in printed)
        results = (line for line in expected if line.startswith('{"focus"'))
        for found, line in zip(report.lines(), results, strict=True):
            if found != line:
                sys.exit(f"wrong answer: {found} in place of {line}")
    if report.conforms != folder.expected["conforms"]:
        sys.exit(f"wrong answer: {report}")


def measure(binary: Path, name: str, size: int = MILLION, partitions: int | None = None) -> Row:
    open_bytes = OpenBytes()
    logging.getLogger("kleene").addHandler(open_bytes)
    logging.getLogger("kleene").setLevel(logging.INFO)
    with workload(name, size, binary) as folder, workload(name, MILLION // 10, binary) as small:
        alone = folder.validate()
        with cluster.session() as spark:
            # The first runs also start the workers, and have the JVM compile Spark.
            for _ in range(2):
                validate(spark, small).unpersist()
            with cluster.measured(spark) as usage:
                start = time.perf_counter()
                report = validate(spark, folder, partitions)
                seconds = time.perf_counter() - start
            check(report, folder)
    triples = folder.expected["triples"]
    peaks = [f"{megabytes:.0f} MB" for megabytes in (usage.worker_megabytes, usage.driver_megabytes)]
    per_triple = [f"{count / triples:.1f} B" for count in (usage.shuffled_bytes, open_bytes.count)]
    title = f"{name}, in {partitions} partitions" if partitions else name
    return [title, f"{size:,}", str(alone), f"{seconds:.1f} s", str(usage.jobs), *peaks, *per_triple]


def rows(options: argparse.Namespace) -> Iterator[Row]:
    yield HEAD
    for name in options.names:
        # Each in a process of its own, so that no peak of memory is that of an earlier one.
        command = [sys.executable, __file__, "--row", "--kleene", str(options.kleene), name]
        yield subprocess.check_output(command, text=True).strip().split("\t")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="WORKLOAD[:TRIPLES[:PARTITIONS]]", default=DEFAULTS)
    parser.add_argument("--kleene", type=Path, default=Path(__file__).parents[1] / "target/release/kleene")
    parser.add_argument("--row", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.row:
        name, *numbers = arguments.names[0].split(":")
        print(*measure(arguments.kleene, name, *map(int, numbers)), sep="\t")
    else:
        print_table(rows(arguments))
