"""Checks many files at once: from the cache if nothing changed, else on several processes."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Final

from aliascope.rules.severity import Severity
from aliascope.workspace.engines import Engines
from aliascope.workspace.memory import young_collections_only
from aliascope.workspace.report_cache import ReportCache
from aliascope.workspace.results import CheckReport, Progress

_FILES_FOR_A_WORKER: Final = 20
"""Fewer do not pay for starting one."""


def check_files(
    engines: Engines,
    files: list[Path],
    least: Severity,
    jobs: int,
    use_cache: bool,
    progress: Progress | None,
) -> CheckReport:
    cache = ReportCache(engines, files, least) if use_cache else None
    report = cache.load() if cache else None
    if report is None:
        with young_collections_only():
            report = _analyse(engines, files, least, jobs, progress)
        if cache and not report.stats.internal_errors:
            cache.save(report)
    return report


def _analyse(
    engines: Engines, files: list[Path], least: Severity, jobs: int, progress: Progress | None
) -> CheckReport:
    from aliascope.workspace.checking import Share, check_file, close_share, report_of

    def check(numbers: Iterator[int]) -> Share:
        share = Share()
        for number in numbers:
            check_file(engines, files[number], least, share)
            engines.documents.drop_tree(files[number])
        close_share(engines, share)
        return share

    engines.read_for_batch(files)
    workers = min(jobs, len(files) // _FILES_FOR_A_WORKER) if sys.platform != "win32" else 1
    if workers <= 1:
        return report_of([check(_counted(len(files), progress))], files)
    from aliascope.workspace.workers import deal

    return report_of(deal(len(files), workers, check, progress), files)


def _counted(total: int, progress: Progress | None) -> Iterator[int]:
    for number in range(total):
        if progress:
            progress(number, total)
        yield number
