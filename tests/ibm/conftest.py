from types import SimpleNamespace

import pytest

from tests.ibm.loopback import Cloud, client_confined_to, serving
from tests.ibm.witnesses import lopsided_witness


@pytest.fixture
def cloud(tmp_path, monkeypatch):
    """IBM's servers, played on this machine. The client can reach nothing else."""
    cloud = Cloud()
    clock = SimpleNamespace(monotonic=lambda: cloud.now, sleep=lambda seconds: cloud.sleep(seconds))
    monkeypatch.setattr("witness_engine.ibm.hardware.pacing.time", clock)
    with serving(cloud) as port, client_confined_to(port, tmp_path):
        yield cloud


@pytest.fixture
def witness():
    return lopsided_witness()


@pytest.fixture
def one_job_a_delay(monkeypatch, witness):
    monkeypatch.setattr("witness_engine.ibm.circuits.batching._JOB_CIRCUITS", len(witness.settings))
