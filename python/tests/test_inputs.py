"""What can be passed as data and as shapes."""

import gzip
import io
import subprocess
import sys
from pathlib import Path

import pytest
import rdflib
from rdflib.compare import isomorphic
from rdflib.namespace import RDF, SH
from samples import EX, NAMED, PEOPLE, failing, turtle

import kleene

# rdflib's own code calls what rdflib has deprecated.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")

FORMS = {
    "str": str,
    "path": Path,
    "list": lambda path: [Path(path)],
    "glob": lambda path: Path().glob(path),
    "bytes": lambda path: Path(path).read_bytes(),
    "gzip": lambda path: gzip.compress(Path(path).read_bytes()),
    "binary file": lambda path: io.BytesIO(Path(path).read_bytes()),
    "text file": lambda path: io.StringIO(Path(path).read_text()),
    "rdflib": lambda path: rdflib.Graph().parse(path),
    "json-ld": lambda path: rdflib.Graph().parse(path).serialize(format="json-ld", encoding="utf-8"),
    "loaded": kleene.Graph,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_of_data_and_shapes(form):
    assert failing(kleene.validate(form(PEOPLE[0]), shapes=form(PEOPLE[1]))) == ["alice", "bob", "carol"]


def test_without_shapes_they_are_in_the_data():
    assert failing(kleene.validate(PEOPLE)) == ["alice", "bob", "carol"]


def test_one_graph_as_both_has_the_same_blank_nodes_in_both():
    both = rdflib.Graph().parse(data=turtle(":S sh:targetNode _:x ; sh:class :C . _:x a :C ."))
    assert kleene.validate(both, shapes=both).conforms


def test_a_schema_serves_many_graphs():
    schema = kleene.Schema(NAMED)
    assert failing(schema.validate(turtle(":ann a :Person ."))) == ["ann"]
    assert failing(kleene.validate(turtle(":bob a :Person ."), schema)) == ["bob"]


def test_ontology_and_inference():
    data, axioms = turtle(":ann :teaches :bob ."), turtle(":teaches rdfs:range :Person .")
    assert failing(kleene.validate(data, NAMED, ontology=axioms, inference="rdfs")) == ["bob"]
    with pytest.raises(kleene.UsageError, match="yet to be read"):
        kleene.validate(kleene.Graph(data), NAMED, ontology=axioms)


def test_base_map_and_formats():
    importing = b"<urn:main> <http://www.w3.org/2002/07/owl#imports> <urn:lib> ."
    assert failing(kleene.validate(b"<bob> a <Person> .", importing, base=EX, map={"urn:lib": NAMED})) == [
        "bob"
    ]
    for option in ("data_format", "shapes_format"):
        with pytest.raises(kleene.ParseError):
            kleene.validate(*PEOPLE, **{option: "nt"})


def test_named_graphs():
    trig = turtle(":cy a :Person . :g { :ann a :Person } :h { :bob a :Person }")
    dataset = rdflib.Dataset()
    dataset.parse(data=trig, format="trig")
    for data in (trig, dataset):
        assert failing(kleene.validate(data, NAMED)) == ["ann", "bob", "cy"]
    assert failing(kleene.validate(trig, NAMED, graph=f"{EX}g")) == ["ann"]
    assert failing(kleene.validate(dataset.graph(rdflib.URIRef(f"{EX}g")), NAMED)) == ["ann"]


def test_rdflibs_prefixes_and_terms_name_shapes_and_nodes():
    data, shapes = (rdflib.Graph().parse(path) for path in PEOPLE)
    for node in (":dave", rdflib.URIRef(f"{EX}dave"), rdflib.Literal("Alice")):
        assert kleene.explain(data, shapes, shape=":Person", node=node).value == "false"


def test_a_report_graph_has_the_blank_nodes_of_the_data():
    data = rdflib.Graph().parse(data=turtle("[] a :Person ."))
    report = kleene.validate(data, NAMED)
    graph = report.to_rdflib()
    assert list(graph.objects(None, SH.conforms)) == [rdflib.Literal(False)]
    assert list(graph.objects(None, SH.focusNode)) == list(data.subjects())
    assert len(set((graph + report.to_rdflib()).subjects(RDF.type, SH.ValidationReport))) == 2


def test_terms_survive_the_way_there_and_back():
    text = r""":a :p "é\n\"\\\t\u2028😀", "_:x ", "x"@en-gb, 1.5, "x"^^:type, [ :q <urn:é> ] ."""
    graph = rdflib.Graph().parse(data=turtle(text))
    assert len(kleene.Graph(graph)) == 7
    assert isomorphic(kleene.Graph(graph).to_rdflib(), graph)


def test_rdflib_is_optional():
    script = f"""import sys; sys.modules["rdflib"] = sys.modules["typing_extensions"] = None
import kleene
report = kleene.validate(*{PEOPLE})
print(len(report.results))
report.to_rdflib()"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert done.stdout == "4\n"
    assert "ImportError: this needs rdflib" in done.stderr
