"""What a field may hold, and who changes or reads it."""

import pytest

from aliascope.analyses.fields.accesses import AccessKind, field_accesses
from aliascope.analyses.fields.contents import field_contents
from aliascope.ir.instructions import Load, Store, method_of
from aliascope.rules.rule import Site
from tests.support import analyse


def field_named(analysed, name):
    bodies = analysed.context.written_bodies(analysed.path())
    accesses = [each for body in bodies for each in body.instructions if isinstance(each, Load | Store)]
    return next(each.field for each in accesses if each.field.name == name)


def held(analysed, is_wide=False):
    contents = field_contents(field_named(analysed, "f"), analysed.program, is_wide)
    words = {
        " ".join(
            [
                source.kind.value,
                *([source.type] if source.kind.value == "new" else []),
                *([method_of(source.maker).name] if source.kind.value == "library" else []),
                *[trait.value for trait in source.traits],
            ]
        )
        for source in contents.sources
    }
    return words, contents.is_complete


ARRAY_LIST = "new java.util.ArrayList"


@pytest.mark.parametrize(
    ("members", "expected", "is_complete"),
    [
        ("private List<String> f = new ArrayList<>();", {ARRAY_LIST}, True),
        ("private List<String> f = List.of(); void g() { f = null; }", {"library of unmodifiable", "null"}, True),
        ("private Object f = Arrays.asList(1);", {"library asList fixedsize"}, True),
        ("private Runnable f = () -> {};", {"function"}, True),
        ('private String f = "a";', {"constant"}, True),
        ("private Object f = make(); static Object make() { return new ArrayList<>(); }", {ARRAY_LIST}, True),
        ("private Object f = Objects.requireNonNull(new ArrayList<>());", {ARRAY_LIST}, True),
        ("private Object g = new ArrayList<>(), f = g; void swap() { g = f; }", {ARRAY_LIST}, True),
        ("private Object f; private void set(Object o) { f = o; } void g() { set(new ArrayList<>()); }", {ARRAY_LIST}, True),
        ("private Object f; public A(Object o) { f = o; } A() { this(new ArrayList<>()); }", {ARRAY_LIST, "parameter"}, False),
        ("public Object f = new ArrayList<>();", {ARRAY_LIST, "field"}, False),
        ("public final Object f = new ArrayList<>();", {ARRAY_LIST}, True),
        ("@Inject private Object f = new ArrayList<>();", {ARRAY_LIST, "field"}, False),
        ("private Object f = Missing.make();", {"unknown"}, False),
        ("private Object f; void g(List<Object> all) { f = all.get(0); }", {"unknown"}, False),
        ("private Object f = Stream.of(1).collect(Collectors.toCollection(ArrayList::new));", {ARRAY_LIST}, True),
        ("private Object f; void g() { var made = new ArrayList<>(); Runnable r = () -> f = made; }", {ARRAY_LIST}, True),
        ("private Object f = g(3); Object g(int n) { return n > 0 ? g(n - 1) : new ArrayList<>(); }", {ARRAY_LIST, "unknown"}, False),
    ],
)  # fmt: skip
def test_contents(members, expected, is_complete):
    assert held(analyse(f"class A {{ {members} }}")) == (expected, is_complete)


def test_a_wide_search_reads_other_files_and_follows_edits():
    analysed = analyse(
        "class A { Object f = new ArrayList<>(); void set(Object o) { f = o; } }",
        B="class B { void g(A a) { a.set(new HashSet<>()); } }",
    )
    assert held(analysed) == ({ARRAY_LIST, "field", "parameter"}, False)
    assert held(analysed, True) == ({ARRAY_LIST, "new java.util.HashSet"}, True)
    analysed.replace("B", "a.set(new HashSet<>())", "a.set(null); a.f = new TreeSet<>()")
    assert held(analysed, True) == ({ARRAY_LIST, "null", "new java.util.TreeSet"}, True)


def test_accesses_follow_getters_views_aliases_and_callees():
    analysed = analyse("""
        class A {
            private List<String> f = new ArrayList<>(); // assigns
            private List<String> other;
            List<String> all() { return f; } // reads
            List<String> shown() { return Collections.unmodifiableList(f); } // reads
            List<String> copy() { return new ArrayList<>(f); } // reads
            void add(String s) { f.add(s); } // reads // mutates
            void share() { other = f; } // reads
            void viaAlias() { other.clear(); } // mutates
            static void fill(Collection<String> into) { into.add(""); }
            void viaCallee() { fill(f); } // reads // mutates
            void viaLambda(List<String> in) { in.forEach(f::add); } // reads // mutates
        }
        class B {
            void viaGetter(A a) { a.all().subList(0, 1).clear(); } // reads // mutates
            void viaIterator(A a) { var it = a.all().iterator(); it.next(); it.remove(); } // reads // mutates
            void onlyLooks(A a) { for (String s : a.all()) s.length(); } // reads
            void ofView(A a) { a.shown().clear(); } // reads
            void ofCopy(A a) { a.copy().clear(); }
            void ofOwner(A a) { a.add(""); }
        }
    """)
    accesses = field_accesses(field_named(analysed, "f"), analysed.program)
    lines = list(enumerate(analysed.texts["Main"].split("\n"), 1))
    for kind in AccessKind:
        found = {analysed.context.line(Site(*each.point)) for each in accesses.of(kind)}
        assert found == {number for number, line in lines if f"// {kind.value}" in line}, kind
    assert accesses.is_complete
    assert not accesses.is_exposed


@pytest.mark.parametrize(
    "member",
    [
        "void g() { Missing.take(f); }",
        "void g(List<String> given) { f = given; }",
        "void g(Consumer<Object> c) { c.accept(f); }",
        "void g(List<Object> all) { all.add(f); }",
        "Supplier<Object> g() { return () -> f; }",
    ],
)
def test_accesses_are_incomplete_where_other_code_has_the_object(member):
    analysed = analyse(f"class A {{ private List<String> f = new ArrayList<>(); {member} }}")
    assert not field_accesses(field_named(analysed, "f"), analysed.program).is_complete
