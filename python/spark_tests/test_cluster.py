"""What it takes of the cluster, and what it survives."""

import logging
import threading
import time

import cluster
import pytest
from agreement import on_one_machine, on_spark, written
from workloads import generate

import kleene


def test_the_jobs_do_not_grow_with_the_depth_of_the_data(spark, tmp_path):
    def jobs(size):
        generate("chain", size, tmp_path)
        with cluster.measured(spark) as usage:
            report = kleene.spark.validate(
                kleene.spark.read(spark, tmp_path / "data.nt"), tmp_path / "shapes.ttl"
            )
        assert not report.conforms
        return usage.jobs

    assert 0 < jobs(1_000_000) <= 2 * jobs(10_000)


class OnNote(logging.Handler):
    def __init__(self, words, act):
        super().__init__()
        self.words, self.act = words, act

    def emit(self, record):
        if self.words in record.getMessage():
            self.act()


@pytest.mark.parametrize("moment", ["during an exchange", "while the driver solves"])
def test_an_executor_may_be_killed(spark, tmp_path, caplog, moment):
    generate("approvals", 300_000, tmp_path)
    files = tmp_path / "shapes.ttl", tmp_path / "data.nt"
    tracker = spark.sparkContext.statusTracker()
    killed = []

    def kill():
        victim = cluster.executors()[0]
        victim.kill()
        killed.append(victim)

    def kill_when_a_stage_is_half_done():
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline:
            stages = filter(None, map(tracker.getStageInfo, tracker.getActiveStageIds()))
            if any(it.numTasks == 16 and 4 <= it.numCompletedTasks < 14 for it in stages):
                return kill()
            time.sleep(0.02)

    killer = threading.Thread(target=kill_when_a_stage_is_half_done)
    handler = OnNote("exchanges", killer.start) if "exchange" in moment else OnNote("left open", kill)
    caplog.set_level(logging.INFO, "kleene")
    logging.getLogger("kleene").addHandler(handler)
    try:
        found = on_spark(spark, *files, semantics="stable", partitions=16)
    finally:
        logging.getLogger("kleene").removeHandler(handler)
    assert len(killed) == 1 and killed[0] not in cluster.executors()
    assert found == on_one_machine(*files, "--semantics", "stable")


def test_a_file_that_has_changed_is_not_answered_from_the_cache(spark, tmp_path):
    shapes = ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; sh:hasValue :b ] ."
    reports = []
    for data in (":a :p :b .", ":a :p :c ."):
        file, lines = written(tmp_path, shapes, data)
        reports.append(kleene.spark.validate(kleene.spark.read(spark, lines), file))
    assert [report.conforms for report in reports] == [True, False]
