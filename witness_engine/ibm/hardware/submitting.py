"""Sending a run's jobs to a real device.

Each job's tag is saved before the job is sent, and `following` finds the job by it.
"""

import secrets
from dataclasses import replace

import numpy as np
from qiskit_ibm_runtime import Sampler

from witness_engine.ibm.circuits.batching import allowed_seconds
from witness_engine.ibm.hardware.account import Account
from witness_engine.ibm.hardware.following import (
    assess_and_save,
    load_for,
    reconcile_batch,
    refresh,
    save_batch,
)
from witness_engine.ibm.hardware.pacing import MINUTE, pause
from witness_engine.ibm.hardware.proposal import Proposal
from witness_engine.ibm.hardware.readout import readout_circuits
from witness_engine.ibm.hardware.refusals import RateLimitError, ServiceError
from witness_engine.ibm.sweeps.device_run import RESUMABLE, Batch
from witness_engine.ibm.sweeps.saved import Sweep, save_sweep
from witness_engine.progress import SILENT, Monitor, Progress

_TRIES = 4  # of a job that IBM refuses for coming too soon


def submit(account: Account, proposal: Proposal, *, monitor: Monitor = SILENT) -> Sweep:
    """Send the jobs, which spends device time.

    A job that cannot be sent stops the rest, and so does cancelling. They can be resumed.
    """
    experiment = proposal.experiment
    for slot in experiment.slots:  # a circuit that the device cannot run is refused first
        experiment.device_circuit(slot)
    run_id, due = _reopen_run(account, proposal) if proposal.resumes else _open_run(proposal)
    for done, number in enumerate(due):
        monitor.report(Progress(done / len(due), f"Sending job {done + 1} of {len(due)}"))
        if not _sent(account, proposal, run_id, number, monitor):
            break
    return assess_and_save(load_for(account, run_id))


def _open_run(proposal: Proposal) -> tuple[str, list[int]]:
    """A new saved run, and the numbers of the batches to send."""
    record = proposal.experiment.record(source="hardware", instance=proposal.instance.crn)
    tagged = tuple(replace(b, tag=f"witness-{secrets.token_hex(12)}") for b in record.batches)
    sweep = save_sweep(replace(record, batches=tagged, holdups=proposal.holdups))
    return sweep.id, list(range(len(tagged)))


def _reopen_run(account: Account, proposal: Proposal) -> tuple[str, list[int]]:
    """The run with the confirmed batches unsent again, but for those that have a new job by now."""
    sweep, experiment = refresh(account, proposal.resumes), proposal.experiment
    confirmed = {(batch.tag, batch.job_id) for batch in experiment.batches}
    batches, due = list(sweep.batches), []
    for number, batch in enumerate(batches):
        if batch.state in RESUMABLE and (batch.tag, batch.job_id) in confirmed:
            ended = filter(None, (*batch.replaced, batch.job_id, *batch.duplicates))
            fresh = Batch(slots=batch.slots, shots=batch.shots, tag=batch.tag)
            batches[number] = replace(fresh, replaced=tuple(dict.fromkeys(ended)))
            due.append(number)
    worst = np.maximum(sweep.readout_errors, experiment.routed.readout_errors).tolist()
    sweep = replace(
        sweep,
        batches=tuple(batches),
        readout_errors=tuple(map(tuple, worst)),
        notes=tuple(dict.fromkeys((*sweep.notes, *experiment.notes))),
    )
    return save_sweep(sweep).id, due


def _sent(account: Account, proposal: Proposal, run_id: str, number: int, monitor: Monitor) -> bool:
    """Send one batch when its turn comes, and say whether it needs no more sending."""
    for attempt in range(_TRIES):
        pause(MINUTE if attempt else account.pacer.seconds_to_wait(), monitor)
        if monitor.cancelled():
            return False
        sweep = load_for(account, run_id)  # it may have been cancelled or resumed elsewhere
        batch, too_soon = sweep.batches[number], False
        if batch.state != "unsent":
            return True
        try:
            job_id = _new_job(account, proposal, batch)
            batch = replace(batch, job_id=job_id, state="queued", problem="")
        except ServiceError as error:
            too_soon = isinstance(error, RateLimitError)
            batch = replace(batch, problem=f"A job could not be submitted. {error}")
        sweep = save_batch(load_for(account, run_id), number, batch)
        try:  # a request that failed may have made a job, and one that succeeded several
            batch = reconcile_batch(account, sweep, batch)
        except ServiceError:
            note = "IBM could not be asked about duplicate jobs. Check the status again soon."
            batch = replace(batch, problem=f"{batch.problem} {note}".strip())
        save_batch(sweep, number, batch)
        if batch.state != "unsent" or not too_soon:
            break
    return batch.state != "unsent"


def _new_job(account: Account, proposal: Proposal, batch: Batch) -> str:
    experiment = proposal.experiment
    circuits = [*map(experiment.device_circuit, batch.slots), *readout_circuits(experiment.routed)]
    # Decoupling would fill the delay with pulses, and twirling would change the readout error.
    options = {
        "dynamical_decoupling": {"enable": False},
        "twirling": {"enable_gates": False, "enable_measure": False},
        "environment": {"job_tags": [batch.tag]},
        "max_execution_time": allowed_seconds(experiment.batch_seconds(batch)),
    }
    try:
        with account.plain_errors(proposal.instance):
            sampler = Sampler(proposal.backend, options=options)
            return str(sampler.run(circuits, shots=batch.shots or experiment.shots).job_id())
    finally:
        account.pacer.count_submission()
