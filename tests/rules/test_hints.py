"""The wording of `impure-method` and `escaping-allocation`."""

from aliascope.rules.messages.heap import method_name
from tests.support import analyse


def descriptions(source, **settings):
    methods = analyse(source, settings={"budgets": settings}).methods()
    return {each.name.rpartition(".")[2]: each.description for each in methods if each.kind == "method"}


def test_what_one_overrider_does_is_said_to_be_its_doing_and_comes_last():
    said = descriptions("""
        class A {
            static class Counting extends A { int calls; void hook() { calls++; } }
            A next; int n;
            void hook() { }
            void only() { hook(); }
            void also() { hook(); next.next.n++; }
        }
    """)
    assert said["only"] == "mutates `this.calls` if the call reaches `A.Counting.hook`"
    assert said["also"] == "mutates `this.next.next.n`"


def test_an_overrider_is_named_only_if_it_can_run_and_another_would_not_write():
    said = descriptions("""
        abstract class A {
            int n, m;
            abstract void every();
            void some() { }
            void both() { every(); }
            void either() { some(); }
            static class B extends A { void every() { n++; } void some() { m++; } }
            static class C extends A { void every() { n--; } void some() { m--; } void own() { either(); } }
            static class D extends C { void some() { } }
        }
    """)
    assert said["both"] == "mutates `this.n`"
    assert said["own"] == "mutates `this.m` if the call reaches `A.C.some`"


def test_a_write_behind_a_recursive_cycle_is_stated_as_a_fact():
    source = "class A { int n; void a() { b(); bump(); } void b() { a(); } void bump() { n++; } }"
    assert analyse(source).messages("impure-method")[:2] == [
        "`a()` mutates `this.n`",
        "`b()` mutates `this.n`",
    ]


def test_a_write_that_may_be_an_artefact_is_not_stated_as_a_fact():
    source = """
        class A implements Cloneable {
            List<String> words; A left, right; int m, n;
            A copy() throws Exception { A c = (A) super.clone(); renew(c); c.words.add(""); return c; }
            static void renew(A c) { c.words = new ArrayList<>(); }
            void keep(A a) throws Exception { left = a.copy(); }
            void deep() { left.left.right.m++; right.right.left.n++; }
            void above() { deep(); }
        }
    """
    said = descriptions(source)
    assert said["copy"] == "mutates `this.words`, unless the clone has its own copy"
    assert said["keep"] == "mutates `this.left`"
    assert descriptions(source, summary_size=4)["above"].startswith("possibly mutates ")


def test_objects_are_named_as_java_names_them():
    said = descriptions("""
        class A extends FilterInputStream {
            A next; int n; List<List<A>> rows; java.text.DateFormat dates;
            A() { super(null); }
            class Inner { void outer() { n++; } }
            Object make(int[] cells) { return new Object() { void captured() { cells[0]++; } }; }
            void walk() { for (A a = next; a != null; a = a.next) a.n++; }
            void row() { rows.get(0).clear(); }
            void inherited() throws IOException { in.read(); }
            String date() { return dates.format(new Date()); }
            void nap() throws Exception { Thread.sleep(1); }
            void run(Runnable r) { java.util.concurrent.Executors.newCachedThreadPool().execute(r); }
        }
    """)
    del said["make"]
    assert said == {
        "outer": "mutates `A.this.n`",
        "captured": "mutates `cells`",
        "walk": "mutates `this.next.n` and `this.next.next.n`",
        "row": "mutates an element of `this.rows`",
        "inherited": "mutates `this.in`",
        "date": "changes the working state of `this.dates`",
        "nap": "pauses its thread",
        "run": "hands work to an executor",
    }


def test_a_shared_object_that_is_only_handed_over_is_named_last():
    said = descriptions("""
        class A {
            static final Iterator<A> NONE = Collections.emptyIterator();
            static final List<A> ALL = new ArrayList<>();
            int n;
            Iterator<A> parts() { return NONE; }
            void count() { for (Iterator<A> it = parts(); it.hasNext(); it.next()) n++; }
            void enrol() { ALL.add(this); n++; }
        }
    """)
    assert (said["count"], said["enrol"]) == ("mutates `this.n`", "mutates `this.n` and `A.ALL`")


def test_an_object_is_said_to_be_stored_where_it_is_stored_directly():
    source = (
        "class A { List<Object> all; void f(List<Object> given) { all = given; given.add(new int[1]); } }"
    )
    assert analyse(source).messages("escaping-allocation") == ["This `int[]` is stored in `given`"]


def test_a_cache_that_only_one_overrider_fills_is_in_the_lens_but_raises_no_hint():
    analysed = analyse("""
        class A {
            static class B extends A { String text; String name() { if (text == null) text = "" + this; return text; } }
            String name() { return ""; }
            int width() { return name().length(); }
        }
    """)
    assert analysed.messages("impure-method") == ["`name()` fills a cache in `this.text`"]
    assert (
        analysed.method("width").description == "fills a cache in `this.text` if the call reaches `A.B.name`"
    )


def test_a_holder_is_named_only_where_it_is_known():
    analysed = analyse("""
        class A {
            Object[] cells;
            void given(Supplier<A> source) { source.get().cells = new Object[1]; }
            void lost(Elsewhere unseen) { A a = make(); unseen.take(a); a.cells[0] = new int[1]; }
            static A make() { return new A(); }
        }
    """)
    assert analysed.messages("escaping-allocation") == [
        "This `Object[]` is stored in an object that a function from outside gives",
        "This `A` is returned",
    ]


def test_a_method_that_logs_only_as_it_fails_is_impure_but_not_marked():
    analysed = analyse("""
        class A {
            static String word(int n) { java.util.logging.Logger.getGlobal().info("bad"); return "" + n; }
            static void check(int n) { if (n < 0) throw new IllegalArgumentException(word(n)); }
            static int half(int n) { check(n); return n / 2; }
            static String loud(int n) { check(n); return word(n); }
        }
    """)
    assert analysed.messages("impure-method") == ["`word()` writes to a log", "`loud()` writes to a log"]
    half = analysed.method("half")
    assert half.purity == "impure"
    assert half.description == "writes to a log only on its way to throwing an exception"


def test_a_certain_route_is_named_before_that_of_one_overrider():
    analysed = analyse("""
        class A {
            static Object last;
            static class Leaky extends A { void see(Object o) { last = o; } }
            void see(Object o) { }
            Object returned() { Object made = new int[1]; see(made); return made; }
            void dropped() { see(new long[1]); }
            void handed(Consumer<Object> to, Elsewhere unseen) { to.accept(new byte[1]); unseen.take(new char[1]); }
        }
    """)
    assert analysed.messages("escaping-allocation") == [
        "This `int[]` is returned",
        "This `long[]` is made reachable from a static field by `see()` if the call reaches `A.Leaky.see`",
        "This `byte[]` is passed through `accept()` to a function that comes from outside and may keep it",
        "This `char[]` is passed to `take()`, which leads to code that cannot be followed and may keep it",
    ]


def test_only_a_lambda_is_called_a_lambda():
    assert method_name("a.Box.open()V#1") == "lambda in Box.open"
    assert method_name("a.Box.open()V#any") == "Box.open"


def test_a_write_that_no_chain_of_overriders_reaches_gets_no_hint():
    wrappers = "".join(
        f"class Link{n} extends Step {{ Step next; void run() {{ next.run(); }} }}" for n in range(9)
    )
    analysed = analyse(f"""
        class Main {{ static void start(Step step) {{ step.run(); }} }}
        class Step {{ void run() {{}} }}
        {wrappers}
        class Tally extends Step {{ static int runs; void run() {{ runs++; }} }}
    """)
    assert "in some overrider of `run()`" in analysed.method("start").description
    assert not [each for each in analysed.messages("impure-method") if each.startswith("`start()`")]
