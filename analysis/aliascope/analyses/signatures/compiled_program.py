"""Compiled code as the surroundings of inference. No source is in it, so its answers can be cached.

A virtual call may run the overriders in the jar that declares its method. That other code could override
the method too is recorded in the caller's signature, as a hook.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Final

from aliascope.analyses.signatures.ids import HOOKED, VIRTUAL, owner_of, plain, specialised
from aliascope.analyses.signatures.modelling import Modelling
from aliascope.frontend.symbols.model import (
    ABSTRACT,
    CONSTRUCTOR,
    FINAL,
    INTERFACE,
    LOCAL,
    PRIVATE,
    PROTECTED,
    PUBLIC,
    SEALED,
    STATIC,
    ClassSymbol,
    MethodSymbol,
)
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.symbols.types import OBJECT
from aliascope.ir.body import STATIC_INITIALIZER, Body
from aliascope.ir.constants import constant_fields
from aliascope.ir.instructions import Call, Dispatch, Instruction, Method, method_of
from aliascope.ir.program import Limits, Target, TargetKind
from aliascope.ir.traits import Trait
from aliascope.library.classpath import Classpath
from aliascope.library.jdk import jdk_index
from aliascope.library.models import Models

_UNKNOWN: Final = Target(TargetKind.DIRECT, "")
_FUNCTION: Final = Target(TargetKind.FUNCTION, "")
_MAX_OVERRIDERS: Final = 150


def exact_callee(
    table: ClassTable, class_name: str, method: Method, may_be_function: Callable[[MethodSymbol], bool]
) -> str:
    """See `Program.exact_callee`. A class is a function if just one of its functional methods may be."""
    if method.name:
        symbol = table.find_method(*method)
    else:
        found = {
            each.name: each for each in map(table.functional_method, table.ancestors(class_name)) if each
        }
        functions = [each for each in found.values() if may_be_function(each)]
        symbol = functions[0] if len(functions) == 1 else None
    runs = table.implementation(class_name, symbol) if symbol else None
    return "" if runs is None or runs.flags & ABSTRACT else runs.id


def is_function(table: ClassTable, method: MethodSymbol, interface: str) -> bool:
    """Whether a lambda of that interface would implement the method."""
    functional = table.functional_method(interface) if method.flags & ABSTRACT else None
    return functional is not None and functional.name == method.name


class CompiledProgram:
    def __init__(self, classpath: Classpath, models: Models, limits: Limits) -> None:
        self.classpath = classpath
        self.models = models
        self.limits = limits
        self._targets: dict[tuple[Method, str], Target] = {}
        self._overriders: dict[tuple[str, Path | None], tuple[str, ...]] = {}
        self._callbacks: dict[str, tuple[str, ...]] = {}
        self._constants: dict[str, dict[str, Instruction]] = {}

    @cached_property
    def is_platform(self) -> bool:
        """Whether the classpath is itself a JDK, which then takes the place of the shipped one."""
        return self.classpath.home(OBJECT.name) is not None

    @cached_property
    def table(self) -> ClassTable:
        return ClassTable(
            [self.classpath, jdk_index()] if self.is_platform else [jdk_index(), self.classpath]
        )

    @cached_property
    def modelling(self) -> Modelling:
        return Modelling(self.models, self.table)

    def home(self, class_name: str) -> Path | None:
        """The entry whose code is the class's. None for the JDK's classes and for missing ones."""
        home = self.classpath.home(class_name)
        return (
            home if home is None or self.is_platform or jdk_index().find_class(class_name) is None else None
        )

    def has_model(self, method_id: str) -> bool:
        return self.modelling.replaces(method_id)

    def traits(self, method_id: str) -> frozenset[Trait]:
        return self.models.traits(method_id, self.table)

    def body(self, method_id: str) -> Body | None:
        if self.has_model(method_id):
            return self.models.body(method_id, self.table)
        return self.classpath.body(method_id, self.table) if self.home(method_of(method_id).owner) else None

    def target(self, call: Call) -> Target:
        if call.dispatch is not Dispatch.VIRTUAL:
            return (
                _UNKNOWN
                if call.dispatch is Dispatch.UNRESOLVED
                else Target(TargetKind.DIRECT, call.method.id)
            )
        key = call.method, call.receiver_type
        if key not in self._targets:
            self._targets[key] = self._virtual_target(*key)
        return self._targets[key]

    def exact_callee(self, class_name: str, method: Method) -> str:
        return exact_callee(self.table, class_name, method, lambda each: not self.has_model(each.id))

    def choices(self, callee: str) -> tuple[str, ...]:
        """An empty id stands for code that cannot be seen."""
        method_id = plain(callee)
        home = self.home(method_of(method_id).owner)
        return (callee,) if method_id == callee or home is None else self.overriders(method_id, home)

    def virtual_choices(self, method: Method, receiver: str) -> list[str]:
        """What a call from source may run on the compiled classes of a compiled type."""
        if (self.table.class_flags(receiver) or 0) & FINAL:
            runs = self.exact_callee(receiver, method)
            return [specialised(runs, receiver) if self.may_specialise(runs) else runs]
        home = self.home(receiver)
        return [method.id + VIRTUAL, *([""] if home and self.is_overridden_in(method.id, home) else [])]

    def may_specialise(self, method_id: str) -> bool:
        """Whether it is a jar's own code. The JDK's signatures ship, so there is one for each method."""
        return not self.is_platform and bool(self.home(owner_of(method_id))) and not self.has_model(method_id)

    def is_overridden_in(self, method_id: str, entry: Path) -> bool:
        """Whether an entry has code of its own for a method of another entry or of the JDK."""
        if self.home(owner_of(method_id)) == entry:
            return False
        return any(
            not each or self.home(owner_of(each)) == entry for each in self.overriders(method_id, entry)
        )

    def overriders(self, method_id: str, entry: Path) -> tuple[str, ...]:
        """What a call of the method runs on the classes of one classpath entry."""
        key = method_id, entry
        if key not in self._overriders:
            method = self.table.find_method(*method_of(method_id))
            self._overriders[key] = ("",) if method is None else self._find_overriders(method, entry)
        return self._overriders[key]

    def callbacks(self, class_name: str) -> tuple[str, ...]:
        if class_name not in self._callbacks:
            self._callbacks[class_name] = self._find_callbacks(class_name) if self.home(class_name) else ()
        return self._callbacks[class_name]

    def constant(self, class_name: str, field: str) -> Instruction | None:
        return self.constants(class_name).get(field)

    def constants(self, class_name: str) -> dict[str, Instruction]:
        """As `ir.constants` finds them, but for composed functions, whose makers are for source alone."""
        if class_name not in self._constants:
            body = self.body(f"{class_name}.{STATIC_INITIALIZER}()V") if self.home(class_name) else None
            found = {} if body is None else constant_fields(body)
            self._constants[class_name] = {name: it for name, it in found.items() if not isinstance(it, Call)}
        return self._constants[class_name]

    def is_immutable(self, erased: str) -> bool:
        return self.models.is_immutable(erased)

    def class_symbol(self, name: str) -> ClassSymbol | None:
        return self.table.find_class(name)

    def is_extensible(self, class_name: str) -> bool:
        """Whether code outside the class's library could have a subclass of it."""
        symbol = self.table.find_class(class_name)
        if (
            symbol is None
            or symbol.flags & (FINAL | SEALED | LOCAL)
            or not symbol.flags & (PUBLIC | PROTECTED)
        ):
            return False
        constructors = symbol.methods.get(CONSTRUCTOR, ())
        return bool(symbol.flags & INTERFACE) or any(
            each.flags & (PUBLIC | PROTECTED) for each in constructors
        )

    def _virtual_target(self, method: Method, receiver: str) -> Target:
        table = self.table
        symbol = table.find_method(*method)
        if symbol is None:
            return _UNKNOWN
        if self.has_model(symbol.id):
            return Target(TargetKind.CONTRACT, symbol.id)
        if symbol.flags & (FINAL | PRIVATE | STATIC):
            return Target(TargetKind.DIRECT, symbol.id)
        if not table.is_subtype(receiver, symbol.owner):
            receiver = symbol.owner
        if (table.class_flags(receiver) or 0) & FINAL:
            return Target(TargetKind.DIRECT, self.exact_callee(receiver, method))
        if is_function(table, symbol, symbol.owner):
            return _FUNCTION
        is_hook = symbol.flags & (PUBLIC | PROTECTED) and self._has_extensible_subtype(receiver)
        return Target(TargetKind.OVERRIDERS, symbol.id + (HOOKED if is_hook else VIRTUAL))

    def _has_extensible_subtype(self, class_name: str) -> bool:
        home = self.home(class_name)
        below = () if home is None or self.is_extensible(class_name) else self.subtypes(class_name, home)
        return any(self.is_extensible(name) for name in (class_name, *below))

    def _find_overriders(self, method: MethodSymbol, entry: Path) -> tuple[str, ...]:
        table = self.table
        found = {method.id} if not method.flags & ABSTRACT else set()
        for name in self.subtypes(method.owner, entry):
            runs = table.implementation(name, method)
            if runs is None or is_function(table, runs, name):
                return ("",)
            if not runs.flags & ABSTRACT:
                found.add(runs.id)
            if len(found) > _MAX_OVERRIDERS:
                return ("",)
        return tuple(sorted(found))

    def subtypes(self, class_name: str, entry: Path) -> list[str]:
        """The subtypes that an entry has of a class, which may be another entry's or the JDK's."""
        children = self.classpath.direct_subtypes(entry)
        found = [class_name]
        if self.home(class_name) != entry:
            foreign = [name for name in children if self.home(name) != entry]
            found += [
                name for name in foreign if name != class_name and self.table.is_subtype(name, class_name)
            ]
        start, seen = len(found), set(found)
        for name in found:  # grows while it is walked
            fresh = [child for child in children.get(name, ()) if child not in seen]
            found += fresh
            seen.update(fresh)
        return found[start:]

    def _find_callbacks(self, class_name: str) -> tuple[str, ...]:
        table = self.table
        symbols = [symbol for name in table.ancestors(class_name) if (symbol := table.find_class(name))]
        own = {name for symbol in symbols if self.home(symbol.name) for name in symbol.methods}
        own -= {CONSTRUCTOR, "equals", "hashCode", "toString", "clone", "finalize"}
        found: set[str] = set()
        for symbol in symbols:
            is_contract = self.modelling.may_have_models(symbol.name)
            for method in [each for name in own & symbol.methods.keys() for each in symbol.methods[name]]:
                if method.flags & (STATIC | PRIVATE):
                    continue
                if is_function(table, method, symbol.name) or (is_contract and self.has_model(method.id)):
                    runs = table.implementation(class_name, method)
                    if (
                        runs
                        and not runs.flags & ABSTRACT
                        and self.home(runs.owner)
                        and not self.has_model(runs.id)
                    ):
                        found.add(runs.id)
        return tuple(sorted(found))
