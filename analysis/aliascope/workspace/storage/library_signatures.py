"""Signature files and the cache of jars' signatures, as the workspace reads and writes them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Final

from aliascope.analyses.signatures.compiled_program import CompiledProgram
from aliascope.analyses.signatures.libraries import Libraries
from aliascope.analyses.signatures.listing import listed_signatures
from aliascope.analyses.signatures.signature import Signature
from aliascope.analyses.signatures.text import FORMAT, VERSION, FieldNames, class_text, escaped
from aliascope.analyses.signatures.words import in_words
from aliascope.frontend.symbols.model import STATIC
from aliascope.ir.instructions import method_of
from aliascope.ir.program import Limits
from aliascope.library.classpath import Classpath
from aliascope.library.models import Models
from aliascope.workspace.errors import AliascopeError
from aliascope.workspace.results import Problem
from aliascope.workspace.settings import Settings
from aliascope.workspace.storage.cache import Entry, digest
from aliascope.workspace.storage.disk import read_bytes, read_text, reason

_LARGEST_SIGNATURE_FILE: Final = 256 << 20


def open_libraries(
    settings: Settings, classpath: Classpath, models: Models, use_cache: bool
) -> tuple[Libraries, list[Problem]]:
    """With the signature files that could not be read."""
    files: list[tuple[Path, str]] = []
    problems: list[Problem] = []
    for path in settings.signatures:
        try:
            if path.stat().st_size > _LARGEST_SIGNATURE_FILE:
                raise OSError(f"it is larger than the limit of {_LARGEST_SIGNATURE_FILE >> 20} MiB")
            files.append((path, read_text(path, _LARGEST_SIGNATURE_FILE + 1)))
        except (OSError, ValueError) as error:
            problems.append(Problem(path, f"the signature file cannot be read: {reason(error)}"))
    inputs = [ascii(settings.limits).encode(), *[text.encode("utf-8", "replace") for _, text in files]]
    for path in settings.models:
        with suppress(OSError, ValueError):
            inputs.append(read_bytes(path))

    def open_slot(name: str) -> Entry:
        return Entry("signatures", digest([name.encode(), *inputs]))

    program = CompiledProgram(classpath, models, settings.limits)
    return Libraries(program, files, open_slot if use_cache else None), problems


def signature_problems(libraries: Libraries) -> list[Problem]:
    """The faults met so far in jars and signature files."""
    problems = [Problem(None, message) for message in libraries.program.classpath.problems]
    problems += [Problem(path, f"line {line}: {cause}") for path, line, cause in libraries.problems]
    return problems + [
        Problem(None, f"internal error in `{method_id}`, which counts as unknown: {error}")
        for method_id, error in libraries.solver.failures.items()
    ]


def signature_file(
    library: Path, k: int, b: int, classpath: Sequence[Path] = ()
) -> tuple[str, list[Problem]]:
    entries = Classpath([library, *classpath])
    names = sorted(entries.class_names(library))
    if not names:
        refusals = [message for message in entries.problems if message.startswith(f"{library} ")]
        raise AliascopeError(refusals[0] if refusals else f"{library} holds no class file")
    libraries = Libraries(CompiledProgram(entries, Models(), Limits(k, b)), is_bounded=False)
    fields = FieldNames(libraries.program.class_symbol)
    sections = [f"{FORMAT} {VERSION}\n# {escaped(library.name)}, with k = {k} and b = {b}\n"]
    for name in names:
        if signatures := listed_signatures(name, libraries):
            sections.append(class_text(name, signatures, fields, partial(_remark, libraries)))
    if not any(entries.outline(name) for name in names):
        raise AliascopeError(entries.problems[0])
    return "\n".join(sections), signature_problems(libraries)


def _remark(libraries: Libraries, method_id: str, signature: Signature) -> str:
    method = libraries.program.table.find_method(*method_of(method_id))
    assert method is not None
    names = [] if method.flags & STATIC else ["this"]
    names += [escaped(name) for name in method.parameter_names]
    names += [f"${number}" for number in range(len(names), len(signature.parameters))]
    return in_words(signature, names)
