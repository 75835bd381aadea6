"""`kleene.pyshacl.validate` against pySHACL's own."""

import inspect
from pathlib import Path

import pyshacl
import pytest
import rdflib
from rdflib import SH
from samples import EX, NAMED, turtle

import kleene
from kleene.pyshacl import validate

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

SHAPES = NAMED + b":Aged sh:targetClass :Person ; sh:path :age ; sh:minCount 1 ; sh:severity sh:Warning ."
DATA = turtle(':ann a :Person ; :name "Ann" . :bob a :Person ; :age 1 . :cy :knows :ann .')
FORMS = {
    "text": lambda content, path: content.decode(),
    "bytes": lambda content, path: content,
    "path": lambda content, path: str(path),
    "file URL": lambda content, path: path.as_uri(),
    "graph": lambda content, path: rdflib.Graph().parse(data=content),
}
NAMES_ALL = (
    NAMED + b":Named sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :name ; sh:object 1 ] ."
)


def essence(answer):
    conforms, graph, text = answer
    fields = (SH.focusNode, SH.resultPath, SH.resultSeverity, SH.sourceConstraintComponent)
    results = {
        tuple(graph.value(result, field) for field in fields) for result in graph.objects(None, SH.result)
    }
    return conforms, results, text.splitlines()[:3]


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_of_input(form, tmp_path):
    def given(name, content):
        (tmp_path / name).write_bytes(content)
        return form(content, tmp_path / name)

    data, shapes = given("data.ttl", DATA), given("shapes.ttl", SHAPES)
    assert essence(validate(data, shacl_graph=shapes)) == essence(pyshacl.validate(data, shacl_graph=shapes))


@pytest.mark.parametrize(
    "options",
    [
        {"allow_warnings": True, "focus_nodes": [f"{EX}ann"]},
        {"allow_infos": True, "focus_nodes": [rdflib.URIRef(f"{EX}ann")]},
        {"use_shapes": [f"{EX}Aged"]},
        {"use_shapes": [f"{EX}Aged"], "focus_nodes": [f"{EX}cy"]},
        {"ont_graph": turtle(":knows rdfs:domain :Person ."), "inference": "rdfs"},
        {"ont_graph": turtle(":knows rdfs:domain :Person ."), "inference": "owlrl"},
        {"advanced": True, "shacl_graph": NAMES_ALL},
        {"advanced": True, "inference": "none", "data_graph_format": "turtle", "debug": False},
    ],
    ids=lambda options: " ".join(options),
)
def test_options_mean_the_same(options):
    ours, theirs = (call(DATA, **{"shacl_graph": SHAPES, **options}) for call in (validate, pyshacl.validate))
    assert essence(ours) == essence(theirs)


def test_every_named_argument_of_pyshacl_is_taken():
    named = set(inspect.signature(pyshacl.validate).parameters) - {"args", "kwargs"}
    assert named <= set(inspect.signature(validate).parameters)


def test_the_report_is_cut_and_serialized():
    conforms, report, _ = validate(DATA + SHAPES, abort_on_first=True, serialize_report_graph=True)
    assert not conforms
    assert len(list(rdflib.Graph().parse(data=report).objects(None, SH.result))) == 1


@pytest.mark.parametrize(
    "options",
    [
        {"inference": "owl-dl"},
        {"js": True},
        {"meta_shacl": True},
        {"inplace": True, "inference": "rdfs"},
        {"multi_data_graphs_mode": "validate_each"},
        {"shacl_graph": "https://example.org/shapes.ttl"},
        {"do_owl_imports": True, "shacl_graph": NAMED + b": <http://www.w3.org/2002/07/owl#imports> :far ."},
        {"do_owl_imports": True, "ont_graph": turtle(": <http://www.w3.org/2002/07/owl#imports> :far .")},
        {"advanced": True, "shacl_graph": NAMED + b":Named sh:rule [] ."},
        {"advanced": True, "inplace": True, "shacl_graph": NAMES_ALL},
    ],
    ids=lambda options: " ".join(options),
)
@pytest.mark.filterwarnings("ignore::kleene.KleeneWarning")
def test_what_cannot_be_honoured_raises(options):
    with pytest.raises(kleene.UnsupportedError):
        validate(DATA, **{"shacl_graph": SHAPES, **options})


def test_a_missing_file_is_not_taken_for_a_document():
    with pytest.raises(kleene.FileError):
        validate(str(Path("absent", "data.ttl")), shacl_graph=SHAPES)
