"""Code whose types cannot all be found: what is unknown stays so, and no target is guessed."""

import pytest

from aliascope.ir.instructions import Store
from tests.lowering.lowered import callees, find, lower, lower_file, of_kind, operands


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("m.run().next();", ["?run", "?next"]),
        ("org.other.Tool.run();", ["?run"]),
        ("new Missing(1);", ["?<init>"]),
        ("new StringBuilder().append(m.run());", ["java.lang.StringBuilder.<init>()V", "?run", "?append"]),
        ("Objects.hashCode(m.run());", ["?run", "java.util.Objects.hashCode(Ljava/lang/Object;)I"]),
        ("Objects.requireNonNull(m.run()).hashCode();", ["?run", "requireNonNull", "?hashCode"]),
        ('String s = "" + m;', ["?toString"]),
        ("for (Object o : m) {}", ["?iterator", "?hasNext", "?next"]),
    ],
)
def test_calls(code, expected):
    found = callees(find(lower(f"void f(Missing m) {{ {code} }}"), "A.f"))
    assert len(found) == len(expected)
    assert all(part in callee for part, callee in zip(expected, found, strict=True)), found


def test_a_lambda_that_is_passed_to_unknown_code_is_still_lowered():
    lowered = lower("void f(Missing m, List<A> l) { m.each(x -> { l.clear(); x.go(); }); }")
    assert callees(find(lowered, "A.f#0")) == ["java.util.List.clear()V", "?go"]
    assert list(lowered.interfaces.values()) == ["?"]


def test_a_missing_superclass_may_hide_an_outer_method():
    lowered = lower("void close() {} class B extends Missing { void f() { close(); } }")
    assert callees(find(lowered, "A$B.f")) == ["?close"]
    assert operands(find(lowered, "A$B.f"), "close") == ["p0", "p0.this$0"]


def test_a_class_with_a_missing_superclass_still_calls_its_own_methods():
    lowered = lower_file("class A extends Missing { void g(int n) {} void f() { g(1); g(this); } }")
    assert callees(find(lowered, "A.f")) == ["A.g(I)V", "?g"]


def test_a_missing_superclass_may_redeclare_a_method_of_object():
    lowered = lower_file("class B extends Missing {} class A extends B { void f() { super.toString(); } }")
    assert callees(find(lowered, "A.f")) == ["?toString"]


def test_an_unknown_field_may_be_inherited():
    [store] = of_kind(find(lower_file("class A extends Missing { void f() { count = 1; } }"), "A.f"), Store)
    assert (store.base, store.field.owner, store.field.name) == (0, "?", "count")


def test_a_string_template_is_unknown_code_that_sees_every_local():
    body = find(lower(r'String f(List<A> l) { return STR."\{l.remove(0)}"; }'), "A.f")
    assert operands(body, "template expression") == ["p0", "p1"]
