"""Cherem and Rugina's inference as a bottom-up `Analysis`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from aliascope.analyses.signatures.evidence import callees_of
from aliascope.analyses.signatures.inference import infer
from aliascope.analyses.signatures.joining import is_telling, next_revision, virtual_signature
from aliascope.analyses.signatures.signature import NO_EFFECT_SIGNATURE, UNKNOWN_SIGNATURE, Signature
from aliascope.ir.body import Body, BodyKind
from aliascope.ir.program import Analysis, Program, is_workspace_code


class SignatureAnalysis(Analysis[Signature, None]):
    """A method's summary is its static signature. That of a `DISPATCH` body is the virtual one."""

    def __init__(self, below: SignatureAnalysis | None = None, is_last: bool = False) -> None:
        """With `below`, source callees are left to that analysis. With `is_last`, they are unknown."""
        super().__init__("signatures", NO_EFFECT_SIGNATURE, UNKNOWN_SIGNATURE, may_descend=True)
        self._below = below
        self._is_last = is_last

    def analyse(self, body: Body, program: Program) -> tuple[Signature, None]:
        if body.kind is BodyKind.DISPATCH:
            overriders = {choice: self._of(choice, program) for choice in program.choices(body.id)}
            return virtual_signature(overriders, program), None
        return infer(body, program, lambda callee: self._of(callee, program)), None

    def _of(self, callee: str, program: Program) -> Signature:
        if (self._below is None and not self._is_last) or not is_workspace_code(callee, program):
            return program.summary(SIGNATURES, callee)
        return UNKNOWN_SIGNATURE if self._below is None else program.summary(self._below, callee)

    def widen(self, old: Signature, new: Signature, program: Program) -> Signature:
        return next_revision(old, new, program.limits)

    def is_telling(self, summary: Signature) -> bool:
        return is_telling(summary)

    def callees(self, body: Body, program: Program) -> Iterable[str]:
        return callees_of(body, program) if self is SIGNATURES else ()


SIGNATURES: Final = SignatureAnalysis()
NEAR_SIGNATURES: Final = SignatureAnalysis(SignatureAnalysis(SignatureAnalysis(is_last=True)))
"""Follows source calls two deep. For a method that may reach most of a program, of which little is known."""
