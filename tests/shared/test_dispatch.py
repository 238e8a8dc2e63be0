"""Published grids, over their own branches at 30% loss."""

import json

import pytest
import yaml

from harness import pushsum, pushsum_json
from markets import Market


@pytest.mark.parametrize("command, case", [
    ("sim", "case5_pjm"), ("sim", "case24_ieee_rts"), ("sim", "case118_ieee"),
    ("run", "case5_pjm"), ("run", "case24_ieee_rts")])
def test_a_pglib_case_matches_its_answer(shared, tmp_path, command, case):
    name, path = f"pglib_opf_{case}", tmp_path / "grid.yaml"
    answer = json.loads((shared / "cases/fits/answers.json").read_text())[name]
    pushsum("init", path, "--from", shared / "data" / f"{name}.m")
    path.write_text(path.read_text() + "faults: {loss: 30%}\n")
    status = pushsum_json(command, path)
    assert status["estimate"] == pytest.approx([answer["price"]], rel=1e-11)
    assert status["objective"] == pytest.approx(answer["objective"], rel=1e-11)
    assert [status["supply"], status["demand"]] == pytest.approx([answer["demand"]] * 2, rel=1e-14)
    Market(yaml.safe_load(path.read_text())["agents"]).assert_result(status)


@pytest.mark.parametrize("command", ["sim", "run"])
def test_linear_costs(shared, command):
    status = pushsum_json(command, shared / "cases/fits/linear-costs.yaml")
    assert (status["estimate"], status["objective"]) == ([30], 2300)
    assert [agent["allocation"] for agent in status["agents"]] == [100, 10, 0]
