"""What a script's expressions stand for: strings, booleans, None, lists, maps, blocks and `Model` objects."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final, NamedTuple

ABSENT: Final = object()
"""The answer of an object that has no such member."""
GAP: Final = "${?}"
"""Stands in a string for a part that is not known."""
LARGEST: Final = 5000
"""Of a string or a list. Anything larger is unknown."""

Block = Callable[[Sequence[object], "Model | None"], object]
"""Runs a block with these arguments. Names in it are looked up in the given object first."""


class Place(NamedTuple):
    path: Path
    line: int


@dataclass(slots=True)
class Call:
    name: str
    place: Place
    arguments: list[object] = field(default_factory=list)
    named: dict[str, object] = field(default_factory=dict)
    block: Block | None = None
    guess: Place | None = None
    """A condition or block around the call that may not run, for all that is known."""

    @property
    def first(self) -> object:
        return self.arguments[0] if self.arguments else None

    def configure(self, *targets: Model) -> object:
        for target in targets if self.block else ():
            assert self.block is not None
            self.block([target], target)
        return targets[0] if len(targets) == 1 else list(targets)


class Model:
    """One of Gradle's objects."""

    def get(self, name: str) -> object:
        return ABSENT

    def set(self, name: str, value: object, place: Place) -> bool:
        """Whether it has such a property."""
        return False

    def call(self, call: Call) -> object:
        return ABSENT

    def invent(self, call: Call) -> object:
        """For a name in its block that nothing else knows. A container takes it for a new element."""
        return ABSENT


class Unknown(Model):
    """A value that was not worked out. `name` is how the script reached it, such as `tasks.named`."""

    def __init__(self, name: str = "") -> None:
        self.name = name[-200:]


class Properties(Model):
    """A map that scripts write as an object: `ext`, `extra`, or a Kotlin `object`."""

    def __init__(self, values: dict[str, object]) -> None:
        self.values = values

    def get(self, name: str) -> object:
        return self.values.get(name, ABSENT)

    def set(self, name: str, value: object, place: Place) -> bool:
        self.values[name] = value
        return True

    def call(self, call: Call) -> object:
        if call.name == "set" and len(call.arguments) == 2:
            return self.set(text(call.first), call.arguments[1], call.place)
        if call.name == "has":
            return text(call.first) in self.values
        return self.values.get(text(call.first), Unknown()) if call.name == "get" else ABSENT


def text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, str | Path) else GAP


def flatten(value: object) -> list[object]:
    found: list[object] = []
    pending = [value]
    for _ in range(LARGEST):
        if not pending:
            return found
        item = pending.pop()
        if isinstance(item, list):
            pending += reversed(item)
        else:
            found.append(item)
    return [Unknown()]


def truth(value: object) -> bool | None:
    """None if it is not known."""
    return None if isinstance(value, Unknown) or value == GAP else bool(value)


def is_known(value: object) -> bool:
    return not isinstance(value, Unknown) and not (isinstance(value, str) and GAP in value)


def operate(operator: str, left: object, right: object) -> object:
    """The operators that look at both sides."""
    if operator in ("==", "!=") and is_known(left) and is_known(right):
        if not isinstance(left, list | dict):
            return (left == right) == (operator == "==")
    elif operator == "in":
        return builtin(right, Call("contains", Place(Path(), 0), [left]))
    elif operator == "<<" and isinstance(left, list) and len(left) < LARGEST:
        left.append(right)
        return left
    elif operator == "-" and isinstance(left, list):
        removed = flatten(right)
        return [item for item in flatten(left) if isinstance(item, dict) or item not in removed]
    elif operator == "+":
        if isinstance(left, dict) and isinstance(right, dict):
            return left | right
        if isinstance(left, str | Path) or (isinstance(right, str) and not isinstance(left, list)):
            return (text(left) + text(right))[:LARGEST]
        return flatten([left, right])
    return Unknown()


def builtin(target: object, call: Call) -> object:
    """A method of a string, list or map."""
    if isinstance(target, str):
        return _string_method(target, call)
    if isinstance(target, dict):
        if call.name in ("get", "getValue"):
            return target.get(text(call.first), Unknown())
        if call.name in ("each", "forEach") and call.block:
            return [call.block([key, value], None) for key, value in list(target.items())]
        return list(target.values()) if call.name == "values" else Unknown()
    return _list_method(target, call) if isinstance(target, list) else ABSENT


def _list_method(items: list[object], call: Call) -> object:
    if call.name in ("add", "addAll") and len(items) < LARGEST:
        items += flatten(call.arguments)
        return True
    if call.name == "contains":
        is_plain = all(is_known(item) and not isinstance(item, list | dict) for item in [call.first, *items])
        return call.first in items if is_plain else Unknown()
    if call.block is None:
        return items if call.name in ("flatten", "toList", "toSet", "toTypedArray", "unique") else ABSENT
    results = [call.block([item], None) for item in list(items)]
    if call.name in ("findAll", "filter", "matching", "filterNot"):
        verdicts = [truth(result) for result in results]
        kept = [
            item for item, holds in zip(items, verdicts, strict=False) if holds != (call.name == "filterNot")
        ]
        return Unknown() if None in verdicts else kept
    return results if call.name in ("collect", "map", "each", "forEach") else Unknown()


def _string_method(string: str, call: Call) -> object:
    arguments = [text(each) for each in call.arguments]
    if GAP in string or any(GAP in each for each in arguments):
        return ABSENT
    match call.name, arguments:
        case "startsWith", [part]:
            return string.startswith(part)
        case "endsWith", [part]:
            return string.endswith(part)
        case "contains", [part]:
            return part in string
        case "equals", [other]:
            return string == other
        case "replace", [old, new]:
            return string.replace(old, new)[:LARGEST]
        case "split" | "tokenize", [separator] if re.fullmatch("[,:; /-]", separator):
            return string.split(separator)
        case "trim", []:
            return string.strip()
        case "toBoolean", []:
            return string.lower() == "true"
    return ABSENT
