"""Checks files, and gathers what went wrong on the way."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.effect_service import BY_DEPTH
from aliascope.frontend.syntax.pieces import SYNTAX_ERROR
from aliascope.ir.instructions import Dispatch
from aliascope.rules.catalog import RULES
from aliascope.rules.messages.heap import method_name
from aliascope.rules.rule import Severity
from aliascope.workspace.context import RuleContext
from aliascope.workspace.engines import Engines
from aliascope.workspace.queries.methods import written_calls
from aliascope.workspace.results import CheckReport, Diagnostic, MethodReport, Problem, Stats
from aliascope.workspace.settings import Settings, unknown_rules
from aliascope.workspace.sources import REPEAT
from aliascope.workspace.storage.library_signatures import signature_problems


@dataclass(slots=True)
class Share:
    """What one process found. Shares add up to the same report however the files were dealt."""

    diagnostics: list[Diagnostic] = field(default_factory=list)
    methods: dict[Path, list[MethodReport]] = field(default_factory=dict)
    stats: Stats = field(default_factory=Stats)
    problems: set[Problem] = field(default_factory=set)
    over_budget: set[tuple[str, str]] = field(default_factory=set)
    failed: dict[tuple[str, str], str] = field(default_factory=dict)
    """Both by file and method."""


def severities(settings: Settings, least: Severity) -> dict[str, Severity]:
    """Those of the rules that are on, and at least this severe."""
    chosen = {rule.name: settings.severities.get(rule.name, rule.severity) for rule in RULES}
    return {name: severity for name, severity in chosen.items() if severity >= max(least, Severity.HINT)}


def check_file(engines: Engines, path: Path, least: Severity, share: Share) -> None:
    context, stats = engines.context_of(path), share.stats
    errors: dict[str, str] = {}
    rules = severities(engines.projects.project_of(path).settings, least)
    share.diagnostics += context.diagnostics(path, rules, errors)
    share.failed.update({(str(path), method): error for method, error in errors.items()})
    share.problems.update(file_problems(engines, path, with_syntax_errors=True))
    document = engines.document(path)
    stats.files += 1
    stats.files_with_syntax_errors += bool(document.fault) or document.file.has_errors
    for body in context.written_bodies(path):
        source_map = context.source_map(body.id)
        calls = written_calls(body, source_map).values() if source_map else ()
        stats.methods += 1
        stats.calls += len(calls)
        stats.unresolved_calls += sum([call.dispatch is Dispatch.UNRESOLVED for call in calls])


def close_share(engines: Engines, share: Share) -> None:
    """Add what the engines met below the files that were checked."""
    engines.save_signatures()
    share.problems.update(library_problems(engines))
    share.failed.update(_internal_errors(engines))
    for loaded in engines.loaded.values():
        for analysis in (HEAP, *BY_DEPTH):
            for method, facts in loaded.context.engine.solver(analysis).solved():
                if facts.is_over_budget:
                    share.over_budget.add((_file_of(loaded.context, method), method))


def problems_of(shares: list[Share]) -> list[Problem]:
    problems = {problem for share in shares for problem in share.problems}
    problems.update([_failure(*place, error) for share in shares for place, error in share.failed.items()])
    return sorted(problems, key=lambda problem: (str(problem.path or ""), problem.message))


def report_of(shares: list[Share], files: list[Path]) -> CheckReport:
    report, reported = CheckReport(problems=problems_of(shares)), {str(path) for path in files}
    diagnostics = [each for share in shares for each in share.diagnostics]
    report.diagnostics = sorted(diagnostics, key=lambda each: (each.location, each.rule))
    report.stats = Stats(
        files=sum([share.stats.files for share in shares]),
        files_with_syntax_errors=sum([share.stats.files_with_syntax_errors for share in shares]),
        methods=sum([share.stats.methods for share in shares]),
        methods_over_budget=len({key for share in shares for key in share.over_budget if key[0] in reported}),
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
    return [_failure(*place, error) for place, error in _internal_errors(engines)]


def _internal_errors(engines: Engines) -> Iterator[tuple[tuple[str, str], str]]:
    """Each with its file and method."""
    for loaded in engines.loaded.values():
        engine = loaded.context.engine
        yield from engine.sources.errors.items()
        for file, failures in loaded.context.failures.items():
            yield from [((file, method), error) for method, error in failures.items()]
        for solver in engine.solvers.values():
            for method, error in solver.errors.items():
                yield (_file_of(loaded.context, method), method), error


def _failure(file: str, method: str, error: str) -> Problem:
    message = f"internal error in `{method_name(method)}`, which counts as unknown: {error}"
    return Problem(Path(file) if file else None, message)


def _file_of(context: RuleContext, method_id: str) -> str:
    home = context.engine.sources.home.get(method_id)
    return home.file if home else ""


def file_problems(engines: Engines, path: Path, with_syntax_errors: bool) -> Iterator[Problem]:
    """What was skipped of one source file."""
    context, document = engines.context_of(path), engines.document(path)
    file, sources = document.file, context.engine.sources
    if document.fault or file.problem:
        yield Problem(
            path,
            f"was skipped because {file.problem}" if file.problem else f"cannot be read: {document.fault}",
        )
        return
    skipped = [
        (member, lowered.problem)
        for member, lowered in sources.members_of(str(path))
        if lowered.problem and (with_syntax_errors or lowered.problem not in (SYNTAX_ERROR, REPEAT))
    ]
    if skipped:
        member, problem = skipped[0]
        others = f" (and {len(skipped) - 1} more)" if len(skipped) > 1 else ""
        line = file.position(member.start)[0]
        yield Problem(path, f"the member on line {line}{others} was skipped because {problem}")
    elif file.has_errors and with_syntax_errors:
        yield Problem(path, "has a syntax error, so a part of it was not read")
    for declared in file.declarations.classes:
        other = context.engine.table.file_of(declared.name)
        if not declared.outer and other not in (None, str(path)):
            yield Problem(path, f"`{declared.name}` was skipped because {other} declares it too")
