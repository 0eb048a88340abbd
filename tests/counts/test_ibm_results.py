"""Reading a Sampler's result JSON."""

import base64
import json
import zlib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from ibm_quantum_schemas.common.tensor import TensorModel
from qiskit.primitives import BitArray

from tests.ibm.loopback import newer_result, tensor
from tests.ibm.result_files import newer, older
from tests.io.array_files import npy
from witness_engine import AmbiguousInputError, InputError
from witness_engine.reading.circuits import read_circuits
from witness_engine.reading.formats.ibm import is_ibm_result, read_ibm_result

ONE_SHOT = [{"c": np.array([[1, 0, 0]], bool)}]


def with_array(raw):
    document = json.loads(older(ONE_SHOT))
    field = document["__value__"]["pub_results"][0]["__value__"]["data"]["__value__"]["fields"]["c"]
    field["__value__"]["array"]["__value__"] = base64.b64encode(zlib.compress(raw, 1)).decode()
    return json.dumps(document).encode()


@pytest.mark.parametrize("form", [older, newer])
@given(st.integers(0, 2**32), st.integers(1, 64), st.integers(1, 30), st.integers(1, 3))
@settings(max_examples=25)
def test_both_forms_give_qiskits_counts(form, seed, width, shots, parameter_sets):
    bits = np.random.default_rng(seed).random((parameter_sets, shots, width)) < 0.3
    content = form([{"meas": bits}])
    assert is_ibm_result(content)
    wanted = [BitArray.from_bool_array(rows, "little").get_counts() for rows in bits]
    assert [circuit.qiskit_counts for circuit in read_ibm_result(content)] == wanted


@pytest.mark.parametrize("form", [older, newer])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_bit_0_is_on_the_left(form, encoding):
    (circuit,) = read_circuits(form(ONE_SHOT).decode().encode(encoding), "result.json")
    assert (circuit.counts, circuit.qiskit_counts) == ({"100": 1}, {"001": 1})


@pytest.mark.parametrize("form", [older, newer])
def test_several_registers_need_a_choice(form):
    content = form([{"a": np.array([[1]], bool), "b": np.array([[0, 1]], bool)}])
    with pytest.raises(AmbiguousInputError) as question:
        read_ibm_result(content)
    assert question.value.choices == ("a", "b", "a,b")
    assert read_ibm_result(content, register="b,a")[0].counts == {"011": 1}
    with pytest.raises(InputError, match="not among"):
        read_ibm_result(content, register="c")


@pytest.mark.parametrize("version", ["v0.1", "v0.2", "v1.0", "v1.1"])
def test_the_earlier_schemas_read_alike(rng, version):
    bits = rng.random((50, 11)) < np.linspace(0.1, 0.7, 11)
    document = json.loads(newer([{"c": bits}])) | {"schema_version": version}
    document["data"][0]["results"]["c"] = TensorModel.from_numpy(bits).model_dump(mode="json")
    assert read_ibm_result(json.dumps(document).encode()) == read_ibm_result(newer([{"c": bits}]))


def test_twirled_measurements_are_unflipped_and_pooled():
    flips = np.array([[[1, 1]], [[0, 1]]], bool)
    bits = np.array([1, 0], bool) ^ flips.repeat(3, axis=1)
    twirled = {"post_processor": {"twirling": True}}
    (circuit,) = read_ibm_result(newer([{"c": bits, "measurement_flips.c": flips}], twirled))
    assert circuit.counts == {"10": 6}


def newer_with(**changes):
    document = newer_result(ONE_SHOT)
    document["data"][0]["results"]["c"] |= changes
    return json.dumps(document).encode()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: older(ONE_SHOT)[:-5], "not valid JSON"),
        (lambda: with_array(bytes(60_000_000)), "unpacks to more than"),
        (lambda: with_array(npy(np.array([[{}]], object))), "never loaded"),
        (lambda: with_array(npy(np.zeros((9, 1), np.uint8))[:-1]), "cut off"),
        (lambda: older(ONE_SHOT).replace(b'"c"', b'"evs"'), "Estimator"),
        (lambda: newer_with(data=tensor(np.zeros((10**6, 3)))["data"]), "unpacks to more than"),
        (lambda: newer_with(shape=[10**12, 3]), "limit of 20,000,000 shots"),
        (lambda: newer_with(shape=[1, 1025]), "limit of 1,024 bits"),
        (lambda: newer_with(shape=[50, 3]), "damaged"),
        (lambda: newer_with(dtype="c128"), "raw signals"),
        (lambda: newer(ONE_SHOT).replace(b"v2.0", b"v9.0"), "reads v0.1, .* v2.0"),
        (lambda: newer([]), "no circuits"),
    ],
)
def test_bad_results(make, message):
    with pytest.raises(InputError, match=message):
        read_ibm_result(make())


@pytest.mark.parametrize("form", [older, newer])
@given(st.data())
def test_any_damage_is_an_input_error(form, data):
    document = node = json.loads(form(ONE_SHOT))
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 5))):
            break
        node = node[key]
    node[key] = data.draw(
        st.sampled_from([None, True, -1, 0, 1e999, 10**30, "", "c", [], {}, [[]]])
    )
    with suppress(InputError):
        assert all(c.shots == 1 for c in read_ibm_result(json.dumps(document).encode()))


def test_ibms_own_download(shared):
    circuits = read_ibm_result((shared / "data/ibm/fez-sampler-result.json").read_bytes())
    assert [(c.register, c.shots) for c in circuits] == [("c", 4096)] * 4
    third = circuits[2].qiskit_counts
    assert [third[label] for label in ("000", "111", "001", "100")] == [2009, 1913, 42, 10]
