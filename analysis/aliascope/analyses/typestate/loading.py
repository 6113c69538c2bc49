"""Reads protocol files. docs/protocols.md has the syntax.

A protocol with a fault is left out, and the fault is noted with its line. The other protocols still load.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Final

from aliascope.analyses.typestate.patterns import (
    TYPES,
    WORD,
    ProtocolError,
    TypeNames,
    operand_roles,
    position_of,
    read_pattern,
)
from aliascope.analyses.typestate.protocol import (
    FIRST_BIT,
    NO_ROLE,
    STOP,
    USER_RULE,
    Error,
    Event,
    Meaning,
    Pattern,
    Protocol,
    ProtocolProblem,
    Protocols,
)

VERSION: Final = 1
PLACEHOLDER: Final = re.compile(r"\{([^{}]*)\}")

_SHIPPED: Final = Path(__file__).parent / "data"
_HEADER: Final = "aliascope-protocols"
_RULES: Final = [
    USER_RULE,
    "concurrent-modification",
    "exhausted-iterator",
    "illegal-iterator-remove",
    "illegal-state",
    "lock-not-released",
    "resource-leak",
    "stream-reused",
    "unchecked-next",
    "use-after-close",
]
_LIST: Final = rf"{WORD}(?:, ?{WORD})*"
_IMPORT: Final = re.compile(r"import ([\w$.]+)\.(?:\{(.+)\}|([\w$]+));?")
_ALIAS: Final = re.compile(rf"type (\w+) ?= ?({TYPES})")
_EVENT: Final = re.compile(rf"event ({WORD})(?: \(([^()]+)\))?: ?(.*)")
_TRANSITION: Final = re.compile(rf"({_LIST}|\*) -> ({WORD}) on ({_LIST})")
_CONDITION: Final = rf"(?:repeated|suspect|certain|{WORD} elsewhere)"
_ERROR: Final = re.compile(
    rf"error(?: ({WORD}))? on ({_LIST}) in ({_LIST})(?: at ({_LIST}))?"
    rf"(?: if ({_CONDITION}(?: and {_CONDITION})*))?( unless counted)?( unless thrown)?"
    rf"(?: unless caught ({TYPES}))?: (.+)"
)
_EXTEND: Final = re.compile(rf"extend ({WORD})")
_SETTING: Final = re.compile(r"(objects|latest|states|definite|escaping|closed by|exempt|starts at) (.+)")
_DESCRIPTION: Final = re.compile(rf"describe ({_LIST}): (.+)")
_SWITCHES: Final = ("ignore plain loops", "escape on other calls")
_MEANINGS: Final = [each.value for each in Meaning if each is not Meaning.EVENT]


def load_protocols(extra_files: Sequence[Path] = ()) -> Protocols:
    """The shipped protocols and those in these files."""
    return _load(extra_files) if extra_files else _shipped_only()


@cache
def _shipped_only() -> Protocols:
    return _load(())


def _load(extra_files: Sequence[Path]) -> Protocols:
    loader = _Loader()
    for path in sorted(_SHIPPED.glob("*.protocols")) + sorted(_SHIPPED.glob("libraries/*.protocols")):
        loader.read(path)
    for protocol in loader.protocols:
        protocol.is_shipped = True
    loader.classes.clear()  # they may name libraries that a project does not use
    for path in dict.fromkeys(extra_files):
        loader.read(path)
    return Protocols(loader.protocols, loader.problems, loader.classes)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Directives without comments. One goes on where its line ends in `|`, `,`, `{` or `\\`."""
    first, joined = 0, ""
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        line = "" if line.lstrip().startswith("#") else " ".join(line.split())
        first, joined = first if joined else number, f"{joined} {line}".strip()
        if joined.endswith(("|", ",", "{", "\\")):
            joined = joined.removesuffix("\\").strip()
        elif joined:
            yield first, re.sub(r" ?\| ?", "|", joined)
            joined = ""
    if joined:
        yield first, joined


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


class _Loader:
    def __init__(self) -> None:
        self.protocols: list[Protocol] = []
        self.problems: list[ProtocolProblem] = []
        self.classes: list[tuple[Path, int, frozenset[str]]] = []
        self._next_bit = FIRST_BIT

    def take_bit(self) -> int:
        self._next_bit <<= 1
        return self._next_bit >> 1

    def read(self, path: Path) -> None:
        try:
            lines = list(_lines(path.read_text(encoding="utf-8-sig")))
        except (OSError, ValueError) as error:
            cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
            self.problems.append(ProtocolProblem(path, 1, f"the protocol file cannot be read: {cause}"))
            return
        number, header = lines[0] if lines else (1, "")
        if header != f"{_HEADER} {VERSION}":
            version = re.fullmatch(rf"{_HEADER} ([1-9][0-9]*)", header)
            newer = f"is of version {version and version[1]}, but this Aliascope reads only version {VERSION}"
            cause = newer if version else f"must start with `{_HEADER} {VERSION}`"
            self.problems.append(ProtocolProblem(path, number, f"the protocol file {cause}"))
            return
        types = TypeNames()
        draft: _Draft | None = None
        for number, text in lines[1:]:
            try:
                if text.split()[0] == "protocol":
                    self._add(draft, path)
                    draft = _Draft(self, text.removeprefix("protocol").strip(), number, types)
                    draft.check_name()
                elif found := _EXTEND.fullmatch(text):
                    self._add(draft, path)
                    draft = _Draft(self, "", number, types)
                    draft.extend(found[1])
                elif not _declare_types(text, types):
                    if draft is None:
                        raise ProtocolError("`import`, `type` or `protocol NAME` is expected here")
                    draft.read(text)
            except ProtocolError as error:
                if draft is None or not draft.is_faulty:  # later faults often follow from the first
                    self.problems.append(ProtocolProblem(path, number, str(error)))
                if draft is not None:
                    draft.is_faulty = True
            self.classes += [(path, number, names) for names in types.used]
            types.used.clear()
        self._add(draft, path)

    def _add(self, draft: _Draft | None, path: Path) -> None:
        if draft is None or draft.is_faulty:
            return
        if draft.is_extension:
            draft.protocol.patterns[:0] = draft.patterns
            draft.protocol.exempt_types |= draft.exempt_types
            draft.protocol.finish()
        elif draft.protocol.errors:
            draft.protocol.patterns, draft.protocol.exempt_types = draft.patterns, draft.exempt_types
            draft.protocol.finish()
            self.protocols.append(draft.protocol)
        else:
            self.problems.append(
                ProtocolProblem(path, draft.line, f"`{draft.protocol.name}` has no `error` line")
            )


def _declare_types(text: str, types: TypeNames) -> bool:
    if found := _IMPORT.fullmatch(text):
        for name in _items(found[2] or found[3]):
            types.declared[name.rpartition(".")[2]] = types.resolve(f"{found[1]}.{name}")
    elif found := _ALIAS.fullmatch(text):
        types.declared[found[1]] = types.resolve(found[2])
    elif text.split()[0] in ("import", "type"):
        raise ProtocolError("write `import a.b.C`, `import a.b.{C, D}` or `type Name = C | D`")
    return found is not None


class _Draft:
    """A protocol that is being read."""

    def __init__(self, loader: _Loader, name: str, line: int, types: TypeNames) -> None:
        self.protocol = Protocol(name, loader.take_bit(), Event("escape", loader.take_bit()))
        self.protocol.events["escape"] = self.protocol.escape
        self.line = line
        self.is_faulty = False
        self.is_extension = False
        self.patterns: list[Pattern] = []
        self.exempt_types: set[str] = set()
        self._loader = loader
        self._types = types
        self._open: tuple[Meaning, Event] | None = None
        """What a line that is only a pattern adds to."""

    def check_name(self) -> None:
        name = self.protocol.name
        if not re.fullmatch(WORD, name):
            raise ProtocolError("a protocol needs a name of one word")
        if any(other.name == name and not other.is_shipped for other in self._loader.protocols):
            raise ProtocolError(f"there is a protocol named `{name}` already")

    def extend(self, name: str) -> None:
        """Add patterns to a protocol that has been read, in place of making a new one."""
        known = self._loader.protocols[::-1]  # a project's own protocol hides a shipped one of its name
        self.protocol = known[position_of(name, [each.name for each in known], "protocol")]
        self.is_extension = True

    def read(self, text: str) -> None:
        keyword, colon, rest = text.partition(":")
        if found := _EVENT.fullmatch(text):
            self._open, rest = (Meaning.EVENT, self._event(found[1], found[2] or "")), found[3]
        elif colon and keyword in _MEANINGS:
            self._open = (Meaning(keyword), Event("", 0))
        elif self._read_directive(text):
            self._open = None
            return
        else:
            rest = text
        if self._open is None:
            raise ProtocolError(f"`{text.split()[0]}` does not start a directive")
        if rest.strip():
            self._add_pattern(rest.strip(), *self._open)

    def _read_directive(self, text: str) -> bool:
        is_rule = text in _SWITCHES or any(
            each.fullmatch(text) for each in (_TRANSITION, _ERROR, _SETTING, _DESCRIPTION)
        )
        if self.is_extension and is_rule and not text.startswith("exempt"):
            raise ProtocolError("`extend` can add only patterns and exemptions")
        if found := _TRANSITION.fullmatch(text):
            self._add_transitions(*found.groups())
        elif found := _ERROR.fullmatch(text):
            self._add_error(found)
        elif found := _SETTING.fullmatch(text):
            self._set(found[1], _items(found[2]))
        elif found := _DESCRIPTION.fullmatch(text):
            self.protocol.descriptions |= dict.fromkeys(self._states(found[1]), found[2])
        elif text in _SWITCHES:
            self.protocol.ignores_plain_loops |= text == _SWITCHES[0]
            self.protocol.escapes_on_other_calls |= text == _SWITCHES[1]
        elif text.split()[0] == "error":
            raise ProtocolError("write `error on EVENT in STATE: message`")
        elif text.split()[0] == "event":
            raise ProtocolError("write `event NAME: pattern`")
        elif "->" in text:
            raise ProtocolError("write `STATE -> STATE on EVENT`")
        else:
            return False
        return True

    def _set(self, setting: str, items: list[str]) -> None:
        protocol = self.protocol
        if setting == "exempt":
            self.exempt_types.update(*[self._types.resolve(item) for item in items])
        elif setting == "definite":
            protocol.definite |= self._states(",".join(items))
        elif setting == "starts at":
            protocol.starts |= sum(self._bits(",".join(items)))
        elif setting == "escaping":
            protocol.escaping_roles = [position_of(item, protocol.roles, "object") for item in items]
        elif setting in ("closed by", "latest") and len(items) != 1:
            raise ProtocolError(f"`{setting}` takes one name")
        elif setting == "closed by":
            protocol.closer = items[0].removesuffix("()")
        elif setting == "states":
            self._declare(items, protocol.states)
        elif protocol.latest != NO_ROLE or (setting == "latest" and not protocol.roles):
            raise ProtocolError("`latest` comes once, after `objects`")
        else:
            self._declare(items, protocol.roles)
            if setting == "latest":
                protocol.latest = len(protocol.roles) - 1
            else:
                protocol.escaping_roles = [len(protocol.roles) - 1]

    def _declare(self, items: list[str], names: list[str]) -> None:
        for item in items:
            if not re.fullmatch(WORD, item):
                raise ProtocolError(f"`{item}` is not a name; names are separated by commas")
            if item in names or item in ("stop", "exit", "call"):
                raise ProtocolError(f"the name `{item}` is taken")
            names.append(item)

    def _event(self, name: str, note: str) -> Event:
        if name == self.protocol.escape.name or self.is_extension:
            position_of(name, list(self.protocol.events), "event")
            return self.protocol.events[name]
        self._declare([name], [*self.protocol.events, *self.protocol.roles])
        event = self.protocol.events[name] = Event(name, self._loader.take_bit(), note)
        return event

    def _add_pattern(self, text: str, meaning: Meaning, event: Event) -> None:
        protocol = self.protocol
        pattern = read_pattern(text, protocol, meaning, event, self._types)
        roles = operand_roles(pattern)
        if meaning is Meaning.VIEW and (pattern.result == NO_ROLE or roles != [pattern.result]):
            raise ProtocolError("a view names one object twice, as in `list = List list.subList(...)`")
        if meaning in (Meaning.HOLDER, Meaning.CONTAINER) and len(roles) != 1:
            raise ProtocolError(f"a {meaning.value} names one object, as the receiver or as an argument")
        if meaning is Meaning.EVENT:
            if (
                pattern.result != NO_ROLE
                and pattern.result != protocol.latest
                and any(role >= pattern.result for role in roles)
            ):
                raise ProtocolError(
                    "the result must come later in `objects` than the receiver and the arguments"
                )
            event.creates = max(event.creates, pattern.result)
            event.first_role = min({*roles, event.first_role} - {NO_ROLE}, default=NO_ROLE)
        self.patterns.append(pattern)

    def _states(self, text: str) -> frozenset[int]:
        names = self.protocol.states
        return frozenset(
            [position_of(item, names, "state") for item in (names if text == "*" else _items(text))]
        )

    def _bits(self, text: str) -> list[int]:
        events = list(self.protocol.events.values())
        names = [event.name for event in events]
        return [events[position_of(item, names, "event")].bit for item in dict.fromkeys(_items(text))]

    def _add_transitions(self, sources: str, target: str, events: str) -> None:
        protocol = self.protocol
        to = STOP if target == "stop" else position_of(target, protocol.states, "state")
        for state in self._states(sources):
            for bit in self._bits(events):
                if protocol.transitions.setdefault((state, bit), to) != to and sources != "*":
                    raise ProtocolError(f"`{protocol.states[state]}` has another transition on this event")

    def _add_error(self, found: re.Match[str]) -> None:
        protocol = self.protocol
        rule, events, states, blamed, conditions, counted, thrown, excuses, message = found.groups()
        position_of(rule or USER_RULE, _RULES, "rule")
        for name in PLACEHOLDER.findall(message):
            position_of(
                name, ["call", "exit", "released", *protocol.roles, *protocol.events], "object or event"
            )
        error = Error(rule or USER_RULE, message, self._states(states), 0, trusts_counting=bool(counted))
        error.spares_throws = bool(thrown)
        for condition in conditions.split(" and ") if conditions else ():
            error.needs_release |= condition == "released elsewhere"
            error.needs_suspect |= condition == "suspect"
            error.needs_loop |= condition == "repeated"
            error.needs_certainty |= condition == "certain"
            if condition.endswith(" elsewhere") and not error.needs_release:
                error.usual_state = position_of(condition.split()[0], protocol.states, "state")
        error.events = 0 if events == "exit" else sum(self._bits(events))
        error.blamed = sum(self._bits(blamed or ""))
        error.excuses = self._types.resolve(excuses) if excuses else frozenset()
        if not error.events and 0 in error.states:
            raise ProtocolError(
                f"`{protocol.states[0]}` is the first state, so it cannot be an error at the exit"
            )
        protocol.errors.append(error)
