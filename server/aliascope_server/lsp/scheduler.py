"""The analysis thread.

A *change* tells the engine something: new text, a file on disk, settings. A *job* asks it something.
All waiting changes are applied before any job runs, so a job always sees the newest text. Both have a
key, and a newer one replaces an older one with that key: a burst of edits costs one analysis.

The engine polls `should_stop`, which says yes once a change or a more urgent job waits. It then raises
`Cancelled` and keeps what it has finished, and the job runs again when its turn comes.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntEnum
from time import monotonic, thread_time
from typing import Final, TypeVar

from aliascope.workspace import Cancelled

T = TypeVar("T")

_STACK_BYTES: Final = 128 << 20
"""Deeply nested Java needs more than a thread's default, which is 512 KB on some systems."""


class Priority(IntEnum):
    HOVER = 0
    EDITED_FILE = 1
    REQUEST = 2
    OPEN_FILE = 3
    EDITED_HINTS = 4
    DECORATION = 5
    OTHER_HINTS = 6
    WORKSPACE = 7


@dataclass(eq=False, slots=True)
class _Job:
    key: Hashable
    priority: Priority
    due: float
    run: Callable[[], None]


class Scheduler:
    def __init__(self, on_error: Callable[[Exception], None]) -> None:
        self._on_error = on_error
        self._condition = threading.Condition()
        self._changes: dict[Hashable, Callable[[], None]] = {}
        self._jobs: dict[Hashable, _Job] = {}
        self._running: _Job | None = None
        self._stop_at = math.inf
        self._give_up_at: float | None = None

    def start(self) -> None:
        usual = threading.stack_size(_STACK_BYTES)
        threading.Thread(target=self._work, name="analysis", daemon=True).start()
        threading.stack_size(usual)

    def should_stop(self) -> bool:
        return monotonic() >= self._stop_at or self._is_out_of_time()

    def attempt(self, work: Callable[[], T], seconds: float) -> T | None:
        """Part of a job: the result of `work`, or None if it needs more processor time than this."""
        self._give_up_at = thread_time() + seconds
        try:
            return work()
        except Cancelled:
            if self._is_out_of_time():
                return None
            raise
        finally:
            self._give_up_at = None

    def _is_out_of_time(self) -> bool:
        return self._give_up_at is not None and thread_time() >= self._give_up_at

    def change(self, key: Hashable, apply: Callable[[], None]) -> None:
        with self._condition:
            self._changes.pop(key, None)
            self._changes[key] = apply
            self._reconsider()

    def submit(self, key: Hashable, priority: Priority, run: Callable[[], None], delay: float = 0) -> None:
        """Jobs of one priority run in the order in which they fall due."""
        with self._condition:
            self._jobs[key] = _Job(key, priority, monotonic() + delay, run)
            self._reconsider()

    def withdraw(self, key: Hashable) -> None:
        with self._condition:
            self._jobs.pop(key, None)
            self._reconsider()

    @contextmanager
    def while_current(self) -> Iterator[None]:
        """For sending a job's result: raises `Cancelled` if a change has come, and holds off the next."""
        with self._condition:
            if self._changes:
                raise Cancelled
            yield

    def _reconsider(self) -> None:
        running = self._running
        if running is None:
            self._stop_at = math.inf
            self._condition.notify()
        elif self._changes or self._jobs.get(running.key) is not running:
            self._stop_at = -math.inf
        else:
            urgent = (job.due for job in self._jobs.values() if job.priority < running.priority)
            self._stop_at = min(urgent, default=math.inf)

    def _work(self) -> None:
        while True:
            task = self._next()
            try:
                task()
            except Cancelled:
                continue
            except Exception as error:
                self._on_error(error)
            with self._condition:
                if self._running is not None and self._jobs.get(self._running.key) is self._running:
                    del self._jobs[self._running.key]

    def _next(self) -> Callable[[], None]:
        with self._condition:
            self._running, self._stop_at = None, math.inf
            while not self._changes:
                now = monotonic()
                ready = [job for job in self._jobs.values() if job.due <= now]
                if ready:
                    self._running = min(ready, key=lambda job: (job.priority, job.due))
                    self._reconsider()
                    return self._running.run
                self._condition.wait(min((job.due - now for job in self._jobs.values()), default=None))
            return self._changes.pop(next(iter(self._changes)))
