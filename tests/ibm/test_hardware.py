"""The real client against a server on this machine."""

import json
import logging
import socket

import numpy as np
import pytest

from tests.ibm.loopback import CRNS, DEVICE, KEY, client_confined_to, closed_port
from tests.ibm.submitting import propose, submitted
from witness_engine import InputError, save_witness
from witness_engine.ibm import hardware, summary
from witness_engine.ibm.hardware.account import Account, ServiceError
from witness_engine.ibm.sweeps.saved import load_sweep
from witness_engine.store import Store


def test_login_submission_restart_and_result(cloud, witness, witness_home, caplog):
    caplog.set_level(logging.DEBUG)
    account, proposal = propose(witness)
    assert [str(device) for device in account.devices(proposal.instance)] == [
        f"{DEVICE} (5 qubits, 7 jobs waiting)"
    ]
    shown = proposal.summary()
    assert (shown["Instance"], shown["Plan"]) == ("lab-open", "open (free)")
    circuits = 2 * len(witness.settings) + 2
    each = 250e-6 + 5.35e-6 + 2e-6  # the rest between shots, the readout, the gates and the delay
    assert proposal.experiment.device_seconds == pytest.approx(2 + circuits * 2000 * each, rel=0.01)
    assert shown["Device time left"] == "120 s" and not cloud.jobs

    stored_tags = []
    cloud.on_submit = lambda _: stored_tags.append(load_sweep(Store().runs()[0].id).batches[0].tag)
    sweep = hardware.submit(account, proposal)
    assert stored_tags == cloud.jobs["job0"]["tags"]
    assert sweep.waiting and not sweep.points and not summary.problems(sweep)
    delays = [
        g.params[0] for i in cloud.program("job0").items for g in i.circuit if g.name == "delay"
    ]
    assert delays == [13504] * 2 * len(witness.settings)

    del account, proposal
    cloud.finish()
    sweep = hardware.refresh(Account(KEY), sweep.id)
    assert [point.delay_us for point in sweep.points] == [0, pytest.approx(3.000889)]
    for _, reading in sweep.curve("trained"):
        assert (
            abs(reading.value - witness.expectation(witness.target.matrix)) < 4 * reading.std_error
        )
        assert reading.verdict == "entangled"
    assert load_sweep(sweep.id).points == sweep.points and not sweep.simulated
    stored = b"".join(file.read_bytes() for file in witness_home.rglob("*") if file.is_file())
    assert stored and KEY.encode() not in stored
    assert KEY not in caplog.text


def test_a_crash_before_the_reply_is_saved_loses_no_job(cloud, witness, monkeypatch):
    def die(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("witness_engine.ibm.hardware.submitting.save_batch", die)
        submitted(witness)
    (run,) = Store().runs()
    assert load_sweep(run.id).batches[0].job_id == ""
    cloud.finish()
    assert len(hardware.refresh(Account(KEY), run.id).points) == 2


def test_duplicates_from_a_502_are_reported_and_can_be_cancelled(cloud, witness):
    cloud.bad_gateways = 2
    sweep = submitted(witness)
    assert sweep.batches[0].job_id == "job2" and sweep.live_duplicates == ["job0", "job1"]
    assert "job0 (queued), job1 (queued)" in summary.duplicates(sweep)
    sweep = hardware.cancel(Account(KEY), sweep.id, only_duplicates=True)
    assert [j["state"]["status"] for j in cloud.jobs.values()] == ["Cancelled"] * 2 + ["Queued"]
    assert sweep.waiting and not sweep.live_duplicates


def test_a_duplicate_that_finishes_first_is_used_once(cloud, witness):
    cloud.bad_gateways = 99  # the client gives up, though each attempt made a job
    sweep = submitted(witness)
    assert sweep.waiting and len(sweep.live_duplicates) == len(cloud.jobs) - 1 > 1
    cloud.finish("job1")
    first = hardware.refresh(Account(KEY), sweep.id)
    cloud.finish()
    second = hardware.refresh(Account(KEY), sweep.id)
    assert second.batches[0].job_id == "job1" and second.points == first.points
    assert second.costs()["trained"].shots == 2000 * len(witness.settings)


def test_a_submission_that_never_arrives_stops_the_rest(cloud, witness, one_job_a_delay):
    cloud.bad_gateways, cloud.accepts_despite_502 = 6, False
    sweep = submitted(witness)
    assert not cloud.jobs and [batch.state for batch in sweep.batches] == ["unsent"] * 2
    assert "could not be submitted. IBM's server is failing" in summary.problems(sweep)[0]


def test_a_failed_job_keeps_the_counts_of_the_other(cloud, witness, one_job_a_delay):
    sweep = submitted(witness)
    cloud.finish("job0")
    cloud.finish("job1", status="Failed", reason=f"The fridge warmed up ({KEY})")
    sweep = hardware.refresh(Account(KEY), sweep.id)
    failure, missing = summary.problems(sweep)
    assert failure == "Job job1 failed at IBM: The fridge warmed up ([hidden])"
    assert "counts that came in are kept" in missing and len(load_sweep(sweep.id).points) == 1


def test_cancelling_keeps_the_counts_that_came_in(cloud, witness, one_job_a_delay):
    sweep = submitted(witness)
    cloud.finish("job0")
    sweep = hardware.cancel(Account(KEY), sweep.id)
    assert summary.problems(sweep)[0] == "Job job1 was cancelled." and len(sweep.points) == 1


def test_an_outage_keeps_the_counts_that_came_in(cloud, witness, one_job_a_delay):
    sweep = submitted(witness)
    cloud.finish()
    cloud.down = ("job1/results",)
    with pytest.raises(ServiceError, match="server is failing"):
        hardware.refresh(Account(KEY), sweep.id)
    assert len(load_sweep(sweep.id).points) == 1
    cloud.down = ()
    assert len(hardware.refresh(Account(KEY), sweep.id).points) == 2


def test_a_result_that_does_not_fit_gives_no_point(cloud, witness):
    sweep = submitted(witness)
    cloud.finish()
    cloud.lost_circuits = 1
    sweep = hardware.refresh(Account(KEY), sweep.id)
    assert "does not fit the witness" in summary.problems(sweep)[0] and not sweep.points


def test_readout_worse_than_the_calibration_is_measured_and_allowed_for(cloud, witness):
    cloud.misreads_zero = 0.3
    sweep = submitted(witness, delays_us=[0])
    cloud.finish()
    sweep = hardware.refresh(Account(KEY), sweep.id)
    up, down = np.transpose(sweep.batches[0].readout_errors)
    assert ((up > 0.3) & (up < 0.37)).all() and (down < 0.005).all()
    assert np.max(sweep.readout_errors) < 0.15
    assert f"up to {up.max():.1%}" in summary.describe(sweep)


def test_a_wrong_key_is_named_but_not_shown(cloud):
    with pytest.raises(ServiceError, match="did not accept the key") as refusal:
        Account("not-the-key")
    assert "not-the-key" not in str(refusal.value) and refusal.value.__suppress_context__


def test_no_network(tmp_path):
    with closed_port() as port, client_confined_to(port, tmp_path):  # noqa: SIM117
        with pytest.raises(ServiceError, match="cannot be reached"):
            Account(KEY)


def test_a_server_that_lists_no_devices(cloud):
    cloud.down = ("/backends",)
    account = Account(KEY)
    with pytest.raises(ServiceError, match="server is failing"):
        account.devices(account.instance())


@pytest.mark.parametrize("key", ["", "  ", '""'])
def test_an_empty_key_does_not_fall_back_on_the_saved_account(cloud, monkeypatch, key):
    monkeypatch.setenv("QISKIT_IBM_TOKEN", KEY)
    with pytest.raises(ServiceError, match="key is empty"):
        Account(key)


def test_the_saved_account_and_its_instance(cloud, monkeypatch):
    with pytest.raises(ServiceError, match="No usable IBM account"):
        Account.saved()
    monkeypatch.setenv("QISKIT_IBM_TOKEN", KEY)
    monkeypatch.setenv("QISKIT_IBM_INSTANCE", CRNS["premium"])
    assert str(Account.saved().instance()) == "lab-premium (premium plan, PAID)"


def test_refusals_before_anything_is_submitted(cloud, witness):
    cloud.properties["qubits"][1].append(
        {"name": "operational", "value": 0, "unit": "", "date": "2024-01-01T00:00:00Z"}
    )
    with pytest.raises(InputError, match=f"Qubit 1 of {DEVICE} is faulty"):
        propose(witness, qubits=[0, 1])
    with pytest.raises(InputError, match=f"no device 'ibm_other', only {DEVICE}"):
        propose(witness, backend="ibm_other")
    proposal = propose(witness)[1]
    assert 1 not in proposal.experiment.routed.qubits and not proposal.warnings
    assert "more device time" in propose(witness, shots=90_000)[1].warnings[0]
    assert not cloud.jobs


def test_the_command_line(cloud, witness, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("QISKIT_IBM_TOKEN", KEY)
    save_witness(witness, tmp_path / "w.json")
    assert cli("ibm", "devices", "--json").json["devices"][0]["queue"] == 7
    words = ["ibm", "run", tmp_path / "w.json", "--backend", DEVICE, "--delays-us", 0, "--json"]
    refused = cli(*words)
    assert refused.status == 2 and "lab-open" in refused.err and not cloud.jobs
    started = cli(*words, "--yes")
    assert (started.status, started.json["jobs"][0]["state"]) == (0, "queued")
    cloud.sleep = lambda _: cloud.finish()
    done = cli("ibm", "status", started.json["run"], "--wait", "--json")
    assert done.json["points"][0]["verdict"] == "entangled"
    assert KEY not in json.dumps(done.json) + done.err + started.err
    second = cli(*words, "--yes").json["run"]
    assert cli("ibm", "cancel", second).status == 0
    assert cli("ibm", "status", second).status == 2


def test_the_guard_fails_on_any_other_address(tmp_path):
    with (
        closed_port() as allowed,
        closed_port() as other,
        pytest.raises(AssertionError, match="other addresses"),
        client_confined_to(allowed, tmp_path),
        pytest.raises(OSError, match="blocked"),
    ):
        socket.create_connection(("127.0.0.1", other))
