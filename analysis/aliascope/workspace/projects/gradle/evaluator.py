"""Follows a script's statements over `Model` objects.

A name is looked up among the local variables, then in the objects that the enclosing blocks configure, from
the inside out. Where a condition is not known, both branches are followed, and their calls carry a `guess`.
"""

from __future__ import annotations

import os
import re
from collections import ChainMap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Final

from aliascope.workspace.projects.gradle.syntax import Kind, Node, parse
from aliascope.workspace.projects.gradle.values import (
    ABSENT,
    LARGEST,
    Call,
    Model,
    Place,
    Properties,
    Unknown,
    builtin,
    flatten,
    operate,
    text,
    truth,
)
from aliascope.workspace.projects.layout import Layout

_MOST_STEPS: Final = 100_000
"""For one script, with all that it applies."""
_DEEPEST: Final = 40
_CONSTANTS: Final = {"true": True, "false": False, "null": None}
_LISTS: Final = ("listOf", "setOf", "arrayOf", "mutableListOf", "mutableSetOf", "arrayListOf")
_UNWRAPPING: Final = (
    "get",
    "getOrNull",
    "orNull",
    "toString",
    "asProvider",
    "asFile",
    "absolutePath",
    "path",
)
"""Providers and files are modelled by their values, so these members give their own receiver."""
_NEVER_FOLLOWED: Final = ("doLast", "doFirst", "publishing", "repositories", "shadowJar")
_TASKS: Final = re.compile(r"tasks?\b")


class _TooLongError(Exception):
    pass


class _ReturnError(Exception):
    def __init__(self, value: object) -> None:
        self.value = value


@dataclass(frozen=True, slots=True)
class _Scope:
    path: Path
    variables: ChainMap[str, object]
    receivers: tuple[Model, ...]
    """Innermost first."""


class Evaluator:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._steps = self._depth = 0
        self._guess: Place | None = None

    def not_understood(self, place: Place, what: str, result: str) -> None:
        self._layout.complain(
            place.path, f"the {what} on line {place.line} is not understood, so {result}", True
        )

    def run_file(self, path: Path, receiver: Model) -> dict[str, object]:
        """Gives the script's variables. A file that is not there is an empty script."""
        scope = _Scope(path, ChainMap(), (receiver,))
        try:
            script = parse(self._layout.read(path), path.suffix in (".kts", ".kt"))
        except ValueError as error:
            self._layout.unreadable(path, error)
        else:
            self._run(script, scope)
        return dict(scope.variables)

    def guessing(self, place: Place, action: Callable[[], object]) -> object:
        """Does something that the real build may not do."""
        before, self._guess = self._guess, self._guess or place
        try:
            return action()
        except _ReturnError:
            return Unknown()
        finally:
            self._guess = before

    def _run(self, block: Node, scope: _Scope) -> object:
        """A script or a block, as far as its `return`."""
        self._steps = self._steps if self._depth else 0
        self._depth += 1
        try:
            if self._depth > _DEEPEST:
                raise _TooLongError
            return self._statements(block, scope)
        except _ReturnError as returned:
            return returned.value
        except (_TooLongError, RecursionError):
            if self._depth > 1:
                raise
            self._layout.complain(
                scope.path, "it takes too many steps to follow, so the rest is left out", True
            )
            return Unknown()
        finally:
            self._depth -= 1

    def _statements(self, node: Node, scope: _Scope) -> object:
        value: object = None
        for statement in node.parts if node.kind is Kind.BLOCK else (node,):
            value = self._value(statement, scope)
        return value

    def _value(self, node: Node, scope: _Scope) -> object:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise _TooLongError
        return _EVALUATORS[node.kind](self, node, scope)

    def _string(self, node: Node, scope: _Scope) -> object:
        return node.text

    def _template(self, node: Node, scope: _Scope) -> object:
        return "".join(text(self._value(part, scope)) for part in node.parts)[:LARGEST]

    def _name(self, node: Node, scope: _Scope) -> object:
        found = self._look_up(node.text, scope)
        if found is ABSENT:
            found = scope.receivers[0].invent(
                Call(node.text, Place(scope.path, node.line), guess=self._guess)
            )
        return Unknown(node.text) if found is ABSENT else found

    def _look_up(self, name: str, scope: _Scope) -> object:
        if name in scope.variables or name in _CONSTANTS:
            return scope.variables.get(name, _CONSTANTS.get(name))
        if name in ("this", "delegate"):
            return scope.receivers[0]
        answers = (receiver.get(name) for receiver in scope.receivers)
        return next((answer for answer in answers if answer is not ABSENT), ABSENT)

    def _member(self, node: Node, scope: _Scope) -> object:
        return self._property(
            self._value(node.parts[0], scope), Call(node.text, Place(scope.path, node.line))
        )

    def _property(self, target: object, wanted: Call) -> object:
        name, found = wanted.name, ABSENT
        if isinstance(target, dict):
            found = target.get(name, ABSENT)
        elif isinstance(target, list) and name.isdecimal():
            found = target[int(name)] if len(name) < 5 and int(name) < len(target) else ABSENT
        elif isinstance(target, Model):
            found = target.get(name)
            found = target.invent(wanted) if found is ABSENT else found
        if found is not ABSENT:
            return found
        if isinstance(target, Unknown):
            return Unknown(f"{target.name}.{name}")
        return target if name in _UNWRAPPING else Unknown(name)

    def _list(self, node: Node, scope: _Scope) -> object:
        call = self._arguments(Call("", Place(scope.path, node.line)), node.parts, scope)
        return call.named if call.named or node.text == ":" else call.arguments

    def _pair(self, node: Node, scope: _Scope) -> object:
        return {text(self._value(node.parts[0], scope)): self._value(node.parts[1], scope)}

    def _block(self, node: Node, scope: _Scope) -> object:
        def run(arguments: Sequence[object], receiver: Model | None) -> object:
            names = node.text.split() or ["it"]
            if len(names) == 1 and len(arguments) == 2:
                arguments = [{"key": arguments[0], "value": arguments[1]}]
            variables = scope.variables.new_child(dict(zip(names, arguments, strict=False)))
            receivers = scope.receivers if receiver is None else (receiver, *scope.receivers)
            return self._run(node, _Scope(scope.path, variables, receivers))

        return run

    def _operator(self, node: Node, scope: _Scope) -> object:
        if node.text == "object":
            inner = replace(scope, variables=scope.variables.new_child())
            self._run(node.parts[0], inner)
            return Properties(dict(inner.variables.maps[0]))
        left = self._value(node.parts[0], scope)
        holds = truth(left)
        if node.text == "!":
            return Unknown() if holds is None else not holds
        if node.text == "?:" and holds is not False:
            return left
        deciding = {"&&": False, "||": True}.get(node.text)
        if deciding is not None and holds is deciding:
            return holds
        right = self._value(node.parts[-1], scope)
        if deciding is not None:
            return right if holds is not None or truth(right) is deciding else Unknown()
        if node.text == "[]":
            return self._property(left, Call(text(right), Place(scope.path, node.line)))
        return right if node.text == "?:" else operate(node.text, left, right)

    def _if(self, node: Node, scope: _Scope) -> object:
        holds = truth(self._value(node.parts[0], scope))
        if holds is not None:
            taken = node.parts[1:2] if holds else node.parts[2:]
            return self._statements(taken[0], scope) if taken else None
        return self._perhaps(node.parts[1:], Place(scope.path, node.line), scope)

    def _perhaps(self, branches: Sequence[Node], place: Place, scope: _Scope) -> object:
        for branch in branches:
            self.guessing(place, partial(self._statements, branch, scope))
        return Unknown()

    def _unread(self, node: Node, scope: _Scope) -> object:
        place = Place(scope.path, node.line)
        scope.receivers[0].invent(Call("", place))
        return self._perhaps(node.parts, place, scope)

    def _return(self, node: Node, scope: _Scope) -> object:
        raise _ReturnError(self._value(node.parts[0], scope) if node.parts else None)

    def _declare(self, node: Node, scope: _Scope) -> object:
        scope.variables[node.text] = self._value(node.parts[0], scope)
        return None

    def _delegate(self, node: Node, scope: _Scope) -> object:
        """`by project`, `by extra`, `by extra(value)`, and a container's `creating` and `getting`."""
        source, place = node.parts[0], Place(scope.path, node.line)
        callee, *arguments = source.parts if source.kind is Kind.CALL else (source,)
        call = self._arguments(Call("named", place, [node.text]), arguments, scope)
        if callee.text in ("creating", "registering", "getting", "existing"):
            container = self._value(callee.parts[0], scope) if callee.parts else scope.receivers[0]
            value = self._call_on(container, call)
        elif callee.text == "extra" and arguments:
            value = call.block([], None) if call.block else call.arguments[-1]
            self._set(self._value(callee, scope), node.text, value, place)
        else:
            owner = self._value(callee, scope)
            value = self._property(owner, Call(node.text, place))
        scope.variables[node.text] = value
        return None

    def _assign(self, node: Node, scope: _Scope) -> object:
        target, place = node.parts[0], Place(scope.path, node.line)
        value = self._value(node.parts[1], scope)
        if node.text != "=":
            value = operate(node.text[0], self._value(target, scope), value)
        if target.kind is Kind.NAME:
            holder = next((each for each in scope.variables.maps if target.text in each), None)
            if holder is not None:
                holder[target.text] = Unknown() if self._guess and isinstance(value, str) else value
            elif not any(self._set(receiver, target.text, value, place) for receiver in scope.receivers):
                scope.variables.maps[-1][target.text] = value
        elif target.kind is Kind.MEMBER or target.text == "[]":
            name = target.text if target.kind is Kind.MEMBER else text(self._value(target.parts[-1], scope))
            owner = self._value(target.parts[0], scope)
            if name == "encoding" and isinstance(owner, Unknown) and owner.name.lower().endswith("options"):
                any(receiver.set("options.encoding", value, place) for receiver in scope.receivers)
            self._set(owner, name, value, place)
        return value

    def _set(self, owner: object, name: str, value: object, place: Place) -> bool:
        if isinstance(owner, dict | Properties) and self._guess and isinstance(value, str):
            value = Unknown()
        if isinstance(owner, dict):
            owner[name] = value
        return isinstance(owner, Unknown) or (isinstance(owner, Model) and owner.set(name, value, place))

    def _arguments(self, call: Call, nodes: Sequence[Node], scope: _Scope) -> Call:
        for node in nodes:
            value = self._value(node, scope)
            if node.kind is Kind.PAIR and isinstance(value, dict):
                call.named |= value
            elif callable(value) and call.name and node is nodes[-1]:
                call.block = value
            else:
                call.arguments.append(value)
        return call

    def _call(self, node: Node, scope: _Scope) -> object:
        callee, *arguments = node.parts
        is_named = callee.kind in (Kind.NAME, Kind.MEMBER)
        name = callee.text if is_named else text(self._value(callee, scope))
        target = self._value(callee.parts[0], scope) if callee.kind is Kind.MEMBER else ABSENT
        if name in _NEVER_FOLLOWED:
            return Unknown(name)
        call = self._arguments(Call(name, Place(scope.path, node.line), guess=self._guess), arguments, scope)
        return self._call_by_name(call, scope) if target is ABSENT else self._call_on(target, call)

    def _call_by_name(self, call: Call, scope: _Scope) -> object:
        if call.name in _LISTS or call.name in ("mapOf", "mutableMapOf"):
            return call.arguments if call.name in _LISTS else call.named
        if call.name == "with" and isinstance(call.first, Model):
            return call.configure(call.first)
        found = self._invoke(scope.variables.get(call.name), call, scope.receivers[0])
        for receiver in scope.receivers if found is ABSENT else ():
            if isinstance(receiver, Unknown) and _TASKS.match(receiver.name) and call.name == "dependencies":
                return receiver
            found = receiver.call(call)
            if found is ABSENT:
                found = self._invoke(receiver.get(call.name), call, scope.receivers[0])
            if found is not ABSENT:
                return found
        found = scope.receivers[0].invent(call) if found is ABSENT else found
        return self._call_unknown(call.name, call) if found is ABSENT else found

    def _invoke(self, value: object, call: Call, innermost: Model | None) -> object:
        """Calls a block that the script has stored, or configures an object: `sourceSets { ... }`."""
        if callable(value):
            return value([*call.arguments, *filter(None, [call.named, call.block])], innermost)
        if isinstance(value, Model) and not isinstance(value, Unknown) and call.block and not call.arguments:
            return call.configure(value)
        return ABSENT

    def _call_on(self, target: object, call: Call) -> object:
        if isinstance(target, Unknown):
            return self._call_unknown(f"{target.name}.{call.name}", call)
        if isinstance(target, Model):
            found = target.call(call)
            found = self._invoke(target.get(call.name), call, None) if found is ABSENT else found
            if (
                found is ABSENT
                and call.block
                and call.name in ("with", "apply", "run", "configure", "let", "also")
            ):
                return call.configure(target)
            found = target.invent(call) if found is ABSENT and call.name not in _UNWRAPPING else found
        else:
            found = builtin(target, call)
        if found is not ABSENT:
            return found
        if call.name in ("getOrElse", "orElse"):
            return call.first if target is None else target
        if call.name == "isPresent":
            return target is not None
        return target if call.name in _UNWRAPPING else self._call_unknown(call.name, call)

    def _call_unknown(self, name: str, call: Call) -> object:
        if name == "System.getenv" and call.arguments:
            return os.environ.get(text(call.first))
        if name == "System.getProperty" and not text(call.first).startswith(("os.", "java.", "user.")):
            return next(iter(flatten(call.arguments[1:])), None)
        result = Unknown(name)
        self.guessing(call.place, partial(call.configure, result))
        return result


_EVALUATORS: Final[dict[Kind, Callable[[Evaluator, Node, _Scope], object]]] = {
    Kind.STRING: Evaluator._string,
    Kind.TEMPLATE: Evaluator._template,
    Kind.NAME: Evaluator._name,
    Kind.MEMBER: Evaluator._member,
    Kind.CALL: Evaluator._call,
    Kind.PAIR: Evaluator._pair,
    Kind.LIST: Evaluator._list,
    Kind.BLOCK: Evaluator._block,
    Kind.OPERATOR: Evaluator._operator,
    Kind.IF: Evaluator._if,
    Kind.ASSIGN: Evaluator._assign,
    Kind.DECLARE: Evaluator._declare,
    Kind.DELEGATE: Evaluator._delegate,
    Kind.RETURN: Evaluator._return,
    Kind.UNREAD: Evaluator._unread,
}
