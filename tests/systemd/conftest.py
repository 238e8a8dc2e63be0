"""Containers in which systemd is the first process, and the packages to install in them."""

import pytest

from docker_engine import PROJECT, call, docker, ensure_base_image, has_engine, remove_everything
from harness import BIN, ROOT
from systemd_machine import Machine


def pack(build, folder):
    call("cpack", "--config", build / "CPackConfig.cmake", "-B", folder, cwd=build, timeout=900)
    [package] = folder.glob("pushsum_*.deb")
    return package


@pytest.fixture(scope="session")
def packages(tmp_path_factory):
    """Today's package, and where git history has its source, the released one."""
    if not has_engine():
        pytest.skip("no Docker engine answers here")
    found = {"new": pack(BIN.parent, tmp_path_factory.mktemp("new"))}
    built = call(ROOT / "scripts/build-released", check=False, timeout=3600)
    assert built.returncode in (0, 77), built.stderr
    if built.returncode == 0:
        found["released"] = pack(ROOT / "build/released/build", tmp_path_factory.mktemp("released"))
    return found


@pytest.fixture(scope="session")
def image(packages):
    """Debian with systemd and what the packages depend on, since the containers have no network."""
    needs = ["systemd", "systemd-sysv", "dbus", "iproute2",
             *(call("dpkg-deb", "--field", package, "Depends").stdout.strip()
               for package in packages.values())]
    docker("build", "--force-rm", "--tag=pushsum-test-systemd", "-", timeout=1800, input=f"""
        FROM {ensure_base_image()}
        RUN apt-get update && DEBIAN_FRONTEND=noninteractive \\
            apt-get satisfy -y --no-install-recommends '{", ".join(needs)}'
        # These would reach past the container, to the kernel that it shares with the machine.
        RUN systemctl mask systemd-sysctl systemd-binfmt systemd-modules-load systemd-pstore \\
            systemd-random-seed proc-sys-fs-binfmt_misc.automount getty.target
        ENV container=docker
        STOPSIGNAL SIGRTMIN+3""")
    return "pushsum-test-systemd"


@pytest.fixture
def machine(image, packages):
    machine = Machine(f"{PROJECT}-systemd", image, packages)
    try:
        machine.boot()
        yield machine
    finally:
        # pytest shows this for a test that failed.
        print(machine.run("journalctl --no-pager --lines=80", check=False))
        remove_everything()
