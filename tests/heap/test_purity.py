import pytest

from tests.support import analyse, check


def test_a_write_through_an_alias_of_a_fresh_object_reaches_the_older_one():
    check("""
        class A {
            A next; int n;
            static void link(A a, A b, A old) { a.next = old; b.next.n++; }
            static void same(A old) { A x = new A(); link(x, x, old); } // purity: impure
            static void apart(A old) { A y = new A(); y.next = new A(); link(new A(), y, old); } // purity: pure
            static void shallow(List<A> all) { new ArrayList<>(all).get(0).n++; } // purity: impure
            static void cloned(int[] all) { all.clone()[0]++; } // purity: pure
            static void thrown(A old) { // purity: impure
                try { fail(old); } catch (Carrier c) { c.load.n++; }
            }
            static void fail(A a) { throw new Carrier(a); } // purity: pure
            static class Carrier extends RuntimeException { A load; Carrier(A a) { load = a; } }
        }
    """)


def test_a_constructor_may_change_its_own_object_only():
    check("""
        class A {
            static int made; List<String> own = new ArrayList<>(), shared;
            A() { own.add("a"); } // purity: pure
            A(List<String> given) { shared = given; } // purity: pure
            A(List<String> given, int n) { this(given); shared.add("a"); } // purity: impure
            A(int n) { made++; } // purity: impure
        }
    """)


def test_virtual_calls_use_the_exact_class_or_else_all_overriders():
    check("""
        class A {
            interface Shape { int area(); void name(); }
            static class Flat implements Shape { public int area() { return 0; } public void name() { } }
            static class Noisy extends Flat { int asked; public int area() { return asked++; } }
            interface Unseen { int get(); int other(); }
            static int any(Shape s) { return s.area(); } // purity: impure
            static void named(Shape s) { s.name(); } // purity: pure
            static int fresh() { return new Noisy().area(); } // purity: pure
            static int unseen(Unseen u) { return u.get(); } // purity: unknown
            static int missing(Elsewhere e) { return e.get(); } // purity: unknown
        }
    """)


def test_an_interface_with_one_method_is_a_function_once_a_lambda_implements_it():
    source = """
        interface Rule { boolean holds(int n); }
        class Even implements Rule { public boolean holds(int n) { return n % 2 == 0; } }
        class A { static boolean ask(Rule r) { return r.holds(1); } }
    """
    assert analyse(source).method("ask").purity == "pure"
    other = "class B { static int count; Rule r = n -> count++ > n; }"
    assert analyse(source, Other=other).method("ask").purity == "conditional"


def test_callers_of_a_higher_order_method_get_a_definite_answer():
    check("""
        class A {
            int n;
            static final Function<A, Integer> READ = a -> a.n;
            static <T, R> R twice(Function<T, R> f, T x) { f.apply(x); return f.apply(x); } // purity: conditional
            static int passOn(Function<A, Integer> f, A a) { return twice(f, a); } // purity: conditional
            static int reads(A a) { return passOn(x -> x.n, a); } // purity: pure
            static int writes(A a) { return passOn(x -> x.n++, a); } // purity: impure
            static int writesOwn() { return passOn(x -> x.n++, new A()); } // purity: pure
            static int constant(A a) { return twice(READ, a); } // purity: pure
            Runnable later() { return () -> n++; } // purity: pure
        }
    """)


def test_a_constant_function_that_is_composed_of_lambdas_is_followed():
    check("""
        class A {
            int n;
            static final Comparator<A> BY_N = Comparator.comparingInt(a -> a.n), DOWN = BY_N.reversed();
            static final Comparator<A> COUNTING = Comparator.<A>comparingInt(a -> a.n++).thenComparing(BY_N);
            static final IntSupplier COUNTER = counter(() -> 1);
            static IntSupplier counter(IntSupplier step) { int[] n = {0}; return () -> n[0] += step.getAsInt(); }
            static A least(List<A> all) { return Collections.max(all, DOWN); } // purity: pure
            static A counted(List<A> all) { return Collections.max(all, COUNTING); } // purity: impure
            static int next() { return COUNTER.getAsInt(); } // purity: not-pure
        }
    """)


def test_annotations_are_trusted_where_there_is_no_body():
    check("""
        class A {
            @interface Pure { }
            @interface Contract { String mutates(); }
            @Pure static native int measure(int[] a);
            @Contract(mutates = "param2") static native void copy(int[] from, int[] to);
            static int reads(int[] a) { return measure(a); } // purity: pure
            static void intoOwn(int[] a) { copy(a, new int[1]); } // purity: pure
            static void intoTheirs(int[] a) { copy(new int[1], a); } // purity: impure
        }
    """)


@pytest.mark.parametrize(
    ("statements", "writes"),
    [
        ("a.left.n = 1;", ("a.left.n",)),
        ("while (a != null) { a.n = 1; a = a.left; }", ("a.left*.n",)),
        ("(a.n > 0 ? a.left : a.right).n = 1;", ("a.(left|right).n",)),
        ("a.cells[0] = 1;", ("a.cells[]",)),
        ("total = 1;", ("A.total",)),
        ("ALL.add(null);", ("A.ALL[]",)),
    ],
)
def test_write_paths(statements, writes):
    source = f"""
        class A {{
            static int total; static final List<A> ALL = new ArrayList<>();
            A left, right; int n; int[] cells;
            static void f(A a) {{ {statements} }}
        }}
    """
    assert analyse(source).method("f").writes == writes


def cycle(size, last):
    methods = [f"static void m{n}(A a) {{ if (a != null) m{n + 1}(a); }}" for n in range(size - 1)]
    return f"class A {{ int n; {' '.join(methods)} static void m{size - 1}(A a) {{ {last} m0(a); }} }}"


@pytest.mark.parametrize("size", [3, 60])
def test_a_cycle_within_its_budget_reaches_a_fixed_point(size):
    assert {each.purity for each in analyse(cycle(size, "")).methods()} == {"pure"}
    assert {each.purity for each in analyse(cycle(size, "a.n++;")).methods()} == {"impure"}


def test_a_cycle_over_its_budget_is_followed_a_few_calls_deep_and_is_never_pure():
    analysed = analyse(cycle(30, "a.n++;"), settings={"budgets": {"cycle_size": 10}})
    assert [analysed.method(name).purity for name in ("m29", "m25", "m0")] == ["impure", "impure", "unknown"]


def test_a_large_cycle_is_assumed_pure_until_a_member_refutes_it():
    analysed = analyse(cycle(30, "int unused;"), settings={"budgets": {"cycle_size": 10}})
    for old, new, verdicts in [
        ("int unused;", "int unused;", {"pure"}),
        ("int unused;", "a.n++;", {"impure", "unknown"}),
        ("a.n++;", "missing(a);", {"unknown"}),
        ("missing(a);", "new A().n++;", {"pure"}),
    ]:
        analysed.replace("Main", old, new)
        assert {each.purity for each in analysed.methods()} == verdicts


def test_a_method_over_its_work_budget_is_not_pure_if_it_writes():
    source = "class A { A next; int n; void f() { next.next.next.next.n++; } }"
    assert analyse(source, settings={"budgets": {"method_work": 3}}).method("f").purity != "pure"


def test_a_call_chain_of_five_thousand_methods_is_solved():
    methods = "\n".join(f"static void m{n}(int[] a) {{ m{n + 1}(a); }}" for n in range(5000))
    analysed = analyse(f"class A {{ {methods}\n static void m5000(int[] a) {{ a[0]++; }} }}")
    first = analysed.workspace.method_at(analysed.path(), (1, analysed.texts["Main"].index("m0(") + 1))
    assert (first.name, first.writes) == ("A.m0", ("a[]",))


def test_what_a_function_returns_is_not_taken_for_what_it_throws():
    check("""
        class A {
            int n;
            static class Carrier extends RuntimeException { A load; Carrier(A a) { load = a; } }
            static A fail(A a) { throw new Carrier(a); }
            static void run(Runnable r) { r.run(); }
            static A rescue(Runnable r) { try { run(r); return null; } catch (Carrier c) { return c.load; } }
            static A passOn(Runnable r) { return rescue(r); }
            static void caughtBelow(A a) { passOn(() -> fail(a)).n++; } // purity: impure
            static void caughtHere(A a) { try { run(() -> fail(a)); } catch (Carrier c) { c.load.n++; } } // purity: impure
            static void supplied(A a) { // purity: impure
                try { Optional.empty().orElseThrow(() -> new Carrier(a)); } catch (Carrier c) { c.load.n++; }
            }
            static void index(List<A> all) { // purity: pure
                all.stream().collect(Collectors.toMap(a -> a.n, Function.identity())).clear(); // expect: lost-update
            }
        }
    """)
