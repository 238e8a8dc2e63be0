"""The Python package beside the Debian package, on a machine that has nothing else."""

from docker_engine import PROJECT, docker
from python_install import build_wheel, make_repository, write_readme_example

# The wheel goes first, before there is a protoc or anything else to build with.
SCRIPT = """
get() { apt-get install -y --no-install-recommends "$@" >&2; }
try() {
  python3 -m venv --system-site-packages "/venv-$1"
  "/venv-$1/bin/pip" install --no-index --no-build-isolation "$2" >&2
  "/venv-$1/bin/python" example.py >"$1.txt"
}
apt-get update >&2
get /pushsum.deb python3-grpcio python3-numpy python3-protobuf python3-venv
try wheel pushsum-*.whl
get git protobuf-compiler python3-setuptools python3-wheel
git config --global safe.directory '*'
try git 'git+file:///work/repository#subdirectory=python'
"""


def test_a_wheel_and_a_git_url_run_the_readmes_example(base_image, folder, tmp_path):
    [package] = folder.glob("pushsum_*.deb")
    build_wheel(make_repository(tmp_path / "repository"), tmp_path)
    check = write_readme_example(tmp_path)
    docker("run", "--rm", f"--name={PROJECT}-python", f"--volume={package}:/pushsum.deb:ro",
           f"--volume={tmp_path}:/work", "--workdir=/work", base_image, "sh", "-ec", SCRIPT,
           timeout=1200)
    for way in ("wheel", "git"):
        check((tmp_path / f"{way}.txt").read_text())
