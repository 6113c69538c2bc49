"""Which values a call or a store hands on as objects of a library type, alone or inside a container."""

from __future__ import annotations

from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import OBJECT, names_in_descriptor
from aliascope.ir.body import Body
from aliascope.ir.fields import ELEMENTS, FORWARDING, KEYS
from aliascope.ir.instructions import NO_VALUE, Call, Copy, Dispatch, Instruction, New, Store
from aliascope.ir.program import Program


def handed_over(body: Body, instruction: Instruction, program: Program) -> list[int]:
    """The positions of the operands that an instruction hands on as objects of a library type.

    From there on they are known only by that type's contract.
    """
    if isinstance(instruction, Store):
        is_own = instruction.base == 0 and body.has_receiver
        if is_own or instruction.value == NO_VALUE or not has_contract(instruction.field.type, program):
            return []
        return [len(instruction.uses()) - 1]
    if not isinstance(instruction, Call) or instruction.dispatch in (Dispatch.UNRESOLVED, Dispatch.FUNCTION):
        return []
    return [
        at
        for at, type_ in enumerate(declared_types(instruction))
        if has_contract(type_.rstrip("[]"), program)
        or (type_ == OBJECT.name and _is_cast_by_callee(body, instruction, at, program))
    ]


def has_contract(type_: str, program: Program) -> bool:
    return not (
        type_ == OBJECT.name or type_.endswith("]") or program.is_immutable(type_) or program.is_source(type_)
    )


def declared_types(call: Call) -> list[str]:
    """Of its operands. A constructor's new object has none."""
    owner, name, descriptor = call.method
    types = [*names_in_descriptor(descriptor)[:-1]]
    if call.dispatch is not Dispatch.STATIC:
        types.insert(0, "void" if name == CONSTRUCTOR else owner)
    return types[: len(call.operands)]


def put_into(body: Body, container: int, program: Program) -> list[int]:
    """The values that this body puts in an array or a library's collection that it makes."""
    source = body.source(container)
    if not isinstance(source, New | Call | Copy):
        return []
    found: list[int] = []
    for use in [source, *[body.instructions[index] for index in body.users()[container]]]:
        if isinstance(use, Store) and use.base == container and use.field == ELEMENTS:
            found += use.uses()[1:]
        elif isinstance(use, Copy) and use is source:
            found += put_into(body, use.value, program)
        elif (
            isinstance(use, Call)
            and (use is source or use.operands[0] == container)
            and not program.is_source(use.method.owner)
            and program.cached(_stores_elements, use.method.id)
        ):
            given = [each for each in use.operands if each != container]
            found += given + [
                cell for each in given if body.types[each][-1] == "]" for cell in cells(body, each)
            ]
    return found


def cells(body: Body, array: int) -> list[int]:
    uses = [body.instructions[index] for index in body.users()[array]]
    return [use.value for use in uses if isinstance(use, Store) and use.base == array and use.value >= 0]


def _is_cast_by_callee(body: Body, call: Call, position: int, program: Program) -> bool:
    """Whether an object with code of its own is passed as an `Object`, and then cast to a library type."""
    type_ = body.types[call.operands[position]]
    if not (program.is_source(call.method.owner) and program.is_source(type_) and program.callbacks(type_)):
        return False
    callee = program.body(call.method.id)
    if callee is None or position >= callee.parameter_count:
        return False
    uses = [callee.instructions[index] for index in callee.users()[position]]
    return any(isinstance(use, Copy) and has_contract(callee.types[use.dest], program) for use in uses)


def _stores_elements(method_id: str, program: Program) -> bool:
    body = program.body(method_id)
    stores = [each for each in body.instructions if isinstance(each, Store)] if body else []
    return any(each.field in (ELEMENTS, KEYS) or each.field in FORWARDING for each in stores)
