import random

import pytest

from aliascope.frontend.syntax import limits, parse


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (" " * (limits.MAX_FILE_BYTES + 1), "it is larger than 8 MB"),
        ("class A {" * 500 + "}" * 500, "its classes are nested more than 50 deep"),
        ("class A {" * 500, "its classes are nested more than 50 deep"),
        ("class A { " + "L<" * 500 + "X" + ">" * 500 + " x; }", "a type is nested more than 50 deep"),
        ("class A { int" + "[]" * 500 + " x; }", "an array type has more than 50 dimensions"),
        ("class A {\n" + "  int f(;\n" * 500 + "}", "it has more than 200 syntax errors"),
        (
            "class A { int[] x = {" + "1," * 700_000 + "}; }",
            "it has more than 600,000 operators and separators",
        ),
        ("class A { int x = " + "a<" * 100_000, "more than 500 `<` are open at once"),
    ],
    ids=[
        "size",
        "classes",
        "open classes",
        "type arguments",
        "dimensions",
        "errors",
        "punctuation",
        "angles",
    ],
)
def test_a_file_past_a_limit_is_skipped_with_the_reason(text, problem):
    file = parse(text)
    assert (file.problem, file.members) == (problem, {})


def test_a_method_past_a_limit_costs_itself_alone():
    file = parse("class A { int f() { return " + "(" * 5000 + "1" + ")" * 5000 + "; } void g() {} }")
    assert file.members["A.f()"].problem == "its brackets are nested more than 200 deep"
    assert not file.members["A.g()"].problem


@pytest.mark.parametrize(
    "statement",
    [
        "s = " + " + ".join(["s"] * 5000) + ";",
        "switch (n) {" + "".join(f"case {n}: f(); break;" for n in range(2000)) + "}",
        "s" + ".trim()" * 5000 + ";",
        "int[] bits = {" + "1 << 2, " * 2000 + "};",
    ],
    ids=["concatenation", "switch", "chain", "shifts"],
)
def test_long_code_is_read(statement):
    file = parse(f"class A {{ void f() {{ {statement} }} }}")
    assert not file.has_errors
    assert not file.members["A.f()"].problem


def test_a_method_that_is_too_long_costs_itself_alone():
    file = parse("class A { void f() { " + "n++;" * 21_000 + " } void g() {} }")
    assert file.members["A.f()"].problem == "it has more than 60,000 operators and separators"
    assert not file.members["A.g()"].problem


def test_classes_are_found_among_many_allocations():
    chain = "new B()" + ".add(new B(), new B() { int n; })" * 300
    file = parse(f"class A {{ void f() {{ {chain}.run(() -> {{ class L {{}} }}); }} }}")
    assert [each.name for each in file.declarations.classes][-2:] == ["A$300", "A$1L"]
    assert file.members["A.f()"].has_lambda


def test_noise_declares_nothing():
    file = parse(random.Random(1).randbytes(5000).decode("latin-1"))
    assert file.has_errors
    assert not file.declarations.classes
