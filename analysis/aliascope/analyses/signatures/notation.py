"""A signature in the paper's notation (Cherem and Rugina, section 2), for people to read.

It leaves out what the paper has no sign for. `text` has the form that loses nothing.
"""

from __future__ import annotations

from typing import Final

from aliascope.analyses.signatures.signature import (
    ESCAPED,
    FOREIGN,
    INITIALISES,
    NO_REGION,
    READ,
    READ_BEYOND,
    STATIC,
    STORES,
    TOP,
    UNSEEN,
    Signature,
    is_call_field,
)
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ANY_FIELD, Field

_LETTERS: Final = "αβγδεζηθικλμνξπρστυφχψω"
_SHOWN_AGAIN: Final = 2
"""A region that comes up again is spelled out again only if it has at most this many fields."""


def notation(signature: Signature) -> str:
    return "unknown" if signature.is_unknown else _Printer(signature).run()


class _Printer:
    def __init__(self, signature: Signature) -> None:
        self._signature = signature
        self._names: dict[int, str] = {}
        self._written = {slot.region for slot in signature.parameters if slot.writes}

    def run(self) -> str:
        signature = self._signature
        parameters = " × ".join([self._slot(slot.region) for slot in signature.parameters]) or "()"
        result = self._slot(signature.result)
        if signature.origins & (STATIC | UNSEEN) and result != "⊤":
            result += " or ⊤"
        effects = ["⊤ʷ"] if signature.static_writes or EffectKind.UNKNOWN in signature.effects else []
        effects += sorted([kind.value for kind in signature.effects if kind is not EffectKind.UNKNOWN])
        return "; ".join([f"{parameters} → {result}", *effects])

    def _slot(self, number: int) -> str:
        return _grouped(self._sequence(number, ()))

    def _sequence(self, number: int, path: tuple[int, ...]) -> list[str]:
        """The region's attribute, then what lies behind it."""
        if number == NO_REGION:
            return ["⊥"]
        if number == TOP or self._signature.regions[number].flags & ESCAPED:
            return ["⊤"]
        region = self._signature.regions[number]
        is_repeated = number in self._names
        head = self._attribute(number)
        if number in path or (is_repeated and (len(region.edges) > _SHOWN_AGAIN or len(path) > 1)):
            return [head]
        targets = {edge.target for edge in region.edges}
        is_collapsed = len(targets) == 1 and any(edge.field == ANY_FIELD for edge in region.edges)
        branches = [
            (_label(ANY_FIELD if is_collapsed else field), self._sequence(target, (*path, number)))
            for field, target, _, _ in (region.edges[:1] if is_collapsed else region.edges)
        ]
        if region.flags & READ_BEYOND and ("", ["⊤"]) not in branches:
            branches.append(("", ["⊤ʳ"]))
        if len(branches) == 1:
            label, (first, *rest) = branches[0]
            return [head, label + first, *rest]
        alternatives = " | ".join([label + _grouped(sequence) for label, sequence in branches])
        return [head, f"({alternatives})"] if branches else [head]

    def _attribute(self, number: int) -> str:
        region = self._signature.regions[number]
        if number not in self._names:
            lap, letter = divmod(len(self._names), len(_LETTERS))
            self._names[number] = _LETTERS[letter] + "′" * lap
        stores = [edge for edge in region.edges if edge.uses & (STORES | INITIALISES)]
        is_written = (
            region.writes or number in self._written or any(not is_call_field(e.field) for e in stores)
        )
        tag = ("ʳ" if region.flags & READ else "") + ("ʷ" if is_written else "")
        return self._names[number] + (tag or "ᵃ") + (" or ⊤" if region.flags & FOREIGN else "")


def _label(field: Field) -> str:
    return "" if field == ANY_FIELD else f"{field.name}: "


def _grouped(sequence: list[str]) -> str:
    return sequence[0] if len(sequence) == 1 else f"({', '.join(sequence)})"
