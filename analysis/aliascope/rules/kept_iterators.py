"""Reports `next` on an iterator that an object keeps from call to call, and that nothing ever checks.

The typestate checker sees one call of a method at a time, so it takes such an iterator to be in order. But a
private field, or one of an anonymous class, has all its uses in sight. If it only ever holds a collection's
new iterator, and is only advanced, then no order of calls can have checked it.
"""

from __future__ import annotations

from typing import Final

from aliascope.analyses.typestate.loops import is_caught, is_counted, is_in_step
from aliascope.frontend.symbols.model import CONSTRUCTOR, PRIVATE
from aliascope.ir.body import Body
from aliascope.ir.fields import CAPTURE_PREFIX, Field
from aliascope.ir.instructions import Call, Compute, Constant, Instruction, Load, Store, method_of
from aliascope.ir.program import Program
from aliascope.rules.rule import Context, Finding, Site

_EXHAUSTED: Final = frozenset(["java.util.NoSuchElementException"])


def kept_iterator_findings(body: Body, context: Context) -> list[Finding]:
    findings: list[Finding] = []
    for index, call in enumerate(body.instructions):
        if not (isinstance(call, Call) and _is_next(call)):
            continue
        load = body.source(call.operands[0])
        if not (isinstance(load, Load) and _is_in_sight(load.field)):
            continue
        nest = context.bodies_of(load.field.owner)
        if _is_never_checked(load.field, nest, context.program) and not _is_bounded(index, body, nest):
            site, name = Site(body.id, index), load.field.name.removeprefix(CAPTURE_PREFIX)
            message = (
                f"`{context.text(site)}` takes an element, but nothing ever checks that `{name}` has one"
            )
            findings.append(Finding(site, message))
    return findings if findings and "NoSuchElementException" not in context.documentation(body.id) else []


def _is_next(each: Instruction) -> bool:
    return isinstance(each, Call) and each.method.name == "next" and each.method.owner == "java.util.Iterator"


def _users(value: int, body: Body) -> list[Instruction]:
    return [each for each in body.instructions if value in each.uses()]


def _is_in_sight(field: Field) -> bool:
    """A lambda's captures are left out: whoever calls it may be counting."""
    is_anonymous = field.owner.rpartition("$")[2].isdigit()
    return "#" not in field.owner and (is_anonymous or bool(field.flags & PRIVATE))


def _is_never_checked(field: Field, nest: list[Body], program: Program) -> bool:
    is_filled = False
    for body in nest:
        for each in body.instructions:
            if isinstance(each, Load) and each.field == field:
                if not all(_only_advances(user) for user in _users(each.dest, body)):
                    return False
            elif isinstance(each, Store) and each.field == field:
                if not _is_new_iterator(each.value, body, nest, program):
                    return False
                is_filled = True
    return is_filled


def _only_advances(user: Instruction) -> bool:
    is_removal = isinstance(user, Call) and user.method.name == "remove" and len(user.operands) == 1
    return is_removal or _is_next(user) or isinstance(user, Compute)


def _is_new_iterator(value: int, body: Body, nest: list[Body], program: Program) -> bool:
    """Whether the value is null, or a collection's iterator that is put to no other use."""
    source = body.source(value)
    if isinstance(source, Constant):
        return True
    if len(_users(value, body)) > 1:
        return False
    if isinstance(source, Call):
        return source.method.name == "iterator" and program.is_subtype(
            source.receiver_type, "java.util.Collection"
        )
    method = method_of(body.id)
    if source is not None or method.name != CONSTRUCTOR or not method.owner.rpartition("$")[2].isdigit():
        return False
    return all(
        _is_new_iterator(call.operands[value], outer, nest, program)
        for outer in nest
        for call in outer.instructions
        if isinstance(call, Call) and call.method == method
    )


def _is_bounded(index: int, body: Body, nest: list[Body]) -> bool:
    """Whether something else may say how many elements there are: a counter, or an iterator in step."""
    if is_caught(body, index, _EXHAUSTED) or is_counted(body, index, True) or is_in_step(body, index):
        return True
    block = body.blocks[body.block_of(index)]
    owner = method_of(body.id).owner
    return sum(map(_is_next, body.instructions[block.start : block.end])) > 1 or any(
        isinstance(each, Store) and each.field.owner == owner and each.field.type in ("int", "long")
        for other in nest
        if not method_of(other.id).name.startswith("<")
        for each in other.instructions
    )
