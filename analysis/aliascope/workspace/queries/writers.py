"""Who changes a field: each place that assigns it, or changes the object in it by whatever name."""

from __future__ import annotations

from pathlib import Path
from typing import Final

from aliascope.analyses.fields.calls import Point
from aliascope.analyses.fields.contents import users_of
from aliascope.analyses.fields.order import may_follow
from aliascope.analyses.fields.sources import Source, SourceKind, roots_of, sources_of
from aliascope.analyses.fields.uses import ITSELF, Position, Seed, Use, UseKind, uses_of
from aliascope.frontend.symbols.model import FINAL, PRIVATE, PROTECTED, PUBLIC
from aliascope.ir.body import Body
from aliascope.ir.fields import FORWARDING, Field
from aliascope.ir.instructions import NO_VALUE, Load, Store
from aliascope.rules.messages.heap import method_name
from aliascope.rules.rule import Site
from aliascope.workspace.context import RuleContext, location_of
from aliascope.workspace.engines import Engines
from aliascope.workspace.queries.following import Route, Search, Start, field_name, is_implicit
from aliascope.workspace.queries.subjects import field_at, field_declaration
from aliascope.workspace.results import Answer, Note, Progress
from aliascope.workspace.results import Position as Place

_PARTS: Final = 2
"""How many fields deep a change still counts as one to the object."""
_LONGEST_ROUTE: Final = 16


def writers_at(engines: Engines, path: Path, place: Place, progress: Progress | None) -> Answer | None:
    """Over every module that sees the file. Tests count only where the question is asked in one."""
    context = engines.context_of(path)
    field = field_at(context, path, place)
    if field is None:
        return None
    project = engines.projects.project_of(path)
    home = Path(context.engine.table.file_of(field.owner) or path)
    others = [
        engines.context_in(project, world)
        for world in project.worlds
        if home in world.files and not world.is_test and not field.flags & PRIVATE
    ]
    answers = [_Writers(each, field).run(progress) for each in dict.fromkeys([context, *others])]
    sites = {(site.location, site.kind): site for answer in reversed(answers) for site in answer.sites}
    unseen = {note for answer in answers for note in answer.unseen}
    is_exposed = any(answer.is_exposed for answer in answers)
    ordered = tuple([sites[key] for key in sorted(sites)])
    return answers[0]._replace(sites=ordered, unseen=tuple(sorted(unseen)), is_exposed=is_exposed)


class _Writers(Search):
    def __init__(self, context: RuleContext, field: Field) -> None:
        super().__init__(context)
        self._field = field
        self._fields: set[tuple[Field, Position]] = set()
        self._shared: set[tuple[str, int, int, Position]] = set()

    def run(self, progress: Progress | None) -> Answer:
        field, name = self._field, field_name(self._field)
        is_mutable = not self.program.is_immutable(field.type)
        self.is_exposed = bool(field.flags & (PUBLIC | PROTECTED)) and (is_mutable or not field.flags & FINAL)
        stores = []
        for body, index, access in self._accesses(field):
            point = Point(body.id, index)
            if isinstance(access, Store):
                self.report("assigns", point, f"`{method_name(body.id)}` assigns `{field.name}`", ())
                stores.append((body, index, access.value))
            elif is_mutable:
                self.start(body, Seed(access.dest), (self.step(point, f"`{field.name}` is read"),))
        for body, index, value in stores if is_mutable else ():
            self._share(
                body, index, value, ITSELF, (self.step(Point(body.id, index), f"it is put in `{name}`"),)
            )
        answer = self.answer(name, "changed", progress)
        return answer._replace(unseen=(*self._unseen_stores(), *answer.unseen))

    def search(self, start: Start) -> None:
        """A seed's `since` is when the field gets the object. What keeps it earlier may change it later."""
        body, (value, position, since) = start.body, start.seed
        for use in uses_of(body, [Seed(value, position)], self.program, _PARTS):
            if use.kind in (UseKind.READ, UseKind.HELD):
                continue
            if self._field[:2] in [each[:2] for each in use.position.outer]:
                continue  # every read of the field is searched anyway
            if use.kind is UseKind.CHANGED:
                if since < 0 or may_follow(body, since, use.instruction):
                    self._report_change(start, use)
            elif len(start.route) > _LONGEST_ROUTE:
                self.give_up(Site(body.id, use.instruction), "The object is not followed further from here.")
            elif use.kind is UseKind.RETURNED:
                self.follow_result(start, use)
            elif use.kind is UseKind.STORED:
                self._follow_store(start, use)
            elif use.kind is not UseKind.PASSED or not self.follow_function(start, use):
                self.lose(body, use)

    def _report_change(self, start: Start, use: Use) -> None:
        first, *below = self.written_steps(start.body, use)
        what = ".".join([self._field.name, *[each.name for each in use.position.inner if not each.is_ghost]])
        if use.field is not None and not use.field.is_ghost:
            what += f".{use.field.name}"
        steps = [self.step(each, "it is passed on to {}") for each in below[:-1]]
        steps += [self.step(each, "{} changes it") for each in below[-1:]]
        self.report(
            "mutates", first, self.step(first, f"{{}} changes `{what}`").message, (*start.route, *steps)
        )

    def _follow_store(self, start: Start, use: Use) -> None:
        body, (outer, inner) = start.body, use.position
        last = self.written_steps(body, use)[-1]
        route = (*start.route, self.step(last, "{} keeps it"))
        if real := [number for number, field in enumerate(outer) if not field.is_ghost]:
            self._follow_field(outer[real[-1]], Position(outer[real[-1] + 1 :], inner), route, last)
        elif use.parameter >= 0:
            self._share(body, use.instruction, use.parameter, use.position, route)
        elif found := self.holders(body, use):
            self._share(*found, use.position, route)
        else:
            self.lose(body, use)

    def _share(self, body: Body, index: int, value: int, position: Position, route: Route) -> None:
        """From this instruction on, the value leads to the object. Follows whoever else has that value."""
        key = (body.id, index, value, position)
        if value == NO_VALUE or key in self._shared:
            return
        self._shared.add(key)
        self.program.poll()
        if len(route) > _LONGEST_ROUTE:
            self.give_up(Site(body.id, index), "The object is not followed further from here.")
            return
        for root in roots_of(body, value):
            self.start(body, Seed(root, position, index), route)
        for source in sources_of(body, value, self.program):
            self._share_source(body, index, source, position, route)

    def _share_source(self, body: Body, index: int, source: Source, position: Position, route: Route) -> None:
        if source.kind is SourceKind.PARAMETER:
            for caller, at, call in self.callers(body):
                if source.parameter < len(call.operands):
                    passed = self.step(Point(caller.id, at), f"`{method_name(caller.id)}` passes it to {{}}")
                    self._share(caller, at, call.operands[source.parameter], position, (*route, passed))
        elif source.kind is SourceKind.FIELD and source.field is not None and not source.field.is_ghost:
            self._follow_field(source.field, position, route, Point(body.id, index), with_stores=True)
        elif source.kind in (SourceKind.FIELD, SourceKind.RESULT, SourceKind.UNKNOWN):
            cause = "Whoever supplied the object at {} may still have it, and is not followed."
            self.give_up(*self.step(Point(body.id, index), cause))
        for link, behind in source.behind:
            if link in FORWARDING:  # a view changes with what it shows
                self._share_source(body, index, behind, position, route)
                made = self.program.body(behind.point.method)
                if made is not None and behind.kind is SourceKind.NEW:
                    since = index if made.id == body.id else len(made.instructions) - 1
                    self.start(
                        made, Seed(made.instructions[behind.point.instruction].dest, position, since), route
                    )

    def _follow_field(
        self, field: Field, position: Position, route: Route, at: Point, with_stores: bool = False
    ) -> None:
        """Goes on wherever another field is read that may lead to the object."""
        if field[:2] == self._field[:2] and position == ITSELF:
            return
        if not is_implicit(field) and not self.program.is_source(field.owner):
            self.give_up(Site(*at), f"The library's field `{field_name(field)}` has it too.")
        is_new = (field, position) not in self._fields
        self._fields.add((field, position))
        for body, index, access in self._accesses(field) if is_new or with_stores else ():
            point = Point(body.id, index)
            if isinstance(access, Load):
                self.start(body, Seed(access.dest, position), (*route, self.step(point, "{} may be it")))
            elif with_stores:
                self._share(body, index, access.value, position, (*route, self.step(point, "{} keeps it")))

    def _accesses(self, field: Field) -> list[tuple[Body, int, Load | Store]]:
        return [
            (body, index, each)
            for body in users_of(field, self.program, True)
            for index, each in enumerate(body.instructions)
            if isinstance(each, Load | Store) and each.field[:2] == field[:2]
        ]

    def _unseen_stores(self) -> list[Note]:
        """Code that is not read as Java may assign the field: a framework, or a member that is broken."""
        field, engine = self._field, self.context.engine
        symbol = self.program.class_symbol(field.owner)
        declared = symbol.fields.get(field.name) if symbol else None
        notes, location = [], field_declaration(self.context, field)
        if location is not None and declared is not None and declared.annotations and not field.flags & FINAL:
            annotation = declared.annotations[0].simple_name
            notes.append(Note(location, f"It has `@{annotation}`, so a framework may assign it."))
        home, word = engine.table.file_of(field.owner), field.name.encode("utf-8", "replace")
        for key, document in engine.sources.documents.items():
            file = document.file
            if file.has_errors and (key == home or not field.flags & PRIVATE) and field.name in file.text:
                start = max(file.data.find(word), 0)
                broken = next((each.start for each in file.members.values() if each.is_broken), start)
                notes.append(
                    Note(location_of(Path(key), file, broken, broken), "This file has a syntax error.")
                )
        return notes
