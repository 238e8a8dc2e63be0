"""Turns at the ports that the programs use by default: 7300, 7301, 7380 and 7400 up."""

import fcntl
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest


@contextmanager
def holding_default_ports():
    with open(Path(tempfile.gettempdir()) / "pushsum-default-ports.lock", "a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@pytest.fixture
def default_ports():
    with holding_default_ports():
        yield
