"""The answers on a cluster are those of one machine."""

import json
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
import rdflib
from agreement import RUNS_ALL, as_lines, on_one_machine, on_spark, share, shared, without_choices
from workloads import generate

ONE_MODEL = ["kripke-kleene", "well-founded", "greatest"]
MANY_MODELS = ["stable", "supported", "level-stable", "partial-stable", "partial-supported"]
TEST = rdflib.Namespace("http://www.w3.org/ns/shacl-test#")


def core_tests():
    tests = []
    for file in sorted((shared() / "suites/w3c-shacl/core").glob("*/*.ttl")):
        graph = rdflib.Graph().parse(file)
        for action, data in graph.subject_objects(TEST.dataGraph):
            paths = [url2pathname(urlsplit(it).path) for it in (graph.value(action, TEST.shapesGraph), data)]
            tests.append(pytest.param(*paths, id=f"{file.parent.name}/{file.stem}"))
    assert len(tests) == 98
    return tests


def recursion_cases():
    folders = sorted((shared() / "cases/recursion").iterdir())[::4]
    assert len(folders) == 40
    # The modes take turns, so that each semantics gets both.
    return [
        pytest.param(folder, semantics, mode, id=f"{folder.name}-{semantics}-{mode}")
        for number, folder in enumerate(folders)
        for semantics in ONE_MODEL + MANY_MODELS
        for mode in [("cautious", "brave")[number % 2]]
    ]


@pytest.mark.parametrize(("shapes", "data"), share(core_tests(), 12))
def test_the_w3c_core_tests(spark, tmp_path, shapes, data):
    lines = as_lines(data, tmp_path)
    assert on_spark(spark, shapes, lines, partitions=2) == on_one_machine(shapes, lines)


@pytest.mark.parametrize(("folder", "semantics", "mode"), share(recursion_cases(), 15))
def test_recursive_shapes(spark, tmp_path, record_property, folder, semantics, mode):
    shapes, lines = folder / "shapes.ttl", as_lines(folder / "data.ttl", tmp_path)
    expected = on_one_machine(shapes, lines, "--semantics", semantics, "--mode", mode)
    found = on_spark(spark, shapes, lines, semantics=semantics, mode=mode, partitions=2)
    verdicts = json.loads((folder / "expected.json").read_text())["verdicts"]
    assert found["conforms"] == verdicts[semantics][mode]
    record_property("is_identical", found == expected)
    if semantics in ONE_MODEL:
        assert found == expected
    elif found != expected:
        assert without_choices(found) == without_choices(expected)
        # So small a graph is not split unless that is asked for, and then even the choices are the same.
        assert on_spark(spark, shapes, lines, semantics=semantics, mode=mode) == expected


@pytest.mark.parametrize("name", ["people", "friends", "chain", "game", "approvals"])
def test_the_workloads(spark, tmp_path, name):
    generate(name, 1_000_000 if RUNS_ALL else 50_000, tmp_path)
    semantics = json.loads((tmp_path / "expected.json").read_text())["semantics"]
    files = tmp_path / "shapes.ttl", tmp_path / "data.nt"
    expected = on_one_machine(*files, "--semantics", semantics)
    assert expected["results"]
    assert on_spark(spark, *files, semantics=semantics) == expected
