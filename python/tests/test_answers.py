"""Each call gives what the command gives."""

import doctest
import json

import pytest
from samples import AT_RISK, EX, NAMED, PEOPLE, command, failing, turtle

import kleene

UPDATE = "examples/people/update.kleene"


def printed(line, files):
    return command(*line.split(), files[0], "-s", files[1]).stdout


@pytest.mark.parametrize(
    ("line", "options"),
    [
        ("validate", {}),
        ("validate --semantics supported --mode brave", {"semantics": "supported", "mode": "brave"}),
        ("validate --details --max-results 1", {"details": True, "max_results": 1}),
        ("compare", {}),
        ("compare --all --semantics all", {"all_rows": True, "semantics": "all"}),
        ("compare --semantics wf,stable", {"semantics": "wf,stable"}),
        ("models --semantics supported --limit 1", {"semantics": "supported", "limit": 1}),
        ("models --trace --threads 1", {"trace": True, "threads": 1}),
        ("validate --engine reference --verify", {"engine": "reference", "verify": True}),
        ("compare --engine reference --verify", {"engine": "reference", "verify": True}),
        ("models --engine reference --verify", {"engine": "reference", "verify": True}),
    ],
)
@pytest.mark.parametrize("files", [PEOPLE, AT_RISK])
def test_the_json_is_the_commands(line, options, files):
    answer = getattr(kleene, line.split()[0])(*files, **options)
    assert answer.to_dict() == json.loads(printed(f"{line} -f json", files))


@pytest.mark.parametrize("format", ["human", "turtle", "sarif", "html"])
def test_a_report_renders_as_the_command_does(format):
    report = kleene.validate(*PEOPLE, details=True, picture=True)
    assert report.render(format) == printed(f"validate --details -f {format}", PEOPLE)


def test_a_report_has_its_results_and_their_causes():
    report = kleene.validate(*PEOPLE, details=True)
    assert (bool(report), report.semantics, report.mode) == (False, "greatest", "cautious")
    assert (failing(report), report.self_supporting) == (["alice", "bob", "carol"], 2)
    assert {result.cause.focus for result in report.results} == {f"<{EX}dave>"}
    first = report.to_dict()["results"][0]
    assert report.results[0]._asdict() == first | {"cause": kleene.Result(**first["cause"])}
    assert kleene.validate(*PEOPLE, max_results=1).omitted == len(report.results) - 1


def test_focus_and_shape_narrow_the_targets():
    assert failing(kleene.validate(*PEOPLE, focus=[":bob", f"{EX}erin"])) == ["bob"]
    assert failing(kleene.validate(*PEOPLE, shape=":Person", focus=":grace")) == ["grace"]


@pytest.mark.parametrize(("severity", "verdicts"), [("Info", [True, True]), ("Warning", [False, True])])
def test_allowed_severities(severity, verdicts):
    both = turtle(f":S sh:targetNode :a ; sh:class :C ; sh:severity sh:{severity} .")
    assert not kleene.validate(both)
    assert [
        kleene.validate(both, **{flag: True}).conforms for flag in ("allow_info", "allow_warnings")
    ] == verdicts


def test_models_are_a_sequence():
    models = kleene.models(*AT_RISK, semantics="supported")
    atom = (f"<{EX}canWork>", f"<{EX}a>")
    assert (len(models), models.complete, models.semantics) == (2, True, "supported")
    assert sorted(atom in model.true for model in models) == [False, True]
    traced = kleene.models(*AT_RISK, semantics="kk", trace=True)
    assert atom in traced[0].unknown
    assert traced.steps[-1] == traced[0] != traced.steps[0]


@pytest.mark.parametrize("options", [{"engine": "fast"}, {"engine": "reference"}, {"verify": True}])
def test_neither_the_engine_nor_verification_changes_an_answer(options):
    data, schema = AT_RISK[0], kleene.Schema(AT_RISK[1])
    for semantics in ("well-founded", "supported"):
        asked = {"semantics": semantics, **options}
        assert schema.validate(data, **asked).results == schema.validate(data, semantics=semantics).results
        assert set(schema.models(data, **asked)) == set(schema.models(data, semantics=semantics))
    assert schema.compare(data, **options).to_dict() == schema.compare(data).to_dict()


def test_analysis():
    odd = kleene.analyze("examples/loops/negation.kleene")
    assert (odd.recursive, odd.stratified, odd.odd_cycle, odd.consistent) == (True, False, True, False)
    assert str(kleene.analyze(PEOPLE[1])) == command("analyze", "-s", PEOPLE[1]).stdout


def test_explanation():
    explanation = kleene.explain(*PEOPLE, shape=":Person", node=":alice")
    assert explanation.value == "false"
    assert str(explanation) == printed("explain --shape :Person --node :alice", PEOPLE)


def test_a_fragment_is_a_graph_that_still_conforms():
    fragment = kleene.fragment(*PEOPLE)
    assert fragment.render("nt") == printed("fragment -f nt", PEOPLE)
    report = kleene.validate(fragment, PEOPLE[1])
    assert (report.conforms, report.targets) == (True, 2)
    against = kleene.fragment(*PEOPLE, shape=":Person", node=":carol", why_not=True)
    assert against.render("nt") == f"<{EX}carol> <{EX}knows> <{EX}dave> .\n"


def test_after_answers_as_apply_does():
    schema = kleene.Schema(PEOPLE[1])
    applied = schema.validate(kleene.apply(UPDATE, PEOPLE[0]))
    assert failing(applied) == ["grace"]
    assert schema.after(UPDATE).validate(PEOPLE[0]).results == applied.results


def test_an_update_binds_its_variables():
    update = kleene.Update(f"prefix : <{EX}>\nclass :Person + {{ ?who }}".encode(), bind={"who": ":bob"})
    assert failing(kleene.validate(kleene.apply(update, turtle(":ann :knows :bob .")), NAMED)) == ["bob"]


def test_conversion_keeps_the_answers():
    for language in ("logic", "shacl"):
        converted = kleene.Schema(AT_RISK[1]).convert(language).encode()
        assert kleene.compare(AT_RISK[0], converted).rows == kleene.compare(*AT_RISK).rows != []


def test_a_notebook_gets_tables_in_which_text_stays_text():
    both = turtle(":S sh:targetNode '<script>' ; sh:node :S .")
    page = kleene.compare(both)._repr_html_()
    assert page.count("<table") == 2
    assert "<td>well-founded</td><td>fails</td><td>fails</td>" in page
    for html in (page, kleene.validate(both, semantics="wf")._repr_html_()):
        assert "&lt;script&gt;" in html and "<script>" not in html


def test_the_manual():
    failed, attempted = doctest.testfile("docs/python.md", module_relative=False, encoding="utf-8")
    assert (failed, attempted > 10) == (0, True)
