"""The package builds offline with Debian's tools, and works away from the checkout."""

import os
import shutil
import sys
import zipfile

import pytest

from harness import BIN, ROOT
from python_install import build_wheel, call, make_repository, write_readme_example


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_package_runs_the_readmes_example(source, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH")
    repository = make_repository(tmp_path / "repository")
    if source == "wheel":
        package = build_wheel(repository, tmp_path)
        assert "pushsum/py.typed" in zipfile.ZipFile(package).namelist()
    else:
        package = f"git+{repository.as_uri()}#subdirectory=python"
    call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    call(python, "-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-cache-dir",
         package, cwd=tmp_path)
    shutil.rmtree(repository)
    check = write_readme_example(tmp_path)
    # The programs are all that is on PATH, so there is no protoc.
    check(call(python, "example.py", cwd=tmp_path, env={**os.environ, "PATH": str(BIN)}))


def test_code_that_users_generate_from_the_protos_works_beside_the_package(tmp_path):
    call("protoc", "-I", ROOT / "proto", f"--python_out={tmp_path}", "pushsum/v1/status.proto",
         "pushsum/v1/control.proto")
    code = """if True:
        from pushsum.v1 import control_pb2
        import pushsum
        with pushsum.Cluster({"agents": 1, "inputs": [3]}) as cluster:
            print(*control_pb2.Input(values=cluster[0].answer().values).values)
    """
    assert call(sys.executable, "-c", code, cwd=tmp_path) == "3.0\n"
