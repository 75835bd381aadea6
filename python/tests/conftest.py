from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def at_the_root(monkeypatch):
    """Tests name the examples as the manual does."""
    monkeypatch.chdir(Path(__file__).parents[2])
