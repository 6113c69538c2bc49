"""Everyday mistakes through helpers, getters, views, records and builders, and correct code from real projects."""

import pytest

from tests.fields.support import assert_marked, cases
from tests.support import check

CASES = {
    "immutable-modified": cases("""
record Team(String name, List<String> members) { Team join(String m) { members.add(m); return this; } }
void a() { new Team("a", List.of("x")).join("y"); } //!
void b() { Team t = new Team("a", Arrays.asList("x")); t.members().add("y"); } //!
static class B { private List<String> tags = new ArrayList<>(); B tags(List<String> t) { tags = t; return this; } B tag(String t) { tags.add(t); return this; } }
void c() { new B().tags(List.of("a")).tag("b"); } //!
void d() { B b = new B(); b.tags(List.of("a")); b.tag("b"); } //!
void e() { new B().tag("b").tags(List.of("a")); }
static <T> List<T> nonNull(List<T> l) { return l == null ? Collections.emptyList() : l; }
void f(List<String> l) { nonNull(l).add("x"); } //!
void g(List<Integer> in) { var s = in.stream().sorted().toList(); Collections.reverse(s); } //!
void h(List<Integer> in) { var s = in.stream().toList(); Collections.shuffle(s); } //!
void i(Map<String, String> in) { Map<String, String> m = Map.copyOf(in); m.putIfAbsent("a", "b"); } //!
void j(Map<String, Integer> in) { Map<String, Integer> m = Collections.unmodifiableMap(in); m.merge("a", 1, Integer::sum); } //!
void k(Set<String> in) { Set<String> s = Set.copyOf(in); s.retainAll(List.of("a")); } //!
void l(String s) { List<String> p = List.of(s.split(",")); p.remove(0); } //!
void m(String[] args) { List<String> p = Arrays.asList(args); while (!p.isEmpty()) p.remove(0); } //!
void n() { Supplier<List<String>> s = List::of; s.get().add("x"); } //!
void o(List<String> in) { var l = in.stream().toList(); ListIterator<String> it = l.listIterator(); while (it.hasNext()) it.set(it.next().trim()); } //!
void p(int k) { List<String> l = switch (k) { case 0 -> List.of("a"); default -> new ArrayList<>(); }; l.add("b"); } //!
void q() { Collections.singletonMap("a", 1).put("b", 2); } //!
void r(List<String> in) { Collection<String> c = Collections.unmodifiableCollection(in); c.removeIf(String::isEmpty); } //!
void s(List<String> in) { in.stream().collect(Collectors.toUnmodifiableMap(x -> x, x -> 1)).put("a", 1); } //!
@SuppressWarnings("unchecked") void t() { List<String> l = Collections.EMPTY_LIST; l.add("a"); } //!
void u() { List<String> l = new CopyOnWriteArrayList<>(List.of("a")); for (var it = l.iterator(); it.hasNext();) { it.next(); it.remove(); } } //!
void w() { CompletableFuture.completedFuture(List.of("a")).join().add("b"); } //!
void x(List<String> in) { var l = Stream.concat(in.stream(), Stream.of("a")).toList(); l.sort(null); } //!

static class Call { private final List<String> all; Call(List<String> all) { this.all = all; } void add(String s) { all.add(s); } } //!
static class Inline extends Call { Inline() { this(Collections.emptyList()); } Inline(List<String> all) { super(all); } }
static class Node { private final List<String> all; Node(List<String> all) { this.all = all; } void add(String s) { all.add(s); } }
static class Leaf extends Node { Leaf() { super(Collections.emptyList()); } }
void a(Runnable r) { List.of(1).add(2); try { r.run(); } catch (UnsupportedOperationException e) { } } //!

static class Sorted extends ArrayList<String> { public Object[] toArray() { List<String> all = stream().toList(); all.sort(null); return all.toArray(); } } //!

void a(Reader in) { List<Exception> all = List.of(); try { in.read(); } catch (IOException e) { all.add(e); } } //!
private final List<Exception> faults = Collections.emptyList();
void b(Reader in) { try { in.read(); } catch (IOException e) { faults.add(e); } } //!
void c(Reader in) { List<Exception> all = List.of(); try { in.read(); } catch (IOException e) { all = new ArrayList<>(); all.add(e); } }
void d(Reader in) { List<Integer> all = List.of(); try { all = new ArrayList<>(); all.add(in.read()); } catch (IOException e) { all.add(0); } }

static final List<String> NONE = Collections.emptyList();
private List<String> children = NONE;
List<String> ensured() { if (children == NONE) children = new ArrayList<>(); return children; }
List<String> children() { return children; }
void a() { ensured().add(""); }
void b() { children().add(""); } //!

static boolean polls;
private final Set<String> busy = polls ? new HashSet<>() : Collections.emptySet();
void a(String s) { if (polls) mark(s); }
private void mark(String s) { busy.add(s); }

enum Kind { A(List.of("a")); final List<String> names; Kind(List<String> n) { names = n; } void alias(String s) { names.add(s); } } //!

private static final Map<String, String> CODES;
static { Map<String, String> m = new HashMap<>(); m.put("a", "b"); CODES = Collections.unmodifiableMap(m); }
static void define(String k) { CODES.put(k, k); } //!

static class Cfg { private final List<String> hosts; Cfg(String... h) { hosts = Arrays.asList(h); } List<String> getHosts() { return hosts; } }
void a(Cfg c) { c.getHosts().add("x"); } //!
void b(Cfg c) { c.getHosts().set(0, "x"); }
static class Msg { private Map<String, String> headers = Collections.emptyMap(); void setHeaders(Map<String, String> h) { headers = h; }
void header(String k) { headers.put(k, k); } } //!

private List<String> seen = new ArrayList<>();
void a(Enumeration<String> e) throws IOException { try { seen = new LinkedList<>(); while (e.hasMoreElements()) seen.add(e.nextElement()); } catch (RuntimeException x) { } }
void b(String[] s) { seen = Arrays.asList(s); }

private List<String> seen;
void a(List<String> in) { seen = new LinkedList<>(); in.forEach(s -> seen.add(s)); }
void b(String[] s) { seen = Arrays.asList(s); }
void c() { seen = new ArrayList<>(); more(); }
private void more() { seen.add(""); }
static class Edges {
    private final Map<String, String> all;
    private Edges(Map<String, String> all) { this.all = all; }
    static Edges open() { return new Edges(new HashMap<>()); }
    static Edges fixed(Map<String, String> given) { return new Edges(Map.copyOf(given)); }
    void add(String s) { all.put(s, s); }
}
static class Wrap { List<String> all = new ArrayList<>(); List<String> all() { return all; } void empty() { all().clear(); } }
static class Shown extends Wrap { List<String> all() { return Collections.unmodifiableList(all); } }
"""),
    "shared-state-modified": cases("""
static final Map<String, String> DEFAULTS = new HashMap<>(Map.of("a", "b"));
static final Set<String> STOP = new HashSet<>(Set.of("a"));
static final Properties PROPS = new Properties();
static { PROPS.put("a", "b"); }
static final byte[] HEADER = {1, 2, 3};
static final Date EPOCH = new Date(0);
static Map<String, String> defaults() { return DEFAULTS; }
Map<String, String> a(Map<String, String> o) { Map<String, String> m = defaults(); m.putAll(o); return m; } //!
static Map<String, String> merge(Map<String, String> into, Map<String, String> from) { into.putAll(from); return into; }
Map<String, String> b(Map<String, String> o) { return merge(DEFAULTS, o); } //!
Properties c(String u) { Properties p = PROPS; p.setProperty("user", u); return p; } //!
byte[] d(byte k) { byte[] h = HEADER; h[2] = k; return h; } //!
void e(OutputStream o, byte k) throws IOException { byte[] h = HEADER; h[2] = k; o.write(h); } //!
Date f(long t) { Date d = EPOCH; d.setTime(t); return d; } //!
Set<String> g(Set<String> in) { Set<String> s = STOP; s.retainAll(in); return s; } //!
boolean h(Set<String> in) { Set<String> s = STOP; s.retainAll(in); return s.isEmpty(); } //!
static class B { private Map<String, String> h = DEFAULTS; B header(String k) { h.put(k, k); return this; } } //!
static class C { private final Map<String, String> h; C(Map<String, String> g) { h = g == null ? DEFAULTS : g; } void put(String k) { h.put(k, k); } } //!
static class D { private final Map<String, String> h = defaults(); void put(String k) { h.put(k, k); } } //!
static class E { private final Map<String, String> h = DEFAULTS; Map<String, String> headers() { return h; } }
void i() { new E().headers().put("a", "b"); } //!
record R(Map<String, String> h) { R with(String k) { h.put(k, k); return this; } }
R j() { return new R(DEFAULTS).with("k"); } //!
R k() { R r = new R(DEFAULTS); r.h().put("a", "b"); return r; } //!
record S(Set<String> words) { static S standard() { return new S(STOP); } }
static class F { private Map<String, String> h = new HashMap<>(); void reset() { h = DEFAULTS; } void put(String k) { h.put(k, k); } } //!
enum Role { A("x"); private final List<String> rights = new ArrayList<>(); Role(String r) { rights.add(r); } List<String> rights() { return rights; } }
List<String> o() { List<String> r = Role.A.rights(); r.add("y"); return r; } //!
List<String> p(Role role) { List<String> r = role.rights(); r.add("y"); return r; } //!
static final Role[] ALL = Role.values();
Role[] q() { Role[] r = ALL; Arrays.sort(r, Comparator.reverseOrder()); return r; } //!

private final Map<String, String> defaults = new HashMap<>(Map.of("a", "b"));
Map<String, String> a(String u) { Map<String, String> h = defaults; h.put("user", u); return h; } //!

private static List<String> cached;
static List<String> load() { return new ArrayList<>(List.of("a")); }
static List<String> all() { if (cached == null) cached = load(); return cached; }
List<String> a() { List<String> l = all(); l.removeIf(String::isEmpty); return l; } //!

private List<String> cached;
static List<String> load() { return new ArrayList<>(List.of("a")); }
List<String> all() { if (cached == null) cached = load(); return cached; }
List<String> a() { List<String> l = all(); l.removeIf(String::isEmpty); return l; } //!

private static final Map<String, List<String>> BY_ROLE = new HashMap<>();
static { BY_ROLE.put("a", new ArrayList<>(List.of("x"))); }
List<String> a(String r) { List<String> l = BY_ROLE.get(r); l.add("y"); return l; } //!

static class Config { private Map<String, String> headers; Map<String, String> headers() { return headers; } void headers(Map<String, String> h) { headers = h; } }
private final Map<String, List<String>> byRole = new HashMap<>();
void a(Config base, Map<String, String> more) { Map<String, String> all = base != null ? base.headers() : new HashMap<>(); all.putAll(more); System.out.println(all); } //!
List<String> b(String role) { List<String> all = byRole.getOrDefault(role, new ArrayList<>()); all.add("guest"); return all; } //!
int e(String role) { var all = byRole.get(role); if (all == null) { all = new ArrayList<>(); byRole.put(role, all); } all.add(""); return all.size(); }
int f(Config own) { var all = own.headers(); if (all == null) own.headers(all = new HashMap<>()); all.put("", ""); return all.size(); }
int c(Config own) { Map<String, String> all = own.headers(); if (all == null) all = new HashMap<>(); all.put("", ""); own.headers(all); return all.size(); }
List<String> d(String role) { List<String> all = byRole.getOrDefault(role, new ArrayList<>()); all.add("guest"); byRole.put(role, all); return all; }

static final Queue<Object> NOWHERE = new AbstractQueue<>() {
    public boolean offer(Object o) { return true; } public Object poll() { return null; } public Object peek() { return null; }
    public int size() { return 0; } public Iterator<Object> iterator() { return Collections.emptyIterator(); }
};
static class Log { final Queue<Object> all; Log(boolean on) { all = on ? new ArrayDeque<>() : NOWHERE; } void add() { all.add(""); } }
static String[] recent;
static void note(String s) { String[] all = recent; if (all == null) recent = all = new String[8]; all[0] = s; }
static final Map<String, String> FOUND = new HashMap<>();
record Scan(Map<String, String> into) { void run() { into.put("", ""); } }
void a() { new Scan(FOUND).run(); }
private final List<String> parts = new ArrayList<>();
List<String> b() { List<String> all = parts; all.add(""); return all; }
private List<String> lazy;
List<String> lazy() { if (lazy == null) lazy = new ArrayList<>(); return lazy; }
List<String> c() { List<String> all = lazy(); all.add(""); return all; }
"""),
    "aliased-element": cases("""
static class P { int x; String n; void setX(int v) { x = v; } P x(int v) { x = v; return this; } void load(String s) { parse(s); } private void parse(String s) { n = s; } }
record W(P p) { }
static void fill(P p, int i) { p.setX(i); }
static P filled(P p, int i) { p.setX(i); return p; }
static void keep(List<P> l, P p) { l.add(p); }
void a(List<P> o) { P p = new P(); for (int i = 0; i < 3; i++) { fill(p, i); o.add(p); } } //!
void b(List<P> o) { P p = new P(); for (int i = 0; i < 3; i++) o.add(filled(p, i)); } //!
void c(List<P> o) { P p = new P(); for (int i = 0; i < 3; i++) o.add(p.x(i)); } //!
void d(List<P> o) { P p = new P(); for (int i = 0; i < 3; i++) { p.x = i; keep(o, p); } } //!
void e(List<W> o) { P p = new P(); for (int i = 0; i < 3; i++) { p.x = i; o.add(new W(p)); } } //!
void f(Deque<P> o, List<String> in) { P p = new P(); for (String s : in) { p.load(s); o.push(p); } } //!
void g(List<StringBuilder> o, List<String> in) { StringBuilder b = new StringBuilder(); for (String s : in) { b.setLength(0); b.append(s); o.add(b); } } //!
void h(List<Date> o) { Date d = new Date(); for (int i = 0; i < 3; i++) { d.setTime(i); o.add(d); } } //!
void i(java.sql.ResultSet r, List<Map<String, Object>> o) throws Exception { Map<String, Object> m = new HashMap<>(); while (r.next()) { m.put("a", r.getObject(1)); o.add(m); } } //!
void j(int[][] g) { int[] row = new int[3]; for (int i = 0; i < 3; i++) { Arrays.fill(row, i); g[i] = row; } } //!
void k(Map<String, List<P>> o, List<String> in) { P p = new P(); for (String s : in) { p.n = s; o.computeIfAbsent(s, z -> new ArrayList<>()).add(p); } } //!
void l(Map<String, List<String>> o, List<String> in) { List<String> v = new ArrayList<>(); for (String s : in) { v.clear(); v.add(s); o.put(s, v); } } //!
void m(BlockingQueue<byte[]> q, InputStream in) throws Exception { byte[] b = new byte[8]; while (in.read(b) != -1) q.put(b); } //!
void p(List<Object[]> o, List<String> in) { Object[] a = new Object[1]; for (String s : in) { a[0] = s; o.add(a); } } //!
static class Bag { private final List<P> all = new ArrayList<>(); List<P> all() { return all; } }
void q(Bag b) { P p = new P(); for (int i = 0; i < 3; i++) { p.x = i; b.all().add(p); } } //!
static class Bd { private final List<String> l = new ArrayList<>(); Bd add(String s) { l.add(s); return this; } void reset() { l.clear(); } List<String> build() { return l; } }
void r(List<List<String>> o, List<String> in) { Bd b = new Bd(); for (String s : in) { b.reset(); b.add(s); o.add(b.build()); } } //!
static class Pb { private final P p = new P(); Pb x(int v) { p.x = v; return this; } P build() { return p; } }
void s(List<P> o) { Pb b = new Pb(); for (int i = 0; i < 3; i++) o.add(b.x(i).build()); } //!
void t(Stream.Builder<P> o) { P p = new P(); for (int i = 0; i < 3; i++) { p.x = i; o.add(p); } } //!
void u(Map<Integer, P> o) { P p = new P(); int i = 0; do { p.x = i; o.putIfAbsent(i, p); } while (++i < 3); } //!
static final P TMP = new P();
void v(List<P> o) { for (int i = 0; i < 3; i++) { TMP.x = i; o.add(TMP); } } //!

static class N { N next, chain; int hash; String text; int hash() { if (hash == 0) hash = text.length(); return hash; } void lock(List<N> held) { text = ""; held.add(this); } }
private N first;
void a(N[] table) { for (N n = first; n != null; n = n.next) { n.chain = table[n.hash]; table[n.hash] = n; } }
void b(List<N> out, N n) { for (int i = 0; i < 3; i++) { n.hash(); out.add(n); } }
static final N NONE = new N();
void c(N[] all) { for (int i = 0; i < all.length; i++) { N n = all[i]; if (n != null) n.text = ""; else all[i] = NONE; } }
"""),
    "key-modified": cases("""
static class K implements Comparable<K> { int id; String n; void setId(int i) { id = i; } K id(int i) { id = i; return this; } int getId() { return id; } public int hashCode() { return Objects.hash(id); } public boolean equals(Object o) { return o instanceof K k && k.id == id; } public int compareTo(K o) { return Integer.compare(id, o.id); } }
record R(List<String> l) { }
static void bump(K k) { k.id++; }
static void save(K k) { k.setId(7); }
Object a() { Map<K, String> m = new HashMap<>(); K k = new K(); m.put(k, ""); bump(k); return m.get(k); } //!
boolean b() { Set<R> s = new HashSet<>(); R r = new R(new ArrayList<>()); s.add(r); r.l().add("x"); return s.contains(r); } //!
boolean c() { Set<R> s = new HashSet<>(); List<String> l = new ArrayList<>(); R r = new R(l); s.add(r); l.add("x"); return s.contains(r); } //!
K d() { PriorityQueue<K> q = new PriorityQueue<>(Comparator.comparingInt(K::getId)); K k = new K(); q.add(k); k.id = 3; return q.poll(); } //!
K e() { TreeSet<K> q = new TreeSet<>(); K k = new K(); q.add(k); k.id(3); return q.first(); } //!
private final Set<K> all = new HashSet<>();
void f(K k) { all.add(k); save(k); } //!
void g() { for (K k : all) k.id++; } //!
void h() { all.forEach(k -> k.setId(1)); } //!
void i() { all.stream().filter(k -> k.id > 0).forEach(k -> k.setId(1)); } //!
void k(K k) { k.setId(2); all.remove(k); all.add(k); } //!
void l(K k) { all.remove(k); k.setId(2); all.add(k); }
Object m() { Map<List<String>, String> m = new HashMap<>(); List<String> k = new ArrayList<>(); m.put(k, ""); k.add("a"); return m.get(k); } //!
Object p() { Map<K, List<String>> m = new HashMap<>(); K k = new K(); m.computeIfAbsent(k, z -> new ArrayList<>()); k.id = 2; return m.get(k); } //!
void register(K k) { all.add(k); }
void q(K k) { register(k); k.setId(1); } //!
Set<K> all() { return all; }
void r(A a, K k) { a.all().add(k); k.setId(1); } //!
private final Map<K, String> byKey = new HashMap<>();
void s() { for (var e : byKey.entrySet()) e.getKey().setId(1); } //!
void t() { byKey.forEach((k, v) -> k.setId(1)); } //!
Object u() { Map<Date, String> m = new TreeMap<>(); Date d = new Date(); m.put(d, ""); d.setTime(1); return m.get(d); } //!
private final PriorityQueue<K> queue = new PriorityQueue<>();
void v() { queue.peek().id = 9; } //!
void w() { K k = queue.poll(); k.id = 9; queue.add(k); }
void x(K k) { all.add(k); k.n = ""; }
"""),
    "lost-update": cases("""
static class P { int x; void setX(int v) { x = v; } P copy() { P p = new P(); p.x = x; return p; } }
record R(List<String> l, int[] a) { public List<String> l() { return new ArrayList<>(l); } public int[] a() { return a.clone(); } }
static class O { private final Set<String> s = new HashSet<>(); private final P p = new P(); private final Map<String, String> m = new HashMap<>(); private final Calendar c = Calendar.getInstance(); private List<String> l;
  Set<String> s() { return new HashSet<>(s); } P p() { return p.copy(); } Map<String, String> m() { synchronized (m) { return new LinkedHashMap<>(m); } } Calendar c() { return (Calendar) c.clone(); }
  List<String> keys() { return new ArrayList<>(m.keySet()); } List<String> l() { return l == null ? null : new ArrayList<>(l); } Optional<List<String>> maybe() { return Optional.of(new ArrayList<>(l)); }
  Set<String> both() { Set<String> r = new HashSet<>(s); r.addAll(l); return r; } String[] arr() { return l.toArray(new String[0]); } List<String> safe() { return Optional.ofNullable(l).orElseGet(ArrayList::new); } }
void a(R r) { r.l().add(""); } //!
void b(R r) { r.a()[0] = 1; } //!
void c(O o) { o.s().removeIf(String::isEmpty); } //!
void d(O o) { o.p().setX(1); } //!
void e(O o) { o.m().computeIfAbsent("a", k -> k); } //!
void f(O o) { o.c().add(Calendar.DATE, 1); } //!
void g(O o) { o.keys().remove("a"); } //!
void h(O o) { o.l().sort(null); } //!
void k(O o) { o.both().remove(""); } //!
void l(O o) { Arrays.sort(o.arr()); } //!
void m(O o) { o.safe().add(""); } //!
void n(Map<String, Set<String>> m) { m.getOrDefault("a", new HashSet<>()).add("b"); } //!
void o(Map<String, Map<String, Integer>> m) { m.getOrDefault("a", new HashMap<>()).merge("b", 1, Integer::sum); } //!
void p(Map<String, List<String>> m) { Optional.ofNullable(m.get("a")).orElse(new ArrayList<>()).add("b"); } //!
void q(List<O> all) { all.forEach(o -> o.s().add("")); } //!
void r(List<String> in) { new ArrayList<>(in).sort(null); } //!
void s(Map<String, AtomicInteger> m) { m.getOrDefault("a", new AtomicInteger()).incrementAndGet(); } //!
void u(Map<String, StringBuilder> m) { m.getOrDefault("a", new StringBuilder()).append("x"); } //!
void v(O o) { Collections.addAll(o.s(), "a", "b"); } //!
void w(O o) { o.m().values().remove("a"); } //!
void x(Map<String, List<String>> m) { m.getOrDefault("a", new ArrayList<>(4)).add("b"); } //!
void y(int[] a) { a = Arrays.copyOf(a, 9); a[8] = 1; } //!
"""),
    "unsafe-sharing": cases("""
private int total; private final List<String> log = new ArrayList<>(); private final Map<String, Integer> counts = new HashMap<>();
private final SimpleDateFormat fmt = new SimpleDateFormat(); static class Acc { long sum; void add(long v) { sum += v; } }
void note(String s) { log.add(s); } List<String> log() { return log; }
void a(List<String> in) { in.parallelStream().forEach(this::note); } //!
void b(List<String> in) { in.parallelStream().forEach(s -> log().add(s)); } //!
void c(List<String> in) { in.stream().parallel().forEach(s -> counts.merge(s, 1, Integer::sum)); } //!
void d(List<String> in) { in.parallelStream().forEach(s -> total += s.length()); } //!
void e(List<String> in) { StringBuilder b = new StringBuilder(); in.parallelStream().forEach(b::append); } //!
void f(List<Date> in) { in.parallelStream().map(d -> fmt.format(d)).toList(); } //!
void g(int n) { Acc a = new Acc(); IntStream.range(0, n).parallel().forEach(a::add); } //!
void h(List<String> in) { Set<String> seen = new HashSet<>(); in.parallelStream().filter(seen::add).count(); } //!
void i(List<String> in) { List<String> o = new ArrayList<>(); Consumer<String> c = o::add; in.parallelStream().forEach(c); } //!
void j(List<String> in) { List<String> o = new ArrayList<>(); StreamSupport.stream(in.spliterator(), true).forEach(o::add); } //!
void k(List<String> in, ExecutorService p) { List<String> o = new ArrayList<>(); for (String s : in) p.submit(() -> o.add(s)); } //!
void l(List<String> in) { List<String> o = new ArrayList<>(); in.forEach(s -> CompletableFuture.runAsync(() -> o.add(s))); } //!
void send(ExecutorService p, List<String> b) { p.execute(() -> System.out.println(b)); }
void m(ExecutorService p, List<String> in) { List<String> b = new ArrayList<>(); for (String s : in) { b.add(s); if (b.size() > 9) { send(p, b); b.clear(); } } } //!
record Job(List<String> b) implements Runnable { public void run() { System.out.println(b); } }
void n(ExecutorService p) { List<String> b = new ArrayList<>(); b.add(""); p.submit(new Job(b)); b.clear(); } //!
void o(ExecutorService p) { p.submit(() -> System.out.println(log)); log.clear(); } //!
void p(List<String> in) { Map<Integer, List<String>> g = new HashMap<>(); in.parallelStream().forEach(s -> g.computeIfAbsent(s.length(), k -> new ArrayList<>()).add(s)); } //!
Stream<String> par(List<String> in) { return in.parallelStream(); }
void r(List<String> in) { List<String> o = new ArrayList<>(); par(in).forEach(o::add); } //!
void s(List<String> in) { List<String> o = new ArrayList<>(); in.parallelStream().forEach(new Consumer<String>() { public void accept(String s) { o.add(s); } }); } //!
void t(List<String> in) { int[] n = {0}; in.parallelStream().forEach(s -> n[0]++); } //!
void u(List<String> in, List<String> out) { in.parallelStream().forEach(out::add); }
void v(List<String> in) { List<String> o = new ArrayList<>(); new Thread(() -> o.add("a")).start(); new Thread(() -> o.add("b")).start(); } //!
void x(List<String> in) { in.parallelStream().reduce(new ArrayList<String>(), (l, s) -> { l.add(s); return l; }, (l, r) -> l); } //!
"""),
}


@pytest.mark.parametrize(("rule", "number"), [(rule, n) for rule in CASES for n in range(len(CASES[rule]))])
def test_variants(rule, number):
    assert_marked(rule, CASES[rule][number])


def test_state_is_exposed_by_inner_classes_and_not_by_a_copy_through_optional():
    check("""
        public class A {
            private final List<String> names = new ArrayList<>(), fixed, kept;
            public A(List<String> given, List<String> other) {
                fixed = Optional.ofNullable(given).map(List::copyOf).orElse(null); // quiet: exposed-state
                kept = Optional.ofNullable(other).orElse(List.of()); // expect: exposed-state
            }
            public List<String> fixed() { return fixed; } // quiet: exposed-state
            public List<String> kept() { return kept; } // expect: exposed-state
            public Supplier<List<String>> later() {
                return new Supplier<>() { public List<String> get() { return names; } }; // expect: exposed-state
            }
        }
    """)
