import signal
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def at_the_root(monkeypatch):
    """Tests name the examples as the manual does."""
    monkeypatch.chdir(Path(__file__).parents[2])


@pytest.fixture
def ctrl_c_raises():
    """A shell starts its background jobs with SIGINT ignored, and Python then leaves it so."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)
