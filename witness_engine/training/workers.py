"""Where the search's tasks run: in this process, on this machine's cores, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, wait
from contextlib import ExitStack, suppress
from typing import Any, Self, TypeVar

from threadpoolctl import threadpool_limits

from witness_engine.errors import InputError, WitnessError, quoted

Result = TypeVar("Result")

# Work of fewer seconds than this ends before more processes could help.
_WORTH_PROCESSES = 1.5
_MOST_PROCESSES = 8
_CONNECT_SECONDS = 10
_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


class Workers:
    """A context in which tasks run with one BLAS thread each: at these sizes more only contend."""

    def __init__(self, scheduler: str | None = None) -> None:
        self._scheduler = scheduler
        self._executor: Executor | None = None
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._executor = self._connect(self._scheduler)
        self._cleanup.enter_context(threadpool_limits(1, user_api="blas"))
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    @property
    def remote(self) -> bool:
        return self._scheduler is not None

    def expect(self, seconds: float) -> None:
        """Start local processes, if work of about this length will repay them."""
        if self._executor is not None or seconds < _WORTH_PROCESSES:
            return
        # Unlike multiprocessing, loky neither forks nor runs the user's script again.
        import loky

        if (cores := min(loky.cpu_count(), _MOST_PROCESSES)) > 1:
            self._executor = pool = loky.ProcessPoolExecutor(
                cores, timeout=60, env=_ONE_THREAD, initializer=_serve, initargs=(os.getpid(),)
            )
            self._cleanup.callback(pool.shutdown, kill_workers=True)

    def map(
        self,
        function: Callable[..., Result],
        tasks: Sequence[tuple[Any, ...]],
        cancelled: Callable[[], bool],
    ) -> Iterator[Result]:
        """The results in the order of the tasks. They end early once `cancelled()` is true."""
        if self._executor is None:
            yield from (function(*task) for task in tasks if not cancelled())
            return
        futures = [] if cancelled() else [self._executor.submit(function, *task) for task in tasks]
        for future in futures:
            while not wait([future], timeout=0.2).done:
                if cancelled():
                    return
            try:
                yield future.result()
            except (BrokenExecutor, CancelledError) as error:
                if cancelled():
                    return
                raise WitnessError(
                    "The training lost its workers. They may have run out of memory."
                ) from error

    def _connect(self, address: str) -> Executor:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "A scheduler needs Dask. Install the package with its extra, as '.[cluster]'."
            ) from None
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, TypeError, ValueError):
            raise InputError(f"No Dask scheduler answers at {quoted(address)}.") from None
        return self._cleanup.enter_context(client).get_executor(pure=False)


def _serve(parent_pid: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does: a killed one cannot send the order."""

    def watch() -> None:
        import psutil

        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(parent_pid)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
