"""The one way into the engine. Analyses are imported on first use, since a cached report needs none."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from aliascope.rules.severity import Severity
from aliascope.workspace.engines import Engines
from aliascope.workspace.errors import Cancelled
from aliascope.workspace.results import (
    AliasReport,
    AllocationReport,
    CheckReport,
    Diagnostic,
    Fix,
    Graph,
    MethodReport,
    Position,
    Problem,
    Progress,
    RulePage,
    Verdict,
)


@dataclass(frozen=True)
class Options:
    classpath: tuple[Path, ...] = ()
    """Goes in front of what the project names."""
    jobs: int = 1
    use_cache: bool = True
    overrides: Mapping[str, object] = field(default_factory=dict)
    """Settings in the shape of `aliascope.toml`, which they override."""


class Workspace:
    """Analyses each file inside the project that is found for it. Paths are absolute. Not thread-safe."""

    def __init__(self, options: Options | None = None) -> None:
        self.should_stop: Callable[[], bool] = lambda: False
        """Polled between methods and files. If it says yes, the running call raises `Cancelled`."""
        self._options = options or Options()
        self._engines = Engines(_overrides(self._options), self._poll, self._options.use_cache)

    def configure(self, options: Options) -> None:
        self._options = options
        self._engines.use_cache = options.use_cache
        self._engines.reload(_overrides(options))

    def set_text(self, path: Path, text: str) -> None:
        """An editor's buffer, which hides the file. The file need not exist."""
        self._engines.set_text(path, text)

    def close(self, path: Path) -> None:
        self._engines.set_text(path, None)

    def changed_on_disk(self, paths: Iterable[Path]) -> None:
        """Sources, folders, builds, settings or libraries that were created, changed or deleted."""
        self._engines.changed_on_disk(paths)

    def java_files(self, paths: Iterable[Path]) -> list[Path]:
        """The reported files at or under these paths."""
        return self._engines.projects.java_files(paths)

    def text(self, path: Path) -> str:
        return self._engines.documents.text(path, self._engines.projects.project_of(path).encoding_of(path))

    def check(
        self,
        paths: Sequence[Path],
        min_severity: Severity = Severity.INFORMATION,
        progress: Progress | None = None,
    ) -> CheckReport:
        from aliascope.workspace.batch.runs import check_files

        options = self._options
        files = self.java_files(paths)
        return check_files(self._engines, files, min_severity, options.jobs, options.use_cache, progress)

    def diagnostics(self, path: Path, min_severity: Severity = Severity.HINT) -> list[Diagnostic]:
        """The findings in one file that are neither off nor suppressed. Hints take longest."""
        from aliascope.workspace import checking

        if self._is_excluded(path):
            return []
        rules = checking.severities(self._engines.projects.project_of(path).settings, min_severity)
        found = self._engines.context_of(path).diagnostics(path, rules, {})
        self._engines.save_signatures()
        return found

    def fixes(self, diagnostic: Diagnostic) -> list[Fix]:
        """The best first."""
        from aliascope.workspace.fixing import fixes

        return fixes(self._engines, diagnostic)

    def fixes_at(self, path: Path, position: Position) -> list[Fix]:
        """Those that need no finding, such as a purity annotation for the method whose name is there."""
        from aliascope.workspace.fixing import fixes_at

        return fixes_at(self._engines, path, position)

    def apply_fixes(self, paths: Sequence[Path], min_severity: Severity) -> tuple[list[Path], list[Problem]]:
        """Writes the safe fixes to disk. Returns the files that changed, and why others could not."""
        from aliascope.workspace.fixing import fix_files

        files = dict.fromkeys(each.location.path for each in self.check(paths, min_severity).diagnostics)
        return fix_files(self._engines, files, min_severity)

    def methods(self, path: Path, find_captures: bool = False) -> list[MethodReport]:
        """With `find_captures`, callers are searched for those in which an escaping object stays."""
        from aliascope.workspace.queries import methods

        reports = methods.method_reports(self._engines.context_of(path), path, find_captures, None)
        self._engines.save_signatures()
        return reports

    def summarize(
        self, files: list[Path], name: str | None, progress: Progress | None = None
    ) -> tuple[list[MethodReport], list[Problem]]:
        """The methods of many files. With a name, only those that have it, and with their captures."""
        from aliascope.workspace.batch.runs import summarize_files

        return summarize_files(self._engines, files, name, self._options.jobs, progress)

    def verdicts(self, path: Path) -> list[Verdict]:
        """Of the methods and constructors."""
        from aliascope.ir.body import BodyKind
        from aliascope.workspace.queries import methods

        context = self._engines.context_of(path)
        named = (BodyKind.METHOD, BodyKind.CONSTRUCTOR)
        found = context.describe_bodies(
            path, lambda body: [methods.verdict(body, context)] if body.kind in named else []
        )
        return sorted(found, key=lambda each: each.location)

    def allocations(self, path: Path) -> list[AllocationReport]:
        from aliascope.workspace.queries import methods

        context = self._engines.context_of(path)
        return sorted(
            context.describe_bodies(path, lambda body: list(methods.allocations(body, context, False)))
        )

    def method_at(self, path: Path, position: Position) -> MethodReport | None:
        """The source method whose name is there, in its declaration or in a call."""
        from aliascope.workspace.queries import methods
        from aliascope.workspace.queries.cursor import method_under

        context = self._engines.context_of(path)
        body = method_under(context, path, position)
        return None if body is None else methods.method_report(body, context, False)

    def glance_at(self, path: Path, position: Position) -> str | None:
        """A sentence on that method, for when `method_at` takes too long. None if nothing is certain."""
        from aliascope.workspace.queries.cursor import method_under
        from aliascope.workspace.queries.glance import glance

        context = self._engines.context_of(path)
        body = method_under(context, path, position)
        return None if body is None else glance(body, context)

    def aliases(self, path: Path, position: Position) -> AliasReport | None:
        from aliascope.workspace.queries.hover import aliases_at

        return aliases_at(self._engines.context_of(path), path, position)

    def graph(
        self, path: Path, line: int, shape: bool = False, progress: Progress | None = None
    ) -> Graph | None:
        """The points-to graph or the shape graph of the method on this line."""
        from aliascope.rules.messages.heap import method_name
        from aliascope.workspace.queries.cursor import body_on_line
        from aliascope.workspace.queries.graphs import points_to_graph
        from aliascope.workspace.queries.shapes import shape_graph

        def advance(done: int, total: int) -> None:
            self._poll()
            if progress:
                progress(done, total)

        context = self._engines.context_of(path)
        body = body_on_line(context, path, line)
        if body is None or not shape:
            return None if body is None else points_to_graph(body, context)
        return shape_graph(context, body.id, method_name(body.id), context.locate, advance)

    def problems(self) -> list[Problem]:
        """What could not be read or found so far, other than in source files."""
        from aliascope.workspace import checking

        return [*checking.library_problems(self._engines), *checking.failures(self._engines)]

    def skipped(self, path: Path) -> list[Problem]:
        """What is not analysed of one file, but for syntax errors, which come and go with typing."""
        from aliascope.workspace import checking

        if self._is_excluded(path):
            return []
        return list(checking.file_problems(self._engines, path, with_syntax_errors=False))

    def _is_excluded(self, path: Path) -> bool:
        project = self._engines.projects.project_of(path)
        return path.is_relative_to(project.root) and not project.is_reported(path)

    def _poll(self) -> None:
        if self.should_stop():
            raise Cancelled


def rule_pages() -> list[RulePage]:
    from aliascope.rules.catalog import RULES

    return [
        RulePage(rule.name, rule.severity, " ".join(rule.page.partition("\n\n")[0].split()), rule.page)
        for rule in RULES
    ]


def write_signatures(
    library: Path, k: int, b: int, classpath: Sequence[Path] = ()
) -> tuple[str, list[Problem]]:
    """The signature file for all that other code can call in a jar or class folder."""
    from aliascope.workspace.storage.library_signatures import signature_file

    return signature_file(library, k, b, classpath)


def _overrides(options: Options) -> dict[str, object]:
    overrides = dict(options.overrides)
    if options.classpath:
        given = overrides.get("classpath")
        overrides["classpath"] = [*map(str, options.classpath), *(given if isinstance(given, list) else ())]
    return overrides
