"""What code may do to the world outside the heap, or learn from it."""

from enum import Enum
from typing import Final


class EffectKind(Enum):
    """In the order in which a message names them: what matters most comes first."""

    DATABASE_WRITE = "database-write"
    DATABASE = "database"
    """Runs a statement of which it is not known whether it reads or writes."""
    PROCESS = "process"
    """Starts, waits for or ends a process, the JVM's own included."""
    NETWORK = "network"
    FILE = "file"
    EVENT = "event"
    """Publishes an event, whose listeners a framework finds at run time."""
    DATABASE_READ = "database-read"
    DATABASE_CONNECT = "database-connect"
    CONSOLE = "console"
    IO = "io"
    """Changes or consumes the world outside the heap, in a way that no other kind names."""
    THREAD = "thread"
    """Starts a thread or hands work to one."""
    PAUSE = "pause"
    """Sleeps, or waits for another thread."""
    LOCK = "lock"
    LOG = "log"
    CLOCK = "clock"
    RANDOM = "random"
    ENVIRONMENT = "environment"
    """Reads a system property, an environment variable, or what the machine says of a file or of itself."""
    UNKNOWN = "unknown"
    """Runs code that cannot be seen, such as by reflection."""


INPUTS: Final = frozenset([EffectKind.CLOCK, EffectKind.RANDOM, EffectKind.ENVIRONMENT])
"""These make a result differ from call to call. They change nothing, so a pure method may have them."""
IMPURE_EFFECTS: Final = frozenset(EffectKind) - INPUTS - {EffectKind.UNKNOWN}
MINOR_EFFECTS: Final = frozenset([EffectKind.LOCK, EffectKind.LOG])
"""These are worth a mention only where the method does nothing else."""
WARNED_EFFECTS: Final = IMPURE_EFFECTS - MINOR_EFFECTS - {EffectKind.DATABASE_READ, EffectKind.DATABASE}
"""Those that surely change something, so that a warning may rest on them."""
IO_EFFECTS: Final = IMPURE_EFFECTS - MINOR_EFFECTS - {EffectKind.THREAD}
"""Those that a promise such as `@Contract(mutates = "io")` allows."""
