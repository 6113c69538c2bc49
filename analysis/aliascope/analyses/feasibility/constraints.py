"""Terms, and what a path has assumed of them.

A number, a character or a reference is a `Sum`: a symbol plus a constant. `null` and `false` are 0. A
comparison is a `Test`. Assumptions are difference bounds, `x - y <= c`, which are satisfiable exactly if
their graph has no negative cycle (Cormen and others, "Introduction to Algorithms", 24.4), with
disequalities and type tests beside them. Overflow is not considered.
"""

from __future__ import annotations

from typing import Final, NamedTuple, TypeAlias

from aliascope.ir.program import Program

_UNBOUNDED: Final = 1 << 80
ORIGIN: Final = 0
"""The symbol whose value is zero. A constant is an offset from it."""


class Sum(NamedTuple):
    symbol: int
    offset: int = 0

    def plus(self, amount: int) -> Sum:
        return Sum(self.symbol, self.offset + amount)


class Test:
    """`operator` is `==`, `<`, `&`, `!` or `instanceof`."""

    __slots__ = ("depth", "left", "operator", "right", "type")

    def __init__(self, operator: str, left: Term, right: Term, type_: str = "") -> None:
        self.operator = operator
        self.left: Term = left
        self.right: Term = right
        self.type = type_
        self.depth: int = 1 + max(depth_of(left), depth_of(right))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Test) and self._parts() == other._parts()

    def __hash__(self) -> int:
        return hash(self._parts())

    def _parts(self) -> tuple[object, ...]:
        return self.operator, self.left, self.right, self.type


Term: TypeAlias = Sum | Test

ZERO: Final = Sum(ORIGIN, 0)
ONE: Final = Sum(ORIGIN, 1)


def depth_of(term: Term) -> int:
    return term.depth if isinstance(term, Test) else 0


def negation(term: Term) -> Term:
    if isinstance(term, Sum):
        return Test("==", term, ZERO)
    return term.left if term.operator == "!" else Test("!", term, ZERO)


class Constraints:
    """After `assume` has failed, they must not be used again."""

    def __init__(self, program: Program) -> None:
        self.bounds: dict[tuple[int, int], int] = {}
        """`x - y <= c`, by `(x, y)`."""
        self.differences: set[tuple[int, int, int]] = set()
        """`x - y != c`."""
        self.truths: dict[Test, bool] = {}
        """Type tests, and conjunctions that are false."""
        self._program = program

    def copy(self) -> Constraints:
        other = Constraints(self._program)
        other.bounds, other.differences = self.bounds.copy(), self.differences.copy()
        other.truths = self.truths.copy()
        return other

    def assume(self, term: Term, truth: bool) -> bool:
        """Returns whether that can be."""
        if isinstance(term, Sum):
            return self._compare("==", term, ZERO, not truth)
        left, right = term.left, term.right
        if term.operator == "!":
            return self.assume(left, not truth)
        if term.operator == "instanceof":
            return self._assume_type(term, truth)
        if term.operator == "&":
            return self.assume(left, True) and self.assume(right, True) if truth else self._deny_both(term)
        assert isinstance(left, Sum) and isinstance(right, Sum)
        return self._compare(term.operator, left, right, truth)

    def allows(self, term: Term, truth: bool) -> bool:
        return self.copy().assume(term, truth)

    def at_most(self, low: Sum, high: Sum) -> bool:
        """Assume `low <= high`."""
        return self._bound(low.symbol, high.symbol, high.offset - low.offset) and self._stay_apart()

    def _deny_both(self, conjunction: Test) -> bool:
        if not self.allows(conjunction.left, False):
            return self.assume(conjunction.right, False)
        if not self.allows(conjunction.right, False):
            return self.assume(conjunction.left, False)
        self.truths[conjunction] = False
        return True

    def _assume_type(self, test: Test, truth: bool) -> bool:
        program = self._program
        for other, holds in self.truths.items():
            if other.operator != test.operator or other.left != test.left:
                continue
            if holds and truth and not program.may_be_both(test.type, other.type):
                return False
            passed, failed = (test, other) if truth else (other, test)
            if holds != truth and program.is_subtype(passed.type, failed.type):
                return False
        self.truths[test] = truth
        return not truth or self.assume(test.left, True)

    def _compare(self, operator: str, left: Sum, right: Sum, truth: bool) -> bool:
        if operator == "<":
            return self.at_most(left.plus(1), right) if truth else self.at_most(right, left)
        if truth:
            return self.at_most(left, right) and self.at_most(right, left)
        gap = right.offset - left.offset
        if left.symbol == right.symbol:
            return gap != 0
        self.differences.add((left.symbol, right.symbol, gap))
        return self._stay_apart()

    def _bound(self, x: int, y: int, most: int) -> bool:
        if most + self._most(y, x) < 0:
            return False
        if x != y and most < self.bounds.get((x, y), _UNBOUNDED):
            self.bounds[x, y] = most
        return True

    def _stay_apart(self) -> bool:
        """A disequality at the edge of a bound moves that bound."""
        bounded = {symbol for pair in self.bounds for symbol in pair} if self.differences else set()
        for x, y, gap in sorted(self.differences):
            if x not in bounded or y not in bounded:
                continue
            most, least = self._most(x, y), -self._most(y, x)
            if not least < gap < most:
                self.differences.remove((x, y, gap))
            if gap == most:
                return self._bound(x, y, gap - 1) and self._stay_apart()
            if gap == least:
                return self._bound(y, x, -gap - 1) and self._stay_apart()
        return True

    def _most(self, x: int, y: int) -> int:
        """The least bound on `x - y` that follows: a shortest path, by Bellman and Ford."""
        distances = {x: 0}
        is_changed = x != y
        while is_changed:
            is_changed = False
            for (source, target), most in self.bounds.items():
                if source in distances and distances[source] + most < distances.get(target, _UNBOUNDED):
                    distances[target] = distances[source] + most
                    is_changed = True
        return distances.get(y, _UNBOUNDED)
