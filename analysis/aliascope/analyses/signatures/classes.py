"""What a signature says of each parameter and of the result (Cherem and Rugina, section 4.1)."""

from __future__ import annotations

from enum import Enum

from aliascope.analyses.signatures.signature import (
    ESCAPED,
    INITIALISES,
    LOADED,
    NEW,
    NO_REGION,
    PARAMETERS,
    STATIC,
    STORES,
    TOP,
    UNSEEN,
    Signature,
    is_call_field,
    parameter_origin,
)


class ParameterClass(Enum):
    BORROWED = "borrowed"
    RETURNED = "returned"
    """As the result, or inside it."""
    STORED = "stored"
    """Where another parameter leads."""
    ESCAPED = "escaped"


class ResultClass(Enum):
    FRESH = "fresh"
    PARAMETER = "parameter"
    LOADED = "loaded"
    STORED = "stored"
    """New, but also stored where a parameter leads."""
    ESCAPED = "escaped"


def parameter_class(signature: Signature, number: int) -> ParameterClass:
    if signature.is_unknown:
        return ParameterClass.ESCAPED
    region = signature.parameters[number].region if number < len(signature.parameters) else NO_REGION
    if region == NO_REGION:
        return ParameterClass.BORROWED
    if signature.regions[region].flags & ESCAPED or region in _given_to_functions(signature):
        return ParameterClass.ESCAPED
    if holders(signature, region, number):
        return ParameterClass.STORED
    is_inside = signature.origins & NEW and region in _stored_behind(signature, signature.result)
    is_returned = is_inside or signature.origins & parameter_origin(number)
    return ParameterClass.RETURNED if is_returned else ParameterClass.BORROWED


def result_class(signature: Signature) -> ResultClass | None:
    """None for a method that returns no mutable object."""
    origins = signature.origins
    if not origins:
        return None
    if origins & (STATIC | UNSEEN) or signature.regions[signature.result].flags & ESCAPED:
        return ResultClass.ESCAPED
    if origins & NEW and holders(signature, signature.result):
        return ResultClass.STORED
    if origins & LOADED:
        return ResultClass.LOADED
    return ResultClass.PARAMETER if origins & PARAMETERS else ResultClass.FRESH


def holders(signature: Signature, region: int, but: int = -1) -> list[int]:
    """The parameters, other than `but`, behind which the method stores objects of this region."""
    return [
        number
        for number, slot in enumerate(signature.parameters)
        if number != but and slot.region >= 0 and region in _stored_behind(signature, slot.region, STORES)
    ]


def behind(signature: Signature, region: int, uses: int) -> list[int]:
    """The region and all that edges with these uses lead to from it. Calls are not followed."""
    found = [region]
    for each in found:  # grows while it is walked
        for field, target, own, _ in signature.regions[each].edges:
            if own & uses and target != TOP and target not in found and not is_call_field(field):
                found.append(target)
    return found


def _stored_behind(signature: Signature, region: int, first_store: int = INITIALISES) -> set[int]:
    """Each region that a store of the kind `first_store`, and then any others, put behind this one."""
    return {
        stored
        for source in behind(signature, region, ~0)
        for field, target, uses, _ in signature.regions[source].edges
        if uses & first_store and target != TOP and not is_call_field(field)
        for stored in behind(signature, target, STORES | INITIALISES)
    }


def _given_to_functions(signature: Signature) -> set[int]:
    return {
        given
        for region in signature.regions
        for field, target, uses, _ in region.edges
        if uses & STORES and target != TOP and is_call_field(field)
        for given in behind(signature, target, STORES | INITIALISES)
    }
