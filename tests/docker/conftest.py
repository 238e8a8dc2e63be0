"""The images and clusters of the Docker suite. Its tests run one at a time.

PUSHSUM_TEST_IMAGE names an image to use instead of building the Dockerfile, and PUSHSUM_COMPOSE
a Compose program to use instead of the installed one.
"""

import os
import re
import shutil
from contextlib import ExitStack

import pytest

from default_ports import holding_default_ports
from docker_engine import (BASE_PORT, Fleet, call, compose_program, ensure_base_image, has_engine,
                           remove_everything)
from harness import BIN, ROOT, pushsum


@pytest.fixture(scope="session")
def engine():
    if not has_engine():
        pytest.skip("no Docker engine answers here")
    yield
    remove_everything()


@pytest.fixture(scope="session")
def base_image(engine):
    return ensure_base_image()


@pytest.fixture(scope="session")
def image(engine, request):
    """The Dockerfile, built by way of the shipped compose file."""
    if not compose_program():
        pytest.skip("neither `docker compose` nor docker-compose is installed")
    if ready := os.environ.get("PUSHSUM_TEST_IMAGE"):
        return ready
    Fleet(ROOT / "docker", "pushsum-test").compose(
        "build", "--force-rm", timeout=3600,
        environment={"PUSHSUM_BASE": request.getfixturevalue("base_image")})
    return "pushsum-test"


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """HEAD, cloned, built, installed and packaged here; the clone is then removed."""
    folder = tmp_path_factory.mktemp("install")
    clone = folder / "clone"
    call("git", "clone", "--quiet", ROOT.as_uri(), clone)
    # With the same flags as the build under test, ccache has every object already.
    strict = re.findall(r"(?m)^CMAKE_COMPILE_WARNING_AS_ERROR.*",
                        (BIN.parent / "CMakeCache.txt").read_text())

    def build(preset):
        call("cmake", "--preset", preset, *(f"-D{setting}" for setting in strict), cwd=clone)
        call("cmake", "--build", "build", "--parallel", os.cpu_count(), cwd=clone, timeout=3600)

    build("release")
    call("cmake", "--install", "build", "--prefix", folder / "prefix", cwd=clone)
    build("package")
    call("cpack", "--config", "build/CPackConfig.cmake", "-B", folder, cwd=clone)
    shutil.rmtree(clone)
    return folder


@pytest.fixture
def shipped(image):
    """`docker compose up` in docker/."""
    with holding_default_ports(), Fleet(ROOT / "docker", image) as fleet:
        yield fleet


@pytest.fixture
def generated(image, cluster_file, tmp_path):
    """Generates a compose file from keyword sections, and starts it."""
    def start(*flags, **sections):
        folder = tmp_path / "fleet"
        pushsum("compose", cluster_file(**sections), "-o", folder, "--base-port", BASE_PORT,
                *flags)
        client = ["--coordinator", f"127.0.0.1:{BASE_PORT}"]
        client += ["--tls", folder / "certs"] if "--tls" in flags else []
        return stack.enter_context(Fleet(folder, image, client))

    with ExitStack() as stack:
        yield start
