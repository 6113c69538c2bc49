"""Bounds the work that one call into a jar may cause.

Below one method of a framework lie tens of thousands of others, and nearly always some reflection. To infer
them all takes minutes, and says that the method is unknown. So a method that reaches too many is inferred
from the nearest ones alone, with the rest as unknown code. Which case holds depends on the bytecode, never on
what has been inferred or cached before.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from aliascope.analyses.signatures.compiled_program import CompiledProgram
from aliascope.analyses.signatures.ids import plain
from aliascope.analyses.signatures.signature import UNKNOWN_SIGNATURE, Signature
from aliascope.analyses.signatures.solver import CompiledSolver

_MOST_METHODS: Final = 400
_NEAREST_METHODS: Final = 30


class BoundedSolver(CompiledSolver):
    def __init__(
        self,
        program: CompiledProgram,
        given: Callable[[str], Signature | None],
        cached: Callable[[str], Signature | None],
    ) -> None:
        super().__init__(program, lambda method_id: given(method_id) or cached(method_id))
        self._not_inferred = given
        self._callees: dict[str, tuple[str, ...]] = {"": ()}
        self._far_reaching: set[str] = set()

    def _search(self, root: str) -> None:
        if self._reaches_few(root):
            super()._search(root)
            return
        self._far_reaching.add(root)
        nearest = self._nearest(root)

        def given(method_id: str) -> Signature | None:
            is_followed = method_id in nearest or self._program.has_model(plain(method_id))
            return self._not_inferred(method_id) or (None if is_followed else UNKNOWN_SIGNATURE)

        partial = CompiledSolver(self._program, given)
        partial.poll, partial.failures, partial.receivers = self.poll, self.failures, self.receivers
        self._solved[root] = partial.signature(root)
        self.on_solved({root: self._solved[root]}, {""}, set())

    def _callees_of(self, method_id: str) -> tuple[str, ...]:
        """Those whose signatures would have to be inferred."""
        if method_id not in self._callees:
            callees = self._task(method_id).callees
            self._callees[method_id] = tuple([each for each in callees if each and not self._is_given(each)])
        return self._callees[method_id]

    def _is_given(self, method_id: str) -> bool:
        return self._program.has_model(plain(method_id)) or self._not_inferred(method_id) is not None

    def _reaches_few(self, root: str) -> bool:
        found, seen = [root], {root}
        for method_id in found:  # grows while it is walked
            fresh = [each for each in self._callees_of(method_id) if each not in seen]
            found += fresh
            seen.update(fresh)
            if len(seen) > _MOST_METHODS or not self._far_reaching.isdisjoint(fresh):
                return False
        return True

    def _nearest(self, root: str) -> set[str]:
        found = [root]
        for method_id in found:  # grows while it is walked
            if len(found) < _NEAREST_METHODS:
                found += [each for each in self._callees_of(method_id) if each not in found]
        return set(found[:_NEAREST_METHODS])
