"""Checks many files at once: from the cache if nothing changed, else on several processes."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Final

from aliascope.rules.severity import Severity
from aliascope.workspace.engines import Engines
from aliascope.workspace.memory import young_collections_only
from aliascope.workspace.report_cache import ReportCache
from aliascope.workspace.results import CheckReport, Progress

_FILES_FOR_A_WORKER: Final = 20
"""Fewer do not pay for starting one."""
_FILES_FOR_A_SCOUT: Final = 40
"""One in so many is checked before the workers start, so that they share what most files call."""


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

    def check(paths: Iterable[Path]) -> Share:
        share = Share()
        for path in paths:
            check_file(engines, path, least, share)
            engines.documents.drop_tree(path)
        close_share(engines, share)
        return share

    engines.read_for_batch(files)
    workers = min(jobs, len(files) // _FILES_FOR_A_WORKER) if sys.platform != "win32" else 1
    if workers <= 1:
        return report_of([check(_counted(files, progress))], files)
    from aliascope.workspace.workers import deal

    scouts = dict.fromkeys(files[_FILES_FOR_A_SCOUT // 2 :: _FILES_FOR_A_SCOUT])
    rest = [path for path in files if path not in scouts]
    first = check(scouts)
    shares = deal(len(rest), workers, lambda numbers: check(rest[number] for number in numbers), progress)
    return report_of([first, *shares], files)


def _counted(files: list[Path], progress: Progress | None) -> Iterator[Path]:
    for number, path in enumerate(files):
        if progress:
            progress(number, len(files))
        yield path
