"""Access paths: the name of an object by the fields that lead to it, such as `order.buyer.home`."""

from __future__ import annotations

from typing import NamedTuple

from aliascope.ir.fields import Field


class AccessPath(NamedTuple):
    root: int
    """A value of the body, or `NO_VALUE` where the first field is static."""
    fields: tuple[Field, ...] = ()

    def then(self, fields: tuple[Field, ...]) -> AccessPath:
        return AccessPath(self.root, self.fields + fields)
