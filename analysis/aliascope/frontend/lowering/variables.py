"""Declarations of local variables and parameters."""

from __future__ import annotations

from collections.abc import Sequence

from tree_sitter import Node

from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.nodes import child, parts
from aliascope.frontend.lowering.unit import Local
from aliascope.frontend.symbols.types import NULL, OBJECT, UNKNOWN, Type, erased_name


def declared_type(frame: Frame, node: Node, dimensions: Node | None = None) -> Type | None:
    """None for `var` and for Lombok's `val`."""
    if node.end_byte - node.start_byte == 3 and frame.unit.text(node) == "var":
        return None
    type_ = frame.type(node, dimensions)
    if frame.unit.text(node) in ("val", "lombok.val", "lombok.var") and is_lombok(frame, type_):
        return None
    return type_


def is_lombok(frame: Frame, type_: Type) -> bool:
    """Whether a type that has the name of one of Lombok's is not some other class."""
    name = erased_name(type_)
    return name.startswith("lombok.") or not frame.solver.lineage(name).is_found


def declare_variable(frame: Frame, type_node: Node, type_: Type | None, declarator: Node) -> Local:
    """Declare and initialize one variable. `type_` is that of `type_node`, if the caller has it."""
    name = child(declarator, "name")
    initializer = declarator.child_by_field_name("value")
    dimensions = declarator.child_by_field_name("dimensions")
    if type_ is None or dimensions is not None:
        type_ = declared_type(frame, type_node, dimensions)
    if initializer is None:
        local = frame.declare(name, type_ or UNKNOWN)
        frame.leave_unassigned(local)
        if frame.unit.probe >= 0:
            frame.mention(local, name, frame.constant(NULL, None))
        return local
    if type_ is None:
        expression = frame.standalone(initializer)
        local = frame.declare(name, OBJECT if expression.type == NULL else expression.type)
        value = frame.convert(expression, expression.type)
    else:
        local = frame.declare(name, type_)
        value = frame.assigned(initializer, type_)
    if value in frame.builder.names:  # only then is a copy emitted
        frame.at(declarator, name)
    frame.initialize(local, name, value)
    return local


def parameter_names(parameters: Node) -> list[Node]:
    """The names in a method's, a record's or a lambda's parameter list, without a receiver parameter."""
    if parameters.type in ("identifier", "underscore_pattern"):
        return [parameters]
    names: list[Node] = []
    for parameter in parts(parameters):
        kind = parameter.type
        if kind == "formal_parameter":
            name = child(parameter, "name")
            if name.text != b"this":  # the grammar takes `Type this` for a parameter
                names.append(name)
        elif kind == "spread_parameter":
            names.append(child(parts(parameter)[-1], "name"))
        elif kind != "receiver_parameter":
            names.append(parameter)
    return names


def declare_parameters(frame: Frame, names: Sequence[Node], types: Sequence[Type], first: int) -> None:
    """Give the values from `first` on their names."""
    locals_ = [frame.declare(name, type_) for name, type_ in zip(names, types, strict=False)]
    for value, local in enumerate(locals_, first):
        frame.write(local, value)
    if frame.unit.probe >= 0:
        for index, local in enumerate(locals_):
            frame.mention(local, names[index], first + index)
