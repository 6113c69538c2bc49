"""The fix for a change to an unmodifiable collection: work on a copy that can be changed.

The runs that work today change nothing, so they cannot tell a copy from the original unless they compare
identities, or the original is a view that changes. The other runs throw. It is plain what they meant if the
collection stays in its method.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Final

from tree_sitter import Node

from aliascope.analyses.fields.calls import Point
from aliascope.analyses.fields.contents import stored_in
from aliascope.analyses.fields.sources import Source, SourceKind, roots_of, sources_of
from aliascope.analyses.fields.uses import Seed, Use, UseKind, uses_of
from aliascope.frontend.symbols.model import FINAL, STATIC
from aliascope.ir.instructions import Call, Compute, Constant, Load, New, Store, method_of
from aliascope.rules.fixes.copies import is_assigned_whole
from aliascope.rules.fixes.editing import Editor
from aliascope.rules.fixes.handlers import is_expected
from aliascope.rules.fixes.proposals import Proposal
from aliascope.rules.fixes.spot import Spot

_COPIES: Final = {
    "java.util.Collection": "java.util.ArrayList",
    "java.util.List": "java.util.ArrayList",
    "java.util.Set": "java.util.LinkedHashSet",
    "java.util.Map": "java.util.LinkedHashMap",
}
_SNAPSHOTS: Final = {
    "java.util.List": "of copyOf",
    "java.util.Set": "of copyOf",
    "java.util.Map": "of ofEntries copyOf",
    "java.util.Collections": "emptyList emptySet emptyMap singleton singletonList singletonMap",
    "java.util.stream.Stream": "toList",
}
"""The methods whose results never change, and compare their elements by `equals`."""
_REFUSAL: Final = "java.lang.UnsupportedOperationException"
_NULL_REFUSAL: Final = "java.lang.NullPointerException"
_LOOK_UPS: Final = (
    "contains",
    "containsKey",
    "containsValue",
    "get",
    "getOrDefault",
    "indexOf",
    "lastIndexOf",
)
_REARRANGING: Final = ("sort", "replaceAll")
"""`Arrays.asList` allows these while it is iterated over, and an `ArrayList` does not."""
_WATCHING: Final = ("next", "previous", "subList", "forEach", "stream", "spliterator")


def modifiable_copy(spot: Spot) -> Proposal | None:
    """Where this method puts the collection into a variable, or else where it is made for a field."""
    taken = {spot.node_of(value): value for value in _refusing_values(spot)}
    if len(taken) == 1:
        [(node, value)] = taken.items()
        if is_assigned_whole(node):
            return _copy(spot, node, value, _caveat(spot, value))
    origin = spot.origin
    values = origin.values_at(origin.node) if origin else []
    if origin is None or not values or not is_assigned_whole(origin.node) or _is_constant(origin, values[0]):
        return None
    caveat = "all code that gets this collection can change it, and a copy of a view does not stay up to date"
    return _copy(origin, origin.node, values[0], caveat)


def _refusing_values(spot: Spot) -> Iterator[int]:
    """The calls and loads that may give the finding's call an unmodifiable operand."""
    body = spot.code.body
    for _, call in spot.calls_at(spot.expression):
        is_changed_here = bool(call.receiver_type) and not spot.program.is_source(call.method.owner)
        for operand in call.operands[:1] if is_changed_here else call.operands:
            for root in roots_of(body, operand):
                is_made_here = isinstance(body.source(root), Call | Load)
                if is_made_here and any(each.traits for each in spot.contents(body, root).sources):
                    yield root


def _is_constant(spot: Spot, value: int) -> bool:
    """Whether a static field gets it. If that could be changed, all its users would share the changes."""
    uses = uses_of(spot.code.body, [Seed(value)], spot.program, depth=0)
    return any(use.kind is UseKind.STORED and use.field and use.field.flags & STATIC for use in uses)


def _copy(spot: Spot, node: Node, value: int, caveat: str) -> Proposal | None:
    copy, made = _COPIES.get(spot.type_of(value)), spot.code.body.source(value)
    if copy is None:
        return None
    editor = Editor(spot)
    if isinstance(made, Call) and not made.operands and _is_snapshot_maker(made.method.id):
        editor.replace(node, f"new {editor.class_name(copy)}<>()")
    else:
        editor.surround(node, f"new {editor.class_name(copy)}<>(", ")")
    return editor.proposal("Use a copy that can be changed", caveat)


def _caveat(spot: Spot, value: int) -> str:
    body, program = spot.code.body, spot.program
    if not all(_is_snapshot(spot, source) for source in sources_of(body, value, program)):
        return "a copy does not stay up to date with the original, nor pass changes on to it"
    uses = uses_of(body, [Seed(value)], program)
    if any(use.kind not in (UseKind.READ, UseKind.CHANGED) for use in uses):
        return "other code gets the collection, and may count on it being unmodifiable"
    if any(_shows_identity(spot, use) for use in uses):
        return "`==`, `instanceof` or `getClass` may give another answer for the copy"
    is_shared = any(each.point.method != body.id or each.field for each in sources_of(body, value, program))
    if is_shared and any(_is_library_argument(spot, use) for use in uses):
        return "a library method that is given the copy may tell it from the original"
    if any(_is_guarded(spot, use) for use in uses):
        return "the handler that catches the refusal today would no longer run"
    if _is_rearranged_in_use(spot, value, uses):
        return "an iterator or a sublist of the copy fails once the list is sorted or its elements replaced"
    return ""


def _is_library_argument(spot: Spot, use: Use) -> bool:
    """Such a method may look at its identity, as `List.copyOf` and `IdentityHashMap` do. One that prints or
    changes it does not."""
    call = spot.code.body.instructions[use.instruction]
    if use.kind is not UseKind.READ or not use.operation or not isinstance(call, Call):
        return False
    is_receiver = bool(call.receiver_type) and use.value not in call.operands[1:]
    is_changer = call.method.owner == "java.util.Collections" and call.method.descriptor.endswith(")V")
    return not (is_receiver or is_changer or use.operation.startswith(("java.io.", "java.lang.String")))


def _is_rearranged_in_use(spot: Spot, value: int, uses: Sequence[Use]) -> bool:
    operations = [method_of(use.operation) for use in uses if use.operation]
    makers = {
        method_of(each.maker).name for each in spot.contents(spot.code.body, value).sources if each.maker
    }
    if "asList" not in makers or not any(each.name in _REARRANGING for each in operations):
        return False
    called = [each.method for each in spot.code.body.instructions if isinstance(each, Call)]
    return any(each.name in _WATCHING for each in (*operations, *called))


def _is_guarded(spot: Spot, use: Use) -> bool:
    """Whether code expects the refusal of a change, or that of a look-up of null."""
    exception = _REFUSAL if use.kind is UseKind.CHANGED else _NULL_REFUSAL
    points = (Point(spot.method_id, use.instruction), *use.steps)
    if use.kind is UseKind.READ and not (use.operation and method_of(use.operation).name in _LOOK_UPS):
        return False
    return any(
        is_expected(spot, exception, body, [point.instruction])
        for point in points
        if (body := spot.program.body(point.method)) is not None
    )


def _is_snapshot_maker(method_id: str) -> bool:
    owner, name, _ = method_of(method_id)
    return name in _SNAPSHOTS.get(owner, "").split()


def _is_snapshot(spot: Spot, source: Source) -> bool:
    """Whether it is never null and never changes. A constant counts if what it is set to does."""
    if source.field is not None:
        stored = stored_in(source.field, spot.program) if source.field.flags & FINAL else ()
        return bool(stored) and all(each.field is None and _is_snapshot(spot, each) for each in stored)
    if source.kind is not SourceKind.LIBRARY:
        return False
    if method_of(source.maker)[:2] != ("java.util.Arrays", "asList"):
        return _is_snapshot_maker(source.maker)
    # It shows its array, which must be the one that the call packs its arguments in.
    body = spot.code.body
    call = body.instructions[source.point.instruction] if source.point.method == body.id else None
    if not isinstance(call, Call) or call.method.id != source.maker:
        return False
    users = [body.instructions[index] for index in body.users()[call.operands[0]]]
    return isinstance(body.source(call.operands[0]), New) and all(
        each is call or (isinstance(each, Store) and each.base == call.operands[0]) for each in users
    )


def _shows_identity(spot: Spot, use: Use) -> bool:
    if use.kind is not UseKind.READ or use.field is not None:
        return False
    if use.operation:
        return method_of(use.operation).name in ("getClass", "identityHashCode")
    body = spot.code.body
    user = body.instructions[use.instruction]
    if not isinstance(user, Compute):
        return True  # An operator in a callee looks at it.
    is_null_test = any(isinstance(body.source(each), Constant) for each in user.operands)
    return user.operator != "concat" and not is_null_test
