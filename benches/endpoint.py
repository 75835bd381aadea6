#!/usr/bin/env python3
"""Validation through an Oxigraph server on loopback, beside validation of the file.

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


def traffic(folder: Folder) -> dict[str, str]:
    """The figures of `--timings`, by name."""
    choice = ["--semantics", folder.expected["semantics"], "--mode", folder.expected["mode"]]
    command = [str(part) for part in (folder.kleene, "validate", *folder.inputs, *choice, "--timings")]
    errors = subprocess.run(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=False
    ).stderr
    lines = (line.removeprefix("timing: ").rpartition(" ") for line in errors.splitlines())
    return {name.strip(): figure for name, _, figure in lines}


def measure(folder: Folder, runs: int) -> Figure:
    return median([folder.validate() for _ in range(runs)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=["people", "friends", "chain"])
    parser.add_argument("--triples", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--kleene", type=Path, default=Path(__file__).parent.parent / "target/release/kleene")
    arguments = parser.parse_args()
    rows = [
        "| Workload | Requests | Rows received | Through the endpoint | From the file |",
        "|---|--:|--:|--:|--:|",
    ]
    for name in arguments.workloads:
        with workload(name, arguments.triples, arguments.kleene) as folder:
            from_file = measure(folder, arguments.runs)
            with server(folder) as url:
                folder.inputs = ["-s", folder.path / "shapes.ttl", "--endpoint", url]
                figures, through = traffic(folder), measure(folder, arguments.runs)
            received = int(figures["rows received"])
            share = f"{received:,} ({received / folder.expected['triples']:.1%})"
            rows.append(f"| `{name}` | {figures['requests']} | {share} | {through} | {from_file} |")
    print("\n".join(rows))


if __name__ == "__main__":
    main()
