"""Deals numbered jobs to forked copies of this process.

Each process works through a run of its own, so that neighbouring files, which call one another, are solved
once. Then it takes jobs from the far end of the others' runs. What a lost worker took is done again.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from aliascope.workspace.results import Progress

R = TypeVar("R")


def deal(total: int, workers: int, work: Callable[[Iterator[int]], R], progress: Progress | None) -> list[R]:
    """`work` runs once or twice in each process. Over all results, it was given each number once."""
    forking = multiprocessing.get_context("fork")
    taken = forking.RawArray("b", total)
    parent = os.getpid()
    runs = [range(total * number // workers, total * (number + 1) // workers) for number in range(workers)]

    def jobs(worker: int, mine: list[int]) -> Iterator[int]:
        others = [reversed(run) for run in runs[worker + 1 :] + runs[:worker]]
        for number in [number for run in (runs[worker], *others) for number in run]:
            if worker and os.getppid() != parent:
                os._exit(1)
            with lock:
                is_free, taken[number] = not taken[number], 1
            if is_free:
                if progress and not worker:
                    progress(sum(taken[:]) - 1, total)
                mine.append(number)
                yield number

    def serve(worker: int, sender: Connection) -> None:
        mine: list[int] = []
        result = work(jobs(worker, mine))
        with suppress(BrokenPipeError):  # the parent has gone
            sender.send((result, mine))

    processes: list[tuple[multiprocessing.process.BaseProcess, Connection]] = []
    results: list[R] = []
    done: list[int] = []
    try:
        try:
            lock = forking.Lock()
            for worker in range(1, workers):
                receiver, sender = forking.Pipe(duplex=False)
                process = forking.Process(target=serve, args=(worker, sender), daemon=True)
                with _interrupts_held():
                    process.start()
                    processes.append((process, receiver))
                sender.close()
        except OSError:  # no more processes, or no shared memory
            if not processes:
                return [work(iter(range(total)))]
        results.append(work(jobs(0, done)))
        for _, receiver in processes:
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


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process that is forked meanwhile never sees Ctrl-C. Its parent does, and ends it."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
