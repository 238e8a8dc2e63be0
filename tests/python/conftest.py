"""The package is imported from the checkout, and finds the programs under test on PATH."""

import os

import pytest

from harness import BIN, ROOT


@pytest.fixture(scope="module", autouse=True)
def environment():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", f"{BIN}:{os.environ['PATH']}")
        patch.setenv("PYTHONPATH", str(ROOT / "python"))
        yield
