"""The `check` command: fixes, the baseline, the report in its format, and the exit status."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Final

from aliascope.workspace import (
    AliascopeError,
    CheckReport,
    Diagnostic,
    Fix,
    Problem,
    ProblemKind,
    Severity,
    Workspace,
    rule_pages,
)
from aliascope.workspace.storage.disk import absolute
from aliascope_server.cli import baseline, json_reports, text
from aliascope_server.cli.gaps import gaps_of
from aliascope_server.cli.inputs import open_workspace, source_path
from aliascope_server.cli.output import print_json, print_lines, tell
from aliascope_server.cli.sources import Sources
from aliascope_server.cli.terminal import Painter, counted, progress_bar, say, shown_path

_UNUSED: Final = (ProblemKind.UNUSED_SUPPRESSION, ProblemKind.UNUSED_BASELINE_ENTRY)


def check(arguments: Namespace) -> int:
    _refuse_conflicts(arguments)
    paths = [source_path(path) for path in arguments.paths]
    recorded = absolute(arguments.baseline) if arguments.baseline else None
    must_exist = arguments.diff
    entries = baseline.read_baseline(recorded) if recorded and (must_exist or recorded.exists()) else None
    workspace, least = open_workspace(arguments), Severity[arguments.min_severity.upper()]
    refused = _fix(workspace, paths, least, arguments.unsafe) if arguments.fix and not arguments.diff else []
    with progress_bar() as progress:
        report = workspace.check(
            paths,
            least,
            progress,
            with_fixes=arguments.format in ("json", "sarif"),
            with_unused_suppressions=arguments.unused_suppressions,
        )
    sources, found = Sources(workspace.text), report.diagnostics
    if recorded and entries is not None:
        report.diagnostics, left = baseline.match(found, entries, sources)
        if arguments.unused_suppressions:
            report.problems += baseline.unused_entries(recorded, left, report, workspace, paths, least)
    elif recorded:
        baseline.write_baseline(recorded, found, sources)
        say(f"recorded {counted(len(found), 'finding')} in {shown_path(recorded)} for later runs")
    remarks = []
    if arguments.diff:
        changed, refused = _print_patch(workspace, found, least, arguments.unsafe)
        remarks.append(f"the patch changes {counted(changed, 'file')}")
    report.problems += [each._replace(kind=ProblemKind.NOT_FIXED) for each in refused]
    unused = [each for each in report.problems if each.kind in _UNUSED]
    if arguments.format == "text" and not arguments.diff:
        tell(each for each in report.problems if each.kind not in _UNUSED)
        print_lines(map(text.problem_line, unused))
    else:
        tell(report.problems)
    if not arguments.diff:
        _print_report(report, arguments.format, sources)
    sys.stdout.flush()
    gaps = gaps_of(report)
    is_refused = arguments.strict and bool(gaps)
    if arguments.format in ("text", "github") or is_refused:
        remarks += [counted(len(unused), "unused suppression")] if unused else []
        say(text.closing_line(report, len(found) - len(report.diagnostics), remarks, gaps), prefix="")
    if is_refused:
        raise AliascopeError("the check is not complete, which --strict does not allow")
    return int(bool(unused) or any(each.severity >= Severity.WARNING for each in report.diagnostics))


def _refuse_conflicts(arguments: Namespace) -> None:
    if arguments.unsafe and not (arguments.fix or arguments.diff):
        raise AliascopeError("--unsafe needs --fix or --diff")
    if arguments.diff and arguments.format != "text":
        raise AliascopeError(f"--diff prints a patch, so it cannot be used with --format {arguments.format}")


def _fix(workspace: Workspace, paths: Sequence[Path], least: Severity, unsafe: bool) -> list[Problem]:
    applied: list[tuple[Diagnostic, Fix]] = []
    fixed, refused = workspace.apply_fixes(paths, least, unsafe, applied)
    for path in fixed:
        say(f"fixed {shown_path(path)}")
    _tell_caveats(applied)
    return refused


def _print_patch(
    workspace: Workspace, found: Sequence[Diagnostic], least: Severity, unsafe: bool
) -> tuple[int, list[Problem]]:
    """Returns how many files it changes, and why it leaves others."""
    from aliascope_server.cli.patches import print_patch

    applied: list[tuple[Diagnostic, Fix]] = []
    files = dict.fromkeys(each.location.path for each in found)
    rewrites, refused = workspace.rewrites(files, least, unsafe, applied)
    _tell_caveats(applied)
    return print_patch(rewrites), refused


def _tell_caveats(applied: Sequence[tuple[Diagnostic, Fix]]) -> None:
    for diagnostic, fix in applied:
        if not fix.is_safe:
            say(f"{text.place(diagnostic.location)}: {fix.label}")


def _print_report(report: CheckReport, form: str, sources: Sources) -> None:
    if form == "json":
        print_json(json_reports.check_json(report, sources))
    elif form == "sarif":
        from aliascope_server.cli.sarif import sarif_log

        print_json(sarif_log(report.diagnostics, report.problems, rule_pages(), sources))
    elif form == "github":
        from aliascope_server.cli.github import workflow_commands

        print_lines(workflow_commands(report))
    else:
        paint = Painter()
        print_lines(line for each in report.diagnostics for line in text.finding_lines(each, sources, paint))
