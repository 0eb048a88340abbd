"""IBM's costs, limits and refusals, as the loopback server plays them."""

import pytest

from tests.ibm.loopback import CRNS, DEVICE, KEY, save_account
from tests.ibm.submitting import propose, submitted
from witness_engine import InputError, Monitor, save_witness
from witness_engine.ibm import hardware, summary
from witness_engine.ibm.hardware.account import Account, ServiceError
from witness_engine.ibm.options import SweepOptions
from witness_engine.ibm.sweeps.saved import load_sweep
from witness_engine.store import Store


def states(sweep):
    return [batch.state for batch in sweep.batches]


@pytest.fixture
def logged_in(cloud, monkeypatch):
    monkeypatch.setenv("QISKIT_IBM_TOKEN", KEY)


def test_the_cost_follows_the_devices_rest_between_shots(cloud, witness):
    cloud.configuration["default_rep_delay"] = 4000  # µs, as on Miami and Berlin
    account, proposal = propose(witness, shots=20_000)
    seconds = 2 + (2 * len(witness.settings) + 2) * 20_000 * 4.007e-3
    assert proposal.experiment.device_seconds == pytest.approx(seconds, rel=0.002)
    hardware.submit(account, proposal)
    assert seconds < cloud.jobs["job0"]["cost"] < 2 * seconds  # the max_execution_time


def test_no_job_passes_three_hours_and_each_has_every_setting(cloud, witness):
    cloud.configuration["default_rep_delay"] = 4000
    assert cloud.configuration["max_shots"] < 10**6  # which IBM does not enforce
    submitted(witness, delays_us=[0], shots=10**6)
    programs = list(map(cloud.program, cloud.jobs))
    assert sum(program.shots for program in programs) == 10**6
    for program, job in zip(programs, cloud.jobs.values(), strict=True):
        assert len(program.items) == len(witness.settings) + 2
        assert len(program.items) * program.shots * 4.01e-3 < job["cost"] <= 3 * 3600


def test_shots_that_were_split_between_jobs_are_added_up(cloud, witness):
    cloud.configuration["default_rep_delay"] = 10**6
    sweep = submitted(witness, delays_us=[0], shots=2001)
    cloud.finish("job0")
    assert len(cloud.jobs) > 1 and not hardware.refresh(Account(KEY), sweep.id).points
    cloud.finish()
    ((_, reading),) = hardware.refresh(Account(KEY), sweep.id).curve("trained")
    assert (reading.total_counts, reading.verdict) == (2001 * len(witness.settings), "entangled")


@pytest.mark.parametrize(
    ("preferences", "plan"),
    [
        ({}, "open"),
        ({"region": "eu-de"}, "flex"),
        ({"plans_preference": ["flex", "open"]}, "flex"),
        ({"tags": ["premium"]}, "premium"),
    ],
)
def test_a_saved_accounts_preferences_choose_the_instance(cloud, witness, preferences, plan):
    save_account(**preferences)
    account = Account.saved()
    proposal = hardware.propose(account, witness, SweepOptions(backend=DEVICE, delays_us=[0]))
    assert account.instance().plan == proposal.instance.plan == plan
    hardware.submit(account, proposal)
    assert cloud.jobs["job0"]["crn"] == CRNS[plan]
    assert account.instance("lab-open").free  # a name overrides the preferences


def test_an_instance_that_the_preferences_leave_out_is_never_proposed(cloud, witness):
    cloud.without_device = ["open"]
    assert propose(witness)[1].summary()["Plan"] == "premium (PAID)"  # as Qiskit would
    save_account(plans_preference=["open"])
    with pytest.raises(ServiceError, match="no devices for lab-open"):
        hardware.propose(Account.saved(), witness, SweepOptions(backend=DEVICE))
    save_account(tags=["nowhere"])
    with pytest.raises(ServiceError, match="region, plans and tags"):
        Account.saved()


def test_a_forbidden_instance_is_named_and_no_paid_one_takes_its_place(cloud, witness):
    cloud.forbidden = ["open"]
    account = Account(KEY)
    for ask in (lambda: account.devices(account.instance()), lambda: propose(witness)):
        with pytest.raises(ServiceError, match="not permitted") as refusal:
            ask()
        assert "lab-open" in str(refusal.value) and "down" not in str(refusal.value)
    assert account.devices(account.instance("lab-flex"))


def test_a_spent_quota_and_maintenance_are_told_before_and_while_waiting(cloud, witness):
    cloud.usage["usage_limit_reached"] = True
    cloud.status["status"] = "maintenance"
    account, proposal = propose(witness)
    assert "maintenance" in str(account.devices(proposal.instance)[0])
    sweep = hardware.refresh(account, hardware.submit(account, proposal).id)
    for told in (" ".join(proposal.warnings), summary.job_states(load_sweep(sweep.id))):
        assert "used up its device time" in told and "maintenance" in told
    cloud.finish()
    assert summary.job_states(hardware.refresh(account, sweep.id)) == "Jobs: 1 done."


@pytest.mark.parametrize(
    ("refusals", "words"),
    [([409], "usage limit"), ([403], "not permitted"), ([503] * 9, "mainten")],
)
def test_a_refused_submission_names_its_cause(cloud, witness, refusals, words):
    cloud.refusals = list(refusals)
    assert words in summary.problems(submitted(witness))[0]


def test_submissions_keep_to_five_a_minute(cloud, witness, one_job_a_delay):
    account, proposal = propose(witness, delays_us=range(7))
    assert "Time to send" in proposal.summary()
    assert states(hardware.submit(account, proposal)) == ["queued"] * 7
    assert not cloud.too_many and 60 <= cloud.now < 70


def test_a_429_is_waited_out(cloud, witness):
    cloud.submitted_at = [0] * 5  # by another program of the same user
    sweep = submitted(witness)
    assert (cloud.too_many, states(sweep), summary.problems(sweep)) == (1, ["queued"], [])


def test_sending_can_be_stopped_and_cancelled(cloud, witness, one_job_a_delay):
    account, proposal = propose(witness, delays_us=range(3))
    sweep = hardware.submit(account, proposal, monitor=Monitor(cancelled=lambda: bool(cloud.jobs)))
    assert states(sweep) == ["queued", "unsent", "unsent"] and summary.problems(sweep)
    assert states(hardware.cancel(account, sweep.id)) == ["cancelled"] * 3


def test_unsent_and_failed_jobs_resume_in_place(cloud, witness, one_job_a_delay):
    cloud.on_submit = lambda _: len(cloud.jobs) == 2 and cloud.refusals.append(429)
    sweep = submitted(witness, delays_us=[0, 1, 2])
    assert states(sweep) == ["queued", "queued", "unsent"]
    cloud.on_submit = lambda _: None
    cloud.finish("job0")
    cloud.finish("job1", status="Failed", reason="A cosmic ray")
    for qubit in sweep.qubits:  # today other qubits would be chosen
        for entry in cloud.properties["qubits"][qubit]:
            if entry["name"].startswith("prob_meas"):
                entry["value"] = 0.07
    account = Account(KEY)
    assert set(propose(witness)[1].experiment.routed.qubits) != set(sweep.qubits)
    proposal = hardware.propose_resuming(account, sweep.id)
    assert proposal.summary()["Jobs"] == "2" and len(cloud.jobs) == 2
    for _ in range(2):  # confirmed in two tabs, it is paid for once
        resumed = hardware.submit(account, proposal)
    assert (
        len(cloud.jobs) == 4 and not summary.problems(resumed) and not summary.duplicates(resumed)
    )
    before, after = ([item.circuit for item in cloud.program(j).items] for j in ("job1", "job2"))
    assert before == after
    cloud.finish("job2", "job3")
    done = hardware.refresh(account, sweep.id)
    assert len(done.points) == 3 and [run.id for run in Store().runs()] == [sweep.id]
    assert min(map(min, done.readout_errors)) >= 0.07
    with pytest.raises(InputError, match="nothing to resume"):
        hardware.propose_resuming(account, sweep.id)


def test_a_deleted_job_blocks_neither_the_status_nor_cancelling(cloud, witness, one_job_a_delay):
    sweep = submitted(witness, delays_us=[0, 1, 2])
    cloud.deleted.add("job0")
    cloud.finish("job1")
    sweep = hardware.refresh(Account(KEY), sweep.id)
    assert states(sweep) == ["failed", "done", "queued"]
    assert "job0" in summary.problems(sweep)[0] and "deleted" in summary.problems(sweep)[0]
    cloud.deleted.add("job1")
    assert states(hardware.cancel(Account(KEY), sweep.id)) == ["failed", "done", "cancelled"]


def test_a_job_that_cannot_be_asked_about_blocks_no_other(cloud, witness, one_job_a_delay):
    sweep = submitted(witness, delays_us=[0, 1, 2])
    cloud.finish("job1")
    cloud.down = ("job0", "job0/cancel")
    with pytest.raises(ServiceError, match="server is failing"):
        hardware.cancel(Account(KEY), sweep.id)
    assert states(load_sweep(sweep.id)) == ["queued", "done", "cancelled"]


def test_waiting_outlasts_failed_polls_but_not_a_lost_permission(logged_in, cloud, witness, cli):
    first, second = submitted(witness), submitted(witness)
    cloud.down = ("/jobs",)

    def recover(seconds):
        cloud.now += seconds
        if cloud.now > 50:
            cloud.down = ()
            cloud.finish("job0")

    cloud.sleep = recover
    done = cli("ibm", "status", first.id, "--wait", "--json")
    assert done.status == 0 and len(done.json["points"]) == 2 and "is failing" in done.err
    cloud.sleep = lambda _: setattr(cloud, "forbidden", ["open"])
    assert "not permitted" in cli("ibm", "status", second.id, "--wait").err


def test_the_command_line_resumes_only_after_a_confirmation(logged_in, cloud, witness, cli):
    cloud.refusals = [409]
    run = submitted(witness).id
    assert f"witness ibm resume {run}" in cli("ibm", "status", run).out
    assert cli("ibm", "resume", run).status == 2 and not cloud.jobs
    resumed = cli("ibm", "resume", run, "--yes", "--json")
    assert (resumed.status, resumed.json["run"], len(cloud.jobs)) == (0, run, 1)


def test_a_fetched_result_is_what_import_reads(logged_in, cloud, witness, cli, tmp_path):
    file, result = tmp_path / "w.json", tmp_path / "result.json"
    save_witness(witness, file)
    sweep = submitted(witness, delays_us=[0])
    assert "is queued" in cli("ibm", "fetch", "job0", "--out", result).err
    assert "no job 'other'" in cli("ibm", "fetch", "other", "--out", result).err
    cloud.finish()
    cloud.jobs["job0"]["crn"] = CRNS["flex"]  # not the instance that is tried first
    assert cli("ibm", "fetch", "job0", "--out", result).status == 0
    settings = ",".join(str(slot.setting) for slot in sweep.batches[0].slots) + ",-,-"
    imported = cli("ibm", "import", file, result, "--settings", settings, "--json")
    assert imported.json["points"][0]["verdict"] == "entangled"
