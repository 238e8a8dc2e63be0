"""The one suite that reads the reference data, which is not part of the project."""

import os
from pathlib import Path

import pytest

from harness import ROOT


@pytest.fixture
def shared():
    folder = Path(os.environ.get("PUSHSUM_SHARED", ROOT.parent / "shared"))
    if not (folder / "reference" / "answers.json").exists():
        pytest.skip(f"no reference data in {folder}; set PUSHSUM_SHARED to run this suite")
    return folder
