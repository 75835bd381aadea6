"""Schemas and answers cross to other processes."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import pytest
import rdflib
from samples import NAMED, PEOPLE, failing, turtle

import kleene


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_a_pool_takes_a_schema_and_returns_reports():
    schema = kleene.Schema(PEOPLE[1])
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        (report,) = pool.map(schema.validate, [PEOPLE[0]])
    assert report.results == schema.validate(PEOPLE[0]).results
    assert str(report) == str(schema.validate(PEOPLE[0]))


def test_a_schema_outlives_its_files_and_keeps_its_update(tmp_path):
    main, imported = tmp_path / "main.ttl", tmp_path / "named.ttl"
    main.write_bytes(b"<> <http://www.w3.org/2002/07/owl#imports> <named.ttl> .")
    imported.write_bytes(NAMED)
    schema = kleene.Schema(main).after(b"INSERT DATA { :bob a :Person }")
    main.unlink()
    imported.unlink()
    assert failing(copied(copied(schema)).validate(turtle(":ann a :Person ."))) == ["ann", "bob"]


def test_a_report_keeps_its_formats_and_its_nodes():
    data = rdflib.Graph().parse(data=turtle("[] a :Person ."))
    report = kleene.validate(data, NAMED)
    copy = copied(copied(report))
    assert (copy.conforms, copy.targets, copy.results) == (False, 1, report.results)
    assert all(copy.render(name) == report.render(name) for name in ("human", "ttl", "sarif", "xml"))
    assert set(copy.to_rdflib().objects(None, rdflib.SH.focusNode)) == set(data.subjects())
    with pytest.raises(kleene.UsageError):
        copy.render("dot")


def test_other_answers_are_copied_too():
    comparison = kleene.compare(*PEOPLE)
    assert copied(comparison).rows == comparison.rows


def test_a_literal_keeps_its_spelling():
    padded = rdflib.Literal("01", datatype=rdflib.XSD.integer, normalize=False)
    data = rdflib.Graph().add((rdflib.RDF.nil, rdflib.RDF.value, padded))
    report = kleene.validate(data, turtle(f":S sh:targetObjectsOf <{rdflib.RDF.value}> ; sh:in () ."))
    assert list(copied(report).to_rdflib().objects(None, rdflib.SH.value)) == [padded]
