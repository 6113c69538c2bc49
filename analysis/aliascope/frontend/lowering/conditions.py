"""Conditions as control flow, and the patterns in them (JLS 14.30) with their scopes (JLS 6.3.1)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.invocations import call_implied
from aliascope.frontend.lowering.nodes import child, parts, tokens, unparenthesized
from aliascope.frontend.lowering.unit import Local
from aliascope.frontend.symbols.inference.calls import Expression, narrow
from aliascope.frontend.symbols.types import BOOLEAN, PRIMITIVE_CODES, UNKNOWN, Type, erased_name
from aliascope.ir.instructions import Compute, Copy

NEVER: Final = -1
"""In place of the block for a pattern that does not match, where it must."""


class Bindings(NamedTuple):
    """The pattern variables that a condition introduces."""

    when_true: tuple[Local, ...] = ()
    when_false: tuple[Local, ...] = ()


_NONE: Final = Bindings()


def branch(frame: Frame, node: Node, yes: int, no: int) -> Bindings:
    """Go to one of two blocks, and end the current one."""
    frame.unit.descend()
    node = unparenthesized(node)
    kind = node.type
    bindings = _NONE
    if kind == "binary_expression" and (operator := tokens(node, 3)[1].type) in ("&&", "||"):
        bindings = _junction(frame, node, operator, yes, no)
    elif kind == "unary_expression":  # only `!` gives a boolean
        bindings = branch(frame, tokens(node, 2)[1], no, yes)
        bindings = Bindings(bindings.when_false, bindings.when_true)
    elif kind in ("true", "false"):
        frame.builder.jump(yes if kind == "true" else no)
    elif kind == "instanceof_expression":
        bindings = _instance_test(frame, node, yes, no)
    elif kind == "ternary_expression":
        _conditional(frame, node, yes, no)
    else:
        value = frame.assigned(node, BOOLEAN)
        frame.at(node, node)
        frame.builder.branch(value, yes, no)
    frame.unit.depth -= 1
    return bindings


def condition_value(frame: Frame, node: Node) -> Expression:
    """A condition whose truth is wanted as a value."""
    builder = frame.builder
    yes, no, after = builder.block(), builder.block(), builder.block()
    branch(frame, node, yes, no)
    frame.at(node, node)
    variable = builder.variable(BOOLEAN.name)
    for block in (yes, no):
        builder.enter(block)
        builder.write(variable, frame.truth(block == yes))
        builder.jump(after)
    builder.enter(after)
    return Expression(BOOLEAN, builder.read(variable))


def instance_test_value(frame: Frame, node: Node) -> Expression:
    if node.child_by_field_name("name") or node.child_by_field_name("pattern"):
        return condition_value(frame, node)
    subject = frame.standalone(child(node, "left"))
    return Expression(BOOLEAN, _test(frame, node, subject, frame.type(child(node, "right"))))


def _junction(frame: Frame, node: Node, operator: str, yes: int, no: int) -> Bindings:
    operands: list[Node] = []
    while node.type == "binary_expression" and (children := tokens(node, 3))[1].type == operator:
        operands.append(children[2])
        node = children[0]
    operands.append(node)
    count = len(frame.locals)
    introduced: list[Local] = []
    while operands:
        operand = operands.pop()
        following = frame.builder.block() if operands else (yes if operator == "&&" else no)
        if operator == "&&":
            bound = branch(frame, operand, following, no).when_true
        else:
            bound = branch(frame, operand, yes, following).when_false
        introduced += bound
        if operands:
            frame.builder.enter(following)
            frame.bring(bound)
    frame.forget(count)
    if not introduced:
        return _NONE
    return Bindings(tuple(introduced), ()) if operator == "&&" else Bindings((), tuple(introduced))


def arms(frame: Frame, node: Node) -> Iterator[Node]:
    """Each result of a chain `a ? b : c ? d : e`, in its own block and scope."""
    builder, count = frame.builder, len(frame.locals)
    while node.type == "ternary_expression":
        condition, consequence, alternative = parts(node)
        yes, no = builder.block(), builder.block()
        bindings = branch(frame, condition, yes, no)
        builder.enter(yes)
        before = len(frame.locals)
        frame.bring(bindings.when_true)
        yield consequence
        frame.forget(before)
        builder.enter(no)
        frame.bring(bindings.when_false)
        node = unparenthesized(alternative)
    yield node
    frame.forget(count)


def _conditional(frame: Frame, node: Node, yes: int, no: int) -> None:
    for arm in arms(frame, node):
        branch(frame, arm, yes, no)


def _instance_test(frame: Frame, node: Node, yes: int, no: int) -> Bindings:
    subject = frame.standalone(child(node, "left"))
    bound: list[Local] = []
    pattern = node.child_by_field_name("pattern")
    if pattern is not None:
        match(frame, pattern, subject, no, bound)
    else:
        type_ = frame.type(child(node, "right"))
        name = node.child_by_field_name("name")
        if name is None:
            frame.builder.branch(_test(frame, node, subject, type_), yes, no)
            return _NONE
        _bind(frame, name, _checked(frame, node, subject, type_, no), bound)
    frame.builder.jump(yes)
    return Bindings(tuple(bound), ())


def match(frame: Frame, pattern: Node, subject: Expression, otherwise: int, bound: list[Local]) -> None:
    """Go on if `subject` matches, with the pattern's variables added to `bound`."""
    frame.unit.descend()
    children = [part for part in parts(pattern) if part.type != "modifiers"]
    if pattern.type == "pattern":
        match(frame, children[0], subject, otherwise, bound)
    elif pattern.type == "record_pattern":
        record = _checked(frame, pattern, subject, frame.type(children[0]), otherwise)
        _match_components(frame, parts(children[-1]), record, otherwise, bound)
    elif len(children) > 1:
        if frame.unit.text(children[0]) != "var":
            type_ = frame.type(children[0])
            is_total = pattern.type != "type_pattern" and erased_name(type_) == erased_name(subject.type)
            subject = _checked(frame, pattern, subject, type_, NEVER if is_total else otherwise)
        _bind(frame, children[-1], subject, bound)
    frame.unit.depth -= 1


def _match_components(
    frame: Frame, patterns: list[Node], record: Expression, otherwise: int, bound: list[Local]
) -> None:
    frame.solver.lineage(erased_name(record.type))
    symbol = frame.unit.table.find_class(erased_name(record.type))
    names = () if symbol is None else symbol.components
    for index, pattern in enumerate(patterns):
        frame.at(pattern, pattern)
        component = call_implied(frame, record, names[index] if index < len(names) else UNKNOWN.name)
        match(frame, pattern, component, otherwise, bound)


def _test(frame: Frame, node: Node, subject: Expression, type_: Type) -> int:
    value = frame.convert(subject, subject.type)
    frame.at(node, node)
    builder = frame.builder
    return builder.emit(Compute(builder.value(BOOLEAN.name), (value,), "instanceof", erased_name(type_)))


def _checked(frame: Frame, node: Node, subject: Expression, type_: Type, otherwise: int) -> Expression:
    """`subject` as a `type_`, in the code that runs if it is one."""
    builder, erased = frame.builder, erased_name(type_)
    frame.at(node, node)
    if otherwise != NEVER:
        matched = builder.block()
        builder.branch(_test(frame, node, subject, type_), matched, otherwise)
        builder.enter(matched)
    value = frame.convert(subject, type_)
    if erased not in PRIMITIVE_CODES and erased != builder.types[value]:
        value = builder.emit(Copy(builder.value(erased), value))
    if node.type == "record_pattern":
        type_ = narrow(frame.solver, subject.type, type_)
    return Expression(type_, value)


def _bind(frame: Frame, name: Node, subject: Expression, bound: list[Local]) -> None:
    local = Local(frame, frame.unit.text(name), subject.type, name.start_byte)
    frame.initialize(local, name, frame.convert(subject, subject.type))
    bound.append(local)
