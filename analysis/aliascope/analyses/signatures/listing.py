"""Which signatures of a compiled class go into a signature file."""

from __future__ import annotations

from aliascope.analyses.signatures.ids import VIRTUAL
from aliascope.analyses.signatures.libraries import Libraries
from aliascope.analyses.signatures.signature import Signature
from aliascope.frontend.symbols.model import ABSTRACT, CONSTRUCTOR, FINAL, PRIVATE, STATIC, MethodSymbol


def listed_signatures(class_name: str, libraries: Libraries, access: int = 0) -> dict[str, Signature]:
    """Those of the methods that are not private, by id. `access`, if any, is flags of which they need one.

    Modelled methods are left out, and so is a virtual signature that the static one can stand for.
    """
    symbol = libraries.program.class_symbol(class_name)
    found: dict[str, Signature] = {}
    for method in [each for overloads in symbol.methods.values() for each in overloads] if symbol else ():
        is_wanted = method.flags & access if access else not method.flags & PRIVATE
        if is_wanted and not libraries.program.has_model(method.id):
            found.update(_signatures_of(method, libraries))
    return found


def _signatures_of(method: MethodSymbol, libraries: Libraries) -> dict[str, Signature]:
    if method.flags & ABSTRACT:
        return {method.id: libraries.signature(method.id + VIRTUAL)}
    found = {method.id: libraries.signature(method.id)}
    if not method.flags & (STATIC | FINAL) and method.name != CONSTRUCTOR:
        virtual = libraries.signature(method.id + VIRTUAL)
        if virtual != found[method.id]:
            found[method.id + VIRTUAL] = virtual
    return found
