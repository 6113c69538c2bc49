"""One tuple for all the instructions that name the same method or field."""

from __future__ import annotations

from functools import lru_cache

from aliascope.ir.fields import Field
from aliascope.ir.instructions import Method


@lru_cache(maxsize=1 << 15)
def shared_method(owner: str, name: str, descriptor: str) -> Method:
    return Method(owner, name, descriptor)


@lru_cache(maxsize=1 << 15)
def shared_field(owner: str, name: str, type_: str, flags: int) -> Field:
    return Field(owner, name, type_, flags)
