"""Chooses the hints that are worth showing unasked: those on what a method's name and text do not show.

Names decide only what is shown. No verdict or warning rests on them.
"""

from __future__ import annotations

import re
from typing import Final

from aliascope.analyses.fields.sources import roots_of
from aliascope.analyses.heap.analysis import HEAP
from aliascope.analyses.heap.facts import HeapFacts
from aliascope.analyses.heap.reasons import Reason
from aliascope.analyses.heap.summary import DEFINITE, PARAMETER, STATIC, Write
from aliascope.analyses.heap.witnesses import Link, Witness, witness_of
from aliascope.frontend.symbols import model
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ELEMENTS, KEYS, STRUCTURE
from aliascope.ir.instructions import Call, Dispatch, Route, Store, method_of
from aliascope.ir.program import is_workspace_code
from aliascope.rules.messages.heap import console_use, short_name, sure_reasons_phrase
from aliascope.rules.rule import Context


def _group(words: str) -> frozenset[str]:
    return frozenset(words.split())


_WORD: Final = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_QUERIES: Final = _group(
    "get is has can should find count size contains to as equals hash compare peek lookup search matches "
    "calculate compute"
)
"""The first words of names that promise an answer, and nothing else."""
_CHANGES: Final = _group(
    "add append apply assign attach bind clear close collect configure copy create customize delete fill "
    "flush increment init initialize insert load mark merge move next normalize pop populate push put "
    "read register remove replace reset reverse save set shuffle sort store swap update write"
)
_TRANSFERS: Final = _group(
    "add cancel close commit connect create delete download execute export fetch flush import insert load "
    "log main open persist post print process publish put read register remove run save send start store "
    "update upload write"
)
_KEEPS: Final = _group("add append attach cache enqueue insert offer push put register save set store with")
_STARTS: Final = _group("async execute fork launch run schedule spawn start submit thread")
_ACTS: Final = (
    EffectKind.DATABASE_WRITE,
    EffectKind.PROCESS,
    EffectKind.NETWORK,
    EffectKind.FILE,
    EffectKind.THREAD,
)
"""Reading the database is what most calls of a service do, so it is no news."""
_MOST_WRITES: Final = 24


def notable_reasons(body: Body, facts: HeapFacts, context: Context) -> list[Reason]:
    """A query's mutation, a changed argument, and static state or I/O that is reached through calls."""
    if context.is_test or body.kind not in (BodyKind.METHOD, BodyKind.CONSTRUCTOR):
        return []
    program = context.program
    found: list[Reason] = []
    for kind in _ACTS:
        if kind in facts.effects:
            witness = witness_of(body, facts.effects[kind], program, HEAP, kind)
            found += [Reason(kind, witness)] if _is_hidden_act(kind, witness, context) else []
    writes = [pair for pair in facts.writes if _is_change_of_data(pair[0])]
    for write, cause in sorted(writes, key=lambda pair: (len(pair[0].node.path), pair[0]))[:_MOST_WRITES]:
        witness = witness_of(body, cause, program, HEAP)
        found += [Reason(write, witness)] if _is_hidden_write(body, write, witness, context) else []
    return [each for each in found if _is_sure(each.witness)]


def notable_phrase(body: Body, facts: HeapFacts, reasons: list[Reason], context: Context) -> str:
    """It names the call, since that is where the reader has to look."""
    phrase = sure_reasons_phrase(body, facts, reasons, context)
    calls = {_callee(each.witness.links[0]) for each in reasons}
    name = short_name(calls.pop()) if len(calls) == 1 and "" not in calls else ""
    return f"{phrase}, through `{name}`" if name else phrase


def notable_exit(body: Body, index: int, facts: HeapFacts, context: Context) -> Call | None:
    """The call that keeps a new object or hands it to a thread, if its name does not say so."""
    exit_, program, made = facts.allocations[index], context.program, body.instructions[index].dest
    if (
        context.is_test
        or exit_.route not in (Route.STORED, Route.GLOBAL, Route.THREAD)
        or not exit_.is_direct
    ):
        return None
    if any(isinstance(each, Store) and made in roots_of(body, each.value) for each in body.instructions):
        return None
    for at, call in enumerate(body.instructions):
        if not isinstance(call, Call) or call.method.name == model.CONSTRUCTOR:
            continue
        callee = program.target(call).callee
        if not callee or not is_workspace_code(callee, program):
            continue
        words = _words(call.method.name)
        if not words.isdisjoint(_STARTS if exit_.route is Route.THREAD else _KEEPS):
            continue
        theirs = program.facts(HEAP, callee)
        for position, operand in enumerate(call.operands):
            kept = theirs.parameters.get(position) if theirs else None
            is_kept = kept is not None and kept.route in (Route.STORED, exit_.route)
            is_cause = exit_.cause is None or exit_.cause.instruction == at
            if is_kept and is_cause and made in roots_of(body, operand):
                return call
    return None


def _is_sure(witness: Witness) -> bool:
    """A jar's signature also has what it does once or seldom, such as loading a table from a file."""
    return witness.is_firm and not witness.overriders and witness.end is not None and not witness.end.callee


def _words(name: str) -> frozenset[str]:
    return frozenset([word.lower() for word in _WORD.findall(name)])


def _is_query(name: str) -> bool:
    """`getOrCreate` and `getAndSet` say what else they do."""
    words = [word.lower() for word in _WORD.findall(name)]
    return bool(words) and words[0] in _QUERIES and not {"or", "and", "next"}.intersection(words)


def _answers(body: Body) -> bool:
    method = method_of(body.id)
    return _is_query(method.name) and not method.descriptor.endswith(")V")


def _callee(link: Link) -> str:
    return link.instruction.method.id if isinstance(link.instruction, Call) else ""


def _is_change_of_data(write: Write) -> bool:
    """Streams, builders and iterators are made to be changed by whoever gets them."""
    is_data = not write.field.is_ghost or write.field in (ELEMENTS, KEYS, STRUCTURE)
    return write.grade == DEFINITE and is_data and not console_use(write.node)


def _is_through_calls(witness: Witness, context: Context) -> bool:
    """Whether the last step that has text lies in another member."""
    member = method_of(witness.links[0].body.id)
    return any(
        context.source_map(link.body.id) and method_of(link.body.id) != member for link in witness.links[1:]
    )


def _is_hidden_act(kind: EffectKind, witness: Witness, context: Context) -> bool:
    first = witness.links[0]
    if kind is EffectKind.DATABASE_WRITE:  # the commands of a service are there to do that
        return _answers(first.body)
    words = _words(method_of(first.body.id).name) | _words(method_of(_callee(first)).name)
    return _is_through_calls(witness, context) and words.isdisjoint(
        _STARTS if kind is EffectKind.THREAD else _TRANSFERS
    )


def _is_hidden_write(body: Body, write: Write, witness: Witness, context: Context) -> bool:
    node, first = write.node, witness.links[0]
    name, called = method_of(body.id).name, method_of(_callee(first)).name
    is_below = _is_through_calls(witness, context)
    if node.kind == STATIC:
        owner = node.root.rpartition(".")[0] or write.field.owner
        is_announced = not _words(called).isdisjoint(_CHANGES) or not _words(name).isdisjoint(_CHANGES)
        return context.program.is_source(owner) and (_answers(body) or (is_below and not is_announced))
    if node.kind != PARAMETER:
        return False
    if _answers(body):
        return True
    if body.has_receiver and node.root == "0":
        return False
    return isinstance(first.instruction, Call) and _hides_change(body, first.instruction, write, is_below)


def _hides_change(body: Body, call: Call, write: Write, is_below: bool) -> bool:
    """Whether the text of a call fails to show that it changes an argument of the method."""
    has_receiver = call.dispatch is not Dispatch.STATIC
    if _is_query(call.method.name):
        return True
    if has_receiver and _starts_at(body, call.operands[0], int(write.node.root)):
        # `owner.addPet(pet)` shows a change to the owner, but none to one of the pets that it has.
        is_direct = roots_of(body, call.operands[0]) == [int(write.node.root)]
        return is_below and is_direct and ELEMENTS in write.node.path
    is_announced = not _words(method_of(body.id).name).isdisjoint(_CHANGES)
    if not is_below:
        return not is_announced and not method_of(body.id).descriptor.endswith(")V")
    is_helper = not has_receiver or (body.has_receiver and call.operands[0] == 0)
    return not (is_helper and (is_announced or not _words(call.method.name).isdisjoint(_CHANGES)))


def _starts_at(body: Body, value: int, parameter: int) -> bool:
    """Whether the text gets the value from the parameter, as in `order.getLines()`."""
    pending = [value]
    for each in pending:  # grows while it is walked
        for root in roots_of(body, each):
            made = body.source(root)
            if root == parameter:
                return True
            pending += [other for other in (made.uses()[:1] if made else ()) if other not in pending]
    return False
