"""What IBM's client leaves to its caller, against the loopback server."""

import pytest

from tests.ibm.submitting import propose
from witness_engine.ibm import hardware, summary
from witness_engine.ibm.hardware.refusals import OutageError


def test_a_stalled_connection_is_an_outage_and_loses_nothing(cloud, witness, monkeypatch):
    account, proposal = propose(witness)
    run = hardware.submit(account, proposal)
    with monkeypatch.context() as patch:
        patch.setattr("witness_engine.ibm.hardware.account._SILENT_SECONDS", 0.05)
        patch.setattr("urllib3.util.retry.Retry.sleep", lambda *_: None)
        cloud.stalled = ("/jobs",)
        with pytest.raises(OutageError, match="cannot be reached"):
            hardware.refresh(account, run.id)
    cloud.stalled = ()
    cloud.finish()
    assert hardware.refresh(account, run.id).complete


@pytest.mark.parametrize(("used", "left"), [(12.5, "37.5"), (50, "0")])
def test_a_quota_in_resource_units_is_shown(cloud, witness, used, left):
    cloud.usage = {"usage_limit_ru": 50, "usage_consumed_ru": used}
    _, proposal = propose(witness)
    assert proposal.summary()["Resource units left"] == left
    assert any("has used up" in warning for warning in proposal.warnings) == (left == "0")


def test_a_job_of_unknown_status_is_named_and_neither_awaited_nor_sent_again(cloud, witness):
    account, proposal = propose(witness)
    run = hardware.submit(account, proposal)
    cloud.finish(status="Paused")
    run = hardware.wait(account, run.id, pytest.fail)
    assert "unknown status 'PAUSED'" in summary.problems(run)[0] and not run.resumable
    assert hardware.cancel(account, run.id).resumable
