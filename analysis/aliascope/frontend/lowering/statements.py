"""Blocks, declarations, `if`, loops and the other plain statements of JLS chapter 14."""

from __future__ import annotations

from tree_sitter import Node

from aliascope.frontend.lowering.calls import invocation
from aliascope.frontend.lowering.conditions import Bindings, branch
from aliascope.frontend.lowering.creation import creation
from aliascope.frontend.lowering.exits import Target, close_on_exit, end_clean_ups
from aliascope.frontend.lowering.frame import Frame
from aliascope.frontend.lowering.invocations import call_implied
from aliascope.frontend.lowering.nodes import child, parts, tokens
from aliascope.frontend.lowering.unit import Local
from aliascope.frontend.lowering.variables import declare_variable, declared_type, is_lombok
from aliascope.frontend.symbols.inference.calls import Expression, Poly, settle
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import BOOLEAN, OBJECT, UNKNOWN, ArrayType, erased_name
from aliascope.ir.fields import ELEMENTS
from aliascope.ir.instructions import NO_VALUE, Call, Copy, Dispatch, Load, Method, New
from aliascope.ir.source_map import CLEAN_UP, DISCARDED, FOR_EACH, IN_ASSERT, IN_SYNCHRONIZED


def block(frame: Frame, node: Node) -> None:
    depth = len(frame.exits)
    frame.statements(node.named_children)
    if len(frame.exits) > depth:
        end_clean_ups(frame, depth, node)


def nested(frame: Frame, node: Node) -> None:
    """The body of an `if` or a loop, which has a scope of its own even if it is no block."""
    if node.type == "block":
        frame.statement(node)
    else:
        count = len(frame.locals)
        frame.statement(node)
        frame.forget(count)


def expression_statement(frame: Frame, node: Node) -> None:
    discard(frame, node.children[0])


def discard(frame: Frame, node: Node) -> None:
    """Lower an expression for its effects."""
    kind = node.type
    if kind == "switch_expression":
        frame.statement(node)
        return
    if kind == "method_invocation":
        expression = invocation(frame, node, DISCARDED)
    elif kind == "object_creation_expression":
        expression = creation(frame, node, DISCARDED)
    else:
        expression = frame.operand(node)
    if isinstance(expression, Poly):
        settle(frame.solver, expression, None)


def local_declaration(frame: Frame, node: Node) -> None:
    type_node = child(node, "type")
    type_ = declared_type(frame, type_node)
    first = node.children[0]
    for declarator in node.children_by_field_name("declarator"):
        local = declare_variable(frame, type_node, type_, declarator)
        if first.type == "modifiers":
            _lombok_clean_up(frame, node, first, declarator, local)


def _lombok_clean_up(frame: Frame, node: Node, modifiers: Node, declarator: Node, local: Local) -> None:
    """`@Cleanup` closes a variable at the end of its block."""
    for annotation in parts(modifiers):
        name = annotation.child_by_field_name("name")
        if name is None or frame.unit.text(name) not in ("Cleanup", "lombok.Cleanup"):
            continue
        parent = node.parent
        if parent and parent.type in ("block", "constructor_body") and is_lombok(frame, frame.type(name)):
            method = [*frame.unit.text(annotation).split('"'), "close"][1]
            origin = frame.unit.origin(declarator, child(declarator, "name"), CLEAN_UP | frame.flags)
            close_on_exit(frame, Expression(local.type, frame.read(local)), method, origin)


def if_(frame: Frame, node: Node) -> None:
    """A whole `else if` chain, in a loop."""
    builder, count = frame.builder, len(frame.locals)
    after = builder.block()
    arms: list[tuple[Bindings, bool]] = []
    alternative: Node | None = node
    while alternative is not None and alternative.type == "if_statement":
        children = tokens(alternative, 3)
        alternative = children[4] if len(children) > 4 else None
        yes, no = builder.block(), builder.block()
        bindings = branch(frame, children[1], yes, no)
        builder.enter(yes)
        before = len(frame.locals)
        frame.bring(bindings.when_true)
        frame.statement(children[2])
        frame.forget(before)
        arms.append((bindings, builder.is_live))
        builder.jump(after)
        builder.enter(no)
        frame.bring(bindings.when_false)
    if alternative is not None:
        frame.statement(alternative)
    frame.forget(count)
    bindings, completes = arms[0]
    rest_completes = builder.is_live or any(arm_completes for _, arm_completes in arms[1:])
    if not completes:
        frame.bring(bindings.when_false)
    elif not rest_completes:
        frame.bring(bindings.when_true)
    builder.jump(after)
    builder.enter(after)


def labeled(frame: Frame, node: Node) -> None:
    labels: list[str] = []
    while node.type == "labeled_statement":
        children = tokens(node)
        labels.append(frame.unit.text(children[0]))
        node = children[2]
    if node.type in _LOOPS:
        frame.unit.descend()
        _LOOPS[node.type](frame, node, tuple(labels))
        frame.unit.depth -= 1
        return
    after = frame.builder.block()
    frame.exits.append(Target(tuple(labels), after, takes_plain_break=False))
    frame.statement(node)
    frame.exits.pop()
    frame.builder.jump(after)
    frame.builder.enter(after)


def loop(frame: Frame, node: Node) -> None:
    _LOOPS[node.type](frame, node, ())


class _Loop:
    """The blocks of a loop. Making one enters its head."""

    def __init__(self, frame: Frame, labels: tuple[str, ...]) -> None:
        builder = frame.builder
        self._frame = frame
        self._outer = frame.loop
        self.head = frame.loop = builder.suspend()
        self.again = builder.block()
        self.done = builder.block()
        """Where a false condition leads. A `break` goes past it."""
        self._target = Target(labels, builder.block(), self.again)
        self._bindings = Bindings()
        builder.enter(self.head)

    def test(self, condition: Node) -> None:
        """Go on only if the condition holds."""
        holds = self._frame.builder.block()
        self._bindings = branch(self._frame, condition, holds, self.done)
        self._frame.builder.enter(holds)
        self._frame.bring(self._bindings.when_true)

    def body(self, node: Node) -> None:
        frame = self._frame
        frame.exits.append(self._target)
        nested(frame, node)
        frame.exits.pop()
        frame.builder.jump(self.again)
        frame.builder.enter(self.again)

    def end(self, count: int) -> None:
        """Close the loop, and end the scope of all but the first `count` locals."""
        frame, builder = self._frame, self._frame.builder
        builder.jump(self.head)
        frame.loop = self._outer
        frame.forget(count)
        builder.enter(self._target.after)
        if not builder.is_live:
            frame.bring(self._bindings.when_false)
        builder.enter(self.done)
        builder.jump(self._target.after)
        builder.enter(self._target.after)


def _while(frame: Frame, node: Node, labels: tuple[str, ...]) -> None:
    children, count = tokens(node), len(frame.locals)
    loop_ = _Loop(frame, labels)
    loop_.test(children[1])
    loop_.body(children[2])
    loop_.end(count)


def _do(frame: Frame, node: Node, labels: tuple[str, ...]) -> None:
    children, count = tokens(node), len(frame.locals)
    loop_ = _Loop(frame, labels)
    loop_.body(children[1])
    loop_.test(children[3])
    loop_.end(count)


def _for(frame: Frame, node: Node, labels: tuple[str, ...]) -> None:
    count = len(frame.locals)
    for initializer in node.children_by_field_name("init"):
        if initializer.type == "local_variable_declaration":
            local_declaration(frame, initializer)
        elif initializer.is_named:
            discard(frame, initializer)
    loop_ = _Loop(frame, labels)
    condition = node.child_by_field_name("condition")
    if condition is not None:
        loop_.test(condition)
    loop_.body(child(node, "body"))
    for update in node.children_by_field_name("update"):
        if update.is_named:
            discard(frame, update)
    loop_.end(count)


def _for_each(frame: Frame, node: Node, labels: tuple[str, ...]) -> None:
    builder, count = frame.builder, len(frame.locals)
    source, name = child(node, "value"), child(node, "name")
    iterated = frame.standalone(source)
    iterated.value = frame.convert(iterated, iterated.type)
    type_ = declared_type(frame, child(node, "type"), node.child_by_field_name("dimensions"))
    array = frame.solver.upper(iterated.type)
    body = builder.block()
    if isinstance(array, ArrayType):
        loop_ = _Loop(frame, labels)
        frame.at(source, source)
        builder.branch(frame.compute(BOOLEAN, "more-cells", (iterated.value,)).value, body, loop_.done)
        builder.enter(body)
        dest = builder.value(erased_name(array.element))
        element = Expression(array.element, builder.emit_throwing(Load(dest, iterated.value, ELEMENTS)))
    else:
        frame.at(source, source, FOR_EACH)
        iterator = call_implied(frame, iterated, "iterator")
        loop_ = _Loop(frame, labels)
        builder.branch(frame.convert(call_implied(frame, iterator, "hasNext"), BOOLEAN), body, loop_.done)
        builder.enter(body)
        element = call_implied(frame, iterator, "next")
    local = frame.declare(name, type_ or element.type)
    frame.at(name, name)
    value = frame.convert(element, local.type)
    if builder.types[value] in (OBJECT.name, UNKNOWN.name) and local.erased != builder.types[value]:
        value = builder.emit(Copy(builder.value(local.erased), value))
    frame.initialize(local, name, value)
    loop_.body(child(node, "body"))
    loop_.end(count)


_LOOPS = {
    "while_statement": _while,
    "do_statement": _do,
    "for_statement": _for,
    "enhanced_for_statement": _for_each,
}


def synchronized(frame: Frame, node: Node) -> None:
    lock, body = parts(node)
    frame.standalone(lock)
    flags = frame.flags
    frame.flags |= IN_SYNCHRONIZED
    frame.statement(body)
    frame.flags = flags


def assert_(frame: Frame, node: Node) -> None:
    builder, flags = frame.builder, frame.flags
    frame.flags |= IN_ASSERT
    children = parts(node)
    enabled, failed, after = builder.block(), builder.block(), builder.block()
    frame.at(node, node.children[0])
    origin = builder.origin
    builder.switch(NO_VALUE, (enabled, after))
    builder.enter(enabled)
    branch(frame, children[0], after, failed)
    builder.enter(failed)
    details = tuple([frame.assigned(detail, OBJECT) for detail in children[1:]])
    builder.origin = origin
    error = builder.emit(New(builder.value("java.lang.AssertionError"), "java.lang.AssertionError"))
    constructor = Method(
        "java.lang.AssertionError", CONSTRUCTOR, "(Ljava/lang/Object;)V" if details else "()V"
    )
    builder.emit_throwing(Call(NO_VALUE, (error, *details), Dispatch.SPECIAL, constructor))
    builder.throw(error)
    builder.enter(after)
    frame.flags = flags
