"""Calls, closures, inner classes, initializers and generated members."""

from aliascope.frontend.symbols.model import FINAL
from aliascope.ir.body import BodyKind
from aliascope.ir.instructions import Call, Dispatch, Load, New, Return, Store
from tests.lowering.lowered import callees, describe, find, lower, lower_file, of_kind, operands, paths


def stores(body):
    return [
        f"{describe(body, each.base) if each.base >= 0 else each.field.owner}.{each.field.name}"
        f" = {describe(body, each.value)}"
        for each in of_kind(body, Store)
    ]


def results(body):
    return [describe(body, each.value) for each in of_kind(body, Return)]


def test_varargs_are_packed_in_an_array_of_the_inferred_type():
    body = find(lower("void f(String s) { List<CharSequence> l = Arrays.asList(s, s); }"), "A.f")
    assert operands(body, "asList") == ["new java.lang.CharSequence[]"]
    assert stores(body) == ["new java.lang.CharSequence[].elements = p1"] * 2


def test_an_array_is_passed_as_it_is():
    assert operands(find(lower("void f(String[] s) { Arrays.asList(s); }"), "A.f"), "asList") == ["p1"]


def test_a_call_has_its_receiver_type_result_type_and_checked_exceptions():
    source = "void f(Optional<File> o, Deque<File> d) { d.toString(); o.orElseThrow(IOException::new); }"
    body = find(lower(source), "A.f")
    first, second = of_kind(body, Call)
    assert (first.dispatch, first.receiver_type) == (Dispatch.VIRTUAL, "java.util.Deque")
    assert (body.types[second.dest], second.throws) == ("java.io.File", ("java.io.IOException",))


def test_a_cloned_array_is_new_and_holds_the_old_elements():
    body = find(lower("Object f(Object[] a) { return a.clone(); }"), "A.f")
    assert stores(body) == ["new java.lang.Object[].elements = p1.elements"]


def test_a_lambda_captures_through_final_fields_of_its_own():
    lowered = lower("int n; Runnable f(List<A> l, Object unused) { return () -> l.add(this); }")
    outer, inner = find(lowered, "A.f"), find(lowered, "A.f#0")
    assert of_kind(outer, New)[0].closure == inner.id
    assert stores(outer) == ["new java.lang.Runnable.val$l = p1", "new java.lang.Runnable.val$this = p0"]
    assert {(each.field.owner, each.field.flags) for each in of_kind(inner, Load)} == {(inner.id, FINAL)}
    assert operands(inner, "add") == ["p0.val$l", "p0.val$this"]
    assert lowered.interfaces == {inner.id: "java.lang.Runnable"}


def test_a_capture_passes_through_nested_lambdas():
    lowered = lower("Supplier<Supplier<Object>> f(Object p) { return () -> () -> p; }")
    assert stores(find(lowered, "A.f#0")) == ["new java.util.function.Supplier.val$p = p0.val$p"]
    assert results(find(lowered, "A.f#1")) == ["p0.val$p"]


def test_a_bound_reference_keeps_the_receiver_that_it_was_made_with():
    lowered = lower("List<A> l; Consumer<A> f() { return l::add; }")
    assert stores(find(lowered, "A.f")) == ["new java.util.function.Consumer.val$l = p0.l"]
    assert operands(find(lowered, "A.f#0"), "add") == ["p0.val$l", "p1"]
    assert find(lowered, "A.f#0").kind is BodyKind.GENERATED


def test_unbound_and_constructor_references():
    lowered = lower(
        "BiConsumer<List<A>, A> f() { return List::add; } Supplier<List<A>> g() { return ArrayList::new; }"
    )
    assert operands(find(lowered, "A.f#0"), "add") == ["p1", "p2"]
    assert results(find(lowered, "A.g#0")) == ["new java.util.ArrayList"]


def test_an_inner_class_reaches_its_enclosing_instances():
    lowered = lower("int n; class B { class C { void f() { n = 1; new B(); } } }")
    body = find(lowered, "A$B$C.f")
    assert stores(body) == ["p0.this$0.this$0.n = 1"]
    assert operands(body, "<init>") == ["new A$B", "p0.this$0.this$0"]
    assert stores(find(lowered, "A$B$C.<init>")) == ["p0.this$0 = p1"]


def test_a_subclass_of_an_inner_class_passes_its_enclosing_instance_on():
    lowered = lower("class B {} class C extends B {} static class D extends B { D(A a) { a.super(); } }")
    assert operands(find(lowered, "A$C.<init>"), "<init>") == ["p0", "p1"]
    assert operands(find(lowered, "A$D.<init>"), "<init>") == ["p0", "p1"]


def test_an_anonymous_class_keeps_its_captures_and_its_enclosing_instance():
    lowered = lower(
        """int n;
        Object f(Object p, int size) { return new ArrayList<Object>(size) {{ add(p); }}; }
        Object g() { return new Object() { int h() { return n; } }; }"""
    )
    assert operands(find(lowered, "A.f"), "<init>") == ["new A$1", "p2", "p1", "p0"]
    assert stores(find(lowered, "A$1.<init>")) == ["p0.val$p = p2", "p0.this$unused = p3"]
    assert callees(find(lowered, "A$1.<init>")) == ["java.util.ArrayList.<init>(I)V", "A$1.<fields>()V"]
    assert operands(find(lowered, "A.g"), "<init>") == ["new A$2", "p0"]


def test_a_local_class_that_makes_itself_passes_captures_that_are_found_later():
    lowered = lower(
        """static void f(Object p, Object q) {
            class L { L copy() { return new L(); } Object late() { return q; } }
            class M extends L { Object own() { return p; } }
            Supplier<L> s = () -> new M();
        }"""
    )
    assert operands(find(lowered, "A$1L.copy"), "<init>") == ["new A$1L", "p0.val$q"]
    assert operands(find(lowered, "A$1M.<init>"), "<init>") == ["p0", "p2"]
    assert operands(find(lowered, "A.f#0"), "<init>") == ["new A$1M", "p0.val$p", "p0.val$q"]


def test_initializers_run_once_after_the_super_constructor():
    lowered = lower_file(
        """class A extends Thread {
            static Object shared = new Object(); Object own = shared; { own = null; }
            A() { this(1); } A(int n) { start(); }
        }"""
    )
    assert callees(lowered.bodies["A.<init>()V"]) == ["A.<init>(I)V"]
    assert paths(lowered.bodies["A.<init>(I)V"]) == {"<init> <fields> start"}
    assert stores(find(lowered, "A.<fields>")) == ["p0.own = A.shared", "p0.own = None"]
    assert stores(find(lowered, "A.<clinit>")) == ["A.shared = new java.lang.Object"]


def test_statements_may_precede_the_super_constructor():
    lowered = lower_file("class A extends Thread { int n = 1; A(String s) { s.trim(); super(s); start(); } }")
    assert paths(find(lowered, "A.<init>")) == {"trim <init> <fields> start"}


def test_records():
    lowered = lower_file("import java.util.*; record R(List<R> all, int n) { R { all = List.copyOf(all); } }")
    assert stores(find(lowered, "R.<init>")) == ["p0.all = copyOf()", "p0.n = p2"]
    assert results(find(lowered, "R.all")) == ["p0.all"]
    assert operands(find(lowered, "R.equals"), "equals") == ["p0.all", "p1.all"]


def test_enums():
    lowered = lower_file("enum E { X(1) { }, Y(2); E(int n) {} }")
    assert stores(find(lowered, "E.<clinit>")) == ["E.X = new E$1", "E.Y = new E"]
    assert callees(find(lowered, "E$1.<init>")) == ["E.<init>(I)V"]
    assert stores(find(lowered, "E.values")) == ["new E[].elements = E.X", "new E[].elements = E.Y"]
    assert results(find(lowered, "E.valueOf")) == ["E.X | E.Y"]


def test_a_compact_source_file():
    lowered = lower_file('List<String> names = new ArrayList<>(); void main() { names.add(""); }')
    assert operands(find(lowered, "Main.main"), "add")[0] == "p0.names"
    assert stores(find(lowered, "Main.<fields>")) == ["p0.names = new java.util.ArrayList"]


def test_lombok_members():
    lowered = lower_file(
        """import lombok.*;
        @Data @Builder @With @AllArgsConstructor class A { Object first; Object second; }"""
    )
    assert results(find(lowered, "A.getFirst")) == ["p0.first"]
    assert stores(find(lowered, "A.setFirst")) == ["p0.first = p1"]
    assert operands(find(lowered, "A.withSecond"), "<init>") == ["new A", "p0.first", "p1"]
    assert results(find(lowered, "A.builder")) == ["new A$ABuilder"]
    assert operands(find(lowered, "A$ABuilder.build"), "<init>") == ["new A", "p0.first", "p0.second"]


def test_lombok_locals():
    lowered = lower_file(
        """import lombok.*;
        class A { void f() { @Cleanup val r = new java.io.StringReader(""); r.read(); } }"""
    )
    assert paths(find(lowered, "A.f")) == {"<init> read close", "<init> read ! close throw"}
    assert "java.io.StringReader.read()I" in callees(find(lowered, "A.f"))
