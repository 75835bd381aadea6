"""The answer of a validation on Spark, whose results stay on the cluster."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from .._answers import ReportSummary
from ._tasks import compress

_KEYS = ["focus", "shape", "path", "value", "component", "severity", "message", "status"]
_RESULT = ", ".join(f"`{key}` string" for key in _KEYS)
_RESULTS_PER_PARTITION = 50_000


class Report(ReportSummary):
    """Whether the data conforms, and where it does not. It is true if the data conforms."""

    def __init__(self, summary: dict[str, Any], answers: DataFrame, limit: int | None, details: bool) -> None:
        total: int = summary["results"]
        kept = min(total, limit or total)
        self._take({**summary, "omitted": total - kept})
        self.warnings: list[str] = summary["warnings"]
        self.result_count: int = kept
        # If there is no model: each shape and node on the cycle, and whether it negates the next.
        self.odd_cycle: list[tuple[str, str, bool]] = summary["odd_cycle"]
        self._answers = answers
        self._has_details = details
        self._rows = answers.where(sql.col("json").isNotNull())
        self._order = ["position"]
        if kept < total:
            # Those that break conformance come first, so that a report that fails still shows why.
            self._order = ["is_tolerated", "position"]
            self._rows = self._rows.orderBy(*self._order).limit(kept)

    @cached_property
    def results(self) -> DataFrame:
        """One row for each result, in no order. The columns are the keys of a result in JSON."""
        keys = f"{_RESULT}, cause struct<{_RESULT}>" if self._has_details else _RESULT
        return self._rows.select(sql.from_json("json", keys).alias("result")).select("result.*")

    @cached_property
    def json(self) -> DataFrame:
        """The column `json`: each result as the command prints it, hints and annotations too, in its order."""
        # `orderBy` would size the partitions by their compressed bytes, and so too large for a driver to fetch.
        partitions = self.result_count // _RESULTS_PER_PARTITION + 1
        ranges = self._rows.repartitionByRange(partitions, *self._order)
        return ranges.sortWithinPartitions(*self._order).select("json")

    def lines(self) -> Iterator[str]:
        """The values of `json` on the driver, which fetches one partition at a time."""
        # Spark's driver keeps what it has fetched until the end, so the text travels compressed.
        for row in self.json.mapInArrow(compress, "block binary").toLocalIterator():
            yield from zlib.decompress(row.block).decode().split("\n")

    def unpersist(self) -> None:
        """Frees the space that the results take on the executors' disks."""
        self._answers.unpersist()

    def __repr__(self) -> str:
        return self._described("kleene.spark.Report")
