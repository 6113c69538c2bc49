"""Writes signatures in the form that a person can edit and `reading` reads back. See docs/libraries.md."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Final
from urllib.parse import quote

from aliascope.analyses.signatures.ids import VIRTUAL
from aliascope.analyses.signatures.signature import (
    CALLED,
    ESCAPED,
    FOREIGN,
    INITIALISES,
    LOADED,
    LOADS,
    NEW,
    NO_REGION,
    PEEKS,
    PUBLISHED,
    READ,
    READ_BEYOND,
    SHARED,
    STATIC,
    STORES,
    TOP,
    UNSEEN,
    Made,
    Signature,
    Writes,
    parameters_in,
)
from aliascope.frontend.symbols.model import ClassSymbol
from aliascope.frontend.symbols.types import OBJECT, erased_name
from aliascope.ir.fields import ANY_FIELD, CACHE, DEFINITE, DOUBTFUL, Field
from aliascope.library.jdk import jdk_index

FORMAT: Final = "aliascope-signatures"
VERSION: Final = 1

GRADES: Final = {"write": DEFINITE, "cache": CACHE, "doubt": DOUBTFUL}
USES: Final = {"load": LOADS, "store": STORES, "init": INITIALISES, "peek": PEEKS}
ORIGINS: Final = {"new": NEW, "loaded": LOADED, "static": STATIC, "top": UNSEEN}
FLAGS: Final = {
    "read": READ,
    "read-beyond": READ_BEYOND,
    "escape": ESCAPED,
    "publish": PUBLISHED,
    "share": SHARED,
    "foreign": FOREIGN,
    "call": CALLED,
}
_UNSAFE: Final = re.compile(r"[^!-~]|[%:]")


class FieldNames:
    """A field is written by its class and name wherever those give it back."""

    def __init__(self, find_class: Callable[[str], ClassSymbol | None]) -> None:
        self._find_class = find_class

    def field(self, owner: str, name: str) -> Field:
        """A field that no symbol declares is private to its library, where its name is enough."""
        symbol = self._find_class(owner)
        declared = None if symbol is None else symbol.fields.get(name)
        if declared is None:
            return Field(owner, name, OBJECT.name)
        return Field(owner, name, erased_name(declared.type), declared.flags)

    def is_misspelled(self, owner: str, name: str) -> bool:
        """The JDK's index has no private fields, so those cannot be checked."""
        symbol = self._find_class(owner)
        return symbol is not None and name not in symbol.fields and jdk_index().find_class(owner) is None

    def text(self, field: Field) -> str:
        if field == ANY_FIELD or field.is_ghost:
            return escaped(field.name)
        short = escaped(f"{field.owner}.{field.name}")
        is_enough = field == self.field(*field[:2]) and not self.is_misspelled(*field[:2])
        return short if is_enough else f"{short}:{escaped(field.type)}:{field.flags}"


def escaped(name: str) -> str:
    """As one word of printable ASCII."""
    return _UNSAFE.sub(lambda match: quote(match[0], safe="", errors="replace"), name)


def class_text(
    name: str,
    signatures: Mapping[str, Signature],
    fields: FieldNames,
    remark: Callable[[str, Signature], str] | None = None,
) -> str:
    """The section for a class, from its methods' ids. `remark` gives a comment for each method."""
    lines = [f"class {escaped(name)}"]
    for method_id, signature in sorted(signatures.items()):
        if remark is not None:
            lines.append(f"  # {remark(method_id, signature)}")
        member = escaped(method_id[len(name) + 1 :])
        head = f"virtual {member.removesuffix(VIRTUAL)}" if member.endswith(VIRTUAL) else f"method {member}"
        lines.append(f"  {head} : {_outline(signature)}")
        lines += [] if signature.is_unknown else [f"    {line}" for line in _statements(signature, fields)]
    return "\n".join(lines) + "\n"


def _region(number: int) -> str:
    if number < 0:
        return "top" if number == TOP else "_"
    lap, letter = divmod(number, 26)
    return chr(ord("a") + letter) + (str(lap) if lap else "")


def _outline(signature: Signature) -> str:
    if signature.is_unknown:
        return "unknown"
    words = [*[_region(slot.region) for slot in signature.parameters], "->", _region(signature.result)]
    return " ".join(words if signature.result == NO_REGION else words + _origins(signature.origins))


def _origins(origins: int) -> list[str]:
    words = ["from", *[f"${number}" for number in parameters_in(origins)]]
    return words + [word for word, origin in ORIGINS.items() if origins & origin]


def _statements(signature: Signature, fields: FieldNames) -> list[str]:
    lines = _writes("static", signature.static_writes, fields)
    for number, slot in enumerate(signature.parameters):
        lines += _writes(f"${number}", slot.writes, fields)
    for number, region in enumerate(signature.regions):
        name = _region(number)
        lines += [_made(name, made) for made in region.made]
        for field, target, uses, only in region.edges:
            edge = [name, fields.text(field), "->", _region(target)]
            for word, use in USES.items():
                if uses & use:
                    lines.append(" ".join([word, *edge, *(_origins(only) if only and use != LOADS else ())]))
        lines += _writes(name, region.writes, fields)
    for word, flag in FLAGS.items():
        if names := [_region(at) for at, region in enumerate(signature.regions) if region.flags & flag]:
            lines.append(" ".join([word, *names]))
    if signature.effects:
        lines.append(" ".join(["effect", *sorted([kind.value for kind in signature.effects])]))
    lines += ["throws"] if signature.throws else []
    return lines + [f"hook {escaped(hook)}" for hook in signature.hooks]


def _made(region: str, made: Made) -> str:
    if made.closure:
        return f"function {region} {escaped(made.type)} {escaped(made.closure)}"
    return f"{'new' if made.is_exact else 'some'} {region} {escaped(made.type)}"


def _writes(subject: str, writes: Writes, fields: FieldNames) -> list[str]:
    groups = [(word, [field for field, own in writes if own == grade]) for word, grade in GRADES.items()]
    return [" ".join([word, subject, *map(fields.text, group)]) for word, group in groups if group]
