"""A connection to IBM Quantum. The key lives in this object's memory, and nowhere else."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import requests
from qiskit_ibm_runtime import QiskitRuntimeService
from qiskit_ibm_runtime.accounts.management import AccountManager

from witness_engine.errors import InputError, WitnessError, quoted
from witness_engine.ibm.devices import Device

_CHANNEL = "ibm_quantum_platform"
_FREE = ("free", "trial")
_NO_NETWORK = "IBM cannot be reached. Check the network connection, and try again."
_WRONG_KEY = "IBM did not accept the key. It must be an IBM Cloud API key that is still valid."
_SERVER_DOWN = "IBM's server is failing at the moment. Try again later."


class ServiceError(InputError):
    """IBM refused a request or could not be reached. The message never holds the key."""


@dataclass(frozen=True, kw_only=True)
class Instance:
    """An IBM Cloud instance: what a job is charged to."""

    crn: str
    name: str
    plan: str
    free: bool

    def __str__(self) -> str:
        return f"{self.name} ({self.plan} plan, {'free' if self.free else 'PAID'})"


@dataclass(frozen=True, kw_only=True)
class DeviceStatus:
    name: str
    qubits: int
    operational: bool
    queue: int

    def __str__(self) -> str:
        state = f"{self.queue} jobs waiting" if self.operational else "not operational"
        return f"{self.name} ({self.qubits} qubits, {state})"


class Account:
    """Log in with `Account(key)`, or with `Account.saved()`."""

    def __init__(self, key: str) -> None:
        # Given an empty key, the client would quietly use this computer's saved account.
        self._key = key.strip().strip("\"'{}")
        if not self._key:
            raise ServiceError("The key is empty. Paste your IBM Cloud API key.")
        self._log_in(channel=_CHANNEL, token=self._key, instance="auto")

    @classmethod
    def saved(cls) -> "Account":
        """The account that Qiskit has saved on this computer, or that QISKIT_IBM_TOKEN holds."""
        account = cls.__new__(cls)
        try:
            saved = AccountManager.get()
        except Exception:  # no account, or a file that is unreadable or malformed
            raise ServiceError(
                "No usable IBM account is saved on this computer. Save one with Qiskit's "
                "save_account, or set QISKIT_IBM_TOKEN to your API key."
            ) from None
        account._key = str(saved.token)
        account._log_in(instance=saved.instance or "auto")
        return account

    def _log_in(self, **how: str) -> None:
        # The client warns at every step about which account and instance it uses.
        logging.getLogger("qiskit_ibm_runtime").setLevel(logging.ERROR)
        with self.plain_errors():
            self.service = QiskitRuntimeService(**how)
            found = [
                Instance(
                    crn=entry["crn"],
                    name=entry["name"],
                    plan=entry["plan"],
                    free=entry["pricing_type"] in _FREE,
                )
                for entry in self.service.instances()
            ]
        # The saved default comes first, then the free ones: nobody should pay by accident.
        self.instances = sorted(
            found, key=lambda one: (how["instance"] not in (one.crn, one.name), not one.free)
        )

    def instance(self, name: str | None = None) -> Instance:
        """The instance with this name or CRN, or else the first."""
        for instance in self.instances:
            if name in (None, instance.crn, instance.name):
                return instance
        known = ", ".join(instance.name for instance in self.instances)
        raise ServiceError(
            f"This key has no access to the instance {quoted(name)}, only to {known}."
        )

    def devices(self, instance: Instance) -> list[DeviceStatus]:
        """The devices that work come first, by the length of their queues."""
        found = []
        with self.plain_errors():
            for backend in self._backends(instance):
                status = backend.status()
                found.append(
                    DeviceStatus(
                        name=backend.name,
                        qubits=backend.configuration().n_qubits,
                        operational=status.operational,
                        queue=status.pending_jobs,
                    )
                )
        return sorted(found, key=lambda device: (not device.operational, device.queue))

    def backend(self, name: str, instance: Instance) -> Any:
        with self.plain_errors():
            for backend in self.service.backends(name, instance=instance.crn):
                return backend
            known = ", ".join(backend.name for backend in self._backends(instance))
        raise ServiceError(f"{instance.name} has no device {quoted(name)}, only {known}.")

    def device(self, name: str, instance: Instance) -> Device:
        """A real device with its present calibration."""
        with self.plain_errors():
            return Device.from_backend(self.backend(name, instance))

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        """Turn whatever the client raises into a plain message without the key."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # they can quote a server's reply
                yield
        except WitnessError:
            raise
        except Exception as error:
            raise ServiceError(self._explain(error)) from None

    def without_key(self, text: object) -> str:
        """One short line of a server's text, which might echo the key."""
        return " ".join(str(text).replace(self._key, "[hidden]").split())[:300]

    def _backends(self, instance: Instance) -> list[Any]:
        backends = self.service.backends(instance=instance.crn)
        if not backends:  # the client answers with an empty list when the server is down
            raise ServiceError(
                f"IBM lists no devices for {instance.name}. Its server may be down or out of "
                "reach, or the instance has no devices."
            )
        return backends

    def _explain(self, error: BaseException) -> str:
        """A wrong key and a dead network raise the same error, and differ only in its causes."""
        cause: BaseException | None = error
        while cause is not None:
            status = getattr(cause, "status_code", None) or getattr(
                getattr(cause, "response", None), "status_code", 0
            )
            at_login = type(cause).__module__.startswith("ibm_cloud_sdk_core")
            if isinstance(cause, requests.ConnectionError | requests.Timeout):
                return _NO_NETWORK
            if status >= 500 or isinstance(cause, requests.exceptions.RetryError):
                return _SERVER_DOWN
            if status == 401 or (at_login and status in (400, 403, 404)):
                return _WRONG_KEY
            cause = cause.__cause__ or cause.__context__
        if "No matching instances" in str(error):
            return "The key is valid, but has no quantum instance. Create one at IBM Quantum."
        return f"IBM's client stopped: {self.without_key(error)}"
