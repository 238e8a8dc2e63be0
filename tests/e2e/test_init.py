"""pushsum init, and completion in the shell."""

import subprocess

import pytest

from harness import BIN, ROOT, assert_estimates, pushsum, pushsum_json


def test_the_starter_runs_as_it_is(tmp_path):
    pushsum("init", cwd=tmp_path)
    assert (tmp_path / "cluster.yaml").read_text().startswith("# ")
    assert_estimates(pushsum_json("run", tmp_path / "cluster.yaml"), (21.5 + 19 + 23 + 12.5) / 4)


def test_the_dispatch_starter_clears_the_market(tmp_path):
    pushsum("init", tmp_path / "c.yaml", "--task", "dispatch")
    # (price - 2) / 0.02 + (price - 1) / 0.04 = 175
    assert_estimates(pushsum_json("sim", tmp_path / "c.yaml"), 4, tolerance=1e-8)


def test_the_minimize_starter_finds_where_the_diagonals_cross(tmp_path):
    pushsum("init", tmp_path / "c.yaml", "--task", "minimize")
    for agent in pushsum_json("sim", tmp_path / "c.yaml")["agents"]:
        assert agent["estimate"] == pytest.approx([0, 1], abs=0.25)


def test_an_existing_file_is_kept(tmp_path):
    (tmp_path / "cluster.yaml").write_text("mine")
    assert "exists already" in pushsum("init", cwd=tmp_path, code=2).stderr
    assert (tmp_path / "cluster.yaml").read_text() == "mine"


def test_a_dash_prints_it(tmp_path):
    assert "topology:" in pushsum("init", "-", cwd=tmp_path).stdout
    assert list(tmp_path.iterdir()) == []


def test_bad_requests_are_explained(tmp_path):
    assert "minimize or dispatch" in pushsum("init", "-", "--task", "mean", code=2).stderr
    assert "No such file" in pushsum("init", tmp_path / "no" / "c.yaml", code=2).stderr


@pytest.mark.parametrize("typed, offered", [
    (["com"], ["compose"]),
    (["fault", "par"], ["partition"]),
    (["compose", "cluster.yaml", "--sw"], ["--swarm"]),
    (["compose", "--out"], ["--output"]),
    (["run", ""], []),
])
def test_completion(typed, offered):
    script = ('source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _pushsum "$1"; '
              'echo "${COMPREPLY[@]}"')
    done = subprocess.run(["bash", "-c", script, ROOT / "packaging/completion/pushsum.bash",
                           BIN / "pushsum", *typed], capture_output=True, text=True, check=True)
    assert done.stdout.split() == offered
