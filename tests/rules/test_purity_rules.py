from aliascope.workspace import Options, Severity, Workspace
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
            int count() { return n; }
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


def test_an_assert_may_resolve_a_field_on_first_use_but_not_unlink_or_count():
    check("""
        class A {
            static final String[] NAMES = new String[4];
            Object type; A head; int left;
            Class<?> type() { if (type instanceof String s) type = s.getClass(); return (Class<?>) type; }
            static String name(int n) { if (NAMES[n] != null) return NAMES[n]; return NAMES[n] = String.valueOf(n); }
            A poll() { A first = head; if (first != null) head = first.head; return first; }
            boolean take() { if (left > 0) { left--; return true; } return false; }
            boolean dump() { System.out.println(left); return true; }
            void f() {
                assert type() != null && name(1) != null && dump();
                assert poll() != null; // expect: side-effect-in-assert
                assert take(); // expect: side-effect-in-assert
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


def test_what_counts_as_filling_a_cache():
    source = """
        class A {
            private static final String[] UPPER_CACHE = new String[8];
            private final Map<String, String> known = new HashMap<>();
            private final Map<String, List<String>> groups = new HashMap<>();
            private long length = -1; private boolean started; private int tries; String text; private A owner;
            String inPackage() { if (text == null) text = "n" + tries; return text; }
            long negative() { if (length < 0) length = text.length(); return length; }
            String looksUp(String k) { String v = known.get(k); if (v == null) known.put(k, v = k + k); return v; }
            String computes(String k) { return known.computeIfAbsent(k, String::trim); }
            String named(String k) { return UPPER_CACHE[0] = k; }
            void groups(String k) { groups.computeIfAbsent(k, x -> new ArrayList<>()).add(k); }
            void starts() { if (!started) started = true; }
            void counts() { if (tries < 3) tries++; }
            Thread.State phase; long since;
            void resumes() { if (phase != Thread.State.NEW) throw new Error(); since = text.length(); phase = Thread.State.RUNNABLE; }
            void begins() { if (!started) { started = true; since = text.length(); } }
            void adopts(A a) { if (owner == null) owner = a; }
        }
    """
    methods = [each for each in analyse(source).methods() if each.kind == "method"]
    cached = [each.name for each in methods if each.description.startswith("fills a cache")]
    assert cached == ["A.inPackage", "A.negative", "A.looksUp", "A.computes"]
    assert {each.purity for each in methods} == {"impure"}


def test_a_query_is_not_blamed_for_one_of_many_overriders_or_for_another_query():
    check("""
        class A {
            static class Part { String name() { return ""; } }
            static class B extends Part { String name() { return "b"; } }
            static class C extends Part { String name() { return "c"; } }
            static class D extends Part { int n; String name() { return "d" + n++; } }
            static final class Leaf { int n; public int hashCode() { return n++; } } // expect: side-effect-in-query
            Part part; Leaf leaf;
            public String toString() { return part.name(); } // purity: impure
            public int hashCode() { return leaf.hashCode(); } // purity: impure
        }
    """)


def test_a_query_may_print_set_up_lazily_and_walk_an_empty_constant():
    check("""
        class A {
            static class None implements Iterator<A> {
                static final Iterator<A> INSTANCE = new None();
                public boolean hasNext() { return false; }
                public A next() { throw new NoSuchElementException(); }
            }
            File file, folder; boolean stale;
            void setFile(File f) { file = f; folder = f.getParentFile(); }
            File file() { if (file == null || stale) setFile(new File("a")); return file; }
            public String toString() { System.err.println("asked"); return file().getName(); }
            public int hashCode() { // purity: pure
                int n = 0;
                for (Iterator<A> all = None.INSTANCE; all.hasNext(); all.next()) n++;
                return n;
            }
            public boolean equals(Object o) {
                if (file != null) setFile(null); // expect: side-effect-in-query
                return false;
            }
        }
    """)


def test_a_query_may_change_a_deep_clone():
    check("""
        class A implements Cloneable {
            List<String> words = new ArrayList<>();
            public A clone() {
                try { A copy = (A) super.clone(); copy.words = new ArrayList<>(words); return copy; }
                catch (CloneNotSupportedException e) { throw new AssertionError(e); }
            }
            public String toString() { A copy = clone(); copy.words.add("end"); return copy.words.toString(); }
        }
    """)


def test_dropped_results():
    check("""
        import java.math.BigDecimal; import java.time.LocalDate; import java.util.*;
        class A {
            record Money(int cents) { Money plus(int more) { return new Money(cents + more); } }
            enum Size { SMALL }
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
                all.stream().map(String::trim); // expect: unused-pure-result
                Optional.of(s).map(String::trim); // expect: unused-pure-result
                Optional.of(s).map(all::add); Optional.of(s).map(A::checkNotNull);
                checkNotNull(s); Objects.requireNonNull(s); positive(1); hook(s); b.name(s); all.add(s);
                Size.valueOf(s);
                try { s.substring(3); } catch (IndexOutOfBoundsException e) { }
                refused(() -> s.substring(9));
                Runnable onBlur = () -> s.trim(); // expect: unused-pure-result
            }
            static void refused(Runnable attempt) { try { attempt.run(); } catch (RuntimeException e) { } }
        }
    """)


def test_a_query_or_an_assert_may_bring_state_up_to_date():
    check("""
        class A {
            enum Form { RAW, TEXT }
            static class Name {
                Form form; byte[] raw; String text; int length;
                void decode() { text = new String(raw); length = text.length(); form = Form.TEXT; }
                int length() { switch (form) { case RAW: decode(); default: } return length; }
                public String toString() { if (form == Form.RAW) decode(); return text; }
                public int hashCode() { return length(); }
            }
            static class Mean {
                List<Integer> all; int seen; double mean;
                boolean isCurrent() { return seen == all.size(); }
                double mean() { if (!isCurrent()) mean = all.get(0); return mean; }
                public String toString() { return "" + mean(); }
            }
            static class Later {
                Supplier<String> source; String value;
                String get() { if (source != null) { value = source.get(); source = null; } return value; }
                public String toString() { return get(); }
            }
            void f(Name name, Mean mean) { assert name.length() > mean.mean(); }
        }
    """)


def test_a_change_under_a_test_is_not_lazy_if_it_counts_or_tells_its_caller():
    check("""
        class A {
            boolean isHeld, isClosed, isVerbose; int size, asked; Object[] items; Object owner; Set<A> all;
            boolean tryHold() { if (isHeld) return false; isHeld = true; return true; }
            Object close() { if (isClosed) throw new IllegalStateException(); isClosed = true; return this; }
            void shrink() { size--; }
            Object pop() { if (size > 0) shrink(); return items[size]; }
            int ask() { if (isVerbose) asked++; return asked; }
            void f() {
                assert tryHold(); // expect: side-effect-in-assert
                assert close() != null; // expect: side-effect-in-assert
                assert pop() != null; // expect: side-effect-in-assert
                assert ask() > 0; // expect: side-effect-in-assert
                if (owner == null) assert all.add(this); // expect: side-effect-in-assert
            }
        }
    """)


def test_an_assert_is_not_blamed_for_how_a_callee_handles_an_exception():
    check("""
        class A {
            int failures;
            boolean isNumber(String s) {
                try { return Integer.parseInt(s) >= 0; } catch (NumberFormatException e) { failures++; return false; }
            }
            void f(String s) { assert isNumber(s); }
        }
    """)


def test_a_query_may_use_a_buffer_of_its_thread_and_a_lock_of_its_own_making():
    check("""
        class A {
            static final ThreadLocal<StringBuilder> SPARE = ThreadLocal.withInitial(StringBuilder::new);
            static final StringBuilder SHARED = new StringBuilder();
            static abstract class Spin implements Lock { boolean held; public void lock() { held = true; } }
            final ThreadLocal<List<A>> visiting = new ThreadLocal<>();
            Spin spin;
            public String toString() { return SPARE.get().append("a").toString(); } // purity: impure
            public int hashCode() { visiting.get().add(this); spin.lock(); return 0; }
            public boolean equals(Object o) { return SHARED.append(o).isEmpty(); } // expect: side-effect-in-query
        }
    """)


def test_a_call_that_makes_a_logger_loads_a_class_or_checks_a_date_may_be_dropped():
    check("""
        class A {
            void f(String name) {
                java.util.logging.Logger.getLogger(name);
                A.class.getName();
                getClass().getEnumConstants(); // expect: unused-pure-result
                ((Class<?>) (Object) getClass()).getName(); // expect: unused-pure-result
                Calendar.getInstance().get(Calendar.YEAR);
                name.trim(); // expect: unused-pure-result
            }
        }
    """)


def test_a_query_is_not_blamed_for_what_another_class_keeps_for_itself():
    check("""
        class Journal {
            static final Iterator<String> NONE = Collections.<String>emptyList().iterator();
            static int lines;
            static void count() { lines++; }
            static void note(String text) { count(); }
        }
        class A {
            String text;
            public String toString() { Journal.note("asked"); return text = text == null ? "a" + this : text; }
            public int hashCode() { return Journal.NONE.hasNext() ? Journal.NONE.next().length() : 0; }
            public boolean equals(Object o) { Journal.count(); return false; } // expect: side-effect-in-query
        }
    """)


def test_an_assertion_is_not_blamed_for_what_a_library_may_load():
    check("""
        class A {
            void f(java.awt.Font font, Reader in) throws IOException {
                assert font.canDisplay('a');
                assert in.read() > 0; // expect: side-effect-in-assert
            }
        }
    """)


def test_an_assertion_may_keep_notes_for_other_assertions():
    check("""
        class A {
            private int lastKey, total, unread;
            int shared;
            private final Set<String> seen = new HashSet<>(), sent = new HashSet<>(), given;
            A(Set<String> callers) { given = callers; }
            void reset() { seen.clear(); unread++; }
            boolean wasSent(String name) { return sent.contains(name); }
            private boolean inOrder(int key) { assert key > lastKey; lastKey = key; return true; }
            private boolean sum(int key) { assert total >= 0; total += key; return true; }
            int total() { return total; }
            void add(int key, String name) {
                assert inOrder(key);
                assert sum(key); // expect: side-effect-in-assert
                assert ++unread > 0 && seen.add(name);
                assert ++shared > 0; // expect: side-effect-in-assert
                assert sent.add(name); // expect: side-effect-in-assert
                assert given.add(name); // expect: side-effect-in-assert
            }
        }
    """)


def test_the_result_of_a_hook_may_be_dropped():
    check("""
        class A {
            protected boolean idle(boolean closes) { return !closes; }
            boolean busy(boolean closes) { return !closes; }
            void f() {
                idle(false);
                busy(false); // expect: unused-pure-result
            }
        }
    """)


def test_a_query_may_load_on_demand_and_borrow_from_a_pool():
    check("""
        class A {
            static final class Buffers {
                private final Deque<char[]> free = new ArrayDeque<>();
                char[] take() { char[] spare = free.poll(); return spare == null ? new char[8] : spare; }
            }
            static final class TicketPool {
                private final Deque<String> free = new ArrayDeque<>();
                String take() { return free.poll(); }
            }
            static class Printer {
                TicketPool tickets;
                public String toString() { return tickets.take(); } // expect: side-effect-in-query
            }
            final List<String> rows = new ArrayList<>();
            final Buffers buffers = new Buffers();
            boolean isDelayed;
            void pad() { rows.add(""); isDelayed = false; }
            void load() { rows.add(""); }
            public int hashCode() { if (isDelayed) pad(); return rows.hashCode(); }
            public String toString() { return new String(buffers.take()); }
            public boolean equals(Object o) { if (isDelayed) load(); return false; } // expect: side-effect-in-query
        }
    """)


def test_a_method_reference_whose_result_its_interface_drops():
    check("""
        class Main {
            void each(List<String> names, Set<String> seen) {
                names.forEach(String::trim); // expect: unused-pure-result
                names.forEach(seen::add);
                names.forEach(Objects::requireNonNull);
                names.replaceAll(String::trim);
            }
            static boolean fails(Runnable code) {
                try { code.run(); return false; } catch (RuntimeException expected) { return true; }
            }
            boolean tried(String name) { return fails(name::length); }
        }""")


def test_only_a_test_may_ask_the_network_in_an_assert(tmp_path):
    (tmp_path / "build.gradle").write_text("apply plugin: 'java'")
    for part in ("main", "test"):
        (tmp_path / "src" / part / "java").mkdir(parents=True)
        (tmp_path / "src" / part / "java" / f"{part}.java").write_text(f"""
            import java.net.http.*;
            class {part} {{
                void f(HttpClient client) throws Exception {{ assert client.send(null, null) != null; }}
            }}""")
    workspace = Workspace(Options(use_cache=False))
    found = workspace.check(sorted(tmp_path.rglob("*.java")), Severity.WARNING).diagnostics
    assert [(each.location.path.stem, each.rule) for each in found] == [("main", "side-effect-in-assert")]
