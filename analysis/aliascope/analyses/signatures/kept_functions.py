"""Charges a function that a library's collection or iterator keeps to the method that hands it over.

Such an object is later used through contracts, which know nothing of the function: iterating over a
filtered view would seem pure whatever the filter does. The models treat streams in the same way.
"""

from __future__ import annotations

from dataclasses import replace

from aliascope.analyses.signatures.classes import holders
from aliascope.analyses.signatures.compiled_program import CompiledProgram
from aliascope.analyses.signatures.signature import CALLED, STORES, TOP, Edge, Signature, argument_field
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.ir.body import Body
from aliascope.ir.instructions import ANY_FUNCTION, method_of
from aliascope.ir.method_ids import MethodId


def calling_kept_functions(signature: Signature, body: Body, program: CompiledProgram) -> Signature:
    """A constructor's signature, with a call on each function that it stores in such an object."""
    owner, name, _ = method_of(body.id)
    if name != CONSTRUCTOR or MethodId.parse(body.id).part:
        return signature
    regions = list(signature.regions)
    for number, slot in enumerate(signature.parameters[1:], 1):
        method = program.table.functional_method(body.types[number]) if slot.region >= 0 else None
        if method is None or program.has_model(method.id) or 0 not in holders(signature, slot.region):
            continue
        if _follows_contracts(owner, program):
            region = regions[slot.region]
            given = [Edge(argument_field(at + 1), TOP, STORES) for at in range(len(method.parameters))]
            edges = {edge.field: edge for edge in (*given, *region.edges)}
            regions[slot.region] = region._replace(
                flags=region.flags | CALLED, edges=tuple(sorted(edges.values()))
            )
    return replace(signature, regions=tuple(regions))


def _follows_contracts(class_name: str, program: CompiledProgram) -> bool:
    function = program.exact_callee(class_name, ANY_FUNCTION)
    return any(
        each != function and not program.modelling.has_contract(each)
        for each in program.callbacks(class_name)
    )
