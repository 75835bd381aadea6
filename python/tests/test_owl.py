"""OWL 2 RL against the package owlrl, on random ontologies."""

import random

import owlrl
import pytest
import rdflib
from samples import EX, turtle

import kleene

# Keys are left out, because owlrl equates even the instances that have no value for one.
AXIOMS = [
    "{C} rdfs:subClassOf {D} .",
    "{C} owl:equivalentClass {D} .",
    "{p} rdfs:subPropertyOf {q} .",
    "{p} owl:equivalentProperty {q} .",
    "{p} owl:inverseOf {q} .",
    "{p} rdfs:domain {C} .",
    "{p} rdfs:range {C} .",
    "{p} a owl:SymmetricProperty .",
    "{p} a owl:TransitiveProperty .",
    "{p} a owl:FunctionalProperty .",
    "{p} a owl:InverseFunctionalProperty .",
    "{p} owl:propertyChainAxiom ( {q} {r} {q} ) .",
    "{C} owl:intersectionOf ( {D} {E} ) .",
    "{C} owl:unionOf ( {D} {E} ) .",
    "{C} owl:oneOf ( {x} {y} ) .",
    "[ owl:onProperty {p} ; owl:someValuesFrom {D} ] rdfs:subClassOf {C} .",
    "{C} rdfs:subClassOf [ owl:onProperty {p} ; owl:allValuesFrom {D} ] .",
    "{C} owl:equivalentClass [ owl:onProperty {p} ; owl:hasValue {x} ] .",
    "{C} rdfs:subClassOf [ owl:onProperty {p} ; owl:maxCardinality 1 ] .",
    "{C} rdfs:subClassOf [ owl:onProperty {p} ; owl:onClass {D} ; owl:maxQualifiedCardinality 1 ] .",
    "{x} owl:sameAs {y} .",
]
FACTS = ["{x} {p} {y} .", "{x} {p} {y} .", "{x} a {C} ."]


def document(rng):
    def filled(template):
        kinds = {"CDE": "ABCD", "pqr": "pqr", "xy": "uvwxyz"}
        names = {key: f":{rng.choice(options)}" for keys, options in kinds.items() for key in keys}
        return template.format(**names)

    lines = [filled(template) for template in rng.choices(AXIOMS, k=5) + rng.choices(FACTS, k=10)]
    return turtle(f"@prefix owl: <{rdflib.OWL}> .\n" + "\n".join(lines))


def among_own_terms(graph):
    """The triples between the ontology's own terms, but for those that hold of any term."""
    return {
        (subject, predicate, value)
        for subject, predicate, value in graph
        if subject.startswith(EX) and value.startswith(EX) and (subject != value or predicate.startswith(EX))
    }


@pytest.mark.parametrize("seed", range(60))
def test_the_same_triples_follow(seed):
    text = document(random.Random(seed))
    theirs = rdflib.Graph().parse(data=text, format="turtle")
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(theirs)
    ours = kleene.Graph(text, inference="owl-rl").to_rdflib()
    assert among_own_terms(ours) == among_own_terms(theirs), text.decode()
