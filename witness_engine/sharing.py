"""Who may use the dashboard. `witness app` sets these variables, and the pages read them."""

import hashlib
import hmac
import ipaddress
import os
import threading
import time
import unicodedata

from witness_engine.errors import InputError

PASSPHRASE_VARIABLE = "WITNESS_PASSPHRASE"
HOST_IBM_VARIABLE = "WITNESS_ALLOW_HOST_IBM_ACCOUNT"
MIN_PASSPHRASE_LENGTH = 12
SECONDS_PER_WRONG_GUESS = 1.0

_one_guess_at_a_time = threading.Lock()


def passphrase() -> str:
    """The passphrase, or "" for a private dashboard. One that is easy to guess is refused."""
    given = os.environ.get(PASSPHRASE_VARIABLE, "")
    if given and len(given.strip()) < MIN_PASSPHRASE_LENGTH:
        raise InputError(
            f"The passphrase in {PASSPHRASE_VARIABLE} must have at least "
            f"{MIN_PASSPHRASE_LENGTH} characters."
        )
    return given


def is_shared() -> bool:
    return bool(os.environ.get(PASSPHRASE_VARIABLE))


def host_ibm_account_allowed() -> bool:
    """Whether this visitor may use the IBM account that is saved on the host."""
    return not is_shared() or os.environ.get(HOST_IBM_VARIABLE) == "1"


def is_passphrase(guess: str) -> bool:
    """All visitors share one lock, so more tabs or more machines buy no more guesses."""
    with _one_guess_at_a_time:
        right = is_shared() and hmac.compare_digest(_digest(guess), _digest(passphrase()))
        if not right:
            time.sleep(SECONDS_PER_WRONG_GUESS)
    return right


def is_loopback(address: str | None) -> bool:
    """Whether only this machine can reach a server on `address`. None is every interface."""
    try:
        return address == "localhost" or ipaddress.ip_address(address or "").is_loopback
    except ValueError:
        return False


def _digest(text: str) -> bytes:
    """Digests are of equal length, so comparing them does not tell the passphrase's."""
    typed = unicodedata.normalize("NFKC", text.strip())
    return hashlib.sha256(typed.encode(errors="replace")).digest()
