"""Fixtures for the tests that drive the built programs."""

import pytest

from harness import Cluster, write_cluster


@pytest.fixture
def cluster_file(tmp_path):
    """Writes a cluster file from keyword sections and returns its path."""
    return lambda name="cluster.yaml", **sections: write_cluster(tmp_path / name, **sections)


@pytest.fixture
def up(tmp_path):
    """Starts `pushsum up` on free ports; everything is stopped after the test."""
    clusters = []

    def start(path, *flags):
        clusters.append(Cluster(path, tmp_path / f"up{len(clusters)}.log", flags))
        return clusters[-1]

    yield start
    for cluster in clusters:
        cluster.close()
