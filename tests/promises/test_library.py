"""Programs written against the released headers build with today's installed library."""

import subprocess

import pytest

from harness import BIN, mean
from promises.header_uses import program_using

pytestmark = pytest.mark.xdist_group("library")


def call(*command):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout[:8000]
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    if not (BIN.parent / "cmake_install.cmake").exists():
        pytest.skip(f"{BIN} is not in a build tree, so there is no library to install")
    folder = tmp_path_factory.mktemp("prefix")
    # This component is all but the programs.
    call("cmake", "--install", BIN.parent, "--prefix", folder, "--component", "Unspecified")
    return folder


def build(source, prefix, folder):
    call("cmake", "-G", "Ninja", "-S", source, "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert f"pushsum_DIR:PATH={prefix}/" in (folder / "CMakeCache.txt").read_text()
    call("cmake", "--build", folder)
    return folder / "embed"


def test_the_released_example_finds_version_0_1_and_its_mean(released_source, prefix, tmp_path):
    example = released_source / "examples/embed"
    assert "find_package(pushsum 0.1 " in (example / "CMakeLists.txt").read_text()
    lines = call(build(example, prefix, tmp_path)).splitlines()
    assert [float(line.split()[1]) for line in lines] == pytest.approx(
        [mean([21.5, 23, 19, 12.5])] * 4, rel=1e-9)


def test_every_released_name_compiles_and_links(released_source, prefix, tmp_path):
    text = program_using(released_source)
    for sample in ("Agent&>().Receive(", "Judge(", "State::kConverged", ".quiet_rounds = "):
        assert sample in text
    (tmp_path / "main.cc").write_text(text)
    (tmp_path / "CMakeLists.txt").write_text(
        (released_source / "examples/embed/CMakeLists.txt").read_text())
    call(build(tmp_path, prefix, tmp_path / "build"))
