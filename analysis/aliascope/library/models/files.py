"""Splits a model file into directives and sections.

A *directive* starts in the first column. A *section* is the indented text under a `class`
directive. Its entries are parsed when one of its classes is first asked for.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final, NamedTuple

from aliascope.frontend.syntax import DecodingError, decode
from aliascope.ir import fields
from aliascope.library.models.language import Entry, ModelError, Pattern
from aliascope.library.models.mybatis import mapper_sections
from aliascope.library.models.parser import parse_entry

VERSION: Final = 1
SUBCLASSES: Final = "+"
"""Follows a class whose section also serves what its subclasses add, constructors included."""
ANNOTATED: Final = "@"
"""Comes before an annotation whose section serves the methods that have it, or whose class has it."""
WHOLE_PACKAGE: Final = "*"
"""Takes the place of a class's simple name, for a section that serves every class of the package."""

_HEADER: Final = "aliascope-models"
_LINE_END: Final = re.compile(r"\r\n?")
_DIRECTIVE: Final = re.compile(r"^[^\s#](?:.*,[ \t]*\n)*.*", re.MULTILINE)
_NAME: Final = re.compile(r"[A-Za-z_$][\w$]*(\.[A-Za-z_$][\w$]*)*")
_SERVED: Final = re.compile(rf"{_NAME.pattern}\+?|@{_NAME.pattern}|({_NAME.pattern}\.)?\*")
_BUILT_IN_GHOSTS: Final = frozenset(
    [ghost.name for link, forwarded in fields.FORWARDING.items() for ghost in (link, *forwarded)]
)


class ModelProblem(NamedTuple):
    path: Path
    line: int
    """0 where the whole file is at fault."""
    cause: str

    @property
    def message(self) -> str:
        return f"line {self.line}: {self.cause}" if self.line else self.cause


@dataclass(slots=True)
class ModelFile:
    path: Path
    problems: list[ModelProblem]
    """Shared with the other files."""
    is_shipped: bool
    sections: list[Section] = field(default_factory=list)
    immutable: list[str] = field(default_factory=list)
    ghosts: set[str] = field(default_factory=lambda: set(_BUILT_IN_GHOSTS))

    @property
    def is_mapper(self) -> bool:
        """Whether it is a MyBatis mapper file. That may have statements which no method runs."""
        return self.path.suffix == ".xml"

    def report(self, line: int, cause: str) -> None:
        problem = ModelProblem(self.path, line, cause)
        if problem not in self.problems:
            self.problems.append(problem)


class Section:
    def __init__(self, file: ModelFile, package: str, classes: list[str], line: int, text: str) -> None:
        self.file = file
        self.package = package
        self.classes = classes
        self.line = line
        self._text = text
        self._patterns: list[tuple[Pattern, Entry]] | None = None

    def patterns(self) -> list[tuple[Pattern, Entry]]:
        """Those of the sound entries, in the order written."""
        if self._patterns is None:
            self._patterns = []
            for lines in self._entry_lines():
                try:
                    entry = parse_entry(lines, self.file.ghosts)
                except ModelError as error:
                    self.file.report(error.line, error.cause)
                else:
                    self._patterns += [(pattern, entry) for pattern in entry.patterns]
        return self._patterns

    def _entry_lines(self) -> list[list[tuple[int, str]]]:
        """An entry goes on over the lines that are indented deeper than its first."""
        entries: list[list[tuple[int, str]]] = []
        margin = 0
        for number, line in enumerate(self._text.split("\n"), self.line):
            text = line.partition("#")[0].expandtabs().rstrip()
            if not text:
                continue
            indent = len(text) - len(text.lstrip())
            if not entries or (indent <= margin and not text.lstrip().startswith("}")):
                entries.append([])
                margin = indent
            entries[-1].append((number, text))
        return entries


def qualify(package: str, name: str) -> str:
    """The binary name of a class written as `Map.Entry` or as `java.util.Map.Entry`."""
    if name.startswith(ANNOTATED):
        return ANNOTATED + qualify(package, name.removeprefix(ANNOTATED))
    parts = name.split(".")
    outermost = next((at for at, part in enumerate(parts) if part[:1].isupper()), len(parts) - 1)
    prefix = ".".join(parts[:outermost]) or package
    return (prefix + "." if prefix else "") + "$".join(parts[outermost:])


def read_file(path: Path, problems: list[ModelProblem], is_shipped: bool) -> ModelFile:
    file = ModelFile(path, problems, is_shipped)
    try:
        if file.is_mapper:
            _read_directives(file, f"{_HEADER} {VERSION}\n{mapper_sections(path.read_bytes())}")
        else:
            _read_directives(file, _LINE_END.sub("\n", decode(path.read_bytes(), None).text))
    except OSError as error:
        file.report(0, f"cannot read the model file: {error.strerror}")
    except DecodingError as error:
        file.report(0, f"cannot read the model file: {error}")
    except ModelError as error:
        file.report(error.line, error.cause)
    return file


def _read_directives(file: ModelFile, text: str) -> None:
    directives = list(_DIRECTIVE.finditer(text))
    if not directives:
        raise ModelError(1, f"a model file starts with `{_HEADER} {VERSION}`")
    packages, line, counted = [""], 1, 0
    for number, match in enumerate(directives):
        line += text.count("\n", counted, match.start())
        counted = match.start()
        keyword, *names = re.sub(r"#.*|,", " ", match.group()).split() or [","]
        below = text[match.end() : directives[number + 1].start() if number + 1 < len(directives) else None]
        last_line = line + match.group().count("\n")
        if number == 0:
            _check_version(line, keyword, names)
        elif cause := _fault(keyword, names):
            file.report(line, cause)
            continue
        elif keyword == "class":
            for package in packages:
                classes = [qualify(package, name) for name in names]
                file.sections.append(Section(file, package, classes, last_line, below))
            continue
        elif keyword == "package":
            packages = names
        elif keyword == "immutable":
            file.immutable += [qualify(package, name) for package in packages for name in names]
        else:
            file.ghosts.update(names)
        if stray := re.search(r"^[ \t]+[^\s#]", below, re.MULTILINE):
            file.report(
                last_line + below.count("\n", 0, stray.start()), "an entry needs a `class` line above it"
            )


def _check_version(line: int, keyword: str, words: list[str]) -> None:
    if keyword != _HEADER or len(words) != 1:
        raise ModelError(line, f"a model file starts with `{_HEADER} {VERSION}`")
    if words[0] != str(VERSION):
        raise ModelError(
            line, f"the file is of version {words[0]!r}, and this Aliascope reads version {VERSION}"
        )


def _fault(keyword: str, names: list[str]) -> str:
    if keyword not in ("class", "package", "immutable", "ghost"):
        return f"expected `class`, `package`, `immutable` or `ghost`, found {keyword!r}; entries are indented"
    if not names:
        return f"`{keyword}` needs a name"
    for name in names:
        if not (_SERVED if keyword == "class" else _NAME).fullmatch(name):
            return f"{name!r} is not a name"
    return ""
