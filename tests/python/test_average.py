"""`Agent.average`, against NumPy."""

import signal
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pushsum
from harness import eventually

CONFIG = {"agents": ["a", "b", "c"], "topology": {"kind": "complete"},
          "task": {"kind": "allreduce"}}


@pytest.fixture(scope="module")
def shared():
    with pushsum.Cluster(CONFIG) as cluster:
        yield cluster


@pytest.fixture
def pool():
    with ThreadPoolExecutor(3) as pool:
        yield pool


def step(pool, agents, arrays, weights=(1, 1, 1)):
    calls = [pool.submit(agent.average_step, array, weight=weight, timeout=120)
             for agent, array, weight in zip(agents, arrays, weights)]
    return [call.result() for call in calls]


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize("make, dtype", [
    (lambda x: x, "f8"),
    (lambda x: x.astype("f4"), "f4"),
    (lambda x: x.astype("f2"), "f2"),
    (lambda x: x.astype(">f4"), ">f4"),
    (lambda x: x.astype(">i2"), "f8"),
    (lambda x: x > 0, "f8"),
    (lambda x: x.T, "f8"),
    (lambda x: read_only(x.astype("f4"))[::-1, ::2, 1], "f4"),
    (lambda x: np.broadcast_to(x[0, 0], (40, 4)), "f8"),
    (lambda x: x[0].tolist(), "f8"),
    (lambda x: np.array(x[0, 0, 0]), "f8"),
])
def test_the_mean_has_the_shape_and_type_of_what_was_given(shared, pool, make, dtype):
    given = [make(x) for x in np.random.default_rng(1).normal(0, 100, size=(3, 2, 3, 4))]
    weights = np.array([0.5, 0, 3], np.float32)
    steps = step(pool, shared.values(), given, weights)
    expected = np.average(np.array(given, dtype=float), axis=0, weights=weights)
    for each in steps:
        mean = each.mean
        assert (type(mean), mean.dtype, mean.shape) == (np.ndarray, dtype, np.shape(given[0]))
        assert mean.flags.writeable and mean.flags.aligned
        assert (each.step, each.members, each.weight) == (steps[0].step, ("a", "b", "c"), 3.5)
        assert mean.tobytes() == steps[0].mean.tobytes()
        np.testing.assert_allclose(mean, expected, atol=400 * np.finfo(dtype).eps, rtol=0)


@pytest.mark.parametrize("kind, returned", [(float, float), (int, float), (np.float32, np.float32),
                                            (np.int8, np.float64)])
def test_a_number_gives_a_number(shared, pool, kind, returned):
    for each in step(pool, shared.values(), map(kind, [1, 2, 6])):
        assert type(each.mean) is returned and each.mean == 3


def test_ten_million_numbers_are_copied_once_each_way(pool):
    given = np.random.default_rng(2).random((2, 10_000_000), dtype=np.float32)
    with pushsum.Cluster({**CONFIG, "agents": 2}) as cluster:
        tracemalloc.start()
        try:
            steps = step(pool, cluster.values(), given)
            _, peak = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
    # The request, and the reply twice while gRPC joins its pieces.
    assert peak < 3.5 * given.nbytes
    for each in steps:
        assert abs(each.mean - given.mean(0)).max() <= np.finfo(np.float32).eps


@pytest.mark.parametrize("bad, options, words", [
    ([1, np.nan], {}, "(?i)nan|finite"), ([1, 2], {"weight": -1}, "weight"),
    ([1, 2], {"timeout": -1}, "timeout"), ([1j, 2], {}, "real"), (["1", "2"], {}, "real"),
    ([None, 2], {}, "real"), (np.broadcast_to(0.0, 2**28), {}, "500 MB")])
def test_a_refused_array_can_be_replaced(shared, pool, bad, options, words):
    a, *others = shared.values()
    waiting = [pool.submit(agent.average, [4, 4], timeout=120) for agent in others]
    with pytest.raises(pushsum.InputError, match=words):
        a.average(bad, **{"timeout": 120, **options})
    means = [a.average([1, 7], timeout=120), *(call.result() for call in waiting)]
    assert np.array(means).tolist() == [[3, 5]] * 3


def test_a_step_goes_on_after_a_timeout_and_after_ctrl_c(shared, pool):
    a, b, c = shared.values()
    [before, *_] = step(pool, [a, b, c], [0, 0, 0])
    second = pool.submit(b.average, 2, timeout=120)

    def complaint():
        with pytest.raises(pushsum.DeadlineError) as caught:
            a.average(1, timeout=0.2)
        return str(caught.value)

    eventually(lambda: "c is late" in complaint())
    assert a.status().steps == shared.status().agents["a"].steps == before.step
    eventually(lambda: a.status().late == ("c",))
    handler = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.3)
            a.average(1)
    finally:
        signal.signal(signal.SIGALRM, handler)
    for each in step(pool, [a, c], [1, 6]):
        assert (each.mean, each.step) == (3, before.step + 1)
    assert second.result() == 3


def test_survivors_learn_who_was_counted(pool):
    with pushsum.Cluster({**CONFIG, "faults": {"loss": 0.3}}) as cluster:
        assert [each.mean for each in step(pool, cluster.values(), [1, 2, 6])] == [3] * 3
        cluster.kill("a")
        for each in step(pool, [cluster["b"], cluster["c"]], [2, 6]):
            assert (each.mean, each.step, each.members, each.weight) == (4, 2, ("b", "c"), 2)


def test_other_tasks_refuse_it():
    with pushsum.Cluster({"agents": 1, "inputs": "index"}) as cluster:
        with pytest.raises(pushsum.Error, match="allreduce") as caught:
            cluster[0].average(1)
    assert not isinstance(caught.value, pushsum.StalledError)
