"""Time limits, Ctrl-C and progress, kept out of the algorithms."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from railyard.errors import InputError

# Receives what is being done, and the share of it that is finished if that is known.
Progress = Callable[[str, float | None], None]

_uncounted_seconds = 0.0


def discount(seconds: float) -> None:
    """Keep one-off work, such as compiling, from using up any time limit."""
    global _uncounted_seconds
    _uncounted_seconds += seconds


def _now() -> float:
    return time.monotonic() - _uncounted_seconds


class Watch:
    """Tells a solver when to stop, and carries its progress reports."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {time_limit:g}")
        self._started = _now()
        self._limit = math.inf if time_limit is None else time_limit
        self._progress = progress
        self._interrupt = threading.Event()

    @property
    def elapsed(self) -> float:
        return max(0.0, _now() - self._started)

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a limit."""
        return max(0.0, self._limit - self.elapsed)

    @property
    def interrupted(self) -> bool:
        return self._interrupt.is_set()

    def should_stop(self) -> bool:
        return self.interrupted or self.remaining <= 0

    def interrupt(self) -> None:
        self._interrupt.set()

    def report(self, message: str, done: float | None = None) -> None:
        if self._progress is not None:
            self._progress(message, done)

    def phase(self, seconds: float = math.inf) -> "Watch":
        """A watch for one part of the work: it starts now, and stops no later than this one."""
        part = Watch(min(max(seconds, 0.0), self.remaining), self._progress)
        part._interrupt = self._interrupt
        return part

    @contextmanager
    def catching_ctrl_c(self) -> Iterator["Watch"]:
        """Turn Ctrl-C into `should_stop`, so that results are kept. A second one aborts."""
        if threading.current_thread() is not threading.main_thread():
            yield self
            return

        def handle(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupt()

        previous = signal.signal(signal.SIGINT, handle)
        try:
            yield self
        finally:
            signal.signal(signal.SIGINT, previous)
