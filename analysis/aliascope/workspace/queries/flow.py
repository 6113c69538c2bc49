"""Where an object ends up: the fields, statics and threads that keep it, across calls and returns.

An object that is made on the way and holds it is followed too. The search ends at a field of an object that
was there before, since where that one goes is another question.
"""

from __future__ import annotations

from pathlib import Path

from aliascope.analyses.fields.calls import Point
from aliascope.analyses.fields.sources import SourceKind, roots_of, sources_of
from aliascope.analyses.fields.uses import Position, Seed, Use, UseKind, uses_of
from aliascope.frontend.symbols.model import STATIC
from aliascope.ir.body import Body
from aliascope.ir.fields import Field
from aliascope.rules.messages.heap import method_name
from aliascope.workspace.context import RuleContext
from aliascope.workspace.queries.following import Route, Search, Start, declared_fields, field_name
from aliascope.workspace.queries.subjects import object_at
from aliascope.workspace.results import Answer, Progress
from aliascope.workspace.results import Position as Place


def flow_at(context: RuleContext, path: Path, place: Place, progress: Progress | None) -> Answer | None:
    subject = object_at(context, path, place)
    if subject is None:
        return None
    search = _Flow(context)
    for body, value in subject.values:
        search.start(body, Seed(value), ())
    return search.answer(subject.name, "kept or passed on", progress)


class _Flow(Search):
    def __init__(self, context: RuleContext) -> None:
        super().__init__(context)
        self._filled: set[tuple[str, int]] = set()
        """The parameters, each with its method, that are known to be collections with the object in them."""

    def search(self, start: Start) -> None:
        body = start.body
        uses = _without_repeats(uses_of(body, [start.seed], self.program))
        ends = {
            _way_from(use, way[-1]) for use in uses if use.kind is UseKind.STORED and (way := _way_to(use))
        }
        for use in uses:
            outer = use.position.outer
            behind = outer[outer.index(use.field) + 1 :] if use.field in outer else outer
            if use.kind in (UseKind.READ, UseKind.CHANGED) or any(behind[-len(end) :] == end for end in ends):
                continue
            last, steps = self.written_steps(body, use)[-1], self._steps(start, use)
            if use.kind in (UseKind.STORED, UseKind.HELD) and (way := _way_to(use)):
                self._report_field(last, way, steps)
            elif use.kind is UseKind.HELD:
                for field in self._fields_holding(body, use.holder):
                    self._report_field(last, [field], steps)
            elif use.kind is UseKind.STORED:
                self._put_in_collection(start, use)
            elif use.kind is UseKind.RETURNED:
                self.report("returned", last, f"`{method_name(body.id)}` returns it{_inside(outer)}", steps)
                self.follow_result(start, use)
            elif use.kind is UseKind.THREAD:
                message = self.step(last, f"{{}} hands it to another thread{_inside(outer)}").message
                self.report("thread", last, message, steps)
            elif self.is_thrown(last):
                self.report("thrown", last, f"it is thrown{_inside(outer)}", steps)
            elif use.kind is not UseKind.PASSED or not self.follow_function(start, use):
                self.lose(body, use)
                message = self.step(last, f"{{}} gets it{_inside(outer)}, and is not followed").message
                self.report("unknown", last, message, steps)

    def _report_field(self, point: Point, way: list[Field], steps: Route) -> None:
        """`way` leads to the field that keeps it."""
        into, root = field_name(way[-1]), field_name(way[0])
        if not way[0].flags & STATIC:
            self.report("stored", point, f"it is kept in `{into}`", steps, into)
        elif into == root:
            self.report("global", point, f"it is kept in the static field `{into}`", steps, into)
        else:
            self.report(
                "global", point, f"it is kept in `{into}`, under the static field `{root}`", steps, into
            )

    def _put_in_collection(self, start: Start, use: Use) -> None:
        """In one that a getter gave, or that the callers did."""
        last, steps = self.written_steps(start.body, use)[-1], self._steps(start, use)
        found = self.holders(start.body, use)
        fields = self._fields_holding(found[0], found[2]) if found else []
        for field in fields:
            self._report_field(last, [field], steps)
        kept = self.step(last, "{} keeps it")
        if not fields:
            self.report("stored", last, kept.message, steps)
        if use.parameter >= 0:
            self._follow_argument(start.body, use.parameter, use.position, (*steps, kept))
        elif not fields:
            self.give_up(*self.step(last, "Whoever else has the collection or array of {} is not followed."))

    def _follow_argument(self, body: Body, parameter: int, position: Position, route: Route) -> None:
        if (body.id, parameter) in self._filled:
            return
        self._filled.add((body.id, parameter))
        for caller, index, call in self.callers(body):
            point = Point(caller.id, index)
            for argument in call.operands[parameter : parameter + 1]:
                for field in self._fields_holding(caller, argument):
                    self._report_field(point, [field], route)
                steps = (*route, self.step(point, "it is in an argument of {}"))
                for root in roots_of(caller, argument):
                    self.start(caller, Seed(root, position, index), steps)
                    if caller.source(root) is None:
                        self._follow_argument(caller, root, position, steps)

    def _fields_holding(self, body: Body, value: int) -> list[Field]:
        sources = sources_of(body, value, self.program)
        return declared_fields(
            [each.field for each in sources if each.kind is SourceKind.FIELD and each.field]
        )

    def _steps(self, start: Start, use: Use) -> Route:
        calls = self.written_steps(start.body, use)[:-1]
        return (*start.route, *[self.step(each, "it is passed to {}") for each in calls])


def _without_repeats(uses: list[Use]) -> list[Use]:
    """Every store comes as `HELD`. That is news only for an object that the body made itself."""
    stores = {(use.instruction, use.steps) for use in uses if use.kind is UseKind.STORED}
    return [use for use in uses if use.kind is not UseKind.HELD or (use.instruction, use.steps) not in stores]


def _way_to(use: Use) -> list[Field]:
    """The declared fields that lead to the one that a store writes, or to the collection that it fills."""
    outer = use.position.outer
    return declared_fields(outer[: outer.index(use.field) + 1] if use.field in outer else outer)


def _way_from(use: Use, field: Field) -> tuple[Field, ...]:
    return use.position.outer[use.position.outer.index(field) :]


def _inside(outer: tuple[Field, ...]) -> str:
    way = declared_fields(outer)
    return f", inside `{field_name(way[-1])}`" if way else ""
