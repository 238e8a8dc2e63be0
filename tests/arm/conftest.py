"""The ARM programs that `./run arm` builds. Those for this machine are in harness.BIN."""

import pytest

from harness import ROOT
from promises.conftest import daemons  # noqa: F401


@pytest.fixture(scope="session")
def arm():
    """A folder of scripts that start the programs under qemu-user."""
    return ROOT / "build/arm/emulated"
