"""Whatever graph rdflib can hold is validated as it is, and comes back equal."""

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import RDF, SH, BNode, Literal, URIRef
from samples import EX, NAMED, turtle

import kleene

pytestmark = [
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
    pytest.mark.filterwarnings(
        "ignore:.*(not well-formed|is empty|nothing was checked):kleene.KleeneWarning"
    ),
]

PERSON, NAME = URIRef(f"{EX}Person"), URIRef(f"{EX}name")
STRING = rdflib.XSD.string

# Any string, with many that mean something to a parser or to Kleene's own labels.
PIECES = [*'<>"\\ \n\r\0.#@^:/{}', "_:", "anon1", "x-", "hex-", "\\u0041", "\ud800", "http://a/", "a" * 32]
STRINGS = st.text(max_size=4) | st.lists(st.sampled_from(PIECES), max_size=4).map("".join)
IRIS = STRINGS.map(URIRef)
DATATYPES = IRIS | st.sampled_from([STRING, rdflib.XSD.integer, RDF.langString])
LITERALS = st.one_of(
    STRINGS.map(Literal),
    st.builds(Literal, STRINGS, lang=st.sampled_from(["en", "EN-gb", "x-abcdefghijk"])),
    st.builds(Literal, STRINGS | st.just("01"), datatype=DATATYPES, normalize=st.just(False)),
)
TERMS = IRIS | STRINGS.map(BNode) | LITERALS | st.just(rdflib.Variable("v"))


def graph_of(*triples):
    graph = rdflib.Graph()
    for triple in triples:
        graph.add(triple)
    return graph


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(TERMS, TERMS, TERMS), max_size=6), st.lists(st.tuples(STRINGS, IRIS), max_size=2))
def test_arbitrary_graphs_come_back_the_same(triples, prefixes):
    graph = graph_of(*triples)
    for prefix, namespace in prefixes:
        graph.store.bind(prefix, namespace)
    assert set(kleene.Graph(graph).to_rdflib()) == set(graph)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(TERMS)
def test_any_node_is_the_focus_of_its_result_and_can_be_asked_for(node):
    graph = graph_of((node, RDF.type, PERSON), (URIRef(f"{EX}other"), RDF.type, PERSON))
    report = kleene.validate(graph, NAMED, focus=[node])
    assert list(report.to_rdflib().objects(None, SH.focusNode)) == [node]
    assert len(report.results) == 1
    assert str(report)


def test_a_label_adds_no_triples():
    node = BNode(f'b <{NAME}> "forged" .\n_:b')
    assert not kleene.validate(graph_of((node, RDF.type, PERSON)), NAMED).conforms


def test_both_spellings_of_a_string_come_back():
    graph = graph_of((PERSON, NAME, Literal("a")), (NAME, NAME, Literal("a", datatype=STRING)))
    assert set(kleene.Graph(graph).to_rdflib()) == set(graph)


def test_blank_nodes_of_all_graphs_and_of_the_shapes_are_their_own():
    one, two = BNode(), BNode()
    shapes = rdflib.Graph().parse(data=NAMED)
    data = [turtle("_:b a :Person ."), graph_of((one, RDF.type, PERSON)), graph_of((two, RDF.type, PERSON))]
    report = kleene.validate(data, shapes).to_rdflib()
    assert {one, two} < set(report.objects(None, SH.focusNode))
    assert set(report.objects(None, SH.sourceShape)) == set(shapes.objects(None, SH.property))


def test_no_message_cites_a_line():
    data = graph_of((URIRef("a b"), RDF.type, PERSON))
    with pytest.warns(kleene.KleeneWarning, match="<a b> at <data>$"):
        report = kleene.validate(data, rdflib.Graph().parse(data=NAMED))
    assert "<data>:" not in str(report) and "<shapes>:" not in str(report)
    with pytest.raises(kleene.IllFormedError) as caught:
        kleene.Schema(rdflib.Graph().parse(data=turtle(':S sh:path :p ; sh:minCount "x" .')))
    assert caught.value.line is None
    with pytest.raises(kleene.ParseError, match="<a b>"):
        kleene.Graph(data, strict=True)


def test_a_query_sees_the_graphs_of_a_dataset_and_the_prefixes_of_its_shapes():
    dataset = rdflib.Dataset()
    dataset.add((PERSON, RDF.type, PERSON))
    dataset.graph(URIRef(f"{EX}drafts")).add((NAME, RDF.type, PERSON))
    query = 'sh:sparql [ sh:select "SELECT $this { GRAPH ?g { $this a :Person } }" ]'
    shapes = rdflib.Graph().parse(data=turtle(f":S sh:targetClass :Person ; {query} ."))
    assert [result.focus for result in kleene.validate(dataset, shapes).results] == [f"<{NAME}>"]


def test_an_aggregate_is_the_union_of_its_members():
    members = [graph_of((PERSON, RDF.type, PERSON)), graph_of((NAME, RDF.type, PERSON))]
    assert kleene.validate(rdflib.graph.ReadOnlyGraphAggregate(members), NAMED).targets == 2


def test_inference_follows_an_update_and_a_blank_binding_is_checked():
    schema, ship = kleene.Schema(NAMED), BNode("my ship")
    options = {"ontology": turtle(":sails rdfs:domain :Person ."), "inference": "rdfs"}
    data = graph_of((ship, NAME, Literal("x")))
    assert not schema.after(b"INSERT DATA { :b :sails :sea }").validate(data, **options).conforms
    assert schema.after(kleene.Update(b":Person + { ?x }", bind={"x": ship})).validate(data).targets == 1
    with pytest.raises(kleene.UsageError, match="does not have"):
        schema.after(kleene.Update(b":Person + { ?x }", bind={"x": BNode()})).validate(data)


def test_a_prefix_that_rdflib_has_renamed_keeps_its_meaning_in_a_query():
    query = 'sh:sparql [ sh:select "SELECT $this { $this schema:name ?name }" ]'
    text = turtle(f"@prefix schema: <http://schema.org/> . :S sh:targetNode :a ; {query} .")
    assert not kleene.validate(turtle(":a <http://schema.org/name> 1 ."), rdflib.Graph().parse(data=text))
