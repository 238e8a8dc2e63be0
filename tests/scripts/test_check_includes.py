"""scripts/check_includes.py, on trees of two files."""

import subprocess
import sys

import pytest

from harness import ROOT


def check(root, source, name, header=None):
    for path, text in [(header or name, ""), (source, f'// One.\n#include "{name}"\n')]:
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_text(text)
    return subprocess.run([sys.executable, ROOT / "scripts/check_includes.py", root],
                          capture_output=True, text=True)


@pytest.mark.parametrize("upper, lower", [
    ("config", "core"), ("cli/commands", "core/optimize"), ("analysis", "sim"),
    ("config/file", "config/yaml"), ("config", "config/text"), ("net/push/grpc", "net/push"),
    ("cli/commands", "cli/output")])
def test_an_arrow_points_one_way(tmp_path, upper, lower):
    assert check(tmp_path / "right", f"{upper}/a.cc", f"{lower}/b.h").returncode == 0
    wrong = check(tmp_path / "wrong", f"{lower}/a.cc", f"{upper}/b.h")
    assert wrong.returncode == 1
    assert f"{lower}/a.cc:2: {lower}/ must not include {upper}/b.h" in wrong.stderr


@pytest.mark.parametrize("source, name, header", [
    ("agentd/a.h", "proxy/b.h", "proxy/b.h"),
    ("sim/a.h", "net/b.h", "net/b.h"),
    ("core/a.h", "tests/b.h", "tests/b.h"),
    ("core/a.h", "../config/b.h", "config/b.h"),
    ("core/a.h", "pushsum/v1/push.pb.h", "proto/pushsum/v1/push.pb.h")])
def test_other_wrong_arrows_are_caught(tmp_path, source, name, header):
    done = check(tmp_path, source, name, header)
    assert done.returncode == 1 and f"must not include {header}" in done.stderr


def test_a_new_sub_folder_needs_a_place(tmp_path):
    done = check(tmp_path, "net/new/a.cc", "core/b.h")
    assert done.returncode == 1 and "net/new/ has no place" in done.stderr
