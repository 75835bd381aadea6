"""Validation as a chain of Spark's stages. The native engine has the steps, and says how many there are."""

from __future__ import annotations

import logging
import uuid
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

import pyarrow as pa
from pyspark import StorageLevel
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as sql

from .. import _native
from .._errors import UsageError, warn
from .._functions import Shapes, compiled
from .._graph import Graph, checked_inference
from .._options import GraphOptions, Settings, SparkOptions, among, check
from . import _tasks
from ._arrow import PARCELS, TERMS, Parcel, to_batches, to_column, to_parcels, to_strings
from ._failures import own_errors
from ._reading import term_columns
from ._report import Report
from ._tasks import Plan

if TYPE_CHECKING:
    from typing_extensions import Unpack

_logger = logging.getLogger("kleene")

# When local triples are counted ahead, one in so many is brought to the driver.
_COUNTING_STEP = 1024


def validate(triples: DataFrame, shapes: Shapes, **options: Unpack[SparkOptions]) -> Report:
    """Does the data conform, and where not? `triples` has the columns that `read` gives.

    The shapes and the options are those of `kleene.validate`. `partitions` sets the number of partitions, and
    `max_local_triples` how many triples one machine may hold for what cannot be distributed.
    """
    _check_arguments(triples, shapes, options)
    settings = Settings.of(options)
    plan = Plan(
        schema=compiled(shapes, options)._inner.to_bytes(),
        settings=settings,
        inference=checked_inference(options),
        max_local_triples=options.get("max_local_triples"),
        strict=bool(options.get("strict")),
        identity=uuid.uuid4().hex,
    )
    rows = term_columns(triples, "the DataFrame")
    if options.get("ontology") is not None:
        rows = rows.union(_ontology(rows.sparkSession, options))

    with own_errors(), ExitStack() as cleanup:
        _refuse_too_many_local_triples(plan, rows)
        run = _Run(plan, rows, options.get("partitions"), cleanup)
        answers = run.answers()
        try:
            summary = run.summarize(answers)
        except BaseException:
            answers.unpersist()
            raise
    warn(summary["warnings"])
    return Report(summary, answers, settings.limit, settings.details)


def _check_arguments(triples: DataFrame, shapes: Shapes, options: SparkOptions) -> None:
    check(options, SparkOptions)
    if not isinstance(triples, DataFrame):
        raise TypeError(f"triples: expected a DataFrame, not {type(triples).__name__}; see kleene.spark.read")
    if shapes is None:
        raise UsageError("shapes are not read from a DataFrame; pass `shapes`")
    for name in ("graph", "data_format"):
        if options.get(name) is not None:
            raise UsageError(f"`{name}` is for data that is yet to be read; pass it to kleene.spark.read")
    if options.get("picture"):
        raise UsageError("`picture` is for a page, which is not made on Spark")
    for name, bits in (("partitions", 31), ("max_local_triples", 63), ("max_results", 31)):
        number = options.get(name)
        if number is not None and not (isinstance(number, int) and 0 <= number < 2**bits):
            raise UsageError(f"`{name}` must be a whole number below 2^{bits}, and not negative")


def _ontology(spark: SparkSession, options: SparkOptions) -> DataFrame:
    """The triples of the ontology. No file of the data has the number 0, so their blank nodes are its own."""
    ontology = options["ontology"]
    assert ontology is not None
    reading = among(options, GraphOptions)
    reading.update(ontology=None, inference=None)
    lines = pa.array(Graph(ontology, **reading).render("nt").split("\n"))
    reader = _native.LineReader.of("the ontology", "file:///", 0, None, False)
    columns = reader.read(to_column(lines, "line"))
    return spark.createDataFrame(pa.table([to_strings(column) for column in columns], names=TERMS))


def _having(rows: DataFrame, predicates: list[str] | None) -> DataFrame:
    """Drops the rows that surely have another predicate, before they leave the JVM."""
    if predicates is None:
        return rows
    predicate = sql.col("predicate")
    # Only the native engine can tell what an oddly written predicate is, or that it is none.
    is_plain = predicate.startswith("<") & predicate.endswith(">") & ~predicate.contains("\\")
    return rows.where(predicate.isin(predicates) | predicate.isNull() | ~is_plain)


def _refuse_too_many_local_triples(plan: Plan, rows: DataFrame) -> None:
    """Counts only until the limit is passed, so that a refusal comes quickly however large the graph is.

    The count may be a little too low. The layout has the exact one.
    """
    native = plan.native()
    local = native.local_triples()
    if local is None:
        return
    predicates, limit = local
    # The identifiers count up from a round number in each partition.
    ends_a_step = sql.monotonically_increasing_id() % _COUNTING_STEP == _COUNTING_STEP - 1
    marks = _having(rows, predicates).where(ends_a_step).select()
    # Unlike `count`, `take` reads no more partitions than it needs. Its argument has 32 bits.
    steps = len(marks.take(min(limit // _COUNTING_STEP + 1, 2**31 - 2)))
    native.check_local_triples(steps * _COUNTING_STEP)


class _Run:
    """The stages of one validation. Making it packs the rows, from which the layout follows."""

    def __init__(self, plan: Plan, rows: DataFrame, partitions: int | None, cleanup: ExitStack) -> None:
        self._plan = plan
        self._native = plan.native()
        self._spark = rows.sparkSession
        self._cleanup = cleanup
        self._tallies: list[Parcel] = []

        packing = _having(rows, self._native.predicates()).mapInArrow(partial(_tasks.pack, plan), PARCELS)
        census, self._packed = self._split(packing)
        context = self._spark.sparkContext
        self._layout = self._native.lay_out(census, partitions, context.defaultParallelism)
        self._broadcast = context.broadcast(self._layout.to_bytes())

    def answers(self) -> DataFrame:
        """The results and the tally of each partition, to be kept once they are computed."""
        exchanges = self._native.exchanges(self._layout)
        _logger.info("%d partitions, %d exchanges", self._layout.partitions(), exchanges)
        parcels = self._packed.mapInArrow(partial(_tasks.route, self._plan, self._broadcast), PARCELS)
        parcels = parcels.union(self._from_driver(self._layout.openers()))
        for number in range(exchanges):
            exchange = partial(_tasks.exchange, self._plan, self._broadcast, number)
            parcels = self._delivered(parcels).mapInArrow(exchange, PARCELS)
        if self._native.needs_solving(self._layout):
            parcels = self._solved(parcels)
        report = partial(_tasks.report, self._plan, self._broadcast)
        return self._delivered(parcels).mapInArrow(report, _tasks.ANSWERS).persist(StorageLevel.DISK_ONLY)

    def summarize(self, answers: DataFrame) -> dict[str, Any]:
        tallies = answers.where(sql.col("tally").isNotNull()).select("tally").collect()
        self._tallies += [(None, bytes(row.tally)) for row in tallies]
        return self._native.summarize(self._layout, self._tallies)

    def _solved(self, parcels: DataFrame) -> DataFrame:
        """Solves on the driver what is still open, and adds the solution to the partitions' parcels."""
        residues, parcels = self._split(parcels)
        size = sum(len(content) for _, content in residues)
        _logger.info("%d bytes are left open", size, extra={"open_bytes": size})
        solved = self._native.solve(self._layout, residues)
        self._tallies += [parcel for parcel in solved if parcel[0] is None]
        return parcels.union(self._from_driver([parcel for parcel in solved if parcel[0] is not None]))

    def _split(self, parcels: DataFrame) -> tuple[list[Parcel], DataFrame]:
        """Computes some parcels once. Returns those for the driver, and the others."""
        parcels.persist(StorageLevel.DISK_ONLY)
        self._cleanup.callback(parcels.unpersist)
        is_for_driver: Column = sql.col("partition").isNull()
        collected = parcels.where(is_for_driver).toArrow()
        return list(to_parcels(collected.to_batches())), parcels.where(~is_for_driver)

    def _delivered(self, parcels: DataFrame) -> DataFrame:
        return parcels.repartitionById(self._layout.partitions(), "partition")

    def _from_driver(self, parcels: list[Parcel]) -> DataFrame:
        return self._spark.createDataFrame(pa.Table.from_batches(to_batches(parcels)), PARCELS)
