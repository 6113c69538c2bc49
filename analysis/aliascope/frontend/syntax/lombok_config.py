"""The keys of `lombok.config` that change what Lombok generates, and the directives that set them."""

from __future__ import annotations

import re
from typing import Final, TypeAlias

LombokConfig: TypeAlias = dict[str, tuple[str, ...]]
"""Each key in lower case and without `lombok.`, with its one value or its list."""

STOP: Final = "config.stopbubbling"
_KEYS: Final = frozenset(
    [
        "accessors.capitalization",
        "accessors.chain",
        "accessors.fluent",
        "accessors.makefinal",
        "accessors.prefix",
        "builder.classname",
        "equalsandhashcode.callsuper",
        "equalsandhashcode.donotusegetters",
        "fielddefaults.defaultfinal",
        "fielddefaults.defaultprivate",
        "getter.noisprefix",
        "log.custom.declaration",
        "log.fieldisstatic",
        "log.fieldname",
        "noargsconstructor.extraprivate",
        "tostring.callsuper",
        "tostring.donotusegetters",
        "tostring.onlyexplicitlyincluded",
    ]
) | {STOP}
_DIRECTIVE: Final = re.compile(
    r"clear\s+(?P<cleared>\S+)|(?P<key>[^\s=+-]+)\s*(?P<sign>[+-]?=)\s*(?P<value>.*)"
)


def apply_directives(config: LombokConfig, text: str) -> LombokConfig:
    """`config` after the lines of one file. As in Lombok, a line that makes no sense is passed over."""
    changed = dict(config)
    for line in text.splitlines():
        found = _DIRECTIVE.fullmatch(line.strip())
        key = (found["cleared"] or found["key"]).lower().removeprefix("lombok.") if found else ""
        if found is None or key not in _KEYS:
            continue
        others = tuple([each for each in changed.pop(key, ()) if each != found["value"]])
        if found["sign"] == "-=":
            changed[key] = others
        elif found["sign"]:
            changed[key] = (*others, found["value"]) if found["sign"] == "+=" else (found["value"],)
    return changed
