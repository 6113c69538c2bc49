import pytest

from aliascope.ir.instructions import Return
from tests.lowering.lowered import describe, find, lower, of_kind, operands, paths

HELPERS = """
    boolean a() { return true; } boolean b() { return true; } int n() { return 0; }
    void x() {} void y() {} void z() {} Object o() { return null; } Reader open() { return null; }
    void use(Object o) {} record P(Object left, Object right) {} enum E { ONE, TWO }
"""


def body_of(code, parameters=""):
    return find(lower(f"{HELPERS} void f({parameters}) throws Exception {{ {code} }}"), "A.f")


CASES = {
    "if (a() && !b()) x(); else y();": {"a y", "a b y", "a b x"},
    "if (a() || b()) x();": {"a x", "a b x", "a b"},
    "if (a() ? b() : false) x();": {"a", "a b", "a b x"},
    "if (a()) x(); else if (b()) y(); else z();": {"a x", "a b y", "a b z"},
    "while (a()) x(); y();": {"a y", "a x a y"},
    "do x(); while (a());": {"x a", "x a x a"},
    "for (x(); a(); y()) { if (b()) continue; z(); }": {"x a", "x a b y a", "x a b z y a"},
    "out: while (true) { while (a()) { break out; } return; } x();": {"a", "a x"},
    "out: for (; a(); y()) { for (;;) { continue out; } }": {"a", "a y a"},
    "skip: { if (a()) break skip; x(); } y();": {"a y", "a x y"},
    "for (Object each : List.of()) x();": {"of iterator hasNext", "of iterator hasNext next x hasNext"},
    "switch (n()) { case 1: x(); case 2: y(); break; case 3: z(); }": {"n", "n x y", "n y", "n z"},
    "switch (n()) { default: x(); case 1: y(); }": {"n x y", "n y"},
    "switch (n()) { case 1, 2 -> x(); default -> y(); }": {"n x", "n y"},
    "use(switch (E.ONE) { case ONE -> o(); case TWO -> { x(); yield 1; } });": {"o use", "x use"},
    "switch (o()) { case String s when a() -> x(); case null, default -> y(); }": {"o y", "o a y", "o a x"},
    "if (o() instanceof P(String s, var t)) x();": {"o", "o left", "o left right x"},
    "switch (o()) { case A.P(_, _) -> x(); case String _, Long _ -> y(); default -> {} }": {
        "o left right x",
        "o y",
        "o",
    },
    "try { x(); } catch (Error e) { y(); } z();": {"x z", "x ! y z"},
    "try { x(); return; } finally { y(); }": {"x y", "x ! y throw"},
    "try { x(); } finally { return; }": {"x", "x !"},
    "try { x(); } catch (Error e) { y(); } finally { z(); }": {
        "x z",
        "x ! y z",
        "x ! z throw",
        "x ! y ! z throw",
    },
    "for (;;) { try { try { break; } finally { x(); } } finally { y(); } } z();": {"x y z", "x ! y throw"},
    "use(switch (n()) { default -> { try { yield 1; } finally { x(); } } });": {"n x use"},
    "try (Reader r = open()) { x(); } y();": {
        "open x close y",
        "open x ! close throw",
        "open x ! close ! throw",
    },
    "try (Reader r = open()) { } catch (IOException e) { y(); }": {
        "open close",
        "open ! y",
        "open close ! y",
    },
    "try { int q = 1 / 0; } catch (ArithmeticException e) { x(); }": {"", "! x"},
    "try { String s = (String) null; } catch (ClassCastException e) { x(); }": {"", "! x"},
    "assert a() : o(); x();": {"x", "a x", "a o <init> throw"},
    "synchronized (o()) { x(); }": {"o x"},
    'String s = "" + o() + n() + open();': {"o toString n open toString"},
    "(new int[n()])[n()] += 1;": {"n n"},
}


@pytest.mark.parametrize("code", CASES)
def test_the_ways_through_a_statement(code):
    assert paths(body_of(code)) == CASES[code]


@pytest.mark.parametrize(
    ("code", "used"),
    [
        ("Object v = p; v = q; use(v);", "p2"),
        ("Object v = p; if (a()) v = q; use(v);", "p1 | p2"),
        ("Object v = p; while (a()) { use(v); v = q; }", "p1 | p2"),
        ("Object v = p; while (a()) { Object t = v; v = q; q = t; } use(q);", "p1 | p2"),
        ("Object v = p; try { v = o(); v = q; } catch (Error e) { use(v); }", "p1"),
        ("Object v = p; try { x(); v = q; y(); } catch (Error e) { use(v); }", "p1 | p2"),
        ("Object v; switch (n()) { case 1: v = p; break; default: v = q; } use(v);", "p1 | p2"),
        ("switch (n()) { case 1: Object v = p; break; default: v = q; use(v); }", "p2"),
        ("use(a() ? p : b() ? q : null);", "None | p1 | p2"),
        ("if (!(p instanceof String s)) return; use(s);", "p1"),
        ("while (!(p instanceof String s)) p = q; use(s);", "p1 | p2"),
        ("Object v; use(v = q);", "p2"),
        ("Object v = p; if (a()) { Object v = q; } use(v);", "None | p2"),
        ("use(-0x10);", "convert"),
    ],
)
def test_the_value_that_reaches_a_use(code, used):
    assert operands(body_of(code, "Object p, Object q"), "use")[1] == used


def test_a_result_is_taken_before_the_finally_block_runs():
    body = find(lower("Object f(Object p, Object q) { try { return p; } finally { p = q; } }"), "A.f")
    assert [describe(body, each.value) for each in of_kind(body, Return)] == ["p1"]


@pytest.mark.parametrize(
    ("literal", "value"),
    [("010", 8), ("0b11", 3), ("0xFFFFFFFF", -1), ("-2147483648", -(2**31)), ("1_000L", 1000), ("'a'", 97)],
)
def test_integer_literals(literal, value):
    body = find(lower(f"long f() {{ return {literal}; }}"), "A.f")
    assert describe(body, of_kind(body, Return)[0].value) == str(value)
