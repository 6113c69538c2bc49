"""Findings that depend on who calls."""

import pytest

from tests.support import analyse, check

RULE = "concurrent-modification"


def test_a_violation_that_one_caller_causes_is_reported_at_its_call():
    check("""
        class Main {
            static void moveAll(List<String> from, List<String> to) { for (String s : from) to.add(s); }
            static void relay(List<String> from, List<String> to) { moveAll(from, to); }
            static String head(Iterator<String> it) { return it.next(); }
            void twoLists(List<String> a, List<String> b) { relay(a, b); }
            void oneList(List<String> a) {
                relay(a, a); // expect: concurrent-modification
            }
            String spent(Iterator<String> it) {
                while (it.hasNext()) it.next();
                return head(it); // expect: exhausted-iterator
            }
        }""")


def test_what_happens_only_after_a_recursive_call_is_found():
    check("""
        class Main {
            static void count(int n, List<Integer> out) {
                if (n == 0) return;
                count(n - 1, out);
                out.add(n);
            }
            static void even(int n, List<Integer> out) { if (n > 0) odd(n - 1, out); }
            static void odd(int n, List<Integer> out) { even(n - 1, out); out.add(n); }
            void direct(List<Integer> xs) {
                for (int x : xs) count(3, xs); // expect: concurrent-modification
            }
            void mutual(List<Integer> xs) {
                for (int x : xs) even(3, xs); // expect: concurrent-modification
            }
            void apart(List<Integer> xs, List<Integer> ys) { for (int x : xs) count(x, ys); }
        }""")


def test_a_recursive_reader_of_an_iterator_is_in_order():
    check("""
        class Main {
            static int sum(Iterator<Integer> it) { return it.hasNext() ? it.next() + sum(it) : 0; }
            static void skip(Iterator<Integer> it, int n) {
                if (n > 0) { skip(it, n - 1); if (it.hasNext()) it.next(); }
            }
            int f(List<Integer> xs) {
                Iterator<Integer> it = xs.iterator();
                skip(it, 2);
                return sum(it);
            }
        }""")


DOUBT = """
    class Main {{
        private final Set<String> names = new HashSet<>();
        {access} static String any(Set<String> set) {{ return set.iterator().next(); }}
        {callers}
    }}"""


@pytest.mark.parametrize(
    ("access", "callers", "is_cleared"),
    [
        ("private", "String f(Set<String> s) { return s.isEmpty() ? null : any(s); }", True),
        ("private", 'String f() { return any(Set.of("a")); }', True),
        ("private", "String f() { return names.size() > 0 ? any(names) : null; }", True),
        ("private", "String f(Map<String, String> m) { return m.isEmpty() ? null : any(m.keySet()); }", True),
        (
            "private",
            "private String g() { return any(names); } void f() { if (!names.isEmpty()) g(); }",
            True,
        ),
        ("", "String f(Set<String> s) { return s.isEmpty() ? null : any(s); }", True),
        ("private", "", False),
        ("private", "String f(Set<String> s) { return any(s); }", False),
        ("private", "void f(Set<String> s, Set<String> t) { if (!s.isEmpty()) { any(s); any(t); } }", False),
        ("private", "void f(Set<String> s) { if (!s.isEmpty()) any(s); } void g() { any(names); }", False),
        ("private", "String g() { return any(names); } void f() { if (!names.isEmpty()) g(); }", False),
        ("private", "Function<Set<String>, String> f() { return Main::any; }", False),
    ],
)
def test_a_doubt_is_cleared_only_if_every_caller_is_known_and_safe(access, callers, is_cleared):
    messages = analyse(DOUBT.format(access=access, callers=callers)).messages("unchecked-next")
    assert len(messages) == (0 if is_cleared else 1)


def test_a_method_that_any_code_may_call_keeps_its_warning():
    check("""
        class Main {
            public String any(Set<String> set) { return set.iterator().next(); } // expect: unchecked-next
            String f(Set<String> s) { return s.isEmpty() ? null : any(s); }
        }
    """)


def test_a_doubt_about_a_field_is_cleared():
    check("""
        class Main {
            private final Set<String> names = new HashSet<>();
            private String any() { return names.iterator().next(); }
            String f() { return names.isEmpty() ? "" : any(); }
        }""")


def test_an_error_that_no_caller_can_prevent_stays():
    check("""
        class Main {
            private void prune(List<String> xs) {
                for (String x : xs) xs.remove(x); // expect: concurrent-modification
            }
            void f(List<String> xs) { if (!xs.isEmpty()) prune(xs); }
        }""")


def test_a_doubt_follows_edits_to_the_callers():
    safe = "String f(Set<String> s) { return s.isEmpty() ? null : any(s); }"
    analysed = analyse(DOUBT.format(access="private", callers=safe))
    assert not analysed.messages("unchecked-next")
    analysed.replace("Main", "String f(", "void g() { any(names); } String f(")
    assert analysed.messages("unchecked-next")
    analysed.replace("Main", "any(names);", "")
    assert not analysed.messages("unchecked-next")


def bus(
    made="new ArrayList<>()", fire="for (Listener l : listeners) l.on(this);", remove="listeners.remove(l);"
):
    return f"""
        interface Listener {{ void on(Bus bus); }}
        class Bus {{
            private List<Listener> listeners = {made};
            private boolean isFiring;
            void add(Listener l) {{ listeners.add(l); }}
            void remove(Listener l) {{ {remove} }}
            void fire() {{ {fire} }}
            private void tell(Listener l) {{ l.on(this); }}
            private List<Listener> all() {{ return listeners; }}
        }}"""


ONCE = "new Listener() { public void on(Bus b) { bus.remove(this); } }"
FIRED = f"""
    class Main {{
        void f() {{
            Bus bus = new Bus();
            bus.add({ONCE});
            bus.fire();
        }}
    }}"""


@pytest.mark.parametrize(
    "fire",
    [
        "for (Listener l : listeners) l.on(this);",
        "for (Iterator<Listener> it = listeners.iterator(); it.hasNext(); ) it.next().on(this);",
        "for (Listener l : listeners) tell(l);",
        "for (Listener l : all()) l.on(this);",
        "listeners.forEach(l -> l.on(this));",
    ],
)
def test_a_listener_that_unregisters_is_reported_where_it_is_set_off(fire):
    (found,) = [each for each in analyse(FIRED, Bus=bus(fire=fire)).diagnostics() if each.rule == RULE]
    assert found.message == (
        "`bus.fire()` runs the listener added on line 5, which changes `listeners` by `bus.remove(this)`"
        " while the loop on line 8 is still iterating over it"
    )
    assert [note.message for note in found.related][-1] == "`listeners.remove(l)` changes the collection"


@pytest.mark.parametrize(
    "safe",
    [
        bus(made="new java.util.concurrent.CopyOnWriteArrayList<>()"),
        bus(fire="for (Listener l : new ArrayList<>(listeners)) l.on(this);"),
        bus(fire="for (Listener l : listeners) { l.on(this); break; }"),
        bus(fire="for (int i = listeners.size() - 1; i >= 0; i--) listeners.get(i).on(this);"),
        bus(fire="for (Listener l : listeners) l.toString();"),
        bus(remove="listeners = new ArrayList<>(listeners); listeners.remove(l);"),
        bus(
            fire="isFiring = true; for (Listener l : listeners) l.on(this); isFiring = false;",
            remove="if (!isFiring) listeners.remove(l);",
        ),
    ],
)
def test_a_bus_that_allows_it_is_left_alone(safe):
    check(FIRED, Bus=safe)


def test_listeners_of_each_kind():
    check(
        f"""
        class Main {{
            static class OneShot implements Listener {{
                private final Bus bus;
                OneShot(Bus bus) {{ this.bus = bus; }}
                public void on(Bus b) {{ bus.remove(this); }}
            }}
            static void once(Bus bus) {{ bus.add({ONCE}); }}
            private final Bus own = new Bus();

            void ofItsOwnClass(Bus bus) {{
                bus.add(new OneShot(bus));
                bus.fire(); // expect: {RULE}
            }}
            void throughItsArgument(Bus bus) {{
                bus.add(b -> b.add(other -> {{ }}));
                bus.fire(); // expect: {RULE}
            }}
            void addedByAHelper() {{
                Bus bus = new Bus();
                once(bus);
                bus.fire(); // expect: {RULE}
            }}
            void firedElsewhere() {{
                own.add(b -> own.remove(null)); // expect: {RULE}
            }}
            void inALocalList() {{
                List<Runnable> hooks = new ArrayList<>();
                hooks.add(() -> hooks.clear());
                for (Runnable hook : hooks) hook.run(); // expect: {RULE}
            }}
            void changesAnotherBus(Bus bus, Bus other) {{
                bus.add(new OneShot(other));
                bus.fire();
            }}
            void changesNothing(Bus bus) {{
                bus.add(b -> System.out.println(bus));
                bus.fire();
            }}
            void neverFired() {{
                Bus bus = new Bus();
                bus.fire();
                bus.add(new OneShot(bus));
            }}
        }}""",
        Bus=bus(),
    )


def test_a_listener_that_registers_itself_is_reported_there():
    source = """
        class Dialog implements Listener {
            private final Bus bus;
            Dialog(Bus bus) {
                this.bus = bus;
                bus.add(this);
            }
            public void on(Bus b) { close(); }
            private void close() { bus.remove(this); }
        }"""
    analysed = analyse(source, Bus=bus())
    assert analysed.messages(RULE) == [
        "This listener changes `listeners` by `close()`, but `fire()` calls it"
        " while the loop on line 8 is still iterating over it"
    ]
    analysed.edit("Bus", bus(fire="for (Listener l : List.copyOf(listeners)) l.on(this);"))
    assert not analysed.messages(RULE)
