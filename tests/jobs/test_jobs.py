import os
import subprocess
import sys
import time
from dataclasses import replace
from pkgutil import resolve_name

import pytest

from tests.processes import survivors
from witness_engine import InputError, Progress, WitnessError, jobs
from witness_engine.app_folder import app_folder
from witness_engine.jobs import control
from witness_engine.jobs.board import Board
from witness_engine.jobs.worker import Recorder

SCRIPTED = "tests.jobs.tasks:scripted"


@pytest.fixture
def start(monkeypatch):
    monkeypatch.setitem(control.TASKS, "scripted", SCRIPTED)
    yield lambda ending, **options: jobs.submit("scripted", {"ending": ending}, **options)
    for job in jobs.recent_jobs():
        jobs.cancel(job.id, force=True)


def halfway(job_id):
    while (job := jobs.job(job_id)).stage != "Halfway":
        assert job.active, job.error
        time.sleep(0.05)
    return job


def test_a_job_ends_with_its_result_and_its_curve(start):
    job = jobs.wait(start("well", title="mine"))
    assert (job.state, job.title, job.result["best"]) == ("done", "mine", 0.25)
    assert {name: points[0][1] for name, points in job.curves.items()} == {"best": 0.25}
    assert jobs.job_parameters(job.id) == {"ending": "well"}


def test_cancelling_keeps_the_best_so_far(start):
    job_id = halfway(start("on cancel")).id
    jobs.cancel(job_id)
    job = jobs.wait(job_id)
    assert (job.state, job.result["best"]) == ("cancelled", 0.25)


def test_a_task_that_ignores_cancelling_can_be_forced_with_its_helpers(start):
    job = halfway(start("never, with a helper"))
    processes = [job.worker(), *job.worker().children(recursive=True)]
    assert len(processes) > 1
    jobs.cancel(job.id, force=True)
    assert survivors(processes) == []
    assert (jobs.job(job.id).state, jobs.job(job.id).result) == ("cancelled", None)


@pytest.mark.parametrize(
    ("ending", "reason"), [("refusal", "No witness found."), ("fault", "unexpected KeyError")]
)
def test_a_failure_has_its_reason(start, ending, reason):
    job = jobs.wait(start(ending))
    assert job.state == "failed"
    assert reason in job.error
    assert "Traceback" not in job.error


@pytest.mark.skipif(os.name != "posix", reason="signals are POSIX")
def test_a_dead_worker_is_failed_with_the_way_it_died(start):
    killed, exited = halfway(start("never")), start("exit")
    killed.worker().kill()
    for job_id, reason in ((killed.id, "SIGKILL"), (exited, "exit status 7")):
        assert jobs.wait(job_id).state == "failed"
        deadline = time.monotonic() + 60  # the exact reason follows a moment later
        while reason not in jobs.job(job_id).error:
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_a_job_outlives_its_submitter_and_its_death_is_still_seen(start):
    script = (
        "from witness_engine.jobs import control\n"
        f"control.TASKS['scripted'] = {SCRIPTED!r}\n"
        "print(control.submit('scripted', {'ending': 'never'}))"
    )
    job_id = subprocess.check_output([sys.executable, "-c", script], cwd=app_folder(), text=True)
    halfway(job_id.strip()).worker().kill()
    job = jobs.wait(job_id.strip())
    assert job.state == "failed"
    assert "stopped without a result" in job.error


def test_another_process_with_the_workers_id_is_not_the_worker():
    stale = jobs.Job(id="a" * 12, kind="train", title="", created=0, pid=os.getpid())
    Board().add(replace(stale, state="running"), {})
    jobs.cancel(stale.id, force=True)
    assert jobs.job(stale.id).state == "failed"


def test_jobs_queue_in_order_and_the_queue_is_bounded(start, monkeypatch):
    monkeypatch.setattr(control, "MAX_RUNNING", 1)
    monkeypatch.setattr(control, "MAX_WAITING", 3)
    first, dropped, second, third = (start("on cancel") for _ in range(4))
    with pytest.raises(WitnessError, match="queue is full"):
        start("well")
    halfway(first)
    jobs.cancel(dropped)
    assert (jobs.wait(dropped).state, jobs.job(dropped).result) == ("cancelled", None)
    assert jobs.job(second).state == "queued"
    jobs.cancel(first)
    halfway(second)
    assert jobs.job(third).state == "queued"


def test_a_secret_reaches_the_task_but_not_the_disk(start, witness_home):
    secrets = {"token": "not-a-real-key"}
    used, leaky = (jobs.wait(start(ending, secrets=secrets)) for ending in ("well", "fault"))
    assert used.result["token length"] == 14
    assert "[hidden]" in leaky.error
    saved = b"".join(path.read_bytes() for path in witness_home.rglob("*") if path.is_file())
    assert b"[hidden]" in saved
    assert b"not-a-real-key" not in saved


def test_unknown_kinds_and_ids_are_refused():
    with pytest.raises(InputError, match="kind must be"):
        jobs.submit("os:system", {})
    with pytest.raises(InputError, match="no job"):
        jobs.job("../store")


def test_every_task_in_the_table_exists():
    assert all(callable(resolve_name(task)) for task in control.TASKS.values())


def test_a_long_curve_stays_small_and_keeps_its_ends():
    recorder = Recorder()
    for step in range(5000):
        recorder.report(Progress(step / 5000, "", {"loss": step}))
    values = [value for _, value in recorder.snapshot()["curves"]["loss"]]
    assert len(values) <= 400
    assert (values[0], values[-1], values) == (0, 4999, sorted(values))
