"""`pushsum certs`, judged by the openssl command."""

import shutil
import stat

import pytest

from harness import agents_of, assert_estimates, pushsum, pushsum_json
from own_ca import DAY, OwnCa, openssl

STEMS = ["operator", "coordinator", "proxy", "agent-a0", "agent-a1"]


@pytest.fixture
def pair(cluster_file):
    return cluster_file(agents=agents_of([1, 4]), topology={"kind": "ring"})


@pytest.fixture
def certs(pair, tmp_path):
    pushsum("certs", pair, "-o", tmp_path / "certs", umask=0)
    return tmp_path / "certs"


def contents(folder, pattern="*"):
    return {path.name: path.read_bytes() for path in folder.glob(pattern)}


def actions(*args):
    listed = pushsum_json("certs", *args)["certificates"]
    return {one["certificate"].removesuffix(".crt"): one["action"] for one in listed}


def verify(certs, stem, name, ca=None):
    for purpose in ("sslserver", "sslclient"):
        openssl("verify", "-x509_strict", "-CAfile", ca or certs / "ca.crt", "-purpose", purpose,
                "-verify_hostname", name, certs / f"{stem}.crt")


def test_every_program_gets_an_identity_and_a_private_key(certs):
    names = ["operator", "coordinator", "proxy", "a0.agent", "a1.agent"]
    for stem, name in zip(STEMS, names):
        verify(certs, stem, f"{name}.pushsum")
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in certs.iterdir()}
    assert modes == {f"{stem}.{kind}": mode for stem in ["ca", *STEMS]
                     for kind, mode in (("key", 0o600), ("crt", 0o644))}
    assert len(set(contents(certs, "*.key").values())) == 6


def test_any_id_gets_files_and_a_name_of_its_own(cluster_file, tmp_path):
    ids = ["North", "north", "../x", "a.b", "*", "温室", "x,DNS:operator.pushsum", "n" * 63]
    path = cluster_file(agents=[{"id": id, "input": 3} for id in ids], topology={"kind": "ring"})
    certs = tmp_path / "certs"
    listed = pushsum_json("certs", path, "-o", certs)["certificates"][4:]
    assert len({one["name"] for one in listed}) == len(ids)
    for one in listed:
        names = openssl("x509", "-noout", "-ext", "subjectAltName", "-in",
                        certs / one["certificate"])
        assert names.splitlines()[1].strip() == f"DNS:{one['name']}"
    assert_estimates(pushsum_json("run", path, "--tls", certs), 3)


def test_a_second_run_adds_only_what_is_missing(certs, cluster_file):
    (certs / "agent-a0.key").unlink()  # Moved to its host.
    (certs / "agent-a1.crt").unlink()
    before = contents(certs)
    grown = cluster_file(agents=agents_of([1, 4, 7]), topology={"kind": "ring"})
    done = actions(grown, "-o", certs)
    assert [stem for stem in done if done[stem] != "kept"] == ["agent-a1", "agent-a2"]
    after = contents(certs)
    assert before.items() <= after.items()
    assert after.keys() - before.keys() == {"agent-a1.crt", "agent-a2.crt", "agent-a2.key"}
    verify(certs, "agent-a2", "a2.agent.pushsum")


def test_renewing_keeps_every_key_and_the_old_trust(certs, pair, tmp_path):
    old = shutil.copytree(certs, tmp_path / "old")
    (certs / "agent-a0.key").unlink()
    keys = contents(certs, "*.key")
    assert set(actions(pair, "-o", certs, "--renew", "--days", 5000).values()) == {"renewed"}
    assert contents(certs, "*.key") == keys
    for stem in ("ca", "agent-a0"):
        openssl("x509", "-checkend", 4999 * DAY, "-in", certs / f"{stem}.crt")
    assert (openssl("x509", "-noout", "-pubkey", "-in", certs / "agent-a0.crt")
            == openssl("pkey", "-pubout", "-in", old / "agent-a0.key"))
    verify(certs, "agent-a0", "a0.agent.pushsum", ca=old / "ca.crt")
    verify(old, "agent-a0", "a0.agent.pushsum", ca=certs / "ca.crt")


def test_an_intermediate_signs_and_renews_what_has_expired(pair, tmp_path):
    ca = OwnCa(tmp_path / "issuing", OwnCa(tmp_path / "root"), end=100 * DAY)
    certs = ca.issue(tmp_path / "certs", "agent-a0", end=-DAY)
    (certs / "ca.crt").write_text(ca.root.read_text() + (ca.folder / "ca.crt").read_text())
    shutil.copy(ca.folder / "ca.key", certs)
    assert "agent-a0.crt: the certificate expired" in pushsum("certs", pair, "-o", certs,
                                                              code=2).stderr
    listed = pushsum_json("certs", pair, "-o", certs, "--renew")["certificates"]
    assert listed[0]["action"] == "kept"
    assert {one["expires"] for one in listed} == {listed[0]["expires"]}
    shutil.copy(ca.root, certs / "ca.crt")
    assert_estimates(pushsum_json("run", pair, "--tls", certs), 2.5)


@pytest.mark.parametrize("lost, swapped, words", [
    (["ca.crt"], None, "ca.key has no ca.crt beside it"),
    (["ca.crt", "ca.key"], None, "operator.crt: the certificate comes from another CA"),
    (["ca.key", "proxy.crt"], None, "have your CA issue proxy.crt for DNS:proxy.pushsum"),
    (["proxy.crt"], "ca.key", "ca.key is not the key of any certificate in ca.crt"),
    (["proxy.crt"], "agent-a1.key", "agent-a1.crt: the certificate does not match the key"),
])
def test_a_muddled_folder_is_left_as_it_is(certs, pair, lost, swapped, words):
    for name in lost:
        (certs / name).unlink()
    if swapped:
        shutil.copy(certs / "agent-a0.key", certs / swapped)
    before = contents(certs)
    assert words in pushsum("certs", pair, "-o", certs, code=2).stderr
    assert contents(certs) == before


def test_bad_options(pair, tmp_path):
    assert "as a folder" in pushsum("certs", pair, "-o", pair, code=2).stderr
    assert "--days" in pushsum("certs", pair, "-o", tmp_path / "c", "--days", 0, code=2).stderr
