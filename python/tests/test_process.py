"""Threads, signals, forks and the installed command."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from samples import COMMAND, NAMED, PEOPLE, PIGEONS, command, failing, turtle

import kleene

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


def test_threads_share_a_schema():
    schema, names = kleene.Schema(NAMED), [f"p{n}" for n in range(50)]
    with ThreadPoolExecutor(8) as pool:
        found = pool.map(lambda name: failing(schema.validate(turtle(f":{name} a :Person ."))), names)
    assert list(found) == [[name] for name in names]


@posix
@pytest.mark.usefixtures("ctrl_c_raises")
def test_another_thread_runs_during_a_search_and_ctrl_c_ends_it():
    graph = kleene.Graph(PIGEONS)
    schema = kleene.Schema(graph)
    # The timer is Python code, so it needs the GIL. Without the interrupt, the search would time out.
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        schema.validate(graph, semantics="stable", mode="brave", timeout=60)
    assert raised.value.__context__ is None
    for _ in range(100):
        before = time.process_time()
        time.sleep(0.2)
        if time.process_time() - before < 0.005:
            return
    pytest.fail("the search goes on in the background")


def conforms(_):
    return kleene.validate(*PEOPLE).conforms


@posix
def test_a_forked_process_can_validate():
    assert not conforms(None)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(conforms, range(2)).get(timeout=60) == [False, False]


def test_the_command_and_its_exit_status():
    assert command("--version").stdout == f"kleene {kleene.__version__}\n"
    arguments = ["validate", PEOPLE[0], "-s", PEOPLE[1]]
    assert [command(*arguments, *more).returncode for more in (["--focus", ":erin"], [], ["gone.ttl"])] == [
        0,
        1,
        2,
    ]
    module = subprocess.run([sys.executable, "-m", "kleene", *arguments], capture_output=True, check=False)
    assert module.stdout.decode() == command(*arguments).stdout


@posix
def test_ctrl_c_ends_the_command(tmp_path):
    (pigeons := tmp_path / "pigeons.ttl").write_bytes(PIGEONS)
    (empty := tmp_path / "empty.ttl").touch()
    arguments = ["validate", pigeons, empty, "--semantics", "stable", "--mode", "brave", "--timeout", "60"]
    with subprocess.Popen([COMMAND, *arguments], stderr=subprocess.PIPE) as child:
        # The warning shows that the command has begun.
        assert b"is empty" in child.stderr.readline()
        child.send_signal(signal.SIGINT)
        assert (child.stderr.read(), child.wait()) == (b"", -signal.SIGINT)
