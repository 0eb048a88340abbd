from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from tests.states.checks import assert_is_a_state, assert_is_vector
from witness_engine import InputError, state
from witness_engine.numerics.linalg import complex_normal
from witness_engine.states import state_from_text

PHASE = np.exp(1j * np.pi / 4)


@pytest.mark.parametrize(
    ("text", "amplitudes"),
    [
        ("|001> + i|110>", [0, 1, 0, 0, 0, 0, 1j, 0]),
        ("0.6|HH⟩ - 0.8|VV⟩", [0.6, 0, 0, -0.8]),
        ("0.6|hv〉 − .8 j|vh〉", [0, 0.6, -0.8j, 0]),
        ("(|00>+|11>)/sqrt(2)", [1, 0, 0, 1]),
        ("1/√2|00> + 1/2|01> + ½ i |11>", [0.5**0.5, 0.5, 0, 0.5j]),
        ("√3/2|01> + 1/2 i|10>", [0, 3**0.5, 1j, 0]),
        ("|00> + 1/√2 (|01> - |10>)", [2**0.5, 1, -1, 0]),
        ("|00> + e^{iπ/4}|11>", [1, 0, 0, PHASE]),
        ("|00> + exp(i*pi/4)*|11>", [1, 0, 0, PHASE]),
        ("|00> + E^(-I Pi/4) Sqrt[4]|11>", [1, 0, 0, 2 / PHASE]),
        ("|00> + np.exp(1j*np.pi/4)|11>", [1, 0, 0, PHASE]),
        ("cos(30°)|HV> + sin(30 deg)|VH>", [0, 3**0.5, 1, 0]),
        ("(1+2i)|01> - 2.5e-1|10>", [0, 1 + 2j, -0.25, 0]),
        ("-2^2|00> + 2²|01> + 2**-1|11> + sqrt(-1)|10>", [-4, 4, 1j, 0.5]),
        # A zero imaginary part that is negative must not move a root to the other branch.
        ("|00> + sqrt(1/-1)|01> + sqrt(-1*1)|10> + (i*i)^0.5|11>", [1, 1j, 1j, 1j]),
        ("|00> + sqrt(-(1-0i))|01> + (2/-2)^0.5|11>", [1, 1j, 0, 1j]),
        ("cos(30 rad)|00> + sin(1)|01> + e^(90°i)|11>", [np.cos(30), np.sin(1), 0, 1j]),
        ("|00> + exp(5i*pi/2)|11>", [1, 0, 0, 1j]),
        ("HH+VV", [1, 0, 0, 1]),
        ("(0.6HV - 0.8iVH)/sqrt2", [0, 0.6, -0.8j, 0]),
        ("hh + 2 vv", [1, 0, 0, 2]),
        ("001 + i110", [0, 1, 0, 0, 0, 0, 1j, 0]),
        ("|00>/2 + -|11>", [0.5, 0, 0, -1]),
        ("|HD> + i|VA>", [1, 1, 1j, -1j]),
        ("|0+> + i|1−>", [1, 1, 1j, -1j]),
        ("|HR> + 2|VL>", [1, 1j, 2, -2j]),
        ("|0,+i> + 2|1,-i>", [1, 1j, 2, -2j]),
        ("|↑↓> - 2|↓↑>", [0, 1, -2, 0]),
        ("|0>|1> + 2|1>⊗|0>", [0, 1, 2, 0]),
        ("(|0> + 2|1>)(|0> + i|1>)", [1, 1j, 2, 2j]),
        ("|0>^{⊗3} + 2|1>^⊗3", [1, 0, 0, 0, 0, 0, 0, 2]),
        ("|0>|Φ+> + i|1>|\\Psi^->", [1, 0, 0, 1, 0, 1j, -1j, 0]),
        ("|H>_A|V>_B - 2|V>_A|H>_B", [0, 1, -2, 0]),
        ("|H⟩₁|V⟩₂ - 2|V⟩₁|H⟩₂", [0, 1, -2, 0]),
        ("|ψ⟩ = |0 1⟩ + 2|1 0⟩.", [0, 1, 2, 0]),
        (r"$\frac{1}{\sqrt{2}}\left(|01\rangle - i\,|10\rangle\right)$", [0, 1, -1j, 0]),
        (r"\ket{\psi} = \frac12\ket{00} + \tfrac{\sqrt3}{2}\ket{11}", [1, 0, 0, 3**0.5]),
        (r"\left|01\right\rangle + 2\cdot\lvert 10\rangle_{AB}", [0, 1, 2, 0]),
        ("1e300|00> + 2e300|11>", [1, 0, 0, 2]),
        ("1e-300|00> + 2e-300|11>", [1, 0, 0, 2]),
    ],
)
def test_a_ket_means_what_a_physicist_means(text, amplitudes):
    assert_is_vector(state(text), amplitudes)


@pytest.mark.parametrize(
    ("text", "given_dims", "dims", "places"),
    [
        ("|00>+|11>+|22>", None, (3, 3), [0, 4, 8]),
        ("|00>+|21>", None, (3, 2), [0, 5]),
        ("|01>+|10>", "3,2", (3, 2), [1, 2]),
        ("|0,0>+|10,1>", None, (11, 2), [0, 21]),
        ("|00>+|10 1>", (11, 2), (11, 2), [0, 21]),
    ],
)
def test_qudits(text, given_dims, dims, places):
    target = state(text, dims=given_dims)
    assert_is_vector(target, np.isin(range(np.prod(dims)), places) * 1.0, dims)
    assert bool(target.notes) == (given_dims is None and dims[0] != dims[1])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("|00> + x|11>", r"character 8 \('x\|11>'\)"),
        ("|00> + |11", "character 8 .* no closing"),
        ("|00> +", "at its end"),
        ("(|00> + |11>", "character 1 .* never closed"),
        ("|00> + |11>)", "never opened"),
        ("|00> + |111>", "2 parties to a ket of 3"),
        ("|00> + 1", "plain number"),
        ("|0X>", "'X' is not a level"),
        ("|>|00>", "empty"),
        ("|0> + |1>", "one party"),
        ("|00> - |00>", "zero"),
        ("0.1|00> + 0.2|00> - 0.3|00>", "zero"),
        ("|00> + e^(i pi)|00>", "zero"),
        ("|00>/0", "divides by zero"),
        ("1/|00>", "not a ket"),
        ("9^9^9^9|00>", "too large"),
        ("1e999|00>", "too large"),
        ("0,6|00> + 0,8|11>", "decimals with a point"),
        ("<00| + |11>", "no bras"),
        ("|00> ± |11>", "one sign"),
        ("|" + "0" * 300 + ">", "limit of 128"),
        ("|" + "+" * 150 + ">", "limit of 128"),
        ("|99> + |00>|0>", "parties"),
        ("|0,999999999999>", "limit of 64 levels"),
        ("(" * 5000 + "|00>" + ")" * 5000, "nested"),
        ("2^" * 5000 + "2|00>", "nested"),
        ("|00>+" * 20_000, "at most 50,000"),
        ("__import__('os').system('true')|00>", "character 1"),
        # Each of these has two readings.
        ("cos(30)|00> + sin(30)|11>", "ambiguous: write 30°"),
        ("|00> + e^(i 90)|11>", "ambiguous"),
        ("|00> + exp(-45i)|11>", "ambiguous"),
        ("1/2√2|00> + |11>", "above or below"),
        ("1/2i|00> + |11>", "above or below"),
        ("|00> + e^iπ/4|11>", "whole exponent"),
        ("|00> + e^i(π/4)|11>", "whole exponent"),
        ("cos π/8|00> + |11>", "brackets"),
        ("|00> 0.5|11>", "missing"),
        ("|00>⊗2 + |11>⊗2", "tensor power"),
        ("|0>_A|1>_B + |0>_B|1>_A", "same order"),
        ("|0>_x|0>_z + |1>_x|1>_z", "not a basis"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_ket_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        state(text)


@pytest.mark.parametrize("dims", ["2,2,2", "2,3"])
def test_a_ket_must_fit_the_dims(dims):
    with pytest.raises(InputError, match="does not fit"):
        state("|00>+|21>", dims=dims)


@given(st.integers(0, 10**6), st.sampled_from([(2, 2), (3, 2), (2, 3, 2), (12, 2), (2,) * 7]))
@settings(max_examples=25)
def test_a_printed_state_reads_back(seed, dims):
    vector = complex_normal(np.random.default_rng(seed), *dims)
    terms = [f"{complex(x)}|{','.join(map(str, levels))}>" for levels, x in np.ndenumerate(vector)]
    assert_is_vector(state(" + ".join(terms)), vector, dims)


PIECES = [
    *"|>⟩()[]{}+-*/^⊗√°²½_,.= 012ijeπHD\\",
    *[
        "|01>",
        "|+>",
        "|2,1>",
        "|Φ->",
        "1e308",
        "1e-320",
        "sqrt",
        "exp",
        "cos",
        "\\frac",
        "\\ket{0}",
    ],
]
NUMBERS = st.recursive(
    st.sampled_from(["0", "1", "i", "pi", "1e308", "1e-320", "710", "(1e308+1e308i)"]),
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from(["sqrt", "exp", "sin", "cos"]), inner)
    ),
    max_leaves=5,
)


@given(
    st.text()
    | st.lists(st.sampled_from(PIECES), max_size=12).map("".join)
    | st.builds("{}|00>+{}|11>".format, NUMBERS, NUMBERS)
)
@settings(max_examples=600)
def test_the_parser_gives_a_state_or_an_input_error(text):
    with suppress(InputError):
        assert_is_a_state(state_from_text(text))
