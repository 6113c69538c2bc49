from tests.support import analyse, check


def test_impure_method_says_what_is_mutated():
    source = """
        class A {
            static long issued; private int hash; List<A> parts; int n;
            void reset() { for (A part : parts) part.n = 0; }
            void add(A part) { parts.add(part); issued++; }
            int hash() { if (hash == 0) hash = n * 31; return hash; }
            int read() { return n; }
        }
    """
    assert analyse(source).messages("impure-method") == [
        "`reset()` mutates `this.parts[].n`",
        "`add()` mutates `A.issued` and `this.parts`",
        "`hash()` fills a cache in `this.hash`",
    ]


def test_annotations_are_checked_and_inherited():
    check("""
        class A {
            @interface Pure { }
            @interface SideEffectFree { }
            @interface NonLeaked { }
            @interface LazyInit { }
            @interface Contract { boolean pure() default false; String mutates() default ""; }
            static final java.util.logging.Logger LOG = java.util.logging.Logger.getLogger("a");
            interface Sized { @Pure int size(); int other(); }
            static abstract class Counting implements Sized {
                int asked;
                public int size() { return asked++; } // expect: purity-violation
            }
            static Object last; int n; private String text; @LazyInit String shown;
            void bump() { n++; }
            @SideEffectFree int deep() { bump(); return n; } // expect: purity-violation
            @Contract(pure = true) void prints() { System.out.println(n); } // expect: purity-violation
            @Contract(mutates = "this") void own(int[] a) {
                n++;
                a[0]++; // expect: purity-violation
            }
            void leaks(@NonLeaked Object o) { last = o; } // expect: purity-violation
            int borrows(@NonLeaked int[] a) { return a[0]; }
            @Pure String caches() { if (text == null) text = "n" + n; return text; }
            @Pure String marked() { return shown = "n" + n; }
            @Pure int logs() { LOG.info("asked"); return n; }
            @Pure int cannotTell(Elsewhere e) { return e.get(); }
            @Pure A fresh() { A a = new A(); a.bump(); return a; }
        }
    """)


def test_side_effects_in_asserts():
    check("""
        class A {
            int n;
            boolean bump() { return ++n > 0; }
            static boolean distinct(List<A> all) { Set<A> seen = new HashSet<>(); return seen.addAll(all); }
            void f(List<A> all, Iterator<A> cursor) {
                List<A> local = new ArrayList<>();
                assert local.add(this); // expect: side-effect-in-assert
                assert bump(); // expect: side-effect-in-assert
                assert n++ > 0; // expect: side-effect-in-assert
                assert all.stream().allMatch(a -> a.bump()); // expect: side-effect-in-assert
                assert all.stream().allMatch(a -> a.n > 0);
                assert distinct(all) && new A().bump() && cursor.hasNext();
                assert n > 0 : new StringBuilder().append(n);
            }
        }
    """)


def test_side_effects_in_queries():
    check("""
        class A implements Comparable<A> {
            private int hash; int compared; List<String> names; final Lock lock = new ReentrantLock();
            public int hashCode() { int h = hash; if (h == 0) { h = names.hashCode(); hash = h; } return h; }
            public int compareTo(A o) { return compared++; } // expect: side-effect-in-query
            public boolean equals(Object o) { return names.retainAll(((A) o).names); } // expect: side-effect-in-query
            public String toString() { lock.lock(); try { return names.toString(); } finally { lock.unlock(); } }
            public String toString(int indent) { return "" + compared++; }
        }
    """)


def test_dropped_results():
    check("""
        import java.math.BigDecimal; import java.time.LocalDate; import java.util.*;
        class A {
            record Money(int cents) { Money plus(int more) { return new Money(cents + more); } }
            interface Builder { Builder name(String n); Object build(); }
            static <T> T checkNotNull(T x) { if (x == null) throw new NullPointerException(); return x; }
            static int positive(int n) { if (n < 0) throw new IllegalArgumentException(); return n + 0; }
            boolean hook(String s) { return true; }
            void f(String s, BigDecimal d, LocalDate day, Money m, Builder b, List<String> all) {
                s.trim(); // expect: unused-pure-result
                d.add(d); // expect: unused-pure-result
                day.plusDays(1); // expect: unused-pure-result
                m.plus(1); // expect: unused-pure-result
                all.forEach(each -> each.strip()); // expect: unused-pure-result
                checkNotNull(s); Objects.requireNonNull(s); positive(1); hook(s); b.name(s); all.add(s);
                try { s.substring(3); } catch (IndexOutOfBoundsException e) { }
                Runnable mustThrow = () -> s.substring(9);
            }
        }
    """)
