"""Infers the signatures of compiled methods on demand: the worklist of Cherem and Rugina, section 3.

Tarjan's search finds the SCCs below a request, and each is solved as soon as it is complete, so few bodies
are held at once. An SCC is iterated in an order that depends on its members alone, so a signature does not
depend on what was asked for first.

An SCC of thousands of methods, as Swing has, would take many minutes to say that all may do anything. Its
members start as unknown instead, and are followed a few calls deep. Each such round is sound.
"""

from __future__ import annotations

import heapq
import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Final, NamedTuple

from aliascope.analyses.signatures.compiled_program import CompiledProgram
from aliascope.analyses.signatures.evidence import callees_of
from aliascope.analyses.signatures.ids import HOOKED, VIRTUAL, owner_of, plain, receiver_of, unhooked
from aliascope.analyses.signatures.inference import infer
from aliascope.analyses.signatures.joining import (
    has_proven_write,
    is_telling,
    next_revision,
    virtual_signature,
)
from aliascope.analyses.signatures.kept_functions import calling_kept_functions
from aliascope.analyses.signatures.receivers import Receivers
from aliascope.analyses.signatures.signature import (
    NO_EFFECT_SIGNATURE,
    READ,
    UNKNOWN_SIGNATURE,
    Signature,
    with_unseen_code,
)
from aliascope.ir.body import Body
from aliascope.ir.instructions import Load, Store

_LOG: Final = logging.getLogger(__name__)
_LARGEST_CYCLE: Final = 2500
_ROUNDS: Final = 4


class _Task(NamedTuple):
    body: Body | None
    """None for a virtual signature, whose callees are its overriders."""
    callees: tuple[str, ...]


class CompiledSolver:
    def __init__(self, program: CompiledProgram, given: Callable[[str], Signature | None]) -> None:
        """`given` has the signatures that need not be inferred."""
        self.poll: Callable[[], None] = lambda: None
        self.on_solved: Callable[[dict[str, Signature], set[str], set[str]], None] = lambda *_: None
        """Is told the signatures of each SCC that was inferred, what it calls, and whose fields it uses."""
        self.failures: dict[str, str] = {}
        """The methods on which inference failed. They count as unknown."""
        self.receivers = Receivers(program)
        self._program = program
        self._given = given
        self._solved: dict[str, Signature] = {"": UNKNOWN_SIGNATURE}
        self._open: set[str] = set()

    def signature(self, method_id: str) -> Signature:
        known = self._known(method_id)
        if known is None:
            self._search(method_id)
        return known or self._solved[method_id]

    def _known(self, method_id: str) -> Signature | None:
        if method_id not in self._solved and (given := self._given(method_id)) is not None:
            self._solved[method_id] = given
        return UNKNOWN_SIGNATURE if method_id in self._open else self._solved.get(method_id)

    def _search(self, root: str) -> None:
        tasks: dict[str, _Task] = {}
        numbers: dict[str, int] = {}
        lowest: dict[str, int] = {}
        waiting: list[str] = []
        path: list[tuple[str, Iterator[str]]] = []

        def enter(method_id: str) -> None:
            task = tasks[method_id] = self._task(method_id)
            numbers[method_id] = lowest[method_id] = len(waiting)
            waiting.append(method_id)
            path.append((method_id, iter(task.callees)))

        enter(root)
        while path:
            method_id, callees = path[-1]
            callee = next(callees, None)
            if callee is None:
                path.pop()
                if lowest[method_id] == numbers[method_id]:
                    self._solve({member: tasks.pop(member) for member in waiting[numbers[method_id] :]})
                    del waiting[numbers[method_id] :]
                else:
                    lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[method_id])
            elif callee in tasks:
                lowest[method_id] = min(lowest[method_id], numbers[callee])
            elif self._known(callee) is None:
                enter(callee)

    def _task(self, method_id: str) -> _Task:
        self.poll()
        program = self._program
        try:
            if method_id.endswith(VIRTUAL):
                return _Task(None, program.choices(method_id))
            body = self.receivers.body(method_id)
            callees = () if body is None else map(unhooked, callees_of(body, program))
            return _Task(body, tuple(dict.fromkeys(callees)))
        except Exception as error:
            self._fail(method_id, error)
            return _Task(None, ())

    def _solve(self, tasks: dict[str, _Task]) -> None:
        self._open.update(tasks)
        try:
            solved = self._ascend(tasks) if len(tasks) <= _LARGEST_CYCLE else self._descend(tasks)
        finally:
            self._open.difference_update(tasks)
        self._solved.update(solved)
        code = [each for task in tasks.values() if task.body is not None for each in task.body.instructions]
        owners = {each.field.owner for each in code if isinstance(each, Load | Store)}
        self.on_solved(solved, {callee for task in tasks.values() for callee in task.callees}, owners)

    def _ascend(self, tasks: dict[str, _Task]) -> dict[str, Signature]:
        order = _callees_first(tasks)
        current = dict.fromkeys(order, NO_EFFECT_SIGNATURE)
        watchers: dict[str, set[int]] = {member: set() for member in order}
        pending = [(0, position) for position in range(len(order))]
        queued = set(range(len(order)))
        while pending:
            lap, position = heapq.heappop(pending)
            queued.remove(position)
            member = order[position]

            def signature_of(callee: str, position: int = position) -> Signature:
                if callee not in current:
                    return self.signature(callee)
                watchers[callee].add(position)
                return current[callee]

            old, new = current[member], self._infer(member, tasks[member], signature_of)
            if watchers[member]:
                new = next_revision(old, new, self._program.limits)
            current[member] = new
            for watcher in watchers[member] - queued if new is not old else ():
                heapq.heappush(pending, (lap + (watcher <= position), watcher))
                queued.add(watcher)
        return current

    def _descend(self, tasks: dict[str, _Task]) -> dict[str, Signature]:
        """Each round sees the one before, and is for the members that tell nothing yet."""
        current = dict.fromkeys(sorted(tasks), UNKNOWN_SIGNATURE)

        def signature_of(callee: str) -> Signature:
            return current.get(callee) or self.signature(callee)

        for _ in range(_ROUNDS):
            silent = [member for member, signature in current.items() if not is_telling(signature)]
            current.update({member: self._infer(member, tasks[member], signature_of) for member in silent})
        return current

    def _infer(self, method_id: str, task: _Task, signature_of: Callable[[str], Signature]) -> Signature:
        self.poll()
        program = self._program
        homes = [
            home for name in (owner_of(method_id), receiver_of(method_id)) if (home := program.home(name))
        ]

        def seen_from_here(callee: str) -> Signature:
            return self._seen_from(homes, callee, signature_of(unhooked(callee)))

        try:
            if task.body is not None:
                found = infer(task.body, program, seen_from_here, program.modelling.is_modelled)
                found = calling_kept_functions(found, task.body, program)
            else:
                found = self._virtual(method_id, {each: seen_from_here(each) for each in task.callees})
            own = plain(method_id)
            if "#" not in own and program.modelling.has_contract(own) and not has_proven_write(found):
                contract = program.models.body(own, program.table)
                return found if contract is None else infer(contract, program, seen_from_here)
            return found
        except Exception as error:
            self._fail(method_id, error)
            return UNKNOWN_SIGNATURE

    def _virtual(self, method_id: str, overriders: dict[str, Signature]) -> Signature:
        if not overriders:
            return UNKNOWN_SIGNATURE
        program = self._program
        joined = next(iter(overriders.values()))
        if len(overriders) > 1:
            joined = virtual_signature(overriders, program)
        is_abstract = plain(method_id) not in overriders
        if is_abstract and program.is_extensible(owner_of(method_id)) and _ignores_receiver(joined):
            return with_unseen_code(joined)  # an interface whose real implementations live elsewhere
        return joined

    def _seen_from(self, homes: list[Path], callee: str, signature: Signature) -> Signature:
        """Adds the call's own hook, and allows for what the caller's jar overrides of another's methods."""
        if signature.is_unknown:
            return signature
        if callee.endswith(HOOKED):
            signature = replace(signature, hooks=(*signature.hooks, plain(callee)))
        if any(self._program.is_overridden_in(hook, home) for hook in signature.hooks for home in homes):
            return with_unseen_code(signature)
        return signature

    def _fail(self, method_id: str, error: Exception) -> None:
        _LOG.debug("no signature for %s", method_id, exc_info=error)
        self.failures[method_id] = f"{type(error).__name__}: {error}"


def _ignores_receiver(signature: Signature) -> bool:
    if not signature.parameters or signature.parameters[0].region < 0:
        return False
    receiver = signature.parameters[0]
    return not receiver.writes and not signature.regions[receiver.region].flags & READ


def _callees_first(tasks: dict[str, _Task]) -> list[str]:
    """A postorder of one SCC, from its first id."""
    first = min(tasks)
    order, seen, path = [], {first}, [(first, iter(tasks[first].callees))]
    while path:
        callee = next(path[-1][1], None)
        if callee is None:
            order.append(path.pop()[0])
        elif callee in tasks and callee not in seen:
            seen.add(callee)
            path.append((callee, iter(tasks[callee].callees)))
    return order
