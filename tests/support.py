"""Java in memory, analysed by the real workspace."""

import re
import tempfile
from itertools import count
from pathlib import Path
from textwrap import dedent

from aliascope.workspace import Options, Severity, Workspace

_NOWHERE = Path(tempfile.gettempdir()) / "aliascope-no-such-folder"
_NUMBERS = count()
_IMPORTS = "".join(
    f"import {package}.*; "
    for package in (
        "java.io",
        "java.util",
        "java.util.function",
        "java.util.stream",
        "java.util.concurrent.locks",
    )
)


class Analysed:
    """Files by their names without `.java`. The first is `Main`, whatever class it declares.

    A file with no `import` and no `package` gets the usual imports, on its first line.
    """

    def __init__(self, files, classpath=(), settings=None):
        self.root = _NOWHERE / str(next(_NUMBERS))
        self.workspace = Workspace(Options(tuple(classpath), use_cache=False, overrides=settings or {}))
        self.texts = {}
        for name, text in files.items():
            self.edit(name, text)

    def path(self, name="Main"):
        return self.root / f"{name}.java"

    def edit(self, name, text):
        """With no text, the file is removed."""
        if text is None:
            del self.texts[name]
            self.workspace.close(self.path(name))
            return
        text = dedent(text)
        self.texts[name] = text if re.search(r"^\s*(import|package) ", text, re.M) else _IMPORTS + text
        self.workspace.set_text(self.path(name), self.texts[name])

    def replace(self, name, old, new):
        assert old in self.texts[name]
        self.edit(name, self.texts[name].replace(old, new, 1))

    @property
    def context(self):
        return self.workspace._engines.context_of(self.path(next(iter(self.texts))))

    @property
    def program(self):
        return self.context.engine

    def methods(self):
        return [method for name in self.texts for method in self.workspace.methods(self.path(name), True)]

    def method(self, name):
        """The report of the one method with this id, or whose name ends in `name`."""
        found = [
            method
            for method in self.methods()
            if method.id == name or (method.kind != "lambda" and f".{method.name}".endswith(f".{name}"))
        ]
        assert len(found) == 1, f"{name}: {[method.id for method in found]} {self.workspace.problems()}"
        return found[0]

    def body(self, name):
        return self.program.body(self.method(name).id)

    def diagnostics(self, name="Main"):
        report = self.workspace.check([self.path(name)], Severity.HINT)
        assert not report.stats.internal_errors, report.problems
        return report.diagnostics

    def messages(self, rule, name="Main"):
        return [each.message for each in self.diagnostics(name) if each.rule == rule]


def analyse(source, classpath=(), settings=None, **others):
    return Analysed({"Main": source, **others}, classpath, settings)


def check(source, classpath=(), settings=None, **others):
    """Holds the first file to its markers, which are those of tests/cases/score, and returns the analysis.

    `// expect: RULE`, `// quiet: RULE`, `// purity: VERDICT|not-pure` and `// escape: ROUTE|escapes`.
    A finding above hint level must be expected.
    """
    analysed = analyse(source, classpath, settings, **others)
    lines = analysed.texts["Main"].split("\n")

    def marks(kind):
        pattern = re.compile(rf"// {kind}: ([\w-]+)")
        return [(number, word) for number, line in enumerate(lines, 1) for word in pattern.findall(line)]

    found = {(each.location.start.line, each.rule): each for each in analysed.diagnostics()}
    expected, quiet = marks("expect"), marks("quiet")
    faults = [(line, f"missed {rule}") for line, rule in expected if (line, rule) not in found]
    faults += [
        (key[0], f"false {each.rule}: {each.message}")
        for key, each in found.items()
        if key in quiet or (each.severity > Severity.HINT and key not in expected)
    ]
    methods = analysed.workspace.methods(analysed.path()) if marks("purity") or marks("escape") else []
    for line, wanted in marks("purity"):
        got = next(
            m for m in methods if m.location.start.line == line and m.kind in ("method", "constructor")
        )
        if got.purity != wanted and (wanted != "not-pure" or got.purity == "pure"):
            faults.append((line, f"not {wanted}: it {got.description}"))
    for line, wanted in marks("escape"):
        routes = {a.escape for m in methods for a in m.allocations if a.location.start.line == line}
        if not routes or ("captured" in routes if wanted == "escapes" else routes != {wanted}):
            faults.append((line, f"not {wanted}: {routes}"))
    assert not faults, "\n".join(f"{line}: {fault}\n    {lines[line - 1].strip()}" for line, fault in faults)
    return analysed
