import pytest

from aliascope.frontend.syntax import parse
from aliascope.ir.instructions import Call
from tests.symbols.project import Project

RECORDS = "package a; public class B { public record P(Object x) {} public record Q(int y) {} }"


def calls(members):
    project = Project(B=RECORDS, A=f"import a.B.*; class A {{ {members} }}")
    assert not project.files["A"].has_errors
    bodies = [
        body for key, each in project.lowered().items() if key[0] == "A" for body in each.bodies.values()
    ]
    found = [each.method for body in bodies for each in body.instructions if isinstance(each, Call)]
    return [f"{method.owner}.{method.name}" for method in found]


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("if (o instanceof a.B.Q(int y)) {}", ["a.B$Q.y"]),
        ("if (o instanceof a . B\n.P(a.B.Q(var y))) {}", ["a.B$P.x", "a.B$Q.y"]),
        (
            "switch (o) { case a.B.Q(final int y) when y > Math.abs(1) -> {} default -> {} }",
            ["a.B$Q.y", "java.lang.Math.abs"],
        ),
        ("switch (o) { case P _, Q _ -> o.notify(); default -> {} }", ["java.lang.Object.notify"]),
        (
            "switch (o) { case Q(_), P(_) when o == this: o.notify(); default: }",
            ["a.B$Q.y", "java.lang.Object.notify"],
        ),
        (
            "switch (o) { case final @Deprecated String s -> s.trim(); default -> {} }",
            ["java.lang.String.trim"],
        ),
        (
            "switch (o) { case Integer _, Long _ -> {} case null, default -> o.notify(); }",
            ["java.lang.Object.notify"],
        ),
        ('for (String when = ""; when != null; when = when.trim()) {}', ["java.lang.String.trim"]),
        (
            "switch (o) { case String when -> when.isEmpty(); default -> {} }",
            ["java.lang.String.isEmpty"],
        ),
        ("double d = 09.5 + 1__000 + 0_7; Math.abs(d);", ["java.lang.Math.abs"]),
        ('String £ = "case a.b(", in€ = £; in€.trim();', ["java.lang.String.trim"]),
    ],
)
def test_statements(statement, expected):
    assert calls(f"void f(Object o) {{ {statement} }}") == expected


def test_statements_before_another_constructor_is_called():
    members = """A(int x) { Math.abs(x); this(); } A() {}
        static class C extends A { C(String s) { if (s == null) { s = ""; } super(s.length()); } }"""
    assert calls(members) == ["java.lang.Math.abs", "A.<init>", "java.lang.String.length", "A.<init>"]


def test_annotated_varargs():
    assert calls("void f(Object @Deprecated ... xs) {} void g() { f(1, 2); }") == ["A.f"]


def test_a_currency_sign_stays_in_its_name():
    assert "A.in€(int)" in parse("class A { void in€(int £) {} }").members


def test_module_imports():
    imports = parse("import module java.base;\nimport module.Thing;\nclass A {}").declarations.imports
    assert (imports.modules, imports.single) == (("java.base",), ("module.Thing",))


def test_an_edit_to_rewritten_text_is_seen():
    text = "class A { void f(Object o) { switch (o) { case B _, C _ -> {} } } }"
    before, after = parse(text), parse(text.replace("C _", "D _"))
    assert before.members["A.f(Object)"].fingerprint != after.members["A.f(Object)"].fingerprint
