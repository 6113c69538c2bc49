"""Reads the text that `text` writes, or that a person wrote.

A file is split into classes at once, and a class is parsed when one of its methods is first asked for.
A method with a fault counts as unknown, and the others stand.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Final
from urllib.parse import unquote

from aliascope.analyses.signatures.constraints import OF_TOP, record
from aliascope.analyses.signatures.ids import ON_CLASS, VIRTUAL, owner_of
from aliascope.analyses.signatures.signature import (
    ESCAPED,
    ESCAPES,
    LOADS,
    NO_REGION,
    PEEKS,
    TOP,
    UNKNOWN_SIGNATURE,
    UNSEEN,
    Edge,
    Made,
    Region,
    Signature,
    Slot,
    parameter_origin,
)
from aliascope.analyses.signatures.text import (
    FLAGS,
    FORMAT,
    GRADES,
    ORIGINS,
    USES,
    VERSION,
    FieldNames,
    escaped,
)
from aliascope.frontend.symbols.types import names_in_descriptor
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ANY_FIELD, Field, ghost

_MAX_REGIONS: Final = 2000
_TYPE: Final = r"\[*(?:[BCDFIJSZ]|L[^;()]+;)"
_MEMBER: Final = re.compile(rf"[^.()]+(\((?:{_TYPE})*\)(?:{_TYPE}|V))(?:#[0-9]+)*(?:{ON_CLASS}.+)?")
_REGION: Final = re.compile(r"([a-z])([1-9][0-9]{0,3})?")
_PARAMETER: Final = re.compile(r"\$([0-9]{1,3})")
_GHOST: Final = re.compile(r"[A-Za-z_$][\w$]*|\((?:[1-9][0-9]{0,2})?\)")
_CLASS_LINE: Final = re.compile(r"^[ \t]*class[ \t]+(\S+)[ \t]*$", re.MULTILINE)
_EFFECTS: Final = {kind.value: kind for kind in EffectKind}

Report = Callable[[int, str], None]
"""Is told a line's number and what is wrong there."""


class _LineError(Exception):
    pass


class SignatureFile:
    def __init__(self, text: str, fields: FieldNames, report: Report) -> None:
        self._fields = fields
        self._report = report
        self._sections: dict[str, list[tuple[int, str]]] = {}
        self._classes: dict[str, dict[str, Signature]] = {}
        preamble, *parts = _CLASS_LINE.split(text)
        if not self._has_header(preamble):
            return
        line = preamble.count("\n") + 1
        for name, body in zip(parts[::2], parts[1::2], strict=True):
            self._sections.setdefault(unquote(name), []).append((line, body))
            line += body.count("\n")

    def class_names(self) -> list[str]:
        return list(self._sections)

    def section(self, class_name: str) -> str:
        return "".join([f"class {escaped(class_name)}{body}" for _, body in self._sections[class_name]])

    def signatures(self, class_name: str) -> dict[str, Signature]:
        if class_name not in self._classes:
            found = self._classes[class_name] = {}
            for line, body in self._sections.get(class_name, ()):
                found.update(read_class(class_name, body, self._fields, self._report, line))
        return self._classes[class_name]

    def signature(self, method_id: str) -> Signature | None:
        return self.signatures(owner_of(method_id)).get(method_id)

    def _has_header(self, preamble: str) -> bool:
        lines = _lines(preamble, 1)
        number, words = lines[0] if lines else (1, [])
        if len(words) != 2 or words[0] != FORMAT or not re.fullmatch(r"[1-9][0-9]{0,8}", words[1]):
            self._report(
                number, f"a signature file starts with `{FORMAT} {VERSION}`, so this one is not used"
            )
            return False
        if int(words[1]) > VERSION:
            self._report(
                number, f"it is of version {words[1]}, which needs a newer Aliascope, so it is not used"
            )
            return False
        if len(lines) > 1:
            self._report(lines[1][0], "`class` and a class's name must come first")
        return True


def read_class(
    name: str, text: str, fields: FieldNames, report: Report, line: int = 1
) -> dict[str, Signature]:
    """The signatures in what follows a `class` line."""
    blocks: list[list[tuple[int, list[str]]]] = []
    for entry in _lines(text, line):
        if entry[1][0] == "class":
            report(entry[0], "`class` takes one name; what follows is skipped up to the next class")
            break
        if entry[1][0] in ("method", "virtual") or not blocks:
            blocks.append([])
        blocks[-1].append(entry)
    found: dict[str, Signature] = {}
    for block in blocks:
        reader = _MethodReader(fields)
        try:
            signature = reader.read(block)
        except _LineError as error:
            report(reader.line, str(error))
            signature = UNKNOWN_SIGNATURE
        if reader.member:
            found[f"{name}.{reader.member}"] = signature
    return found


def _lines(text: str, first: int) -> list[tuple[int, list[str]]]:
    split = [(number, line.split()) for number, line in enumerate(text.split("\n"), first)]
    return [(number, words) for number, words in split if words and not words[0].startswith("#")]


class _MethodReader:
    def __init__(self, fields: FieldNames) -> None:
        self.member = ""
        self.line = 0
        self._fields = fields
        self._count = 0
        self._parameters: list[int] = []
        self._result = NO_REGION
        self._origins = 0
        self._flags: dict[int, int] = {}
        self._edges: dict[tuple[int, Field], Edge] = {}
        self._made: dict[int, set[Made]] = {}
        self._writes: dict[str | int, dict[Field, int]] = {}
        self._effects: set[EffectKind] = set()
        self._hooks: set[str] = set()
        self._throws = False

    def read(self, block: list[tuple[int, list[str]]]) -> Signature:
        self.line, words = block[0]
        if words[0] not in ("method", "virtual") or len(words) < 4 or words[2] != ":":
            raise _LineError("expected `method NAME(DESCRIPTOR) : PARAMETERS -> RESULT`")
        member = _MEMBER.fullmatch(unquote(words[1]))
        if member is None:
            raise _LineError(f"`{words[1]}` is not a method's name with its descriptor")
        self.member = member[0] + (VIRTUAL if words[0] == "virtual" else "")
        if words[3:] == ["unknown"] and len(block) == 1:
            return UNKNOWN_SIGNATURE
        self._read_outline(words[3:])
        if "#" not in member[0] and len(self._parameters) < len(names_in_descriptor(member[1])) - 1:
            raise _LineError("each parameter needs a region or `_`, with the receiver first")
        for self.line, words in block[1:]:
            self._read_statement(words[0], words[1:])
        return self._signature()

    def _read_outline(self, words: list[str]) -> None:
        arrow = words.index("->") if "->" in words else len(words)
        if arrow + 1 >= len(words):
            raise _LineError("expected `->` and the result: a region, `top` or `_`")
        self._parameters = [NO_REGION if word == "_" else self._region(word) for word in words[:arrow]]
        result, origins = words[arrow + 1], words[arrow + 2 :]
        self._result = NO_REGION if result == "_" else TOP if result == "top" else self._region(result)
        self._origins = self._read_origins(origins, self._result)
        if self._result == TOP:
            self._origins = self._origins & OF_TOP or UNSEEN
        elif self._result != NO_REGION and not self._origins:
            raise _LineError("say where the result comes from: `from` and `new`, `loaded` or `$0`")

    def _read_origins(self, words: list[str], region: int) -> int:
        if words and (words[0] != "from" or region == NO_REGION):
            raise _LineError(f"`{words[0]}` is not expected here")
        origins = 0
        for word in words[1:]:
            if word not in ORIGINS and self._parameters[self._parameter(word)] != region:
                raise _LineError(f"`{word}` is not in the region before `from`")
            origins |= ORIGINS.get(word) or parameter_origin(self._parameter(word))
        return origins

    def _read_statement(self, verb: str, words: list[str]) -> None:
        if verb in GRADES and len(words) > 1:
            writes = self._writes.setdefault(self._subject(words[0]), {})
            for word in words[1:]:
                record(writes, self._field(word), GRADES[verb])
        elif verb in USES and len(words) >= 4 and words[2] == "->":
            self._read_edge(USES[verb], self._region(words[0]), self._field(words[1]), words[3:])
        elif verb in FLAGS and words:
            flags = FLAGS[verb] | (ESCAPED if FLAGS[verb] & ESCAPES else 0)
            for region in map(self._region, words):
                self._flags[region] = self._flags.get(region, 0) | flags
        elif (verb, len(words)) in (("new", 2), ("some", 2), ("function", 3)):
            made = Made(unquote(words[1]), unquote("".join(words[2:])), verb == "new")
            self._made.setdefault(self._region(words[0]), set()).add(made)
        elif verb == "effect" and words and all(word in _EFFECTS for word in words):
            self._effects.update([_EFFECTS[word] for word in words])
        elif verb == "hook" and len(words) == 1:
            self._hooks.add(unquote(words[0]))
        elif verb == "throws" and not words:
            self._throws = True
        else:
            raise _LineError(f"`{' '.join([verb, *words])[:80]}` is not a statement")

    def _read_edge(self, use: int, source: int, field: Field, words: list[str]) -> None:
        target = TOP if words[0] == "top" and use != PEEKS else self._region(words[0])
        is_store = use not in (LOADS, PEEKS) and target != TOP
        origins = self._read_origins(words[1:], target if is_store else NO_REGION)
        _, known, uses, only = self._edges.get((source, field), Edge(field, target, 0))
        if known != target:
            raise _LineError(f"the field `{field.name}` of one region cannot lead to two regions")
        if is_store:
            is_open = not origins or (uses & ~(LOADS | PEEKS) and not only)
            only = 0 if is_open else only | origins
        uses |= use
        self._edges[source, field] = Edge(field, target, uses if uses == PEEKS else uses & ~PEEKS, only)

    def _subject(self, word: str) -> str | int:
        if word.startswith("$"):
            return f"${self._parameter(word)}"
        return word if word == "static" else self._region(word)

    def _parameter(self, word: str) -> int:
        match = _PARAMETER.fullmatch(word)
        if match is None or int(match[1]) >= len(self._parameters) or self._parameters[int(match[1])] < 0:
            raise _LineError(f"`{word}` is not a parameter that has a region")
        return int(match[1])

    def _region(self, word: str) -> int:
        match = _REGION.fullmatch(word)
        number = _MAX_REGIONS if match is None else 26 * int(match[2] or 0) + ord(match[1]) - ord("a")
        if number >= _MAX_REGIONS:
            raise _LineError(f"`{word}` is not a region, such as `a`, `b` or `a1`")
        self._count = max(self._count, number + 1)
        return number

    def _field(self, word: str) -> Field:
        name, *details = [unquote(part) for part in word.split(":")]
        owner, _, simple = name.rpartition(".")
        if word == ANY_FIELD.name:
            return ANY_FIELD
        if not details and _GHOST.fullmatch(name):
            return ghost(name)
        if owner and simple and not details:
            if self._fields.is_misspelled(owner, simple):
                raise _LineError(f"`{owner}` has no field `{simple}`")
            return self._fields.field(owner, simple)
        if owner and len(details) == 2 and re.fullmatch(r"[0-9]{1,9}", details[1]):
            return Field(owner, simple, details[0], int(details[1]))
        raise _LineError(f"`{word}` is not a field, such as `elements` or `org.example.Box.value`")

    def _signature(self) -> Signature:
        def writes(subject: str | int) -> tuple[tuple[Field, int], ...]:
            return tuple(sorted(self._writes.get(subject, {}).items()))

        edges: list[list[Edge]] = [[] for _ in range(self._count)]
        for (source, _), edge in sorted(self._edges.items()):
            edges[source].append(edge)
        regions = [
            Region(self._flags.get(at, 0), tuple(own), writes(at), tuple(sorted(self._made.get(at, ()))))
            for at, own in enumerate(edges)
        ]
        return Signature(
            tuple([Slot(region, writes(f"${number}")) for number, region in enumerate(self._parameters)]),
            tuple(regions),
            self._result,
            self._origins,
            writes("static"),
            frozenset(self._effects),
            self._throws,
            tuple(sorted(self._hooks)),
        )
