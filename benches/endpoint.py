#!/usr/bin/env python3
"""Validation through an Oxigraph server on loopback by each strategy, beside validation of the file.

Needs `oxigraph` on the PATH. Each answer is checked against the one that the workload was built to have.
"""

import argparse
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from timing import Figure, Folder, median, workload

STRATEGIES = ("push", "fetch", "auto")


@contextmanager
def server(folder: Folder) -> Iterator[str]:
    """Serves a workload from disk, and gives the URL."""
    store = ["--location", str(folder.path / "store")]
    data = str(folder.path / folder.expected["data"])
    for step in (["load", "--file", data], ["optimize"]):
        subprocess.run(["oxigraph", *step, *store], check=True, capture_output=True)
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        host, port = free.getsockname()
    command = ["oxigraph", "serve-read-only", *store, "--bind", f"{host}:{port}"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            while True:
                with socket.socket() as probe:
                    if probe.connect_ex((host, port)) == 0:
                        break
                if process.poll() is not None:
                    sys.exit("the server did not start")
                time.sleep(0.1)
            yield f"http://{host}:{port}/query"
        finally:
            process.terminate()


def choose(folder: Folder, url: str, strategy: str) -> None:
    """Makes the folder's validations go through the endpoint."""
    folder.inputs = ["-s", folder.path / "shapes.ttl", "--endpoint", url, "--endpoint-strategy", strategy]


def traffic(folder: Folder) -> tuple[str, str]:
    """The way that a validation takes, and its requests and rows."""
    choice = ["--semantics", folder.expected["semantics"], "--mode", folder.expected["mode"]]
    command = [str(part) for part in (folder.kleene, "validate", *folder.inputs, *choice, "--timings")]
    errors = subprocess.run(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=False
    ).stderr
    lines = (line.removeprefix("timing: ").rpartition(" ") for line in errors.splitlines())
    figures = {name.strip(): figure for name, _, figure in lines}
    way = "push" if "note: pushed" in errors else "fetch"
    return way, f"{figures['requests']} requests, {int(figures['rows received']):,} rows"


def row(name: str, folder: Folder, runs: int) -> str:
    from_file = median([folder.validate() for _ in range(runs)])
    figures: dict[str, list[Figure]] = {strategy: [] for strategy in STRATEGIES}
    traffics = {}
    with server(folder) as url:
        # These runs also warm the server's caches.
        for strategy in STRATEGIES:
            choose(folder, url, strategy)
            traffics[strategy] = traffic(folder)
        # The strategies take turns, so that a change in the machine's speed falls on all alike.
        for _ in range(runs):
            for strategy in STRATEGIES:
                choose(folder, url, strategy)
                figures[strategy].append(folder.validate())
    push, fetch, auto = (median(figures[strategy]) for strategy in STRATEGIES)
    cells = [
        f"`{name}`",
        f"{push}; {traffics['push'][1]}",
        f"{fetch}; {traffics['fetch'][1]}",
        f"{auto.seconds:.2f} s, by {traffics['auto'][0]}",
        f"{auto.seconds / min(push.seconds, fetch.seconds):.2f}",
        str(from_file),
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=["people", "friends", "chain", "ledger"])
    parser.add_argument("--triples", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--kleene", type=Path, default=Path(__file__).parent.parent / "target/release/kleene")
    arguments = parser.parse_args()
    print("| Workload | `push` | `fetch` | `auto` | `auto` to the quicker | From the file |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in arguments.workloads:
        with workload(name, arguments.triples, arguments.kleene) as folder:
            print(row(name, folder, arguments.runs), flush=True)


if __name__ == "__main__":
    main()
