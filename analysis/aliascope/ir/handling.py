"""What a jar's method does with an object that it is given, as its bytecode shows."""

from enum import Flag, auto


class Handling(Flag):
    """With no flag, the method only looks at the object."""

    NONE = 0
    CLOSES = auto()
    """It closes the object, unless that is null or an exception leaves the method first."""
    KEEPS = auto()
    """It may store the object, close it on some paths only, or give it to code that cannot be followed."""
    WRAPS = auto()
    """What it returns or constructs is the object, or closes the object when it is closed."""
    USES = auto()
    """It may read from the object, write to it or advance it."""
    CHANGES = auto()
    """It may change the size of the collection or map."""
