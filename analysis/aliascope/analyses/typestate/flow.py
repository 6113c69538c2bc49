"""Follows groups of objects along the paths of one body, for one protocol.

Facts are alias sets with a state, as in Naeem and Lhoták's verifier (ISMM 2009, section 5), and each is
followed on its own, so an event on one of its names is a strong update. Since every warning needs a path
that shows it, a load joins a set only where the field is known to hold the object: the other half of the
paper's focus is dropped. Paths with one fact are merged once there are several, and keep what all know.
"""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import Final

from aliascope.analyses.feasibility.traces import Trace, through_call
from aliascope.analyses.typestate.actions import Action
from aliascope.analyses.typestate.callee_paths import is_own_code, unchecked_throws
from aliascope.analyses.typestate.calls import Transfer
from aliascope.analyses.typestate.conditions import ANY, Known
from aliascope.analyses.typestate.events import Automaton
from aliascope.analyses.typestate.facts import (
    THROW,
    UNCHECKED,
    UNGUARDED,
    Calls,
    Entry,
    Fact,
    Outcome,
    Path,
    Point,
    Result,
    Step,
)
from aliascope.analyses.typestate.frame import Frame
from aliascope.analyses.typestate.places import RESULT, Place, is_captured
from aliascope.analyses.typestate.protocol import ASSIGNED, INVOKED, NO_ROLE, Protocol
from aliascope.analyses.typestate.reach import Seed
from aliascope.analyses.typestate.targets import callee_in
from aliascope.ir.body import Block, BodyKind
from aliascope.ir.instructions import NO_VALUE, Branch, Call, Load, New, Probe, Return, Switch, Throw

ANOTHER_ROUND: Final = "<loop>"
"""In place of an exception: the last name of the object is lost as a loop goes round."""

_MOST_PATHS: Final = 4
_STEP_COST: Final = 3
_RUNTIME: Final = "java.lang.RuntimeException"
_IMPOSSIBLE: Final = "java.lang.AssertionError"
"""It marks what its author holds cannot happen, so nothing is owed on the way out."""


def no_objects(protocol: Protocol) -> Fact:
    return Fact((frozenset(),) * len(protocol.roles))


class Flow:
    """Follows the objects at `wanted` too. With `is_root`, no caller waits for the result."""

    def __init__(
        self,
        frame: Frame,
        protocol: Protocol,
        calls: Calls,
        wanted: Sequence[Place] = (),
        is_root: bool = False,
        only: set[Place] | None = None,
    ) -> None:
        self.automaton = Automaton(frame, protocol, only)
        self.probed: list[Path] = []
        """The paths that reach the cursor."""
        self._frame = frame
        self._body = frame.body
        self._protocol = protocol
        self._calls = calls
        self._wanted = set(wanted)
        self._is_root = is_root
        self._seeks_release = any(error.needs_release for error in protocol.errors)
        """Whether it matters that a `finally` block releases the object after an unchecked exception."""
        self._outcomes: dict[tuple[object, ...], Outcome] = {}
        self._seen: list[dict[Fact, list[Known]]] = [{} for _ in frame.body.blocks]
        self._joins: dict[tuple[int, Fact], Trace] = {}
        self._waiting: dict[int, list[Path]] = {}
        self._order: list[int] = []
        actions = frame.actions.at.items()
        self._making = {index for index, each in actions if _may_make(each, index, frame, protocol)}
        """The actions that may start a group."""
        self._busy = {index for index, each in actions if _concerns_all(each, protocol)}
        """The actions that matter even where they name none of a group's objects."""
        self._left: dict[tuple[int, int, str], Path] = {}
        """The paths that an exception has taken out of the method, by their identity and block."""
        self._born: dict[int, list[Seed]] = {}
        for seed in frame.reach.seeds(protocol, wanted):
            for index in self._births(seed):
                self._born.setdefault(index, []).append(seed)

    def run(self, entry: Entry) -> Result | None:
        """None if the budget ran out."""
        self._transfer = Transfer(self.automaton, self._calls, entry, self._wanted)
        self._given = entry.fact.subject
        start = Path(entry.fact, dict(entry.known), Trace([]))
        paths = [start, *self._seeded(start, -1)]
        for match in self._frame.reach.entry if self._is_root else ():
            if match.pattern.protocol is self._protocol:
                paths += self.automaton.create(start, match, -1)
        for path in paths:
            self._arrive(0, path)
        while self._order:
            number = heappop(self._order)
            block, paths = self._body.blocks[number], self._waiting.pop(number)
            if not self._calls.spend(_STEP_COST * len(paths) * (block.end - block.start + 1)):
                return None
            self._run_block(number, block, paths)
        return Result(
            tuple(self._outcomes.values()),
            tuple(filter(self.automaton.is_certain_enough, self.automaton.violations)),
        )

    def _births(self, seed: Seed) -> list[int]:
        """Where the seed's place gets an object of which nothing is known."""
        frame, place = self._frame, seed.place
        defined = -1 if place.root < 0 else frame.definitions[place.root]
        births = [] if place.path and isinstance(frame.source(place.root), New) else [defined]
        for index, action in frame.actions.at.items() if place.path else ():
            access = frame.names.path_of
            is_assigned = any(mask & ASSIGNED and access(at).holds(place) for at, mask in action.touches)
            if (
                is_assigned
                and action.callee
                and not any(access(each.target) == place for each in action.links if each.target.path)
            ):
                births.append(index)
        return births

    def _seeded(self, path: Path, index: int) -> list[Path]:
        if path.fact.subject != NO_ROLE:
            return []
        dest = self._body.instructions[index].dest if index >= 0 else NO_VALUE
        paths: list[Path] = []
        for place, role in self._born.get(index, ()):
            own = frozenset(
                [place, Place(dest)] if dest >= 0 and self._frame.names.read_from(dest) == place else [place]
            )
            names = tuple([own if at == role else other for at, other in enumerate(path.fact.names)])
            paths.append(Path(path.fact._replace(names=names, subject=role), path.known, path.trace))
        return paths

    def _run_block(self, number: int, block: Block, paths: list[Path]) -> None:
        actions, instructions = self._frame.actions.at, self._body.instructions
        for index in range(block.start, block.end):
            instruction, action = instructions[index], actions.get(index)
            if action is not None or isinstance(instruction, Call):
                paths = self._apply(number, index, action, paths)
            elif isinstance(instruction, Load):
                self._load(instruction.dest, paths)
            elif isinstance(instruction, Probe):
                self.probed += paths
            if index in self._frame.dead_ends:
                return
            if index in self._born:
                paths += [seeded for path in paths for seeded in self._seeded(path, index)]
        for path in paths:
            self._leave_block(number, block, path)

    def _meets(self, fact: Fact, index: int) -> bool:
        if index in self._busy or (fact.subject == NO_ROLE and index in self._making):
            return True
        roots = self._frame.roots[index]
        return any(name.root in roots for names in fact.names for name in names)

    def _apply(self, number: int, index: int, action: Action | None, paths: list[Path]) -> list[Path]:
        instruction = self._body.instructions[index]
        following: list[Path] = []
        thrown: list[tuple[Path, str]] = []
        for path in paths:
            if action is not None and self._meets(path.fact, index):
                following += self._transfer.apply(path, index, action)
                thrown += self._transfer.thrown
            else:
                following.append(path)
                thrown.append((path, ""))
        if isinstance(instruction, Call):
            self._call_throws(number, index, instruction, thrown)
        return following if len(following) <= len(paths) else _distinct(following)

    def _load(self, dest: int, paths: list[Path]) -> None:
        access = self._frame.names.read_from(dest)
        for at, path in enumerate(paths):
            if any(access in names for names in path.fact.names):
                gained = [names | {Place(dest)} if access in names else names for names in path.fact.names]
                paths[at] = path._replace(fact=path.fact._replace(names=tuple(gained)))

    def _leave_block(self, number: int, block: Block, path: Path) -> None:
        index = block.end - 1
        last = self._body.instructions[index] if block.end > block.start else None
        if isinstance(last, Branch):
            self._branch(number, block, last.value, path)
        elif isinstance(last, Return):
            self._return(path, index, last.value)
        elif isinstance(last, Throw):
            thrown = path.fact.raised or UNCHECKED if last.is_rethrow else self._body.types[last.value]
            self._throw(number, index, path._replace(fact=path.fact._replace(raised="")), thrown)
        elif isinstance(last, Switch) and last.value == NO_VALUE and self._is_written():
            self._follow(number, block.successors[0], path)  # assertions are taken to be on
        else:
            is_choice = isinstance(last, Switch) and self._body.kind is BodyKind.DISPATCH
            for successor in self._frame.overriders_for(path.fact) if is_choice else block.successors:
                self._follow(number, successor, path)

    def _is_written(self) -> bool:
        return self._body.kind not in (BodyKind.MODEL, BodyKind.DISPATCH, BodyKind.GENERATED)

    def _branch(self, number: int, block: Block, value: int, path: Path) -> None:
        conditions, fact = self._frame.conditions, path.fact
        low, high = self._frame.evaluate(value, path)
        if low > 0 or high == 0:
            if fact.guard != UNGUARDED and self._frame.settles(value, path):
                path = path._replace(fact=fact._replace(guard=UNGUARDED))
            self._follow(number, block.successors[high == 0], path)
            return
        for successor, truth in zip(block.successors, (True, False), strict=True):
            self._follow(number, successor, path._replace(known=conditions.assume(value, truth, path.known)))

    def _call_throws(self, number: int, index: int, call: Call, thrown: list[tuple[Path, str]]) -> None:
        block, program = self._body.blocks[number], self._frame.program
        is_guarded = index == block.end - 1 and any(
            each.types or self._seeks_release for each in block.handlers
        )
        is_guarded &= self._frame.names.read_from(call.dest) is None  # a getter does not throw
        if self._is_root and is_own_code(call.method.owner, program):
            self._callee_throws(number, index, call, thrown)
        if not (call.throws or is_guarded):
            return
        for path, exception in thrown:
            if call.method.name == self._protocol.closer and self._is_product(path.fact):
                continue  # no factory guards its result against a failure to close something else
            if not exception:
                exceptions = [*call.throws, UNCHECKED] if is_guarded else [*call.throws]
            elif any(program.may_be_both(exception, declared) for declared in call.throws):
                exceptions = [exception]
            else:
                exceptions = [UNCHECKED] if is_guarded else []
            for each in exceptions:
                if block.handlers or (id(path), number, each) not in self._left:  # a later call adds no way
                    self._left[id(path), number, each] = path
                    self._throw(number, index, path, each)

    def _callee_throws(self, number: int, index: int, call: Call, thrown: list[tuple[Path, str]]) -> None:
        """An unchecked exception counts against what is owed if its `throw` can be seen."""
        program = self._frame.program
        for path, exception in thrown:
            if path.fact.state not in self._protocol.owing or path.fact.raised:
                continue
            callee = program.body(callee_in(call, self._body, program))
            for each, end in unchecked_throws(callee.id, program) if callee else ():
                assert callee is not None
                if exception == each:
                    self._throw(number, index, path, each)
                elif not exception:
                    self._throw(
                        number, index, path._replace(trace=through_call(path.trace, index, callee, end)), each
                    )

    def _is_product(self, fact: Fact) -> bool:
        return fact.state in self._protocol.owing and self._frame.is_returned(fact.names[fact.subject])

    def _throw(self, number: int, index: int, path: Path, exception: str) -> None:
        block, program = self._body.blocks[number], self._frame.program
        type_ = _RUNTIME if exception == UNCHECKED else exception
        last = self._body.instructions[index]
        is_owing = path.fact.state in self._protocol.owing
        if is_owing and exception == _IMPOSSIBLE:
            return
        if is_owing and not (path.fact.raised or (isinstance(last, Throw) and last.is_rethrow)):
            step = Step((Point(self._body.id, index),), THROW, (), path.fact.state)
            path = path._replace(trail=(*path.trail, step))
        for types, target in block.handlers if index == block.end - 1 else ():
            if not types:
                self._follow(number, target, path._replace(fact=path.fact._replace(raised=exception)))
                return
            is_caught = any(program.is_subtype(type_, each) for each in types)
            if is_caught and is_owing and exception == UNCHECKED:
                return  # unlike `catch (NumberFormatException e)`, this handler expects nothing in particular
            if is_caught or any(program.may_extend(each, type_) for each in types):
                self._follow(number, target, path)
            if is_caught:
                return
        if exception != UNCHECKED:
            self._finish(path, index, NO_VALUE, exception)

    def _return(self, path: Path, index: int, value: int) -> None:
        names = path.fact.names[path.fact.subject]
        is_handed_on = self._is_root and any(name.root == RESULT and not is_captured(name) for name in names)
        leaving = [(Place(RESULT), self._protocol.escape.bit)] if is_handed_on else []
        for each in self._transfer.escape(path, index, leaving):
            self._finish(each, index, value, "")

    def _finish(self, path: Path, index: int, value: int, thrown: str) -> None:
        fact, conditions = path.fact, self._frame.conditions
        if fact.subject == NO_ROLE:
            return
        result = ANY
        if value != NO_VALUE:
            result = self._frame.evaluate(value, path)
        if fact.guard != UNGUARDED and (value == NO_VALUE or not conditions.needs[value] >> fact.guard & 1):
            return
        count = self._body.parameter_count
        names = tuple([frozenset([name for name in each if name.root < count]) for each in fact.names])
        if not (self._is_root or fact.subject == self._given or names[fact.subject]):
            return  # it began and ended here
        outer = Fact(names, fact.subject, fact.state, fact.mark, UNGUARDED if fact.guard == UNGUARDED else 0)
        outcome = Outcome(outer, result, thrown, path.trail, index, Trace([]))
        if fact.state in self._protocol.owing and not self._is_root:
            outer = outer._replace(mark=())  # it is all one to the caller where the callee took on the debt
        end = (
            path.trace if thrown == ANOTHER_ROUND or path.trace.index > index else Trace([path.trace], index)
        )
        self._outcomes.setdefault((outer, result, thrown), outcome).trace.sources.append(end)

    def _follow(self, source: int, target: int, path: Path) -> None:
        """Go along one edge."""
        frame, conditions, fact = self._frame, self._frame.conditions, path.fact
        phis, tested = frame.phis[target], conditions.live[target]
        position = self._body.blocks[target].predecessors.index(source) if phis else 0
        kept = tested & ~frame.merged[target]
        known = {term: range_ for term, range_ in path.known.items() if kept >> term & 1}
        guard = fact.guard if fact.guard != UNGUARDED and kept >> fact.guard & 1 else UNGUARDED
        for phi in [each for each in phis if tested >> each.dest & 1]:
            operand = phi.operands[position]
            range_ = frame.evaluate(operand, path)
            if range_[0] >= (0 if self._body.types[phi.dest] in ("int", "long") else 1) or range_[1] <= 0:
                known = conditions.learn(phi.dest, range_, known)
            if guard == UNGUARDED != fact.guard and conditions.needs[operand] >> fact.guard & 1:
                guard = phi.dest
        if guard == UNGUARDED != fact.guard:
            return  # the result on which the state rests is never tested
        moved = [names and frame.along(names, target, position) for names in fact.names]
        fact = Fact(tuple(moved), fact.subject, fact.state, fact.mark, guard, fact.raised)
        path = Path(fact, known, path.trace, path.trail)
        if fact.subject == NO_ROLE or moved[fact.subject]:
            self._arrive(target, path)
        elif fact.state in self._protocol.owing and self._is_root and target <= source:
            if fact.raised != UNCHECKED:
                start = self._body.blocks[target].start
                self._finish(
                    path._replace(trace=Trace([path.trace], start, target)), start, NO_VALUE, ANOTHER_ROUND
                )
        elif self._matters_without_names(fact):
            self._arrive(target, path)

    def _matters_without_names(self, fact: Fact) -> bool:
        """Whether to go on to an exit: for a caller, or for a debt or a proof of what is usual."""
        if not self._is_root:
            return fact.subject == self._given
        is_met = bool(self._protocol.owing) and fact.state not in self._protocol.owing
        return bool(fact.mark) and (not is_met or fact.mark[0] in self.automaton.compared)

    def _arrive(self, number: int, path: Path) -> None:
        join = self._joins.setdefault((number, path.fact), Trace([], self._body.blocks[number].start, number))
        join.sources += [path.trace] if number else []
        path = path._replace(trace=join)
        seen = self._seen[number].setdefault(path.fact, [])
        items = path.known.items()
        if any(other.items() <= items for other in seen):
            return
        if len(seen) >= _MOST_PATHS:
            common = {
                term: range_ for term, range_ in items if all(each.get(term) == range_ for each in seen)
            }
            path = path._replace(known=common)
        seen.append(path.known)
        if number not in self._waiting:
            self._waiting[number] = []
            heappush(self._order, number)
        self._waiting[number].append(path)


def _may_make(action: Action, index: int, frame: Frame, protocol: Protocol) -> bool:
    operands = frame.body.instructions[index].uses()
    return (
        any(mask & protocol.mask for _, mask in action.made)
        or (bool(action.callee) and len(set(operands)) < len(operands))
        or any(match.pattern.protocol is protocol for match in action.matches)
    )


def _concerns_all(action: Action, protocol: Protocol) -> bool:
    own = [each for each in action.matches if each.pattern.protocol is protocol]
    return any(mask & INVOKED for _, mask in action.touches) or any(
        not each.operands and each.pattern.result == NO_ROLE for each in own
    )


def _distinct(paths: list[Path]) -> list[Path]:
    """Forks inside one block are merged as they are at a join."""
    groups: dict[Fact, list[Path]] = {}
    for path in paths:
        groups.setdefault(path.fact, []).append(path)
    merged: list[Path] = []
    for group in groups.values():
        if len(group) > _MOST_PATHS:
            items = group[0].known.items()
            common = {
                term: range_
                for term, range_ in items
                if all(each.known.get(term) == range_ for each in group)
            }
            group = [group[0]._replace(known=common, trace=Trace([each.trace for each in group]))]
        merged += group
    return merged
