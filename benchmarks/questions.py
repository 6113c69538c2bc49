"""Times the first answer to "who changes this?" and "where does it end up?", and hovers, on a project.

    python -m benchmarks.questions FOLDER

For each random field, a forked process opens the field's file, finds its warnings as an editor would, and
then asks, so no answer profits from another. Hovers are on random words of the first few of those files, once
their hints are there. All times are processor time.
"""

from __future__ import annotations

import multiprocessing
import random
import re
import statistics
import time
from argparse import ArgumentParser
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from aliascope.workspace import Cancelled, Position, Severity, Workspace, young_collections_only
from aliascope_server.lsp.client import Client
from aliascope_server.lsp.hover import Hovers
from aliascope_server.lsp.scheduler import Scheduler
from aliascope_server.lsp.session import Session
from aliascope_server.lsp.settings import Settings, editor_options

_FIELD = re.compile(
    r"    (?:private|protected|public)(?: static)?(?: final)? [A-Z][\w<>\[\], .?]* (\w+)(?: =|;)"
)
_WORD = re.compile(r"\b[a-z]\w*")
_HOVERS_IN_A_FILE = 40
_LONGEST_SECONDS = 2.5
"""A search is cancelled after this long. That leaves a shorter median as it is."""


def forked(work: Callable[[], Any]) -> Any:
    context = multiprocessing.get_context("fork")
    results = context.SimpleQueue()
    process = context.Process(target=lambda: results.put(work()))
    process.start()
    process.join()
    assert process.exitcode == 0
    return results.get()


def timed(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def cut_short(workspace: Workspace, work: Callable[[], object]) -> float:
    start = time.process_time()
    workspace.should_stop = lambda: time.process_time() - start > _LONGEST_SECONDS
    with suppress(Cancelled):
        work()
    return time.process_time() - start


def first_answers(workspace: Workspace, path: Path, field: Position) -> tuple[float, float | None]:
    """The flow is that of the object in the field, from the last place in the file that names it."""
    workspace.set_text(path, workspace.text(path))
    workspace.diagnostics(path, Severity.INFORMATION)
    lines = workspace.text(path).split("\n")
    name = re.compile(rf"\b{re.split(r'[ ;]', lines[field.line - 1][field.column - 1 :])[0]}\b")
    uses = [
        Position(at, found.start() + 1) for at, line in enumerate(lines, 1) if (found := name.search(line))
    ]
    use = next((each for each in reversed(uses) if workspace.object_at(path, each)), None)
    flow = forked(partial(cut_short, workspace, partial(workspace.flow, path, use))) if use else None
    writers = cut_short(workspace, partial(workspace.writers, path, field))
    print(
        f"{path.name}:{field.line}: writers {writers:.2f} s, flow {'-' if flow is None else f'{flow:.2f}'} s"
    )
    return writers, flow


def hovers(workspace: Workspace, files: list[Path], chance: random.Random) -> list[float]:
    scheduler = Scheduler(print)
    workspace.should_stop = scheduler.should_stop
    session, hovering = Session(Client({}), workspace, cast(Any, None)), Hovers(scheduler)
    seconds = []
    for path in files:
        workspace.set_text(path, workspace.text(path))
        workspace.diagnostics(path, Severity.HINT)
        session.has_hints.add(path)
        words = [
            Position(number, word.start() + 1)
            for number, line in enumerate(workspace.text(path).split("\n"), 1)
            for word in _WORD.finditer(line)
            if not line.lstrip().startswith(("*", "/", "import"))
        ]
        for position in chance.sample(words, min(_HOVERS_IN_A_FILE, len(words))):
            seconds.append(timed(partial(hovering.at, session, path, position)))
    return seconds


def show(what: str, seconds: list[float]) -> None:
    longest = 1000 * max(seconds)
    median, most = 1000 * statistics.median(seconds), 1000 * statistics.quantiles(seconds, n=20)[-1]
    print(f"{len(seconds)} {what}: median {median:.0f} ms, 95% {most:.0f} ms, longest {longest:.0f} ms")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--fields", type=int, default=50)
    parser.add_argument("--hovered-files", type=int, default=8)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    chance = random.Random(arguments.seed)
    workspace = Workspace(replace(editor_options(Settings()), use_cache=False))
    declared = [
        (path, Position(number, match.start(1) + 1))
        for path in workspace.java_files([arguments.folder.absolute()])
        for number, line in enumerate(workspace.text(path).split("\n"), 1)
        if (match := _FIELD.match(line))
    ]
    fields = chance.sample(declared, max(arguments.fields, arguments.hovered_files))
    with young_collections_only():
        workspace.field_at(*fields[0])  # reads the project's declarations
        answers = [forked(partial(first_answers, workspace, *each)) for each in fields[: arguments.fields]]
        if answers:
            show("writers", [writers for writers, _ in answers])
            show("flows", [flow for _, flow in answers if flow is not None])
        if arguments.hovered_files:
            show("hovers", hovers(workspace, [path for path, _ in fields[: arguments.hovered_files]], chance))


if __name__ == "__main__":
    main()
