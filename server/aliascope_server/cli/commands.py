"""What each command does."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Final

from aliascope.workspace import (
    AliascopeError,
    Answer,
    Position,
    Progress,
    Workspace,
    rule_pages,
    write_signatures,
)
from aliascope.workspace.settings import suggestion
from aliascope.workspace.storage.disk import reason, write_atomically
from aliascope_server.cli import json_reports, text
from aliascope_server.cli.check import check
from aliascope_server.cli.diff import diff
from aliascope_server.cli.inputs import classpath, existing, file_at, open_workspace, source_path
from aliascope_server.cli.output import print_json, print_lines, print_utf8, tell
from aliascope_server.cli.sources import Sources
from aliascope_server.cli.terminal import Painter, counted, progress_bar, say, shown_path


def summarize(arguments: Namespace) -> int:
    paths = [source_path(each.path) for each in arguments.paths if not each.numbers]
    workspace, name = open_workspace(arguments), arguments.method
    lines = [(file_at(each, workspace), each.numbers[0]) for each in arguments.paths if each.numbers]
    if lines and name is not None:
        raise AliascopeError("--method and FILE:LINE both choose a method; give one of them")
    files = workspace.java_files(paths)
    with progress_bar() as progress:
        methods, problems = workspace.summarize(files, name, progress) if paths else ([], [])
    for path, line in lines:
        if (method := workspace.method_on_line(path, line)) is None:
            raise AliascopeError(f"{shown_path(path)}:{line} is not in a method that could be analysed")
        methods += [] if any(each.id == method.id for each in methods) else [method]
    tell(problems if paths else workspace.problems())
    if name is not None and not methods:
        raise AliascopeError(f"no method is named `{name}` in {counted(len(files), 'file')}")
    if arguments.format == "json":
        print_json({"methods": [json_reports.method_json(method) for method in methods]})
    else:
        paint = Painter()
        print_lines(line for method in methods for line in text.method_lines(method, paint))
    return 0


def aliases(arguments: Namespace) -> int:
    workspace = open_workspace(arguments)
    path, (line, column) = file_at(arguments.place, workspace), arguments.place.numbers
    report = workspace.aliases(path, Position(line, column))
    tell(workspace.problems())
    if report is None:
        raise AliascopeError(
            f"{shown_path(path)}:{line}:{column} is not on a variable, a field or a call that gives an object"
        )
    if shape := workspace.shape_at(path, Position(line, column)):
        report = replace(report, remarks=(*report.remarks, shape))
    if arguments.format == "json":
        print_json(json_reports.aliases_json(report))
    else:
        print_lines(text.alias_lines(report, Painter()))
    return 0


def writers(arguments: Namespace) -> int:
    return _answer(arguments, Workspace.writers, "a field")


def flow(arguments: Namespace) -> int:
    return _answer(arguments, Workspace.flow, "a `new`, a call or a variable that gives an object")


def _answer(
    arguments: Namespace,
    ask: Callable[[Workspace, Path, Position, Progress | None], Answer | None],
    subjects: str,
) -> int:
    workspace = open_workspace(arguments)
    path, (line, column) = file_at(arguments.place, workspace), arguments.place.numbers
    with progress_bar() as progress:
        answer = ask(workspace, path, Position(line, column), progress)
    tell(workspace.problems())
    if answer is None:
        raise AliascopeError(f"{shown_path(path)}:{line}:{column} is not on {subjects}")
    if arguments.format == "json":
        print_json(json_reports.answer_json(answer))
    else:
        print_lines(text.answer_lines(answer, Sources(workspace.text), Painter()))
        sys.stdout.flush()
        say(f"`{answer.subject}` is {answer.summary}.", prefix="")
    return 0


def rounds(arguments: Namespace) -> int:
    workspace = open_workspace(arguments)
    path, (line,) = file_at(arguments.place, workspace), arguments.place.numbers
    reports = workspace.rounds_on_line(path, line)
    tell(workspace.problems())
    if not reports:
        raise AliascopeError(
            f"{shown_path(path)}:{line} starts no loop, and no lambda of a stream or a collection"
        )
    if arguments.format == "json":
        print_json({"loops": list(map(json_reports.rounds_json, reports))})
    else:
        print_lines(each for report in reports for each in text.rounds_lines(report, Painter()))
    return 0


def graph(arguments: Namespace) -> int:
    from aliascope_server.cli.dot import dot_lines

    workspace = open_workspace(arguments)
    path, (line,) = file_at(arguments.place, workspace), arguments.place.numbers
    with progress_bar() as progress:
        found = workspace.graph(path, line, arguments.shape, progress)
    tell(workspace.problems())
    if found is None:
        raise AliascopeError(f"{shown_path(path)}:{line} is not in a method that could be analysed")
    print_utf8("".join(f"{line}\n" for line in dot_lines(found)))
    return 0


def signatures(arguments: Namespace) -> int:
    library = existing(arguments.library)[0]
    written, problems = write_signatures(library, arguments.k, arguments.b, classpath(arguments))
    tell(problems)
    if arguments.output is None:
        print_utf8(written)
        return 0
    try:
        write_atomically(arguments.output, written.encode("utf-8", "backslashreplace"))
    except OSError as error:
        raise AliascopeError(f"{arguments.output} cannot be written: {reason(error)}") from None
    return 0


def explain(arguments: Namespace) -> int:
    pages = {page.name: page for page in rule_pages()}
    if arguments.rule is None:
        print_lines(f"{p.name:<24} {p.severity.name.lower():<12} {p.summary}" for p in pages.values())
        return 0
    page = pages.get(arguments.rule)
    if page is None:
        hint = suggestion(arguments.rule, pages) or "; `aliascope explain` lists the rules"
        raise AliascopeError(f"there is no rule `{arguments.rule}`{hint}")
    print_lines(
        [f"# {page.name}", "", f"Default severity: {page.severity.name.lower()}", "", page.markdown.strip()]
    )
    return 0


COMMANDS: Final[dict[str, Callable[[Namespace], int]]] = {
    "check": check,
    "summarize": summarize,
    "aliases": aliases,
    "writers": writers,
    "flow": flow,
    "rounds": rounds,
    "diff": diff,
    "graph": graph,
    "signatures": signatures,
    "explain": explain,
}
