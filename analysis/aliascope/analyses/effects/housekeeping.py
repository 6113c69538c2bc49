"""Tells a mutation that deserves a warning from one that only keeps a callee's own affairs in order."""

from __future__ import annotations

from aliascope.analyses.effects.footprints import change_at
from aliascope.analyses.effects.laziness import is_lazy
from aliascope.analyses.effects.library import is_kind
from aliascope.analyses.effects.observers import is_cache, is_pool
from aliascope.analyses.heap.effect_service import EFFECTS
from aliascope.analyses.heap.mutations import Mutation
from aliascope.analyses.heap.summary import BOOKKEEPING, CACHE, LOCK, STATIC, Node
from aliascope.analyses.heap.witnesses import Link, Witness
from aliascope.frontend.symbols.types import erased_name, top_level
from aliascope.ir.body import BodyKind
from aliascope.ir.caches import is_marked_lazy
from aliascope.ir.fields import POSITION, Field
from aliascope.ir.instructions import Call, method_of
from aliascope.ir.program import Program


def fields_to(node: Node, program: Program) -> list[Field]:
    """The declared fields on the way to a node, from the static one that it may start at."""
    owner, _, name = node.root.rpartition(".")
    symbol = program.class_symbol(owner) if node.kind == STATIC and owner else None
    root = symbol.fields.get(name) if symbol else None
    first = [Field(owner, name, erased_name(root.type), root.flags)] if root else []
    return first + [field for field in node.path if not field.is_ghost]


def written_links(witness: Witness) -> list[Link]:
    """The links that are not in a library's model."""
    return [link for link in witness.links if link.body.kind is not BodyKind.MODEL]


def changed_field(witness: Witness, program: Program) -> Field | None:
    """The field that the last step in the workspace assigns, or whose library object it changes."""
    last = written_links(witness)[-1]
    change = change_at(last.body, last.index, program)
    return None if change is None else change.field


def is_outside(node: Node, program: Program) -> bool:
    """Whether a static field of the platform or a library leads to it, as to `System.err`."""
    owner = node.root.rpartition(".")[0] if node.kind == STATIC else ""
    return bool(owner) and (not program.is_source(owner) or is_kind(owner, "outside", program))


def is_borrowed(node: Node, program: Program) -> bool:
    """Whether a pool or a `ThreadLocal` leads to it, as to a buffer or a guard against recursion."""
    return any(
        is_kind(field.type, "thread_confined", program) or is_pool(field, program)
        for field in fields_to(node, program)
    )


def is_private_static_state(node: Node, mutation: Mutation) -> bool:
    """Whether it is static state that another class keeps for itself: a log, a pool, an empty iterator.

    It is not if the method names that state, or calls the very method that changes it.
    """
    written, field = written_links(mutation.witness), mutation.what
    owner = node.root.rpartition(".")[0] or (
        field.owner if isinstance(field, Field) and not node.path else ""
    )
    is_own = top_level(owner) == top_level(method_of(written[0].body.id).owner)
    return node.kind == STATIC and not is_own and (not owner or len(written) > 2 or field == POSITION)


def is_cache_fill(mutation: Mutation, program: Program) -> bool:
    """Whether it is a lazy write that no other code can tell from its absence.

    A library's cache or lock, and a field marked `@LazyInit`, are taken at their word.
    """
    field, is_graded = changed_field(mutation.witness, program), mutation.grade == CACHE
    if field is None or not program.is_source(field.owner) or mutation.what in BOOKKEEPING:
        return is_graded
    if is_graded:
        holders = [] if mutation.node is None else fields_to(mutation.node, program)
        is_the_librarys = isinstance(mutation.what, Field) and mutation.what.owner not in ("", field.owner)
        return is_the_librarys or any(
            is_marked_lazy(each, program) or is_cache(each, program) for each in (field, *holders)
        )
    return any(is_lazy(link, program) for link in written_links(mutation.witness)) and is_cache(
        field, program
    )


def is_housekeeping(link: Link, program: Program) -> bool:
    """Whether a step takes or frees a lock, is lazy set-up, or runs only after an exception was caught."""
    if link.body.kind is BodyKind.MODEL:
        return False
    return _is_locking(link, program) or _is_in_handler(link) or is_lazy(link, program)


def _is_locking(link: Link, program: Program) -> bool:
    """Whether it calls a method that by its library's contract only takes or frees a lock."""
    step = link.instruction
    for declared in program.declarations(step.method) if isinstance(step, Call) else ():
        if program.body(declared.id) is not None and not program.is_source(declared.owner):
            return {write.field for write in EFFECTS.callee_summary(declared.id, program).writes} == {LOCK}
    return False


def _is_in_handler(link: Link) -> bool:
    ordinary = {0}
    for number, block in enumerate(link.body.blocks):
        if number in ordinary:
            if block.start <= link.index < block.end:
                return False
            ordinary.update(block.successors)
    return True
