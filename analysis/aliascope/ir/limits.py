"""The bounds on analysis. Settings need them without the engine."""

from typing import NamedTuple


class Limits(NamedTuple):
    """Budgets. They count work, never seconds, so that results depend on the text alone."""

    k: int = 3
    """The depth of an effect signature."""
    b: int = 5
    """The branching of an effect signature."""
    method_work: int = 200_000
    """Steps that one analysis may spend on one method."""
    summary_size: int = 120
    """Edges and writes in a points-to summary."""
    scc_size: int = 40
    """Mutually recursive methods that see one another's full summaries."""
    cycle_size: int = 150
    """Mutually recursive methods that are solved to a fixed point. More are followed a few calls deep."""
    call_targets: int = 48
    """Methods that one virtual call may run before their effect signature may stand for them."""
    models_cycles: bool = True
    """Effect signatures use the paper's extension for cyclic structures. It is not a setting."""
    signatures_only: bool = False
    """Callers see no more of any source method than its effect signature. It is not a setting."""
