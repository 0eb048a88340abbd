"""A connection to IBM Quantum. The key lives in this object's memory, and nowhere else."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from qiskit.providers import QiskitBackendNotFoundError
from qiskit_ibm_runtime import QiskitRuntimeService
from qiskit_ibm_runtime.accounts.management import AccountManager
from qiskit_ibm_runtime.api import client
from qiskit_ibm_runtime.api.session import RetrySession
from qiskit_ibm_runtime.decoders.result_decoder import ResultDecoder

from witness_engine.errors import WitnessError, quoted
from witness_engine.ibm.devices import Device
from witness_engine.ibm.hardware.pacing import Pacer
from witness_engine.ibm.hardware.refusals import NotFoundError, OutageError, ServiceError, explain

RESULT_SECONDS = 60
_CONNECT_SECONDS, _SILENT_SECONDS = 5, 30
_CHANNEL = "ibm_quantum_platform"
_FREE = ("free", "trial")
_NO_TAG = "witness-none"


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
    status: str = "active"

    def __str__(self) -> str:
        state = f"{self.queue} jobs waiting" if self.operational else "not operational"
        if self.status != "active":
            state += f", {self.status}"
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
        # It takes no timeout, and makes a session for each instance as it goes.
        client.RetrySession = _TimedSession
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
            # The client has no public list of the instances that it would choose from.
            preferred = [crn for crn, _ in self.service._resolve_cloud_instances(None)]
        by_crn = {instance.crn: instance for instance in found}
        self._preferred = [by_crn.pop(crn) for crn in preferred]
        self.instances = [*self._preferred, *sorted(by_crn.values(), key=lambda one: not one.free)]
        self.pacer = Pacer()

    def instance(self, name: str | None = None) -> Instance:
        """The instance with this name or CRN, or else the one that Qiskit would try first."""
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
        with self.plain_errors(instance):
            for backend in self._backends(instance):
                status = backend.status()
                found.append(
                    DeviceStatus(
                        name=backend.name,
                        qubits=backend.configuration().n_qubits,
                        operational=status.operational,
                        queue=status.pending_jobs,
                        status=self.without_key(status.status_msg or "active"),
                    )
                )
        return sorted(found, key=lambda d: (not d.operational, d.status != "active", d.queue))

    def backend(self, name: str, instance: Instance) -> Any:
        return self.find_backend(name, instance.crn)[0]

    def find_backend(self, name: str, instance: str | None = None) -> tuple[Any, Instance]:
        """A device, and the instance that its jobs are charged to: by default Qiskit's choice.

        Qiskit passes over an instance that does not answer. That never leads to a paid one here.
        """
        candidates = self._preferred if instance is None else [self.instance(instance)]
        failures: list[ServiceError] = []
        for candidate in candidates:
            if failures and not candidate.free:
                continue
            try:
                with self.plain_errors(candidate):
                    for backend in self.service.backends(name, instance=candidate.crn):
                        return backend, self.instance(self.service.active_instance())
                    self._check_answers(candidate)
            except ServiceError as error:
                failures.append(error)
        if failures:
            raise failures[0]
        with self.plain_errors(candidates[0]):
            known = ", ".join(backend.name for backend in self._backends(candidates[0]))
        raise ServiceError(f"{candidates[0].name} has no device {quoted(name)}, only {known}.")

    def device(self, name: str, instance: Instance) -> Device:
        """A real device with its present calibration."""
        with self.plain_errors(instance):
            return Device.from_backend(self.backend(name, instance))

    def prospects(self, backend: Any, instance: Instance) -> tuple[float | None, tuple[str, ...]]:
        """The instance's device time left, and what would keep a job in the queue.

        The client answers for the instance of the device that it has found last.
        """
        with self.plain_errors(instance):
            usage, status = self.service.usage(), backend.status()
        left, holdups = usage.get("usage_remaining_seconds"), []
        if usage.get("usage_limit_reached") or 0 in (left, usage.get("usage_remaining_ru")):
            holdups.append(
                f"{instance.name}, or its plan, has used up its device time. Jobs will not run "
                "until more is made available."
            )
        said = self.without_key(status.status_msg or "active")
        if said != "active" or not status.operational:
            state = "is not operational" if said == "active" else f"has the status “{said}”"
            holdups.append(f"{backend.name} {state}. Jobs will wait until it is back.")
        return left, tuple(holdups)

    def units_left(self, instance: Instance) -> float | None:
        """For an instance whose quota is in resource units. It answers as `prospects` does."""
        with self.plain_errors(instance):
            return self.service.usage().get("usage_remaining_ru")

    def job(self, job_id: str, instance: Instance) -> Any:
        with self.plain_errors(instance):
            # Only a search turns the client to an instance. It would ask the last one used.
            if self.service.active_instance() != instance.crn:
                self.service.jobs(limit=1, instance=instance.crn, job_tags=[_NO_TAG])
            return self.service.job(job_id)

    def result_text(self, job_id: str, instance: str | None = None) -> str:
        """A finished job's result JSON, as IBM sends it. By default every instance is searched."""
        failure: ServiceError = NotFoundError(f"IBM has no job {quoted(job_id)} for this key.")
        for candidate in self.instances if instance is None else [self.instance(instance)]:
            try:
                job = self.job(job_id, candidate)
            except NotFoundError:
                continue
            except ServiceError as error:
                failure = error
            else:
                return self._result_of(job, candidate)
        raise failure

    def _result_of(self, job: Any, instance: Instance) -> str:
        with self.plain_errors(instance):
            if (status := job.status()) != "DONE":
                state = "has failed" if status == "ERROR" else f"is {self.without_key(status)}"
                raise ServiceError(f"The job {state.lower()}, so it has no result.")
            return job.result(timeout=RESULT_SECONDS, decoder=_Verbatim) or ""

    @contextmanager
    def plain_errors(self, instance: Instance | None = None) -> Iterator[None]:
        """Turn whatever the client raises into a plain message without the key."""
        try:
            with warnings.catch_warnings():
                # They can quote a server's reply. `prospects` tells what they warn of.
                warnings.simplefilter("ignore")
                yield
        except WitnessError:
            raise
        except Exception as error:
            where = f"the instance {instance.name}" if instance else "the instance"
            raise explain(error, where) or self._unexplained(error) from None

    def without_key(self, text: object) -> str:
        """One short line of a server's text, which might echo the key."""
        return " ".join(str(text).replace(self._key, "[hidden]").split())[:300]

    def _backends(self, instance: Instance) -> list[Any]:
        backends = self.service.backends(instance=instance.crn)
        if not backends:
            self._check_answers(instance)
            raise ServiceError(f"IBM lists no devices for {instance.name}.")
        return backends

    def _check_answers(self, instance: Instance) -> None:
        """`backends` turns every error into an empty list. This asks the same, and raises."""
        with suppress(QiskitBackendNotFoundError):
            self.service.least_busy(instance=instance.crn, filters=lambda _: False)

    def _unexplained(self, error: BaseException) -> ServiceError:
        if "No matching instances" not in str(error):
            return OutageError(f"IBM's client stopped: {self.without_key(error)}")
        if any(f"{preference}: " in str(error) for preference in ("tags", "region", "plan")):
            return ServiceError("No instance fits the region, plans and tags of the saved account.")
        return ServiceError("The key is valid, but has no quantum instance. Create one at IBM.")


class _TimedSession(RetrySession):
    """The client's own session waits for ever on a connection that has stalled."""

    def request(self, *arguments: Any, **options: Any) -> Any:
        options.setdefault("timeout", (_CONNECT_SECONDS, _SILENT_SECONDS))
        return super().request(*arguments, **options)


class _Verbatim(ResultDecoder):
    @classmethod
    def decode(cls, data: str) -> str:
        return data
