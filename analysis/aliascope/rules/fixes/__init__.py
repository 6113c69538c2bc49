"""Quick fixes.

A *fixer* looks at a `Spot`, the code of one finding, and proposes edits. It reads structure from the
syntax tree and types from the IR, and proposes nothing unless the result must compile. Fixes use no
Java later than 8. Text that moves is copied as it was written.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from aliascope.rules.fixes import copies, guards, iteration, locks, promises, resources, statements
from aliascope.rules.fixes.editing import Proposal
from aliascope.rules.fixes.spot import Spot

_FIXERS: Final[dict[str, tuple[Callable[[Spot], Proposal | None], ...]]] = {
    "concurrent-modification": (iteration.remove_if, iteration.iterator_remove, iteration.iterate_over_copy),
    "unchecked-next": (guards.guard_with_has_next,),
    "resource-leak": (resources.try_with_resources,),
    "lock-not-released": (locks.unlock_in_finally,),
    "unused-pure-result": (statements.assign_result,),
    "side-effect-in-assert": (statements.move_out_of_assert,),
    "exposed-state": (copies.defensive_copy,),
    "purity-violation": (promises.remove_annotation,),
}


def proposals(spot: Spot, rule: str) -> list[Proposal]:
    """The best first. The last one suppresses the finding."""
    found = [fixer(spot) for fixer in _FIXERS.get(rule, ())]
    return [*filter(None, found), statements.suppress(spot, rule)]
