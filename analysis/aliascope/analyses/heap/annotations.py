"""What purity annotations promise. They are known by their simple names, whatever their package."""

from __future__ import annotations

import re
from typing import NamedTuple

from aliascope.analyses.heap.summary import (
    ANY_FIELD,
    DEFINITE,
    DOUBTFUL,
    REACHABLE,
    UNSEEN_OBJECT,
    Edge,
    Summary,
    Write,
    parameter,
)
from aliascope.frontend.symbols.model import STATIC, Annotation, MethodSymbol
from aliascope.frontend.symbols.types import erased_name, is_reference
from aliascope.ir.instructions import Method
from aliascope.ir.program import Program


class Promise(NamedTuple):
    annotation: str
    """As a message shows it: `@Pure`."""
    declaration: MethodSymbol
    """The method that carries it, which may be an overridden one."""
    may_mutate: frozenset[int]
    """The parameters, counted with the receiver, that it is allowed to change."""
    may_do_io: bool = False


def purity_promise(method: Method, program: Program) -> Promise | None:
    for declaration in program.declarations(method):
        for annotation in declaration.annotations:
            if promise := _promise_of(annotation, declaration):
                return promise
    return None


def non_leaked_parameters(method: Method, program: Program) -> list[int]:
    """The parameters, counted with the receiver, marked `@NonLeaked` here or in an overridden method."""
    found = {
        position + (not declaration.flags & STATIC)
        for declaration in program.declarations(method)
        for position, annotations in enumerate(declaration.parameter_annotations)
        if any(annotation.simple_name == "NonLeaked" for annotation in annotations)
    }
    return sorted(found)


def promised_summary(promise: Promise) -> Summary:
    """The most that a method with no body can do while it keeps its promise."""
    declaration = promise.declaration
    roots = [parameter(n) for n in range(len(declaration.parameters) + (not declaration.flags & STATIC))]
    rests = [root.at((REACHABLE,)) for root in roots]
    mutable = [node for node in (*roots, *rests) if int(node.root) in promise.may_mutate]
    types = [declaration.owner] * (len(roots) - len(declaration.parameters))
    types += [erased_name(each).removesuffix("[]") for each in declaration.parameters]
    holders = [node for node in mutable if is_reference(types[int(node.root)])]
    return Summary(
        inside_edges=frozenset(
            [Edge(node, ANY_FIELD, value) for node in holders for value in (*roots, *rests)]
        ),
        outside_edges=frozenset(
            [Edge(root, REACHABLE, rest) for root, rest in zip(roots, rests, strict=True)]
        ),
        writes=frozenset([Write(node, ANY_FIELD, DOUBTFUL if node.path else DEFINITE) for node in mutable]),
        returned=frozenset([*roots, *rests, UNSEEN_OBJECT]),
    )


def _promise_of(annotation: Annotation, declaration: MethodSymbol) -> Promise | None:
    name = annotation.simple_name
    if name in ("Pure", "SideEffectFree"):
        return Promise(f"@{name}", declaration, frozenset())
    if name != "Contract":
        return None
    if annotation.get("pure") == ("true",):
        return Promise("@Contract(pure = true)", declaration, frozenset())
    mutates = ",".join(annotation.get("mutates"))
    if not mutates:
        return None
    words = [word.strip() for word in mutates.split(",")]
    first = int(not declaration.flags & STATIC)
    allowed = {0} if "this" in words and first else set()
    for word in words:
        if match := re.fullmatch(r"param(\d{0,3})", word):
            allowed.add(first + int(match[1] or 1) - 1)
    return Promise(f'@Contract(mutates = "{mutates}")', declaration, frozenset(allowed), "io" in words)
