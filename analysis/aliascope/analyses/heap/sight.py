"""What the text shows of an older object that is used through a library type.

A model is the contract for every object of its type, unless the contrary is *in sight*: in the static type of
a value, or in what a field's own class or a nearby method puts there. What is in sight is only some of what
the object may be, so it adds effects to the contract's and never takes any away.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.analyses.heap.object_methods import object_methods_given
from aliascope.analyses.heap.operands import handed_over, has_contract, put_into
from aliascope.analyses.heap.summary import COMPARATOR, INSIDE, RETAINED, Node
from aliascope.frontend.symbols.model import CONSTRUCTOR, FINAL, PRIVATE, STATIC
from aliascope.frontend.symbols.types import OBJECT
from aliascope.ir.body import INSTANCE_INITIALIZER, STATIC_INITIALIZER, Body, BodyKind
from aliascope.ir.fields import FORWARDING, Field
from aliascope.ir.instructions import (
    NO_VALUE,
    Call,
    Constant,
    Copy,
    Dispatch,
    Load,
    New,
    Phi,
    Return,
    Store,
    method_of,
)
from aliascope.ir.program import Program

_LINKED_MAP: Final = "java.util.LinkedHashMap"
_CONFIGURED: Final = (_LINKED_MAP, "java.util.SortedMap", "java.util.SortedSet", "java.util.AbstractQueue")
"""A subclass of one of these may give its constructor an order."""
_WITH_ORDER: Final = "(IFZ)V"
"""The constructor whose last argument asks for access order."""
_ONE_SHOT: Final = "java.nio.file.DirectoryStream"
"""The JDK's one `Iterable` that is used up by iteration."""
_PROXY_MAKER: Final = ("java.lang.reflect.Proxy", "newProxyInstance")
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
    is_unseen: bool = False
    """Whether any of its methods may do anything, as a proxy's do."""
    held: frozenset[Node] = frozenset()
    """As `kinds`, of what it holds if it is an array or a collection."""
    object_methods: frozenset[str] = frozenset()
    """Those of its own, or of what it holds, that break their contract: see `object_methods`."""

    def code(self, program: Program) -> list[str]:
        """All that may run because of what is in sight. The empty id stands for unseen code."""
        found = [*sorted(self.kept | self.object_methods), *([""] if self.is_unseen else [])]
        for kind in sorted(self.kinds | self.held):
            found += [kind.closure] if kind.closure else program.callbacks(kind.type)
        return found


NOTHING: Final = Sight()


def sights_of(body: Body, program: Program) -> dict[int, list[tuple[int, Sight]]]:
    """For each instruction, the operands that it hands over although more of them is in sight."""
    found: dict[int, list[tuple[int, Sight]]] = {}
    if body.kind in (BodyKind.MODEL, BodyKind.DISPATCH):
        return found
    known: dict[int, Sight] = {}
    for index, instruction in enumerate(body.instructions):
        if not isinstance(instruction, Call | Store):
            continue
        is_library = isinstance(instruction, Call) and not program.is_source(instruction.method.owner)
        for position in handed_over(body, instruction, program):
            value = instruction.uses()[position]
            if value not in known:
                known[value] = sight_of(body, value, program)
            sight = known[value] if is_library else _union(known[value], _beyond_type(body, value, program))
            if sight != NOTHING:
                found.setdefault(index, []).append((position, sight))
        if is_library and isinstance(instruction, Call):
            for position, methods in object_methods_given(body, instruction, program):
                found.setdefault(index, []).append((position, Sight(object_methods=methods)))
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
        elif not depth or (type_ != OBJECT.name and not has_contract(type_, program)):
            pass
        elif isinstance(source, Load) and program.is_source(source.field.owner):
            found = _union(found, program.cached(_of_field, (source.field, depth - 1)))
        elif each < body.parameter_count:
            found = _union(found, _of_parameter(body, each, program, depth - 1))
        elif isinstance(source, Call) and source.dispatch is not Dispatch.UNRESOLVED:
            if source.method[:2] == _PROXY_MAKER:
                found = found._replace(is_unseen=True)
            elif program.is_source(source.method.owner):
                found = _union(found, program.cached(_of_result, (program.target(source).callee, depth - 1)))
            elif source.operands:
                wraps, keeps = program.cached(_wraps_and_keeps, source.method.id)
                more = source.operands if wraps and source.dispatch is Dispatch.STATIC else ()
                if wraps and source.dispatch is Dispatch.VIRTUAL:  # a view has no code of its object's class
                    viewed = sight_of(body, source.operands[0], program, depth - 1)
                    found = _union(found, viewed._replace(kinds=frozenset()))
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


def _beyond_type(body: Body, value: int, program: Program) -> Sight:
    """What the library's models allow for, but a source method that is given the value cannot."""
    kinds = [sight_of(body, each, program, 0).kinds for each in put_into(body, value, program)]
    return Sight(held=frozenset().union(*kinds), is_unseen=body.types[value] == _ONE_SHOT)


def _union(first: Sight, second: Sight) -> Sight:
    if first == NOTHING or second == NOTHING:
        return second if first == NOTHING else first
    return Sight(
        first.kinds | second.kinds,
        first.kept | second.kept,
        first.is_access_ordered or second.is_access_ordered,
        first.is_unseen or second.is_unseen,
        first.held | second.held,
        first.object_methods | second.object_methods,
    )


def _kind(class_name: str) -> Node:
    return Node(INSIDE, "", (), class_name, "", True)


def _of_class(name: str, program: Program) -> Sight:
    """An object of a source type. Where that has many subclasses, only its own code is in sight."""
    below = program.subclasses(name)
    names = [name, *below] if len(below) < _FEW_CLASSES else [name]
    found = Sight(frozenset([_kind(each) for each in names if program.callbacks(each)]))
    if any(program.is_subtype(name, each) for each in _CONFIGURED):
        owners = [each for each in sorted({*names, *program.ancestors(name)}) if program.is_source(each)]
        for body in [body for owner in owners for body in constructors_of(owner, program)]:
            found = _union(found, _of_construction(body, 0, program, 0))
    return found


def _of_new(body: Body, new: New, program: Program, depth: int) -> Sight:
    if new.closure:
        return Sight(frozenset([Node(INSIDE, "", (), new.type, new.closure)]))
    found = program.cached(_of_class, new.type) if program.is_source(new.type) else NOTHING
    return _union(found, _of_construction(body, new.dest, program, depth))


def _of_construction(body: Body, value: int, program: Program, depth: int) -> Sight:
    """What the arguments of a library's constructor make of an object."""
    found = NOTHING
    for call in _inits(body, value):
        if _asks_for_access_order(body, call, program):
            found = found._replace(is_access_ordered=True)
        if not program.is_source(call.method.owner) and program.cached(_wraps_and_keeps, call.method.id)[1]:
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
    return not (isinstance(flag, Constant) and not flag.literal)


def _stores_of(field: Field, program: Program) -> list[tuple[Body, int]]:
    """Where the field's own class sets it: in any method, unless it is final."""
    if not field.flags & FINAL:
        owner = field.owner
        users = program.field_users(field) if field.flags & PRIVATE else _members_of(owner, program)
        bodies = [program.body(user) for user in users]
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


def _members_of(class_name: str, program: Program) -> list[str]:
    symbol = program.class_symbol(class_name)
    methods = [each.id for overloads in symbol.methods.values() for each in overloads] if symbol else []
    return [*methods, *[f"{class_name}.{name}()V" for name in (INSTANCE_INITIALIZER, STATIC_INITIALIZER)]]


def _of_parameter(body: Body, position: int, program: Program, depth: int) -> Sight:
    """What the calls of a private constructor pass, as those of a factory method do."""
    is_private = body.kind is BodyKind.CONSTRUCTOR and any(
        each.flags & PRIVATE for each in program.declarations(method_of(body.id))[:1]
    )
    found = NOTHING
    for caller in [program.body(each) for each in program.callers(body.id)] if is_private else ():
        for call in caller.instructions if caller else ():
            if caller and isinstance(call, Call) and call.method.id == body.id:
                found = _union(found, sight_of(caller, call.operands[position], program, depth))
    return found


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
