"""A Spark cluster on this machine, with executors that are processes of their own, and what it has used."""

import json
import os
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, build_opener

import psutil
import pyspark
from pyspark.sql import SparkSession

# Two executors, each with one core and 1 GB.
MASTER = "local-cluster[2,1,1024]"
SETTINGS: dict[str, Any] = {
    "spark.driver.memory": "500m",
    "spark.ui.showConsoleProgress": "false",
    # By default the monitor keeps the plans of a thousand queries, for which so small a heap has no room.
    "spark.sql.ui.retainedExecutions": "20",
}
ENVIRONMENT = {
    "SPARK_HOME": str(Path(pyspark.__file__).parent),
    "SPARK_LOCAL_IP": "127.0.0.1",
    "PYSPARK_PYTHON": sys.executable,
}


@contextmanager
def session() -> Iterator[SparkSession]:
    os.environ.update(ENVIRONMENT)
    with SparkSession.builder.master(MASTER).config(map=SETTINGS).getOrCreate() as spark:
        yield spark


def started(marker: str) -> list[psutil.Process]:
    """The processes that this one has started, directly or not, with a word in their command line."""
    found = []
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if any(marker in word for word in process.cmdline()):
                found.append(process)
    return found


def executors() -> list[psutil.Process]:
    return started("CoarseGrainedExecutorBackend")


@dataclass
class Usage:
    jobs: int = 0
    shuffled_bytes: int = 0
    # The highest resident memory of any Python worker, and of this process.
    worker_megabytes: float = 0
    driver_megabytes: float = 0


@contextmanager
def measured(spark: SparkSession) -> Iterator[Usage]:
    """What is used within the block. The peaks of memory are those since each process began."""
    context, usage, group = spark.sparkContext, Usage(), uuid.uuid4().hex
    context.setJobGroup(group, "measured")
    shuffled_before = _shuffled(spark)
    has_ended = threading.Event()

    def watch_workers() -> None:
        # A worker may end before the block does, and its peak with it.
        while True:
            is_last = has_ended.wait(1)
            for worker in started("pyspark.daemon"):
                usage.worker_megabytes = max(usage.worker_megabytes, _peak(worker.pid))
            if is_last:
                return

    watcher = threading.Thread(target=watch_workers)
    watcher.start()
    try:
        yield usage
    finally:
        has_ended.set()
        watcher.join()
    usage.jobs = len(context.statusTracker().getJobIdsForGroup(group))
    usage.shuffled_bytes = _shuffled(spark) - shuffled_before
    usage.driver_megabytes = _peak(os.getpid())


def _peak(pid: int) -> float:
    with suppress(OSError):
        for line in Path(f"/proc/{pid}/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                return int(line.split()[1]) / 1024
    return 0


def _shuffled(spark: SparkSession) -> int:
    """The bytes that all stages have written for shuffles, as the cluster's own monitor tells."""
    context = spark.sparkContext
    url = f"{context.uiWebUrl}/api/v1/applications/{context.applicationId}/stages"
    with build_opener(ProxyHandler({})).open(url) as answer:
        return sum(stage["shuffleWriteBytes"] for stage in json.load(answer))
