"""Changes to constants, defaults and cached objects, and the deliberate ones."""

import pytest

from tests.fields.support import assert_marked, cases

SHARED = """
static final List<String> NAMES = new ArrayList<>(List.of("a"));
static final Map<String, String> REGISTRY = new HashMap<>();
static final int[] LIMITS = {1, 2};
static void register(String k) { REGISTRY.put(k, k); }
static void send(Object o) { System.out.println(o); }
static class Options {
    static final Options DEFAULT = new Options();
    int timeout;
    final List<String> tags = new ArrayList<>();
    static Options defaults() { return DEFAULT; }
    void setTimeout(int t) { timeout = t; }
    Options withTimeout(int t) { timeout = t; return this; }
    void tag(String t) { tags.add(t); }
    Options copy() { Options o = new Options(); o.timeout = timeout; return o; }
}
"""
CASES = cases("""
List<String> a(String s) { List<String> all = NAMES; all.add(s); return all; } //!
void b(String s) { List<String> all = NAMES; all.add(s); send(all); } //!
void c(String s) { List<String> all = NAMES; all.add(s); for (String each : all) send(each); } //!
int[] d(int n) { int[] limits = LIMITS; limits[0] = n; return limits; } //!
Options e() { Options o = Options.DEFAULT; o.timeout = 3; return o; } //!
void f() { Options o = Options.defaults(); o.setTimeout(3); send(o); } //!
Options g() { return Options.DEFAULT.withTimeout(3); } //!
Options h() { Options o = Options.defaults(); o.tag(""); return o; } //!
List<String> i() { List<String> tags = Options.defaults().tags; tags.add(""); return tags; } //!
static void extend(List<String> all) { all.add(""); }
List<String> j() { var all = NAMES; extend(all); return all; } //!
List<String> k(List<String> in) { var all = NAMES; in.forEach(all::add); return all; } //!

void a(Options given) { Options o = given != null ? given : Options.DEFAULT; o.setTimeout(1); } //!
void b(List<String> all) { if (all == null) all = NAMES; all.add(""); } //!
void c(Map<String, List<String>> m) { m.getOrDefault("k", NAMES).add(""); } //!
void d(Optional<Options> given) { given.orElse(Options.DEFAULT).setTimeout(1); } //!
Options find(Map<String, Options> m) { Options o = m.get("k"); return o == null ? Options.DEFAULT : o; }
Options e(Map<String, Options> m) { Options o = find(m); o.setTimeout(1); return o; } //!
void f(List<String> all) { if (all == null) all = NAMES; if (all == NAMES) all = new ArrayList<>(all); all.add(""); }
void g(Options given) { Options o = given != null ? given : Options.DEFAULT; if (given != null) o.setTimeout(1); }

static class Query { private List<String> columns = NAMES; void add(String c) { columns.add(c); } } //!
static class Limits { private final int[] own = LIMITS; void set(int n) { own[0] = n; } } //!
static class Client {
    private Options options = Options.DEFAULT;
    void use(Options given) { options = given; }
    void slow() { options.setTimeout(9); } //!
}
static class Chained {
    private final List<String> all;
    Chained() { this(NAMES); }
    Chained(List<String> all) { this.all = all; }
    void add(String s) { all.add(s); } //!
}
static class Careful { private List<String> all = NAMES; void add(String s) { if (all == NAMES) all = new ArrayList<>(all); all.add(s); } }
static class Flagged { private List<String> all = NAMES; boolean own; void add(String s) { if (!own) { all = new ArrayList<>(all); own = true; } all.add(s); } }
static class Copying { private final List<String> all = new ArrayList<>(NAMES); void add(String s) { all.add(s); } }
static class Member { private final Map<String, String> registry = REGISTRY; void join(String s) { registry.put(s, s); } }

private final Map<String, List<String>> cache = new HashMap<>();
List<String> load(String k) { List<String> all = new ArrayList<>(); all.add(k); return all; }
List<String> roles(String k) { return cache.computeIfAbsent(k, this::load); }
List<String> older(String k) { var all = cache.get(k); if (all == null) { all = load(k); cache.put(k, all); } return all; }
List<String> a(String k) { List<String> all = roles(k); all.add("guest"); return all; } //!
List<String> b(String k) { List<String> all = older(k); all.removeIf(String::isEmpty); return all; } //!
List<String> c(String k) { List<String> all = new ArrayList<>(roles(k)); all.add("guest"); return all; }
List<String> group(String k) { return cache.computeIfAbsent(k, x -> new ArrayList<>()); }
List<String> d(String k) { List<String> all = group(k); all.add(k); return all; }
@interface Cacheable { }
@Cacheable List<String> remote() { return load(""); }
List<String> e() { var all = remote(); all.sort(null); return all; } //!

void a(String k) { NAMES.add(k); Options.DEFAULT.setTimeout(1); Options.defaults().tag(k); }
void b(String k) { Map<String, String> all = REGISTRY; all.put(k, k); }
String c(String k) { Map<String, String> all = REGISTRY; if (!all.containsKey(k)) all.put(k, k); return all.get(k); }
Options d() { Options o = Options.DEFAULT.copy(); o.setTimeout(1); return o; }
int[] e() { int[] own = LIMITS.clone(); own[0] = 1; return own; }
static final StringBuilder BUFFER = new StringBuilder();
String f(String s) { StringBuilder b = BUFFER; b.setLength(0); b.append(s); send(b); return b.toString(); }
static final Map<String, String> LIVE = new ConcurrentHashMap<>();
Map<String, String> g() { var all = LIVE; all.put("", ""); return all; }
static class Only { static final Only IT = new Only(); private Only() { } int n; void set(int n) { this.n = n; } }
Only h() { Only it = Only.IT; it.set(1); return it; }
static final List<String> FILLED = new ArrayList<>();
static { List<String> all = FILLED; all.add(""); send(all); }
static List<String> lazy;
static List<String> i() { List<String> all = lazy; if (all == null) { all = new ArrayList<>(); all.add(""); lazy = all; } return all; }
void j(boolean first) { List<String> all = first ? NAMES : FILLED; all.add(""); }
""")


@pytest.mark.parametrize("members", CASES, ids=range(len(CASES)))
def test_cases(members):
    assert_marked("shared-state-modified", members, SHARED)
