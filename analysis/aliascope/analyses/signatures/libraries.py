"""The signature of any method that is not source.

In order, it comes from a model, from a signature file that the project loads, from the shipped signatures
of the JDK, or from the method's bytecode.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from aliascope.analyses.signatures.bounding import BoundedSolver
from aliascope.analyses.signatures.compiled_program import CompiledProgram
from aliascope.analyses.signatures.handling import Handlings
from aliascope.analyses.signatures.ids import VIRTUAL, owner_of, plain
from aliascope.analyses.signatures.jar_cache import JarCache, Slot
from aliascope.analyses.signatures.reading import SignatureFile
from aliascope.analyses.signatures.shipped import shipped_signatures
from aliascope.analyses.signatures.signature import STATIC, UNKNOWN_SIGNATURE, Signature
from aliascope.analyses.signatures.solver import CompiledSolver
from aliascope.analyses.signatures.text import FieldNames
from aliascope.ir.handling import Handling


class Libraries:
    """A snapshot: make a new one when a jar, a model or a signature file changes."""

    def __init__(
        self,
        program: CompiledProgram,
        files: Sequence[tuple[Path, str]] = (),
        open_slot: Callable[[str], Slot] | None = None,
        is_bounded: bool = True,
    ) -> None:
        """`files` are signature files with their text. Without `open_slot`, nothing is cached on disk.

        Unless `is_bounded`, all the code below a method is followed, however much that is.
        """
        self.program = program
        self.solver: CompiledSolver = (
            BoundedSolver(program, self._given, self._cached)
            if is_bounded
            else CompiledSolver(program, self._given)
        )
        self.problems: list[tuple[Path, int, str]] = []
        """A file, a line and the fault there. A fault in a class shows once that class has been read."""
        self._files = [self._read(path, text) for path, text in files]
        self._handlings = Handlings(program)
        self._cache = None if open_slot is None else JarCache(self.program, open_slot)
        if self._cache is not None:
            self.solver.on_solved = self._cache.add

    def signature(self, method_id: str) -> Signature:
        """The static signature, or the virtual one for an id that ends in `VIRTUAL`. Mind its hooks."""
        return self.solver.signature(method_id)

    def signature_for_source(self, method_id: str) -> Signature:
        """The same, and naming the constant that is its result, so that calls on that can be bound."""
        signature = self.signature(method_id)
        if signature.origins != STATIC or method_id.endswith(VIRTUAL):
            return signature
        return replace(signature, constant=self.solver.receivers.returned_constant(method_id))

    def handling(self, callee: str, operand: int) -> Handling:
        """What a method does with one operand. They count from 0, with the receiver or new object first."""
        return self._handlings.handling(callee, operand)

    def opens(self, callee: str) -> bool:
        """Whether a method returns or constructs a resource that its caller must close."""
        return self._handlings.opens(callee)

    def save(self) -> None:
        if self._cache is not None and not self.solver.failures:
            self._cache.save()

    def _read(self, path: Path, text: str) -> SignatureFile:
        fields = FieldNames(self.program.class_symbol)
        return SignatureFile(text, fields, lambda line, cause: self.problems.append((path, line, cause)))

    def _given(self, signature_id: str) -> Signature | None:
        """Where a file or the JDK lacks a virtual or specialised signature, the static one stands for it."""
        method_id = plain(signature_id)
        if self.program.has_model(method_id):
            return None if method_id == signature_id else self.solver.signature(method_id)
        for file in self._files:
            if found := file.signature(signature_id) or file.signature(method_id):
                return found
        home = self.program.home(owner_of(method_id))
        if home is None:
            shipped = {} if self.program.is_platform else shipped_signatures(owner_of(method_id))
            return shipped.get(signature_id) or shipped.get(method_id) or UNKNOWN_SIGNATURE
        contract = self.program.modelling.view_contract(method_id) if signature_id.endswith(VIRTUAL) else ""
        return self.solver.signature(contract) if contract else None

    def _cached(self, signature_id: str) -> Signature | None:
        home = self.program.home(owner_of(signature_id))
        if self._cache is None or home is None or self.program.has_model(plain(signature_id)):
            return None
        return self._cache.get(signature_id, home)
