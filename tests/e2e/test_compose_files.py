"""What pushsum compose writes. tests/docker runs it."""

import re
import shutil
import stat

import pytest
import yaml

from bench.hosts import obstacle
from docker_engine import call
from harness import BIN, EIGHT, ROOT, agents_of, pushsum, pushsum_json

RING = {"kind": "ring"}
LOGISTIC = {"kind": "minimize", "cost": {"loss": "logistic", "l2": 0.1}}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def compose(cluster_file, out):
    """Generates from keyword sections; returns the parsed file, or the error if one is due."""
    def generate(*flags, code=0, **sections):
        sections = {"agents": agents_of(EIGHT[:3]), "topology": RING, **sections}
        done = pushsum("compose", cluster_file(**sections), "-o", out, *flags, code=code)
        name = "stack.yaml" if "--swarm" in flags else "compose.yaml"
        return done.stderr if code else yaml.safe_load((out / name).read_text())
    return generate


def contents(folder):
    return {str(path.relative_to(folder)): path.read_text()
            for path in folder.rglob("*") if path.is_file()}


def seen_by(service, out):
    """All that a container is told or can read, by file name."""
    seen = {"": str(service)}
    for volume in service["volumes"]:
        if volume.startswith("./"):
            seen.update(contents(out / volume.split(":")[0]))
    return seen


def who_sees(text, document, out):
    return [name for name, service in document["services"].items()
            if any(text in content for content in seen_by(service, out).values())]


def test_the_shipped_files_are_the_generators(tmp_path):
    (tmp_path / "docker").mkdir()
    shutil.copy(ROOT / "docker/Dockerfile", tmp_path / "docker")
    pushsum("compose", ROOT / "config/examples/demo.yaml", "-o", "docker", "--build", ".",
            cwd=tmp_path)
    remedy = "run: pushsum compose config/examples/demo.yaml -o docker --build ."
    shipped, fresh = ROOT / "docker", tmp_path / "docker"
    assert (shipped / "compose.yaml").read_text() == (fresh / "compose.yaml").read_text(), remedy
    assert contents(shipped / "files") == contents(fresh / "files"), remedy


def test_services_are_checked_restarted_and_published_on_loopback(compose):
    services = compose(faults={"loss": 0.3})["services"]
    assert {name: service["ports"] for name, service in services.items()} == {
        "coordinator": ["127.0.0.1:7300:7300", "127.0.0.1:7380:7380"],
        "proxy": ["127.0.0.1:7301:7301"],
        **{f"agent-a{k}": [f"127.0.0.1:{7400 + k}:7400"] for k in range(3)}}
    for service in services.values():
        assert service["healthcheck"]["test"][:3] == ["CMD", "pushsum", "health"]
        assert service["restart"] == "unless-stopped"
        assert "--insecure" in service["command"]


def test_no_faults_means_no_proxy_and_ports_can_move(compose):
    services = compose("--base-port", 9000)["services"]
    assert "proxy" not in services
    assert services["agent-a2"]["ports"] == ["127.0.0.1:9102:7400"]


def test_each_container_has_only_its_own_input_and_weight(compose, out, tmp_path):
    (tmp_path / "b.txt").write_text("222.125")
    document = compose(agents=[{"id": "a", "input": 111.125, "weight": 333.125},
                               {"id": "b", "input-file": "b.txt"}])
    assert who_sees("111.125", document, out) == ["agent-a"]
    assert who_sees("333.125", document, out) == ["agent-a"]
    assert who_sees("222.125", document, out) == ["agent-b"]


def test_each_container_has_only_its_own_generator_and_demand(compose, out):
    document = compose(task={"kind": "dispatch"}, agents=[
        {"id": "g", "generator": {"quadratic": 0.0625, "max": 999}}, {"id": "d", "demand": 55.25}])
    assert who_sees("0.0625", document, out) == ["agent-g"]
    assert who_sees("55.25", document, out) == ["agent-d"]


@pytest.mark.parametrize("pooled", [True, False])
def test_each_container_has_only_its_own_rows(compose, out, tmp_path, pooled):
    rows = {"a": "-1 1:0.111\n-1 1:0.112\n", "b": "+1 1:0.221\n+1 5:0.222\n"}
    for name, text in {**rows, "all": rows["b"] + rows["a"]}.items():
        (tmp_path / name).write_text(text)
    if pooled:
        document = compose(agents=["a", "b"],
                           task={**LOGISTIC, "data": {"file": "all", "split": "by-label"}})
    else:
        document = compose(agents=[{"id": name, "data": name} for name in rows], task=LOGISTIC)
    for value, owner in {"0.111": "a", "0.112": "a", "0.221": "b", "0.222": "b"}.items():
        assert who_sees(value, document, out) == [f"agent-{owner}"]
    assert yaml.safe_load((out / "files/shared/cluster.yaml").read_text())["task"]["features"] == 5


def test_each_container_has_only_its_own_key(compose, out):
    document = compose("--tls", faults={"loss": 0.3})
    for name, service in document["services"].items():
        assert [file for file in seen_by(service, out) if file.endswith(".key")] == [f"{name}.key"]
        assert stat.S_IMODE((out / "files" / name / f"{name}.key").stat().st_mode) == 0o600
        assert "--tls" in service["command"] and "--insecure" not in service["command"]


def test_running_again_keeps_keys_and_takes_back_what_is_no_longer_due(compose, out):
    compose("--tls", "--dashboard-controls")
    before = contents(out / "files")
    assert {"coordinator/operator.key", "coordinator/token"} <= set(before)
    compose("--tls", "--dashboard-controls")
    assert contents(out / "files") == before

    (out / "files/coordinator/notes.txt").write_text("mine")
    compose("--tls", agents=agents_of(EIGHT[:2]))
    assert set(before) - set(contents(out / "files")) == {
        "coordinator/operator.crt", "coordinator/operator.key", "coordinator/token",
        *(name for name in before if name.startswith("agent-a2/"))}
    assert (out / "files/coordinator/notes.txt").read_text() == "mine"


def test_a_strict_umask_does_not_lock_the_containers_out(cluster_file, out):
    pushsum("compose", cluster_file(agents=agents_of([1])), "-o", out, umask=0o077)
    modes = [stat.S_IMODE((out / name).stat().st_mode)
             for name in ("files", "files/agent-a0", "files/agent-a0/input")]
    assert modes == [0o700, 0o755, 0o644]


def test_any_id_gets_a_host_name_and_stays_text(cluster_file, out):
    ids = ["North", "north", "no", "010", "a b", "a-b", "$HOME ${x}", "../up", "-x", "温室", "倉庫",
           "it's: #1", "x" * 200, "x" * 199, "proxy"]
    path = cluster_file(agents=[{"id": name, "input": 1} for name in ids], topology=RING)
    names = {service.get("id"): service["name"]
             for service in pushsum_json("compose", path, "-o", out)["services"]}
    services = yaml.safe_load((out / "compose.yaml").read_text())["services"]
    assert len(services) == len(ids) + 1
    for name in ids:
        assert re.fullmatch(r"[a-z][a-z0-9-]{0,45}[a-z0-9]", names[name])
        assert "--id=" + name.replace("$", "$$") in services[names[name]]["command"]


def test_a_stack_spreads_agents_and_keeps_their_files_secret(compose):
    stack = compose("--swarm", "--tls")
    assert stack["networks"]["default"]["driver"] == "overlay"
    assert [c["file"] for c in stack["configs"].values()] == ["./files/shared/cluster.yaml"]
    for name, service in stack["services"].items():
        assert "ports" not in service
        assert service["deploy"]["placement"] == {"preferences": [{"spread": "node.id"}]}
        assert {stack["secrets"][secret["source"]]["file"].split("/")[2]
                for secret in service["secrets"]} == {name}


def test_a_stack_renames_just_the_secret_that_changed(compose):
    before = set(compose("--swarm")["secrets"])
    assert len(set(compose("--swarm", agents=agents_of([0, *EIGHT[1:3]]))["secrets"]) - before) == 1


@pytest.mark.parametrize("theirs", ["compose.yaml", "files/shared/cluster.yaml"])
def test_a_users_files_are_not_replaced(compose, out, theirs):
    (out / theirs).parent.mkdir(parents=True)
    (out / theirs).write_text("mine")
    assert "in the way" in compose("--tls", code=2)
    assert contents(out) == {theirs: "mine"}


@pytest.mark.parametrize("flags, sections, cause", [
    ([], {"agents": ["a", "b"]}, "has no input"),
    ([], {"agents": 1001, "inputs": "index"}, "more than the 1000"),
    (["--base-port", 65500], {}, "write 1 to 65433"),
    (["--build", "nowhere"], {}, "no docker/Dockerfile"),
    (["--swarm", "--build", ROOT], {}, "give --image"),
    (["--swarm"], {"agents": [{"id": "a", "input": [1 / 3] * 30000}]}, "a swarm carries at most"),
    ([], {"agents": [{"id": "a", "cost-service": "127.0.0.1:9000"}],
          "task": {"kind": "minimize", "cost": {"loss": "custom"}, "features": 1,
                   "set": {"ball": 1}}},
     "the container itself"),
])
def test_what_cannot_work_is_refused_and_nothing_is_written(compose, out, flags, sections, cause):
    assert cause in compose(*flags, code=2, **sections)
    assert not out.exists()


def test_a_model_of_an_intercept_alone_reads_back(compose, out, tmp_path):
    (tmp_path / "rows.csv").write_text("y\n1\n3\n")
    compose(agents=2, topology={"kind": "ring"},
            task={"kind": "minimize", "cost": {"loss": "squared", "intercept": True},
                  "data": {"file": "rows.csv"}})
    [shared] = (path for path in out.rglob("cluster.yaml") if "features: 0" in path.read_text())
    pushsum("check", shared)


@pytest.mark.parametrize("agents, sections, entries", [
    (30, {"topology": {"kind": "complete"}}, None),
    (31, {"topology": {"kind": "complete"}}, 1056),
    (170, {"topology": RING}, None),
    (171, {"topology": RING}, 1028),
    (169, {"topology": {"kind": "complete"}, "faults": {"loss": 0.1}}, None),
    (170, {"topology": {"kind": "complete"}, "faults": {"loss": 0.1}}, 1026),
])
def test_too_many_peers_for_the_neighbour_table_get_a_warning(cluster_file, out, agents, sections,
                                                              entries):
    if obstacle():
        pytest.skip(obstacle())
    # A network namespace hides this machine's setting, which leaves Linux's default of 1,024.
    path = cluster_file(agents=agents, inputs="index", **sections)
    warning = call("unshare", "--net", BIN / "pushsum", "compose", path, "-o", out).stderr
    if entries is None:
        assert warning == ""
    else:
        assert f"up to {entries} entries" in warning and "gc_thresh3=4096" in warning
