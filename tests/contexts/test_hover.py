"""The hover on a parameter of a private method."""

from aliascope.workspace import Position
from tests.support import analyse


def hover(analysed, text):
    """At the first character of this text."""
    before = analysed.texts["Main"].partition(text)[0].split("\n")
    return analysed.workspace.aliases(analysed.path(), Position(len(before), len(before[-1]) + 1))


def copying(callers, access="private"):
    helper = f"{access} static void copy(List<String> from, List<String> to) {{ to.addAll(from); }}"
    return analyse(f"class Main {{\n{helper}\n{callers}\n}}")


def test_parameters_are_distinct_if_every_caller_passes_two_objects():
    analysed = copying("void f(List<String> a) { copy(a, new ArrayList<>()); }")
    report = hover(analysed, "to.addAll")
    assert (report.must, report.may) == ((), ())
    assert "`f()` on line 3 passes `new ArrayList<>()`." in report.remarks
    analysed.replace("Main", "void f(", "void g(List<String> b) { copy(b, b); }\nvoid f(")
    report = hover(analysed, "to.addAll")
    assert (report.must, report.may) == ((), ("from",))
    assert "`g()` on line 3 passes `b`, the same object as `from`." in report.remarks


def test_what_is_passed_is_followed_through_private_and_recursive_callers():
    analysed = copying("""
        private void g(List<String> a, List<String> b, int n) { if (n > 0) g(b, a, n - 1); else copy(a, b); }
        void f(List<String> a) { g(a, a, 3); }""")
    assert hover(analysed, "to.addAll").must == ("from",)


def test_a_method_that_others_may_call_assumes_nothing():
    report = hover(copying("void f(List<String> a) { copy(a, new ArrayList<>()); }", access=""), "to.addAll")
    assert report.may == ("from",)
    assert not any("passes" in remark for remark in report.remarks)


def test_a_method_reference_may_pass_anything():
    analysed = copying("""
        void f(List<String> a) { copy(a, new ArrayList<>()); }
        BiConsumer<List<String>, List<String>> g() { return Main::copy; }""")
    assert hover(analysed, "to.addAll").may == ("from",)


def test_the_state_that_a_caller_passes_is_told():
    analysed = analyse("""class Main {
        private static int head(Iterator<Integer> cursor) { return cursor.next(); }
        int f(List<Integer> xs) { Iterator<Integer> it = xs.iterator(); return it.hasNext() ? head(it) : 0; }
        }""")
    (remark,) = [each for each in hover(analysed, "cursor)").remarks if "passes" in each]
    assert remark == "`f()` on line 3 passes `it`, known to have an element left."
