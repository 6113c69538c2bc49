"""The ids of signatures. That of a static signature is its method's; the others add an ending to it."""

from __future__ import annotations

from typing import Final

from aliascope.ir.method_ids import MethodId

VIRTUAL: Final = "#any"
"""Ends the id of a method's virtual signature."""
HOOKED: Final = "#hook"
"""Ends the id of a virtual signature that has its own method as a hook."""
ON_CLASS: Final = "#on-"
"""Comes before the receiver's exact class, in the id of a signature that holds for that class alone."""


def owner_of(method_id: str) -> str:
    return MethodId.parse(method_id).owner


def specialised(method_id: str, class_name: str) -> str:
    return f"{method_id}{ON_CLASS}{class_name}"


def receiver_of(signature_id: str) -> str:
    """The class that a signature is specialised to. Empty for any other."""
    return signature_id.partition(ON_CLASS)[2]


def plain(signature_id: str) -> str:
    """The id of the static signature of the same method."""
    return signature_id.partition(ON_CLASS)[0].removesuffix(HOOKED).removesuffix(VIRTUAL)


def unhooked(callee: str) -> str:
    return callee.removesuffix(HOOKED) + VIRTUAL if callee.endswith(HOOKED) else callee
