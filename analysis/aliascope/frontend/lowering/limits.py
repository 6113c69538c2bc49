"""The sizes past which a member is not lowered. All are well above what real code has."""

from __future__ import annotations

from typing import Final

MAX_NESTING: Final = 500
"""Expressions and statements inside one another. Chains of operators, calls and `else if` do not nest."""
STACK_FRAMES: Final = 20 * MAX_NESTING
"""The depth of Python calls that such nesting may need."""
MAX_COPIED_BYTES: Final = 250_000
"""Text of one member that is lowered more than once, as a `finally` block is for each way out of it."""
