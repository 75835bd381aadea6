"""Times `kleene.validate` beside the command, in turn, on the same files.

Usage: python.py FOLDER [--kleene PATH] [--runs N]

FOLDER holds shapes.ttl and data.nt. Run this with a Python that has the package, built for release.
Times are wall seconds of whole processes, so Python's start and the import count.
"""

import argparse
import statistics
import subprocess
import sys
import time
from pathlib import Path

CALL = """import sys, kleene
report = kleene.validate(sys.argv[2], shapes=sys.argv[1])
{}
sys.exit(not report.conforms)"""


def timed(command: list[str]) -> tuple[float, int]:
    start = time.perf_counter()
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=False)
    if done.returncode not in (0, 1) or "Traceback" in done.stderr:
        sys.exit(f"{command[0]} could not run:\n{done.stderr}")
    return time.perf_counter() - start, done.returncode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--kleene", default="target/release/kleene", help="the command")
    parser.add_argument("--runs", type=int, default=11)
    arguments = parser.parse_args()
    files = [str(arguments.folder / name) for name in ("shapes.ttl", "data.nt")]
    commands = {
        "kleene validate -f json": [arguments.kleene, "validate", "-f", "json", "-s", *files],
        "Python, .conforms": [sys.executable, "-c", CALL.format(""), *files],
        "Python, .results": [sys.executable, "-c", CALL.format("report.results"), *files],
    }
    # The first round warms the file cache.
    rounds = [[timed(command) for command in commands.values()] for _ in range(arguments.runs + 1)][1:]
    if len({status for runs in rounds for _, status in runs}) > 1:
        sys.exit("the verdicts differ")
    columns = [[seconds for seconds, _ in column] for column in zip(*rounds, strict=True)]
    for name, times in zip(commands, columns, strict=True):
        median, spread = statistics.median(times), f"{min(times):.3f} to {max(times):.3f}"
        print(f"{name:24} {median:.3f} s ({spread})  {median / statistics.median(columns[0]):.2f}x")


if __name__ == "__main__":
    main()
