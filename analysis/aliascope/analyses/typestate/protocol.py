"""Protocols: automata over a group of objects, whose events are bound to patterns of calls.

Each object of a group has a *role*, such as `collection` or `iterator`. Roles are bound in their order: a
*creation* is an event whose result takes a role, and it extends a group that has only earlier roles. A
*view* is a call whose result counts as the same object as an operand, such as a key set or a wrapper.

Each event has a bit of its own, so that what may happen to an object is one integer for all protocols.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Final, NamedTuple

from aliascope.ir.handling import Handling

ASSIGNED: Final = 1
"""The bit for a field that is given another object."""
INVOKED: Final = 2
"""The bit for a function that is called."""
FIRST_BIT: Final = 4

NO_ROLE: Final = -1
INITIAL: Final = 0
"""The state of an object of which nothing is known."""
STOP: Final = -1
"""In place of a state: the path is impossible, or of no more interest."""
USER_RULE: Final = "protocol-violation"

_OBJECT_METHODS: Final = (
    "<init>",
    "equals",
    "getClass",
    "hashCode",
    "notify",
    "notifyAll",
    "toString",
    "wait",
)


class ProtocolProblem(NamedTuple):
    path: Path
    line: int
    cause: str


class Form(Enum):
    CALL = "call"
    ANNOTATED_RESULT = "annotated result"
    ANNOTATED_ARGUMENT = "annotated argument"
    ANNOTATED_PARAMETER = "annotated parameter"
    """Matches at the entry of the method that declares the parameter."""
    GHOST_WRITE = "ghost write"
    RETURNED = "returned"
    """Matches at a `return` of the method that is being checked."""
    UNSEEN_RESULT = "unseen result"
    """Matches where the method that is being checked calls one that has no body."""
    OWNED_RESULT = "owned result"
    """Matches where a constructor puts such a result in a field that its class closes."""
    COMPILED_RESULT = "compiled result"
    COMPILED_ARGUMENT = "compiled argument"
    """These two match a jar's method that has no model, by what its bytecode does."""
    OBLIGED_OBJECT = "obliged object"
    OBLIGED_CALL = "obliged call"
    """These two are for a class whose annotation lists methods: its constructors, and those methods."""


class Meaning(Enum):
    EVENT = "event"
    VIEW = "view"
    HOLDER = "holder"
    """The result keeps the operand, so that handing on the one hands on the other."""
    CONTAINER = "container"
    """The receiver, or else the result, keeps the operand. That hands it on only if the container is."""
    GETTER = "getter"
    """The result is the same object each time, as if it were read from a field of the receiver."""
    EXEMPT = "exempt"
    SUSPECT = "suspect"
    UNFAILING = "unfailing"
    """The call declares an exception that it all but never throws."""


class Argument(NamedTuple):
    types: frozenset[str] = frozenset()
    role: int = NO_ROLE
    is_rest: bool = False


@dataclass(slots=True, eq=False)
class Event:
    name: str
    bit: int
    note: str = ""
    """Says what a call did, after its text, in the steps of a finding."""
    first_role: int = NO_ROLE
    """The earliest role among its operands."""
    creates: int = NO_ROLE


@dataclass(slots=True, eq=False)
class Pattern:
    protocol: Protocol
    meaning: Meaning
    event: Event
    form: Form = Form.CALL
    types: frozenset[str] = frozenset()
    names: tuple[str, ...] = ()
    """Of methods, annotations or ghost fields."""
    receiver: int = NO_ROLE
    arguments: tuple[Argument, ...] = ()
    result: int = NO_ROLE
    outcome: bool | None = None
    """Whether the result must be true, positive or an object, or else false, zero or null."""
    is_signed: bool = False
    """The result is a number that counts as false when it is negative, as that of `read` does."""
    is_ignored: bool = False
    """Nothing may use the result."""
    is_after: bool = False
    """The event comes after the functions that the call runs, and only if the call returns."""
    handling: Handling = Handling.NONE

    def has_name(self, name: str) -> bool:
        return name in self.names or (
            name not in _OBJECT_METHODS and any(fnmatchcase(name, each) for each in self.names if "*" in each)
        )


@dataclass(slots=True, eq=False)
class Error:
    rule: str
    message: str
    states: frozenset[int]
    events: int
    """Their bits. None are set for an error at the method's exit."""
    blamed: int = 0
    """The bits of the earlier event at which it is reported, if not at the one that raises it."""
    excuses: frozenset[str] = frozenset()
    """Exceptions that, if caught around the event, show that the error is expected."""
    needs_suspect: bool = False
    """Only if the first object comes from a parameter, or from a call that the protocol names as suspect."""
    needs_loop: bool = False
    """Only if a loop that asks no iterator repeats the call."""
    trusts_counting: bool = False
    """Not inside a loop that counts up to a variable."""
    needs_release: bool = False
    """At an exit: only if the method leaves these states on another path."""
    usual_state: int = INITIAL
    """At an exit: only at an early one, if the method otherwise ends with the object in this state."""
    needs_certainty: bool = False
    """Only if every path comes to the call in one of these states."""
    spares_throws: bool = False
    """At an exit: only if the method returns."""


@dataclass(slots=True, eq=False)
class Protocol:
    name: str
    same: int
    """The bit that marks a link between two names for one of its objects."""
    escape: Event
    """Built in: an object is stored, returned or passed to code that cannot be seen."""
    roles: list[str] = field(default_factory=list)
    latest: int = NO_ROLE
    """A last role that each creation binds anew, such as an iterator's current element."""
    states: list[str] = field(default_factory=list)
    events: dict[str, Event] = field(default_factory=dict)
    escaping_roles: list[int] = field(default_factory=list)
    patterns: list[Pattern] = field(default_factory=list)
    transitions: dict[tuple[int, int], int] = field(default_factory=dict)
    """By state and event bit. Any other event leaves the state as it is."""
    errors: list[Error] = field(default_factory=list)
    definite: set[int] = field(default_factory=set)
    """States that a callee must reach on all its paths for the caller to be in them."""
    exempt_types: set[str] = field(default_factory=set)
    closer: str = ""
    """The method by which a class releases what its constructor was given or has made."""
    ignores_plain_loops: bool = False
    is_shipped: bool = False
    starts: int = 0
    """If any bit is set, only these events make an object worth following."""
    escapes_on_other_calls: bool = False
    """Whether a call that no pattern describes, and whose code is not followed, may change the state."""
    descriptions: dict[int, str] = field(default_factory=dict)
    """For some states, what a hover says of an object in it."""

    mask: int = 0
    owing: frozenset[int] = frozenset()
    """The states in which it is an error to leave the method."""
    releases: int = 0
    """The events that lead out of those, on a path that goes on."""
    acquires: int = 0
    """The events that lead into them, other than creations."""
    finals: int = 0
    """The events that lead into a definite state."""
    blamed: int = 0
    creations: int = 0
    later: int = 0
    """The events that bind or need a role after the first."""
    moves: list[int] = field(default_factory=list)
    """For each state, the events that change it or are errors in it."""
    _fallible: dict[int, bool] = field(default_factory=dict)

    def finish(self) -> None:
        """Work out the fields that follow from the declarations."""
        self.mask = self.same | sum([event.bit for event in self.events.values()])
        self.owing = frozenset([state for error in self.errors if not error.events for state in error.states])
        self.definite |= self.owing
        for event in self.events.values():
            self.creations |= event.bit if event.creates not in (NO_ROLE, self.latest) else 0
            self.later |= event.bit if max(event.creates, event.first_role) > 0 else 0
        self.moves = [0] * len(self.states)
        for (state, bit), target in self.transitions.items():
            self.moves[state] |= bit if target != state else 0
            self.releases |= bit if state in self.owing and target not in self.owing and target != STOP else 0
            self.finals |= bit if target in self.definite and state != target else 0
            self.acquires |= bit & ~self.creations if target in self.owing and state not in self.owing else 0
        self.releases &= ~self.acquires
        for error in self.errors:
            self.blamed |= error.blamed
            for state in error.states:
                self.moves[state] |= error.events

    def can_fail(self, events: int) -> bool:
        """Whether these events, in some order, lead from the initial state to an error."""
        if events not in self._fallible:
            reached = [INITIAL]
            for state in reached:  # grows while it is walked
                targets = {to for (at, bit), to in self.transitions.items() if at == state and bit & events}
                reached += targets.difference(reached)
            self._fallible[events] = any(
                not error.states.isdisjoint(reached)
                and error.usual_state in reached
                and (not error.events or error.events & events)
                for error in self.errors
            )
        return self._fallible[events]


def _is_of(protocol: Protocol, pattern: Pattern, role: int) -> bool:
    return pattern.protocol is protocol


def _is_for_any_object(pattern: Pattern, role: int) -> bool:
    protocol = pattern.protocol
    return role != protocol.latest and not protocol.starts


def _is_for_an_obligation(pattern: Pattern, role: int) -> bool:
    return bool(pattern.protocol.owing and pattern.protocol.creations)


def _is_for_a_first_state(pattern: Pattern, role: int) -> bool:
    return bool(pattern.protocol.creations) and len(pattern.protocol.roles) == 1


def _is_for_a_fault(pattern: Pattern, role: int) -> bool:
    """Being closeable is not enough: the protocol must know a call that then fails, or that leaves a debt."""
    protocol, bit = pattern.protocol, pattern.event.bit
    is_faulty = bool(bit & protocol.acquires) or any(bit & error.events for error in protocol.errors)
    return is_faulty and role in protocol.escaping_roles[-1:] and not protocol.starts


class Protocols:
    """All the protocols of a project, with their patterns indexed."""

    def __init__(
        self,
        protocols: list[Protocol],
        problems: list[ProtocolProblem],
        classes: list[tuple[Path, int, frozenset[str]]],
    ) -> None:
        """`classes` says where the project's files name a class, with each binary name it may have."""
        self.all = protocols
        self._problems = problems
        self._classes = classes
        self.escapes = sum([protocol.escape.bit for protocol in protocols])
        self.by_form: dict[Form, list[Pattern]] = {form: [] for form in Form}
        for protocol in protocols:
            for pattern in protocol.patterns:
                self.by_form[pattern.form].append(pattern)
        self.object_types = self._types_of(_is_for_any_object)
        """The classes that patterns name for their objects."""
        self.owed_types = self._types_of(_is_for_an_obligation)
        self.made_types = self.owed_types | self._types_of(_is_for_a_first_state)
        """Those of the objects that a factory may return in a state which its caller must know."""
        self.stateful_types = self._types_of(_is_for_a_fault)
        """Those of the objects, such as streams and iterators, that can go wrong by themselves."""
        self.visited_types = self._types_of(lambda pattern, role: role == 0 and bool(pattern.protocol.blamed))
        """Those of the objects, such as collections, that a function may change while it is run on them."""
        self.cautious = {
            protocol: self._types_of(partial(_is_of, protocol))
            for protocol in protocols
            if protocol.escapes_on_other_calls
        }
        """Each protocol that escapes on other calls, with the classes of its objects."""
        self.first_events = sum(
            [each.moves[INITIAL] & ~each.escape.bit for each in protocols if not each.starts]
        )
        self._by_class: dict[frozenset[str], list[Pattern]] = {}
        self._by_method: dict[tuple[frozenset[str], str], list[Pattern]] = {}

    def _types_of(self, is_wanted: Callable[[Pattern, int], bool]) -> frozenset[str]:
        types: set[str] = set()
        for pattern in [each for each in self.by_form[Form.CALL] if each.meaning is Meaning.EVENT]:
            for named, role, _ in (Argument(pattern.types, pattern.receiver), *pattern.arguments):
                types |= named if role != NO_ROLE and is_wanted(pattern, role) else set()
        return frozenset(types)

    def faults(self, find_class: Callable[[str], object]) -> list[ProtocolProblem]:
        """Those of syntax, and the classes that are named but do not exist."""
        missing = [
            ProtocolProblem(path, line, f"no class `{min(names, key=len)}` is found")
            for path, line, names in self._classes
            if not any(find_class(name.rstrip("[]")) for name in names)
        ]
        return sorted(self._problems + missing)

    def for_method(self, ancestors: frozenset[str], name: str) -> list[Pattern]:
        """The patterns for a method of this name, in a class with these supertypes."""
        patterns = self._by_class.get(ancestors)
        if patterns is None:
            patterns = [each for each in self.by_form[Form.CALL] if not each.types.isdisjoint(ancestors)]
            self._by_class[ancestors] = patterns
        if not patterns:
            return patterns
        named = self._by_method.get((ancestors, name))
        if named is None:
            named = self._by_method[ancestors, name] = [each for each in patterns if each.has_name(name)]
        return named
