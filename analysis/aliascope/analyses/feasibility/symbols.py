"""Gives terms to constants, to fields and to the results of arithmetic, during one search."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Final

from aliascope.analyses.feasibility.constraints import ORIGIN, ZERO, Sum, Term, Test, depth_of, negation
from aliascope.analyses.feasibility.footprints import field_name
from aliascope.analyses.feasibility.state import Cell, State, Storage
from aliascope.frontend.symbols.model import ENUM, FINAL, STATIC, VOLATILE
from aliascope.frontend.symbols.types import BOOLEAN, is_reference
from aliascope.ir.body import STATIC_INITIALIZER, Body
from aliascope.ir.fields import Field
from aliascope.ir.instructions import NO_VALUE, Compute, Constant, Label, Store
from aliascope.ir.program import Program

_FIRST_OBJECT: Final = 1 << 72
"""Strings and enum constants are numbered from here, so that each differs from the others and from null."""
_DEEPEST_TEST: Final = 6
_INTEGERS: Final = frozenset(["byte", "char", "short", "int", "long"])
_ORDERS: Final = {"<": (False, False), ">": (True, False), ">=": (False, True), "<=": (True, True)}
"""Each as `<`, with whether to swap the operands and whether to negate the answer."""


class Symbols:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._last = ORIGIN
        self._objects: dict[Hashable, Sum] = {}

    def fresh(self) -> Sum:
        self._last += 1
        return Sum(self._last)

    def read(self, cell: Cell, state: State) -> Term:
        if cell not in state.cells:
            state.cells[cell] = self.fresh()
        return state.cells[cell]

    def count(self, cell: Cell, state: State) -> Sum:
        """The value of a cell that is never negative."""
        found = self.read(cell, state)
        assert isinstance(found, Sum)
        state.constraints.at_most(ZERO, found)
        return found

    def length(self, array: Term, state: State) -> Sum:
        return self.count(Cell(Storage.FIXED, "length", (array,)), state)

    def label(self, label: Label, state: State) -> Term:
        if isinstance(label, Field):
            return self.load(label, (), state)
        return Sum(ORIGIN, label) if isinstance(label, int) else self._object(label)

    def load(self, field: Field, owners: tuple[Term, ...], state: State) -> Term:
        if field.is_ghost or field.flags & VOLATILE:
            return self.fresh()
        if field.flags & STATIC and field.flags & FINAL:
            symbol = self._program.class_symbol(field.owner) if field.type == field.owner else None
            if symbol is not None and symbol.flags & field.flags & ENUM:
                return self._object(field[:2])
            literal = self._program.cached(_literals, field.owner).get(field.name)
            if literal is not None:
                return self.label(literal, state)
        return self.read(cell_of(field, owners), state)

    def equality(self, left: Term, right: Term, state: State) -> Term:
        if isinstance(left, Sum) and isinstance(right, Sum):
            return Test("==", left, right)
        return self._opaque("==", [left, right], state)

    def compute(self, compute: Compute, operands: list[Term], body: Body, state: State) -> Term:
        operator, types = compute.operator, [body.types[value] for value in compute.operands]
        if compute.text is not None:
            return self._object(compute.text)
        if not operands or operator == "literal" or max(map(depth_of, operands)) > _DEEPEST_TEST:
            return self.fresh()
        if operator == "length":
            return self.length(operands[0], state)
        if operator == "instanceof":
            return Test(operator, operands[0], ZERO, compute.type)
        found: Term | None = None
        if all(each == BOOLEAN.name for each in types):
            found = _logic(operator, operands[0], operands[-1])
        elif _INTEGERS.issuperset(types) or (operator in ("==", "!=") and all(map(is_reference, types))):
            left, right = operands[0], operands[-1]
            is_kept = operator != "convert" or body.types[compute.dest] in ("int", "long")
            if isinstance(left, Sum) and isinstance(right, Sum) and is_kept:
                found = _arithmetic(operator, left, right)
        return found or self._opaque(f"{operator} {body.types[compute.dest]}", operands, state)

    def _opaque(self, operator: str, operands: list[Term], state: State) -> Term:
        return self.read(Cell(Storage.FIXED, operator, tuple(operands)), state)

    def _object(self, key: Hashable) -> Sum:
        return self._objects.setdefault(key, Sum(ORIGIN, _FIRST_OBJECT + len(self._objects)))


def cell_of(field: Field, owners: tuple[Term, ...]) -> Cell:
    return Cell(Storage.FIXED if field.flags & FINAL else Storage.FIELD, field_name(field), owners)


def _logic(operator: str, left: Term, right: Term) -> Term | None:
    if operator == "!":
        return negation(left)
    both, neither = Test("&", left, right), Test("&", negation(left), negation(right))
    differ = Test("&", negation(both), negation(neither))
    return {"&": both, "|": negation(neither), "^": differ, "!=": differ, "==": negation(differ)}.get(
        operator
    )


def _arithmetic(operator: str, left: Sum, right: Sum) -> Term | None:
    if operator in ("==", "!="):
        return Test("==", left, right) if operator == "==" else negation(Test("==", left, right))
    if operator in _ORDERS:
        is_swapped, is_negated = _ORDERS[operator]
        test = Test("<", right, left) if is_swapped else Test("<", left, right)
        return negation(test) if is_negated else test
    if operator == "+" and ORIGIN in (left.symbol, right.symbol):
        return Sum(max(left.symbol, right.symbol), left.offset + right.offset)
    if operator == "-" and right.symbol in (ORIGIN, left.symbol):
        return Sum(left.symbol if right.symbol == ORIGIN else ORIGIN, left.offset - right.offset)
    return left if operator == "convert" else None


def _literals(class_name: str, program: Program) -> dict[str, Label]:
    """The static fields that a source class sets once, to a number or a string."""
    body = program.body(f"{class_name}.{STATIC_INITIALIZER}()V") if program.is_source(class_name) else None
    found: dict[str, list[Label | None]] = {}
    for store in body.instructions if body else ():
        if body and isinstance(store, Store) and store.base == NO_VALUE:
            source = body.source(store.value)
            text = source.text if isinstance(source, Compute) else None
            found.setdefault(store.field.name, []).append(
                source.literal if isinstance(source, Constant) else text
            )
    return {name: value for name, (value, *others) in found.items() if value is not None and not others}
