"""Lowers one member of a file, with the lambdas and classes inside it, in one walk of its tree."""

from __future__ import annotations

import sys
from dataclasses import dataclass, field
from typing import Final

from aliascope.frontend.lowering import (
    calls,
    choices,
    classes,
    conditions,
    creation,
    exits,
    names,
    operators,
    statements,
)
from aliascope.frontend.lowering.functions import Lambda
from aliascope.frontend.lowering.generated import lower_generated
from aliascope.frontend.lowering.limits import STACK_FRAMES
from aliascope.frontend.lowering.references import MethodReference
from aliascope.frontend.lowering.unit import Context, Unit, Walkers
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.syntax import Member, MemberKind, SourceFile
from aliascope.frontend.syntax.limits import LimitError
from aliascope.frontend.syntax.nodes import CLASS_NODES
from aliascope.ir.body import Body
from aliascope.ir.source_map import SourceMap


@dataclass(slots=True)
class Lowered:
    """Offsets count from the start of the member."""

    bodies: dict[str, Body] = field(default_factory=dict)
    """By id. The member's own comes first."""
    source_maps: dict[str, SourceMap] = field(default_factory=dict)
    interfaces: dict[str, str] = field(default_factory=dict)
    """For the id of each lambda and method reference, the interface that it implements, or `?`."""
    names: tuple[str, ...] = ()
    """What was looked up in the class table, found or not. The result holds until one of these changes."""
    problem: str = ""
    """Why there are no bodies, as in "It was skipped because ..."."""


_WALKERS: Final = Walkers(
    {
        "array_access": operators.array_access,
        "array_creation_expression": creation.array_creation,
        "assignment_expression": operators.assignment,
        "binary_expression": operators.binary,
        "binary_integer_literal": operators.integer,
        "cast_expression": operators.cast,
        "character_literal": operators.character,
        "class_literal": operators.class_literal,
        "decimal_floating_point_literal": operators.floating,
        "decimal_integer_literal": operators.integer,
        "false": operators.boolean,
        "field_access": calls.field_access,
        "hex_floating_point_literal": operators.floating,
        "hex_integer_literal": operators.integer,
        "identifier": names.identifier,
        "instanceof_expression": conditions.instance_test_value,
        "lambda_expression": Lambda,
        "method_invocation": calls.invocation,
        "method_reference": MethodReference,
        "null_literal": operators.null,
        "object_creation_expression": creation.creation,
        "octal_integer_literal": operators.integer,
        "parenthesized_expression": operators.parenthesized,
        "string_literal": operators.string,
        "switch_expression": choices.switch_expression,
        "ternary_expression": choices.conditional,
        "this": names.this,
        "true": operators.boolean,
        "unary_expression": operators.unary,
        "update_expression": operators.update,
    },
    {
        "assert_statement": statements.assert_,
        "block": statements.block,
        "break_statement": exits.break_or_continue,
        "constructor_body": statements.block,
        "continue_statement": exits.break_or_continue,
        "do_statement": statements.loop,
        "enhanced_for_statement": statements.loop,
        "explicit_constructor_invocation": classes.explicit_constructor_call,
        "expression_statement": statements.expression_statement,
        "for_statement": statements.loop,
        "if_statement": statements.if_,
        "labeled_statement": statements.labeled,
        "local_variable_declaration": statements.local_declaration,
        "return_statement": exits.return_,
        "switch_expression": choices.switch_statement,
        "synchronized_statement": statements.synchronized,
        "throw_statement": exits.throw,
        "try_statement": exits.try_,
        "try_with_resources_statement": exits.try_,
        "while_statement": statements.loop,
        "yield_statement": exits.yield_,
        **dict.fromkeys(CLASS_NODES, classes.local_class),
    },
    creation.array_initializer,
    classes.lower_local_class,
)


def lower_member(file: SourceFile, member: Member, table: ClassTable, probe: int | None = None) -> Lowered:
    """`table` must hold the file's declarations. `probe` is the offset in the file of a cursor."""
    if member.problem:
        return Lowered(problem=member.problem)
    if sys.getrecursionlimit() < STACK_FRAMES:
        sys.setrecursionlimit(STACK_FRAMES)
    lowered = Lowered()
    unit = Unit(file, member.start, table, _WALKERS, -1 if probe is None else probe)
    try:
        _walk(unit, member)
    except LimitError as error:
        lowered.problem = str(error)
    lowered.names = tuple(unit.names)
    if not lowered.problem:
        for id_, frame in {frame.id: frame for frame in unit.frames}.items():
            lowered.bodies[id_], lowered.source_maps[id_] = frame.finish()
        lowered.interfaces = unit.interfaces
    unit.release()
    return lowered


def _walk(unit: Unit, member: Member) -> None:
    context = _context(unit, member.owner)
    if context is None:
        return
    if member.kind is MemberKind.METHOD:
        classes.lower_method(context, unit.file.nodes(member)[0])
    elif member.kind is MemberKind.GENERATED:
        length = member.ranges[0][1] - member.start
        lower_generated(context, (0, length, 0, length, 0))
    else:
        classes.lower_initializers(
            context, unit.file.nodes(member), member.kind is MemberKind.STATIC_INITIALIZER
        )


def _context(unit: Unit, name: str) -> Context | None:
    unit.names.add(name)
    symbol = unit.table.find_class(name)
    if symbol is None:
        return None
    return Context(unit, symbol, _context(unit, symbol.outer) if symbol.outer else None)
