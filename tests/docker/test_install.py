"""Ways to install: the Debian package, and `cmake --install` from a fresh clone."""

import json

import pytest
import yaml

from docker_engine import PROJECT, call, docker
from harness import ROOT, assert_estimates, mean

EXAMPLE = "share/pushsum/examples/greenhouse.yaml"
ANSWER = mean([agent["input"] for agent in
               yaml.safe_load((ROOT / "config/examples/greenhouse.yaml").read_text())["agents"]])


@pytest.fixture
def prefix(folder):
    return folder / "prefix"


def test_a_build_from_a_git_url_runs(prefix):
    done = call(prefix / "bin/pushsum", "run", prefix / EXAMPLE, "--json", cwd=prefix)
    assert_estimates(json.loads(done.stdout), ANSWER)


def test_an_outside_project_embeds_the_core(prefix, tmp_path):
    call("cmake", "-G", "Ninja", "-S", prefix / "share/pushsum/examples/embed", "-B", tmp_path,
         f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    call("cmake", "--build", tmp_path)
    estimates = [float(line.split()[1]) for line in call(tmp_path / "embed").stdout.splitlines()]
    assert estimates == pytest.approx([mean([21.5, 23, 19, 12.5])] * 4, rel=1e-9)
    assert "-ffp-contract=off" in (tmp_path / "compile_commands.json").read_text()


def test_the_package_runs_in_a_clean_container(base_image, folder):
    [package] = folder.glob("pushsum_*.deb")
    assert "libgrpc" in call("dpkg-deb", "--field", package, "Depends").stdout
    listing = call("dpkg-deb", "--contents", package).stdout
    for carried in ("bin/pushsum-agentd", "proto/pushsum/v1/push.proto", "examples/demo.yaml",
                    "completions/pushsum", "libpushsum_core.a", "pushsum/core/agent.h",
                    "pushsumConfig.cmake", "system/pushsum-agentd@.service"):
        assert f"/{carried}\n" in listing

    install = "apt-get update && apt-get install -y --no-install-recommends /pushsum.deb"
    answer = docker("run", "--rm", f"--name={PROJECT}-package",
                    f"--volume={package}:/pushsum.deb:ro", base_image, "sh", "-c",
                    f"({install}) >&2 && pushsum run /usr/{EXAMPLE} --json", timeout=900)
    assert_estimates(json.loads(answer), ANSWER)
