import pickle

import pytest
from samples import EX, turtle

import kleene

SHAPES = turtle("""
    :Parent sh:targetSubjectsOf :child ; sh:rule :inverse .
    :inverse a sh:TripleRule ; sh:subject [ sh:path :child ] ; sh:predicate :parent ; sh:object sh:this .
    :Child sh:targetNode :bob ; sh:node :Orphan .
    :Orphan sh:property [ sh:path :parent ; sh:maxCount 0 ] .""")
DATA = turtle(":ann :child :bob .")
INFERRED = kleene.InferredTriple(*(f"<{EX}{name}>" for name in ["bob", "parent", "ann", "inverse", "Parent"]))


def test_infer_gives_the_triples_with_their_rules():
    inference = kleene.infer(DATA, SHAPES)
    assert inference.by_rules == [INFERRED]
    assert inference.inferred.render("nt") == " ".join(INFERRED[:3]) + " .\n"
    assert len(inference.graph) == 2


def test_rules_run_before_a_question_only_if_asked():
    with pytest.warns(kleene.KleeneWarning, match="sh:rule is ignored"):
        schema = kleene.Schema(SHAPES)
    assert schema.validate(DATA).conforms
    assert schema.infer(DATA).by_rules == [INFERRED]
    assert not kleene.validate(DATA, SHAPES, advanced=True).conforms


def test_causes_and_explanations_name_the_rule():
    schema = pickle.loads(pickle.dumps(kleene.Schema(SHAPES, advanced=True)))
    report = schema.validate(DATA, details=True)
    assert report.rests_on(report.results[0].cause) == [INFERRED]
    assert schema.explain(DATA, shape=":Child", node=":bob").rests_on == [INFERRED]


def test_apply_runs_the_rules_first():
    actions = b"prefix : <" + EX.encode() + b">\nproperty :guardian + :parent"
    assert len(kleene.apply(actions, DATA, SHAPES, advanced=True)) == 3


def test_the_version_decides_on_default_values():
    shapes = turtle(":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:minCount 1 ; sh:defaultValue 1 ] .")
    assert kleene.validate(DATA, shapes, shacl="1.2").conforms
    with pytest.warns(kleene.KleeneWarning, match="sh:defaultValue"):
        assert not kleene.validate(DATA, shapes).conforms


def test_owl_rl():
    ontology = turtle(":parent <http://www.w3.org/2002/07/owl#inverseOf> :child .")
    graph = kleene.Graph(DATA, ontology=ontology, inference="owl-rl")
    assert " ".join(INFERRED[:3]) in graph.render("nt")
