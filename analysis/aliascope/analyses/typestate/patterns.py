"""Reads the patterns of a protocol file, and the names of types in them. docs/protocols.md has the syntax."""

from __future__ import annotations

import re
from difflib import get_close_matches
from typing import Final

from aliascope.analyses.typestate.protocol import NO_ROLE, Argument, Event, Form, Meaning, Pattern, Protocol
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import PRIMITIVE_CODES
from aliascope.ir.handling import Handling

WORD: Final = r"[^\W\d][\w-]*"
TYPES: Final = r"[\w$.\[\]]+(?:\|[\w$.\[\]]+)*"

_TYPE: Final = re.compile(r"(?:[^\W\d]|\$)[\w$]*(?:\.[\w$]+)*(?:\[\])*")
_OUTCOMES: Final[dict[str, bool | None]] = {
    "true": True,
    "false": False,
    "positive": True,
    "zero": False,
    "nonnull": True,
    "null": False,
    "negative": False,
    "ignored": None,
}
_HANDLINGS: Final = {
    "closes": Handling.CLOSES,
    "wraps": Handling.WRAPS,
    "uses": Handling.USES,
    "changes": Handling.CHANGES,
    "borrows": Handling.NONE,
}
_FRAME: Final = re.compile(rf"(after )?(?:({WORD}) ?= ?)?(.+?)(?: is (\w+))?")
_NEW: Final = re.compile(rf"new ({TYPES}) ?\((.*)\)")
_CALL: Final = re.compile(rf"({TYPES})(?: ({WORD}))?\.([\w$*]+(?:\|[\w$*]+)*) ?\((.*)\)")
_ANNOTATED: Final = re.compile(rf"(parameter )?(@\w+(?:\|@\w+)*)(?: ({WORD}))?")
_WRITE: Final = re.compile(rf"write ({WORD})\.(\w+)")
_RETURN: Final = re.compile(rf"return ({TYPES}) ({WORD})")
_UNSEEN: Final = re.compile(rf"(unseen|owned) ({TYPES})")
_COMPILED: Final = re.compile(rf"compiled (?:opens|({'|'.join(_HANDLINGS)}) ({TYPES}) ({WORD}))")
_OBLIGED: Final = re.compile(rf"new (@\w+(?:\|@\w+)*)|(@\w+(?:\|@\w+)*) ({WORD})\.\*\(\)")
_ARGUMENT: Final = re.compile(rf"({TYPES})(?: ({WORD}))?")


class ProtocolError(Exception):
    """A fault in one directive."""


def position_of(name: str, names: list[str], kind: str) -> int:
    if name in names:
        return names.index(name)
    close = get_close_matches(name, names, 1)
    hint = f"; did you mean `{close[0]}`?" if close else ""
    raise ProtocolError(f"no {kind} named `{name}` is declared above{hint}")


class TypeNames:
    """What a file's imports and `type` lines have declared so far."""

    def __init__(self) -> None:
        self.declared: dict[str, frozenset[str]] = {}
        self.used: list[frozenset[str]] = []
        """For each class named since this was last cleared, the binary names that it may have."""

    def resolve(self, written: str) -> frozenset[str]:
        return frozenset([name for part in written.split("|") for name in self._resolve_one(part)])

    def _resolve_one(self, written: str) -> frozenset[str]:
        if not _TYPE.fullmatch(written):
            raise ProtocolError(f"`{written}` is not the name of a type")
        if written in self.declared:
            return self.declared[written]
        if written.rstrip("[]") in PRIMITIVE_CODES:
            return frozenset([written])
        head, *rest = written.split(".")
        if head[0].islower() and rest:
            names = frozenset([_binary_name(written)])
        else:
            outer = self.declared.get(head, (head, f"java.lang.{head}"))
            names = frozenset(["$".join([each, *rest]) for each in outer])
        self.used.append(names)
        return names


def _binary_name(qualified: str) -> str:
    parts = qualified.split(".")
    first = next((at for at, part in enumerate(parts) if part[0].isupper()), len(parts) - 1)
    return ".".join([*parts[:first], "$".join(parts[first:])])


def read_pattern(text: str, protocol: Protocol, meaning: Meaning, event: Event, types: TypeNames) -> Pattern:
    frame = _FRAME.fullmatch(text)
    if frame is None:
        raise ProtocolError("a pattern is missing")
    after, result, core, outcome = frame.groups()
    if outcome and outcome not in _OUTCOMES:
        raise ProtocolError(f"`is {outcome}` should name one of {', '.join(_OUTCOMES)}")
    pattern = Pattern(protocol, meaning, event, outcome=_OUTCOMES.get(outcome), is_after=bool(after))
    pattern.result, pattern.is_signed = _role(result, protocol), outcome == "negative"
    pattern.is_ignored = outcome == "ignored"
    if found := _NEW.fullmatch(core):
        pattern.types, pattern.names = types.resolve(found[1]), (CONSTRUCTOR,)
        pattern.arguments = _arguments(found[2], protocol, types)
    elif found := _CALL.fullmatch(core):
        pattern.types, pattern.names = types.resolve(found[1]), tuple(found[3].split("|"))
        pattern.receiver, pattern.arguments = _role(found[2], protocol), _arguments(found[4], protocol, types)
    elif found := _WRITE.fullmatch(core):
        pattern.form, pattern.names, pattern.receiver = (
            Form.GHOST_WRITE,
            (found[2],),
            _role(found[1], protocol),
        )
    elif (found := _ANNOTATED.fullmatch(core)) and bool(result) != bool(found[3]):
        pattern.names = tuple(found[2].replace("@", "").split("|"))
        if found[1]:
            pattern.form, pattern.result = Form.ANNOTATED_PARAMETER, _role(found[3] or result, protocol)
        else:
            pattern.form = Form.ANNOTATED_RESULT if result else Form.ANNOTATED_ARGUMENT
            pattern.receiver = _role(found[3], protocol)
    elif not _read_nameless(core, pattern, types):
        raise ProtocolError(f"`{core}` is not a pattern such as `Type object.method(...)` or `new Type(...)`")
    return pattern


def _read_nameless(core: str, pattern: Pattern, types: TypeNames) -> bool:
    """Fills in a pattern that names no method. Returns whether the text is one."""
    protocol, has_result = pattern.protocol, pattern.result != NO_ROLE
    if (found := _RETURN.fullmatch(core)) and not has_result:
        pattern.form, pattern.types = Form.RETURNED, types.resolve(found[1])
        pattern.receiver = _role(found[2], protocol)
    elif (found := _UNSEEN.fullmatch(core)) and has_result:
        pattern.form, pattern.types = Form(f"{found[1]} result"), types.resolve(found[2])
    elif (found := _COMPILED.fullmatch(core)) and found[1]:
        pattern.form, pattern.handling = Form.COMPILED_ARGUMENT, _HANDLINGS[found[1]]
        pattern.types, pattern.receiver = types.resolve(found[2]), _role(found[3], protocol)
    elif found and has_result:
        pattern.form = Form.COMPILED_RESULT
    elif (found := _OBLIGED.fullmatch(core)) and has_result == bool(found[1]):
        pattern.form = Form.OBLIGED_OBJECT if has_result else Form.OBLIGED_CALL
        pattern.names = tuple((found[1] or found[2]).replace("@", "").split("|"))
        pattern.receiver = _role(found[3], protocol)
    else:
        return False
    return True


def operand_roles(pattern: Pattern) -> list[int]:
    roles = [pattern.receiver, *[argument.role for argument in pattern.arguments]]
    return [role for role in roles if role != NO_ROLE]


def _role(name: str | None, protocol: Protocol) -> int:
    return position_of(name, protocol.roles, "object") if name else NO_ROLE


def _arguments(text: str, protocol: Protocol, types: TypeNames) -> tuple[Argument, ...]:
    arguments: list[Argument] = []
    for written in [part.strip() for part in text.split(",")] if text.strip() else ():
        found = _ARGUMENT.fullmatch(written)
        if written in ("_", "..."):
            arguments.append(Argument(is_rest=written == "..."))
        elif re.fullmatch(WORD, written) and written[0].islower() and written not in PRIMITIVE_CODES:
            arguments.append(Argument(role=_role(written, protocol)))
        elif found:
            arguments.append(Argument(types.resolve(found[1]), _role(found[2], protocol)))
        else:
            raise ProtocolError(
                f"`{written}` is not an argument such as `_`, `...`, `object` or `Type object`"
            )
    if sum([argument.is_rest for argument in arguments]) > 2:
        raise ProtocolError("a pattern may have `...` twice at most")
    return tuple(arguments)
