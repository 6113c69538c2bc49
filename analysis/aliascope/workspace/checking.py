"""Checks files, and gathers what went wrong on the way."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

from aliascope.ir.instructions import Dispatch
from aliascope.rules.catalog import RULES
from aliascope.rules.rule import Severity
from aliascope.workspace.context import RuleContext
from aliascope.workspace.engines import Engines
from aliascope.workspace.gaps import Gap, gap_problems, heap_gaps, internal_error, rule_gaps, skipped_parts
from aliascope.workspace.queries.methods import written_calls
from aliascope.workspace.results import (
    CheckReport,
    CheckRequest,
    Diagnostic,
    MethodReport,
    Problem,
    ProblemKind,
    Stats,
)
from aliascope.workspace.settings import Settings, unknown_rules
from aliascope.workspace.storage.library_signatures import signature_problems
from aliascope.workspace.suppressions import misspelt_suppressions, unused_suppressions


@dataclass(slots=True)
class Share:
    """What one process found. Shares add up to the same report however the files were dealt."""

    diagnostics: list[Diagnostic] = field(default_factory=list)
    methods: dict[Path, list[MethodReport]] = field(default_factory=dict)
    stats: Stats = field(default_factory=Stats)
    problems: set[Problem] = field(default_factory=set)
    gaps: set[Gap] = field(default_factory=set)
    failed: dict[tuple[str, str], str] = field(default_factory=dict)
    """By file and method."""

    def add(self, other: Share) -> None:
        self.diagnostics += other.diagnostics
        self.methods |= other.methods
        self.problems |= other.problems
        self.gaps |= other.gaps
        self.failed |= other.failed
        for count in fields(Stats):
            setattr(
                self.stats, count.name, getattr(self.stats, count.name) + getattr(other.stats, count.name)
            )


def severities(settings: Settings, least: Severity) -> dict[str, Severity]:
    """Those of the rules that are on, and at least this severe."""
    chosen = {rule.name: settings.severities.get(rule.name, rule.severity) for rule in RULES}
    return {name: severity for name, severity in chosen.items() if severity >= max(least, Severity.HINT)}


def check_file(engines: Engines, path: Path, request: CheckRequest, share: Share) -> None:
    context, stats = engines.context_of(path), share.stats
    errors: dict[str, str] = {}
    settings = engines.projects.project_of(path).settings
    rules = severities(settings, request.min_severity)
    found = context.diagnostics(path, rules, errors)
    share.diagnostics += _with_fixes(engines, path, found, errors) if request.with_fixes and found else found
    share.failed.update({(str(path), method): error for method, error in errors.items()})
    share.gaps.update(rule_gaps(context, path, rules))
    share.problems.update(skipped_parts(engines, path, with_syntax_errors=True))
    share.problems.update(misspelt_suppressions(engines, path))
    if request.with_unused_suppressions:
        share.problems.update(unused_suppressions(engines, path, severities(settings, Severity.HINT)))
    document = engines.document(path)
    stats.files += 1
    stats.files_with_syntax_errors += bool(document.fault) or document.file.has_errors
    for body in context.written_bodies(path):
        source_map = context.source_map(body.id)
        calls = written_calls(body, source_map).values() if source_map else ()
        stats.methods += 1
        stats.calls += len(calls)
        stats.unresolved_calls += sum([call.dispatch is Dispatch.UNRESOLVED for call in calls])


def _with_fixes(
    engines: Engines, path: Path, found: list[Diagnostic], errors: dict[str, str]
) -> list[Diagnostic]:
    from aliascope.workspace.fixing import fixes_of

    try:
        offered = fixes_of(engines, path, found)
    except Exception as error:
        errors.setdefault(found[0].method, f"{type(error).__name__} in the fixes of its file: {error}")
        return found
    return [replace(each, fixes=tuple(fixes)) for each, fixes in zip(found, offered, strict=True)]


def file_problems(engines: Engines, path: Path, least: Severity) -> list[Problem]:
    """For an open file, so without syntax errors, which come and go with typing."""
    context = engines.context_of(path)
    rules = severities(engines.projects.project_of(path).settings, least)
    failed = {body.id: each.errors[0] for body, each in context.checked_bodies(path, rules) if each.errors}
    gaps = [*rule_gaps(context, path, rules), *heap_gaps(context)]
    return [
        *skipped_parts(engines, path, with_syntax_errors=False),
        *gap_problems(gap for gap in gaps if gap.location.path == path),
        *[internal_error(str(path), method, error) for method, error in failed.items()],
        *misspelt_suppressions(engines, path),
    ]


def close_share(engines: Engines, share: Share) -> None:
    """Add what the engines met below the files that were checked."""
    engines.save_signatures()
    share.problems.update(library_problems(engines))
    share.failed.update(_internal_errors(engines))
    share.gaps.update(gap for loaded in engines.loaded.values() for gap in heap_gaps(loaded.context))


def problems_of(shares: list[Share], files: list[Path]) -> list[Problem]:
    problems, reported = {problem for share in shares for problem in share.problems}, set(files)
    problems.update([internal_error(*at, error) for share in shares for at, error in share.failed.items()])
    problems.update(
        gap_problems(gap for share in shares for gap in share.gaps if gap.location.path in reported)
    )
    return sorted(problems, key=lambda each: (str(each.path or ""), each.location or (), each.message))


def report_of(shares: list[Share], files: list[Path]) -> CheckReport:
    report = CheckReport(problems=problems_of(shares, files))
    diagnostics = [each for share in shares for each in share.diagnostics]
    report.diagnostics = sorted(diagnostics, key=lambda each: (each.location, each.rule))
    report.stats = Stats(
        files=sum([share.stats.files for share in shares]),
        files_with_syntax_errors=sum([share.stats.files_with_syntax_errors for share in shares]),
        methods=sum([share.stats.methods for share in shares]),
        methods_over_budget=sum([each.kind is ProblemKind.UNFINISHED_METHOD for each in report.problems]),
        internal_errors=len({place for share in shares for place in share.failed}),
        calls=sum([share.stats.calls for share in shares]),
        unresolved_calls=sum([share.stats.unresolved_calls for share in shares]),
    )
    return report


def library_problems(engines: Engines) -> list[Problem]:
    """Faults in builds, settings, jars and the files that settings name."""
    problems = [problem for project in engines.projects.loaded() for problem in project.problems]
    for project in engines.projects.loaded():
        problems += unknown_rules(project.settings, [rule.name for rule in RULES])
    for loaded in engines.loaded.values():
        engine = loaded.context.engine
        problems += [*engine.library_problems, *signature_problems(engine.libraries)]
        problems += [Problem(each.path, each.message) for each in engine.models.audit(engine.table)]
        faults = loaded.context.checker.protocols.faults(engine.table.find_class)
        problems += [Problem(path, f"line {line}: {cause}") for path, line, cause in faults]
    return list(dict.fromkeys(problems))


def failures(engines: Engines) -> list[Problem]:
    """The internal errors that stand."""
    return [internal_error(*place, error) for place, error in _internal_errors(engines)]


def _internal_errors(engines: Engines) -> Iterator[tuple[tuple[str, str], str]]:
    """Each with its file and method."""
    for loaded in engines.loaded.values():
        engine = loaded.context.engine
        yield from engine.sources.errors.items()
        for file, failures in loaded.context.failures.items():
            yield from [((file, method), each.error) for method, each in failures.items()]
        for solver in engine.solvers.values():
            for method, error in solver.errors.items():
                yield (_file_of(loaded.context, method), method), error


def _file_of(context: RuleContext, method_id: str) -> str:
    home = context.engine.sources.home.get(method_id)
    return home.file if home else ""
