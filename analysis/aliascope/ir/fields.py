"""Fields, and the ghost fields with which models describe library objects.

A *link* is a ghost field of a view or wrapper that points to the object behind it. Whatever reads
or writes a ghost field of the view also reads or writes that object's, as `FORWARDING` says. So
`add` and `close` reach through any depth of views without a model having to know of them.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from aliascope.frontend.symbols.types import OBJECT


class Field(NamedTuple):
    owner: str
    """The class that declares it. Empty for a ghost field, `?` for a field that could not be resolved."""
    name: str
    type: str
    flags: int = 0

    @property
    def is_ghost(self) -> bool:
        return not self.owner


def ghost(name: str) -> Field:
    return Field("", name, OBJECT.name)


ELEMENTS: Final = ghost("elements")
"""An array's cells, and what a collection, iterator, stream or box holds. Of a map or entry, the values."""
KEYS: Final = ghost("keys")
STRUCTURE: Final = ghost("structure")
"""Written by whatever may change the size of a collection or map."""
POSITION: Final = ghost("position")
"""Written when an iterator advances or a stream is consumed."""
STATE: Final = ghost("state")
"""Any other hidden state: a builder's text, a reader's buffer, a counter's value."""

COMPARATOR: Final = ghost("comparator")
"""What a sorted collection orders its contents by."""
SUPPRESSED: Final = ghost("suppressed")
"""What try-with-resources adds to the exception of its body."""

BACKING: Final = ghost("backing")
"""Links a view to its collection, an entry to its map, and a wrapper to the resource inside it."""
SOURCE: Final = ghost("source")
"""Links an iterator or stream to what it runs over."""
KEYS_OF: Final = ghost("keysOf")
ENTRIES_OF: Final = ghost("entriesOf")
SHOWS: Final = ghost("shows")
"""Links an unmodifiable view to its collection."""

FORWARDING: Final[dict[Field, dict[Field, Field]]] = {
    BACKING: {field: field for field in (ELEMENTS, KEYS, STRUCTURE, POSITION, STATE)},
    SOURCE: {ELEMENTS: ELEMENTS, STRUCTURE: STRUCTURE},
    KEYS_OF: {ELEMENTS: KEYS, STRUCTURE: STRUCTURE},
    ENTRIES_OF: {STRUCTURE: STRUCTURE},
    SHOWS: {ELEMENTS: ELEMENTS, KEYS: KEYS},
}
"""For each link, which field behind it answers for each field of the view. `SHOWS` forwards reads only."""

CAPTURE_PREFIX: Final = "val$"
"""Starts the field in which a lambda or local class keeps a local; a lambda's `this` is `val$this`."""
OUTER_INSTANCE: Final = "this$0"
UNUSED_OUTER: Final = "this$unused"
"""Holds the enclosing instance of an anonymous class that never uses it. Up to 17, javac keeps it anyway."""

ANY_FIELD: Final = Field("*", "*", OBJECT.name)
"""In a summary: some field that is not a ghost field."""
ANY_CLASS: Final = "?"
"""In a summary: the type of new objects of several classes that were merged."""

# Grades of write.
DOUBTFUL: Final = 0
"""May be no more than an artefact of a coarsened summary. It makes purity unknown."""
CACHE: Final = 1
DEFINITE: Final = 2
