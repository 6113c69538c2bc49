"""Quick fixes.

A *fixer* looks at a `Spot`, the code of one finding, and proposes edits. The syntax tree says where they go,
and nothing is proposed unless the result must compile. The engine's facts say whether a fix is *safe*:
proven to keep the behaviour of every run that worked. Any other has a *caveat*, which says what may change.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from aliascope.rules.fixes import (
    copies,
    guards,
    iteration,
    locks,
    modifiable,
    promises,
    resources,
    sharing,
    statements,
)
from aliascope.rules.fixes.proposals import Proposal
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
    "immutable-modified": (modifiable.modifiable_copy,),
    "shared-state-modified": (sharing.start_from_copy,),
    "aliased-element": (sharing.make_in_loop, sharing.store_copy),
    "lost-update": (sharing.compute_if_absent,),
}
FIXABLE_RULES: Final = frozenset(_FIXERS)


def proposals_for(spot: Spot, rule: str) -> list[Proposal]:
    """The best first, and the safe before the others."""
    found = [fixer(spot) for fixer in _FIXERS.get(rule, ()) if spot.has_code]
    return sorted(filter(None, found), key=lambda proposal: bool(proposal.caveat))
