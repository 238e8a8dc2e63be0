"""The released commit, from which these tests take every expected value.

PUSHSUM_RELEASED_BIN names a folder that already holds its programs, which saves building them.
"""

import os
import subprocess
from pathlib import Path

import pytest

from harness import ROOT
from promises.daemons import Daemons

NO_HISTORY = 77


def fetch(*flags):
    done = subprocess.run([ROOT / "scripts/build-released", *flags], capture_output=True, text=True)
    if done.returncode == NO_HISTORY:
        pytest.skip(done.stderr.strip())
    assert done.returncode == 0, done.stderr[-4000:]
    return ROOT / "build/released"


@pytest.fixture(scope="session")
def released_source():
    return fetch("--source-only")


@pytest.fixture(scope="session")
def released():
    """The folder of the released programs. Today's are in harness.BIN."""
    return Path(os.environ.get("PUSHSUM_RELEASED_BIN") or fetch() / "build/bin").resolve()


@pytest.fixture
def daemons(tmp_path):
    """Makes Daemons, each in a folder of its own, and stops them after the test."""
    made = []

    def make(inputs, **sections):
        made.append(Daemons(tmp_path / f"cluster{len(made)}", inputs, **sections))
        return made[-1]

    yield make
    for cluster in made:
        cluster.close()
