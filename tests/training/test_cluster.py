"""Training on a Dask cluster that the test starts on loopback."""

import os
import signal
import socket

import pytest

from witness_engine import InputError, Monitor, state, sweep, train

distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


def test_a_killed_worker_changes_nothing(cluster):
    victim = next(iter(cluster.run(os.getpid).values()))
    killed = []

    def kill_once(progress):
        if not killed:
            os.kill(victim, signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
            killed.append(progress.fraction)

    target, address = state("|001> + i|010> + 0.7|100>"), cluster.scheduler.address
    remote = train(target, 2, scheduler=address, cache=False, monitor=Monitor(kill_once))
    assert killed[0] < 0.5
    assert victim not in cluster.run(os.getpid).values()
    assert remote.status == "proved"
    assert remote.usable_tolerance == pytest.approx(train(target, 2).usable_tolerance, abs=1e-6)


def test_a_sweep_runs_its_tasks_on_the_cluster(cluster):
    def finished():
        return cluster.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)

    before = finished()
    found = sweep(state("bell"), [2, 3], shots="inf", scheduler=cluster.scheduler.address)
    assert found[2].noise_tolerance >= 1 / 2 - 1e-4
    assert found[3].noise_tolerance >= 2 / 3 - 1e-4
    assert finished() >= before + 20


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr("witness_engine.training.workers._CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            train(state("bell"), 2, scheduler=address)


def test_many_qubits_get_the_same_witness_on_the_cluster(cluster):
    remote = train("ghz:8", bases="X,Z", scheduler=cluster.scheduler.address, cache=False)
    assert remote.status == "proved"
    local = train("ghz:8", bases="X,Z", cache=False)
    assert remote.usable_tolerance == pytest.approx(local.usable_tolerance, abs=1e-6)
