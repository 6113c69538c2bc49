"""Reads a file's package and imports."""

from __future__ import annotations

import re
from typing import Final

from tree_sitter import Node

from aliascope.frontend.syntax.declarations import Imports
from aliascope.frontend.syntax.nodes import dotted_name

_MODULE_IMPORT: Final = re.compile(rb"import\s+module\s+[^\s.;]")


def read_header(root: Node, source: bytes) -> tuple[str, Imports]:
    """`source` is the text before any rewriting, in which `import module` still says so."""
    package = ""
    single: list[str] = []
    on_demand: list[str] = []
    static_single: list[str] = []
    static_on_demand: list[str] = []
    modules: list[str] = []
    for node in root.named_children:
        if node.type not in ("package_declaration", "import_declaration") or node.has_error:
            continue
        parts = {child.type: child for child in node.children}
        name = dotted_name(parts.get("scoped_identifier") or parts.get("identifier"))
        if node.type == "package_declaration":
            package = package or name
        elif _MODULE_IMPORT.match(source, node.start_byte):
            modules.append(name)
        elif "static" in parts:
            (static_on_demand if "asterisk" in parts else static_single).append(name)
        else:
            (on_demand if "asterisk" in parts else single).append(name)
    imports = Imports(
        tuple(single), tuple(on_demand), tuple(static_single), tuple(static_on_demand), tuple(modules)
    )
    return package, imports
