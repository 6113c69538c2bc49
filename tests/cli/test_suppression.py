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


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("all", "stream-reused"),
        ("this-escape", "this-escape"),
        ("ResultOfMethodCallIgnored", "unused-pure-result"),
        ("ReturnValueIgnored", "unused-pure-result"),
        ("MustBeClosedChecker", "resource-leak"),
        ("StreamResourceLeak", "resource-leak"),
        ("java:S2095", "resource-leak"),
    ],
)
def test_other_tools_names(name, rule):
    assert silenced("open();", f'@SuppressWarnings({{"unchecked", "{name}"}})', rule)
    assert silenced(f"//noinspection unused, {name} (it is fine)\nif (a) {{\n open();\n}}", rule=rule)
    assert silenced("open();", f"// noinspection {name}\n/** Doc. */", rule)
    assert not silenced(f"//noinspection {name}\nother();\nopen();", rule=rule)
    assert silenced("open();", f'@SuppressWarnings("{name}")', "use-after-close") is (name == "all")


SOURCE = """\
class A {{
  {annotation}
  void f(String s, int[] counts) {{
    s.trim(); {comment}
    counts[0]++; {other}
  }}
}}
"""


def source(annotation="", comment="", other=""):
    return SOURCE.format(annotation=annotation, comment=comment, other=other)


@pytest.mark.parametrize(
    ("marks", "said"),
    [
        (
            {"comment": "// aliascope: ignore[unused-pure-resul]"},
            "4:36: there is no rule `unused-pure-resul`",
        ),
        (
            {"annotation": '@SuppressWarnings("aliascope:unused-result")'},
            "did you mean `unused-pure-result`?",
        ),
        ({"comment": "// aliascope: ignore[zzz]"}, "`aliascope explain` lists the rules"),
        ({"comment": "// aliascope: ignore"}, "names no rule"),
        ({"comment": "// aliascope: ignore[]"}, "names no rule"),
        ({"annotation": '@SuppressWarnings("aliascope")'}, "names no rule"),
    ],
)
def test_a_suppression_that_names_no_rule_is_told(run, write, marks, said):
    done = run("check", write("A.java", source(**marks)), "--format", "json", "--strict")
    assert (done.status, done.findings) == (1, [("unused-pure-result", 4)])
    assert [said in line for line in done.err.splitlines()] == [True]


def test_text_that_only_looks_like_a_suppression_is_not(run, write):
    write("A.java", 'class A { String s = "// aliascope: ignore[x] @SuppressWarnings(\\"aliascope:y\\")"; }')
    assert run("check", ".", "--unused-suppressions") == (0, "", "No findings in 1 file.\n")


def test_unused_suppressions_are_listed_on_request(run, write):
    marks = {
        "annotation": '@SuppressWarnings({"aliascope:impure-method", "aliascope:redundant-load", "resource"})',
        "comment": "// aliascope: ignore[unused-pure-result, resource-leak]",
        "other": "// aliascope: ignore[unused-pure-result]",
    }
    write("A.java", source(**marks))
    assert run("check", ".") == (0, "", "No findings in 1 file.\n")
    status, out, err = run("check", ".", "--unused-suppressions")
    assert out.splitlines() == [
        "A.java:4:56: the suppression of `resource-leak` matches no finding",
        "A.java:5:39: the suppression of `unused-pure-result` matches no finding",
    ]
    assert (status, err) == (1, "No findings in 1 file; 2 unused suppressions.\n")
