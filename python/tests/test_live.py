import doctest
import os
import signal
import threading
import warnings

import pytest
import rdflib
from samples import EX, NAMED, PIGEONS, failing, turtle

import kleene

ex = rdflib.Namespace(EX)
IS_PERSON = (ex.bob, rdflib.RDF.type, ex.Person)
HAS_NAME = (ex.bob, ex.name, rdflib.Literal("Bob"))
SEATS = rdflib.Graph().parse(data=PIGEONS, format="turtle")


@pytest.fixture
def live():
    return kleene.Live(turtle(":ann a :Person ; :name 'Ann' ."), NAMED)


def test_a_transaction_is_kept_or_undone(live):
    effect = live.apply(add=[IS_PERSON])
    assert (bool(effect), bool(live), effect.transaction, effect.repaired) == (False, False, 1, [])
    assert effect.introduced == live.report().results == kleene.validate(live.graph(), NAMED).results
    assert [live.undo(), live.undo(), live.conforms, len(live.graph())] == [True, False, True, 2]
    live.apply(add=[IS_PERSON])
    live.keep()
    assert not live.undo()
    assert live.apply(add=[HAS_NAME], remove=[HAS_NAME]).repaired == effect.introduced


def test_a_guard_rejects(live):
    assert live.guard(add=[IS_PERSON]).rejected and live.conforms
    assert not live.guard(add=[IS_PERSON, HAS_NAME]).rejected
    assert live.guard(remove=[HAS_NAME]).to_dict()["rejected"]
    assert len(live.graph()) == 4


@pytest.mark.parametrize("node", [rdflib.BNode(), rdflib.BNode("my id/1"), rdflib.BNode("anon-1"), ex["a b"]])
@pytest.mark.filterwarnings("ignore::kleene.KleeneWarning")
def test_a_node_is_the_same_in_the_data_in_transactions_and_in_answers(node):
    graph = (
        rdflib.Graph().add((node, rdflib.RDF.type, ex.Person)).add((node, ex.name, rdflib.Literal("x", "EN")))
    )
    live = kleene.Live(graph, NAMED)
    [result] = live.apply(remove=graph.triples((None, ex.name, None))).introduced
    assert node in live.report().to_rdflib().objects()
    if isinstance(node, rdflib.BNode):
        assert live.apply(add=[(result.focus, f"<{EX}name>", '"y"')]).conforms


def test_a_new_blank_node_comes_back_equal(live):
    triple = (rdflib.BNode(), rdflib.RDF.type, ex.Person)
    live.apply(add=[triple])
    assert triple in live.graph().to_rdflib()


def test_quads(live):
    dataset = rdflib.Dataset()
    live.apply(add=[IS_PERSON, (*HAS_NAME, ex.g), (*HAS_NAME, dataset.default_graph)])
    assert live.apply(remove=[(*HAS_NAME, dataset.graph(ex.g))]).conforms
    assert not live.apply(remove=[(*HAS_NAME, None)]).conforms


@pytest.mark.parametrize(
    ("statement", "error"),
    [
        (ex.bob, TypeError),
        ((ex.bob, ex.age, 7), TypeError),
        ((ex.bob, ex.name, None), TypeError),
        ((ex.bob, ex.name, "Bob"), ValueError),
        ((ex.bob, ex.name, '"Bob" . <urn:a> <urn:b> <urn:c>'), ValueError),
        ((rdflib.Literal(1), ex.name, ex.bob), ValueError),
    ],
)
def test_a_bad_statement_changes_nothing(live, statement, error):
    with pytest.raises(error):
        live.apply(add=[IS_PERSON, statement])
    assert len(live.graph()) == 2


def test_a_patch(live):
    rows = f"PA : <{EX}> .\nD :ann :name 'Ann' .\nA :ann :age 7 .\nTX .\nD :ann :age 7 .".encode()
    effects = live.follow(rows, reject=True)
    assert [next(effects).rejected, next(effects).rejected] == [True, False]
    with pytest.raises(kleene.ParseError, match=":4"):
        next(effects)
    assert len(live.graph()) == 3


def one_pigeon(timeout):
    return kleene.Live(
        turtle(":pigeon0 :may :seat0 ."), PIGEONS, semantics="stable", mode="brave", timeout=timeout
    )


def assert_usable(live):
    assert len(live.graph()) == 1
    live.apply(add=[(ex.pigeon1, ex.may, ex.seat1), (ex.hole, ex["for"], ex.seat0)])
    assert live.conforms and live.apply(add=[(ex.hole, ex["for"], ex.seat1)]).introduced


def test_a_timeout_leaves_it_usable():
    live = one_pigeon(0.2)
    with pytest.raises(kleene.UndecidedError):
        live.apply(add=SEATS)
    assert_usable(live)


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
@pytest.mark.usefixtures("ctrl_c_raises")
def test_so_does_ctrl_c():
    live = one_pigeon(60)
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        live.apply(add=SEATS)
    assert_usable(live)


def test_a_warning_that_is_raised_undoes_the_transaction():
    live = kleene.Live(turtle(":Odd sh:targetNode :a ; sh:path :p ; sh:not :Odd ."), semantics="stable")
    with warnings.catch_warnings(), pytest.raises(kleene.KleeneWarning, match="no model"):
        warnings.simplefilter("error")
        live.apply(add=[(ex.z, ex.p, ex.z)])
    assert live.report().has_model


def test_inference_follows():
    ontology = turtle(":age rdfs:domain :Person .")
    live = kleene.Live(turtle(":ann :age 7 ; :name 'Ann' ."), NAMED, ontology=ontology, inference="rdfs")
    live.apply(add=[(ex.bob, ex.age, rdflib.Literal(8))])
    assert failing(live.report()) == ["bob"]


def test_the_manual():
    failed, attempted = doctest.testfile("docs/live.md", module_relative=False, encoding="utf-8")
    assert (failed, attempted > 10) == (0, True)
