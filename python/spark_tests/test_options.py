"""The options, what cannot be distributed, the command and the manual."""

import doctest
import json
import os
import subprocess
import sys
from pathlib import Path

import cluster
import pytest
from agreement import KEYS, PREFIXES, on_one_machine, on_spark, written
from pyarrow import parquet

import kleene
from kleene.spark import read, validate

SHAPES = """
:Person sh:targetClass :P ; sh:property [ sh:path :knows ; sh:node :Person ] ,
  [ sh:path :name ; sh:minCount 1 ] , [ sh:path :age ; sh:datatype xsd:integer ; sh:severity sh:Warning ] .
"""
DATA = """:Q rdfs:subClassOf :P . :knows rdfs:range :P .
:a a :P ; :name "A" ; :age "old" . :b a :Q ; :name "B" ; :knows :c . :d a :R ."""
QUERY = """:S sh:targetClass :P ; sh:sparql [ sh:select "SELECT $this { $this <urn:x:knows> ?other }" ] ."""


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({"allow_warnings": True, "max_results": 1}, ["--allow-warnings", "--max-results", "1"]),
        (
            {"focus": [":c", ":e"], "shape": ":Person"},
            ["--focus", ":c", "--focus", ":e", "--shape", ":Person"],
        ),
        ({"details": True, "inference": "rdfs"}, ["--details", "-i", "rdfs"]),
        ({"engine": "reference", "verify": True}, ["--engine", "reference", "--verify"]),
    ],
)
def test_an_option_means_what_it_does_on_one_machine(spark, tmp_path, options, flags):
    files = written(tmp_path, SHAPES, DATA)
    assert on_spark(spark, *files, partitions=2, **options) == on_one_machine(*files, *flags)


def test_the_results_are_a_dataframe_and_an_ontology_joins_the_data(spark, tmp_path):
    shapes, data = written(tmp_path, SHAPES, DATA)
    ontology = (PREFIXES + ":R rdfs:subClassOf [ rdfs:subClassOf :P ] .").encode()
    report = validate(read(spark, data), kleene.Schema(shapes), ontology=ontology, partitions=2)
    expected = kleene.validate(data, shapes, ontology=ontology).to_dict()["results"]
    assert report.results.columns == KEYS
    assert [row.asDict() for row in report.results.orderBy("focus").collect()] == expected
    assert (bool(report), report.targets, report.result_count) == (False, 3, 3)


def test_a_query_runs_if_its_own_predicates_fit(spark, tmp_path):
    files = written(tmp_path, QUERY, DATA)
    assert on_spark(spark, *files, partitions=2, max_local_triples=2) == on_one_machine(*files)


@pytest.mark.parametrize(
    ("shapes", "options", "message"),
    [
        (QUERY, {}, "the SPARQL constraint in :S .* :knows"),
        (
            ":S sh:targetNode :a ; sh:path [ sh:oneOrMorePath :knows ] ; sh:maxCount 1 .",
            {},
            r"path :knows\+ in :S",
        ),
        (":S sh:targetNode :a ; sh:path :knows ; sh:property :S .", {}, "cycle of sh:property links in :S"),
        (SHAPES, {"inference": "rdfs"}, "inference .* the whole graph"),
        (SHAPES, {}, "the class hierarchy"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(spark, tmp_path, shapes, options, message):
    file, data = written(tmp_path, shapes, DATA)
    with pytest.raises(kleene.LimitError, match=message):
        validate(read(spark, data), file, max_local_triples=0, **options)


def test_a_refusal_does_not_wait_for_the_whole_graph(spark):
    """The last of the rows is bad, so to read them all would give another error."""
    predicate = "if(id < 99999, '<urn:x:knows>', null) as predicate"
    rows = spark.range(0, 100_000, 1, 20).selectExpr("'<urn:x:a>' as subject", predicate, "'_:b' as object")
    with pytest.raises(kleene.LimitError, match="SPARQL constraint"):
        validate(rows, (PREFIXES + QUERY).encode(), max_local_triples=2000)


def test_search_can_time_out(spark, tmp_path):
    shapes, data = written(tmp_path, ":S sh:targetNode :a ; sh:not :T . :T sh:not :S .", DATA)
    with pytest.raises(kleene.UndecidedError):
        validate(read(spark, data), shapes, semantics="stable", timeout=0, partitions=2)


def command(*arguments, start=(sys.executable, "-m", "kleene.spark"), **environment):
    """Runs the command without what tells Spark of this test's cluster."""
    plain = {name: value for name, value in os.environ.items() if "SPARK" not in name}
    return subprocess.run(
        [*start, *arguments], capture_output=True, text=True, check=False, env=plain | environment
    )


def test_the_command_runs_spark_by_itself(tmp_path):
    shapes, data = written(tmp_path, SHAPES, DATA)
    done = command("-s", shapes, data, "-f", "json")
    assert done.returncode == 1, done.stderr
    assert json.loads(done.stdout) == on_one_machine(shapes, data)


def test_the_command_writes_parquet_and_tells_when_it_is_undecided(tmp_path):
    shapes, data = written(tmp_path, ":S sh:targetNode :a ; sh:not :T . :T sh:not :S .", DATA)
    flags = ["-s", shapes, data, "--semantics", "stable", "-f", "parquet", "-o", tmp_path / "results"]
    assert command(*flags, "--timeout", "0").returncode == 3
    assert command(*flags).returncode == 1
    expected = on_one_machine(shapes, data, "--semantics", "stable")["results"]
    assert parquet.read_table(tmp_path / "results").to_pylist() == expected


def test_the_command_can_be_submitted(tmp_path):
    shapes, data = written(tmp_path, SHAPES, DATA)
    submit = Path(cluster.ENVIRONMENT["SPARK_HOME"], "bin/spark-submit")
    start = [submit, "--master", "local[1]", Path(kleene.spark.__file__).with_name("__main__.py")]
    flags = ["--focus", ":a", "--allow-warnings", "-o", tmp_path / "report.txt"]
    done = command("-s", shapes, data, *flags, start=start, **cluster.ENVIRONMENT)
    assert done.returncode == 0, done.stdout
    assert (tmp_path / "report.txt").read_text().splitlines() == [
        "Conforms: 1 result on 1 target (greatest, cautious).",
        '  <urn:x:a>: Expected a valid xsd:integer literal for :age, found "old".',
    ]


def test_the_command_fails_with_status_2_and_no_output(tmp_path):
    shapes, data = written(tmp_path, SHAPES, DATA)
    data.write_text("<urn:x:a> \x1b[2J .\n")
    done = command("-s", shapes, data, "-o", tmp_path / "report.txt")
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].endswith("in the line: <urn:x:a> \\u{1b}[2J .")
    assert "\x1b" not in done.stderr
    assert not (tmp_path / "report.txt").exists()

    without_spark = "import sys, runpy; sys.modules['pyspark'] = None; runpy.run_module('kleene.spark', run_name='__main__')"
    done = command("-s", shapes, data, start=[sys.executable, "-c", without_spark])
    assert (done.returncode, "pip install 'kleene[spark]'" in done.stderr) == (2, True)


def test_the_manual(spark):
    failed, attempted = doctest.testfile("docs/spark.md", module_relative=False, globs={"spark": spark})
    assert (failed, attempted > 0) == (0, True)
