"""Verdicts that need the order of stores, or what a constant holds. Each has a twin that must not get them."""

from tests.support import analyse, check


def test_a_field_that_was_set_anew_no_longer_holds_the_old_object():
    check("""
        class Main implements Cloneable {
            static Main shared;
            List<String> items = new ArrayList<>(); int[] cells = {0};
            Main() { }
            Main(List<String> items) { this.items = items; }
            void setItems(List<String> items) { this.items = items; }
            List<String> getItems() { return items; }
            void add() { items.add(""); }
            public Main clone() {
                Main copy;
                try { copy = (Main) super.clone(); } catch (CloneNotSupportedException e) { throw new Error(); }
                copy.items = new ArrayList<>(copy.items);
                return copy;
            }
            Main deep() { Main c = clone(); c.add(); return c; } // purity: pure
            Main shallow() { Main c = clone(); c.cells[0]++; return c; } // purity: impure
            void set() { Main c = new Main(items); c.setItems(new ArrayList<>()); c.getItems().clear(); } // purity: pure
            void callee() { Main c = new Main(items); c.items = new ArrayList<>(); c.add(); } // purity: pure
            void early() { Main c = new Main(items); c.add(); c.items = new ArrayList<>(); } // purity: impure
            void branch(boolean b) { Main c = new Main(items); if (b) c.items = null; c.add(); } // purity: impure
            void back() { Main c = new Main(); c.items = null; c.setItems(items); c.add(); } // purity: impure
            void alias(boolean b) { // purity: impure
                Main c = new Main(), d = b ? c : new Main(); c.items = null; d.items = items; c.add();
            }
            void loop() { // purity: impure
                Main c = new Main(); c.items = new ArrayList<>(); while (true) { c.add(); c.items = items; }
            }
            void lazy() { // purity: impure
                Main c = new Main(); Stream<Main> s = Stream.of(c).peek(x -> x.items = items);
                c.items = new ArrayList<>(); s.toList(); c.add();
            }
            Main before() throws Exception { // purity: impure
                Main c = (Main) super.clone(); c.items.clear(); c.items = new ArrayList<>(); return c;
            }
            Main sometimes(boolean b) throws Exception { Main c = (Main) super.clone(); if (b) c.items = null; return c; }
            void after() throws Exception { sometimes(true).add(); } // purity: impure
        }
    """)


def test_a_write_is_not_blamed_on_an_object_that_is_stored_later_or_on_another_branch():
    analysed = analyse("""
        class Main {
            static class Stock { int amount; Stock next; }
            Map<String, Stock> all = new HashMap<>();
            void upsert(Stock given) { Stock known = all.get(""); if (known != null) known.amount++; else all.put("", given); }
            void either(Stock given) { if (all.isEmpty()) all.put("", given); else all.get("").amount++; }
            void both(Stock given) { all.put("", given); all.get("").amount++; }
            void again(Stock given) { while (true) { all.get("").amount++; all.put("", given); } }
            void lazily(Stock given) {
                Stock box = new Stock(); Stream<Stock> later = Stream.of(1).map(n -> box.next);
                box.next = given; later.forEach(each -> each.amount++);
            }
        }
    """)
    read_only = {
        each.name.rpartition(".")[2]: each.parameters[-1].read_only
        for each in analysed.methods()
        if each.kind == "method"
    }
    assert read_only == {"upsert": True, "either": True, "both": False, "again": False, "lazily": False}


def test_functions_in_constants_are_followed():
    check("""
        import java.util.*; import java.util.function.*; import static java.util.Map.entry;
        class Main {
            static int calls;
            enum Calm {
                ABS(Math::abs), SAME, TWICE(n -> 2 * n) { public String toString() { return ""; } };
                final IntUnaryOperator f;
                Calm() { this(n -> n); }
                Calm(IntUnaryOperator f) { this.f = f; }
            }
            enum Loud { A(n -> n), B(n -> calls++); final IntUnaryOperator f; Loud(IntUnaryOperator f) { this.f = f; } }
            record Any(IntUnaryOperator f) { static final Any ONE = new Any(n -> n); }
            static final List<IntUnaryOperator> LIST = List.of(n -> n, Math::abs);
            static final Map<String, IntUnaryOperator> ENTRIES = Map.ofEntries(entry("", n -> n));
            static final Map<String, IntUnaryOperator> COUNTING = Map.of("a", n -> n, "b", n -> calls++);
            static final List<IntUnaryOperator> OPEN = Arrays.asList(n -> n, n -> -n);
            static final Comparator<String> ORDER = String.CASE_INSENSITIVE_ORDER;
            final IntPredicate even = n -> n % 2 == 0;
            int calm(Calm c) { return c.f.applyAsInt(1); } // purity: pure
            int loud(Loud c) { return c.f.applyAsInt(1); } // purity: impure
            int any(Any c) { return c.f.applyAsInt(1); } // purity: conditional
            int list() { int n = 0; for (IntUnaryOperator f : LIST) n = f.applyAsInt(n); return n; } // purity: pure
            int entries() { return ENTRIES.get("").applyAsInt(1); } // purity: pure
            int counting() { return COUNTING.get("a").applyAsInt(1); } // purity: impure
            int open() { return OPEN.get(0).applyAsInt(1); } // purity: unknown
            int order() { return Objects.compare("a", "b", ORDER.reversed()); } // purity: pure
            boolean field() { return even.test(1); } // purity: pure
        }
    """)


def test_composed_functions_in_enums_and_private_tables_are_followed():
    check("""
        class Main {
            static int calls;
            enum ByLength implements Comparator<String> { ONE; public int compare(String a, String b) { return 0; } }
            enum Counting implements Comparator<String> { ONE; public int compare(String a, String b) { return calls++; } }
            enum Calm {
                SHORT(Comparator.comparing(String::length).reversed()), ANY_CASE(String.CASE_INSENSITIVE_ORDER);
                final Comparator<String> order;
                Calm(Comparator<String> order) { this.order = Objects.requireNonNull(order); }
            }
            enum Loud {
                ONE(Comparator.<String>naturalOrder().thenComparing(Comparator.comparing(each -> calls++)));
                final Comparator<String> order;
                Loud(Comparator<String> order) { this.order = order; }
            }
            private static final IntUnaryOperator[] ARRAY = {n -> n, n -> -n};
            private static final Map<String, IntUnaryOperator> FILLED = new HashMap<>(), LOUD = new HashMap<>(), VIEW;
            private static final Map<String, IntUnaryOperator> ADDED = new HashMap<>(), LEAKED = new HashMap<>();
            private static final Map<String, IntUnaryOperator> BEHIND;
            static Map<String, IntUnaryOperator> other;
            static {
                FILLED.put("", n -> n); LOUD.put("", n -> calls++); ADDED.put("", n -> n); LEAKED.put("", n -> n);
                Map<String, IntUnaryOperator> first = new HashMap<>(), second = new HashMap<>();
                first.put("", n -> n); second.put("", n -> n); other = second;
                VIEW = Collections.unmodifiableMap(first); BEHIND = Collections.unmodifiableMap(second);
            }
            static void register(IntUnaryOperator f) { ADDED.put("", f); }
            static Object leak() { return LEAKED; }
            Object constant(List<String> all) { return Collections.max(all, ByLength.ONE); } // purity: pure
            Object counting(List<String> all) { return Collections.max(all, Counting.ONE); } // purity: impure
            int calm(Calm c) { return c.order.compare("", ""); } // purity: pure
            int loud(Loud c) { return c.order.compare("", ""); } // purity: impure
            int array() { return ARRAY[0].applyAsInt(1); } // purity: pure
            int filled() { return FILLED.get("").applyAsInt(1); } // purity: pure
            int view() { return VIEW.get("").applyAsInt(1); } // purity: pure
            int loudTable() { return LOUD.get("").applyAsInt(1); } // purity: impure
            int added() { return ADDED.get("").applyAsInt(1); } // purity: unknown
            int leaked() { return LEAKED.get("").applyAsInt(1); } // purity: unknown
            int behind() { return BEHIND.get("").applyAsInt(1); } // purity: unknown
        }
    """)


def test_a_complete_future_runs_its_function_at_once():
    check("""
        import java.util.concurrent.*;
        class Main {
            int size(int[] c) { return CompletableFuture.completedFuture(c).thenApply(x -> x).join().length; } // purity: pure
            void bump(int[] c) { CompletableFuture.completedFuture(c).thenApply(x -> x).thenAccept(x -> x[0]++); } // purity: impure
            Object pending(CompletableFuture<String> f) { return f.thenApply(String::length); } // purity: impure
            Object async() { return CompletableFuture.completedFuture("").thenApplyAsync(x -> x); } // purity: impure
        }
    """)
