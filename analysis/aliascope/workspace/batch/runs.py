"""Checks or summarizes many files at once, on several processes. An unchanged check comes from the cache."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Final

from aliascope.workspace.engines import Engines
from aliascope.workspace.memory import young_collections_only
from aliascope.workspace.results import CheckReport, CheckRequest, MethodReport, Problem, Progress
from aliascope.workspace.storage.report_cache import ReportCache

if TYPE_CHECKING:
    from aliascope.workspace.checking import Share

_FILES_FOR_A_WORKER: Final = 20
"""Fewer do not pay for starting one."""
_FILES_FOR_A_SCOUT: Final = 40
"""One in so many is checked before the workers start, so that they share what most files call."""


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
        from aliascope.workspace.checking import check_file, report_of

        shares = _analyse(
            engines, files, jobs, progress, lambda path, share: check_file(engines, path, request, share)
        )
        report = report_of(shares, files)
        if cache and not report.stats.internal_errors:
            cache.save(report)
    return report


def summarize_files(
    engines: Engines, files: list[Path], name: str | None, jobs: int, progress: Progress | None
) -> tuple[list[MethodReport], list[Problem]]:
    from aliascope.workspace.checking import problems_of
    from aliascope.workspace.gaps import skipped_parts
    from aliascope.workspace.queries.methods import method_reports

    def summarize(path: Path, share: Share) -> None:
        share.methods[path] = method_reports(engines.context_of(path), path, name is not None, name)
        share.problems.update(skipped_parts(engines, path, with_syntax_errors=True))

    shares = _analyse(engines, files, jobs, progress, summarize)
    found = {path: reports for share in shares for path, reports in share.methods.items()}
    return [report for path in files for report in found[path]], problems_of(shares, files)


@young_collections_only()
def _analyse(
    engines: Engines,
    files: list[Path],
    jobs: int,
    progress: Progress | None,
    work: Callable[[Path, Share], None],
) -> list[Share]:
    from aliascope.workspace.checking import Share, close_share

    def share_of(paths: Iterable[Path]) -> Share:
        share = Share()
        for path in paths:
            work(path, share)
            engines.documents.drop_tree(path)
        close_share(engines, share)
        return share

    engines.read_for_batch(files)
    workers = min(jobs, len(files) // _FILES_FOR_A_WORKER) if sys.platform != "win32" else 1
    if workers <= 1:
        return [share_of(_counted(files, progress))]
    from aliascope.workspace.batch.workers import deal

    scouts = dict.fromkeys(files[_FILES_FOR_A_SCOUT // 2 :: _FILES_FOR_A_SCOUT])
    rest = [path for path in files if path not in scouts]
    first = share_of(scouts)
    return [first, *deal(len(rest), workers, lambda numbers: share_of(rest[at] for at in numbers), progress)]


def _counted(files: list[Path], progress: Progress | None) -> Iterator[Path]:
    for number, path in enumerate(files):
        if progress:
            progress(number, len(files))
        yield path
