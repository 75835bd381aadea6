"""These tests need Java and the extra `spark`, and so are not among those that pytest finds by itself.

`KLEENE_SHARED` is the folder with the public suites and the cases. With `KLEENE_SPARK=all` they are all run,
and the workloads have a million triples. Otherwise a share of them is, in a few minutes.
"""

import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "benches"))

import cluster


@pytest.fixture(scope="session")
def spark():
    with cluster.session() as session:
        yield session


@pytest.fixture(autouse=True)
def at_the_root(monkeypatch):
    """Tests name the examples as the manual does."""
    monkeypatch.chdir(ROOT)
