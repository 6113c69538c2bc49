"""One signature for several methods: the virtual signature of Cherem and Rugina, section 3."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Final

from aliascope.analyses.signatures.constraints import Constraints
from aliascope.analyses.signatures.embedding import embed
from aliascope.analyses.signatures.evidence import Surroundings
from aliascope.analyses.signatures.export import export
from aliascope.analyses.signatures.signature import NO_REGION, UNKNOWN_SIGNATURE, Signature, Writes
from aliascope.ir.body import Body
from aliascope.ir.effects import IMPURE_EFFECTS, INPUTS, EffectKind
from aliascope.ir.fields import DOUBTFUL
from aliascope.ir.instructions import Return
from aliascope.ir.program import Limits

_REVISIONS_BEFORE_JOINING: Final = 5
_REVISIONS_BEFORE_GIVING_UP: Final = 16


def join(signatures: Sequence[Signature], limits: Limits) -> Signature:
    """A signature in which each of these is embedded."""
    if any(signature.is_unknown for signature in signatures):
        known = [signature for signature in signatures if not signature.is_unknown]
        if not any(has_proven_write(signature) for signature in known):
            return UNKNOWN_SIGNATURE
    count = max([len(signature.parameters) for signature in signatures], default=0)
    tracked = [False] * count
    for signature in signatures:
        for number, slot in enumerate(signature.parameters):
            tracked[number] |= slot.region != NO_REGION
    constraints = Constraints(tracked)
    for signature in signatures:
        constraints.return_(embed(constraints, signature, constraints.parameters))
    return export(constraints, limits)


def virtual_signature(overriders: Mapping[str, Signature], program: Surroundings) -> Signature:
    """Their join. Where more of them do without a write than make one, it proves nothing of a call."""
    signatures = list(overriders.values())
    writers = [signature for signature in signatures if has_proven_write(signature)]
    harmless = [each for each, own in overriders.items() if is_harmless(own)]
    is_outvoted = 0 < len(writers) < len(harmless)
    if is_outvoted and len(writers) < sum([_may_return(program.body(each)) for each in harmless]):
        signatures = [_doubting(signature) for signature in signatures]
    return join(list(dict.fromkeys(signatures)), program.limits)


def _may_return(body: Body | None) -> bool:
    return body is None or any(isinstance(instruction, Return) for instruction in body.instructions)


def has_proven_write(signature: Signature) -> bool:
    groups = [signature.static_writes, *[slot.writes for slot in signature.parameters]]
    groups += [region.writes for region in signature.regions]
    is_written = any(grade != DOUBTFUL for writes in groups for _, grade in writes)
    return is_written or not signature.effects.isdisjoint(IMPURE_EFFECTS)


def is_harmless(signature: Signature) -> bool:
    """Whether it has no proven write, and reaches no unknown code."""
    return signature.effects <= INPUTS and not has_proven_write(signature)


def is_telling(signature: Signature) -> bool:
    """Whether it rests on nothing unknown, or proves an effect all the same."""
    return EffectKind.UNKNOWN not in signature.effects or has_proven_write(signature)


def _doubting(signature: Signature) -> Signature:
    """The same signature with every write and effect doubtful."""
    inputs = signature.effects & INPUTS
    return replace(
        signature,
        parameters=tuple([slot._replace(writes=doubtful(slot.writes)) for slot in signature.parameters]),
        regions=tuple([region._replace(writes=doubtful(region.writes)) for region in signature.regions]),
        static_writes=doubtful(signature.static_writes),
        effects=inputs if inputs == signature.effects else inputs | {EffectKind.UNKNOWN},
    )


def without_doubts(signature: Signature) -> Signature:
    """The signature of a method that its points-to summary, which is more exact, has proven pure."""

    def proven(writes: Writes) -> Writes:
        return tuple([write for write in writes if write[1] != DOUBTFUL])

    return replace(
        signature,
        parameters=tuple([slot._replace(writes=proven(slot.writes)) for slot in signature.parameters]),
        regions=tuple([region._replace(writes=proven(region.writes)) for region in signature.regions]),
        static_writes=(),
        effects=signature.effects & INPUTS,
    )


def doubtful(writes: Writes) -> Writes:
    return tuple([(field, DOUBTFUL) for field, _ in writes])


def next_revision(old: Signature, new: Signature, limits: Limits) -> Signature:
    """What follows `old` in a recursive cycle. Repeated use comes to rest."""
    if old.is_unknown and old.revision > _REVISIONS_BEFORE_JOINING:
        return old
    if new != old and old.revision >= _REVISIONS_BEFORE_JOINING:
        new = join([old, new], limits)
    if new == old:
        return old
    return replace(
        new if old.revision < _REVISIONS_BEFORE_GIVING_UP else UNKNOWN_SIGNATURE, revision=old.revision + 1
    )
