"""Tables of small classes, for one rule at a time."""

from tests.support import analyse

_IMPORTS = "".join(
    f"import java.{name}.*; "
    for name in [
        "io",
        "text",
        "util",
        "util.concurrent",
        "util.concurrent.atomic",
        "util.concurrent.locks",
        "util.function",
        "util.stream",
    ]
)


def cases(text):
    """Each paragraph is one case: the members of a class. A line that ends in `//!` must have the finding."""
    return [each.strip("\n") for each in text.split("\n\n")]


def assert_marked(rule, members, shared=""):
    analysed = analyse(f"{_IMPORTS}class A {{\n{members}\n{shared}\n}}")
    report = analysed.workspace.check([analysed.path()])
    assert not report.stats.internal_errors, report.problems
    assert not report.stats.files_with_syntax_errors
    lines = analysed.texts["Main"].split("\n")
    found = {each.location.start.line: each.message for each in report.diagnostics if each.rule == rule}
    marked = {number for number, line in enumerate(lines, 1) if line.endswith("//!")}
    faults = [f"{found.get(number, 'missed')}: {lines[number - 1]}" for number in sorted(marked ^ set(found))]
    assert not faults, "\n".join(faults)
