"""Seeking a witness's certificate, and moving its offset to where it is just valid."""

from dataclasses import replace
from typing import Any

from witness_engine.certification.search import seek_certificate
from witness_engine.certification.splits import seek_split_certificate
from witness_engine.progress import Monitor
from witness_engine.witness.certificate import Certificate
from witness_engine.witness.record import Witness
from witness_engine.witness.seesaw import ProductState

MAX_PROOF_COST = 0.005


def thorough_search(witness: Witness) -> ProductState:
    """The lowest state of a longer search than the one behind `Witness.status`."""
    found = witness.form.lowest_found(witness, thorough=True)
    return min(found, witness.lowest_found, key=lambda product: product.value)


def best_certificate(witness: Witness, goal: float, monitor: Monitor) -> Any:
    """One whose floor reaches `goal`, or the best found. A form with no search keeps its own."""
    search = _SEARCHES.get(witness.form.name)
    return search(witness, goal, monitor) if search else witness.certificate


def _seek_dense(witness: Witness, goal: float, monitor: Monitor) -> Certificate:
    problem = witness.operator, witness.dims, witness.partitions
    rank, known = witness.tested_claim.rank, witness.certificate or ()
    return seek_certificate(*problem, goal=goal, rank=rank, known=known, monitor=monitor)


_SEARCHES = {"dense": _seek_dense, "symmetric": seek_split_certificate}


def proved_by(witness: Witness, certificate: Certificate | None) -> Witness:
    """The witness with the lowest offset that the certificate proves."""
    carrying = replace(witness, certificate=certificate)
    return replace(carrying, offset=witness.offset - carrying.proved_floor)


def just_valid(witness: Witness, lowest_value: float, certificate: Certificate | None) -> Witness:
    """The witness shifted to be 0 on the lowest state found, or to what the certificate proves.

    The proof is taken where it costs less than `MAX_PROOF_COST` of the tolerance.
    """
    bare = witness.form.own_certificate
    searched = replace(witness, offset=witness.offset - lowest_value, certificate=bare)
    proved = proved_by(witness, certificate)
    cost = searched.noise_tolerance - proved.noise_tolerance
    return proved if cost < MAX_PROOF_COST and proved.noise_tolerance > 0 else searched
