"""The process that does one job: it waits for its turn, runs the task and records the end."""

import json
import math
import sys
import threading
import time
import traceback
from collections.abc import Iterable
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any

from witness_engine.errors import WitnessError
from witness_engine.jobs.board import Board
from witness_engine.progress import Monitor, Progress

_PERIOD = 0.3
_MAX_POINTS = 400


class Recorder:
    """Collects progress in memory, so that a task can report as often as it likes."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._latest = Progress(0.0, "Starting")
        self._curves: dict[str, list[list[float]]] = {}
        self._lock = threading.Lock()

    def report(self, progress: Progress) -> None:
        seconds = round(time.monotonic() - self._started, 3)
        with self._lock:
            self._latest = progress
            for name, value in progress.values.items():
                if math.isfinite(value):
                    points = self._curves.setdefault(name, [])
                    if len(points) >= _MAX_POINTS:
                        points[:] = _downsample(points)
                    points.append([seconds, float(value)])

    def snapshot(self) -> dict[str, Any]:
        with self._lock:
            return {
                "seconds": time.monotonic() - self._started,
                "fraction": min(max(0.0, float(self._latest.fraction)), 1.0),
                "stage": self._latest.stage,
                "curves": {name: list(points) for name, points in self._curves.items()},
            }


def work(job_id: str, task: str, secrets: dict[str, str], slots: int) -> None:
    board = Board()
    if not _wait_for_turn(board, job_id, slots):
        board.update(job_id, state="cancelled")
        return
    recorder, cancelled, ended = Recorder(), threading.Event(), threading.Event()

    def publish(**changes: Any) -> None:
        board.update(job_id, **_hide_secrets(secrets.values(), recorder.snapshot() | changes))

    def keep_in_touch() -> None:
        while not ended.wait(_PERIOD):
            with suppress(WitnessError):  # a full disk must not stop the work, or its cancelling
                if board.read(job_id).cancelling:
                    cancelled.set()
                publish()

    threading.Thread(target=keep_in_touch, daemon=True).start()
    result, error = None, ""
    try:
        monitor = Monitor(recorder.report, cancelled.is_set)
        result = json.loads(
            json.dumps(resolve_name(task)(board.parameters(job_id) | secrets, monitor))
        )
    except WitnessError as refusal:
        error = str(refusal)
    except MemoryError:
        error = "The worker ran out of memory."
    except Exception as fault:
        traceback.print_exc()
        error = f"The worker met an unexpected {type(fault).__name__}: {fault}"
    ended.set()
    state = "cancelled" if cancelled.is_set() else "failed" if result is None else "done"
    publish(state=state, result=result, error=error)


def _wait_for_turn(board: Board, job_id: str, slots: int) -> bool:
    """First come, first served. A job's place among the active ones only ever moves up."""
    while (found := board.read(job_id)).active and not found.cancelling:
        queue = [job.id for job in board.all() if job.active]
        if job_id in queue[:slots]:
            board.update(job_id, state="running", stage="Starting")
            return True
        time.sleep(2 * _PERIOD)
    return False


def _downsample(points: list[list[float]]) -> list[list[float]]:
    """At most half of the points, evenly spread in time."""
    step = max(points[-1][0], 1e-3) / (_MAX_POINTS // 2 - 2)
    return [points[0], *{point[0] // step: point for point in points[1:]}.values()]


def _hide_secrets(secrets: Iterable[str], value: Any) -> Any:
    """The JSON value with every secret in its texts blanked out."""
    secrets = list(filter(None, secrets))
    if isinstance(value, str):
        for secret in secrets:
            value = value.replace(secret, "[hidden]")
    elif secrets and isinstance(value, dict):
        return {key: _hide_secrets(secrets, item) for key, item in value.items()}
    elif secrets and isinstance(value, list):
        return [_hide_secrets(secrets, item) for item in value]
    return value


if __name__ == "__main__":
    work(sys.argv[1], **json.load(sys.stdin))
