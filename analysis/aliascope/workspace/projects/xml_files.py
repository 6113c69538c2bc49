"""XML from a workspace. It may declare no entity, so it can neither balloon nor reach another file."""

from __future__ import annotations

from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from aliascope.workspace.storage.disk import read_text


def read_xml(path: Path) -> Element:
    """Raises OSError or ValueError. Namespaces are not applied."""
    builder = TreeBuilder()
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.UseForeignDTD(True)  # Maven accepts HTML's entities, such as `&oslash;`; this skips them.
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = _refuse_entity
    try:
        parser.Parse(read_text(path).lstrip().encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        raise ValueError(f"it is not well-formed XML ({error})") from None
    return builder.close()


def _refuse_entity(*_declaration: object) -> None:
    raise ValueError("it declares an XML entity")


def text_of(element: Element, path: str, default: str = "") -> str:
    return (element.findtext(path) or "").strip() or default
