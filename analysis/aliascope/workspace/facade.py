"""The one way into the engine. Analyses are imported on first use, since a cached report needs none."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from aliascope.decoding import DecodingError
from aliascope.rules.severity import Severity
from aliascope.workspace.engines import Engines
from aliascope.workspace.errors import Cancelled
from aliascope.workspace.results import (
    AliasReport,
    AllocationReport,
    Answer,
    CheckReport,
    CheckRequest,
    Diagnostic,
    DiffReport,
    Fix,
    Graph,
    MethodReport,
    OldVersion,
    Position,
    Problem,
    ProblemKind,
    Progress,
    Rewrite,
    RoundsReport,
    RulePage,
    Verdict,
)
from aliascope.workspace.settings import DEFAULTS, NOTABLE


@dataclass(frozen=True)
class Options:
    classpath: tuple[Path, ...] = ()
    """Goes in front of what the project names."""
    jobs: int = 1
    use_cache: bool = True
    overrides: Mapping[str, object] = field(default_factory=dict)
    """Settings in the shape of `aliascope.toml`, which they override."""
    defaults: Mapping[str, object] = field(default_factory=dict)
    """Settings of the same shape, which `aliascope.toml` overrides."""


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

    def find_new_libraries(self) -> bool:
        """Looks again for the missing dependencies, which is cheap. Says whether any has arrived."""
        return self._engines.find_new_libraries()

    def prepare_for_edits(self, path: Path) -> None:
        """Analyses what the cache on disk answered for, so that the first edit need not."""
        self._engines.prepare_for_edits(path)

    def save_results(self) -> None:
        """Keeps what was analysed on disk, for the next start."""
        self._engines.save_results()

    def set_settings_text(self, path: Path, text: str | None) -> None:
        """An editor's buffer of a settings file, or None once it is closed. Only edits look at it."""
        if text is None:
            self._engines.settings_buffers.pop(path, None)
        else:
            self._engines.settings_buffers[path] = text

    def read_configuration(self, folder: Path) -> None:
        """Reads a project's settings and the files that they name, so that `problems` has their faults."""
        project = self._engines.projects.project_of(folder / "Any.java")
        if project.settings.models or project.settings.protocols or project.settings.signatures:
            files = (file for world in project.worlds for file in world.files)
            self._engines.context_of(next(files, folder / "Any.java"))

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
        *,
        with_fixes: bool = False,
        with_unused_suppressions: bool = False,
    ) -> CheckReport:
        from aliascope.workspace.batch.runs import check_files

        options = self._options
        files = self.java_files(paths)
        request = CheckRequest(min_severity, with_fixes, with_unused_suppressions)
        report = check_files(self._engines, files, request, options.jobs, options.use_cache, progress)
        report.problems += self._search_problems(files)
        return report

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

    def turning_off(self, path: Path, rule: str) -> Fix | None:
        """The edit of the settings that turns a rule off for this file's project."""
        from aliascope.workspace.settings_edits import turning_off

        return turning_off(self._engines, path, rule)

    def turn_off(self, path: Path, rule: str) -> Path:
        """Makes that edit on disk. Returns the settings file."""
        from aliascope.workspace.settings_edits import turn_off_on_disk

        return turn_off_on_disk(self._engines, path, rule)

    def apply_fixes(
        self,
        paths: Sequence[Path],
        min_severity: Severity,
        unsafe: bool = False,
        applied: list[tuple[Diagnostic, Fix]] | None = None,
    ) -> tuple[list[Path], list[Problem]]:
        """Writes the fixes to disk and adds them to `applied`.

        Returns the files that changed, and why others could not.
        """
        from aliascope.workspace.fixing import fix_files

        files = dict.fromkeys(each.location.path for each in self.check(paths, min_severity).diagnostics)
        return fix_files(self._engines, files, min_severity, unsafe, applied)

    def rewrites(
        self,
        files: Iterable[Path],
        min_severity: Severity,
        unsafe: bool = False,
        applied: list[tuple[Diagnostic, Fix]] | None = None,
    ) -> tuple[list[Rewrite], list[Problem]]:
        """What `apply_fixes` would write to these files."""
        from aliascope.workspace.fixing import fixed_texts

        texts, problems = fixed_texts(self._engines, files, min_severity, unsafe, applied)
        rewrites = []
        for path, text in texts.items():
            file, decoded, _ = self._engines.document(path)
            try:
                if decoded is not None:
                    rewrites.append(Rewrite(path, decoded.encode(file.text), decoded.encode(text)))
            except DecodingError as error:
                problems.append(Problem(path, f"was not fixed: {error}"))
        return rewrites, problems

    def severities(self, path: Path, min_severity: Severity) -> dict[str, Severity]:
        """The rules that a check of this file runs."""
        from aliascope.workspace import checking

        return checking.severities(self._engines.projects.project_of(path).settings, min_severity)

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

        methods, problems = summarize_files(self._engines, files, name, self._options.jobs, progress)
        return methods, problems + self._search_problems(files)

    def verdicts(self, path: Path) -> list[Verdict]:
        """Of the methods and constructors, or for notable hints, of those that do something hidden."""
        from aliascope.ir.body import BodyKind
        from aliascope.workspace.queries import methods

        context = self._engines.context_of(path)
        named = (BodyKind.METHOD, BodyKind.CONSTRUCTOR)
        judge = methods.notable_verdict if context.engine.settings.hints == NOTABLE else methods.verdict
        found = context.describe_bodies(
            path, lambda body: [each] if body.kind in named and (each := judge(body, context)) else []
        )
        return sorted(found, key=lambda each: each.location)

    def allocations(self, path: Path) -> list[AllocationReport]:
        from aliascope.workspace.queries import methods

        context = self._engines.context_of(path)
        is_quiet = context.engine.settings.hints == NOTABLE
        return sorted(
            context.describe_bodies(
                path, lambda body: list(methods.allocations(body, context, False, is_quiet))
            )
        )

    def method_at(self, path: Path, position: Position, with_reads: bool = True) -> MethodReport | None:
        """The source method whose name is there, in its declaration or in a call. It has no signature."""
        from aliascope.workspace.queries import methods
        from aliascope.workspace.queries.cursor import method_under

        context = self._engines.context_of(path)
        body = method_under(context, path, position)
        report = methods.reads_report if with_reads else methods.effects_report
        return None if body is None else report(body, context, False)

    def method_on_line(self, path: Path, line: int) -> MethodReport | None:
        """The body that is named on this line, or else the innermost one that holds all of it."""
        from aliascope.workspace.queries import methods
        from aliascope.workspace.queries.cursor import body_on_line

        context = self._engines.context_of(path)
        body = body_on_line(context, path, line)
        return None if body is None else methods.method_report(body, context, True)

    def rounds_at(self, path: Path, position: Position) -> RoundsReport | None:
        """For the loop whose keyword is there, or the stream's lambda whose arrow is."""
        from aliascope.workspace.queries.rounds import rounds_at

        return rounds_at(self._engines.context_of(path), path, position)

    def rounds_on_line(self, path: Path, line: int) -> list[RoundsReport]:
        from aliascope.workspace.queries.rounds import rounds_on_line

        return rounds_on_line(self._engines.context_of(path), path, line)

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

    def shape_at(self, path: Path, position: Position) -> str:
        """A sentence such as "It leads to a tree of `Node` objects.", or an empty one."""
        from aliascope.workspace.queries.hover import shape_at

        return shape_at(self._engines.context_of(path), path, position)

    def size_around(self, path: Path) -> int:
        """How many Java files are analysed together with this one."""
        return len(self._engines.projects.project_of(path).world_of(path).files)

    def field_at(self, path: Path, position: Position) -> str | None:
        """The name of the field that `writers` would answer for. It searches nothing."""
        from aliascope.workspace.queries.subjects import field_at

        found = field_at(self._engines.context_of(path), path, position)
        return None if found is None else found.name

    def object_at(self, path: Path, position: Position) -> str | None:
        """The same for `flow`."""
        from aliascope.workspace.queries.subjects import object_at

        found = object_at(self._engines.context_of(path), path, position)
        return None if found is None else found.name

    def writers(self, path: Path, position: Position, progress: Progress | None = None) -> Answer | None:
        """What assigns the field there, or changes the object in it."""
        from aliascope.workspace.queries.writers import writers_at

        return writers_at(self._engines, path, position, progress)

    def flow(self, path: Path, position: Position, progress: Progress | None = None) -> Answer | None:
        """Where the object that is made or named there ends up."""
        from aliascope.workspace.queries.flow import flow_at

        return flow_at(self._engines.context_of(path), path, position, progress)

    def diff(
        self,
        paths: Sequence[Path],
        old: OldVersion,
        min_severity: Severity = Severity.INFORMATION,
        progress: Progress | None = None,
    ) -> DiffReport:
        """Not for a workspace that has buffers, since it uses them for the old texts."""
        from aliascope.workspace.queries.changes import compare

        report = compare(self._engines, list(paths), old, min_severity, progress)
        report.new.problems += self._search_problems(self.java_files(paths))
        return report

    def graph(
        self, path: Path, line: int, shape: bool = False, progress: Progress | None = None, method: str = ""
    ) -> Graph | None:
        """The points-to graph or the shape graph of the method with this id, or else of that on this line.

        While the file has a syntax error, a method that is asked for by its id is not replaced by another.
        """
        from aliascope.rules.messages.heap import method_name
        from aliascope.workspace.queries.cursor import body_on_line
        from aliascope.workspace.queries.graphs import points_to_graph
        from aliascope.workspace.queries.shapes import shape_graph

        def advance(done: int, total: int) -> None:
            self._poll()
            if progress:
                progress(done, total)

        context = self._engines.context_of(path)
        body = context.program.body(method) if method and context.source_map(method) else None
        if body is None and not (method and self._engines.document(path).file.has_errors):
            body = body_on_line(context, path, line)
        if body is None:
            return None
        if not shape:
            return replace(points_to_graph(body, context), method=body.id)
        found = shape_graph(context, body.id, method_name(body.id), context.locate, advance)
        return replace(found, method=body.id)

    def problems(self) -> list[Problem]:
        """What could not be read or found so far."""
        from aliascope.workspace import checking

        engines = self._engines
        return [
            *checking.library_problems(engines),
            *engines.projects.unreadable_folders(),
            *checking.failures(engines),
        ]

    def skipped(self, path: Path, min_severity: Severity = Severity.INFORMATION) -> list[Problem]:
        """What `diagnostics` leaves out of one file, but for syntax errors, and its faulty suppressions."""
        from aliascope.workspace import checking

        return [] if self._is_excluded(path) else checking.file_problems(self._engines, path, min_severity)

    def _search_problems(self, files: list[Path]) -> list[Problem]:
        message = (
            "no Java file was checked: there is none here, or all are excluded, git-ignored or build output"
        )
        nothing = [] if files else [Problem(None, message, kind=ProblemKind.NO_FILES)]
        return self._engines.projects.unreadable_folders() + nothing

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
    overrides = {**options.overrides, DEFAULTS: dict(options.defaults)}
    if options.classpath:
        given = overrides.get("classpath")
        overrides["classpath"] = [*map(str, options.classpath), *(given if isinstance(given, list) else ())]
    return overrides
