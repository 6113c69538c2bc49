import pytest

from aliascope.frontend.symbols.types import OBJECT, STRING, ClassType, Wildcard, erased_name
from tests.symbols.project import Project

LIBRARY = {
    "Base": "package q; public class Base { public static class Shown {} protected class Kept {} "
    "private class Secret {} class Internal {} }",
    "Derived": "package q; public class Derived extends Base {}",
    "Hiding": "package q; public class Hiding extends Base { private class Shown {} }",
    "Hidden": "package q; class Hidden {}",
    "Neighbour": "package p; class Date {} class Record {}",
}


@pytest.mark.parametrize(
    ("head", "written", "expected"),
    [
        ("class A", "String", "java.lang.String"),
        ("class A", "Record", "p.Record"),
        ("import java.util.*; class A", "Date", "p.Date"),
        ("import java.util.Date; class A", "Date", "java.util.Date"),
        ("import java.util.Map.*; class A", "Entry", "java.util.Map$Entry"),
        ("import java.util.*; class A", "HashMap.Entry[]", "java.util.Map$Entry[]"),
        ("class A", "java.util.Map.Entry<String, String>", "java.util.Map$Entry"),
        ("import static q.Derived.Shown; class A", "Shown", "q.Base$Shown"),
        ("import static q.Derived.*; class A", "Shown", "q.Base$Shown"),
        ("import module java.base; class A", "Path", "java.nio.file.Path"),
        ("import module java.sql; class A", "Logger", "java.util.logging.Logger"),
        ("import module java.base; import java.awt.*; class A", "List", "java.awt.List"),
        ("class A extends q.Derived", "Kept", "q.Base$Kept"),
        ("class Shown {} class A extends q.Hiding", "Shown", "p.Shown"),
        ("interface I { class Shown {} } class A extends q.Hiding implements I", "Shown", "p.I$Shown"),
        ("class A<String extends Number>", "String", "java.lang.Number"),
        ("class A<T extends U, U extends T>", "T", "java.lang.Object"),
    ],
)
def test_a_name_is_found(head, written, expected):
    table = Project(**LIBRARY, A=f"package p; {head} {{ {written} x; }}").table
    assert erased_name(table.declared_field("p.A", "x").type) == expected


@pytest.mark.parametrize(
    ("head", "written", "expected"),
    [
        ("class A extends q.Derived", "Secret", "Secret"),
        ("class A extends q.Derived", "Internal", "Internal"),
        ("import q.*; class A", "Hidden", "Hidden"),
        ("import far.away.Date; class A", "Date", "far.away.Date"),
        ("class A", "Loose", "?.Loose"),
    ],
)
def test_a_missing_class_is_never_taken_for_another(head, written, expected):
    table = Project(**LIBRARY, Loose="class Loose {}", A=f"package p; {head} {{ {written} x; }}").table
    assert erased_name(table.declared_field("p.A", "x").type) == expected
    assert table.find_class(expected) is None


def test_generic_signatures():
    project = Project(
        A="""class A<T extends A.Bound> { interface Bound {} class In<U> {}
            <V extends Comparable<V> & Cloneable>
            In<? super V> f(T t, V[] vs, A<T>.In<String> other, A raw) {} }"""
    )
    method = project.method("A", "f")
    this = ClassType("A", project.table.find_class("A").type_parameters)
    assert method.descriptor == "(LA$Bound;[Ljava/lang/Comparable;LA$In;LA;)LA$In;"
    assert method.result == ClassType("A$In", (Wildcard(None, method.type_parameters[0]),), this)
    assert method.parameters[2:] == (ClassType("A$In", (STRING,), this), ClassType("A"))


def test_local_classes_see_their_method_and_one_another():
    table = Project(
        A="""class A { class L {} <T extends Number> void f() {
            { class L { T t; } new L() { L own; }; } new L() {};
            new Runnable() { public void run() {} }; } }"""
    ).table
    assert erased_name(table.declared_field("A$1L", "t").type) == "java.lang.Number"
    assert table.declared_field("A$1", "own").type == ClassType("A$1L")
    assert [table.find_class(f"A${n}").superclass.name for n in (1, 2)] == ["A$1L", "A$L"]
    assert table.header_types("A$3")[1] == (OBJECT, ClassType("java.lang.Runnable"))


@pytest.mark.parametrize("first", ["p.A", "p.B", "p.A$C"])
def test_a_class_that_imports_its_own_members(first):
    table = Project(
        A="package p; import static p.A.*; import q.*; class A extends Derived { class C extends Shown {} }",
        B="package p; import static p.A.*; class B extends Shown {}",
        **LIBRARY,
    ).table
    table.ancestors(first)
    assert table.ancestors("p.A")[:3] == ("p.A", "q.Derived", "q.Base")
    assert table.subclasses("q.Base$Shown") == ("p.A$C", "p.B")


def test_of_two_files_with_one_class_the_lowest_key_has_it():
    project = Project(b="class A { int second; }", a="class A { int first; }")
    assert list(project.table.find_class("A").fields) == ["first"]
    project.edit("a", None)
    assert list(project.table.find_class("A").fields) == ["second"]
