"""Turns a MyBatis mapper file into models: each statement in it is the code of one method of an interface."""

from __future__ import annotations

import re
from typing import Final
from xml.parsers import expat

from aliascope.library.models.language import ModelError

_READ: Final = "(...args): effect database-read; call args(new Object(...)); return some(...)"
_WRITE: Final = "(...*): effect database-write; return new"
_WRITE_KEY: Final = "(...rows): effect database-write; write rows.state, rows.elements.state; return new"
"""An insert may set the generated key in its argument, if the file or MyBatis's settings say so."""
_STATEMENTS: Final = {"select": _READ, "insert": _WRITE_KEY, "update": _WRITE, "delete": _WRITE}
_NAME: Final = re.compile(r"[A-Za-z_$][\w$]*(\.[A-Za-z_$][\w$]*)*")


def mapper_sections(data: bytes) -> str:
    """The text of a model file without its header. Raises `ModelError`."""
    elements: list[tuple[str, dict[str, str]]] = []
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: elements.append((tag, attributes))

    def refuse_entity(*_declaration: object) -> None:
        raise ModelError(parser.CurrentLineNumber, "the mapper file declares an XML entity")

    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(data.lstrip(), True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise ModelError(0, f"the mapper file cannot be read as XML ({error})") from None
    interface = elements[0][1].get("namespace", "")
    entries = {
        attributes.get("id", ""): _STATEMENTS[tag] for tag, attributes in elements if tag in _STATEMENTS
    }
    for tag, attributes in elements:
        if tag == "select" and attributes.get("affectData") == "true":
            entries[attributes.get("id", "")] = _READ.replace("database-read", "database-write")
        elif tag == "update" and "keyProperty" in attributes:
            entries[attributes.get("id", "")] = _WRITE_KEY
    lines = [f"  {name}{entry}" for name, entry in entries.items() if name.isidentifier() and name != "new"]
    return "\n".join([f"class {interface}", *lines]) if _NAME.fullmatch(interface) else ""
