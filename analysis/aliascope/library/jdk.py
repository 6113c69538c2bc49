"""The index of the JDK's API that ships in the package, so that no JDK need be installed.

It is a pack of outlines in JSON, which `scripts/build_jdk_index.py` writes.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, Final

from aliascope.frontend.symbols.model import Annotation, ClassSymbol
from aliascope.library.class_symbols import class_symbol
from aliascope.library.outline import Member, Module, Outline
from aliascope.library.pack import Pack, compact_json, write_pack

INDEX_PATH: Final = Path(__file__).parent / "data" / "jdk-index.pack"
_FORMAT: Final = "aliascope-jdk-index 1"


class JdkIndex:
    """A `ClassProvider`. Raises `PackError` if its file is missing or damaged."""

    def __init__(self, path: Path = INDEX_PATH) -> None:
        self._pack = Pack(path, _FORMAT)
        self._symbols: dict[str, ClassSymbol | None] = {}
        self.version: str = self._pack.about["version"]
        self._modules = {
            name: Module(name, tuple(exports), tuple(passes_on))
            for name, exports, passes_on in self._pack.about["modules"]
        }

    def find_class(self, name: str) -> ClassSymbol | None:
        if name not in self._symbols:
            outline = self.outline(name)
            self._symbols[name] = None if outline is None else class_symbol(outline, self.outline)
        return self._symbols[name]

    def has_package(self, name: str) -> bool:
        return self._pack.has_package(name)

    def module_packages(self, name: str) -> tuple[str, ...]:
        """The packages that `import module` brings in. Empty for a module that is not the JDK's."""
        return imported_packages(name, self._modules.get)

    def class_names(self) -> list[str]:
        return self._pack.class_names()

    def outline(self, name: str) -> Outline | None:
        record = self._pack.record(name)
        return None if record is None else _decode(name, json.loads(record))


@cache
def jdk_index() -> JdkIndex:
    return JdkIndex()


def imported_packages(module_name: str, find_module: Callable[[str], Module | None]) -> tuple[str, ...]:
    """What a module exports, with what the modules do that it requires transitively (JLS 7.5.5)."""
    names = [module_name]
    packages: set[str] = set()
    for name in names:  # grows while it is walked
        if (module := find_module(name)) is not None:
            packages.update(module.exports)
            names += [other for other in module.passes_on if other not in names]
    return tuple(sorted(packages))


def write_index(path: Path, version: str, modules: Iterable[Module], outlines: Iterable[Outline]) -> None:
    """Annotations are kept by name only, and those of parameters not at all."""
    records = {outline.name: compact_json(_encode(outline)) for outline in outlines}
    write_pack(path, _FORMAT, {"version": version, "modules": sorted(modules)}, records)


def _encode(outline: Outline) -> list[object]:
    return [
        *outline[1:8],
        [annotation.name for annotation in outline.annotations],
        [_encode_member(field) for field in outline.fields],
        [_encode_member(method) for method in outline.methods],
    ]


def _encode_member(member: Member) -> list[object]:
    parts = [*member[:6], [annotation.name for annotation in member.annotations]]
    while len(parts) > 3 and not parts[-1]:
        parts.pop()
    return list(parts)


def _decode(name: str, record: list[Any]) -> Outline:
    flags, superclass, interfaces, signature, outer, members, components, annotations = record[:8]
    return Outline(
        name,
        flags,
        superclass,
        tuple(interfaces),
        signature,
        outer,
        tuple([(simple, binary) for simple, binary in members]),
        tuple(components),
        tuple([Annotation(annotation) for annotation in annotations]),
        tuple([_decode_member(field) for field in record[8]]),
        tuple([_decode_member(method) for method in record[9]]),
    )


def _decode_member(record: list[Any]) -> Member:
    padded: list[Any] = record + ["", [], [], []][len(record) - 3 :]
    name, descriptor, flags, signature, names, exceptions, annotations = padded
    marks = tuple([Annotation(annotation) for annotation in annotations])
    return Member(name, descriptor, flags, signature, tuple(names), tuple(exceptions), marks)
