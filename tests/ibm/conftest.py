import pytest

from tests.ibm.loopback import Cloud, client_confined_to, serving
from tests.ibm.witnesses import lopsided_witness


@pytest.fixture
def cloud(tmp_path):
    """IBM's servers, played on this machine. The client can reach nothing else."""
    cloud = Cloud()
    with serving(cloud) as port, client_confined_to(port, tmp_path):
        yield cloud


@pytest.fixture
def witness():
    return lopsided_witness()
