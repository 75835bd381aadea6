"""Data behind a SPARQL endpoint, which is an Oxigraph server on this machine."""

import socket
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from samples import COMMAND, EX, PEOPLE

import kleene

OXIGRAPH = COMMAND.with_name("oxigraph")


@pytest.fixture
def url(tmp_path):
    """The people are in a named graph."""
    load = ["load", "--location", tmp_path, "--file", PEOPLE[0], "--graph", f"{EX}g"]
    subprocess.run([OXIGRAPH, *load], check=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        host, port = free.getsockname()
    with subprocess.Popen([OXIGRAPH, "serve", "--location", tmp_path, "--bind", f"{host}:{port}"]) as server:
        for _ in range(200):
            with socket.socket() as probe:
                if probe.connect_ex((host, port)) == 0:
                    break
            time.sleep(0.05)
        yield f"http://{host}:{port}/query"
        server.terminate()


def test_an_endpoint_gives_the_answers_of_the_file(url):
    endpoint, schema = kleene.Endpoint(url, graph=f"{EX}g"), kleene.Schema(PEOPLE[1])
    assert kleene.validate(endpoint, PEOPLE[1]).results == schema.validate(PEOPLE[0]).results != []
    assert schema.compare(endpoint).rows == schema.compare(PEOPLE[0]).rows != []
    assert set(schema.fragment(endpoint).to_rdflib()) == set(schema.fragment(PEOPLE[0]).to_rdflib())
    with pytest.raises(kleene.UsageError, match="pass `shapes`"):
        kleene.validate(endpoint)


@pytest.mark.parametrize(
    ("strategy", "way"), [("auto", "fetching"), ("push", "pushed"), ("fetch", "fetching")]
)
def test_each_strategy_gives_the_answer_and_logs_its_way(url, caplog, strategy, way):
    endpoint = kleene.Endpoint(url, graph=f"{EX}g", strategy=strategy, connections=2)
    with caplog.at_level("INFO", logger="kleene"):
        results = kleene.validate(endpoint, PEOPLE[1]).results
    assert results == kleene.validate(*PEOPLE).results != []
    assert [message.split()[0] for message in caplog.messages] == [way]


@pytest.mark.parametrize("setting", [{"strategy": "pull"}, {"headers": {"a b": "c"}}, {"connections": 0}])
def test_a_setting_that_makes_no_sense_is_refused(setting):
    with pytest.raises(kleene.UsageError):
        kleene.Endpoint("http://127.0.0.1/", **setting)


@pytest.mark.parametrize(
    ("credentials", "header"),
    [
        ({"token": "t"}, "Bearer t"),
        ({"auth": ("a", "b")}, "Basic YTpi"),
        ({"headers": {"Authorization": "Key k"}}, "Key k"),
    ],
)
def test_credentials_are_sent_and_a_refusal_raises(credentials, header):
    seen = []

    class Refusing(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            seen.append(self.headers["Authorization"])
            self.send_error(401)

        do_GET = do_POST

    with HTTPServer(("127.0.0.1", 0), Refusing) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        endpoint = kleene.Endpoint(f"http://127.0.0.1:{server.server_port}/", timeout=30, **credentials)
        with pytest.raises(kleene.EndpointError, match="401"):
            kleene.validate(endpoint, PEOPLE[1])
        server.shutdown()
    assert set(seen) == {header}
