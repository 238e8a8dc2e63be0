"""The blocks that the README and the docs mark `sh docker`."""

import shlex

import pytest

from doc_pages import PAGES, blocks_of, run_script, script_of
from docker_engine import PROJECT, compose_program, remove_everything

WITH_DOCKER = [page for page in PAGES if any("docker" in b.words for b in blocks_of(page))]


@pytest.mark.parametrize("page", WITH_DOCKER, ids=lambda page: page.name)
def test_commands_work(page, image, tmp_path):
    compose = shlex.join(compose_program())
    either_compose = (f'docker() {{ if [ "$1" = compose ]; then command {compose} "${{@:2}}"; '
                      'else command docker "$@"; fi; }\n')
    try:
        status, output = run_script(either_compose + script_of(page, docker=True), tmp_path,
                                    {"PUSHSUM_IMAGE": image, "COMPOSE_PROJECT_NAME": PROJECT})
    finally:
        remove_everything()
    assert status == 0, output[-4000:]
