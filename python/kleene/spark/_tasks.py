"""What the executors run. Each task hands its Arrow batches to one step of the native engine."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import Broadcast, TaskContext

from .. import _native
from .._options import Settings
from ._arrow import TERMS, in_tables, to_batches, to_column, to_parcels, to_strings
from ._failures import task

# What the last step gives. A row is either a result, or the tally of its partition.
ANSWERS = "position string, is_tolerated boolean, json string, tally binary"

# How much text is packed at a time. More would share more terms, but a worker holds it three times.
_PACKED_BYTES = 16 << 20
_RESULTS_PER_BATCH = 10_000


class Plan(NamedTuple):
    """All that a process needs to make the native plan, in a form that can be pickled."""

    schema: bytes
    settings: Settings
    inference: str | None
    max_local_triples: int | None
    strict: bool
    # Spark answers a query from its cache if it has seen the same one, even though the files have changed.
    # So no two validations may look the same.
    identity: str

    def native(self) -> _native.Distribution:
        """The native plan. On an executor it keeps to the cores that the task was given."""
        context = TaskContext.get()
        settings = self.settings if context is None else self.settings._replace(threads=context.cpus())
        return _native.Distribution.of(
            _compiled(self.schema), settings, self.inference, self.max_local_triples
        )


@lru_cache(maxsize=1)
def _compiled(schema: bytes) -> _native.Schema:
    return _native.Schema.from_bytes(schema)


@task
def pack(plan: Plan, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    context = TaskContext.get()
    assert context is not None
    native = plan.native()
    for position, rows in enumerate(in_tables(batches, _PACKED_BYTES), context.partitionId() << 32):
        columns = [to_column(rows[name], name) for name in TERMS]
        yield from to_batches(native.pack(position, columns, plan.strict))


@task
def route(
    plan: Plan, layout: Broadcast[bytes], batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    native, known = plan.native(), _native.Layout.from_bytes(layout.value)
    for packed in to_parcels(batches):
        yield from to_batches(native.route(known, packed))


@task
def exchange(
    plan: Plan, layout: Broadcast[bytes], number: int, batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    known = _native.Layout.from_bytes(layout.value)
    yield from to_batches(plan.native().exchange(known, number, list(to_parcels(batches))))


@task
def report(
    plan: Plan, layout: Broadcast[bytes], batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    known = _native.Layout.from_bytes(layout.value)
    portion = plan.native().report(known, list(to_parcels(batches)))
    schema = pa.schema(
        {"position": pa.string(), "is_tolerated": pa.bool_(), "json": pa.string(), "tally": pa.binary()}
    )
    for start in count(0, _RESULTS_PER_BATCH):
        positions, tolerated, objects = map(to_strings, portion.results(start, _RESULTS_PER_BATCH))
        if not len(objects):
            break
        no_tallies = pa.nulls(len(objects), pa.binary())
        yield pa.record_batch([positions, tolerated.cast(pa.bool_()), objects, no_tallies], schema=schema)
    yield pa.RecordBatch.from_pylist([{"tally": portion.tally()}], schema=schema)


def compress(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Makes one block of each batch of lines."""
    for batch in filter(len, batches):
        lines = pa.ListArray.from_arrays([0, len(batch)], batch["json"].cast(pa.binary()))
        text = pc.binary_join(lines, b"\n")[0].as_py()
        yield pa.record_batch([pa.array([zlib.compress(text)])], names=["block"])
