"""Literals, operators, casts, array accesses and assignments (JLS 15.8 to 15.26)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from tree_sitter import Node

from aliascope.frontend.lowering import names
from aliascope.frontend.lowering.calls import past_super, qualifier
from aliascope.frontend.lowering.conditions import condition_value
from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.invocations import call_object_method
from aliascope.frontend.lowering.literals import integer_value, string_value
from aliascope.frontend.lowering.names import Cell
from aliascope.frontend.lowering.nodes import child, tokens, unparenthesized
from aliascope.frontend.lowering.unit import Local
from aliascope.frontend.symbols.inference.calls import Expression, Poly, SmallLiteral, settle
from aliascope.frontend.symbols.types import (
    BOOLEAN,
    CHAR,
    DOUBLE,
    FLOAT,
    INT,
    LONG,
    NULL,
    PRIMITIVE_CODES,
    STRING,
    UNKNOWN,
    VOID,
    ArrayType,
    ClassType,
    Intersection,
    Primitive,
    Type,
    erased_name,
)
from aliascope.ir.fields import ELEMENTS
from aliascope.ir.instructions import Compute, Copy

_COMPARISONS: Final = frozenset(["<", "<=", ">", ">=", "==", "!="])
_SHIFTS: Final = ("<<", ">>", ">>>")


def integer(frame: Frame, node: Node, sign: int = 1) -> Expression:
    text = frame.unit.text(node)
    type_, literal = LONG if text[-1] in "lL" else INT, integer_value(text, node.type, sign)
    frame.at(node, node)
    if literal is None:
        return frame.unknown(type_)
    value = frame.constant(type_, literal)
    return SmallLiteral(type_, value) if type_ is INT else Expression(type_, value)


def floating(frame: Frame, node: Node) -> Expression:
    frame.at(node, node)
    return frame.unknown(FLOAT if frame.unit.text(node)[-1] in "fF" else DOUBLE)


def character(frame: Frame, node: Node) -> Expression:
    text = frame.unit.text(node)
    frame.at(node, node)
    return Expression(CHAR, frame.constant(CHAR, ord(text[1]))) if len(text) == 3 else frame.unknown(CHAR)


def string(frame: Frame, node: Node) -> Expression:
    frame.at(node, node)
    builder, text = frame.builder, string_value(frame.unit.text(node))
    return Expression(STRING, builder.emit(Compute(builder.value(STRING.name), (), "literal", "", text)))


def boolean(frame: Frame, node: Node) -> Expression:
    frame.at(node, node)
    return Expression(BOOLEAN, frame.truth(node.type == "true"))


def null(frame: Frame, node: Node) -> Expression:
    frame.at(node, node)
    return Expression(NULL, frame.constant(NULL, None))


def class_literal(frame: Frame, node: Node) -> Expression:
    named = frame.type(node.children[0])
    argument = ClassType("java.lang.Void") if named == VOID else frame.solver.boxed(named)
    frame.at(node, node)
    type_ = ClassType("java.lang.Class", (argument,))
    literal = Compute(frame.builder.value(type_.name), (), "literal", erased_name(named))
    return Expression(type_, frame.builder.emit_throwing(literal))


def parenthesized(frame: Frame, node: Node) -> Expression:
    return frame.operand(unparenthesized(node))


def promoted(types: Sequence[Primitive | None]) -> Type:
    """Numeric promotion (JLS 5.6). None stands for a type that is not numeric."""
    found = INT
    for type_ in types:
        if type_ is None:
            return UNKNOWN
        name = type_.name
        if name == "double":
            found = DOUBLE
        elif name == "float" and found is not DOUBLE:
            found = FLOAT
        elif name == "long" and found is INT:
            found = LONG
        elif name == "boolean":
            found = BOOLEAN
    return found


def unary(frame: Frame, node: Node) -> Expression:
    sign, operand = tokens(node, 2)
    operator = sign.type
    if operator == "-" and operand.type.endswith("_integer_literal"):
        return integer(frame, operand, -1)
    subject = frame.standalone(operand)
    type_ = BOOLEAN if operator == "!" else promoted([frame.solver.unboxed(subject.type)])
    frame.at(node, sign)
    value = frame.convert(subject, type_)
    if operator == "+":
        return Expression(type_, value)
    return frame.compute(type_, "neg" if operator == "-" else operator, (value,))


def binary(frame: Frame, node: Node) -> Expression:
    """A whole chain `a + b + c`, in a loop. The strings at its end are joined by one instruction."""
    steps: list[tuple[Node, Node, Node]] = []
    while node.type == "binary_expression":
        left, sign, right = tokens(node, 3)
        if sign.type in ("&&", "||"):
            break
        steps.append((node, sign, right))
        node = left
    result = condition_value(frame, node) if node.type == "binary_expression" else frame.standalone(node)
    pieces: list[int] = []
    while steps:
        node, sign, right = steps.pop()
        operator, operand = sign.type, frame.standalone(right)
        frame.at(node, sign)
        if operator == "+" and (pieces or _is_concatenation(result.type, operand.type)):
            if not pieces:
                pieces.append(call_object_method(frame, "toString", [result]))
            pieces.append(call_object_method(frame, "toString", [operand]))
            if not steps or steps[-1][1].type != "+":
                result, pieces = frame.compute(STRING, "concat", tuple(pieces)), []
        else:
            result = _operate(frame, operator, result, operand)
    return result


def _is_concatenation(left: Type, right: Type) -> bool:
    return STRING.name in (erased_name(left), erased_name(right))


def _operate(frame: Frame, operator: str, left: Expression, right: Expression) -> Expression:
    solver, builder = frame.solver, frame.builder
    first, second = solver.unboxed(left.type), solver.unboxed(right.type)
    if operator in ("==", "!=") and not (first and second and (first == left.type or second == right.type)):
        first = second = None  # references are compared
    operands = (frame.convert(left, first or left.type), frame.convert(right, second or right.type))
    type_ = (
        BOOLEAN if operator in _COMPARISONS else promoted([first] if operator in _SHIFTS else [first, second])
    )
    if operator == "+" and type_ is UNKNOWN:  # it may be a concatenation
        operands = (
            call_object_method(frame, "toString", [left]),
            call_object_method(frame, "toString", [right]),
        )
    instruction = Compute(builder.value(erased_name(type_)), operands, operator)
    return Expression(
        type_, builder.emit_throwing(instruction) if operator in "/%" else builder.emit(instruction)
    )


def cast(frame: Frame, node: Node) -> Expression:
    types = [frame.type(each) for each in node.children_by_field_name("type") if each.is_named]
    target = types[0] if len(types) == 1 else Intersection(tuple(types))
    subject = frame.operand(child(node, "value"))
    if isinstance(subject, Poly):
        settle(frame.solver, subject, target if subject.has_function else None)
    frame.at(node, node)
    builder, erased = frame.builder, erased_name(target)
    value = frame.convert(subject, target)
    if erased not in PRIMITIVE_CODES:
        value = builder.emit_throwing(Copy(builder.value(erased), value))
    elif builder.types[value] != erased:
        value = frame.compute(target, "convert", (value,)).value
    return Expression(target, value)


def _element(frame: Frame, node: Node) -> Cell:
    children = tokens(node, 4)
    array = frame.standalone(children[0])
    base = frame.convert(array, array.type)
    frame.assigned(children[2], INT)
    type_ = frame.solver.upper(array.type)
    return Cell(base, ELEMENTS, type_.element if isinstance(type_, ArrayType) else UNKNOWN, True)


def array_access(frame: Frame, node: Node) -> Expression:
    return names.load(frame, _element(frame, node), node, node)


def _place(frame: Frame, node: Node) -> tuple[Local | Cell, Node]:
    """What is assigned to, and its name."""
    node = unparenthesized(node)
    kind = node.type
    if kind == "identifier":
        name = frame.unit.text(node)
        return names.variable(frame, name) or names.unresolved_variable(frame, name), node
    if kind == "field_access":
        children = tokens(node, 3)
        found = past_super(frame, qualifier(frame, children[0]), node, children)
        return names.field_cell(frame, found, frame.unit.text(children[-1])), children[-1]
    if kind == "array_access":
        return _element(frame, node), node
    value = frame.standalone(node)
    return names.unresolved_cell(frame.convert(value, value.type), UNKNOWN.name), node


def _read(frame: Frame, place: Local | Cell, node: Node, name: Node) -> Expression:
    if isinstance(place, Local):
        return Expression(place.type, frame.read(place))
    return names.load(frame, place, node, name)


def _write(frame: Frame, place: Local | Cell, node: Node, name: Node, value: int) -> Expression:
    frame.at(node, name)
    if isinstance(place, Cell):
        names.store(frame, place, value)
    elif place.frame is frame:  # assigning to a captured local is an error
        value = frame.initialize(place, name, value)
    return Expression(place.type, value)


def assignment(frame: Frame, node: Node) -> Expression:
    left, sign, right = tokens(node, 3)
    place, name = _place(frame, left)
    operator = sign.type[:-1]
    if not operator:
        written = _write(frame, place, node, name, frame.assigned(right, place.type))
        if frame.unit.probe >= 0 and isinstance(place, Cell) and not place.field.is_ghost:
            frame.probe_expression(left, name, written.value)
        return written
    old, operand = _read(frame, place, left, name), frame.standalone(right)
    frame.at(node, sign)
    if operator == "+" and _is_concatenation(old.type, operand.type):
        pieces = tuple([call_object_method(frame, "toString", [each]) for each in (old, operand)])
        new = frame.compute(STRING, "concat", pieces)
    else:
        new = _operate(frame, operator, old, operand)
    return _write(frame, place, node, name, frame.convert(new, place.type))


def update(frame: Frame, node: Node) -> Expression:
    first, second = tokens(node, 2)
    is_prefix = not first.is_named
    sign, operand = (first, second) if is_prefix else (second, first)
    place, name = _place(frame, operand)
    old = _read(frame, place, operand, name)
    frame.at(node, sign)
    type_ = frame.solver.unboxed(old.type) or UNKNOWN
    new = frame.compute(type_, sign.type[0], (frame.convert(old, type_), frame.constant(INT, 1)))
    written = _write(frame, place, node, name, frame.convert(new, place.type))
    return written if is_prefix else old
