"""Files as a DataFrame of triples."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial, reduce
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import Column, DataFrame, DataFrameReader, SparkSession
from pyspark.sql import functions as sql

from .. import _native
from .._errors import FileError, UsageError
from ._arrow import TERMS, TRIPLES, to_column, to_strings
from ._failures import own_errors, task
from ._files import Paths, find
from ._storage import name_of, plain_path, without_globs


class _LineFile(NamedTuple):
    """The arguments of a `LineReader`."""

    name: str
    base: str
    number: int | None
    graph: str | None
    strict: bool


def read(
    spark: SparkSession,
    paths: Paths,
    *,
    data_format: str | None = None,
    graph: str | None = None,
    base: str | None = None,
    strict: bool = False,
) -> DataFrame:
    """The triples of N-Triples, N-Quads and Parquet files, as `subject`, `predicate` and `object`.

    A path is a file, a directory or a glob. The terms are in N-Triples syntax, and must be so in Parquet too.
    The blank nodes of two text files stay distinct. The options are those of `kleene.Graph`.
    """
    with own_errors():
        files = find(spark, paths, data_format)
        frames = [_table(spark, folder, uris, graph) for folder, uris in _tables(files.parquet)]
        if files.lines:
            by_name = {}
            for number, uri in enumerate(files.lines, 1):
                # A table keeps its blank node labels, so beside one no file can.
                keeps_labels = number == 1 and not files.parquet
                file = _LineFile(name_of(uri), base or uri, None if keeps_labels else number, graph, strict)
                by_name[file.name] = file
            text = _load(spark.read.format("text"), files.lines)
            # As bytes, so that it is Kleene that says which line is not UTF-8.
            lines = text.select(sql.col("value").cast("binary"), "_metadata.file_path")
            frames.append(lines.mapInArrow(partial(_parse, by_name), TRIPLES))
        triples = reduce(DataFrame.union, frames)
        # A misspelt graph name would otherwise give empty data, which conforms.
        if graph is not None and triples.isEmpty():
            raise UsageError(f"the data has no graph named {_bracketed(graph)}")
    return triples


def term_columns(frame: DataFrame, name: str) -> DataFrame:
    """The three columns of terms, which a DataFrame must have."""
    columns = _string_columns(frame)
    if not columns.keys() >= set(TERMS):
        has = ", ".join(f"{column} {kind}" for column, kind in frame.dtypes)
        raise UsageError(f"{name} needs the string columns subject, predicate and object, and has: {has}")
    return frame.select(*(columns[term].alias(term) for term in TERMS))


def _string_columns(frame: DataFrame) -> dict[str, Column]:
    """By their names in lower case."""
    return {name.lower(): sql.col(name) for name, kind in frame.dtypes if kind.startswith("string")}


def _load(reader: DataFrameReader, uris: list[str]) -> DataFrame:
    """Reads just these files, and all of them, even in a session that is set to skip what it cannot read."""
    reader = reader.options(ignoreCorruptFiles=False, ignoreMissingFiles=False)
    frame = reader.load([without_globs(plain_path(uri)) for uri in uris])
    skipped = set(map(name_of, uris)) - set(map(name_of, frame.inputFiles()))
    if skipped:
        raise FileError(f"{min(skipped)}: Spark skips a file of this name")
    return frame


def _tables(uris: list[str]) -> list[tuple[str, list[str]]]:
    """Groups Parquet files into tables, each with its folder. Folders such as `day=1` below that are columns."""
    tables: dict[tuple[str, ...], list[str]] = {}
    for uri in uris:
        *folders, _ = plain_path(uri).split("/")
        columns = []
        while "=" in folders[-1]:
            columns.append(folders.pop().partition("=")[0])
        tables.setdefault(("/".join(folders) + "/", *columns), []).append(uri)
    return [(key[0], members) for key, members in tables.items()]


def _table(spark: SparkSession, folder: str, uris: list[str], graph: str | None) -> DataFrame:
    # Spark takes the columns from one file, unless it is told to merge them, and only some may have `graph`.
    table = _load(spark.read.format("parquet").options(basePath=folder, mergeSchema=graph is not None), uris)
    if graph is not None:
        table = table.where(_string_columns(table).get("graph", sql.lit(None)) == _bracketed(graph))
    return term_columns(table, name_of(uris[0]))


def _bracketed(iri: str) -> str:
    return iri if iri.startswith("<") else f"<{iri}>"


@task
def _parse(files: dict[str, _LineFile], batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """On an executor: turns lines into triples. A batch may have the lines of several files."""
    for batch in batches:
        runs = pc.run_end_encode(batch["file_path"])
        start = 0
        for uri, end in zip(runs.values.to_pylist(), runs.run_ends.to_pylist(), strict=True):
            reader = _native.LineReader.of(*files[name_of(uri)])
            columns = reader.read(to_column(batch["value"][start:end], "line"))
            yield pa.record_batch([to_strings(column) for column in columns], names=TERMS)
            start = end
