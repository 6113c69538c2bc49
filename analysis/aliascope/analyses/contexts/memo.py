"""A method's memo table, which matches on call path and on equality.

Marron, Lhoták and Banerjee, "Scalable Interprocedural Analysis", section 4.1 and Algorithm 5. Models
that arrive along one call path are steps towards one fixed point, so they share a *context* and are
joined. Models that arrive along different paths share a context only if they are equal.
"""

from __future__ import annotations

from typing import Final, Generic

from aliascope.analyses.contexts.domain import Domain, F, M

CallPath = tuple[tuple[str, int], ...]
"""The method and instruction of each call on the stack."""

WITHIN_CYCLE: Final = ("*", 0)
"""Stands in a call path for any number of calls among mutually recursive methods."""


class Context(Generic[M]):
    def __init__(self, method: str, entry: M) -> None:
        self.method = method
        self.entry = entry
        self.exits: list[M] = []
        self.is_started = False
        """Whether `exits` is at least a first approximation."""
        self.path_count = 0
        self.dependents: dict[Context[M], None] = {}
        """The contexts that have read `exits` while their cycle is being solved."""


class MemoTable(Generic[M, F]):
    def __init__(self, method: str, domain: Domain[M, F]) -> None:
        self.contexts: list[Context[M]] = []
        self._method = method
        self._domain = domain
        self._by_path: dict[CallPath, Context[M]] = {}

    def check(self, model: M, path: CallPath | None) -> tuple[Context[M], bool]:
        """The model's context, and whether its exits must be computed. With no path, equality decides."""
        context = None if path is None else self._by_path.get(path)
        if path is not None and context is not None:
            joined = self._domain.join(context.entry, model)
            if joined == context.entry:
                return context, False
            if context.path_count > 1:
                context = self._split(context, path)
            context.entry = joined
            return context, True
        for context in self.contexts:
            if context.entry == model:
                self._bind(path, context)
                return context, False
        return self._add(model, path), True

    def _split(self, shared: Context[M], path: CallPath) -> Context[M]:
        """A copy for one path, so that making it more general does no harm to the others."""
        shared.path_count -= 1
        copy = self._add(shared.entry, path)
        copy.exits, copy.is_started = shared.exits, shared.is_started
        return copy

    def _add(self, model: M, path: CallPath | None) -> Context[M]:
        context = Context(self._method, model)
        self.contexts.append(context)
        self._bind(path, context)
        return context

    def _bind(self, path: CallPath | None, context: Context[M]) -> None:
        if path is not None:
            self._by_path[path] = context
            context.path_count += 1
