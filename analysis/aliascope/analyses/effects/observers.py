"""Whether other code can tell that a field was changed. `Program.field_users` names all that could."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Final

from aliascope.analyses.effects.footprints import change_at, footprint, footprint_of_methods
from aliascope.analyses.effects.library import is_kind
from aliascope.analyses.fields.contents import calls_of, field_contents
from aliascope.analyses.fields.order import always_precedes
from aliascope.analyses.fields.sources import SourceKind
from aliascope.analyses.heap.effect_service import BY_DEPTH
from aliascope.analyses.heap.summary import PARAMETER
from aliascope.frontend.symbols.model import CONSTRUCTOR, PRIVATE, PROTECTED, PUBLIC
from aliascope.ir.body import Body
from aliascope.ir.fields import ELEMENTS, STRUCTURE, Field
from aliascope.ir.instructions import NO_VALUE, Call, Compute, Copy, Dispatch, Load, Store, method_of
from aliascope.ir.method_ids import MethodId
from aliascope.ir.program import Program, is_workspace_code
from aliascope.ir.traits import Trait

_MOST_HELPERS: Final = 12
_MADE_HERE: Final = (SourceKind.NEW, SourceKind.LIBRARY, SourceKind.NULL)

IsAsserted = Callable[[str, int], bool]
"""Whether the instruction of this method with this index is written inside an `assert`."""


def is_cache(field: Field, program: Program) -> bool:
    """Whether each method that reads the field would fill it first. None can then tell who did."""
    return not field.flags & PUBLIC and program.cached(_is_cache, field)


def _is_cache(field: Field, program: Program) -> bool:
    readers = {body.id for body, _ in _observing_loads(field, program)}
    fills = [footprint_of_methods([reader], program) for reader in sorted(readers)]
    may_evict = is_kind(field.type, "container", program)
    return bool(fills) and all(
        field in each.settles and (may_evict or field not in each.steps) for each in fills
    )


def is_pool(field: Field, program: Program) -> bool:
    """Whether its class hands out what the field holds, and a new object where it holds none.

    No borrower can then tell what was in it.
    """
    owner = program.class_symbol(field.owner) if field.flags & PRIVATE else None
    for method in [each for overloads in owner.methods.values() for each in overloads] if owner else ():
        summary = program.summary(BY_DEPTH[3], method.id)
        lent = {node.at(node.path[:-1]) for node in summary.returned if node.kind == PARAMETER and node.path}
        emptied = {
            each.node for each in summary.writes if each.field == STRUCTURE and field in each.node.path
        }
        filled = {edge.source for edge in summary.inside_edges if edge.field == ELEMENTS}
        if lent & emptied - filled and any(node.is_inside and node.is_exact for node in summary.returned):
            return True
    return False


def is_hidden_from_program(field: Field, is_asserted: IsAsserted, program: Program) -> bool:
    """Whether the program runs the same without the changes that assertions make to the field.

    That is so if only assertions read it, or if all other code overwrites its object before using it.
    Tests may read a package's fields, so such a field counts only if an `assert` itself looks at it.
    """
    if field.is_ghost or field.flags & (PUBLIC | PROTECTED) or not program.is_source(field.owner):
        return False
    is_for_asserts = bool(field.flags & PRIVATE)
    for body, index in _observing_loads(field, program):
        if _runs_only_in_asserts(body.id, index, is_asserted, program):
            is_for_asserts |= is_asserted(body.id, index) and not _is_updated(body, index, field, program)
        elif not _is_overwritten_before(body, index, field, program):
            return False
    return is_for_asserts


def holds_own_object(field: Field, program: Program) -> bool:
    """Whether the field's objects are made for it, so that no caller has them too."""
    sources = field_contents(field, program).sources
    return all(source.kind in _MADE_HERE and not source.behind for source in sources)


def _observing_loads(field: Field, program: Program) -> Iterator[tuple[Body, int]]:
    for user in program.field_users(field):
        body = program.body(user)
        for index, load in enumerate(body.instructions) if body else ():
            is_load = isinstance(load, Load) and load.field[:2] == field[:2]
            if body and is_load and _is_observed(body, load.dest, field, program):
                yield body, index


def _is_observed(body: Body, value: int, field: Field, program: Program) -> bool:
    """A value is not observed if it only serves to update its field, as in `count++` or `seen.add(key);`."""
    for index in body.users()[value]:
        user = body.instructions[index]
        if isinstance(user, Compute | Copy):
            if _is_observed(body, user.dest, field, program):
                return True
            continue
        change = change_at(body, index, program)
        if change is None or change.field != field or (user.dest != NO_VALUE and body.users()[user.dest]):
            return True
    return False


def _is_updated(body: Body, index: int, field: Field, program: Program) -> bool:
    """Whether this load is part of a change, as in `count++ > 0` or `seen.add(key)`."""
    direct = body.users()[body.instructions[index].dest]
    results = [
        body.instructions[each].dest for each in direct if isinstance(body.instructions[each], Compute)
    ]
    users = [*direct, *[each for result in results for each in body.users()[result]]]
    return any((change := change_at(body, each, program)) and change.field == field for each in users)


def _runs_only_in_asserts(method_id: str, index: int, is_asserted: IsAsserted, program: Program) -> bool:
    if is_asserted(method_id, index):
        return True
    helpers = [MethodId.parse(method_id).member]
    for helper in helpers:  # grows while it is walked
        declarations = program.declarations(method_of(helper))
        if len(helpers) > _MOST_HELPERS or not all(program.is_source(each.owner) for each in declarations):
            return False  # a library may call it
        calls = calls_of(helper, program.callers(helper), program)
        if not calls:
            return False
        callers = {MethodId.parse(body.id).member for body, at, _ in calls if not is_asserted(body.id, at)}
        helpers += sorted(callers.difference(helpers))
    return True


def _is_overwritten_before(body: Body, index: int, field: Field, program: Program) -> bool:
    """Whether the method has overwritten the object in the field whenever it uses this load of it."""
    loads = [each.dest for each in body.instructions if isinstance(each, Load) and each.field == field]
    overwrites = [
        use for load in loads for use in body.users()[load] if _overwrites(body, use, load, program)
    ]
    return all(
        any(first == use or always_precedes(body, first, use) for first in overwrites)
        for use in body.users()[body.instructions[index].dest]
    )


def _overwrites(body: Body, index: int, value: int, program: Program) -> bool:
    """Whether the instruction replaces the contents of the object with something that it did not hold."""
    step = body.instructions[index]
    if isinstance(step, Store):
        change = change_at(body, index, program)
        return step.base == value and step.field == ELEMENTS and change is not None and not change.is_step
    if not isinstance(step, Call):
        return False
    callee = program.target(step).callee
    if body.types[value].endswith("[]"):
        writes = BY_DEPTH[2].callee_summary(callee, program).writes
        places = [str(number) for number, operand in enumerate(step.operands) if operand == value]
        return len(places) == 1 and any(w.node[:3] == (PARAMETER, places[0], ()) for w in writes)
    if step.dispatch is not Dispatch.VIRTUAL or step.operands[0] != value:
        return False
    if not is_workspace_code(callee, program):
        return Trait.RESETS in program.traits(callee)
    # The callee must set all that the object's other methods change, but for the cells of its buffer.
    owner = program.class_symbol(body.types[value])
    overloads = [each for name, each in owner.methods.items() if name != CONSTRUCTOR] if owner else []
    changed = footprint_of_methods([method.id for each in overloads for method in each], program, 1).changes
    state = {field for field in changed if not field.type.endswith("[]")}
    return bool(state) and state <= footprint(body, [index], program).settles
