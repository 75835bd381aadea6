"""Files as a DataFrame of triples."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial, reduce
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame, DataFrameReader, SparkSession
from pyspark.sql import functions as sql

from .. import _native
from .._errors import UsageError
from ._arrow import TERMS, TRIPLES, to_column, to_strings
from ._failures import own_errors, task
from ._files import Paths, find, literal_path, name_of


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
    files = find(spark, paths, data_format)
    frames = [_table(spark, path, graph) for path in files.tables]
    if files.lines:
        by_name = {}
        for number, uri in enumerate(files.lines, 1):
            # A table keeps its blank node labels, so beside one no file can.
            keeps_labels = number == 1 and not files.tables
            file = _LineFile(name_of(uri), base or uri, None if keeps_labels else number, graph, strict)
            by_name[file.name] = file
        text = _reader(spark).text([literal_path(uri) for uri in files.lines])
        # As bytes, so that it is Kleene that says which line is not UTF-8.
        lines = text.select(sql.col("value").cast("binary"), "_metadata.file_path")
        frames.append(lines.mapInArrow(partial(_parse, by_name), TRIPLES))
    triples = reduce(DataFrame.union, frames)

    # A misspelt graph name would otherwise give empty data, which conforms.
    with own_errors():
        if graph is not None and triples.isEmpty():
            raise UsageError(f"the data has no graph named {_bracketed(graph)}")
    return triples


def term_columns(frame: DataFrame, name: str) -> DataFrame:
    """The three columns of terms, which a DataFrame must have."""
    types = {column.lower(): kind for column, kind in frame.dtypes}
    for column in TERMS:
        if not types.get(column, "").startswith("string"):
            has = ", ".join(f"{column} {kind}" for column, kind in frame.dtypes)
            raise UsageError(f"{name} needs the string columns subject, predicate and object, and has: {has}")
    return frame.select(*(sql.col(column).alias(column) for column in TERMS))


def _reader(spark: SparkSession) -> DataFrameReader:
    """A session may be set to skip the files that it cannot read, and what is left of a graph may conform."""
    return spark.read.options(ignoreCorruptFiles=False, ignoreMissingFiles=False)


def _table(spark: SparkSession, path: str, graph: str | None) -> DataFrame:
    table = _reader(spark).parquet(path)
    if graph is not None:
        names = sql.col("graph") if "graph" in table.columns else sql.lit(None)
        table = table.where(names == _bracketed(graph))
    return term_columns(table, path)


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
