"""Checks or summarizes many files at once, on several processes. What is unchanged comes from the cache."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Final

from aliascope.workspace.engines import Engines
from aliascope.workspace.memory import young_collections_only
from aliascope.workspace.results import CheckReport, CheckRequest, MethodReport, Problem, Progress
from aliascope.workspace.storage.report_cache import ReportCache

if TYPE_CHECKING:
    from aliascope.workspace.batch.jobs import SummaryRequest
    from aliascope.workspace.checking import Share

_FILES_FOR_A_WORKER: Final = 20
"""Fewer do not pay for starting one."""


def check_files(
    engines: Engines,
    files: list[Path],
    request: CheckRequest,
    jobs: int,
    use_cache: bool,
    progress: Progress | None,
) -> CheckReport:
    cache = ReportCache(engines, files, request) if use_cache else None
    report = cache.load() if cache else None
    if report is None:
        from aliascope.workspace.checking import report_of

        report = report_of(_analyse(engines, files, request, jobs, progress), files)
        if cache and not report.stats.internal_errors:
            cache.save(report)
    return report


def summarize_files(
    engines: Engines, files: list[Path], name: str | None, jobs: int, progress: Progress | None
) -> tuple[list[MethodReport], list[Problem]]:
    from aliascope.workspace.batch.jobs import SummaryRequest
    from aliascope.workspace.checking import problems_of

    shares = _analyse(engines, files, SummaryRequest(name), jobs, progress)
    found = {path: reports for share in shares for path, reports in share.methods.items()}
    return [report for path in files for report in found[path]], problems_of(shares, files)


@young_collections_only()
def _analyse(
    engines: Engines,
    files: list[Path],
    request: CheckRequest | SummaryRequest,
    jobs: int,
    progress: Progress | None,
) -> list[Share]:
    from aliascope.workspace.batch.jobs import Job

    engines.read_for_batch(files, jobs)
    job = Job(engines, request)
    stored = {path: job.stored(path) for path in files}
    pending = [path for path in files if stored[path] is None]
    workers = min(jobs, len(pending) // _FILES_FOR_A_WORKER)
    if workers <= 1:
        parts = [job.run(_counted(pending, progress), ())]
    else:
        from aliascope.workspace.batch.dealing import Dealt
        from aliascope.workspace.batch.workers import deal

        parts = deal(len(pending), workers, Dealt(engines, pending, request), progress)
    for loaded in engines.loaded.values():
        if loaded.results is not None:
            loaded.results.save([batch for part in parts for batch in part.batches])
    return [*filter(None, stored.values()), *[part.share for part in parts]]


def _counted(files: list[Path], progress: Progress | None) -> Iterator[Path]:
    for number, path in enumerate(files):
        if progress:
            progress(number, len(files))
        yield path
