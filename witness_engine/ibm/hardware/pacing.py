"""Keeping to IBM's limit on submissions, and waiting in a way that can be cancelled."""

import math
import time
from collections import deque

from witness_engine.progress import SILENT, Monitor

_SUBMISSIONS_A_MINUTE = 5
MINUTE = 61  # with a second to spare, for the difference between IBM's clock and ours


class Pacer:
    """One account's recent submissions. IBM refuses the sixth in a minute."""

    def __init__(self) -> None:
        self._recent: deque[float] = deque(maxlen=_SUBMISSIONS_A_MINUTE)

    def seconds_to_wait(self) -> float:
        if len(self._recent) < _SUBMISSIONS_A_MINUTE:
            return 0.0
        return max(self._recent[0] + MINUTE - time.monotonic(), 0.0)

    def count_submission(self) -> None:
        self._recent.append(time.monotonic())


def minutes_to_send(jobs: int) -> int:
    return (jobs - 1) // _SUBMISSIONS_A_MINUTE


def pause(seconds: float, monitor: Monitor = SILENT) -> None:
    for _ in range(math.ceil(seconds)):
        if monitor.cancelled():
            return
        time.sleep(1)
