"""What a library model may say of a method beyond its statements. docs/models.md explains each."""

from enum import Enum


class Trait(Enum):
    """What a model says of its method besides the effect on the heap."""

    VALIDATES = "validates"
    """It may be called only in order to throw, or to wait, so dropping its result is no mistake."""
    UNMODIFIABLE = "unmodifiable"
    """Its result refuses every change."""
    CONTRACT = "contract"
    """It binds every overrider, even one whose bytecode could be read."""
    FIXED_SIZE = "fixedsize"
    """Its result allows `set` and `sort`, and refuses any change of size."""
