"""A small sweep for the loopback server, which the `cloud` fixture must be serving."""

from tests.ibm.loopback import DEVICE, KEY
from witness_engine.ibm import Account, SweepOptions, hardware


def propose(witness, **options):
    account = Account(KEY)
    chosen = {"backend": DEVICE, "delays_us": [0, 3], "shots": 2000, "fidelity": False, **options}
    return account, hardware.propose(account, witness, SweepOptions(**chosen))


def submitted(witness, **options):
    return hardware.submit(*propose(witness, **options))
