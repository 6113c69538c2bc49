"""The signature of any method that is not source.

In order, it comes from a model, from a signature file that the project loads, from the shipped signatures
of the JDK, or from the method's bytecode.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from aliascope.signatures.compiled_program import CompiledProgram
from aliascope.signatures.jar_cache import JarCache, Slot
from aliascope.signatures.reading import SignatureFile
from aliascope.signatures.shipped import shipped_signatures
from aliascope.signatures.signature import UNKNOWN_SIGNATURE, Signature
from aliascope.signatures.solver import CompiledSolver
from aliascope.signatures.text import VIRTUAL, FieldNames, owner_of


class Libraries:
    """A snapshot: make a new one when a jar, a model or a signature file changes."""

    def __init__(
        self,
        program: CompiledProgram,
        files: Sequence[tuple[Path, str]] = (),
        open_slot: Callable[[str], Slot] | None = None,
        models_cycles: bool = True,
    ) -> None:
        """`files` are signature files with their text. Without `open_slot`, nothing is cached on disk."""
        self.program = program
        self.solver = CompiledSolver(self.program, self._given, models_cycles)
        self.problems: list[tuple[Path, int, str]] = []
        """A file, a line and the fault there. A fault in a class shows once that class has been read."""
        self._files = [self._read(path, text) for path, text in files]
        self._cache = None if open_slot is None else JarCache(self.program, open_slot)
        if self._cache is not None:
            self.solver.on_solved = self._cache.add

    def signature(self, method_id: str) -> Signature:
        """The static signature, or the virtual one for an id that ends in `VIRTUAL`. Mind its hooks."""
        return self.solver.signature(method_id)

    def save(self) -> None:
        if self._cache is not None and not self.solver.failures:
            self._cache.save()

    def _read(self, path: Path, text: str) -> SignatureFile:
        fields = FieldNames(self.program.class_symbol)
        return SignatureFile(text, fields, lambda line, cause: self.problems.append((path, line, cause)))

    def _given(self, method_id: str) -> Signature | None:
        """Where a file or the JDK has no virtual signature of a method, the static one stands for it."""
        plain = method_id.removesuffix(VIRTUAL)
        if self.program.has_model(plain):
            return None if plain == method_id else self.solver.signature(plain)
        for file in self._files:
            if found := file.signature(method_id) or file.signature(plain):
                return found
        home = self.program.home(owner_of(method_id))
        if home is None:
            shipped = {} if self.program.is_platform else shipped_signatures(owner_of(method_id))
            return shipped.get(method_id) or shipped.get(plain) or UNKNOWN_SIGNATURE
        if self._cache is not None and (found := self._cache.get(method_id, home)):
            return found
        contract = "" if plain == method_id else self.program.view_contract(plain)
        return self.solver.signature(contract) if contract else None
