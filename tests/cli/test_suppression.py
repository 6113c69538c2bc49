import pytest

from aliascope.frontend.syntax import parse
from aliascope.rules.suppression import is_suppressed

IGNORE = "// aliascope: ignore[resource-leak]"


def silenced(body, annotation="", rule="resource-leak"):
    file = parse(f"class A {{\n{annotation}\nvoid f() {{\n{body}\n}}\n}}")
    return is_suppressed(file, file.data.index(b"open()"), rule)


@pytest.mark.parametrize(
    "body",
    [
        f"open(); {IGNORE}",
        f"{IGNORE}: the pool closes it\nopen();",
        f"{IGNORE}\r\n// and another comment\r\nopen();",
        f"{IGNORE}\nuse(1,\n open());",
        f"use(open(),\n 1); {IGNORE}",
        "open(); //aliascope:ignore[stream-reused, resource-leak]",
        "/* aliascope: ignore[resource-leak] */ open();",
        '@SuppressWarnings("resource") var in = open();',
    ],
)
def test_silenced(body):
    assert silenced(body)


@pytest.mark.parametrize(
    "body",
    [
        f"other(); {IGNORE}\nopen();",
        f"open();\n{IGNORE}\nother();",
        f"{IGNORE}\nif (a) {{\n open();\n}}",
        "open(); // aliascope: ignore[resource]",
        f'use(open(), "{IGNORE}");',
        '@SuppressWarnings("resource") var other = other();\nopen();',
    ],
)
def test_not_silenced(body):
    assert not silenced(body)


@pytest.mark.parametrize(
    ("annotation", "rule", "expected"),
    [
        ('@SuppressWarnings("aliascope:resource-leak")', "resource-leak", True),
        ('@java.lang.SuppressWarnings(value = {"x", "aliascope:stream-reused"})', "stream-reused", True),
        ('@SuppressWarnings("resource")', "resource-leak", True),
        ('@SuppressWarnings("resource")', "use-after-close", False),
        ('@Named("aliascope:resource-leak")', "resource-leak", False),
    ],
)
def test_annotations(annotation, rule, expected):
    assert silenced("run(() -> open());", annotation, rule) is expected
