"""Cherem and Rugina's inference as a bottom-up `Analysis`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.ir.body import Body, BodyKind
from aliascope.ir.instructions import EffectKind
from aliascope.ir.program import Analysis, Program
from aliascope.signatures.evidence import callees_of
from aliascope.signatures.inference import infer
from aliascope.signatures.joining import has_proven_write, next_revision, virtual_signature
from aliascope.signatures.signature import NO_EFFECT_SIGNATURE, UNKNOWN_SIGNATURE, Signature


class SignatureAnalysis(Analysis[Signature, None]):
    """A method's summary is its static signature. That of a `DISPATCH` body is the virtual one."""

    def analyse(self, body: Body, program: Program) -> tuple[Signature, None]:
        if body.kind is BodyKind.DISPATCH:
            overriders = [program.summary(self, choice) for choice in program.choices(body.id)]
            return virtual_signature(overriders, program.limits), None
        return infer(body, program, lambda callee: program.summary(self, callee)), None

    def widen(self, old: Signature, new: Signature, program: Program) -> Signature:
        return next_revision(old, new, program.limits)

    def is_telling(self, summary: Signature) -> bool:
        return EffectKind.UNKNOWN not in summary.effects or has_proven_write(summary)

    def callees(self, body: Body, program: Program) -> Iterable[str]:
        return callees_of(body, program)


SIGNATURES: Final = SignatureAnalysis("signatures", NO_EFFECT_SIGNATURE, UNKNOWN_SIGNATURE, may_descend=True)
