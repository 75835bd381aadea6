"""Whole-process wall time and peak memory, and workloads on disk to measure them on."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass
class Figure:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        digits = 3 if self.seconds < 0.1 else 2
        return f"{self.seconds:.{digits}f} s, {self.megabytes:.0f} MB"


def once(command: Command, output: Path, statuses: Sequence[int] = (0, 1)) -> Figure:
    with output.open("wb") as file, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=file, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in statuses:
            errors.seek(0)
            sys.exit(f"{command} ended with {process.returncode}: {errors.read().decode()}")
    return Figure(seconds, usage.ru_maxrss / 1024)


def median(figures: Sequence[Figure]) -> Figure:
    """The median time, and the highest peak."""
    return Figure(statistics.median(f.seconds for f in figures), max(f.megabytes for f in figures))


class Folder:
    """A workload on disk."""

    def __init__(self, path: Path, kleene: Path) -> None:
        self.path, self.kleene, self.output = path, kleene, path / "output"
        self.expected = json.loads((path / "expected.json").read_text())
        self.inputs: Command = ["-s", path / "shapes.ttl", path / self.expected["data"]]

    def run(self, *arguments: str | Path) -> Figure:
        return once([self.kleene, *arguments], self.output)

    def validate(self) -> Figure:
        """One run, which must give the answer that the workload was built to have."""
        choice = ["--semantics", self.expected["semantics"], "--mode", self.expected["mode"]]
        figure = self.run("validate", *self.inputs, *choice, "-f", "json")
        # In a child, since a process's peak starts at its parent's.
        once([sys.executable, __file__, self.path], Path(os.devnull), [0])
        return figure


@contextmanager
def workload(name: str, size: int, kleene: Path) -> Iterator[Folder]:
    with tempfile.TemporaryDirectory() as scratch:
        generator = Path(__file__).with_name("workloads.py")
        subprocess.run([sys.executable, generator, name, str(size), scratch], check=True)
        yield Folder(Path(scratch), kleene)


def check(folder: Path) -> None:
    """A report has its verdict on the first line, and then one result a line."""
    expected = json.loads((folder / "expected.json").read_text())
    with (folder / "output").open() as lines:
        conforms = json.loads(next(lines).rstrip(",\n") + "}")["conforms"]
        failing = {line.split('"', 4)[3] for line in lines if line.startswith('  {"focus"')}
    if (conforms, len(failing)) != (expected["conforms"], expected["failing_focus_nodes"]):
        sys.exit(f"wrong answer: conforms {conforms} with {len(failing)} failing, expected {expected}")


if __name__ == "__main__":
    check(Path(sys.argv[1]))
