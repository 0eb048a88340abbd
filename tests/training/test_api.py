import threading
from dataclasses import replace

import numpy as np
import pytest

from tests.examples import bell_witness, random_state
from witness_engine import InputError, Monitor, NoWitnessError, Store, state, sweep, train
from witness_engine.training import api, workers
from witness_engine.training.request import Request


def watched():
    reports = []
    return reports, Monitor(reports.append)


def test_the_same_request_is_answered_from_the_store():
    first = train(state("bell"), 2)
    Store().rename(first.fingerprint, "mine")
    reports, monitor = watched()
    again = train(state("|00> + |11>"), 2, monitor=monitor)
    assert (again.fingerprint, again.name, reports) == (first.fingerprint, "mine", [])
    train(state("bell"), 2, shots=500, monitor=monitor)
    assert reports


def test_a_seed_repeats_a_run_on_any_number_of_processes(rng, monkeypatch):
    target = random_state(rng, (2, 2))
    alone = train(target, 2, seed=5, cache=False)
    assert train(target, 2, seed=6, cache=False).fingerprint != alone.fingerprint
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", 0)
    assert train(target, 2, seed=5, cache=False).fingerprint == alone.fingerprint
    assert Store().witnesses() == []


def test_progress_rises_to_the_result():
    reports, monitor = watched()
    witness = train(state("w:3"), 2, monitor=monitor)
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions)
    assert reports[-1].values["usable tolerance"] == pytest.approx(
        witness.usable_tolerance, abs=1e-4
    )


def test_a_cancel_keeps_the_best_proved_witness_but_answers_no_request():
    stop = threading.Event()

    def report(progress):
        if progress.values["usable tolerance"] > 0.1:
            stop.set()

    witness = train(state("w:3"), 3, monitor=Monitor(report, stop.is_set))
    assert witness.status == "proved"
    assert witness.usable_tolerance >= 0.1
    assert [summary.id for summary in Store().witnesses()] == [witness.fingerprint]
    assert Store().recall(Request.checked(state("w:3"), 3).key) is None


@pytest.mark.parametrize(
    "options", [{"monitor": Monitor(cancelled=lambda: True)}, {"max_seconds": 1e-6}]
)
def test_a_search_stopped_at_once_says_so(options):
    with pytest.raises(NoWitnessError, match="stopped before"):
        train(state("w:3"), 3, **options)


def test_a_time_limit_ends_the_search_with_a_proved_witness(monkeypatch):
    ticks = iter(np.arange(0, 1e4, 1.0))
    for module in ("search", "race", "descent"):
        clock = type("Clock", (), {"time": staticmethod(lambda: next(ticks))})
        monkeypatch.setattr(f"witness_engine.training.certified.{module}.time", clock)
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", np.inf)
    witness = train(state("w:3"), 3, max_seconds=50)
    assert witness.status == "proved"
    assert witness.usable_tolerance >= 0.3
    assert next(ticks) < 60
    assert Store().recall(Request.checked(state("w:3"), 3).key) is None


def test_a_sweep_shows_what_each_setting_buys():
    found = sweep(state("bell"), [4, 2, 3], shots="inf")
    tolerances = [witness.noise_tolerance for witness in found.values()]
    assert [len(witness.settings) for witness in found.values()] == list(found) == [2, 3, 4]
    assert (np.array(tolerances) >= np.array([1 / 2, 2 / 3, 2 / 3]) - 1e-4).all()
    assert sweep(state("|00>"), [2]) == {2: None}


def test_a_sweep_builds_on_fewer_settings_when_a_search_falls_short(monkeypatch):
    def unlucky(request, *_):
        if request.settings > 3:
            raise NoWitnessError("none")
        return replace(bell_witness().rescaled(), shots=request.shots)

    monkeypatch.setattr(api, "answer", unlucky)
    found = sweep(state("bell"), [3, 5])
    assert (len(found[5].settings), found[5].status) == (5, "proved")
    assert found[5].usable_tolerance >= found[3].usable_tolerance - 1e-8


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"settings": 1}, "at least 2"),
        ({"settings": 2.5}, "whole number"),
        ({"settings": 41}, "At most 40"),
        ({}, "number of settings"),
        ({"settings": 2, "shots": "nan"}, "shots"),
        ({"settings": 2, "shots": 0}, "shots"),
        ({"settings": 2, "seed": -1}, "seed"),
        ({"settings": 2, "method": "magic"}, "method"),
        ({"settings": 2, "max_seconds": 0}, "max_seconds"),
        ({"settings": 2, "rules_out": "0/0,1"}, "rules_out"),
        ({"bases": "XX"}, "at least 2"),
        ({"bases": "XX,ZZZ"}, "'ZZZ'"),
        ({"bases": "XX,ZQ"}, "'ZQ'"),
        ({"settings": 3, "bases": "XX,ZZ"}, "lists 2"),
        ({"bases": [[np.ones((2, 2))] * 2] * 2}, "not unitary"),
        ({"bases": [[np.eye(3)] * 2] * 2}, "square matrix"),
        ({"bases": [["X", "X"], ["Z", "Z"]]}, "square matrix"),
        ({"bases": "XX,ZZ", "method": "adversarial"}, "cannot be fixed"),
    ],
)
def test_a_bad_request_names_its_cause_and_writes_nothing(options, cause, witness_home):
    with pytest.raises(InputError, match=cause):
        train(state("bell"), **options)
    assert not witness_home.exists()


def test_a_request_survives_the_trip_to_a_worker(rng):
    request = Request.checked(random_state(rng, (2, 3, 2)), bases="XYZ,ZXY", rules_out="1/0,2")
    assert Request.from_dict(request.to_dict()).key == request.key
