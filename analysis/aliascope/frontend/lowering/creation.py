"""`new`: objects, anonymous classes, enum constants and arrays (JLS 15.9, 15.10)."""

from __future__ import annotations

from tree_sitter import Node

from aliascope.frontend.lowering.constructors import (
    EMPTY_SUPERCLASSES,
    call_back_from_library,
    choose_constructor,
    construct,
    run_initializers,
    unseen_operands,
)
from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.invocations import (
    NO_ARGUMENTS,
    Arguments,
    Passing,
    call_unresolved,
    loose_values,
)
from aliascope.frontend.lowering.methods import method_frame
from aliascope.frontend.lowering.nodes import child, parts, tokens
from aliascope.frontend.lowering.unit import Context
from aliascope.frontend.symbols.inference.calls import Expression, Poly
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import (
    INT,
    OBJECT,
    UNKNOWN,
    ArrayType,
    ClassType,
    Type,
    descriptor_of,
    erased_name,
    names_in_descriptor,
)
from aliascope.frontend.syntax.nodes import count_dimensions
from aliascope.ir.body import BodyKind
from aliascope.ir.fields import ELEMENTS, UNUSED_OUTER
from aliascope.ir.instructions import NO_VALUE, Call, Dispatch, Method, New, Store
from aliascope.ir.source_map import WRITTEN, Span, implied


def read_arguments(frame: Frame, node: Node | None, type_arguments: Node | None) -> Arguments:
    if node is None or (type_arguments is None and node.child_count == 2):
        return NO_ARGUMENTS
    values = [frame.operand(each) for each in node.named_children if not each.is_extra]
    return Arguments(values, [frame.type(each) for each in parts(type_arguments)] if type_arguments else ())


def creation(frame: Frame, node: Node, flags: int = 0) -> Expression:
    children, type_node = tokens(node), child(node, "type")
    written = type_node.children[-1] if type_node.type == "generic_type" else None
    is_diamond = written is not None and not parts(written)
    keyword, outer = children[0], NO_VALUE
    if keyword.type == "new":
        type_ = frame.type(type_node)
    else:
        enclosing = frame.standalone(keyword)
        keyword, outer = children[2], frame.convert(enclosing, enclosing.type)
        type_ = _member_type(frame, enclosing.type, type_node, written)
    if is_diamond and isinstance(type_, ClassType):
        type_ = ClassType(type_.name, (), type_.outer)
    origin = frame.unit.origin_from(node, keyword, type_node, WRITTEN | flags | frame.flags)
    arguments = read_arguments(frame, child(node, "arguments"), node.child_by_field_name("type_arguments"))
    body = children[-1] if children[-1].type == "class_body" else None
    frame.builder.origin = origin
    return instantiate(frame, type_, arguments, is_diamond, outer, body)


def _member_type(frame: Frame, enclosing: Type, node: Node, type_arguments: Node | None) -> Type:
    """The type after `enclosing.new`."""
    name = frame.unit.text(parts(node)[0] if type_arguments else node)
    for part in frame.solver.classes(enclosing):
        if found := frame.unit.table.member_class(part.name, name, frame.unit.names):
            arguments = tuple([frame.type(each) for each in parts(type_arguments)]) if type_arguments else ()
            outer = frame.solver.supertype(part, found.rpartition("$")[0])
            return ClassType(found, arguments, outer if outer and outer.arguments else None)
    return ClassType(name)


def instantiate(
    frame: Frame,
    type_: Type,
    arguments: Arguments,
    is_diamond: bool,
    outer: int = NO_VALUE,
    body: Node | None = None,
) -> Expression:
    """A new object, at the builder's origin. `body` is that of an anonymous class."""
    context = frame.local_class(body) if body else None
    if body is not None and context is not None:
        return _instantiate_anonymous(frame, context, body, type_, arguments, is_diamond, outer)
    erased = erased_name(type_)
    chosen = choose_constructor(frame, type_, arguments, is_diamond, False)
    unseen = unseen_operands(frame, erased, outer, frame.context)
    instance = frame.builder.emit(New(frame.builder.value(erased), erased))
    return construct(frame, instance, type_, chosen, arguments, unseen)


def _instantiate_anonymous(
    frame: Frame,
    context: Context,
    body: Node,
    type_: Type,
    arguments: Arguments,
    is_diamond: bool,
    outer: int,
) -> Expression:
    """The constructor takes the superclass's arguments, its own unseen ones, then the superclass's."""
    builder, origin = frame.builder, frame.builder.origin
    superclass = context.symbol.superclass or OBJECT
    is_extended = superclass.name == erased_name(type_)
    chosen = choose_constructor(
        frame, type_ if is_extended else OBJECT, arguments, is_diamond and is_extended, True
    )
    passing = Passing(frame, chosen, arguments) if chosen else None
    declared = passing.operands if passing else loose_values(frame, arguments)
    inherited = unseen_operands(frame, superclass.name, outer, frame.context)
    frame.unit.walkers.class_body(context, body)
    if chosen is None:
        descriptor, called = f"({descriptor_of(OBJECT.name) * len(declared)})V", None
    else:
        descriptor = chosen.candidate.method.descriptor
        called = Method(superclass.name, CONSTRUCTOR, descriptor)
    own = Method(context.name, CONSTRUCTOR, descriptor)
    unused = [frame.this()] if context.has_outer and not context.uses_outer else []
    context.has_outer = context.has_outer and context.uses_outer
    _anonymous_constructor(
        context, own, called, [builder.types[value] for value in inherited], bool(unused), implied(origin)
    )
    unseen = unseen_operands(frame, context.name, NO_VALUE, frame.context)
    instance = builder.emit(New(builder.value(context.name), context.name))
    call = Call(NO_VALUE, (instance, *declared, *unseen, *unused, *inherited), Dispatch.SPECIAL, own)
    if passing is None:
        builder.emit_throwing(call)
    else:
        passing.emit(call)
        if is_diamond and isinstance(passing.result, Poly):
            passing.result.value = instance
            return passing.result
    return Expression(ClassType(context.name), instance)


def _anonymous_constructor(
    context: Context,
    own: Method,
    called: Method | None,
    inherited: list[str],
    has_unused_outer: bool,
    origin: Span,
) -> None:
    declared = names_in_descriptor(own.descriptor)[:-1]
    unused = [context.outer_field().type] if has_unused_outer else []
    frame = method_frame(context, own, BodyKind.GENERATED, declared, origin, extra=[*unused, *inherited])
    count = frame.builder.parameter_count
    if has_unused_outer:
        field = context.outer_field()._replace(name=UNUSED_OUTER)
        frame.builder.emit(Store(NO_VALUE, 0, field, count - len(inherited) - 1))
    operands = [*range(1 + len(declared)), *range(count - len(inherited), count)]
    if called is None:
        call_unresolved(frame, CONSTRUCTOR, operands, NO_ARGUMENTS)
    elif called.owner not in EMPTY_SUPERCLASSES:
        frame.builder.emit_throwing(Call(NO_VALUE, tuple(operands), Dispatch.SPECIAL, called))
    call_back_from_library(frame)
    run_initializers(frame)
    frame.builder.return_()


def array_creation(frame: Frame, node: Node) -> Expression:
    type_node = child(node, "type")
    type_ = frame.type(type_node)
    sizes: list[Node] = []
    for dimension in node.children_by_field_name("dimensions"):
        is_sized = dimension.type == "dimensions_expr"
        sizes += parts(dimension)[-1:] if is_sized else []
        for _ in range(1 if is_sized else count_dimensions(dimension)):
            type_ = ArrayType(type_)
    origin = frame.unit.origin_from(node, node, type_node, WRITTEN | frame.flags)
    initializer = node.child_by_field_name("value")
    if initializer is not None:
        return Expression(type_, array_initializer(frame, initializer, type_, origin))
    for size in sizes:
        frame.assigned(size, INT)
    frame.builder.origin = origin
    is_empty = bool(sizes) and frame.unit.text(sizes[0]) == "0"
    return Expression(type_, new_array(frame, erased_name(type_), len(sizes), is_empty))


def new_array(frame: Frame, erased: str, sized: int, is_empty: bool = False) -> int:
    """One allocation stands for all the rows of each of the `sized` dimensions."""
    builder = frame.builder
    array = row = builder.emit_throwing(New(builder.value(erased), erased, is_empty=is_empty))
    builder.origin = implied(builder.origin)
    for _ in range(sized - 1):
        erased, table = erased.removesuffix("[]"), row
        row = builder.emit(New(builder.value(erased), erased))
        builder.emit(Store(NO_VALUE, table, ELEMENTS, row))
    return array


def array_initializer(frame: Frame, node: Node, type_: Type, origin: Span | None = None) -> int:
    """Cells that hold mere literals share one store, which keeps tables of constants small."""
    builder = frame.builder
    frame.unit.descend()
    if not isinstance(type_, ArrayType):
        type_ = ArrayType(UNKNOWN)
    builder.origin = origin or frame.unit.origin(node, node.children[0], WRITTEN | frame.flags)
    erased = erased_name(type_)
    array = builder.emit(New(builder.value(erased), erased, is_empty=not parts(node), is_filled=True))
    has_literal = False
    for element in parts(node):
        if element.type.endswith("_literal"):
            if has_literal:
                continue
            has_literal = element.type != "null_literal"
        value = frame.assigned(element, type_.element)
        frame.at(element, element)
        builder.emit(Store(NO_VALUE, array, ELEMENTS, value))
    frame.unit.depth -= 1
    return array
