from tests.support import analyse, check


def test_escaping_allocation_names_the_route():
    source = """
        class A {
            static Object last; List<Object> kept;
            static void remember(Object o) { last = o; }
            Object f(boolean b) {
                kept.add(new StringBuilder());
                remember(new int[1]);
                new ArrayList<>().size();
                last = new long[1].clone();
                if (b) throw new Error();
                return new A();
            }
        }
    """
    assert analyse(source).messages("escaping-allocation") == [
        "This `StringBuilder` is stored in `this.kept`",
        "This `int[]` is made reachable from a static field by `remember()`",
        "This `A` is returned",
    ]


def test_this_escape():
    check("""
        class A implements Runnable {
            static final List<A> ALL = new ArrayList<>();
            static void register(A a) { ALL.add(a); }
            static class Part { A owner; Part(A owner) { this.owner = owner; } }
            Part part; Thread idle; int n;
            public void run() { System.out.println(n); }
            A() { register(this); } // expect: this-escape
            A(int n) { this(); }
            A(long m) { new Thread(this).start(); n = 1; } // expect: this-escape
            A(char c) { new Thread(() -> n++).start(); n = 1; } // expect: this-escape
            A(byte b) { part = new Part(this); idle = new Thread(this); }
            A(List<A> theirs) { theirs.add(this); }
            A(Elsewhere unseen) { unseen.take(this); }
            static class Eager { static Object last; { last = this; } } // expect: this-escape
        }
    """)


def test_exposed_state():
    check("""
        public class A {
            private static final int[] NONE = { }, PRIMES = { 2, 3 };
            private final int[] cells;
            private List<String> names = new ArrayList<>(), fixed = Collections.emptyList();
            private A(int[] cells, int n) { this.cells = cells; } // quiet: exposed-state
            public A(int[] cells) { this(cells, 0); } // expect: exposed-state
            public A(long n) { this(new int[1], 0); } // quiet: exposed-state
            public static int[] primes() { return PRIMES; } // expect: exposed-state
            public static int[] none() { return NONE; } // quiet: exposed-state
            public int[] cells() { return inner(); } // expect: exposed-state
            private int[] inner() { return cells; } // quiet: exposed-state
            public List<String> some() { return names.subList(0, 1); } // expect: exposed-state
            public int[] copy() { return cells.clone(); } // quiet: exposed-state
            public void names(List<String> given) { names = new ArrayList<>(given); } // quiet: exposed-state
            public void fix(List<String> given) { fixed = List.copyOf(given); } // quiet: exposed-state
            public List<String> fixed() { return fixed; } // quiet: exposed-state
        }
    """)


def test_this_may_go_where_no_thread_gets_it_or_to_a_thread_once_it_is_complete():
    check("""
        import java.lang.ref.*;
        class A {
            static class Ghost extends PhantomReference<Object> {
                static Ghost last;
                Ghost(Object watched) { super(watched, null); }
                static void watch(Object o) { last = new Ghost(o); }
            }
            static final Cleaner CLEANER = Cleaner.create();
            static final ThreadLocal<A> CURRENT = new ThreadLocal<>();
            A() { Ghost.watch(this); }
            A(int n) { CURRENT.set(this); }
            A(Runnable release) { CLEANER.register(this, release); }
            static final class Worker implements Runnable {
                int n;
                public void run() { System.out.println(n); }
                Worker() { n = 1; new Thread(this).start(); }
                Worker(int given) { new Thread(this).start(); n = given; } // expect: this-escape
            }
        }
    """)


def test_an_anonymous_class_is_quoted_and_not_numbered():
    analysed = analyse("""
        class Base { static Base last; Base() { last = this; } }
        class A { int n; A() { new Base() { int f() { return n; } }; n = 1; } }
    """)
    assert any("by `new Base() {" in each for each in analysed.messages("this-escape"))


def test_a_name_that_starts_with_an_underscore_is_a_name():
    analysed = analyse(
        "class A { static A last; int n; void _add(int k) { last = this; } A() { _add(1); n = 1; } }"
    )
    assert any("by `_add()`" in each for each in analysed.messages("this-escape"))
