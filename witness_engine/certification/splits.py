"""The search for a symmetric certificate: each split is a small problem of two parties."""

import numpy as np

from witness_engine.certification.search import seek_certificate
from witness_engine.progress import Monitor, Progress
from witness_engine.witness.certificate import Term
from witness_engine.witness.forms.symmetric import blocks_of, factors_of
from witness_engine.witness.forms.symmetric.blocks import SplitCertificate, SplitFactor
from witness_engine.witness.record import Witness


def seek_split_certificate(witness: Witness, goal: float, monitor: Monitor) -> SplitCertificate:
    """The witness keeps a factor of its own where the search does no better."""
    blocks, known = blocks_of(witness), factors_of(witness)
    goal, found = min(goal, blocks.spin_floor()), []
    for split in blocks.splits:
        rest = blocks.qubits - split
        stage = f"Seeking a certificate for {split} of the qubits against {rest}"
        monitor.report(Progress((split - 1) / len(blocks.splits), stage))
        empty = np.zeros(((split + 1) * (rest + 1), 1), complex)
        factors = [*(entry.factor for entry in known if entry.split == split), empty]
        floors = [blocks.split_floor(split, factor) for factor in factors]
        if max(floors) < goal and not monitor.cancelled():
            (entry,) = seek_certificate(
                blocks.block(split, rest),
                (split + 1, rest + 1),
                [((0,), (1,))],
                goal=goal,
                monitor=Monitor(cancelled=monitor.cancelled),
            )
            # Transposing the second group of Q is transposing the first group of its conjugate.
            transposes = [term for term in entry.terms if isinstance(term, Term)]
            terms = [t.factor if t.transpose == (0,) else t.factor.conj() for t in transposes]
            factors.append(np.hstack(terms or [empty]))
            floors.append(blocks.split_floor(split, factors[-1]))
        found.append(SplitFactor(split, factors[int(np.argmax(floors))]))
        goal = min(goal, max(floors))  # only the lowest floor counts
    return tuple(found)
