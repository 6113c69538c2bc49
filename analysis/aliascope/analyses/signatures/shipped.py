"""The signatures of the JDK that ship in the package. `scripts/build_jdk_signatures.py` writes them.

They are a pack with one record of signature text for each class. A method that it lacks is unknown.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Final

from aliascope.analyses.signatures.reading import read_class
from aliascope.analyses.signatures.signature import Signature
from aliascope.analyses.signatures.text import FORMAT, VERSION, FieldNames
from aliascope.library.jdk import INDEX_PATH, jdk_index
from aliascope.library.pack import Pack, PackError

SIGNATURES_PATH: Final[Path] = INDEX_PATH.with_name("jdk-signatures.pack")
PACK_FORMAT: Final = f"{FORMAT}-pack {VERSION}"


@cache
def _pack() -> Pack:
    return Pack(SIGNATURES_PATH, PACK_FORMAT)


@cache
def shipped_signatures(class_name: str) -> dict[str, Signature]:
    """By method id."""

    def refuse(line: int, cause: str) -> None:
        raise PackError(f"{SIGNATURES_PATH}, {class_name}, line {line}: {cause}; install Aliascope again")

    text = _pack().record(class_name) or ""
    return read_class(class_name, text, FieldNames(jdk_index().find_class), refuse)
