"""Which bodies a call may run. docs/assumptions.md lists the assumptions that are made here."""

from __future__ import annotations

from hashlib import blake2b
from typing import Final

from aliascope.analyses.signatures.compiled_program import CompiledProgram, exact_callee, is_function
from aliascope.frontend.symbols.model import ABSTRACT, CONSTRUCTOR, FINAL, PRIVATE, STATIC, MethodSymbol
from aliascope.frontend.symbols.types import OBJECT, VOID, names_in_descriptor
from aliascope.incremental.cells import Memo, Tracker
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.builder import Builder
from aliascope.ir.instructions import NO_VALUE, Call, Copy, Dispatch, Method, method_of
from aliascope.ir.program import Target, TargetKind
from aliascope.workspace.open_types import OpenTypes
from aliascope.workspace.sources import Change, Sources

_FUNCTION: Final = Target(TargetKind.FUNCTION, "")
_UNKNOWN: Final = Target(TargetKind.DIRECT, "")
_OBJECT_METHODS: Final = ("equals", "hashCode", "toString")


class Dispatcher:
    def __init__(self, sources: Sources, compiled: CompiledProgram, tracker: Tracker) -> None:
        self.virtual: Memo[tuple[Method, str], Target] = Memo(tracker, self._virtual)
        self.exact: Memo[tuple[Method, str], str] = Memo(tracker, self._exact)
        self.declarations: Memo[Method, tuple[MethodSymbol, ...]] = Memo(tracker, self._declarations)
        self.callbacks: Memo[str, tuple[str, ...]] = Memo(tracker, self._callbacks)
        self.choices: dict[str, tuple[str, ...]] = {}
        """For each `DISPATCH` body. Its id holds a digest of these, so they never change."""
        self.open_types = OpenTypes(sources, tracker)
        self._sources = sources
        self._table = sources.table
        self._compiled = compiled
        self._subclasses: dict[str, tuple[str, ...]] = {}

    def declarations_changed(self, change: Change) -> None:
        names, is_structural = change
        if is_structural:
            self._subclasses.clear()
        self.virtual.invalidate_where(lambda key, _: is_structural or key[0].name in names)
        self.exact.invalidate_where(lambda key, _: is_structural or not key[0].name or key[0].name in names)
        self.declarations.invalidate_where(lambda key, _: is_structural or key.name in names)
        # One more abstract method ends an interface's being functional, whatever its name.
        self.virtual.recheck(lambda key, target: self._is_interface_call(key[0]))
        self.callbacks.recheck(lambda _, __: True)

    def target(self, call: Call) -> Target:
        if call.dispatch is Dispatch.VIRTUAL:
            return self.virtual.get((call.method, call.receiver_type))
        if call.dispatch is Dispatch.FUNCTION:
            return _FUNCTION
        return _UNKNOWN if call.dispatch is Dispatch.UNRESOLVED else Target(TargetKind.DIRECT, call.method.id)

    def body(self, dispatch_id: str, method: Method) -> Body:
        """Calls any one of the choices, on those receivers that are of its class."""
        *parameters, result = names_in_descriptor(method.descriptor)
        builder = Builder([method.owner, *parameters])
        choices = self.choices[dispatch_id]
        blocks = [builder.block() for _ in choices]
        builder.switch(NO_VALUE, blocks)
        for block, choice in zip(blocks, choices, strict=True):
            builder.enter(block)
            head, bracket, descriptor = choice.partition("(")
            owner, _, name = head.rpartition(".")
            receiver = builder.emit(Copy(builder.value(owner or method.owner), 0))
            dest = NO_VALUE if result == VOID.name else builder.value(result)
            operands = (receiver, *range(1, len(parameters) + 1))
            if choice:
                builder.emit(
                    Call(dest, operands, Dispatch.SPECIAL, Method(owner, name, bracket + descriptor))
                )
            else:
                builder.emit(Call(dest, operands, Dispatch.UNRESOLVED, method))
            builder.return_(dest)
        return builder.finish(dispatch_id, BodyKind.DISPATCH, True)[0]

    def subclasses(self, name: str) -> tuple[str, ...]:
        if name not in self._subclasses:
            self._subclasses[name] = self._table.subclasses(name)
        return self._subclasses[name]

    def _is_interface_call(self, method: Method) -> bool:
        declared = self._table.declaration(method.owner)
        return declared is not None and sum([bool(each.flags & ABSTRACT) for each in declared.methods]) in (
            1,
            2,
        )

    def _virtual(self, key: tuple[Method, str]) -> Target:
        method, receiver = key
        table = self._table
        symbol = table.find_method(*method)
        if symbol is None:
            return _UNKNOWN
        if symbol.flags & (FINAL | PRIVATE | STATIC) or (table.class_flags(symbol.owner) or 0) & FINAL:
            return Target(TargetKind.DIRECT, symbol.id)
        is_source = table.is_source(symbol.owner)
        if not is_source and self._compiled.has_model(symbol.id):
            return Target(TargetKind.CONTRACT, symbol.id)
        if not table.is_subtype(receiver, symbol.owner):
            receiver = symbol.owner
        if not is_source and is_function(table, symbol, symbol.owner):
            return _FUNCTION
        choices = self._overriders(symbol, receiver)
        if is_source and symbol.flags & ABSTRACT and self._may_be_lambda(symbol, receiver):
            return _FUNCTION
        if not table.is_source(receiver):
            choices = sorted({*choices, *self._compiled.virtual_choices(method_of(symbol.id), receiver)})
        elif choices and choices[0] and self.open_types.is_open(symbol, receiver, self.subclasses(receiver)):
            choices = [symbol.id if self._has_model(symbol) else "", *choices]
        if len(choices) <= 1:
            return Target(TargetKind.OVERRIDERS, choices[0] if choices else symbol.id)
        digest = blake2b("\n".join(choices).encode("utf-8", "replace"), digest_size=8).hexdigest()
        dispatch_id = f"{symbol.id}#one-of-{digest}"
        self.choices[dispatch_id] = tuple(choices)
        return Target(TargetKind.OVERRIDERS, dispatch_id)

    def _may_be_lambda(self, method: MethodSymbol, receiver: str) -> bool:
        table = self._table
        if method.name in _OBJECT_METHODS:
            return False
        interfaces = [
            name for name in (receiver, *self.subclasses(receiver)) if table.functional_method(name)
        ]
        if not interfaces:
            return False
        declared = table.declaration(receiver)
        is_marked = declared is not None and any(
            note.name.endswith("FunctionalInterface") for note in declared.annotations
        )
        if is_marked:
            return True
        return not self._sources.lambda_interfaces.get(None).isdisjoint(interfaces)

    def _has_model(self, method: MethodSymbol) -> bool:
        """Whether a model says what a framework makes of an abstract method of the workspace."""
        return (
            bool(method.flags & ABSTRACT) and self._compiled.models.find(method.id, self._table) is not None
        )

    def _overriders(self, method: MethodSymbol, receiver: str) -> list[str]:
        """What the source classes of a type run. An empty id stands for what is not known."""
        table = self._table
        found: set[str] = set()
        below = self.subclasses(receiver)
        for name in (receiver, *below) if table.is_source(receiver) else below:
            declared = table.declaration(name)
            if name != receiver and declared is not None and self._merely_inherits(name, method, receiver):
                continue
            runs = table.implementation(name, method)
            if runs is None or not runs.flags & ABSTRACT:
                found.add("" if runs is None else runs.id)
        return sorted(found)

    def _merely_inherits(self, name: str, method: MethodSymbol, receiver: str) -> bool:
        """Whether a class runs just what its one supertype does, which is looked at anyway."""
        table = self._table
        declared = table.declaration(name)
        if declared is None or declared.lost_names or table.declared_methods(name, method.name):
            return False
        parents = [each.name for each in table.header_types(name)[1] if each.name != OBJECT.name]
        return len(parents) == 1 and table.is_source(parents[0]) and table.is_subtype(parents[0], receiver)

    def _exact(self, key: tuple[Method, str]) -> str:
        method, name = key
        return exact_callee(self._table, name, method, lambda _: True)

    def _declarations(self, method: Method) -> tuple[MethodSymbol, ...]:
        symbol = self._table.find_method(*method)
        return () if symbol is None else (symbol, *self._table.overridden(symbol))

    def _callbacks(self, name: str) -> tuple[str, ...]:
        table = self._table
        if not table.is_source(name):
            return self._compiled.callbacks(name)
        ancestors = [each for each in table.ancestors(name) if each != OBJECT.name]
        declarations = [table.declaration(each) for each in ancestors]
        own = {method.name for declared in declarations if declared for method in declared.methods}
        for ancestor in [each for each in ancestors if not table.is_source(each)]:
            own.update([method_of(callback).name for callback in self._compiled.callbacks(ancestor)])
        own.difference_update((CONSTRUCTOR, *_OBJECT_METHODS))
        found: set[str] = set()
        for ancestor, declared in zip(ancestors, declarations, strict=True):
            if declared is not None:
                functional = table.functional_method(ancestor)
                called = [] if functional is None else [functional]
            else:
                called = self._contract_methods(ancestor, own)
            for method in called:
                runs = table.implementation(name, method)
                if runs is not None and not runs.flags & ABSTRACT and self._has_code(runs.owner):
                    found.add(runs.id)
        return tuple(sorted(found))

    def _has_code(self, class_name: str) -> bool:
        return self._table.is_source(class_name) or self._compiled.home(class_name) is not None

    def _contract_methods(self, library_class: str, names: set[str]) -> list[MethodSymbol]:
        symbol = self._table.find_class(library_class)
        return [
            method
            for name in (names & symbol.methods.keys() if symbol else ())
            for method in self._table.declared_methods(library_class, name)
            if not method.flags & (STATIC | PRIVATE)
            and (is_function(self._table, method, method.owner) or self._compiled.has_model(method.id))
        ]
