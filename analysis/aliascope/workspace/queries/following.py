"""Follows one object from method to method, for "who changes this?" and "where does this end up?".

`uses_of` says what one body and its callees do with the object. This goes the other ways: to the callers
that it is returned to or came from. Each method is reached by a *route*, the steps by which it got hold of
the object. Wherever the search cannot go on, it says why.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Final, NamedTuple

from aliascope.analyses.fields.calls import Point
from aliascope.analyses.fields.contents import calls_of, expand
from aliascope.analyses.fields.sources import SourceKind, sources_of
from aliascope.analyses.fields.uses import Seed, Use, UseKind
from aliascope.frontend.symbols.model import PROTECTED, PUBLIC
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import Body
from aliascope.ir.fields import CAPTURE_PREFIX, OUTER_INSTANCE, Field
from aliascope.ir.instructions import NO_VALUE, Call, Store, Throw, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.rules.messages.heap import method_name
from aliascope.rules.rule import DECLARATION, Site, Step
from aliascope.workspace.context import RuleContext
from aliascope.workspace.results import Answer, AnswerSite, Note, Progress

Route = tuple[Step, ...]

_MOST_STARTS: Final = 2000


class Start(NamedTuple):
    body: Body
    seed: Seed
    route: Route


def field_name(field: Field) -> str:
    return f"{simple_name(field.owner)}.{field.name}"


def declared_fields(fields: Iterable[Field]) -> list[Field]:
    """Those that the user wrote."""
    return [each for each in fields if not each.is_ghost and not is_implicit(each)]


def is_implicit(field: Field) -> bool:
    """Whether the language made the field, for a captured local or an enclosing instance."""
    return field.name.startswith(CAPTURE_PREFIX) or field.name == OUTER_INSTANCE


class Search(ABC):
    def __init__(self, context: RuleContext) -> None:
        self.context = context
        self.program = context.program
        self.is_exposed = False
        """Whether code outside the project could get hold of the object through a public member."""
        self._sites: dict[tuple[object, ...], AnswerSite] = {}
        self._unseen: dict[Note, None] = {}
        self._starts: list[Start] = []
        self._started: set[tuple[str, Seed]] = set()

    @abstractmethod
    def search(self, start: Start) -> None: ...

    def start(self, body: Body, seed: Seed, route: Route) -> None:
        if seed.value != NO_VALUE and (body.id, seed) not in self._started:
            self._started.add((body.id, seed))
            self._starts.append(Start(body, seed, route))

    def answer(self, subject: str, verb: str, progress: Progress | None) -> Answer:
        for count, start in enumerate(self._starts):  # grows while it is walked
            self.program.poll()
            if progress:
                progress(count, len(self._starts))
            if count == _MOST_STARTS:
                cause = f"The search stopped here, after {_MOST_STARTS} places that have the object."
                self.give_up(Site(start.body.id, DECLARATION), cause)
                break
            self.search(start)
        sites = sorted(self._sites.values(), key=lambda each: (each.location, each.kind, each.into))
        return Answer(subject, tuple(sites), tuple(sorted(self._unseen)), self.is_exposed, verb)

    def report(self, kind: str, point: Point, message: str, steps: Iterable[Step], into: str = "") -> None:
        """The first route to a place is kept, which is a shortest one."""
        location = self.context.locate(Site(*point))
        if location is not None and (location, kind, into) not in self._sites:
            notes = self.context.notes(tuple(steps))
            site = AnswerSite(kind, location, point.method, method_name(point.method), message, notes, into)
            self._sites[location, kind, into] = site

    def give_up(self, site: Site, cause: str) -> None:
        if (location := self.context.locate(site)) is not None:
            self._unseen[Note(location, cause)] = None

    def step(self, point: Point, words: str) -> Step:
        """`{}` in the words stands for the code there."""
        return Step(Site(*point), words.replace("{}", f"`{self.context.text(Site(*point))}`"))

    def written_steps(self, body: Body, use: Use) -> list[Point]:
        """From the use down to the last place that has source. It is never empty."""
        written = [each for each in use.steps if self.context.source_map(each.method)]
        return written or [Point(body.id, use.instruction)]

    def callers(self, body: Body) -> list[tuple[Body, int, Call]]:
        program, name = self.program, method_name(body.id)
        declared = program.declarations(method_of(body.id))
        if MethodId.parse(body.id).part or not declared:
            self.give_up(
                Site(body.id, DECLARATION), f"The code that runs this {_kind(body)} is not followed."
            )
            return []
        if not all(program.is_source(each.owner) for each in declared):
            self.give_up(Site(body.id, DECLARATION), f"A library may call `{name}`.")
        self.is_exposed |= bool(declared[0].flags & (PUBLIC | PROTECTED))
        found = calls_of(body.id, program.callers(body.id), program)
        if not found and declared[0].annotations:
            self.give_up(Site(body.id, DECLARATION), f"Nothing here calls `{name}`, but a framework may.")
        return found

    def follow_result(self, start: Start, use: Use) -> None:
        """Goes on in the callers of a body that returns the object, or something that holds it."""
        body = start.body
        returned = self.step(Point(body.id, use.instruction), f"`{method_name(body.id)}` returns it")
        for caller, index, call in self.callers(body):
            received = self.step(Point(caller.id, index), f"`{method_name(caller.id)}` gets it from {{}}")
            self.start(caller, Seed(call.dest, use.position), (*start.route, returned, received))

    def follow_function(self, start: Start, use: Use) -> bool:
        """Goes on in the lambdas that callers pass for the function that the object is given to.

        Returns whether those are all that may run.
        """
        if use.argument == 0:
            return False
        sources = expand(sources_of(start.body, use.parameter, self.program), self.program, True).sources
        given = self.step(self.written_steps(start.body, use)[-1], "{} gives it to a function")
        bodies = [
            self.program.body(each.maker) if each.kind is SourceKind.FUNCTION else None
            for each in sources
            if each.kind is not SourceKind.NULL
        ]
        for body in filter(None, bodies):
            if use.argument < body.parameter_count and self.context.source_map(body.id):
                self.start(body, Seed(use.argument, use.position), (*start.route, given))
        return all(body is not None and self.context.source_map(body.id) for body in bodies)

    def holders(self, body: Body, use: Use) -> tuple[Body, int, int] | None:
        """The body and instruction of a store into a collection or array, and the value that is that."""
        last = self.written_steps(body, use)[-1]
        there = self.program.body(last.method)
        store = there.instructions[last.instruction] if there else None
        if there is None or not isinstance(store, Store | Call):
            return None
        value = store.base if isinstance(store, Store) else store.operands[0]
        return None if value == NO_VALUE else (there, last.instruction, value)

    def is_thrown(self, point: Point) -> bool:
        body = self.program.body(point.method)
        return body is not None and isinstance(body.instructions[point.instruction], Throw)

    def lose(self, body: Body, use: Use) -> None:
        """Notes that the use hands the object to code that is not followed."""
        last = self.written_steps(body, use)[-1]
        words = "It is passed to a function, at {}" if use.kind is UseKind.PASSED else "It goes to {}"
        self.give_up(*self.step(last, f"{words}, which is not followed."))


def _kind(body: Body) -> str:
    return "lambda" if MethodId.parse(body.id).is_function else "initializer"
