"""What the tests of installing the Python package share."""

import re
import shutil
import subprocess
import sys

import numpy as np
import yaml

from doc_pages import blocks_of
from harness import ROOT


def call(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, timeout=600,
                          **options)
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    return done.stdout


def make_repository(folder):
    """A git repository with the working tree's package and protos."""
    for name in ("python", "proto"):
        shutil.copytree(ROOT / name, folder / name,
                        ignore=shutil.ignore_patterns("build", "dist", "*.egg-info", "__pycache__"))
    call("git", "init", "--quiet", folder)
    call("git", "add", ".", cwd=folder)
    call("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "--quiet",
         "--no-gpg-sign", "--message=Test", cwd=folder)
    return folder


def build_wheel(repository, folder):
    """By way of a source archive, which has no protos beside it."""
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, repository / "python")
    [wheel] = folder.glob("pushsum-*-py3-none-any.whl")
    return wheel


def write_readme_example(folder):
    """Saves example.py and its cluster file. Returns a function that checks what it printed."""
    blocks = blocks_of(ROOT / "README.md")
    code = next(block.text for block in blocks if block.language == "python")
    cluster = next(block.text for block in blocks if block.words.get("file") == "greenhouse.yaml")
    (folder / "example.py").write_text(code)
    (folder / "greenhouse.yaml").write_text(cluster)
    inputs = {agent["id"]: agent["input"] for agent in yaml.safe_load(cluster)["agents"]}
    inputs["north"] = float(re.search(r"north\.set\((.*?)\)", code)[1])

    def check(printed):
        shown = "\n".join(re.findall(r"(?m)^ *print\(.*# (.*)", code))
        for text in (printed.strip(), shown):
            found = re.fullmatch(r"\[(.*)\]\nconverged \[(.*)\]", text)
            assert found, text
            np.testing.assert_allclose([float(found[1]), float(found[2])],
                                       [np.mean(list(inputs.values())), np.arange(8).mean()])
    return check
