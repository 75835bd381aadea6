"""Between Arrow's batches and what the native module takes and gives. Nothing here looks at one row."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias, TypeVar

import pyarrow as pa

from .._errors import ParseError

# The offsets of some strings, as 64-bit numbers, and the strings end to end.
Column: TypeAlias = tuple[bytes, bytes]
# Some bytes, and the partition that they go to. None is the driver.
Parcel: TypeAlias = tuple[int | None, bytes]
Item = TypeVar("Item")

TERMS = ["subject", "predicate", "object"]
TRIPLES = "subject string, predicate string, object string"
PARCELS = "partition int, content binary"

_OFFSET_BYTES = 8
# Spark holds a whole batch in one piece of memory.
_BATCH_BYTES = 8 << 20


def to_column(array: pa.Array | pa.ChunkedArray, name: str) -> Column:
    if array.null_count:
        raise ParseError(f"a row has no {name}: it is null")
    wide = array.cast(pa.large_binary())
    if isinstance(wide, pa.ChunkedArray):
        wide = wide.combine_chunks()
    _, offsets, data = wide.buffers()
    offsets = offsets.slice(wide.offset * _OFFSET_BYTES, (len(wide) + 1) * _OFFSET_BYTES)
    bounds = pa.Array.from_buffers(pa.int64(), len(wide) + 1, [None, offsets])
    return offsets.to_pybytes(), data[bounds[0].as_py() : bounds[-1].as_py()].to_pybytes()


def to_strings(column: Column) -> pa.Array:
    offsets, data = column
    count = len(offsets) // _OFFSET_BYTES - 1
    wide = pa.Array.from_buffers(pa.large_string(), count, [None, pa.py_buffer(offsets), pa.py_buffer(data)])
    return wide.cast(pa.string())


def to_parcels(batches: Iterable[pa.RecordBatch]) -> Iterator[Parcel]:
    for batch in batches:
        yield from zip(batch["partition"].to_pylist(), batch["content"].to_pylist(), strict=True)


def _to_batch(parcels: list[Parcel]) -> pa.RecordBatch:
    partitions = pa.array([partition for partition, _ in parcels], pa.int32())
    contents = pa.array([content for _, content in parcels], pa.binary())
    return pa.record_batch([partitions, contents], names=["partition", "content"])


def to_batches(parcels: Iterable[Parcel]) -> Iterator[pa.RecordBatch]:
    return map(_to_batch, _groups(parcels, lambda parcel: len(parcel[1]), _BATCH_BYTES))


def in_tables(batches: Iterable[pa.RecordBatch], size: int) -> Iterator[pa.Table]:
    """Joins batches into tables of about `size` bytes. None is empty."""
    return map(pa.Table.from_batches, _groups(filter(len, batches), lambda batch: batch.nbytes, size))


def _groups(items: Iterable[Item], size_of: Callable[[Item], int], size: int) -> Iterator[list[Item]]:
    """Consecutive items, in groups that each end as soon as they have `size` bytes."""
    pending: list[Item] = []
    pending_size = 0
    for item in items:
        pending.append(item)
        pending_size += size_of(item)
        if pending_size >= size:
            yield pending
            pending, pending_size = [], 0
    if pending:
        yield pending
