"""The one policy for which calls a warning follows.

A proof covers every body that a call may run. A warning claims that something does happen, and what only
one of many overriders does is seldom what the call does. So a call with many targets counts, for every
warning alike, as code that cannot be seen.
"""

from __future__ import annotations

from typing import Final

from aliascope.frontend.symbols.types import names_in_descriptor
from aliascope.ir.instructions import Call, method_of
from aliascope.ir.program import Program

_MOST_TARGETS: Final = 6
_MOST_WITH_RESOURCE: Final = 32
"""Who closes a resource is part of a method's contract, so its overriders agree on it far more often."""


def is_followed(callee: str, program: Program) -> bool:
    """Whether a warning may rest on what this method, or choice among overriders, does."""
    count = len(program.choices(callee))
    if count <= _MOST_TARGETS:
        return True
    types = names_in_descriptor(method_of(callee).descriptor) if count <= _MOST_WITH_RESOURCE else []
    return any(program.is_subtype(each, "java.lang.AutoCloseable") for each in types)


def callee_of(call: Call, program: Program) -> str:
    """The id of the body that a warning follows the call into. Empty if there is none."""
    callee = program.target(call).callee
    return callee if is_followed(callee, program) else ""
