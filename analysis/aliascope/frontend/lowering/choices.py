"""Switches (JLS 14.11, 15.28) and the conditional operator (JLS 15.25).

Each result of a conditional or a switch expression is lowered in a block that is left open. When all are
known, so is their common type, and each block is finished with its conversion and a jump to the join.
"""

from __future__ import annotations

from tree_sitter import Node

from aliascope.frontend.lowering.conditions import NEVER, arms, branch, match
from aliascope.frontend.lowering.exits import Target, Yields
from aliascope.frontend.lowering.frame import Frame, Result
from aliascope.frontend.lowering.literals import label_value
from aliascope.frontend.lowering.nodes import child, parts
from aliascope.frontend.lowering.operators import promoted
from aliascope.frontend.lowering.unit import Local
from aliascope.frontend.symbols.inference.calls import Choice, Expression, Poly, SmallLiteral, settle
from aliascope.frontend.symbols.types import BOOLEAN, NULL, OBJECT, UNKNOWN, Primitive, Type, erased_name
from aliascope.ir.instructions import Label
from aliascope.ir.source_map import Span


def conditional(frame: Frame, node: Node) -> Expression:
    origin = frame.unit.origin(node, node, frame.flags)
    return _join(frame, [_result(frame, arm, origin) for arm in arms(frame, node)])


def _result(frame: Frame, node: Node, origin: Span) -> Result:
    expression = frame.operand(node)
    return Result(frame.builder.suspend(), expression, origin)


class _Joined(Choice):
    __slots__ = ("_types",)

    def __init__(self, types: list[str], value: int, branches: list[Expression]) -> None:
        super().__init__(value, branches)
        self._types = types

    def settled(self, type_: Type) -> None:
        self.type = type_
        self._types[self.value] = erased_name(type_)


def _join(frame: Frame, results: list[Result]) -> Expression:
    builder = frame.builder
    branches = [result.expression for result in results]
    type_ = _standalone_type(frame, branches)
    variable, after = builder.variable(erased_name(type_ or OBJECT)), builder.block()
    for block, expression, origin, _ in results:
        builder.enter(block)
        builder.origin = origin
        builder.write(variable, frame.convert(expression, type_ or OBJECT))
        builder.jump(after)
    builder.enter(after)
    value = builder.read(variable)
    return _Joined(builder.types, value, branches) if type_ is None else Expression(type_, value)


def _standalone_type(frame: Frame, branches: list[Expression]) -> Type | None:
    """The type of a boolean or numeric choice, or of one whose branches agree. None for a poly expression."""
    if not branches:
        return UNKNOWN
    first = branches[0].type
    if all(not isinstance(each, Poly) and each.type == first for each in branches):
        return first
    unboxed = [frame.solver.unboxed(each.type) for each in branches]
    if None in unboxed or any(each.type == NULL for each in branches):
        return None
    for each in branches:
        if isinstance(each, Poly):
            settle(frame.solver, each, None)
    if BOOLEAN in unboxed:
        return BOOLEAN if len(set(unboxed)) == 1 else None
    deciding = {
        type_ for type_, each in zip(unboxed, branches, strict=True) if not isinstance(each, SmallLiteral)
    }
    names = {type_.name for type_ in deciding if isinstance(type_, Primitive)}
    if len(names) == 1 or names == {"byte", "short"}:
        return Primitive(max(names))
    return promoted([type_ for type_ in unboxed if type_ is not None])


def switch_statement(frame: Frame, node: Node) -> None:
    after = frame.builder.block()
    selector = frame.standalone(child(node, "condition"))
    frame.exits.append(Target((), after))
    _Switch(frame, node, selector, after, None).lower()
    frame.exits.pop()
    frame.builder.jump(after)
    frame.builder.enter(after)


def switch_expression(frame: Frame, node: Node) -> Expression:
    selector = frame.standalone(child(node, "condition"))
    yields = Yields()
    frame.exits.append(yields)
    _Switch(frame, node, selector, NEVER, yields).lower()
    frame.exits.pop()
    if frame.builder.is_live:  # only in half-typed code does the last case yield nothing
        nothing = frame.unknown(UNKNOWN)
        yields.results.append(Result(frame.builder.suspend(), nothing, frame.builder.origin))
    return _join(frame, yields.results)


class _Case:
    """A rule, or a group of labels with their statements."""

    def __init__(self, frame: Frame, node: Node) -> None:
        children = parts(node)
        self.is_rule = node.type == "switch_rule"
        self.block = frame.builder.block()
        self.statements = [part for part in children if part.type != "switch_label"]
        labels = [parts(part) for part in children if part.type == "switch_label"]
        self.labels = [item for label in labels for item in label]
        self.is_default = any(not label or frame.unit.text(label[-1]) == "default" for label in labels)
        self.has_pattern = any(label.type == "pattern" for label in self.labels)
        self.bound: list[Local] = []


class _Switch:
    def __init__(
        self, frame: Frame, node: Node, selector: Expression, after: int, yields: Yields | None
    ) -> None:
        self._frame = frame
        self._node = node
        self._selector = Expression(selector.type, frame.convert(selector, selector.type))
        self._after = after
        self._yields = yields
        self._cases = [_Case(frame, case) for case in parts(child(node, "body"))]

    def lower(self) -> None:
        """Leaves the code after the last case open."""
        frame, builder = self._frame, self._frame.builder
        default = next((case.block for case in self._cases if case.is_default), NEVER)
        if any(case.has_pattern for case in self._cases):
            self._test_in_order(default)
        else:
            blocks = [case.block for case in self._cases]
            is_exhaustive = self._yields is not None or any(
                label.type == "null_literal" for case in self._cases for label in case.labels
            )
            if default == NEVER and not is_exhaustive:
                blocks.append(self._after)
            if blocks:
                frame.at(self._node, self._node.children[0])
                builder.switch(self._selector.value, blocks, self._labels(len(blocks)))
        count, scope = len(frame.locals), frame.scope
        for case in self._cases:
            builder.jump(case.block)
            builder.enter(case.block)
            if case.is_rule:
                self._rule(case)
            else:
                self._group(case)
        frame.forget(count)
        frame.scope = scope

    def _labels(self, successors: int) -> tuple[tuple[Label, ...], ...]:
        labels: list[tuple[Label, ...]] = [()] * successors
        for number, case in enumerate(self._cases):
            for node in () if case.is_default else case.labels:
                value = label_value(self._frame, node, self._selector.type)
                if value is None:
                    return ()
                labels[number] += (value,)
        return tuple(labels)

    def _test_in_order(self, default: int) -> None:
        """A pattern switch is exhaustive, so without a default its last case needs no test."""
        builder = self._frame.builder
        tested = [case for case in self._cases if not case.is_default]
        for case in tested:
            otherwise = builder.block() if case is not tested[-1] else default
            if case.has_pattern:
                self._match(case, otherwise)
            else:
                builder.switch(
                    self._selector.value, [case.block] if otherwise == NEVER else [case.block, otherwise]
                )
            if case is not tested[-1]:
                builder.enter(otherwise)

    def _match(self, case: _Case, otherwise: int) -> None:
        frame, builder = self._frame, self._frame.builder
        patterns = [label for label in case.labels if label.type == "pattern"]
        if len(patterns) == 1:
            match(frame, patterns[0], self._selector, otherwise, case.bound)
        else:  # several patterns bind nothing
            matched = builder.block()
            for pattern in patterns:
                following = otherwise if pattern is patterns[-1] else builder.block()
                match(frame, pattern, self._selector, following, [])
                builder.jump(matched)
                builder.enter(matched if pattern is patterns[-1] else following)
        guard = case.labels[-1]
        if guard.type == "guard":
            count, holds = len(frame.locals), builder.block()
            frame.bring(case.bound)
            bindings = branch(frame, parts(guard)[0], holds, case.block if otherwise == NEVER else otherwise)
            case.bound += bindings.when_true
            frame.forget(count)
            builder.enter(holds)
        builder.jump(case.block)
        if not case.is_rule or otherwise == NEVER:  # half-typed code may get to the case some other way
            for local in case.bound:
                frame.leave_unassigned(local)

    def _rule(self, case: _Case) -> None:
        frame, count = self._frame, len(self._frame.locals)
        body = case.statements[0]
        frame.bring(case.bound)
        if self._yields is not None and body.type == "expression_statement":
            origin = frame.unit.origin(body, body, frame.flags)
            self._yields.results.append(_result(frame, body.children[0], origin))
        else:
            frame.statement(body)
            if self._yields is None:
                frame.builder.jump(self._after)
        frame.forget(count)

    def _group(self, case: _Case) -> None:
        """What a group declares stays in scope in the later ones, where it is not assigned."""
        frame, count = self._frame, len(self._frame.locals)
        frame.bring(case.bound)
        for statement in case.statements:
            frame.statement(statement)
        declared = list(frame.locals.values())[count:] if len(frame.locals) > count else []
        frame.forget(count)
        for local in declared:
            if local not in case.bound:
                frame.leave_unassigned(local)
                frame.bring((local,))
