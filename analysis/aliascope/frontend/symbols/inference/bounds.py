"""Reduction, incorporation and resolution of bounds on inference variables (JLS 18.2 to 18.4).

There is no bound set apart from the variables: each holds its own bounds, and adding one checks it against
the others at once. So the variables of a nested call join those of the call around it just by being
mentioned in a bound. A *trial* records what it changes, so that overloads can be tried one after another.

A question about a type that is not fully known is answered "yes", and `has_doubt` is set.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from aliascope.frontend.symbols.inference.types import TypeSystem
from aliascope.frontend.symbols.inference.variables import (
    Capture,
    Variable,
    follow,
    free_variables,
    instantiated,
)
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.symbols.types import (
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

_MAX_DEPTH: Final = 24
"""Subtyping with wildcards need not terminate. Past this depth a constraint is taken to hold."""
_WIDER: Final = {
    "byte": ("short", "int", "long", "float", "double"),
    "short": ("int", "long", "float", "double"),
    "char": ("int", "long", "float", "double"),
    "int": ("long", "float", "double"),
    "long": ("float", "double"),
    "float": ("double",),
}
_CHECKED_ROOTS: Final = ("java.lang.Object", "java.lang.Throwable", "java.lang.Exception")
_RUNTIME_EXCEPTION: Final = ClassType("java.lang.RuntimeException")


class Solver(TypeSystem):
    """Answers questions about types, and makes the answer "yes" by bounding the variables in them."""

    def __init__(self, table: ClassTable, names: set[str]) -> None:
        super().__init__(table, names)
        self.has_doubt = False
        self.is_unchecked = False
        """Whether a raw type was taken for a parameterized one."""
        self._depth = 0
        self._trials = 0
        self._trail: list[tuple[Variable, int, int]] = []

    def begin_trial(self) -> int:
        self._trials += 1
        return len(self._trail)

    def end_trial(self, begun: int) -> None:
        """Take back every bound added since `begin_trial` returned `begun`."""
        self._trials -= 1
        while len(self._trail) > begun:
            variable, lower, upper = self._trail.pop()
            variable.instance, variable.bounds = None, ()
            del variable.lower[lower:], variable.upper[upper:]

    def compatible(self, source: Type, target: Type, is_loose: bool) -> bool:
        """In a strict or loose invocation context (JLS 5.3, 18.2.2)."""
        source, target = follow(source), follow(target)
        if isinstance(source, Primitive) and source.name not in ("null", "?"):
            if isinstance(target, Primitive):
                return self.subtype(source, target)
            return is_loose and source.name != "void" and self.subtype(self.boxed(source), target)
        if isinstance(target, Primitive) and not isinstance(source, Primitive) and target.name != "?":
            if not is_loose:
                return False
            if isinstance(source, Variable):
                if not any(self.unboxed(follow(bound)) for bound in source.lower + source.upper):
                    return self.same(source, self.boxed(target))
                source = self.solve(source)
            unboxed = UNKNOWN if source == UNKNOWN else self.unboxed(source)
            return unboxed is not None and self.subtype(unboxed, target)
        return self.subtype(source, target)

    def subtype(self, sub: Type, sup: Type) -> bool:
        """JLS 4.10 and 18.2.3, but for allowing unchecked conversion."""
        sub, sup = follow(sub), follow(sup)
        if sub is sup and not isinstance(sub, Primitive):
            return True
        if isinstance(sub, Primitive):
            return self._primitive_subtype(sub, sup)
        if isinstance(sup, Primitive):
            return sup.name == "?" and self._doubt(sub)
        if isinstance(sup, ClassType) and not sup.arguments:
            if isinstance(sub, ClassType) and self.extends(sub.name, sup.name):
                return True
            if sup.name == OBJECT.name:
                return True
        if self._depth > _MAX_DEPTH:
            return True
        self._depth += 1
        holds = self._reference_subtype(sub, sup)
        self._depth -= 1
        return holds

    def _primitive_subtype(self, sub: Primitive, sup: Type) -> bool:
        if sub.name == "?":
            return self._doubt(sup)
        if not isinstance(sup, Primitive):
            return sub.name == "null"
        if sup.name == "?":
            return self._doubt(sub)
        return sub.name == sup.name or sup.name in _WIDER.get(sub.name, ())

    def _doubt(self, other: Type) -> bool:
        """What would have been inferred from an unknown type is unknown too."""
        self.has_doubt = True
        for variable in free_variables(other):
            self._record(variable)
            variable.lower.append(UNKNOWN)
        return True

    def _reference_subtype(self, sub: Type, sup: Type) -> bool:
        if isinstance(sub, Variable):
            holds = self._add_upper(sub, sup)
            return (self._add_lower(sup, sub) and holds) if isinstance(sup, Variable) else holds
        if isinstance(sup, Variable):
            return self._add_lower(sup, sub)
        if isinstance(sup, Intersection):
            return all([self.subtype(sub, part) for part in sup.parts])  # noqa: C419 (each adds bounds)
        if isinstance(sup, TypeVariable):
            if self._same_variable(sub, sup):
                return True
            if isinstance(sup, Capture) and sup.wildcard.lower and self._attempt(sub, sup.wildcard.lower):
                return True
        if isinstance(sub, TypeVariable):
            return self._any_subtype(sub.bounds or (OBJECT,), sup)
        if isinstance(sub, Intersection):
            return self._any_subtype(sub.parts, sup)
        if isinstance(sub, Wildcard):
            return self.subtype(sub.upper or OBJECT, sup)
        if isinstance(sup, ArrayType):
            return isinstance(sub, ArrayType) and self._element_subtype(
                follow(sub.element), follow(sup.element)
            )
        return isinstance(sup, ClassType) and self._class_subtype(sub, sup)

    def _any_subtype(self, subs: Sequence[Type], sup: Type) -> bool:
        if len(subs) == 1:
            return self.subtype(subs[0], sup)
        return any(self._attempt(sub, sup) for sub in subs)

    def _attempt(self, sub: Type, sup: Type) -> bool:
        """Like `subtype`, but a failure adds no bounds."""
        begun = self.begin_trial()
        holds = self.subtype(sub, sup)
        self.end_trial(begun)
        return holds and self.subtype(sub, sup)

    def _element_subtype(self, sub: Type, sup: Type) -> bool:
        if UNKNOWN not in (sub, sup) and (isinstance(sub, Primitive) or isinstance(sup, Primitive)):
            return sub == sup
        return self.subtype(sub, sup)

    def _class_subtype(self, sub: Type, sup: ClassType) -> bool:
        found = self.supertype(self.capture(sub) if sup.arguments else sub, sup.name)
        if found is None:
            return self.may_extend(sub, sup.name) and self._doubt(sup)
        if len(found.arguments) != len(sup.arguments):
            if any(argument != Wildcard() for argument in sup.arguments):
                self.is_unchecked = True
            return True
        holds = True
        for actual, wanted in zip(found.arguments, sup.arguments, strict=True):
            holds = self._contained(actual, wanted) and holds
        return holds

    def _contained(self, actual: Type, wanted: Type) -> bool:
        """JLS 4.5.1."""
        if not isinstance(wanted, Wildcard):
            return self.same(actual, wanted)
        if wanted.upper is not None:
            return self.subtype(
                (actual.upper or OBJECT) if isinstance(actual, Wildcard) else actual, wanted.upper
            )
        if wanted.lower is None:
            return True
        if isinstance(actual, Wildcard):
            return actual.lower is not None and self.subtype(wanted.lower, actual.lower)
        return self.subtype(wanted.lower, actual)

    def same(self, first: Type, second: Type) -> bool:
        """JLS 18.2.4."""
        first, second = follow(first), follow(second)
        if first is second or self._depth > _MAX_DEPTH:
            return True
        if isinstance(first, Variable):
            return self._bind(first, second)
        if isinstance(second, Variable):
            return self._bind(second, first)
        if first == UNKNOWN or second == UNKNOWN:
            return self._doubt(first) and self._doubt(second)
        if isinstance(first, ClassType) and isinstance(second, ClassType):
            if first.name != second.name or len(first.arguments) != len(second.arguments):
                return False
            return all([self.same(*pair) for pair in zip(first.arguments, second.arguments, strict=True)])  # noqa: C419
        if isinstance(first, ArrayType) and isinstance(second, ArrayType):
            return self.same(first.element, second.element)
        if isinstance(first, Wildcard) and isinstance(second, Wildcard):
            if first.lower and second.lower:
                return self.same(first.lower, second.lower)
            return not (first.lower or second.lower) and self.same(
                first.upper or OBJECT, second.upper or OBJECT
            )
        return self._same_variable(first, second)

    def _same_variable(self, first: Type, second: Type) -> bool:
        """A type is captured anew for each question, so captures of one wildcard count as one."""
        if isinstance(first, Capture) and isinstance(second, Capture):
            return first.wildcard == second.wildcard
        return first == second

    # Incorporation (JLS 18.3.1)

    def _record(self, variable: Variable) -> None:
        if self._trials:
            self._trail.append((variable, len(variable.lower), len(variable.upper)))

    def _bind(self, variable: Variable, instance: Type) -> bool:
        if isinstance(instance, Wildcard) or variable in free_variables(instance):
            return False
        self._record(variable)
        variable.instance, variable.bounds = instance, (instance,)
        self._depth += 1
        holds = True
        for bound in tuple(variable.lower):
            holds = self.subtype(bound, instance) and holds
        for bound in tuple(variable.upper):
            holds = self.subtype(instance, bound) and holds
        self._depth -= 1
        return holds

    def _add_lower(self, variable: Variable, bound: Type) -> bool:
        if variable.instance is not None:
            return self.subtype(bound, variable.instance)
        if bound in variable.lower:
            return True
        self._record(variable)
        variable.lower.append(bound)
        holds = True
        for upper in tuple(variable.upper):
            holds = self.subtype(bound, upper) and holds
        return holds

    def _add_upper(self, variable: Variable, bound: Type) -> bool:
        if bound in variable.upper:
            return True
        self._record(variable)
        others = tuple(variable.upper)
        variable.upper.append(bound)
        holds = True
        for lower in tuple(variable.lower):
            holds = self.subtype(lower, bound) and holds
        for other in others:
            holds = self._meet(other, bound) and holds
        return holds

    def _meet(self, first: Type, second: Type) -> bool:
        """Whether one type can have both as supertypes, and what that takes of their arguments."""
        if isinstance(first, TypeVariable) or isinstance(second, TypeVariable):
            return True
        if isinstance(first, ClassType) and isinstance(second, ClassType):
            for sub, sup in ((first, second), (second, first)):
                if found := self.supertype(sub, sup.name):
                    pairs = zip(found.arguments, sup.arguments, strict=False)
                    return all(
                        self.same(*pair) for pair in pairs if not any(isinstance(t, Wildcard) for t in pair)
                    )
        if isinstance(first, ArrayType) and isinstance(second, ArrayType):
            return True
        return self.is_interface(first) or self.is_interface(second)

    # Resolution (JLS 18.4)

    def solve(self, type_: Type) -> Type:
        """Give an instance to each variable in the type."""
        for variable in free_variables(type_):
            self._resolve(variable)
        return instantiated(type_)

    def _resolve(self, variable: Variable) -> None:
        if variable.instance is not None or variable.is_solving:
            return
        variable.is_solving = True
        self._resolve_within(variable.lower)
        if variable.instance is None and not _proper(variable.lower):
            for bound in tuple(variable.upper):
                above = follow(bound)
                if isinstance(above, Variable) and _proper(above.lower):
                    self._resolve(above)
            self._resolve_within(variable.upper)
        if variable.instance is None:
            self._bind(variable, self._candidate(variable))
        variable.is_solving = False
        for other in free_variables(variable):  # it may have become equal to another one
            self._resolve(other)

    def _resolve_within(self, bounds: list[Type]) -> None:
        for bound in tuple(bounds):
            if not isinstance(follow(bound), Variable):
                for variable in free_variables(bound):
                    self._resolve(variable)

    def _candidate(self, variable: Variable) -> Type:
        if lower := _proper(variable.lower):
            return self.lub(lower)
        upper = _proper(variable.upper)
        if variable.is_thrown and all(erased_name(bound) in _CHECKED_ROOTS for bound in upper):
            return _RUNTIME_EXCEPTION
        recursive = [
            bound for bound in variable.upper if isinstance(bound, ClassType) and free_variables(bound)
        ]
        return self.glb(upper + [ClassType(bound.name) for bound in recursive])


def _proper(bounds: list[Type]) -> list[Type]:
    return [instantiated(bound) for bound in bounds if not free_variables(bound)]
