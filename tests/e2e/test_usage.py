"""What every command line has in common."""

import re

import pytest

from harness import ROOT, program, pushsum

PROGRAMS = ["pushsum", "pushsum-agentd", "pushsum-proxy", "pushsum-coordinator"]


@pytest.mark.parametrize("name", PROGRAMS)
def test_version_help_and_no_arguments(name):
    assert re.fullmatch(rf"{name} \d+\.\d+\.\d+\n", program(name, "--version").stdout)
    assert f"Examples:\n  {name} " in program(name, "--help").stdout
    assert program(name, code=2).stderr


def test_every_command_has_examples_and_a_line_in_the_manual():
    listing = pushsum("--help").stdout.split("Subcommands:")[1].split("Examples:")[0]
    commands = re.findall(r"^  (\w+) ", listing, re.MULTILINE)
    manual = (ROOT / "docs" / "commands.md").read_text()
    assert len(commands) >= 17
    for command in commands:
        assert f"pushsum {command}" in pushsum(command, "--help").stdout.split("Examples:")[1]
        assert f"`{command}" in manual


@pytest.mark.parametrize("arguments, message", [
    (["stauts"], "did you mean 'status'?"),
    (["sim", "x.yaml", "--round", "3"], "did you mean '--rounds'?"),
    (["sim", "x.yaml", "--rounds", "-3"], "not a whole number"),
    (["run", "x.yaml", "--timeout", "60"], "unit"),
    (["run", "missing.yaml"], "missing.yaml"),
    (["set", "north", "warm"], "'warm'"),
    (["fault", "set", "a -> b", "los=1"], "did you mean 'loss'?"),
    (["fault", "set", "a-", "loss=1"], "in quotes"),
    (["status", "--coordinator", "nowhere"], "nowhere")])
def test_bad_usage_exits_with_2_and_says_why(arguments, message):
    done = pushsum(*arguments, code=2)
    assert message in done.stderr and not done.stdout


@pytest.mark.parametrize("path", sorted((ROOT / "config" / "examples").glob("*.yaml")),
                         ids=lambda path: path.name)
def test_every_example_is_valid(path):
    assert pushsum("check", path).stdout
