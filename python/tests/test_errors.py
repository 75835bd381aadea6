"""What cannot be answered raises, and what is doubtful warns."""

import pickle

import pytest
from samples import NAMED, PEOPLE, PIGEONS, failing, turtle

import kleene


@pytest.mark.parametrize(
    ("kind", "cause", "arguments", "options"),
    [
        (kleene.FileError, "gone.ttl", ["gone.ttl", NAMED], {}),
        (kleene.ParseError, "HTML page", [b"<!DOCTYPE html><html></html>", NAMED], {}),
        (kleene.IllFormedError, "sh:minCount", [turtle(":S sh:path :p ; sh:minCount 'one' .")], {}),
        (kleene.UnsupportedError, "sh:js", [turtle(":S sh:targetNode :a ; sh:js [] .")], {}),
        (kleene.LimitError, "256 levels", [b'{"urn:p": ' * 300, NAMED], {}),
        (kleene.LimitError, "reference", [PIGEONS], {"semantics": "stable", "engine": "reference"}),
        (kleene.UsageError, "unknown semantics", PEOPLE, {"semantics": "stabel"}),
        (kleene.UsageError, "unknown mode", PEOPLE, {"mode": "bold"}),
        (kleene.UsageError, "unknown engine", PEOPLE, {"engine": "slow"}),
        (kleene.UsageError, "unknown inference", PEOPLE, {"inference": "owl-dl"}),
        (kleene.UsageError, "1.2", PEOPLE, {"shacl": "2.0"}),
        (kleene.UsageError, ":Persn", PEOPLE, {"shape": ":Persn"}),
        (kleene.UsageError, "as bytes", [NAMED.decode()], {}),
        (kleene.UsageError, "list of data is empty", [[], NAMED], {}),
        (kleene.UsageError, "list of shapes is empty", [PEOPLE[0], []], {}),
        (kleene.UndecidedError, "", [PIGEONS], {"semantics": "stable", "mode": "brave", "timeout": 0.1}),
        (ValueError, "seconds", PEOPLE, {"timeout": -1}),
        (TypeError, "not int", [1, NAMED], {}),
        (TypeError, "not dict", [{"@id": "urn:a"}, NAMED], {}),
        (TypeError, "'shacl_graph'", [PEOPLE[0]], {"shacl_graph": NAMED}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors_are_typed(kind, cause, arguments, options):
    with pytest.raises(kind) as raised:
        kleene.validate(*arguments, **options)
    assert cause in str(raised.value)


def test_an_error_has_its_place_in_another_process_too(tmp_path):
    (path := tmp_path / "bad.ttl").write_bytes(turtle(":a :p ex:b ."))
    with pytest.raises(kleene.KleeneError) as raised:
        kleene.validate(path, NAMED)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.file, error.line, error.column) == (str(path), 2, 7)
    assert str(error).startswith(f"{path}:2:7: ")


def test_checking_nothing_warns_at_the_callers_line():
    with pytest.warns(kleene.KleeneWarning, match="nothing was checked") as caught:
        report = kleene.validate(turtle(":a :p 1 ."), NAMED)
    assert [(warning.filename, str(warning.message)) for warning in caught] == [
        (__file__, report.warnings[0])
    ]


def test_models_warn_too():
    data = turtle(":Student rdfs:subclassOf :Person .")
    with pytest.warns(kleene.KleeneWarning, match="did you mean rdfs:subClassOf") as caught:
        models = kleene.models(data, NAMED)
    assert [str(warning.message) for warning in caught] == models.warnings


def test_an_empty_file_warns():
    with pytest.warns(kleene.KleeneWarning, match="is empty"):
        kleene.Graph(b"")


def test_conforming_for_lack_of_a_model_warns():
    with pytest.warns(kleene.KleeneWarning, match="no model"):
        report = kleene.validate(
            "examples/loops/data.ttl", "examples/loops/negation.kleene", semantics="stable"
        )
    assert (report.conforms, report.has_model) == (True, False)


def test_lenient_skips_with_a_warning():
    shapes = [NAMED, turtle(":S sh:targetNode :a ; sh:js [] .")]
    with pytest.warns(kleene.KleeneWarning, match="skipped"):
        assert failing(kleene.validate(turtle(":bob a :Person ."), shapes, lenient=True)) == ["bob"]
