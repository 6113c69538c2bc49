"""Operations on types that add no bounds: supertypes, capture, boxing, lub, glb and function types.

Each class that an answer rests on is noted, so that the asker can be run again when that class changes.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, NamedTuple

from aliascope.frontend.symbols.generics import Bindings, erasure, substitute
from aliascope.frontend.symbols.inference.lineage import Lineage, bindings_of, known_lineages
from aliascope.frontend.symbols.inference.variables import Capture, Variable, follow
from aliascope.frontend.symbols.model import FINAL, INTERFACE
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.symbols.types import (
    NULL,
    OBJECT,
    UNKNOWN,
    ArrayType,
    ClassType,
    Intersection,
    Primitive,
    Type,
    TypeVariable,
    Wildcard,
    erased_name,
)

_BOXES: Final = {
    "boolean": ClassType("java.lang.Boolean"),
    "byte": ClassType("java.lang.Byte"),
    "char": ClassType("java.lang.Character"),
    "short": ClassType("java.lang.Short"),
    "int": ClassType("java.lang.Integer"),
    "long": ClassType("java.lang.Long"),
    "float": ClassType("java.lang.Float"),
    "double": ClassType("java.lang.Double"),
}
_UNBOXED: Final = {box.name: Primitive(name) for name, box in _BOXES.items()}
_ARRAY_SUPERTYPES: Final = [OBJECT, ClassType("java.lang.Cloneable"), ClassType("java.io.Serializable")]
_MAX_BOUNDS: Final = 16
"""Ends the walk along the bounds of type variables, which half-typed code may make circular."""
_LUB_DEPTH: Final = 2
"""The least upper bound of two types may be infinite. Type arguments nested deeper become `?`."""


class Descriptor(NamedTuple):
    """The function type of a functional interface (JLS 9.9)."""

    interface: ClassType
    parameters: list[Type]
    result: Type
    had_wildcards: bool


class TypeSystem:
    def __init__(self, table: ClassTable, names: set[str]) -> None:
        self.table = table
        self.names = names
        """The classes and members that were looked up."""
        self._shared = known_lineages(table)
        self._lineages: dict[str, Lineage] = {}

    def lineage(self, name: str) -> Lineage:
        found = self._lineages.get(name)
        if found is None:
            found = self._shared.get(name)
            if found is None:
                found = self._shared[name] = Lineage(self.table, name)
            self._lineages[name] = found
            self.names |= found.names
        return found

    def extends(self, name: str, of: str) -> bool:
        """Whether one class is, or is known to be below, another."""
        return of in self.lineage(name).supertypes

    def upper(self, type_: Type) -> Type:
        """The nearest supertype that is not a variable or a wildcard."""
        for _ in range(_MAX_BOUNDS):
            if isinstance(type_, TypeVariable):
                bounds = type_.bounds or (OBJECT,)
                type_ = bounds[0] if len(bounds) == 1 else Intersection(bounds)
            elif isinstance(type_, Wildcard):
                type_ = type_.upper or OBJECT
            else:
                return type_
        return OBJECT

    def classes(self, type_: Type, depth: int = 0) -> list[ClassType]:
        """The classes and interfaces whose members the type has."""
        if isinstance(type_, ClassType):
            return [type_]
        type_ = self.upper(type_)
        if isinstance(type_, Intersection) and depth < _MAX_BOUNDS:
            return [found for part in type_.parts for found in self.classes(part, depth + 1)]
        if isinstance(type_, ArrayType):
            return _ARRAY_SUPERTYPES
        return [type_] if isinstance(type_, ClassType) else []

    def supertype(self, type_: Type, name: str) -> ClassType | None:
        """The parameterization of a class that is among the type's supertypes."""
        if not isinstance(type_, ClassType):
            supertypes = [self.supertype(self.capture(part), name) for part in self.classes(type_)]
            return next((each for each in supertypes if each is not None), None)
        if type_.name == name:
            return type_
        found = self.lineage(type_.name).supertypes.get(name)
        if found is None or not (found.arguments or found.outer):
            return found
        bindings = bindings_of(self.table, type_)
        seen = ClassType(name) if bindings is None else substitute(found, bindings) if bindings else found
        assert isinstance(seen, ClassType)
        return seen

    def bindings(self, type_: ClassType, owner: str) -> Bindings | None:
        """The type arguments with which `type_` has the members of class `owner`. None if they are erased."""
        self.lineage(type_.name)
        captured = self.capture(type_)
        return bindings_of(self.table, self.supertype(captured, owner) or type_)

    def capture(self, type_: Type) -> Type:
        """JLS 5.1.10."""
        if not isinstance(type_, ClassType):
            return type_
        for argument in type_.arguments:
            if isinstance(argument, Wildcard):
                break
        else:
            return type_
        arguments = tuple([Capture(each) if isinstance(each, Wildcard) else each for each in type_.arguments])
        parameters = self.lineage(type_.name).variables
        for index, (written, argument) in enumerate(zip(type_.arguments, arguments, strict=True)):
            if isinstance(written, Wildcard) and isinstance(argument, Capture):
                argument.bounds = (written.upper,) if written.upper else ()
                declared = parameters[index].bounds if index < len(parameters) else ()
                if declared and declared != (OBJECT,):
                    bindings: Bindings = dict(zip(parameters, arguments, strict=False))
                    bound = self.glb([*argument.bounds, *[substitute(each, bindings) for each in declared]])
                    argument.bounds = bound.parts if isinstance(bound, Intersection) else (bound,)
        return ClassType(type_.name, arguments, type_.outer)

    # What is known

    def is_known(self, type_: Type) -> bool:
        """Whether it was found, with all its supertypes."""
        return type_ != UNKNOWN and all(self.lineage(each.name).is_complete for each in self.classes(type_))

    def is_raw(self, type_: Type) -> bool:
        return (
            isinstance(type_, ClassType) and not type_.arguments and bool(self.lineage(type_.name).variables)
        )

    def may_extend(self, type_: Type, name: str) -> bool:
        """Whether a missing supertype could make it a subtype of this class."""
        if self.is_known(type_):
            return False
        return not self.lineage(name).flags & FINAL

    def is_interface(self, type_: Type) -> bool:
        """True also where that cannot be ruled out."""
        if not isinstance(type_, ClassType):
            return not isinstance(type_, ArrayType)
        lineage = self.lineage(type_.name)
        return not lineage.is_complete or bool(lineage.flags & INTERFACE)

    def are_related(self, first: str, second: str) -> bool:
        return self.extends(first, second) or self.extends(second, first)

    # Boxing (JLS 5.1.7, 5.1.8)

    def boxed(self, type_: Type) -> Type:
        return _BOXES.get(type_.name, type_) if isinstance(type_, Primitive) else type_

    def unboxed(self, type_: Type) -> Primitive | None:
        """A primitive type for itself. None for a type that is neither one nor a box."""
        if isinstance(type_, Primitive):
            return type_ if type_.name in _BOXES else None
        if isinstance(type_, ClassType):
            return _UNBOXED.get(type_.name)
        return next((_UNBOXED[each.name] for each in self.classes(type_) if each.name in _UNBOXED), None)

    def boxing(self, source: Type, target: Type) -> Type | None:
        """The type of the value after boxing or unboxing it for `target`. None if neither is called for."""
        if isinstance(target, Primitive):
            is_unboxed = target.name in _BOXES and not (
                isinstance(source, Primitive) and source.name in _BOXES
            )
            return target if is_unboxed else None
        if isinstance(source, Primitive) and source.name in _BOXES:
            is_box = isinstance(target, ClassType) and target.name in _UNBOXED
            return target if is_box else _BOXES[source.name]
        return None

    # Bounds of several types

    def lub(self, types: Sequence[Type], depth: int = 0) -> Type:
        """The least upper bound (JLS 4.10.4)."""
        if len(types) == 1:
            return types[0]
        distinct = [each for each in dict.fromkeys(types) if each != NULL]
        if len(distinct) < 2:
            return distinct[0] if distinct else NULL
        if any(isinstance(each, Primitive) for each in distinct):
            return UNKNOWN
        for variable in distinct:
            if isinstance(variable, TypeVariable) and all(_is_below(each, variable) for each in distinct):
                return variable
        uppers = [self.upper(each) for each in distinct]
        elements = [each.element for each in uppers if isinstance(each, ArrayType)]
        if len(elements) == len(uppers) and not any(isinstance(each, Primitive) for each in elements):
            return ArrayType(self.lub(elements, depth))
        shared = self._nearest_shared(uppers)
        if shared == [OBJECT.name] and not all(self.is_known(each) for each in uppers):
            return UNKNOWN
        parts = [self._merged(name, uppers, depth) for name in shared]
        return parts[0] if len(parts) == 1 else Intersection(tuple(sorted(parts, key=self.is_interface)))

    def _nearest_shared(self, types: list[Type]) -> list[str]:
        ancestors = [
            {name: None for part in self.classes(each) for name in self.lineage(part.name).supertypes}
            for each in types
        ]
        shared = [name for name in ancestors[0] if all(name in others for others in ancestors)]
        above = {name for each in shared for name in self.lineage(each).supertypes if name != each}
        return [name for name in shared if name not in above] or [OBJECT.name]

    def _merged(self, name: str, types: list[Type], depth: int) -> Type:
        """The least parameterization of a class that contains those of all the types."""
        versions = [(self.supertype(each, name) or OBJECT).arguments for each in types]
        if any(len(version) != len(versions[0]) for version in versions):
            return ClassType(name)
        arguments: list[Type] = []
        for column in zip(*versions, strict=True):
            if all(each == column[0] for each in column):
                arguments.append(column[0])
            elif depth >= _LUB_DEPTH:
                arguments.append(Wildcard())
            else:
                bounds = [(each.upper or OBJECT) if isinstance(each, Wildcard) else each for each in column]
                bound = self.lub(bounds, depth + 1)
                arguments.append(Wildcard(None if bound == OBJECT else bound))
        return ClassType(name, tuple(arguments))

    def glb(self, types: Sequence[Type]) -> Type:
        """The greatest lower bound (JLS 5.1.10), with variables and classes before interfaces."""
        kept: list[Type] = []
        for type_ in types:
            for part in type_.parts if isinstance(type_, Intersection) else (type_,):
                if part == UNKNOWN:
                    return UNKNOWN
                if not any(self._implies(each, part) for each in kept):
                    kept = [each for each in kept if not self._implies(part, each)] + [part]
        if len(kept) < 2:
            return kept[0] if kept else OBJECT
        kept.sort(key=lambda each: self.is_interface(ClassType(erased_name(each))))
        return Intersection(tuple(kept))

    def _implies(self, sub: Type, sup: Type) -> bool:
        """Subtyping, as far as erasures tell."""
        if isinstance(sup, ClassType):
            return self.supertype(sub, sup.name) is not None
        if isinstance(sup, ArrayType):
            return isinstance(sub, ArrayType) and self._implies(sub.element, sup.element)
        return _is_below(sub, sup)

    def descriptor(self, type_: Type) -> Descriptor | None:
        """None unless the type is a functional interface."""
        if isinstance(type_, Capture) and type_.wildcard.lower is not None:
            type_ = follow(type_.wildcard.lower)
        if isinstance(type_, Intersection):
            return next((found for part in type_.parts if (found := self.descriptor(part))), None)
        if not isinstance(type_, ClassType):
            return None
        method = self.table.functional_method(type_.name, self.names)
        if method is None:
            return None
        ground = _without_wildcards(type_, self.lineage(type_.name).variables)
        bindings = self.bindings(ground, method.owner)
        types = [
            erasure(each) if bindings is None else substitute(each, bindings)
            for each in (*method.parameters, method.result)
        ]
        return Descriptor(ground, types[:-1], types[-1], ground is not type_)


def _without_wildcards(type_: ClassType, parameters: tuple[TypeVariable, ...]) -> ClassType:
    """JLS 9.9."""
    if len(parameters) != len(type_.arguments) or not any(isinstance(t, Wildcard) for t in type_.arguments):
        return type_
    arguments = [
        (each.upper or each.lower or erasure(parameter)) if isinstance(each, Wildcard) else each
        for each, parameter in zip(type_.arguments, parameters, strict=True)
    ]
    return ClassType(type_.name, tuple(arguments), type_.outer)


def _is_below(type_: Type, variable: Type) -> bool:
    """Whether `variable` is the type or is reached along its first bounds."""
    for _ in range(_MAX_BOUNDS):
        if type_ == variable:
            return True
        if not isinstance(type_, TypeVariable) or isinstance(type_, Variable) or not type_.bounds:
            break
        type_ = type_.bounds[0]
    return False
