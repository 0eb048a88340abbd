"""A Sampler's result JSON in both of its forms, from boolean arrays by register."""

import json

from qiskit.primitives import BitArray, DataBin, PrimitiveResult, SamplerPubResult
from qiskit_ibm_runtime import RuntimeEncoder

from tests.ibm.loopback import newer_result


def older(circuits):
    """Written by IBM's own encoder."""
    results = []
    for registers in circuits:
        arrays = {name: BitArray.from_bool_array(b, "little") for name, b in registers.items()}
        results.append(SamplerPubResult(DataBin(**arrays, shape=next(iter(arrays.values())).shape)))
    return json.dumps(PrimitiveResult(results), cls=RuntimeEncoder).encode()


def newer(circuits, passthrough=None):
    return json.dumps(newer_result(circuits, passthrough)).encode()
