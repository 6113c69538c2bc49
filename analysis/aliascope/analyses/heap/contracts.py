"""Source classes that implement a library interface.

A call such as `list.add(x)` on a parameter follows the interface's contract, which writes ghost fields.
If a caller passes a new object of its own list class, a ghost write on it would seem harmless, although
the class's real `add` may write to older objects. This module finds the code that a ghost write stands for.
Likewise for a ghost load: the class's real `get` may return an object that it does not hold.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from typing import Final

from aliascope.analyses.heap.summary import Node, Summary, parameter
from aliascope.frontend.symbols.model import ABSTRACT
from aliascope.ir.fields import FORWARDING, POSITION, SOURCE, Field
from aliascope.ir.instructions import Store, method_of
from aliascope.ir.program import Program

OBJECT_QUERIES: Final = ("equals", "hashCode", "toString")


class Yield(Enum):
    """What a method that reads a container returns."""

    ELEMENT = "element"
    CURSOR = "cursor"
    VIEW = "view"


def contract_of(callback: str, program: Program) -> str:
    """The modelled library method that a callback overrides. Empty if there is none."""
    for declaration in program.declarations(method_of(callback)):
        if not program.is_source(declaration.owner) and program.body(declaration.id) is not None:
            return declaration.id
    return ""


def queries_of(node: Node, program: Program) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The node's methods whose contract changes nothing: those that give no iterator, and those that do."""
    if not node.closure:
        return program.cached(_queries_of_class, node.type) if node.is_exact else ((), ())
    queries, makers = program.cached(_queries_of_interface, node.type)
    return (node.closure,) * len(queries), (node.closure,) * len(makers)


def _queries_of_class(name: str, program: Program) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return _sort_queries([(each, contract_of(each, program)) for each in program.callbacks(name)], program)


def _queries_of_interface(name: str, program: Program) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """A lambda has code for a modelled method if its interface is one such as `Iterable`."""
    symbols = [program.class_symbol(each) for each in sorted(program.ancestors(name))]
    abstract = [
        method.id
        for symbol in symbols
        if symbol is not None and not program.is_source(symbol.name)
        for overloads in symbol.methods.values()
        for method in overloads
        if method.flags & ABSTRACT and method.name not in OBJECT_QUERIES
    ]
    return _sort_queries([(each, each) for each in abstract], program)


def _sort_queries(
    contracts: list[tuple[str, str]], program: Program
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    queries: list[str] = []
    makers: list[str] = []
    for method, contract in contracts:
        body = program.body(contract) if contract else None
        if body is None:
            continue
        stores = [each for each in body.instructions if isinstance(each, Store)]
        if not any(each.base < body.parameter_count for each in stores):
            (makers if any(each.field == SOURCE for each in stores) else queries).append(method)
    return tuple(queries), tuple(makers)


def implementation_of(
    node: Node, field: Field, program: Program, summary_of: Callable[[str], Summary]
) -> tuple[list[str], bool]:
    """The node's methods whose contract writes `field`, and whether any hands out a view that could."""
    if node.closure:
        return [node.closure], True
    callees: list[str] = []
    has_views = False
    receiver = parameter(0)
    for callback in program.callbacks(node.type):
        contract = summary_of(contract_of(callback, program))
        if any(write.node == receiver and write.field == field for write in contract.writes):
            callees.append(callback)
        has_views |= any(
            edge.target == receiver and edge.field in FORWARDING for edge in contract.inside_edges
        )
    return callees, has_views


def readers_of(node: Node, program: Program, summary_of: Callable[[str], Summary]) -> list[tuple[str, Yield]]:
    """The node's methods that, by their contract, hand out its contents and leave them as they are."""
    if node.closure:
        return [(node.closure, Yield.CURSOR)] if program.is_subtype(node.type, "java.lang.Iterable") else []
    readers: list[tuple[str, Yield]] = []
    receiver = parameter(0)
    for callback in program.callbacks(node.type):
        contract = summary_of(contract_of(callback, program))
        if contract.deferred or any(write.field != POSITION for write in contract.writes):
            continue
        links = {edge.field for edge in contract.inside_edges if edge.target == receiver}
        if any(each.path for each in contract.returned):
            readers.append((callback, Yield.ELEMENT))
        elif links:
            readers.append((callback, Yield.CURSOR if SOURCE in links else Yield.VIEW))
    return readers
