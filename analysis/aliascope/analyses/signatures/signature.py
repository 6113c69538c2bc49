"""An effect signature (Cherem and Rugina, "A Practical Escape and Effect Analysis for Building Lightweight
Method Summaries", CC 2007, section 2).

A *region*, the paper's attribute, stands for a set of objects. A field of a region leads to one region, so
a signature is a small graph whose roots are the parameters and the result. `TOP` is the rest of the heap.

Unification forgets which of a region's objects an instruction touched. Three refinements keep that where
purity depends on it:

- A value has *origins*, which say whether it is a new object, a given parameter or something loaded.
  A write on a new object is no effect, and a write on a parameter is charged to that parameter alone.
- An edge has *uses*, which say whether it was loaded, stored, or only set up in a new object.
- A region that escapes is flagged and not merged into `TOP`, so it keeps the writes that were proven on it.

A call on a function from outside is left to the caller: its arguments and outcome are fields of the function.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Final, NamedTuple, TypeAlias

from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import Field, ghost

TOP: Final = -1
NO_REGION: Final = -2
"""The paper's bottom: a primitive, an immutable object, or nothing at all."""

# Origins of a value. `parameter_origin` gives the rest.
NEW: Final = 1
LOADED: Final = 2
THROUGH_NEW: Final = 4
"""With `LOADED`: a new object lay on the way. It is used during inference only."""
STATIC: Final = 8
UNSEEN: Final = 16
"""From `TOP`, and not known to come from a static field."""
_FIRST_PARAMETER: Final = 5
PARAMETERS: Final = -1 << _FIRST_PARAMETER

# Flags of a region.
READ: Final = 1
"""A field of one of its objects is read."""
READ_BEYOND: Final = 2
"""More is read behind it than the signature has room for, and none of that is kept or changed."""
ESCAPED: Final = 4
PUBLISHED: Final = 8
"""With `ESCAPED`: to a static field."""
SHARED: Final = 16
"""With `ESCAPED`: to a thread."""
FOREIGN: Final = 32
"""What is stored or loaded here may be an object of `TOP`."""
CALLED: Final = 64
ESCAPES: Final = ESCAPED | PUBLISHED | SHARED

# Uses of an edge.
LOADS: Final = 1
STORES: Final = 2
INITIALISES: Final = 4
"""A store into new objects only."""
PEEKS: Final = 8
"""A load whose result is neither kept nor changed."""

OUTCOME: Final = ghost("()")

Writes: TypeAlias = tuple[tuple[Field, int], ...]
"""Fields in order, each with the grade of its write."""


def parameter_origin(number: int) -> int:
    return 1 << (_FIRST_PARAMETER + number)


def parameters_in(origins: int) -> list[int]:
    bits = origins >> _FIRST_PARAMETER
    return [number for number in range(bits.bit_length()) if bits >> number & 1]


def argument_field(position: int) -> Field:
    """What a function is given. Positions start at 1."""
    return ghost(f"({position})")


def is_call_field(label: Field) -> bool:
    return not label.owner and label.name.startswith("(")


class Made(NamedTuple):
    """A kind of object that the method allocates."""

    type: str
    closure: str = ""
    is_exact: bool = False


class Edge(NamedTuple):
    field: Field
    target: int
    uses: int
    only: int = 0
    """The origins of what is stored, where that is not just any object of the target."""


class Region(NamedTuple):
    flags: int = 0
    edges: tuple[Edge, ...] = ()
    writes: Writes = ()
    """On the objects that are loaded from the edges into this region."""
    made: tuple[Made, ...] = ()


class Slot(NamedTuple):
    """A parameter."""

    region: int = NO_REGION
    writes: Writes = ()


@dataclass(frozen=True, slots=True)
class Signature:
    parameters: tuple[Slot, ...] = ()
    """With the receiver."""
    regions: tuple[Region, ...] = ()
    result: int = NO_REGION
    origins: int = 0
    """Of the result."""
    static_writes: Writes = ()
    """On static fields and on the objects that they lead to."""
    effects: frozenset[EffectKind] = frozenset()
    """A write on any other object of `TOP` is an unknown effect."""
    throws: bool = False
    """Whether an exception may lead to an object that the caller can also reach."""
    hooks: tuple[str, ...] = ()
    """Library methods that it calls and that other code could override. It holds while none does."""
    is_unknown: bool = False
    constant: Field | None = None
    """The `static final` field that the result is read from. It is never stored, but found in the code."""
    revision: int = field(default=0, compare=False)
    """How often it changed in a recursive cycle."""


NO_EFFECT_SIGNATURE: Final = Signature()
UNKNOWN_SIGNATURE: Final = Signature(
    result=TOP, origins=UNSEEN, effects=frozenset([EffectKind.UNKNOWN]), throws=True, is_unknown=True
)


def origins_of_regions(signature: Signature) -> list[int]:
    """For each region, the origins of all its objects."""
    found = [
        (NEW if each.made else 0) | (UNSEEN if each.flags & FOREIGN else 0) for each in signature.regions
    ]
    for number, slot in enumerate(signature.parameters):
        if slot.region >= 0:
            found[slot.region] |= parameter_origin(number)
    for edge in [edge for region in signature.regions for edge in region.edges]:
        if edge.uses & LOADS and edge.target != TOP:
            found[edge.target] |= LOADED
    return found


def with_unseen_code(signature: Signature) -> Signature:
    """The signature of the same method where one of its calls may run anything."""
    return replace(
        signature,
        regions=tuple([region._replace(flags=region.flags | ESCAPED) for region in signature.regions]),
        result=TOP if signature.result == NO_REGION else signature.result,
        origins=signature.origins | UNSEEN,
        effects=signature.effects | {EffectKind.UNKNOWN},
        throws=True,
        hooks=(),
    )
