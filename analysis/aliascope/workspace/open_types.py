"""Finds the abstract methods of the workspace that code made at run time, or by a build, may implement.

A Feign client, a mapper or a `java.lang.reflect.Proxy` is a class that no source file declares. Where there
is a sign of one, the classes in the workspace are not all that a call may run. The signs are:

- an annotation on the type or the method, other than those known to generate nothing;
- a supertype from a framework, or `java.rmi.Remote`;
- a class literal of the interface that reaches code that cannot be seen, as in `retrofit.create(Api.class)`;
- a cast of a proxy to the interface;
- a variable of the interface into which a framework puts a remote client, such as `@DubboReference`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from aliascope.frontend.symbols.model import ABSTRACT, INTERFACE, Annotation, MethodSymbol
from aliascope.incremental.cells import Memo, Tracker
from aliascope.ir.body import Body
from aliascope.ir.instructions import Call, Compute, Copy, Dispatch, Phi, Return, Store, method_of
from aliascope.library.models.hierarchy import is_platform
from aliascope.workspace.sources import Home, Sources

_INERT_NAMES: Final = """
Override Deprecated SuppressWarnings SafeVarargs FunctionalInterface Serial Generated Pure SideEffectFree
Deterministic Contract NonLeaked Unmodifiable UnmodifiableView Nls NonNls Language CanIgnoreReturnValue
CheckReturnValue CompatibleWith DoNotCall DoNotMock ForOverride InlineMe MustBeClosed FormatMethod
FormatString Immutable ThreadSafe NotThreadSafe GuardedBy WillClose WillNotClose Beta GwtCompatible
GwtIncompatible J2ktIncompatible J2ObjCIncompatible VisibleForTesting IgnoreJRERequirement API Internal
Experimental Public Private Stable Evolving Unstable SuppressFBWarnings PreviewFeature ForceInline Hidden
IntrinsicCandidate CallerSensitive ValueBased Valid Validated NotBlank NotEmpty Size Min Max Positive
PositiveOrZero Email Pattern Entity MappedSuperclass Embeddable Inheritance DiscriminatorColumn Table
Transient EntityListeners Component Service Transactional Slf4j Log Log4j2 Getter Setter Data ToString
EqualsAndHashCode Builder SuperBuilder NoArgsConstructor AllArgsConstructor RequiredArgsConstructor Schema
"""
_INERT: Final = frozenset(_INERT_NAMES.split())
"""The simple names of library annotations that make no tool write an implementation."""
_INERT_FAMILIES: Final = re.compile(r"[Nn]ull|^Json|^Xml")
_REMOTE: Final = "java.rmi.Remote"
_PROXY_MAKERS: Final = ("newProxyInstance", "asInterfaceInstance")
_INSPECTING: Final = ("java.lang.Class", "java.lang.Object", "java.util.Objects")
"""The methods of these classes only look at a `Class`."""
_MENTION: Final = re.compile(rb"\.\s*(class|newProxyInstance|asInterfaceInstance)\b")
_CLIENT: Final = re.compile(
    rb"""@[\w.]*\b(?:DubboReference|Reference|SofaReference|RestClient|WebServiceRef|EJB|GrpcClient|Produce)\b
    \s*(?:\([^)]*\))? (?:\s*(?:@[\w.]+(?:\([^)]*\))?|private|protected|public|static|final|volatile)\s)*
    \s*[\w.$]*?([\w$]+)[\s<]""",
    re.VERBOSE,
)
"""An annotation that injects a client, and the simple name of the variable's type."""
_LAST_WORD: Final = re.compile(rb"([\w$\x80-\xff]+)\s*$")
_LONGEST_NAME: Final = 200
_CALLS_FOLLOWED: Final = 3
_PROXY: Final = ""
"""Stands in the index of class literals for the members that make a proxy."""


class OpenTypes:
    def __init__(self, sources: Sources, tracker: Tracker) -> None:
        self._sources = sources
        self._table = sources.table
        self.mentions: Memo[str, dict[str, tuple[Home, ...]]] = Memo(tracker, self._find_mentions)
        self.spellers: Memo[tuple[str, str], tuple[Home, ...]] = Memo(tracker, self._find_spellers)
        self.index: Memo[None, dict[str, list[Home]]] = Memo(tracker, self._build_index)
        self.is_proxied: Memo[str, bool] = Memo(tracker, self._find_is_proxied)
        self.proxy_types: Memo[None, frozenset[str]] = Memo(tracker, self._find_proxy_types)

    def text_changed(self, file: str) -> None:
        """Only an edit that adds or removes a class literal or a proxy puts any answer in doubt."""
        self.mentions.recheck(lambda key, _: key == file)
        self.spellers.recheck(lambda key, _: key[0] == file)

    def is_open(self, method: MethodSymbol, receiver: str, below: tuple[str, ...]) -> bool:
        """Whether a call on a source type, with these subtypes, may run code of no class in the workspace."""
        for name in (receiver, *below):
            flags = self._table.class_flags(name) or 0
            if flags & INTERFACE and self.is_proxied.get(name):
                return True
            if flags & (INTERFACE | ABSTRACT) and self._is_left_to_a_tool(name, method):
                return True
        return False

    def _is_left_to_a_tool(self, name: str, method: MethodSymbol) -> bool:
        table = self._table
        symbol = table.find_class(name)
        declared = table.implementation(name, method) or method
        if symbol is None or not declared.flags & ABSTRACT:
            return False
        notes = [*symbol.annotations, *declared.annotations]
        notes += [note for each in declared.parameter_annotations for note in each]
        if not all(_is_inert(note) for note in notes):
            return True
        return bool(symbol.flags & INTERFACE) and any(
            each == _REMOTE or not (table.is_source(each) or is_platform(each))
            for each in table.ancestors(name)
        )

    def _find_mentions(self, key: str) -> dict[str, tuple[Home, ...]]:
        """For each name before `.class`, the members that have it; and `@Name` for each type of a client.

        It reads no cell: see `text_changed`.
        """
        document = self._sources.documents.get(key)
        if document is None:
            return {}
        file = document.file
        found: dict[str, dict[Home, None]] = {}
        for match in _MENTION.finditer(file.data):
            member, at = file.member_at(match.start()), match.start()
            word = _LAST_WORD.search(file.data, max(at - _LONGEST_NAME, 0), at)
            if member is not None and word is not None:
                name = _last_part(word[1].decode("utf-8", "replace")) if match[1] == b"class" else _PROXY
                found.setdefault(name, {})[Home(key, member.key)] = None
        for match in _CLIENT.finditer(file.data):
            found[f"@{match[1].decode('ascii')}"] = {}
        return {name: tuple(homes) for name, homes in found.items()}

    def _build_index(self, _: None) -> dict[str, list[Home]]:
        index: dict[str, list[Home]] = {}
        for key in self._sources.file_names.get(None):
            for name, homes in self.mentions.get(key).items():
                index.setdefault(name, []).extend(homes)
        return index

    def _bodies_mentioning(self, name: str) -> Iterator[Body]:
        return self._bodies_of(self.index.get(None).get(name, []))

    def _bodies_of(self, homes: list[Home]) -> Iterator[Body]:
        for home in homes:
            lowered = self._sources.lowered.get(home)
            yield from lowered.bodies.values() if lowered else ()

    def _find_is_proxied(self, interface: str) -> bool:
        if f"@{_last_part(interface)}" in self.index.get(None):
            return True
        return interface in self.proxy_types.get(None) or any(
            self._reaches_unseen_code(body, each.dest, _CALLS_FOLLOWED)
            for body in self._bodies_mentioning(_last_part(interface))
            for each in body.instructions
            if isinstance(each, Compute) and each.operator == "literal" and each.type == interface
        )

    def _reaches_unseen_code(self, body: Body, class_value: int, depth: int) -> bool:
        """Where a `Class` is lost sight of in the workspace, it counts if the workspace makes any proxy."""
        makes_proxies = _PROXY in self.index.get(None)
        for value in _copies(body, class_value):
            for use in [body.instructions[index] for index in body.users()[value]]:
                if isinstance(use, Store) and use.value == value and use.field.is_ghost:
                    if self._reaches_unseen_code(body, use.base, depth - 1) if depth else makes_proxies:
                        return True
                elif isinstance(use, Call):
                    if self._hands_on(use, value, depth, makes_proxies):
                        return True
                elif makes_proxies and (
                    isinstance(use, Return) or (isinstance(use, Store) and use.value == value)
                ):
                    return True
        return False

    def _hands_on(self, call: Call, value: int, depth: int, makes_proxies: bool) -> bool:
        owner, name, _ = call.method
        if call.dispatch is Dispatch.UNRESOLVED or name in _PROXY_MAKERS:
            return True
        if not self._table.is_source(owner):
            is_managing = owner.startswith(("javax.", "java.lang.management.", "java.beans."))
            return is_managing or not is_platform(owner) or (makes_proxies and owner not in _INSPECTING)
        callee = self._sources.body(call.method.id) if depth else None
        if callee is None:
            return makes_proxies
        return any(
            self._reaches_unseen_code(callee, position, depth - 1)
            for position, operand in enumerate(call.operands[: callee.parameter_count])
            if operand == value
        )

    def _find_proxy_types(self, _: None) -> frozenset[str]:
        """The types that a proxy is cast to, where it is made or by the callers of a generic method."""
        found: set[str] = set()
        makers: set[str] = set(_PROXY_MAKERS)
        bodies = list(self._bodies_mentioning(_PROXY))
        for _round in range(_CALLS_FOLLOWED):
            generic: set[str] = set()
            for body in bodies:
                for call in body.instructions:
                    if (
                        isinstance(call, Call)
                        and call.dest >= 0
                        and not makers.isdisjoint((call.method.name, call.method.id))
                    ):
                        values = _copies(body, call.dest)
                        found.update([body.types[value] for value in values])
                        if _returns_as_object(body, values):
                            generic.add(body.id)
            makers = generic
            bodies = [
                body for maker in sorted(generic) for body in self._bodies_calling(method_of(maker).name)
            ]
        return frozenset(found)

    def _bodies_calling(self, name: str) -> Iterator[Body]:
        files = self._sources.file_names.get(None)
        return self._bodies_of([home for key in files for home in self.spellers.get((key, name))])

    def _find_spellers(self, key: tuple[str, str]) -> tuple[Home, ...]:
        """The members of a file that spell a word. It reads no cell: see `text_changed`."""
        document, word = self._sources.documents.get(key[0]), key[1].encode("utf-8", "replace")
        if document is None or word not in document.file.data:
            return ()
        data = document.file.data
        return tuple(
            Home(key[0], member.key)
            for member in document.file.members.values()
            if any(data.find(word, start, end) >= 0 for start, end in member.ranges)
        )


def _is_inert(annotation: Annotation) -> bool:
    name = annotation.simple_name
    return name in _INERT or _INERT_FAMILIES.search(name) is not None


def _last_part(class_name: str) -> str:
    return class_name.replace("$", ".").rpartition(".")[2].lstrip("0123456789") or class_name


def _copies(body: Body, value: int) -> list[int]:
    """The value, and those that it is copied or cast into."""
    found = [value]
    for each in found:  # grows while it is walked
        for use in [body.instructions[index] for index in body.users()[each]]:
            is_cast = isinstance(use, Call) and use.method[:2] == ("java.lang.Class", "cast")
            if (isinstance(use, Copy | Phi) or (is_cast and use.uses()[1] == each)) and use.dest not in found:
                found.append(use.dest)
    return found


def _returns_as_object(body: Body, values: list[int]) -> bool:
    """Whether the body returns one of these values without saying of what type it is."""
    return body.id.endswith(")Ljava/lang/Object;") and any(
        isinstance(each, Return) and each.value in values for each in body.instructions
    )
