"""Deals numbered jobs to this process and some workers.

Each process works through a run of its own, so that neighbouring files, which call one another, are solved
once. Then it takes jobs from the far end of the others' runs. What a lost worker took is done again.

Workers are forked where that is safe, and so share all that has been read. Elsewhere they start afresh, and
the work is sent to them.
"""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, Generic, TypeVar

from aliascope.workspace.memory import young_collections_only
from aliascope.workspace.results import Progress

R = TypeVar("R")


def start_method() -> str:
    """ALIASCOPE_WORKERS may ask for `spawn` where `fork` exists."""
    can_fork = "fork" in multiprocessing.get_all_start_methods()
    return "fork" if can_fork and os.environ.get("ALIASCOPE_WORKERS") != "spawn" else "spawn"


class _Table(Generic[R]):
    """What the processes share."""

    def __init__(self, context: Any, total: int, workers: int) -> None:
        self._taken = context.RawArray("b", total)
        self._lock = context.Lock()
        self._runs = [range(total * at // workers, total * (at + 1) // workers) for at in range(workers)]

    def jobs(self, worker: int, mine: list[int], progress: Progress | None = None) -> Iterator[int]:
        runs, taken = self._runs, self._taken
        others = [reversed(run) for run in runs[worker + 1 :] + runs[:worker]]
        parent = multiprocessing.parent_process() if worker else None
        for number in [number for run in (runs[worker], *others) for number in run]:
            if parent is not None and not _is_alive(parent):
                os._exit(1)
            with self._lock:
                is_free, taken[number] = not taken[number], 1
            if is_free:
                if progress:
                    progress(sum(taken[:]) - 1, len(taken))
                mine.append(number)
                yield number

    def serve(self, worker: int, work: Callable[[Iterator[int]], R], sender: Connection) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        mine: list[int] = []
        with young_collections_only():
            result = work(self.jobs(worker, mine))
            with suppress(BrokenPipeError):  # the parent has gone
                sender.send((result, mine))
            os._exit(0)  # freeing an engine takes seconds


def deal(total: int, workers: int, work: Callable[[Iterator[int]], R], progress: Progress | None) -> list[R]:
    """`work` runs once or twice in each process. Over all results, it was given each number once."""
    context: Any = multiprocessing.get_context(start_method())
    processes: list[tuple[multiprocessing.process.BaseProcess, Connection]] = []
    results: list[R] = []
    done: list[int] = []
    try:
        try:
            table: _Table[R] = _Table(context, total, workers)
            for worker in range(1, workers):
                receiver, sender = context.Pipe(duplex=False)
                process = context.Process(target=table.serve, args=(worker, work, sender), daemon=True)
                with _interrupts_held():
                    process.start()
                    processes.append((process, receiver))
                sender.close()
        except (OSError, pickle.PicklingError):  # no more processes, or no shared memory
            if not processes:
                return [work(iter(range(total)))]
        results.append(work(table.jobs(0, done, progress)))
        for _, receiver in processes if len(done) < total else ():
            try:
                result, numbers = receiver.recv()
            except (EOFError, OSError):
                continue
            results.append(result)
            done += numbers
    finally:
        for started, _ in processes:
            started.kill()
            started.join()
    lost = sorted(set(range(total)).difference(done))
    return [*results, work(iter(lost))] if lost else results


def _is_alive(parent: multiprocessing.process.BaseProcess) -> bool:
    """A forked worker's siblings hold open the pipe by which `is_alive` tells."""
    return parent.is_alive() if sys.platform == "win32" else os.getppid() == parent.pid


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process that is started meanwhile never sees Ctrl-C. Its parent does, and ends it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
