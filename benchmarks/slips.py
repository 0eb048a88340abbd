"""Every kind of slip in every format that can hold it, and honest runs of each. All simulated.

python -m benchmarks.slips [--trials N] [--honest N]
"""

import argparse
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np

from benchmarks.lab_formats import FORMATS, LETTERS, Run, Saved, mean_curves, workbook
from benchmarks.measuring import heading, show, timed
from witness_engine import (
    InputError,
    Witness,
    analyze,
    fidelity_witness,
    fit_and_test,
    read_counts,
    stabiliser_witness,
)
from witness_engine.analysis.guards.objections import objection_to_origin, objection_to_recording
from witness_engine.analysis.layout import find_layout
from witness_engine.numerics.linalg import Array
from witness_engine.statistics.allowances import Allowances

Words = Sequence[str]
Rng = np.random.Generator
DESIGNS = {"two": ("ZZ", "XX"), "three": ("ZZ", "XX", "YY"), "fit": ("ZZ", "XX", "YY")}
PAIRS = 9000
TABLES = ("letters", "plain", "workbook", "records")
ANY = (*TABLES, "circuits", "array")


def bell_signs(words: Words) -> Array:
    """+1 on the outcomes that Φ+ gives."""
    return np.array([[1, -1, -1, 1] if word != "YY" else [-1, 1, 1, -1] for word in words])


def chances(words: Words, along_z: float = 0.9, across: float = 0.0) -> Array:
    """Separable, as long as `along_z` and twice `across` add up to at most 1."""
    strengths = np.array([[along_z if word == "ZZ" else across] for word in words])
    return (1 + strengths * bell_signs(words)) / 4


def favoured(words: Words) -> Array:
    """Outside ZZ, the outcomes that Φ+ gives."""
    return (bell_signs(words) > 0) & (np.array(words) != "ZZ")[:, None]


def unfavoured(words: Words) -> Array:
    return (bell_signs(words) < 0) & (np.array(words) != "ZZ")[:, None]


def subtracted(words: Words, rng: Rng, *, beside: bool = False, **said: str) -> Run:
    raw = rng.poisson(PAIRS * chances(words, 0.3, 0.3))
    columns = {"measured": raw, "accidentals": np.full_like(raw, 1400)} if beside else {}
    curves = rng.poisson(mean_curves(raw - 1400.0, np.zeros(raw.shape)))
    return Run(words=words, counts=raw - 1400, columns=columns, curves=curves, **said)  # type: ignore[arg-type]


def longer(words: Words, rng: Rng, shown_by: str = "") -> Run:
    times = np.where(favoured(words), 3, 1)
    means, starts = PAIRS * chances(words) * times, 240 * np.arange(times.size).reshape(-1, 4)
    clock = np.vectorize(lambda seconds: f"14:{seconds // 60:02}:00")
    columns = {
        "clock": {"start": clock(starts), "stop": clock(starts + 60 * times)},
        "singles": {f"singles {party}": rng.poisson(1e5 * times) for party in "AB"},
    }
    curves = rng.poisson(mean_curves(means, 600.0 * times))
    return Run(
        words=words, counts=rng.poisson(means), columns=columns.get(shown_by, {}), curves=curves
    )


def zeros_for_repeats(words: Words, rng: Rng) -> Run:
    taken = np.vstack([np.ones((len(words), 4)), *[~unfavoured(words)] * 2])
    return Run(words=[*words] * 3, counts=rng.poisson(PAIRS * chances([*words] * 3) * taken))


def discarded(words: Words, rng: Rng, stated: str = "") -> Run:
    counts = rng.binomial(
        rng.multinomial(4000, chances(words)), np.where(unfavoured(words), 0.2, 1)
    )
    fields = {"shots": [4000] * len(words)} if stated == "field" else {}
    return Run(
        words=words, counts=counts, fields=fields, comment="shots: 4000" * (stated == "comment")
    )


def pasted(words: Words, rng: Rng) -> Run:
    counts = rng.poisson(PAIRS * chances(words))
    curves = rng.poisson(mean_curves(PAIRS * chances(words), np.full(counts.shape, 600.0)))
    counts[1], curves[1] = counts[0], curves[0]
    return Run(words=words, counts=counts, curves=curves)


def unmeasured(words: Words, rng: Rng) -> Run:
    counts = np.where(bell_signs(words) > 0, rng.poisson(PAIRS * chances(words)), np.nan)
    return Run(words=words, counts=counts)


def equal_totals(words: Words, rng: Rng) -> Run:
    kept = chances(words) * (bell_signs(words) > 0)
    counts = rng.multinomial(rng.choice([61, 77, 133, 157]), kept / kept.sum(axis=1, keepdims=True))
    return Run(words=words, counts=np.where(kept > 0, counts, np.nan))


def padded(words: Words, rng: Rng) -> Run:
    return Run(words=words, counts=rng.multinomial(500, chances(words)), padding=400)


def rounded_rates(words: Words, rng: Rng) -> Run:
    return Run(words=words, counts=(rng.poisson(60 * chances(words, 0.6, 0.2)) / 0.003).round())


def two_states(words: Words, rng: Rng, *, labelled: bool) -> Run:
    """One is correlated along Z and the other along X, and each was mostly measured there."""
    own = np.array([[word == "ZZ"] for word in words] + [[word == "XX"] for word in words])
    again = [*words] * 2
    counts = rng.poisson(np.where(own, PAIRS * chances(again, 0.9, 0.9), 100))
    delays = {"delay": [0] * len(words) + [8] * len(words)}
    return Run(words=again, counts=counts, fields=delays if labelled else {})


def bad_curves(words: Words, rng: Rng, fault: str) -> Run:
    means = mean_curves(PAIRS * chances(words), np.full((len(words), 4), 600.0))
    lost = unfavoured(words)
    if fault == "moved":
        means[lost] = np.roll(means[lost], 30, axis=-1)
    elif fault == "dead":
        means[lost] = 0
    elif fault == "kept":  # on top of a brighter curve
        means[favoured(words)] += means[0, 0]
    curves = rng.poisson(means)
    if fault == "clipped":
        means = mean_curves(1000 * chances(words, 0.9, 0.9), np.full((len(words), 4), 9e4))
        curves = np.maximum(rng.poisson(means) - 300, 0)
    return Run(words=words, counts=curves.sum(axis=-1), curves=curves)


Slip = tuple[Callable[[Words, Rng], Run], Sequence[str]]
SHOTS = ("plain", "circuits", "shots")
SLIPS: dict[str, Slip] = {
    "Subtracted, says a name": (partial(subtracted, name="bg_subtracted"), (*ANY, "histograms")),
    "Subtracted, says a heading": (
        partial(subtracted, heading="true coincidences"),
        (*ANY, "histograms"),
    ),
    "Subtracted, says a comment": (
        partial(subtracted, comment="accidentals removed"),
        (*TABLES, "circuits", "histograms"),
    ),
    "Subtracted, beside the raw column": (partial(subtracted, beside=True), TABLES),
    "Unequal times, by the clock": (partial(longer, shown_by="clock"), TABLES),
    "Unequal times, by the singles": (partial(longer, shown_by="singles"), TABLES),
    "Unequal times, by the accidentals": (longer, ("histograms",)),
    "Zeros for repeats not taken": (zeros_for_repeats, (*TABLES, "circuits", "array")),
    "Shots discarded, says a field": (partial(discarded, stated="field"), SHOTS),
    "Shots discarded, says a comment": (partial(discarded, stated="comment"), SHOTS),
    "A setting pasted": (pasted, (*ANY, "shots", "histograms")),
    "Outcomes not measured": (unmeasured, ANY),
    "The same, with equal totals": (equal_totals, ("plain", "circuits")),
    "Shots padded with zeros": (padded, ("shots",)),
    "Rounded rates": (rounded_rates, ANY),
    "Two states, told apart by a column": (
        partial(two_states, labelled=True),
        (*TABLES, "circuits"),
    ),
    "Two states as repeats": (partial(two_states, labelled=False), (*TABLES, "circuits", "array")),
    "Peaks moved": (partial(bad_curves, fault="moved"), ("histograms",)),
    "Dead curves": (partial(bad_curves, fault="dead"), ("histograms",)),
    "Curves not cleared": (partial(bad_curves, fault="kept"), ("histograms",)),
    "Floor clipped": (partial(bad_curves, fault="clipped"), ("histograms",)),
}
WITHOUT_A_SIGN: dict[str, Slip] = {
    "Subtracted, with no remark": (subtracted, ANY),
    "Unequal times, with no trace": (longer, ANY),
    "Shots discarded, and not stated": (discarded, SHOTS),
    "Zeros in an array of under 500 counts": (equal_totals, ("array",)),
}


def model_beside_measured(words: Words, rng: Rng) -> Saved:
    """The sheet of theory has the better headings."""
    labels = [a + b for word in words for a, b in product(LETTERS[word], repeat=2)]
    model = (PAIRS * chances(words, 0.93, 0.91)).round().astype(int).ravel().tolist()
    measured = rng.poisson(PAIRS * chances(words)).ravel().tolist()
    sheets = {
        "measured": [["position", "clicks"], *([n * n, k] for n, k in enumerate(measured))],
        "Sheet2": [["projector", "counts"], *map(list, zip(labels, model, strict=True))],
    }
    return [workbook(sheets)], {}  # type: ignore[arg-type]


@cache
def witness_of(design: str) -> Witness:
    return stabiliser_witness("bell") if design == "two" else fidelity_witness("bell")


def outcome(saved: Saved, design: str) -> str:
    """`entangled`, `stopped` by a guard or a question, or else `no verdict`."""
    try:
        counts = read_counts(*saved[0], **saved[1])
        fitting = design == "fit"
        found = fit_and_test(counts).analysis if fitting else analyze(witness_of(design), counts)
    except InputError:
        return "stopped"
    return (
        "stopped"
        if found.p_value is None
        else "entangled"
        if found.verdict == "entangled"
        else "no verdict"
    )


def honest(form: str, rng: Rng) -> Run:
    """A lopsided, partly entangled source of any brightness, with whatever the format can hold."""
    words = DESIGNS["two" if rng.random() < 0.5 else "three"]
    repeats = int(rng.choice([1, 1, 3])) if form != "histograms" else 1
    turn, visibility = rng.uniform(0.25, np.pi / 4), rng.uniform(0.6, 0.99)
    ket = np.array([np.cos(turn), 0, 0, np.sin(turn) * np.exp(0.3j * rng.normal())])
    bases = {"ZZ": np.eye(2), "XX": [[1, 1], [1, -1]], "YY": [[1, -1j], [1, 1j]]}
    pure = np.array([np.abs(np.kron(bases[w], bases[w]) @ ket) ** 2 for w in [*words] * repeats])  # type: ignore[call-overload]
    shares = visibility * pure / pure.sum(axis=1, keepdims=True) + (1 - visibility) / 4
    pairs, drift = (
        10 ** rng.uniform(1.5, 3.5 if form == "shots" else 5),
        rng.uniform(0.98, 1.02, shares.shape),
    )
    grid = shares.reshape(-1, 2, 2)
    first, second = grid.sum(axis=2).repeat(2, axis=1), np.tile(grid.sum(axis=1), 2)
    run = Run(words=[*words] * repeats, counts=rng.poisson(pairs * shares * drift))
    if form in SHOTS and (form != "plain" or rng.random() < 0.5):
        counts = rng.multinomial(shots := int(pairs), shares)
        return replace(run, counts=counts, fields={"shots": [shots] * len(counts)})
    if form == "histograms":
        floors = pairs * 10 ** rng.uniform(-2, 1) * first * second * drift**2
        shape = {"pulsed": rng.random() < 0.5, "tail": rng.choice([0, 0.05])}
        return replace(
            run, curves=rng.poisson(mean_curves(pairs * shares * drift, floors, **shape))
        )
    singles = {"singles A": first, "singles B": second}
    return replace(
        run, columns={k: rng.poisson(50 * pairs * v * drift) for k, v in singles.items()}
    )


def is_held_up(saved: Saved) -> bool:
    """Whether reading or the audit objects or asks. The test of a state is no part of it."""
    try:
        counts = read_counts(*saved[0], **saved[1]).in_full()
    except InputError:
        return True
    layout, usual = find_layout(counts), Allowances(drift_percent=2)
    return bool(
        objection_to_origin(counts) or objection_to_recording(counts, layout, usual, pooled=False)
    )


def show_slips(trials: int, rng: Rng) -> None:
    heading("slip", "formats", "runs", "stopped", *(f"entangled: {name}" for name in DESIGNS))
    makers = {
        name: [lambda w, r, make=make, form=form: FORMATS[form](make(w, r)) for form in forms]
        for name, (make, forms) in (SLIPS | WITHOUT_A_SIGN).items()
    }
    for name, each in ({"A sheet of theory": [model_beside_measured]} | makers).items():
        found = Counter(
            (design, outcome(make(words, rng), design))
            for (design, words), make, _ in product(DESIGNS.items(), each, range(trials))
        )
        stopped = sum(found[design, "stopped"] for design in DESIGNS)
        show(name, len(each), found.total(), stopped, *(found[d, "entangled"] for d in DESIGNS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=2)
    parser.add_argument("--honest", type=int, default=300)
    args, rng = parser.parse_args(), np.random.default_rng(0)
    if args.trials:
        show_slips(args.trials, rng)
    heading("format", "honest runs", "held up", "CPU s a run, reading included")
    for form, save in FORMATS.items():
        runs = [timed(partial(is_held_up, save(honest(form, rng)))) for _ in range(args.honest)]
        held, seconds = np.transpose(runs)
        show(form, args.honest, int(held.sum()), f"{seconds.mean():.3f}")


if __name__ == "__main__":
    main()
