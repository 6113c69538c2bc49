"""Ways out of a statement: `break`, `continue`, `return`, `throw`, and `try` with what it runs on the way.

The frame keeps a stack of the statements that a jump may leave. A jump runs a copy of each clean-up (a
`finally` block or a resource's `close`) that lies between it and its target, as javac's code does.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Final

from tree_sitter import Node

from aliascope.frontend.lowering.frame import Exit, Frame, Result
from aliascope.frontend.lowering.invocations import call_implied
from aliascope.frontend.lowering.nodes import child, parts, tokens
from aliascope.frontend.lowering.variables import declare_variable
from aliascope.frontend.symbols.inference.calls import Expression
from aliascope.frontend.symbols.types import VOID, erased_name
from aliascope.ir.body import Handler
from aliascope.ir.fields import SUPPRESSED
from aliascope.ir.instructions import NO_VALUE, Catch, Store
from aliascope.ir.source_map import BEFORE_FINALLY, CLEAN_UP, Span

_THROWABLE: Final = "java.lang.Throwable"


class Target(Exit):
    """A loop, a switch statement or a labelled statement."""

    __slots__ = ("after", "again", "labels", "takes_plain_break")

    def __init__(
        self, labels: tuple[str, ...], after: int, again: int = -1, takes_plain_break: bool = True
    ) -> None:
        self.labels = labels
        self.after = after
        self.again = again
        """Where `continue` goes, or -1."""
        self.takes_plain_break = takes_plain_break


class Yields(Exit):
    """A switch expression."""

    __slots__ = ("results",)

    def __init__(self) -> None:
        self.results: list[Result] = []


class _CleanUp(Exit):
    __slots__ = ("catcher", "handlers", "locals", "run", "scope", "suppresses")

    def __init__(self, frame: Frame, run: Callable[[], None], suppresses: bool) -> None:
        self.run = run
        self.suppresses = suppresses
        """Whether what it throws is added to an exception that is on its way, rather than replacing it."""
        self.catcher = frame.builder.block()
        self.handlers = frame.guard((Handler((), self.catcher),))
        self.locals = frame.locals.copy()
        self.scope = frame.scope


def unwind(frame: Frame, depth: int) -> None:
    """Run the clean-ups of all but the outermost `depth` statements."""
    exits, locals_, scope, handlers = frame.exits, frame.locals, frame.scope, frame.builder.handlers
    for index in range(len(exits) - 1, depth - 1, -1):
        left = exits[index]
        if isinstance(left, _CleanUp):
            frame.exits, frame.locals, frame.scope = exits[:index], left.locals.copy(), left.scope
            frame.guard(left.handlers)
            left.run()
    frame.exits, frame.locals, frame.scope = exits, locals_, scope
    frame.guard(handlers)


def break_or_continue(frame: Frame, node: Node) -> None:
    is_break = node.type == "break_statement"
    label = next((frame.unit.text(part) for part in parts(node)), "")
    for index in range(len(frame.exits) - 1, -1, -1):
        target = frame.exits[index]
        if not isinstance(target, Target) or not (is_break or target.again >= 0):
            continue
        if label in target.labels if label else target.takes_plain_break:
            unwind(frame, index + 1)
            frame.builder.jump(target.after if is_break else target.again)
            return


def yield_(frame: Frame, node: Node) -> None:
    for index in range(len(frame.exits) - 1, -1, -1):
        target = frame.exits[index]
        if isinstance(target, Yields):
            expression = frame.operand(parts(node)[0])
            unwind(frame, index + 1)
            target.results.append(Result(frame.builder.suspend(), expression, _at_keyword(frame, node)))
            return
    frame.standalone(parts(node)[0])


def return_(frame: Frame, node: Node) -> None:
    children = tokens(node)
    builder, has_value = frame.builder, len(children) > 2
    if frame.closure is not None:
        expression = frame.operand(children[1]) if has_value else Expression(VOID, NO_VALUE)
        unwind(frame, 0)
        frame.results.append(Result(builder.suspend(), expression, _at_keyword(frame, node)))
        return
    value = frame.assigned(children[1], frame.result_type) if has_value else NO_VALUE
    if frame.exits:
        unwind(frame, 0)
    frame.at(node, children[0])
    return_from_method(frame, value)


def return_from_method(frame: Frame, value: int) -> None:
    """Return what the method's descriptor promises, whatever half-typed code does."""
    if frame.result_type == VOID:
        value = NO_VALUE
    elif value == NO_VALUE:
        value = frame.unknown(frame.result_type).value
    frame.builder.return_(value)


def throw(frame: Frame, node: Node) -> None:
    children = tokens(node)
    thrown = frame.standalone(children[1])
    frame.at(node, children[0])
    frame.builder.throw(frame.convert(thrown, thrown.type))


def _at_keyword(frame: Frame, node: Node) -> Span:
    return frame.unit.origin(node, node.children[0], frame.flags)


def try_(frame: Frame, node: Node) -> None:
    clauses = parts(node)
    last, flags = clauses[-1], frame.flags
    if last.type == "finally_clause":
        frame.flags |= BEFORE_FINALLY
        begin_clean_up(frame, partial(_run_finally, frame, parts(last)[0]))
    catches = [clause for clause in clauses if clause.type == "catch_clause"]
    if catches:
        _try_catch(frame, node, catches)
    else:
        _try_block(frame, node)
    frame.flags = flags
    if last.type == "finally_clause":
        end_clean_ups(frame, len(frame.exits) - 1, last)


def _run_finally(frame: Frame, block: Node) -> None:
    frame.unit.count_copy(block)
    frame.statement(block)


def _try_catch(frame: Frame, node: Node, catches: list[Node]) -> None:
    builder = frame.builder
    parameters = [parts(clause)[0] for clause in catches]
    caught = [
        [frame.type(type_) for part in parts(parameter) if part.type == "catch_type" for type_ in parts(part)]
        for parameter in parameters
    ]
    handlers = tuple(
        [Handler(tuple([erased_name(type_) for type_ in types]), builder.block()) for types in caught]
    )
    after = builder.block()
    outer = frame.guard(handlers + builder.handlers)
    _try_block(frame, node)
    frame.guard(outer)
    builder.jump(after)
    count = len(frame.locals)
    for clause, parameter, types, handler in zip(catches, parameters, caught, handlers, strict=True):
        builder.enter(handler.block)
        name = parts(parameter)[-1]
        local = frame.declare(name, frame.solver.lub(types))
        frame.at(parameter, name)
        frame.initialize(local, name, builder.emit(Catch(builder.value(local.erased))))
        frame.statement(child(clause, "body"))
        frame.forget(count)
        builder.jump(after)
    builder.enter(after)


def _try_block(frame: Frame, node: Node) -> None:
    count, depth = len(frame.locals), len(frame.exits)
    resources = node.child_by_field_name("resources")
    for resource in parts(resources) if resources else ():
        type_ = resource.child_by_field_name("type")
        if type_ is None:
            opened = frame.standalone(parts(resource)[0])
            focus = resource
        else:
            local = declare_variable(frame, type_, None, resource)
            opened, focus = Expression(local.type, frame.read(local)), child(resource, "name")
        origin = frame.unit.origin(resource, focus, CLEAN_UP | frame.flags)
        close_on_exit(frame, opened, "close", origin, suppresses=True)
    frame.statement(child(node, "body"))
    end_clean_ups(frame, depth, node)
    frame.forget(count)


def close_on_exit(
    frame: Frame, resource: Expression, method: str, origin: Span, suppresses: bool = False
) -> None:
    def close() -> None:
        frame.builder.origin = origin
        call_implied(frame, resource, method)

    begin_clean_up(frame, close, suppresses)


def begin_clean_up(frame: Frame, run: Callable[[], None], suppresses: bool = False) -> None:
    frame.exits.append(_CleanUp(frame, run, suppresses))


def end_clean_ups(frame: Frame, depth: int, node: Node) -> None:
    """End the regions begun since there were `depth` exits. Each clean-up runs on both ways out."""
    builder = frame.builder
    while len(frame.exits) > depth:
        clean_up = frame.exits.pop()
        assert isinstance(clean_up, _CleanUp)
        frame.guard(clean_up.handlers)
        normal = builder.suspend()
        builder.enter(clean_up.catcher)
        origin = builder.origin = _at_keyword(frame, node)
        is_reached = builder.is_live
        if is_reached:
            exception = builder.emit(Catch(builder.value(_THROWABLE)))
            if clean_up.suppresses:
                _run_suppressing(frame, clean_up, exception)
            else:
                clean_up.run()
            builder.origin = origin
            builder.throw(exception, is_rethrow=True)
        builder.enter(normal)
        if builder.is_live or not is_reached:
            clean_up.run()


def _run_suppressing(frame: Frame, clean_up: _CleanUp, exception: int) -> None:
    """Close a resource while `exception` is on its way (JLS 14.20.3.1)."""
    builder = frame.builder
    failed, after = builder.block(), builder.block()
    frame.guard((Handler((), failed),))
    clean_up.run()
    frame.guard(clean_up.handlers)
    builder.jump(after)
    builder.enter(failed)
    if builder.is_live:
        builder.emit(Store(NO_VALUE, exception, SUPPRESSED, builder.emit(Catch(builder.value(_THROWABLE)))))
        builder.jump(after)
    builder.enter(after)
