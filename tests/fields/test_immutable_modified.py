"""Changes to collections that refuse them, and the near misses."""

import pytest

from tests.fields.support import assert_marked, cases
from tests.support import analyse

CASES = cases("""
void a() { List.of(1).add(2); } //!
void b() { Set.of(1).remove(1); } //!
void c() { Map.of(1, 2).put(3, 4); } //!
void d(List<String> in) { List.copyOf(in).sort(null); } //!
void e(List<String> in) { Collections.sort(in.stream().toList()); } //!
void f(List<String> in) { Collections.unmodifiableList(in).clear(); } //!
void g(List<String> in) { in.stream().collect(Collectors.toUnmodifiableSet()).add(""); } //!
void h(List<String> in) { in.stream().collect(Collectors.collectingAndThen(Collectors.toList(), Collections::unmodifiableList)).add(""); } //!
void i() { System.getenv().put("a", "b"); } //!
void j() { Collections.nCopies(3, 0).set(0, 1); } //!
void k() { Collections.addAll(Set.of("a"), "b"); } //!
void l() { Map.entry(1, 2).setValue(3); } //!
void m(List<String> in) { in.stream().collect(Collectors.toList()).add(""); }
void n() { new ArrayList<>(List.of(1)).add(2); }
void o(List<Integer> in) { in.addAll(List.of(1)); in.removeAll(Set.of(2)); }

void a(String[] in) { Arrays.asList(in).add(""); } //!
void b(String s) { List<String> parts = Arrays.asList(s.split(",")); parts.removeIf(String::isBlank); } //!
void c(String[] in) { var all = Arrays.asList(in); all.set(0, ""); all.sort(null); Collections.reverse(all); all.replaceAll(String::trim); }
void d(String[] in) { for (var it = Arrays.asList(in).iterator(); it.hasNext();) if (it.next() == null) it.remove(); } //!
void e(String[] in) { var all = Arrays.asList(in); in[0] = ""; }

void a() { Collections.emptyList().clear(); Collections.emptyList().sort(null); Collections.emptyMap().remove(1); }
void b() { Collections.sort(Collections.singletonList(1)); }
void c() { Collections.singletonList(1).add(2); } //!
void d() { List.of().clear(); } //!
void e() { for (var it = List.of().iterator(); it.hasNext();) { it.next(); it.remove(); } }

void a() { Map.of(1, 2).keySet().remove(1); } //!
void b() { Map.of(1, 2).entrySet().removeIf(e -> true); } //!
void c() { List.of(1, 2).subList(0, 1).clear(); } //!
void d() { for (var e : Map.of(1, 2).entrySet()) e.setValue(3); } //!
void e() { Collections.synchronizedList(List.of(1)).add(2); } //!
void f() { List.of(new ArrayList<String>()).get(0).add(""); }
void g(List<String> in) { List<String> shown = Collections.unmodifiableList(in); in.add(""); shown.size(); }
private final Map<Integer, Integer> table = Map.of(1, 2);
Set<Integer> keys() { return table.keySet(); }
void h() { keys().retainAll(Set.of(1)); } //!

List<String> find(String key) { if (key.isEmpty()) return Collections.emptyList(); return new ArrayList<>(); }
void a(String key) { find(key).add(""); } //!
void b(String key) { List<String> all = find(key); if (!all.isEmpty()) all.add(""); }
void c(String key) { List<String> all = find(key); if (all.size() > 0) all.add(""); }
void d(String key) { List<String> all = find(key); if (all.isEmpty()) all = new ArrayList<>(); all.add(""); }
void e(String key) { List<String> all = find(key); if (all == null) all = new ArrayList<>(); all.add(""); } //!
void f(String key) { List<String> all = find(key); if (!(all instanceof ArrayList)) all = new ArrayList<>(all); all.add(""); }
void g(String key) { List<String> all = find(key); all = new ArrayList<>(all); all.add(""); }
void h(String key) { List<String> all = find(key); try { all.add(""); } catch (UnsupportedOperationException e) { } }
void i(String key, List<String> more) { List<String> all = find(key); for (String s : more) all.add(s); } //!

List<String> all(boolean mutable) { return mutable ? new ArrayList<>() : List.of("a"); }
void a() { all(true).add(""); }
void b() { all(false).add(""); } //!
static void fill(List<String> into, boolean really) { if (really) into.add(""); }
void c() { fill(List.of(), false); }
void d() { fill(List.of(), true); } //!
static void sort(List<String> all) { if (all.size() > 1) all.sort(null); }
void e() { sort(List.of()); }
void f() { sort(List.of("b", "a")); } //!
static List<String> plus(List<String> all) { all = new ArrayList<>(all); all.add(""); return all; }
void g() { plus(List.of()); }
static void careful(List<String> all) { if (!(all instanceof ArrayList)) all = new ArrayList<>(all); all.add(""); }
void h() { careful(List.of("a")); }

void a(List<String> in) { List<String> out = in.isEmpty() ? List.of() : new ArrayList<>(); for (String s : in) out.add(s); }
void b(int n) { List<Integer> out = Collections.emptyList(); if (n > 0) out = new ArrayList<>(); for (int i = 0; i < n; i++) out.add(i); }
void c(boolean keep) { List<String> out = keep ? new ArrayList<>() : List.of(); if (keep) out.add(""); }
void d(List<String> in) { List<String> out = in == null ? List.of() : in; out.add(""); } //!
void e(List<String> in) {
    List<String> out = List.of("a"); boolean copied = false;
    for (String s : in) { if (!copied) { out = new ArrayList<>(out); copied = true; } out.add(s); }
}
void f(List<String> in) { List<String> out = List.of(); for (String s : in) out.add(s); } //!
void g(List<String> in) { List<String> out = List.of(); in.forEach(s -> out.add(s)); } //!
void h(List<String> in) { List<String> out = List.of(); in.forEach(out::add); } //!
void i(List<String> in) { List<String> out = new ArrayList<>(); out.add(""); out = List.copyOf(out); out.size(); }

void a(Map<String, List<String>> m) { m.getOrDefault("k", List.of()).add(""); } //!
void b(Map<String, List<String>> m) { m.computeIfAbsent("k", k -> List.of()).add(""); } //!
void c(List<String> in) { Optional.ofNullable(in).orElse(Collections.emptyList()).add(""); } //!
void d(Optional<List<String>> in) { in.orElseGet(List::of).add(""); } //!
void e(List<String> in) { Objects.requireNonNullElse(in, List.<String>of()).add(""); } //!
void f(List<String> in) { Optional.ofNullable(in).map(List::copyOf).orElseThrow().add(""); } //!
void g(Map<String, List<String>> m) { m.getOrDefault("k", Collections.emptyList()).remove(""); }
void h(List<String> in) {
    Map<Integer, List<String>> m = new HashMap<>();
    for (String s : in) {
        if (m.containsKey(s.length())) m.get(s.length()).add(s); //!
        else m.put(s.length(), Arrays.asList(s));
    }
}
void i() { Map<String, List<String>> m = new HashMap<>(); m.put("a", List.of()); m.put("b", new ArrayList<>()); m.get("b").add(""); }

private final Map<String, List<String>> byKey = new HashMap<>();
void start(String k, String v) { byKey.put(k, List.of(v)); }
void more(String k, String v) { byKey.get(k).add(v); } //!

private final Map<String, List<String>> byKey = new HashMap<>();
void seal(String k) { byKey.put(k, List.of()); }
void start(String k) { byKey.put(k, new ArrayList<>()); }
void more(String k, String v) { byKey.get(k).add(v); }

private static final List<String> NAMES = List.of("a");
private List<String> own = NAMES;
void a() { NAMES.add(""); } //!
void b() { own.add(""); } //!
void c() { own = new ArrayList<>(); own.add(""); }
void d() { if (own == NAMES) own = new ArrayList<>(own); own.add(""); }
private void prepare() { if (own == NAMES) own = new ArrayList<>(own); }
void e() { prepare(); own.add(""); }
void f() { if (own == null) own = new ArrayList<>(); own.add(""); } //!

private List<String> items = Collections.emptyList();
private int bits;
void add(String s) { if ((bits & 1) == 0) { items = new ArrayList<>(items); bits |= 1; } items.add(s); }

private List<String> items = new ArrayList<>();
void add(String s) { items.add(s); }
void freeze() { items = Collections.unmodifiableList(items); }

private List<String> items = new ArrayList<>();
void add(String s) { items.add(s); } //!
void keep(String prefix) { items = items.stream().filter(s -> s.startsWith(prefix)).toList(); }

private List<String> items = new ArrayList<>();
void add(String s) { items.add(s); } //!
void trim() { items = items.stream().map(String::trim).toList(); }

private List<String> items = new ArrayList<>();
void add(String s) { items.add(s); } //!
void reset() { items = Collections.emptyList(); }

static class Session implements AutoCloseable {
    private List<String> items = new ArrayList<>();
    void add(String s) { items.add(s); }
    public void close() { items = Collections.emptyList(); }
}

static class Order {
    private final List<String> lines;
    Order(List<String> lines) { this.lines = lines; }
    void add(String line) { lines.add(line); }
    List<String> lines() { return lines; }
}
void a() { Order order = new Order(List.of("a")); order.add("b"); } //!
void b() { new Order(List.of("a")).lines().add("b"); } //!
int c() { return new Order(List.of("a")).lines().size(); }
void d() { new Order(new ArrayList<>()).add("b"); }

static class Bean {
    private List<String> tags;
    void setTags(List<String> tags) { this.tags = tags; }
    List<String> getTags() { return tags; }
}
void a(Bean bean) { bean.setTags(List.of("a")); bean.getTags().add("b"); } //!
void b(Bean bean) { bean.getTags().add("b"); bean.setTags(List.of("a")); }
void c(Bean bean) { bean.setTags(List.of("a")); bean.setTags(new ArrayList<>()); bean.getTags().add("b"); }

record Menu(List<String> dishes) { Menu { dishes = List.copyOf(dishes); } }
void a(Menu menu) { menu.dishes().add(""); } //!
static class Cart {
    private final List<String> items;
    Cart() { this(List.of()); }
    Cart(List<String> items) { this.items = items; }
    void add(String s) { items.add(s); } //!
}

@interface Unmodifiable { }
interface Store { @Unmodifiable List<String> names(); List<String> others(); }
void a(Store store) { store.names().add(""); } //!
void b(Store store) { store.others().add(""); }

static class Leaf { List<Leaf> children() { return Collections.emptyList(); } }
static class Branch extends Leaf { private final List<Leaf> all = new ArrayList<>(); List<Leaf> children() { return all; } }
void a(Leaf parent, Leaf child) { parent.children().add(child); }

static class ReadOnly extends AbstractList<String> {
    private final List<String> inner;
    ReadOnly(List<String> given) { inner = Collections.unmodifiableList(given); }
    public String get(int i) { return inner.get(i); }
    public int size() { return inner.size(); }
    public boolean add(String s) { return inner.add(s); }
}
""")


@pytest.mark.parametrize("members", CASES, ids=range(len(CASES)))
def test_cases(members):
    assert_marked("immutable-modified", members)


def test_the_steps_lead_from_the_factory_to_the_change_and_follow_edits():
    analysed = analyse(
        "class A { void f(B b) { B.fill(b.names()); } }",
        B="""
        class B {
            private List<String> names = List.of("a");
            List<String> names() { return names; }
            static void fill(List<String> into) { into.add("b"); }
        }""",
    )
    (finding,) = [each for each in analysed.diagnostics() if each.rule == "immutable-modified"]
    assert [note.message for note in finding.related] == [
        "The result of `List.of` is unmodifiable",
        "It is stored in `names`",
        "`names()` returns it",
        "It comes from `names()`",
        "`B.fill(b.names())` passes it on",
        '`into.add("b")` changes it',
    ]
    analysed.replace("B", 'List.of("a")', "new ArrayList<>()")
    assert not analysed.messages("immutable-modified")
