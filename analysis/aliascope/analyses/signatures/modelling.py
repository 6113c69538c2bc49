"""Where written models take the place of compiled code, and where they only promise something of it."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum
from typing import Final

from aliascope.analyses.signatures.ids import owner_of
from aliascope.frontend.symbols.model import ABSTRACT, STATIC
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.symbols.types import OBJECT, erased_name
from aliascope.ir.fields import FORWARDING
from aliascope.ir.instructions import Store, method_of
from aliascope.ir.traits import Trait
from aliascope.library.models import Models
from aliascope.library.models.hierarchy import is_platform

_STATELESS_CONTRACTS: Final = frozenset(["equals", "hashCode", "toString", "compareTo", "clone", "finalize"])


class _Role(Enum):
    NONE = 0
    CONTRACT = 1
    REPLACED = 2


class Modelling:
    def __init__(self, models: Models, table: ClassTable) -> None:
        self._models = models
        self._table = table
        self._roles: dict[str, _Role] = {}
        self._classes: dict[str, bool] = {}

    def replaces(self, method_id: str) -> bool:
        """Whether a model takes the place of the method's code."""
        return self._role(method_id) is _Role.REPLACED

    def has_contract(self, method_id: str) -> bool:
        """Whether it is a jar's `toString` or the like, whose contract holds unless its code refutes it."""
        return self._role(method_id) is _Role.CONTRACT

    def _role(self, method_id: str) -> _Role:
        if method_id not in self._roles:
            match, owner = self._models.find(method_id, self._table), owner_of(method_id)
            found = _Role.NONE if match is None else _Role.REPLACED
            if match and match.section.file.is_shipped and Trait.CONTRACT in match.entry.traits:
                has_code = not match.matcher.method.flags & ABSTRACT and not is_platform(owner)
                found = _Role.CONTRACT if has_code else found
            self._roles[method_id] = found
        return self._roles[method_id]

    def view_contract(self, method_id: str) -> str:
        """The modelled method, such as `iterator`, that a jar's method overrides to hand out a view.

        A view's own code tells less than its contract, since unification merges it with what it shows.
        """
        method = self._table.find_method(*method_of(method_id))
        if method is None or not self._adds_no_state(erased_name(method.result)):
            return ""
        for overridden in self._table.overridden(method):
            body = (
                self._models.body(overridden.id, self._table)
                if self.may_have_models(overridden.owner)
                else None
            )
            stores = [each for each in body.instructions if isinstance(each, Store)] if body else []
            if any(store.field in FORWARDING and store.value == 0 for store in stores):
                return overridden.id
        return ""

    def _adds_no_state(self, erased: str) -> bool:
        """Whether the class is modelled, or adds to such a class no field and no abstract method."""
        if erased == OBJECT.name or erased.endswith("[]") or self._models.is_immutable(erased):
            return False
        symbols = [
            self._table.find_class(name) for name in self._table.ancestors(erased) if not is_platform(name)
        ]
        return all(
            symbol is not None
            and all(field.flags & STATIC for field in symbol.fields.values())
            and not any(method.flags & ABSTRACT for group in symbol.methods.values() for method in group)
            for symbol in symbols
        )

    def add_classes(self, names: Iterable[str]) -> None:
        """Further classes for `is_modelled`, whose objects a model of some other class makes."""
        self._classes.update(dict.fromkeys(names, True))

    def is_modelled(self, class_name: str) -> bool:
        """Whether models keep the state of the class's objects in ghost fields, and not in its own."""
        if class_name not in self._classes:
            family = [class_name] if is_platform(class_name) else self._table.ancestors(class_name)
            self._classes[class_name] = any(
                self._has_modelled_state(name)
                for name in family
                if name == class_name or not is_platform(name)
            )
        return self._classes[class_name]

    def _has_modelled_state(self, class_name: str) -> bool:
        """A modelled factory counts, since what it makes has no real fields."""
        symbol = self._table.find_class(class_name) if self.may_have_models(class_name) else None
        if symbol is None or class_name == OBJECT.name:
            return False
        return any(
            (
                erased_name(method.result) == class_name
                if method.flags & STATIC
                else not method.flags & ABSTRACT
            )
            and self.replaces(method.id)
            for name, overloads in symbol.methods.items()
            if name not in _STATELESS_CONTRACTS
            for method in overloads
        )

    def may_have_models(self, class_name: str) -> bool:
        if is_platform(class_name) or self._models.names(class_name):
            return True
        return any(self._models.binds_subclasses(ancestor) for ancestor in self._table.ancestors(class_name))
