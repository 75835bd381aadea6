"""Times `kleene.validate` beside the command, in turn, on the same files.

Usage: python.py FOLDER [--kleene PATH] [--runs N]

FOLDER holds shapes.ttl and data.nt. Run this with a Python that has the package, built for release.
Times are wall seconds. Each run is a new process, which also times the call alone, with its results.
"""

import argparse
import statistics
import subprocess
import sys
import time
from pathlib import Path

SCRIPT = """import sys, time, kleene
start = time.perf_counter()
report = kleene.validate(sys.argv[2], shapes=sys.argv[1])
report.results
print(time.perf_counter() - start)
sys.exit(not report.conforms)"""


def timed(command: list[str]) -> tuple[float, subprocess.CompletedProcess[bytes]]:
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode not in (0, 1) or b"Traceback" in done.stderr:
        sys.exit(f"{command[0]} could not run:\n{done.stderr.decode()}")
    return seconds, done


def one_round(kleene: str, files: list[str]) -> dict[str, float]:
    command, theirs = timed([kleene, "validate", "-f", "json", "-s", *files])
    process, ours = timed([sys.executable, "-c", SCRIPT, *files])
    if theirs.returncode != ours.returncode:
        sys.exit("the verdicts differ")
    return {"the command": command, "the call": float(ours.stdout), "Python's whole process": process}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--kleene", default="target/release/kleene", help="the command")
    parser.add_argument("--runs", type=int, default=11)
    arguments = parser.parse_args()
    files = [str(arguments.folder / name) for name in ("shapes.ttl", "data.nt")]
    # The first round warms the file cache.
    rounds = [one_round(arguments.kleene, files) for _ in range(arguments.runs + 1)][1:]
    base = statistics.median(times["the command"] for times in rounds)
    for name in rounds[0]:
        column = [times[name] for times in rounds]
        median = statistics.median(column)
        print(f"{name:24} {median:.3f} s ({min(column):.3f} to {max(column):.3f})  {median / base:.2f}x")


if __name__ == "__main__":
    main()
