"""Compiles the repository's protos into the package, so that there is no copy of them to keep."""

import runpy
import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

protoc = runpy.run_path(str(Path(__file__).resolve().parent / "pushsum" / "_protoc.py"))


def add_contracts(folder: str) -> None:
    Path(folder, "pushsum", protoc["COMPILED"].name).write_bytes(protoc["descriptors"]())


class Build(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            add_contracts(self.build_lib)


class SourceArchive(sdist):  # type: ignore[misc]
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        add_contracts(base_dir)


has_what_it_needs = protoc["COMPILED"].exists() or shutil.which("protoc")
setup(cmdclass={"build_py": Build, "sdist": SourceArchive},
      setup_requires=[] if has_what_it_needs else ["grpcio-tools"])
