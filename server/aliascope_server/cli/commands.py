"""What each command does. Results go to stdout, and all else to stderr."""

from __future__ import annotations

import json
import os
import stat
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Final

from aliascope.workspace import (
    AliascopeError,
    Diagnostic,
    Options,
    Position,
    Problem,
    Severity,
    Workspace,
    rule_pages,
    write_signatures,
)
from aliascope.workspace.settings import expand_entry, suggestion
from aliascope.workspace.storage.disk import absolute, reason, write_atomically
from aliascope_server.cli import baseline, json_reports, text
from aliascope_server.cli.arguments import Place
from aliascope_server.cli.sources import Sources
from aliascope_server.cli.terminal import Painter, counted, progress_bar, say, shown_path


def check(arguments: Namespace) -> int:
    paths = [_source_path(path) for path in arguments.paths]
    recorded = absolute(arguments.baseline) if arguments.baseline else None
    entries = baseline.read_baseline(recorded) if recorded and recorded.exists() else None
    workspace, least = _workspace(arguments), Severity[arguments.min_severity.upper()]
    if arguments.fix:
        fixed, refused = workspace.apply_fixes(paths, least)
        _tell(refused)
        for path in fixed:
            say(f"fixed {shown_path(path)}")
    with progress_bar() as progress:
        report = workspace.check(paths, least, progress)
    _tell(report.problems)
    sources, diagnostics = Sources(workspace.text), report.diagnostics
    if entries is not None:
        diagnostics = baseline.new_findings(diagnostics, entries, sources)
    elif recorded:
        baseline.write_baseline(recorded, diagnostics, sources)
        say(f"recorded {counted(len(diagnostics), 'finding')} in {shown_path(recorded)} for later runs")
    if arguments.format == "json":
        _print_json(json_reports.check_json(diagnostics, report.stats, report.problems, sources))
    elif arguments.format == "sarif":
        from aliascope_server.cli.sarif import sarif_log

        _print_json(sarif_log(diagnostics, report.problems, rule_pages(), sources))
    else:
        _print_findings(diagnostics, sources, report.stats.files, len(report.diagnostics) - len(diagnostics))
    if not report.stats.files:
        say("no Java file was checked: there is none here, or all are excluded, git-ignored or build output")
    return int(any(diagnostic.severity >= Severity.WARNING for diagnostic in diagnostics))


def _print_findings(diagnostics: Sequence[Diagnostic], sources: Sources, files: int, excused: int) -> None:
    paint = Painter()
    _print(line for diagnostic in diagnostics for line in text.finding_lines(diagnostic, sources, paint))
    sys.stdout.flush()
    besides = f", besides {excused} in the baseline" if excused else ""
    say(f"{text.tally(diagnostics, files)}{besides}.", prefix="")


def summarize(arguments: Namespace) -> int:
    paths = [_source_path(path) for path in arguments.paths]
    workspace, name = _workspace(arguments), arguments.method
    files = workspace.java_files(paths)
    with progress_bar() as progress:
        methods, problems = workspace.summarize(files, name, progress)
    _tell(problems)
    if name is not None and not methods:
        raise AliascopeError(f"no method is named `{name}` in {counted(len(files), 'file')}")
    if arguments.format == "json":
        _print_json({"methods": [json_reports.method_json(method) for method in methods]})
    else:
        paint = Painter()
        _print(line for method in methods for line in text.method_lines(method, paint))
    return 0


def aliases(arguments: Namespace) -> int:
    workspace = _workspace(arguments)
    path, (line, column) = _file_at(arguments.place, workspace), arguments.place.numbers
    report = workspace.aliases(path, Position(line, column))
    _tell(workspace.problems())
    if report is None:
        raise AliascopeError(f"{shown_path(path)}:{line}:{column} is not on a variable that holds an object")
    if arguments.format == "json":
        _print_json(json_reports.aliases_json(report))
    else:
        _print(text.alias_lines(report, Painter()))
    return 0


def graph(arguments: Namespace) -> int:
    from aliascope_server.cli.dot import dot_lines

    workspace = _workspace(arguments)
    path, (line,) = _file_at(arguments.place, workspace), arguments.place.numbers
    with progress_bar() as progress:
        found = workspace.graph(path, line, arguments.shape, progress)
    _tell(workspace.problems())
    if found is None:
        raise AliascopeError(f"{shown_path(path)}:{line} is not in a method that could be analysed")
    _print_utf8("".join(f"{line}\n" for line in dot_lines(found)))
    return 0


def signatures(arguments: Namespace) -> int:
    library = _existing(arguments.library)[0]
    written, problems = write_signatures(library, arguments.k, arguments.b, _classpath(arguments))
    _tell(problems)
    if arguments.output is None:
        _print_utf8(written)
        return 0
    try:
        write_atomically(arguments.output, written.encode("utf-8", "backslashreplace"))
    except OSError as error:
        raise AliascopeError(f"{arguments.output} cannot be written: {reason(error)}") from None
    return 0


def explain(arguments: Namespace) -> int:
    pages = {page.name: page for page in rule_pages()}
    if arguments.rule is None:
        _print(f"{p.name:<24} {p.severity.name.lower():<12} {p.summary}" for p in pages.values())
        return 0
    page = pages.get(arguments.rule)
    if page is None:
        hint = suggestion(arguments.rule, pages) or "; `aliascope explain` lists the rules"
        raise AliascopeError(f"there is no rule `{arguments.rule}`{hint}")
    _print(
        [f"# {page.name}", "", f"Default severity: {page.severity.name.lower()}", "", page.markdown.strip()]
    )
    return 0


COMMANDS: Final[dict[str, Callable[[Namespace], int]]] = {
    "check": check,
    "summarize": summarize,
    "aliases": aliases,
    "graph": graph,
    "signatures": signatures,
    "explain": explain,
}


def _workspace(arguments: Namespace) -> Workspace:
    jobs = arguments.jobs or _cores()
    return Workspace(Options(classpath=_classpath(arguments), jobs=jobs, use_cache=not arguments.no_cache))


def _cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _classpath(arguments: Namespace) -> tuple[Path, ...]:
    found: list[Path] = []
    for entry in filter(None, os.pathsep.join(arguments.classpath).split(os.pathsep)):
        paths = expand_entry(entry, Path.cwd(), is_classpath=True)
        if not paths:
            say(f"--classpath names `{entry}`, which was not found")
        found += paths
    return tuple(found)


def _existing(path: Path) -> tuple[Path, int]:
    """The absolute path and its mode."""
    try:
        return absolute(path), absolute(path).stat().st_mode
    except OSError as error:
        raise AliascopeError(f"{path}: {reason(error)}") from None


def _source_path(given: Path) -> Path:
    path, mode = _existing(given)
    if not stat.S_ISDIR(mode) and not (stat.S_ISREG(mode) and path.suffix == ".java"):
        raise AliascopeError(f"{given} is neither a .java file nor a folder")
    return path


def _file_at(place: Place, workspace: Workspace) -> Path:
    path = _source_path(place.path)
    if path.is_dir():
        raise AliascopeError(f"{place.path} is a folder, not a .java file")
    lines = Sources(workspace.text).lines(path)
    count = len(lines) - (not lines[-1])
    if place.numbers[0] > count:
        raise AliascopeError(f"{place.path} has only {counted(count, 'line')}")
    return path


def _tell(problems: Iterable[Problem]) -> None:
    for problem in problems:
        say(f"{shown_path(problem.path)}: {problem.message}" if problem.path else problem.message)


def _print(lines: Iterable[str]) -> None:
    sys.stdout.writelines(f"{line}\n" for line in lines)


def _print_json(document: json_reports.Json) -> None:
    """Indented for a person; for a program on one line, which is several times quicker to write."""
    _print([json.dumps(document, indent=2 if sys.stdout.isatty() else None)])


def _print_utf8(content: str) -> None:
    """For formats that are UTF-8 whatever the locale."""
    sys.stdout.buffer.write(content.encode("utf-8", "backslashreplace"))
