"""The released commands, flags, examples, JSON fields and files, given to today's programs."""

import csv
import json
import re
import subprocess

import pytest

from harness import BIN, program
from promises.fields import assert_fields_kept

EXAMPLES = ["demo", "dispatch", "greenhouse", "lasso", "logistic", "rendezvous"]


@pytest.fixture
def example(released_source):
    return lambda name: released_source / f"config/examples/{name}.yaml"


@pytest.fixture
def both(released, tmp_path):
    """Runs a command with each version, in the folders old and new, and returns both outputs."""
    def run(*args):
        outputs = []
        for version, folder in [(released, tmp_path / "old"), (BIN, tmp_path / "new")]:
            folder.mkdir(exist_ok=True)
            outputs.append(program(version / "pushsum", *args, cwd=folder).stdout)
        return outputs
    return run


def usage(version, name, *command):
    """The flags that --help lists, with whether each takes a value; the required ones; the
    subcommands; and the environment variables."""
    text = program(version / name, *command, "--help").stdout
    flags, required = set(), set()
    for names, rest in re.findall(r"(?m)^  (-\S+)((?: \S+)*)", text):
        flags |= {(flag, bool(re.match(r" [^(]", rest))) for flag in names.split(",")}
        if "REQUIRED" in rest:
            required.add(names.split(",")[-1])
    listing = text.partition("\nSubcommands:\n")[2].partition("\n\n")[0]
    return flags, required, re.findall(r"(?m)^  (\S+)", listing), re.findall(r"Env:\w+", text)


@pytest.mark.parametrize("name", ["pushsum", "pushsum-agentd", "pushsum-proxy",
                                  "pushsum-coordinator"])
def test_every_command_and_flag_remains(released, name):
    pending = [()]
    while pending:
        command = pending.pop()
        flags, required, subcommands, variables = usage(released, name, *command)
        flags_now, required_now, _, variables_now = usage(BIN, name, *command)
        assert ("--help", False) in flags
        assert flags <= flags_now and required_now <= required, command
        assert set(variables) <= set(variables_now), command
        pending += [(*command, subcommand) for subcommand in subcommands]


def test_every_released_cluster_file_is_accepted(released_source, released, tmp_path):
    program(released / "pushsum", "init", tmp_path / "starter.yaml")
    examples = sorted(released_source.glob("config/examples/*.yaml"))
    assert {path.stem for path in examples} == {*EXAMPLES, "custom-cost"}
    for path in [*examples, released_source / "docker/files/shared/cluster.yaml",
                 tmp_path / "starter.yaml"]:
        program("pushsum", "check", path)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_gives_its_answer_and_saves_it(both, example, tmp_path, name):
    old, new = map(json.loads, both("sim", example(name), "--json", "-o", "saved.json"))
    saved = [json.loads((tmp_path / age / "saved.json").read_text()) for age in ("old", "new")]
    # Each version is within the tolerance of the truth, by whatever path it takes there.
    tolerance = {"rendezvous": 0.1, "lasso": 1e-4, "logistic": 1e-4}.get(name, 1e-8)
    for before, now in [(old, new), saved]:
        assert_fields_kept(before, now)
        assert now["state"] == "converged"
        assert now["estimate"] == pytest.approx(before["estimate"], rel=tolerance, abs=tolerance)


def test_a_plain_result_is_one_number_to_a_line(both, example, tmp_path):
    both("sim", example("lasso"), "-o", "model.txt")
    old, new = ([float(line) for line in (tmp_path / age / "model.txt").read_text().splitlines()]
                for age in ("old", "new"))
    assert len(old) == 8 and new == pytest.approx(old, abs=1e-4)


def test_a_saved_model_predicts_as_a_new_one_does(both, example, tmp_path):
    both("sim", example("logistic"), "-o", "model.json")
    old, new = (json.loads(program("pushsum", "predict", tmp_path / age / "model.json",
                                   example("logistic").with_name("pumps.csv"), "--json").stdout)
                for age in ("old", "new"))
    assert old == new and set(old["predictions"]) == {"sound", "worn"}


def tables(tmp_path, name):
    return [list(csv.DictReader((tmp_path / age / name).read_text().splitlines()))
            for age in ("old", "new")]


@pytest.mark.parametrize("name", ["greenhouse", "rendezvous"])
def test_a_trace_is_the_same_to_the_last_digit(both, example, tmp_path, name):
    both("sim", example(name), "--rounds", 40, "--trace", "trace.csv")
    old, new = tables(tmp_path, "trace.csv")
    assert len(old) > 100 and [{key: row[key] for key in old[0]} for row in new] == old


def test_a_report_keeps_its_columns(both, example, tmp_path):
    assert_fields_kept(*map(json.loads, both("report", example("demo"), "--loss", "30%", "--seeds",
                                             1, "--rounds", 20, "--json")))
    old, new = tables(tmp_path, "report.csv")
    assert list(new[0])[:len(old[0])] == list(old[0])


@pytest.mark.parametrize("command", [
    "check demo", "check logistic", "check dispatch", "analyze greenhouse --rounds 5 --matrices",
    "analyze rendezvous --rounds 5", "chaos greenhouse --seeds 1", "certs greenhouse -o certs",
    "compose greenhouse -o stack", "run greenhouse", "run dispatch"])
def test_json_keeps_its_fields(both, example, command):
    verb, name, *flags = command.split()
    assert_fields_kept(*map(json.loads, both(verb, example(name), *flags, "--json")))


def test_up_keeps_its_fields(released, example):
    def first_line(version):
        with subprocess.Popen([version / "pushsum", "up", example("greenhouse"), "--json",
                               "--coordinator", "127.0.0.1:0"], stdout=subprocess.PIPE) as process:
            try:
                return json.loads(process.stdout.readline())
            finally:
                process.terminate()
    assert_fields_kept(first_line(released), first_line(BIN))


def test_a_released_certificate_folder_is_kept_and_renewed(released, example, tmp_path):
    def contents(pattern):
        return {path.name: path.read_bytes() for path in tmp_path.glob(pattern)}
    path = example("greenhouse")
    program(released / "pushsum", "certs", path, "-o", tmp_path)
    everything, keys = contents("*.*"), contents("*.key")
    program("pushsum", "certs", path, "-o", tmp_path)
    assert everything.items() <= contents("*.*").items()
    program("pushsum", "certs", path, "-o", tmp_path, "--renew")
    assert keys and keys.items() <= contents("*.key").items()
    program("pushsum", "run", path, "--tls", tmp_path)
