"""Changes to keys that a collection holds, and the near misses."""

import pytest

from tests.fields.support import assert_marked, cases

SHARED = """
static class Tag implements Comparable<Tag> {
    String label; int rank, hits; final List<String> words = new ArrayList<>();
    void rename(String to) { label = to; } String label() { return label; } int hits() { return hits; }
    public int hashCode() { return Objects.hash(label(), words); }
    public int compareTo(Tag o) { return Integer.compare(rank, o.rank); }
}
static class Plain { int n; }
static class Cached { int n, hash; public int hashCode() { if (hash == 0) hash = n; return hash; } }
record Pair(List<String> left) { }
"""
CASES = cases("""
void a(Set<Tag> s, Tag t) { s.add(t); t.label = ""; } //!
void b(Map<Tag, String> m, Tag t) { m.put(t, ""); t.rename(""); } //!
void c(Set<Tag> s, Tag t) { s.add(t); t.words.add(""); } //!
boolean d(List<String> key) { var s = new HashSet<List<String>>(); s.add(key); key.add(""); return s.contains(key); } //!
Object e(Date d) { var m = new HashMap<Date, String>(); m.put(d, ""); d.setTime(0); return m.get(d); } //!
Object f(Tag t) { var s = new TreeSet<Tag>(); s.add(t); t.rank++; return s.first(); } //!
Object g(Tag t) { var q = new PriorityQueue<Tag>(Comparator.comparingInt(Tag::hits).reversed()); q.add(t); t.hits++; return q.poll(); } //!
Object h(Plain p) { var s = new TreeSet<Plain>((x, y) -> x.n - y.n); s.add(p); p.n = 1; return s; } //!
void i(Set<Pair> s, Pair p) { s.add(p); p.left().clear(); } //!
static void reset(Tag t) { t.rename(""); }
void j(Set<Tag> s, Tag t) { s.add(t); reset(t); } //!
void k(Set<Tag> s, Tag t) { t.rename(""); s.remove(t); s.add(t); } //!
static class Index { private final Set<Tag> all = new HashSet<>(); void add(Tag t) { all.add(t); } }
void l(Index index) { Tag t = new Tag(); index.add(t); t.rename(""); } //!

private final Set<Tag> tags = new HashSet<>();
private final Map<Tag, Tag> byTag = new HashMap<>();
void a() { for (Tag t : tags) t.rename(""); } //!
void b() { tags.forEach(t -> t.rename("")); } //!
void c() { for (Tag t : byTag.keySet()) t.label = ""; } //!
void d() { for (var e : byTag.entrySet()) e.getKey().rename(""); } //!
void e() { tags.stream().filter(t -> t.hits > 0).forEach(t -> t.rename("")); } //!
void f() { for (Tag t : tags) t.hits++; }
void g() { for (Tag t : byTag.values()) t.rename(""); }
void h() { for (Tag t : tags) t.rename(""); tags.clear(); }
void i() { for (var it = tags.iterator(); it.hasNext();) { Tag t = it.next(); it.remove(); t.rename(""); } }
void j() { for (Tag t : new ArrayList<>(tags)) { tags.remove(t); t.rename(""); tags.add(t); } }
void k() { byTag.forEach((k, v) -> v.rename("")); }

void a(Set<Tag> s, Tag t) { s.add(t); t.rank = 1; t.hits++; }
void b(Set<Plain> s, Plain p) { s.add(p); p.n = 1; }
void c(Set<Cached> s, Cached c) { s.add(c); c.n = 1; }
void d(List<Tag> l, Tag t) { l.add(t); t.rename(""); }
void e(Map<String, Tag> m, Tag t) { m.put("", t); t.rename(""); }
void f(Set<Tag> s, Tag t) { s.add(t); s.remove(t); t.rename(""); s.add(t); }
Object g(Tag t) { var s = new TreeSet<Tag>(); s.add(t); t.rename(""); return s; }
Object h(Tag t) { var m = new IdentityHashMap<Tag, String>(); m.put(t, ""); t.rename(""); return m; }
void i(Set<Tag> s, List<String> in) { for (String each : in) { Tag t = new Tag(); t.rename(each); s.add(t); } }
int j(Tag t) { var s = new HashSet<Tag>(); s.add(t); t.rename(""); return s.size(); }
boolean k(Set<Tag> s, Tag probe) { probe.rename(""); return s.remove(probe); }
Object l(Tag t) { var s = new TreeSet<Tag>(Comparator.comparing(Tag::label)); s.add(t); t.rank++; return s; }
void m(Set<int[]> s, int[] a) { s.add(a); a[0] = 1; }
void n(Set<Tag> s, Tag t) { if (!s.add(t)) t.rename(""); }
void o(PriorityQueue<Tag> q) { Tag t = q.poll(); t.rank++; q.add(t); }
""")


@pytest.mark.parametrize("members", CASES, ids=range(len(CASES)))
def test_cases(members):
    assert_marked("key-modified", members, SHARED)
