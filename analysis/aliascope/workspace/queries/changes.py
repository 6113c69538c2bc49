"""How what methods do differs between two versions of the sources.

Both are analysed by one engine, with today's build, libraries and settings. The old texts stand in as an
editor's buffers would, so the second analysis redoes only what the change reaches.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Final, NamedTuple

from aliascope.analyses.fields.sources import SourceKind, sources_of
from aliascope.decoding import DecodingError, decode
from aliascope.ir.body import Body
from aliascope.ir.instructions import NO_VALUE, Call, Return
from aliascope.ir.method_ids import MethodId
from aliascope.rules.rule import Severity
from aliascope.workspace.checking import Share, check_file, close_share, report_of
from aliascope.workspace.context import RuleContext
from aliascope.workspace.engines import Engines
from aliascope.workspace.projects.sources import package_in, package_of
from aliascope.workspace.queries.following import declared_fields, field_name
from aliascope.workspace.queries.methods import effects_report
from aliascope.workspace.results import (
    Change,
    CheckReport,
    CheckRequest,
    Conduct,
    DiffReport,
    MethodReport,
    OldVersion,
    Progress,
)
from aliascope.workspace.storage.disk import is_file

_NUMBERING: Final = re.compile(r"(?<=\$)\d+")
"""Of anonymous and local classes, which shifts when another is written above."""
_WORD: Final = re.compile(r"^[\w$]+")
_LAYOUT: Final = re.compile(
    rb"""("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|//[^\n]*|/\*.*?\*/|\s+""", re.DOTALL
)


class _Method(NamedTuple):
    report: MethodReport
    code: bytes
    """Its text without layout and comments."""
    escapes: tuple[str, ...]
    callees: frozenset[str]

    def conduct(self, names: Mapping[str, str]) -> Conduct:
        """With its parameters renamed."""

        def renamed(texts: Iterable[str]) -> tuple[str, ...]:
            return tuple([_WORD.sub(lambda word: names.get(word[0], word[0]), text) for text in texts])

        return Conduct(renamed(self.report.writes), self.report.effects, renamed(self.escapes))


def compare(
    engines: Engines, paths: list[Path], old: OldVersion, least: Severity, progress: Progress | None
) -> DiffReport:
    files = engines.projects.java_files(paths)
    texts = _old_texts(engines, files, old)
    if not texts:
        return DiffReport([], CheckReport(), CheckReport(), {}, len(files))
    gone = [path for path in texts if not is_file(path) and any(map(path.is_relative_to, paths))]
    total = 2 * len(files) + len(gone)

    def analysed(named: list[Path], done: int) -> tuple[dict[tuple[Path, str], _Method], CheckReport]:
        share = Share()
        methods: dict[tuple[Path, str], _Method] = {}
        for number, path in enumerate(named, done):
            if progress:
                progress(number, total)
            check_file(engines, path, CheckRequest(least), share)
            methods |= {(path, each.report.id): each for each in _methods(engines.context_of(path), path)}
        close_share(engines, share)
        return methods, report_of([share], named)

    try:
        for path, text in texts.items():
            engines.set_text(path, text)
        before, old_report = analysed([*files, *gone], 0)
    finally:
        for path in texts:
            engines.set_text(path, None)
    after, new_report = analysed(files, len(files) + len(gone))
    return DiffReport(_changes(before, after), old_report, new_report, texts, len(files))


def _old_texts(engines: Engines, files: list[Path], old: OldVersion) -> dict[Path, str]:
    """Of the files that differ, in the worlds concerned. A file that was not there is empty."""
    projects = engines.projects
    homes = {projects.project_of(path).world_of(path): projects.project_of(path) for path in files}
    present = {path: project for world, project in homes.items() for path in world.files}
    roots = {project: project.source_roots() for project in homes.values()}
    texts: dict[Path, str] = {}
    added: dict[tuple[str, ...], Path] = {}
    for path, project in present.items():
        if path in old.files:
            text = _decoded(old.read(path), project.encoding_of(path))
            if text.splitlines() != engines.documents.text(path, project.encoding_of(path)).splitlines():
                texts[path] = text
        elif old.covers(path) and project.is_reported(path):
            texts[path], added[*package_of(path), path.name] = "", path
    names = {key[-1] for key in added}
    for path in sorted(path for path in old.files if not is_file(path)):
        owner = next((each for each in roots if any(map(path.is_relative_to, roots[each]))), None)
        if owner is not None or path.name in names:
            text = _decoded(old.read(path), owner.encoding_of(path) if owner else None)
            if moved := added.pop((*package_in(text), path.name), None):
                texts[moved] = text
            elif owner is not None and owner.is_reported(path):
                texts[path] = text
    return texts


def _decoded(data: bytes, encoding: str | None) -> str:
    try:
        return decode(data, encoding).text
    except DecodingError:
        return ""


def _methods(context: RuleContext, path: Path) -> list[_Method]:
    """A lambda's calls count as those of the member that it is written in."""
    program = context.program
    callees: dict[str, set[str]] = {}
    for body in context.written_bodies(path):
        calls = [each for each in body.instructions if isinstance(each, Call)]
        targets = [
            each
            for call in calls
            if (callee := program.target(call).callee)
            for each in program.choices(callee)
        ]
        callees.setdefault(MethodId.parse(body.id).member, set()).update(targets)
    methods = []
    for report in context.describe_bodies(path, lambda body: [effects_report(body, context, False)]):
        found, source_map = context.engine.sources.member_of(report.id), context.source_map(report.id)
        body_of = program.body(report.id)
        if report.kind != "lambda" and found and source_map and body_of:
            start, (first, last, *_) = found[2].start, source_map.declaration
            code = _LAYOUT.sub(rb"\1", found[1].data[start + first : start + last])
            escapes = _escapes(report, body_of, context)
            methods.append(_Method(report, code, escapes, frozenset(callees.get(report.id, ()))))
    return methods


def _escapes(report: MethodReport, body: Body, context: RuleContext) -> tuple[str, ...]:
    """Of the parameters, of new objects that become everyone's, and of the mutable state that it returns."""
    program = context.program
    found = [f"{each.name} ({each.escape})" for each in report.parameters if each.escape != "borrowed"]
    found += [
        f"a new object ({each.escape})" for each in report.allocations if each.escape in ("global", "thread")
    ]
    returned = [
        each.value for each in body.instructions if isinstance(each, Return) and each.value != NO_VALUE
    ]
    sources = [source for value in returned for source in sources_of(body, value, program)]
    fields = declared_fields([each.field for each in sources if each.kind is SourceKind.FIELD and each.field])
    found += [f"{field_name(field)} (returned)" for field in fields if not program.is_immutable(field.type)]
    return tuple(dict.fromkeys(found))


def _changes(before: dict[tuple[Path, str], _Method], after: dict[tuple[Path, str], _Method]) -> list[Change]:
    earlier = _counterparts(before, after)
    changes: dict[tuple[Path, str], Change] = {}
    for key, new in after.items():
        old = earlier.get(key)
        was = old.conduct(_new_names(old.report, new.report)) if old else Conduct()
        now, report = new.conduct({}), new.report
        gained, lost = now.without(was), was.without(now)
        if any(gained) or any(lost) or (old and old.report.purity != report.purity):
            is_edited = old is None or old.code != new.code
            purities = old.report.purity if old else None, report.purity
            changes[key] = Change(report.id, report.name, report.location, is_edited, gained, lost, *purities)
    causes = _causes(after, changes)
    found = [change._replace(cause=causes.get(change.id)) for change in changes.values()]
    return sorted(found, key=lambda each: (not each.is_edited, each.old_purity is None, each.location))


def _new_names(old: MethodReport, new: MethodReport) -> dict[str, str]:
    was, now = [each.name for each in old.parameters], [each.name for each in new.parameters]
    pairs = zip(was, now, strict=True) if len(was) == len(now) else ()
    return {first: second for first, second in pairs if first not in now}


def _counterparts(
    before: dict[tuple[Path, str], _Method], after: dict[tuple[Path, str], _Method]
) -> dict[tuple[Path, str], _Method]:
    """Each method's old version: by its text, else by its id, else by a name that only one has."""
    tests: tuple[Callable[[Path, _Method], object], ...] = (
        lambda path, each: (path, _NUMBERING.sub("", each.report.id), each.code),
        lambda path, each: (path, each.report.id),
        lambda _, each: each.report.id,
        lambda path, each: (path, each.report.name),
    )
    left, found = dict(before), {}
    for identity in tests:
        old: dict[object, list[tuple[Path, str]]] = {}
        for key, each in left.items():
            old.setdefault(identity(key[0], each), []).append(key)
        for key, each in after.items():
            candidates = old.get(identity(key[0], each), [])
            if key not in found and len(candidates) == 1:
                found[key] = left.pop(candidates.pop())
    return found


def _causes(
    after: dict[tuple[Path, str], _Method], changes: dict[tuple[Path, str], Change]
) -> dict[str, str]:
    """For a method that was not edited, the nearest edited one that it calls, by changed ones if it can."""
    callers: dict[str, list[str]] = {}
    for method in after.values():
        for callee in method.callees:
            callers.setdefault(callee, []).append(method.report.id)
    changed = {change.id for change in changes.values()}
    causes = {change.id: change.id for change in changes.values() if change.is_edited}
    for is_restricted in (True, False):
        reached = list(causes)
        for callee in reached:  # grows while it is walked
            for caller in callers.get(callee, ()):
                if caller not in causes and (caller in changed or not is_restricted):
                    causes[caller] = causes[callee]
                    reached.append(caller)
    return {method: cause for method, cause in causes.items() if method != cause}
