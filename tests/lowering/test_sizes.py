import pytest

from aliascope.frontend.lowering import lower_member
from aliascope.ir.instructions import Call, Compute
from tests.lowering.lowered import find, lower, of_kind, read


def test_a_long_concatenation_is_one_instruction():
    body = find(lower(f"String f(String s) {{ return {' + '.join(['s'] * 5000)}; }}"), "A.f")
    assert [len(each.operands) for each in of_kind(body, Compute)] == [5000]


@pytest.mark.parametrize(
    "code",
    [
        "int r = 0; switch (n) {"
        + "".join(f"case {n}: r = f(r); break;" for n in range(2000))
        + "} return r;",
        "return switch (n) {" + "".join(f"case {n} -> f(n);" for n in range(2000)) + "default -> 0; };",
        "".join(f"if (n == {n}) return f(n); else " for n in range(2000)) + "return 0;",
        "return " + "".join(f"n == {n} ? f(n) : " for n in range(2000)) + "0;",
        "return " + " || ".join(["f(n) > 0"] * 2000) + " ? 1 : 0;",
        'return ""' + ".trim()" * 1999 + ".length();",
    ],
    ids=["switch", "switch expression", "else if", "conditional", "or", "calls"],
)
def test_chains_of_2000(code):
    assert len(of_kind(find(lower(f"int f(int n) {{ {code} }}"), "A.f"), Call)) == 2000


def test_nested_generic_calls_and_lambdas_take_no_exponential_time():
    nested = "List.of(" * 30 + '""' + ")" * 30
    functions = "Optional.of(1).map(x%d -> " * 30 % tuple(range(30)) + "x0" + ")" * 30
    lowered = lower(f"Object f() {{ return {nested}; }} Object g() {{ return {functions}; }}")
    assert len(of_kind(find(lowered, "A.f"), Call)) == 30
    assert list(lowered.interfaces.values()) == ["java.util.function.Function"] * 30


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("boolean b = " + "!" * 3000 + "true;", "nest over 500 deep"),
        ("if (true) " * 3000 + ";", "nest over 500 deep"),
        ("try { f(); } finally { " * 40 + "f();" + " }" * 40, "finally blocks"),
    ],
    ids=["operators", "statements", "finally"],
)
def test_a_member_past_a_limit_is_skipped_with_its_cause(code, cause):
    file, table = read(f"class A {{ void f() {{ {code} }} }}")
    lowered = lower_member(file, file.members["A.f()"], table)
    assert cause in lowered.problem
    assert not lowered.bodies
