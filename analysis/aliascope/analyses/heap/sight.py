"""What the text shows of an older object that is used through a library type.

A model is the contract for every object of its type, unless the contrary is *in sight*: in the static type of
a value, or in what a field's own class or a nearby method puts there. What is in sight is only some of what
the object may be, so it adds effects to the contract's and never takes any away.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.heap.summary import COMPARATOR, INSIDE, RETAINED, Node
from aliascope.frontend.symbols.model import CONSTRUCTOR, FINAL, PRIVATE, STATIC
from aliascope.frontend.symbols.types import OBJECT, names_in_descriptor
from aliascope.ir.body import INSTANCE_INITIALIZER, STATIC_INITIALIZER, Body, BodyKind
from aliascope.ir.fields import FORWARDING, Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Constant,
    Copy,
    Dispatch,
    Instruction,
    Load,
    New,
    Phi,
    Return,
    Store,
)
from aliascope.ir.program import Program

_LINKED_MAP: Final = "java.util.LinkedHashMap"
_WITH_ORDER: Final = "(IFZ)V"
"""The constructor whose last argument asks for access order."""
_DEPTH: Final = 3
"""How many fields and calls are looked through."""
_FEW_CLASSES: Final = 4


class Sight(NamedTuple):
    kinds: frozenset[Node] = frozenset()
    """The source classes and lambdas that it may be, which have code of their own for library methods."""
    kept: frozenset[str] = frozenset()
    """The functions that it may keep and run, as a sorted set does its comparator."""
    is_access_ordered: bool = False
    """Whether it may be a map that a look-up reorders."""


NOTHING: Final = Sight()


def handed_over(body: Body, instruction: Instruction, program: Program) -> list[int]:
    """The positions of the operands that an instruction hands on as objects of a library type.

    From there on they are known only by that type's contract.
    """
    if isinstance(instruction, Store):
        is_own = instruction.base == 0 and body.has_receiver
        if is_own or instruction.value == NO_VALUE or not _has_contract(instruction.field.type, program):
            return []
        return [len(instruction.uses()) - 1]
    if not isinstance(instruction, Call) or instruction.dispatch in (Dispatch.UNRESOLVED, Dispatch.FUNCTION):
        return []
    owner, name, descriptor = instruction.method
    types = [*names_in_descriptor(descriptor)[:-1]]
    if instruction.dispatch is not Dispatch.STATIC:
        types.insert(0, OBJECT.name if name == CONSTRUCTOR else owner)
    return [
        at for at, type_ in enumerate(types[: len(instruction.operands)]) if _has_contract(type_, program)
    ]


def sights_of(body: Body, program: Program) -> dict[int, list[tuple[int, Sight]]]:
    """For each instruction, the operands that it hands over although more of them is in sight."""
    found: dict[int, list[tuple[int, Sight]]] = {}
    if body.kind in (BodyKind.MODEL, BodyKind.DISPATCH):
        return found
    known: dict[int, Sight] = {}
    for index, instruction in enumerate(body.instructions):
        for position in handed_over(body, instruction, program):
            value = instruction.uses()[position]
            if value not in known:
                known[value] = sight_of(body, value, program)
            if known[value] != NOTHING:
                found.setdefault(index, []).append((position, known[value]))
    return found


def sight_of(body: Body, value: int, program: Program, depth: int = _DEPTH) -> Sight:
    found, values = NOTHING, [value]
    for each in values:  # grows while it is walked
        source, type_ = body.source(each), body.types[each]
        more: tuple[int, ...] = ()
        if isinstance(source, Copy | Phi):
            more = source.operands if isinstance(source, Phi) else (source.value,)
        if isinstance(source, New):
            found = _union(found, _of_new(body, source, program, depth))
        elif program.is_source(type_):
            found = _union(found, program.cached(_of_class, type_))
        elif not depth or (type_ != OBJECT.name and not _has_contract(type_, program)):
            pass
        elif isinstance(source, Load) and program.is_source(source.field.owner):
            found = _union(found, program.cached(_of_field, (source.field, depth - 1)))
        elif isinstance(source, Call) and source.dispatch is not Dispatch.UNRESOLVED:
            if program.is_source(source.method.owner):
                found = _union(found, program.cached(_of_result, (program.target(source).callee, depth - 1)))
            elif source.operands:
                wraps, keeps = program.cached(_wraps_and_keeps, source.method.id)
                more = source.operands if wraps and source.dispatch is Dispatch.STATIC else ()
                if keeps:
                    found = _union(found, Sight(kept=_functions(body, source.operands, program, depth)))
        values += [other for other in more if other not in values]
    return found


def constructors_of(class_name: str, program: Program) -> list[Body]:
    """The bodies that may set a final field of an object of this class."""
    symbol = program.class_symbol(class_name)
    ids = [each.id for each in symbol.methods.get(CONSTRUCTOR, ())] if symbol else []
    bodies = [program.body(id_) for id_ in (*ids, f"{class_name}.{INSTANCE_INITIALIZER}()V")]
    return [body for body in bodies if body is not None]


def _has_contract(type_: str, program: Program) -> bool:
    return not (
        type_ == OBJECT.name or type_.endswith("]") or program.is_immutable(type_) or program.is_source(type_)
    )


def _union(first: Sight, second: Sight) -> Sight:
    if first == NOTHING or second == NOTHING:
        return second if first == NOTHING else first
    return Sight(
        first.kinds | second.kinds,
        first.kept | second.kept,
        first.is_access_ordered or second.is_access_ordered,
    )


def _kind(class_name: str) -> Node:
    return Node(INSIDE, "", (), class_name, "", True)


def _of_class(name: str, program: Program) -> Sight:
    """An object of a source type. Where that has many subclasses, only its own code is in sight."""
    below = program.subclasses(name)
    names = [name, *below] if len(below) < _FEW_CLASSES else [name]
    found = Sight(frozenset([_kind(each) for each in names if program.callbacks(each)]))
    if program.is_subtype(name, _LINKED_MAP):
        owners = [each for each in sorted({*names, *program.ancestors(name)}) if program.is_source(each)]
        bodies = [body for owner in owners for body in constructors_of(owner, program)]
        if any(_asks_for_access_order(body, each, program) for body in bodies for each in _inits(body, 0)):
            return found._replace(is_access_ordered=True)
    return found


def _of_new(body: Body, new: New, program: Program, depth: int) -> Sight:
    if new.closure:
        return Sight(frozenset([Node(INSIDE, "", (), new.type, new.closure)]))
    found = program.cached(_of_class, new.type) if program.is_source(new.type) else NOTHING
    for call in _inits(body, new.dest):
        if _asks_for_access_order(body, call, program):
            found = found._replace(is_access_ordered=True)
        if not program.is_source(new.type) and program.cached(_wraps_and_keeps, call.method.id)[1]:
            found = _union(found, Sight(kept=_functions(body, call.operands[1:], program, depth)))
    return found


def _inits(body: Body, value: int) -> list[Call]:
    """The constructors that run on a value."""
    uses = [body.instructions[index] for index in body.users()[value]]
    calls = [use for use in uses if isinstance(use, Call) and use.method.name == CONSTRUCTOR]
    return [call for call in calls if call.operands[0] == value]


def _asks_for_access_order(body: Body, call: Call, program: Program) -> bool:
    if call.method.descriptor != _WITH_ORDER or not program.is_subtype(call.method.owner, _LINKED_MAP):
        return False
    flag = body.source(call.operands[3])
    return flag is not None and not (isinstance(flag, Constant) and not flag.literal)


def _stores_of(field: Field, program: Program) -> list[tuple[Body, int]]:
    """Where the field's own class sets it: anywhere if it is private, and else while it initializes."""
    if field.flags & PRIVATE and not field.flags & FINAL:
        bodies = [program.body(user) for user in program.field_users(field)]
    elif field.flags & STATIC:
        bodies = [program.body(f"{field.owner}.{STATIC_INITIALIZER}()V")]
    else:
        bodies = [*constructors_of(field.owner, program)]
    return [
        (body, each.value)
        for body in bodies
        if body is not None
        for each in body.instructions
        if isinstance(each, Store) and each.field[:2] == field[:2]
    ]


def _of_field(key: tuple[Field, int], program: Program) -> Sight:
    found = NOTHING
    for body, value in _stores_of(key[0], program):
        found = _union(found, sight_of(body, value, program, key[1]))
    return found


def _of_result(key: tuple[str, int], program: Program) -> Sight:
    body, found = program.body(key[0]) if key[0] else None, NOTHING
    for each in body.instructions if body is not None and body.kind is not BodyKind.DISPATCH else ():
        if body is not None and isinstance(each, Return) and each.value != NO_VALUE:
            found = _union(found, sight_of(body, each.value, program, key[1]))
    return found


def _wraps_and_keeps(method_id: str, program: Program) -> tuple[bool, bool]:
    """Whether a model makes a view of an operand, and whether it keeps a function that it runs."""
    body = program.body(method_id)
    instructions = body.instructions if body else ()
    fields = [each.field for each in instructions if isinstance(each, Store)]
    runs = any(isinstance(each, Call) and each.dispatch is Dispatch.FUNCTION for each in instructions)
    return any(field in FORWARDING for field in fields), runs and (COMPARATOR in fields or RETAINED in fields)


def _functions(body: Body, operands: tuple[int, ...], program: Program, depth: int) -> frozenset[str]:
    """The code of the lambdas and function objects that these values are composed of."""
    found: set[str] = set()
    values = list(operands)
    for value in values:  # grows while it is walked
        source = body.source(value)
        if isinstance(source, New) and source.closure:
            found.add(source.closure)
        elif program.is_source(body.types[value]):
            found.update(program.callbacks(body.types[value]))
        elif isinstance(source, Load) and depth and program.is_source(source.field.owner):
            found.update(program.cached(_functions_of_field, (source.field, depth - 1)))
        elif isinstance(source, Call | Copy | Phi):
            values += [other for other in source.uses() if other not in values]
    return frozenset(found)


def _functions_of_field(key: tuple[Field, int], program: Program) -> frozenset[str]:
    stores = _stores_of(key[0], program)
    return frozenset([each for body, value in stores for each in _functions(body, (value,), program, key[1])])
