"""The constraints that depend on all that a cell holds, and so wait until the body has been read.

- A call on a cell runs each function that the method put there.
- An access to a view's ghost field reaches the object behind the view (see `ir.fields`).
- A contract says nothing of an object with code of its own for it, so its ghost fields lead to `TOP`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from aliascope.analyses.signatures.cells import READS, Cell
from aliascope.analyses.signatures.constraints import ANY_STORED, Constraints, Value
from aliascope.analyses.signatures.embedding import embed
from aliascope.analyses.signatures.evidence import Surroundings
from aliascope.analyses.signatures.signature import (
    CALLED,
    ESCAPED,
    FOREIGN,
    INITIALISES,
    NEW,
    OUTCOME,
    STORES,
    UNKNOWN_SIGNATURE,
    Made,
    Signature,
    argument_field,
    is_call_field,
)
from aliascope.ir.fields import ANY_CLASS, FORWARDING, SHOWS, Field
from aliascope.ir.instructions import ANY_FUNCTION

_MAX_ROUNDS: Final = 40


def settle(constraints: Constraints, program: Surroundings, signature_of: Callable[[str], Signature]) -> bool:
    """Returns whether the constraints came to rest."""
    cells = constraints.cells
    for _ in range(_MAX_ROUNDS):
        before = cells.changes
        for cell in cells.representatives():
            if cell.made and cell.flags & CALLED:
                _invoke(constraints, cell, program, signature_of)
            for link in [field for field in cell.edges if field in FORWARDING]:
                _forward(constraints, cell.find(), link)
        if cells.changes == before:
            for cell in cells.representatives():
                if cell.made and (cell.edges or cell.touched):
                    _allow_for_own_code(constraints, cell, program)
            return True
    return False


def _is_custom(made: Made, program: Surroundings) -> bool:
    return bool(made.closure or made.type == ANY_CLASS or (made.is_exact and program.callbacks(made.type)))


def _invoke(
    constraints: Constraints, cell: Cell, program: Surroundings, signature_of: Callable[[str], Signature]
) -> None:
    cells, cell = constraints.cells, cell.find()
    fresh = sorted(cell.made - cell.invoked)
    cell.invoked = cell.made
    for made in fresh:
        callee = made.closure
        if made.type.endswith("[]"):
            continue
        if made.is_exact and program.callbacks(made.type):
            callee = program.exact_callee(made.type, ANY_FUNCTION)
        signature = signature_of(callee) if callee else UNKNOWN_SIGNATURE
        if signature.is_unknown:
            cell.find().flags |= FOREIGN | ESCAPED
            continue
        arguments: list[Value | None] = [(cell, NEW)]
        arguments += [
            (cells.successor(cell, argument_field(position), READS), ANY_STORED)
            for position in range(1, len(signature.parameters))
        ]
        if (result := embed(constraints, signature, arguments)) is not None:
            constraints.store((cell, NEW), OUTCOME, result)


def _forward(constraints: Constraints, view: Cell, link: Field) -> None:
    if not view.uses[link] & (STORES | INITIALISES):
        return
    behind, fields = (view.edges[link], ANY_STORED), FORWARDING[link]
    for field, target, uses in view.targets():
        actual = field if link == SHOWS and field.owner else fields.get(field)
        if actual is None:
            continue
        if uses & READS:
            constraints.cells.unify(constraints.load(behind, actual)[0], target)
        if uses & (STORES | INITIALISES) and link != SHOWS:
            constraints.store(behind, actual, (target, view.held.get(field, 0)))
    for field, grade in list(view.touched.items()) if link != SHOWS else ():
        if field in fields:
            constraints.write(behind, fields[field], grade)


def _allow_for_own_code(constraints: Constraints, cell: Cell, program: Surroundings) -> None:
    edges = [edge for edge in cell.targets() if not is_call_field(edge[0])]
    read = [target for field, target, uses in edges if not field.owner and uses & READS]
    if (read or cell.touched) and any(_is_custom(made, program) for made in cell.made):
        for target in read:
            target.flags |= FOREIGN
        for _, target, _ in edges:
            target.flags |= ESCAPED
        if cell.touched:
            constraints.call_unknown([(cell, NEW)])
