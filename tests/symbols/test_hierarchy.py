import pytest

from tests.symbols.project import Project

PROJECT = Project(
    A="""import java.util.*;
    interface Shape<T> { T scale(T by); default String name() { return ""; } boolean equals(Object o); }
    interface Round extends Shape<Double> { default String name() { return "round"; } }
    interface Exact extends Shape<Double> { Double scale(Double by); }
    class Scaler { public Double scale(Double by) { return by; } }
    class Circle extends Scaler implements Shape<Double>, Round {}
    final class Dot extends Circle { public Double scale(Double by) { return 0.0; }
        public void scale(int n) {} }
    class Names extends ArrayList<String> { public boolean add(String name) { return true; } }
    class Orphan extends Missing implements Round {}
    class Loop extends Knot {} class Knot extends Loop {}
    class Outer<T> { abstract class In { abstract <U extends T> void take(U u, T t); } }
    class Fixed extends Outer<Number> {
        class Sub extends In { <U extends Number> void take(U u, Number t) {} } }
    class Maker { Comparator<String> c = new Comparator<>() {
        public int compare(String a, String b) { return 0; } }; }
    enum Level { LOW { public String toString() { return ""; } } }
    """,
    P="package p; public class P { void quiet() {} void opened() {} }",
    M="package p; public class M extends P { public void opened() {} }",
    Q="package q; class Q extends p.M { void quiet() {} public void opened() {} }",
)
TABLE = PROJECT.table


@pytest.mark.parametrize(
    ("first", "second", "is_subtype", "may_extend", "may_be_both"),
    [
        ("Dot", "Shape", True, True, True),
        ("Shape", "Dot", False, False, True),
        ("Shape", "java.lang.Object", True, True, True),
        ("Names", "java.lang.Iterable", True, True, True),
        ("Names", "Circle", False, False, False),
        ("Names", "Shape", False, False, True),
        ("Dot", "java.util.List", False, False, False),
        ("Orphan", "Missing", True, True, True),
        ("Orphan", "java.util.List", False, True, True),
        ("Orphan", "java.lang.String", False, False, False),
        ("Dot[][]", "Shape[][]", True, True, True),
        ("int[][]", "java.lang.Cloneable[]", True, True, True),
        ("int[]", "java.lang.Object[]", False, False, False),
        ("int[]", "Shape", False, False, False),
        ("int", "java.lang.Object", False, False, False),
        ("?", "Dot", False, True, True),
        ("Level$1", "java.lang.Enum", True, True, True),
    ],
)
def test_subtyping(first, second, is_subtype, may_extend, may_be_both):
    assert TABLE.is_subtype(first, second) is is_subtype
    assert TABLE.may_extend(first, second) is may_extend
    assert TABLE.may_be_both(first, second) is TABLE.may_be_both(second, first) is may_be_both


def test_ancestry_is_not_fully_known_past_a_missing_class_or_in_a_circle():
    assert [TABLE.is_fully_known(each) for each in ("Dot[]", "Orphan", "Loop")] == [True, False, False]
    assert TABLE.find_class(TABLE.find_class("Loop").superclass.name) is None


def test_subclasses():
    assert TABLE.subclasses("Shape") == ("Circle", "Dot", "Exact", "Orphan", "Round")
    assert TABLE.subclasses("java.util.Collection") == ("Names",)
    assert TABLE.subclasses("java.lang.Enum") == ("Level", "Level$1")
    assert TABLE.subclasses("Missing") == ("Orphan",)


@pytest.mark.parametrize(
    ("in_class", "owner", "name", "expected"),
    [
        ("Dot", "Shape", "scale", "Dot.scale(Ljava/lang/Double;)Ljava/lang/Double;"),
        ("Circle", "Shape", "scale", "Scaler.scale(Ljava/lang/Double;)Ljava/lang/Double;"),
        ("Circle", "Shape", "name", "Round.name()Ljava/lang/String;"),
        ("Circle", "Shape", "equals", "java.lang.Object.equals(Ljava/lang/Object;)Z"),
        ("Names", "java.util.Collection", "add", "Names.add(Ljava/lang/String;)Z"),
        ("Names", "java.util.Collection", "size", "java.util.ArrayList.size()I"),
        ("Fixed$Sub", "Outer$In", "take", "Fixed$Sub.take(Ljava/lang/Number;Ljava/lang/Number;)V"),
        (
            "Maker$1",
            "java.util.Comparator",
            "compare",
            "Maker$1.compare(Ljava/lang/String;Ljava/lang/String;)I",
        ),
        ("q.Q", "p.P", "quiet", "p.P.quiet()V"),
        ("q.Q", "p.P", "opened", "q.Q.opened()V"),
        ("Orphan", "Shape", "name", None),
    ],
)
def test_implementation(in_class, owner, name, expected):
    found = TABLE.implementation(in_class, PROJECT.method(owner, name))
    assert (found and found.id) == expected


def test_a_member_too_broken_to_read_may_be_the_implementation():
    project = Project(A="class A {\n  void f() {}\n}\nclass B extends A {\n  void f( {}\n}")
    assert project.table.implementation("B", project.method("A", "f")) is None


def test_overridden():
    assert [each.owner for each in TABLE.overridden(PROJECT.method("Dot", "scale"))] == ["Scaler", "Shape"]
    assert TABLE.overridden(TABLE.declared_methods("Dot", "scale")[1]) == ()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Round", "Shape.scale"),
        ("Exact", "Exact.scale"),
        ("java.util.Comparator", "java.util.Comparator.compare"),
        ("java.util.function.UnaryOperator", "java.util.function.Function.apply"),
        ("java.util.Iterator", None),
        ("Outer$In", None),
    ],
)
def test_functional_method(name, expected):
    found = TABLE.functional_method(name)
    assert (found and f"{found.owner}.{found.name}") == expected


def test_a_very_long_chain_of_classes_is_partly_known():
    table = Project(A="class C0 {}" + "".join(f"class C{n + 1} extends C{n} {{}}" for n in range(2000))).table
    assert table.is_subtype("C400", "C0")
    assert table.may_extend("C2000", "C0")
    assert len(table.subclasses("C0")) == 2000
