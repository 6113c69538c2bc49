"""From Java source to the IR, with a source map for each body."""

from aliascope.frontend.lowering.member import Lowered, lower_member

__all__ = ["Lowered", "lower_member"]
