"""What a library model may say of a method beyond its statements. docs/models.md explains each."""

from enum import StrEnum


class Trait(StrEnum):
    """What a model says of its method besides the effect on the heap."""

    VALIDATES = "validates"
    """It may be called only in order to throw, or to wait, so dropping its result is no mistake."""
    UNMODIFIABLE = "unmodifiable"
    """Its result refuses every change."""
    CONTRACT = "contract"
    """It binds every overrider, even one whose bytecode could be read."""
    FIXED_SIZE = "fixedsize"
    """Its result allows `set` and `sort`, and refuses any change of size."""
    NEVER_RETURNS = "neverreturns"
    """No path goes on after a call of it, as none does after a test's `fail`."""
    RECORDS_NEXT = "recordsnext"
    """The call that is made on its result is only recorded, as `find` is in `verify(mock).find()`."""
    RECORDS_ARGUMENT = "recordsargument"
    """The call that gives its argument is only recorded, as `find` is in `when(mock.find())`."""
    EXPECTS_THROW = "expectsthrow"
    """The function that it is given is meant to throw, as in `assertThrows`."""
    LOOKS_UP = "looksup"
    """It says what a table holds for a key, so that storing under that key after a miss fills a cache."""
    MEMOIZES = "memoizes"
    """It stores a computed value only where the key has none, as `computeIfAbsent` does."""
    RESETS = "resets"
    """It discards what its receiver held, as `clear` does."""
