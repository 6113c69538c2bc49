"""What code may do to the world outside the heap."""

from enum import Enum


class EffectKind(Enum):
    IO = "io"
    """Changes or consumes the world outside the heap."""
    LOG = "log"
    """Writes to a log: an effect, but never the cause of a warning."""
    THREAD = "thread"
    """Starts a thread or hands work to one."""
    UNKNOWN = "unknown"
    """Runs code that cannot be seen, such as by reflection."""
