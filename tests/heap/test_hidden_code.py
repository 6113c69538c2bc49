"""Code that runs although no call of it is written, and classes that no source file declares."""

from dataclasses import replace

import pytest

from aliascope.ir.limits import Limits
from tests.support import analyse, check

STUB = "class Stub implements Api { public int send(int[] cells) { return 0; } }"
CALLER = "class Main { int run(Api api, int[] cells) { return api.send(cells); } }"
PROXY = "java.lang.reflect.Proxy.newProxyInstance"


@pytest.mark.parametrize(
    "declarations",
    [
        "@Remote interface Api { int send(int[] cells); } @interface Remote { }",
        'interface Api { @retrofit2.http.POST("/") int send(int[] cells); }',
        "interface Api { int send(@Body int[] cells); }",
        "interface Api { int send(int[] cells); } @Client interface Remote extends Api { }",
        "interface Api extends missing.Repository<String> { int send(int[] cells); }",
        'interface Api { int send(int[] cells); } class F { @DubboReference(version = "1") private Api api; }',
        "interface Api extends java.rmi.Remote { int send(int[] cells); }",
        "interface Api { int send(int[] cells); } class F { Api f(Retrofit r) { return r.create(Api.class); } }",
        f"""interface Api {{ int send(int[] cells); }} class F {{ Object f() {{ return make(Api.class); }}
            Object make(Class<?> c) {{ return {PROXY}(null, new Class<?>[] {{c}}, null); }} }}""",
        f"""interface Api {{ int send(int[] cells); }} class F {{ Api f(Api a) {{ return timed(a); }}
            <T> T timed(T t) {{ return (T) {PROXY}(null, t.getClass().getInterfaces(), null); }} }}""",
    ],
)
def test_an_interface_is_open(declarations):
    assert analyse(CALLER + STUB + declarations).method("run").purity == "unknown"


@pytest.mark.parametrize(
    "declarations",
    [
        "@Deprecated interface Api extends Serializable { @Nullable int send(@NonNull int[] cells); }",
        "interface Api { int send(int[] cells); } class F { String f() { return Api.class.getName(); } }",
        """interface Api { int send(int[] cells); }
            class F { interface Api { } Object f(Retrofit r) { return r.create(Api.class); } }""",
    ],
)
def test_an_interface_is_closed(declarations):
    assert analyse(CALLER + STUB + declarations).method("run").purity == "pure"


def test_an_edit_in_another_body_opens_and_closes_an_interface():
    factory = "class Factory { Object make(Retrofit r) { return null; } }"
    analysed = analyse(CALLER + STUB + "interface Api { int send(int[] cells); }", Factory=factory)
    assert analysed.method("run").purity == "pure"
    analysed.replace("Factory", "return null", "return r.create(Api.class)")
    assert analysed.method("run").purity == "unknown"
    analysed.replace("Factory", "r.create(Api.class)", "null")
    assert analysed.method("run").purity == "pure"


def test_a_query_that_writes_is_charged_where_its_class_is_in_sight():
    check("""
        class Main {
            static class Probe extends AbstractList<String> {
                int[] asked;
                Probe(int[] asked) { this.asked = asked; }
                public int size() { return asked[0]++; }
                public String get(int at) { return ""; }
            }
            static class Calm extends AbstractList<String> {
                public int size() { return 1; }
                public String get(int at) { return ""; }
            }
            static class Ahead implements Iterator<String> {
                Iterator<String> inner; String kept;
                public boolean hasNext() { kept = inner.next(); return true; }
                public String next() { return kept; }
            }
            private final List<String> held = Collections.unmodifiableList(new Probe(new int[1]));
            private Iterable<String> once;
            static final List<String> SHARED = new Probe(new int[1]);
            void use(Iterator<String> open) { once = () -> open; }
            List<String> held() { return held; }
            static int size(List<String> all) { return all.size(); } // purity: pure
            static int count(Iterable<String> all) { int n = 0; for (String each : all) n++; return n; }
            static boolean any(Iterator<String> all) { return all.hasNext(); }
            static List<String> probe(int[] asked) { return new Probe(asked); }
            int parameter(Probe probe) { return size(probe); } // purity: not-pure
            int widened(Probe probe) { List<String> all = probe; return all.size(); } // purity: not-pure
            boolean inherited(Probe probe) { return probe.isEmpty(); } // purity: not-pure
            Object copied(Probe probe) { return new ArrayList<>(probe); } // purity: not-pure
            int made(int[] asked) { return size(probe(asked)); } // purity: not-pure
            int viewed(int[] asked) { return size(Collections.synchronizedList(probe(asked))); } // purity: not-pure
            int field() { return held.size(); } // purity: not-pure
            int getter() { return size(held()); } // purity: not-pure
            int constant() { return SHARED.size(); } // purity: not-pure
            int lambda(Iterator<String> open) { return count(() -> open); } // purity: not-pure
            int lambdaInField() { return count(once); } // purity: not-pure
            boolean lookAhead(Ahead ahead) { return any(ahead); } // purity: not-pure
            static int first(List<? extends List<String>> all) { return all.get(0).size(); }
            static int sizes(List<String>... all) { return all[0].size(); }
            static int sizeOf(Object any) { return ((List<?>) any).size(); }
            int contained(Probe probe) { return first(List.of(probe)); } // purity: not-pure
            int added(Probe probe) { List<Probe> all = new ArrayList<>(); all.add(probe); return first(all); } // purity: not-pure
            int varargs(Probe probe) { return sizes(probe); } // purity: not-pure
            int cast(Probe probe) { return sizeOf(probe); } // purity: not-pure
            int folder(java.nio.file.DirectoryStream<String> names) { return count(names); } // purity: not-pure
            final List<String> proxy = (List<String>) java.lang.reflect.Proxy.newProxyInstance(null, null, null);
            int proxied() { return proxy.size(); } // purity: not-pure
            int calmInside(Calm calm) { return first(List.of(calm)) + sizes(calm) + sizeOf(calm); } // purity: pure
            int own() { return size(probe(new int[1])); } // purity: pure
            int calm(Calm calm) { return size(calm) + count(calm); } // purity: pure
        }
    """)


def test_a_kept_function_runs_on_later_calls():
    check("""
        class Main {
            static class Job { int looks; int rank() { return ++looks; } int id() { return looks; } }
            static final Comparator<Job> BY_RANK = Comparator.comparingInt(Job::rank);
            static int made;
            final TreeSet<Job> ranked = new TreeSet<>(BY_RANK);
            final TreeSet<Job> plain = new TreeSet<>(Comparator.comparingInt(Job::id));
            final ThreadLocal<Object> local = ThreadLocal.withInitial(() -> made++);
            static Map<Job, String> table() { return new TreeMap<>((a, b) -> a.rank() - b.rank()); }
            static boolean has(Map<Job, String> all, Job[] jobs) { return all.containsKey(jobs[0]); }
            String found(Job job) { return table().get(job); } // purity: impure
            boolean below(Job[] jobs) { return has(table(), jobs); } // purity: not-pure
            boolean all(List<Job> jobs) { return table().keySet().containsAll(jobs); } // purity: impure
            boolean field(Job job) { return ranked.contains(job); } // purity: not-pure
            Object initial() { return local.get(); } // purity: not-pure
            static class Ranking extends TreeSet<Job> { Ranking() { super((a, b) -> a.rank()); } }
            boolean subclass(Ranking all, Job job) { return all.contains(job); } // purity: not-pure
            boolean view(Job job) { return ranked.descendingSet().contains(job); } // purity: not-pure
            boolean argument(Job job) { return new ArrayList<>(List.of(job)).removeAll(table().keySet()); } // purity: impure
            int size() { return ranked.size(); } // purity: pure
            boolean harmless(Job job) { return plain.contains(job); } // purity: pure
            boolean own() { return table().containsKey(new Job()); } // purity: pure
        }
    """)


def test_a_signature_does_not_hide_the_writes_of_a_kept_function():
    analysed = analyse("""
        class Main {
            static class Job { int looks; }
            static Object find(Job job) { return new TreeSet<Job>((a, b) -> a.looks++).floor(job); }
            static Object caller(Job job) { return find(job); }
        }
    """)
    engine = analysed.program
    engine.settings = replace(engine.settings, limits=Limits(signatures_only=True))
    assert analysed.method("caller").purity == "impure"


def test_a_map_in_access_order_changes_when_it_is_read():
    check("""
        class Main {
            static class Recent extends LinkedHashMap<String, String> { Recent() { super(8, 1f, true); } }
            static final Map<String, String> SHARED = Collections.synchronizedMap(new LinkedHashMap<>(8, 1f, true) {
                protected boolean removeEldestEntry(Map.Entry<String, String> eldest) { return size() > 8; }
            });
            private Map<String, String> later;
            private final Map<String, String> inserted = new LinkedHashMap<>(8, 1f, false);
            static Map<String, String> make() { return new LinkedHashMap<>(8, 1f, true); }
            void open() { later = make(); }
            static String find(Map<String, String> all) { return all.get(""); }
            String subclass(Recent recent) { return recent.get(""); } // purity: impure
            String wrapped() { return SHARED.getOrDefault("", ""); } // purity: impure
            String assigned() { return later.get(""); } // purity: impure
            String passed() { return find(later); } // purity: not-pure
            Map<String, String> open;
            void reopen(boolean byAccess) { open = new LinkedHashMap<>(8, 1f, byAccess); }
            String notPrivate() { return open.get(""); } // purity: impure
            String viewed() { return Collections.unmodifiableMap(later).get(""); } // purity: impure
            static class Cache {
                final Map<String, String> all;
                private Cache(Map<String, String> all) { this.all = all; }
                static Cache of() { return new Cache(make()); }
                String fromFactory() { return all.get(""); } // purity: impure
            }
            boolean asked() { return later.containsKey(""); } // purity: pure
            String ordinary() { return inserted.get(""); } // purity: pure
            String own() { return make().get(""); } // purity: pure
        }
    """)


def test_the_language_and_constructors_run_code():
    analysed = check("""
        class Main {
            static int seeded;
            record Guard() implements AutoCloseable { public void close() { throw new IllegalStateException(); } }
            static class Dice extends Random { public void setSeed(long seed) { seeded++; } }
            static class Quiet extends Error { public Throwable fillInStackTrace() { return this; } }
            static void raise(Error error) { throw error; }
            static <T> T guarded(Supplier<T> body) { try (Guard guard = new Guard()) { return body.get(); } }
            void viaCallee(Error error) { try (Guard guard = new Guard()) { raise(error); } } // purity: impure
            Object viaLambda(Error error) { return guarded(() -> { throw error; }); } // purity: impure
            Object returned(Error error) { return guarded(() -> error); } // purity: pure
            Object dice() { return new Dice(); } // purity: not-pure
            Object quiet() { return new Quiet(); } // purity: pure
            Object traced() { // purity: impure
                return new Error() { public Throwable fillInStackTrace() { seeded++; return this; } };
            }
            Object start(java.util.concurrent.Executor executor) {
                return java.util.concurrent.CompletableFuture.supplyAsync(() -> 1, executor);
            }
        }
    """)
    assert [each.read_only for each in analysed.method("start").parameters if each.name != "this"] == [False]


def test_an_object_method_that_plainly_writes_is_charged_where_a_library_may_call_it():
    check("""
        class Main {
            static class Counted { int n; public int hashCode() { return n++; } } // expect: side-effect-in-query
            static class Shown implements Formattable { int n; public void formatTo(Formatter f, int a, int b, int c) { n++; } }
            static class Cached { private int hash; public int hashCode() { if (hash == 0) hash = "".hashCode(); return hash; } }
            boolean counted(Set<Object> all, Counted one) { return all.contains(one); } // purity: not-pure
            String shown(Shown one) { return String.format("%s", one); } // purity: not-pure
            boolean own(Set<Object> all) { return all.contains(new Counted()); } // purity: pure
            boolean cached(Set<Object> all, Cached one) { return all.contains(one); } // purity: pure
        }
    """)


def test_an_object_with_a_finalizer_is_not_captured():
    check("""
        class Main {
            static Object last;
            static class Revived { protected void finalize() { last = this; } }
            static class Inert { protected void finalize() { } }
            void revived() { new Revived(); } // escape: unknown
            void inert() { new Inert(); } // escape: captured
        }
    """)


def test_an_unused_enclosing_instance_escapes_but_raises_no_warning():
    check("""
        class Main {
            static Object last;
            Main() { last = new Object() { }; } // quiet: this-escape
            static class Screen { final Object key = new Object() { }; }
            static Object key() { return new Screen().key; } // escape: returned
        }
    """)


def test_a_call_may_run_a_library_s_overriders_or_the_workspace_s():
    check("""
        class Panel extends javax.swing.JPanel { int n; @Override public void setVisible(boolean on) { n++; } }
        class A { void show(javax.swing.JComponent part) { part.setVisible(true); } } // purity: not-pure
    """)
