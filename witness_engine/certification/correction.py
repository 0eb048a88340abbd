"""Moving a witness's offset to where it is just valid."""

from dataclasses import replace

from witness_engine.witness.certificate import Certificate
from witness_engine.witness.forms.symmetric import blocks_of, is_symmetric
from witness_engine.witness.forms.symmetric_search import lowest_symmetric_product
from witness_engine.witness.record import Witness
from witness_engine.witness.seesaw import ProductState, lowest_product_state

MAX_PROOF_COST = 0.005


def thorough_search(witness: Witness) -> ProductState:
    """The lowest state of a longer search than the one behind `Witness.status`."""
    found: ProductState
    if is_symmetric(witness):
        found = lowest_symmetric_product(blocks_of(witness), starts=48, sweeps=600, seed=1)
    else:
        starts = 96 if witness.target.dimension <= 32 else 16  # large blocks make each start dear
        options = {"rank": witness.tested_claim.rank, "starts": starts, "sweeps": 600, "seed": 1}
        found = lowest_product_state(witness.operator, witness.dims, witness.partitions, **options)
    return min(found, witness.lowest_found, key=lambda product: product.value)


def proved_by(witness: Witness, certificate: Certificate) -> Witness:
    """The witness with the lowest offset that the certificate proves."""
    carrying = replace(witness, certificate=certificate)
    return replace(carrying, offset=witness.offset - carrying.proved_floor)


def just_valid(witness: Witness, lowest_value: float, certificate: Certificate) -> Witness:
    """The witness shifted to be 0 on the lowest state found, or to what the certificate proves.

    The proof is taken where it costs less than `MAX_PROOF_COST` of the tolerance.
    """
    searched = replace(witness, offset=witness.offset - lowest_value, certificate=None)
    proved = proved_by(witness, certificate)
    cost = searched.noise_tolerance - proved.noise_tolerance
    return proved if cost < MAX_PROOF_COST and proved.noise_tolerance > 0 else searched
