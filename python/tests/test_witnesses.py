"""The questions about all graphs."""

import json
import pickle
import warnings

import pytest
from samples import AT_RISK, EX, NAMED, PEOPLE, command, turtle

import kleene

STRICTER = "examples/people/stricter.ttl"


def test_each_separating_graph_gets_the_verdicts_that_it_is_said_to():
    schema = kleene.Schema(AT_RISK[1])
    separation = schema.separate(semantics=["wf", "greatest"], max_nodes=3)
    assert (separation.max_nodes, len(separation.pairs)) == (3, 4)
    pair = separation.pairs[0]
    assert pair.between == ("well-founded:cautious", "greatest:cautious")
    verdicts = [schema.validate(pair.outcome.graph, semantics=it).conforms for it in ("wf", "greatest")]
    assert tuple(verdicts) == pair.conforms == (True, False)
    assert [it.outcome.name for it in separation.pairs[2:]] == ["never", "never"]


def test_the_empty_graph_is_a_graph():
    outcome = kleene.separate("examples/loops/self.kleene").pairs[1].outcome
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert outcome and len(outcome.graph) == 0


def test_a_difference_is_what_the_command_prints():
    difference = kleene.diff(PEOPLE[1], STRICTER, realistic=True)
    printed = command("diff", PEOPLE[1], STRICTER, "--realistic", "-f", "json").stdout
    assert difference.to_dict() == json.loads(printed)
    assert kleene.validate(difference.stricter.graph, PEOPLE[1])
    assert difference.stricter.results[0].path == difference.tightenings[0].constraint.path == f"<{EX}email>"
    assert pickle.loads(pickle.dumps(difference)).looser == difference.looser


def test_an_update_may_take_the_place_of_the_new_shapes():
    assert kleene.diff(NAMED, after=b"class :Person + class(:Guest)").stricter
    assert kleene.diff(NAMED, after=b"class :Person - class(:Guest)").stricter.name == "none-found"
    with pytest.raises(kleene.UsageError, match="no change"):
        kleene.diff(NAMED)


def test_an_example_or_the_constraints_that_clash():
    example = kleene.example(NAMED, ":Named", realistic=True)
    assert example and example.outcome.node == f"<{EX}a>"
    assert kleene.validate(example.outcome.graph, NAMED).targets == 1
    none = kleene.example(turtle(":S sh:property [ sh:path :p ; sh:minCount 2 ; sh:maxCount 1 ] ."), ":S")
    assert not none and none.outcome.graph is None
    assert [it.text for it in none.clash] == ["sh:minCount 2 on :p", "sh:maxCount 1 on :p"]


def test_each_violation_breaks_its_own_constraint():
    violations = kleene.violations(PEOPLE[1], ":Person")
    assert len(violations) == 6
    for violation in violations:
        results = kleene.validate(violation.outcome.graph, PEOPLE[1]).results
        assert {it.component for it in results} == {violation.constraint.component}


def test_an_option_of_another_call_is_refused():
    with pytest.raises(TypeError, match="mode"):
        kleene.separate(NAMED, mode="brave")
