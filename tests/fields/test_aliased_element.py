"""One object that is stored, changed and stored again, and the near misses."""

import pytest

from tests.fields.support import assert_marked, cases

SHARED = """
static class Row { String text; int count; void set(String t) { text = t; } Row copy() { Row r = new Row(); r.text = text; return r; } }
static class Table { private final List<Row> rows = new ArrayList<>(); void add(Row r) { rows.add(r); } void addCopy(Row r) { rows.add(r.copy()); } }
record Page(List<String> lines) { }
"""
CASES = cases("""
void a(List<String> in, List<Row> out) { Row r = new Row(); for (String s : in) { r.text = s; out.add(r); } } //!
void b(List<String> in, Map<String, Row> out) { Row r = new Row(); for (String s : in) { r.set(s); out.put(s, r); } } //!
void c(String[] in, Row[] out) { Row r = new Row(); for (int i = 0; i < in.length; i++) { r.set(in[i]); out[i] = r; } } //!
void d(List<String> in, Table t) { Row r = new Row(); for (String s : in) { r.set(s); t.add(r); } } //!
void e(List<String> in, List<Row> out) { Row r = new Row(); in.forEach(s -> { r.set(s); out.add(r); }); } //!
List<Row> f(List<String> in) { Row r = new Row(); return in.stream().map(s -> { r.set(s); return r; }).toList(); } //!
void g(InputStream in, List<byte[]> out) throws IOException { byte[] b = new byte[9]; while (in.read(b) > 0) out.add(b); } //!
void h(List<Calendar> out) { Calendar c = Calendar.getInstance(); for (int i = 0; i < 7; i++) { c.add(5, 1); out.add(c); } } //!
void i(List<String> in, List<Row> out, Row r) { for (String s : in) { r.set(s); out.add(r); } } //!
void j(List<String> in, Set<Row> out) { Row r = new Row(); for (String s : in) { r.set(s); out.add(r); } } //!
void k(List<int[]> out) { int[] pair = new int[2]; for (int i = 0; i < 3; i++) { pair[0] = i; out.add(pair); } } //!
void l(List<String> in, List<Map<String, String>> out) { var m = new HashMap<String, String>(); for (String s : in) { m.put("k", s); out.add(m); } } //!

void a(List<Row> out) {
    Row r = new Row();
    r.set("a");
    out.add(r); //!
    r.set("b");
    out.add(r);
}
void b(List<String> in, List<List<String>> out) {
    List<String> batch = new ArrayList<>();
    for (String s : in) {
        batch.add(s);
        if (batch.size() == 9) { out.add(batch); batch.clear(); } //!
    }
}
void c(List<String> in, List<Page> out) {
    List<String> lines = new ArrayList<>();
    for (String s : in) { lines.add(s); out.add(new Page(lines)); lines.clear(); } //!
}
void d(int n, List<Integer> path, List<List<Integer>> out) {
    if (n == 0) { out.add(path); return; } //!
    for (int i = 0; i < n; i++) { path.add(i); d(n - 1, path, out); path.remove(path.size() - 1); }
}
void e(Map<String, List<String>> out) {
    List<String> l = new ArrayList<>();
    out.put("a", l); //!
    l.clear();
    out.put("b", l);
}

private final Row scratch = new Row();
private final List<Row> history = new ArrayList<>();
private Row current = new Row();
void a(String s) { scratch.set(s); history.add(scratch); } //!
void b(List<String> in, List<Row> out) { for (String s : in) { current.set(s); out.add(current); } } //!
void c(String s) { current.set(s); history.add(current); current = new Row(); }
void next() { current = new Row(); }
void d(List<String> in, List<Row> out) { for (String s : in) { next(); current.set(s); out.add(current); } }
void e(String s) { scratch.set(s); history.add(scratch.copy()); }

void a(List<String> in, List<Row> out) { for (String s : in) { Row r = new Row(); r.set(s); out.add(r); } }
void b(List<String> in, List<Row> out) { Row r = new Row(); for (String s : in) { r.set(s); out.add(r); r = new Row(); } }
void c(List<String> in, List<Row> out) { Row r = null; for (String s : in) { if (r == null || s.isEmpty()) { r = new Row(); out.add(r); } r.set(s); } }
void d(List<String> in, Table t) { Row r = new Row(); for (String s : in) { r.set(s); t.addCopy(r); } }
void e(List<String> in, Map<String, Row> out) { Row r = new Row(); for (String s : in) { r.set(s); out.put("last", r); } }
void f(List<String> in, Map<String, List<String>> out) { var group = new ArrayList<String>(); for (String s : in) { group.add(s); out.put(s, group); } }
void g(List<String> in, List<Row> out) { Row r = new Row(); for (String s : in) { r.set(s); out.add(r); System.out.println(out); out.clear(); } }
void h(List<String> in) { Row r = new Row(); for (String s : in) { r.set(s); var one = new ArrayList<Row>(); one.add(r); System.out.println(one); } }
void i(List<String> in, List<Row> out) { Row r = new Row(); for (String s : in) { r.set(s); if (s.isEmpty()) { out.add(r); break; } } }
void j(List<String> in, List<List<String>> out) {
    List<String> batch = new ArrayList<>();
    for (String s : in) { batch.add(s); if (batch.size() == 9) { out.add(batch); batch = new ArrayList<>(); } }
    if (!batch.isEmpty()) out.add(batch);
}
void k(List<String> in, List<Row> out) { Row r = new Row(); boolean added = false; for (String s : in) { r.set(s); if (!added) { out.add(r); added = true; } } }
void l(List<String> in, List<Row> out) { Row r = new Row(); for (String s : in) { r.count++; if (!out.contains(r)) out.add(r); } }
void m(List<String> in) { Row r = new Row(); for (String s : in) { r.set(s); System.out.printf("%s", r); } }
void n(Deque<Row> work) { while (!work.isEmpty()) { Row r = work.poll(); r.count--; if (r.count > 0) work.add(r); } }
void o(int n, List<Integer> path, List<List<Integer>> out) {
    if (n == 0) { out.add(new ArrayList<>(path)); return; }
    for (int i = 0; i < n; i++) { path.add(i); o(n - 1, path, out); path.remove(path.size() - 1); }
}
void p(List<String> in, Map<String, Row> out, String key) { Row r = new Row(); for (String s : in) { r.set(s); out.put(key, r); } }
void q(List<Row> all, List<Row> out) { for (Row r : all) { r.set(""); out.add(r); } }
""")


@pytest.mark.parametrize("members", CASES, ids=range(len(CASES)))
def test_cases(members):
    assert_marked("aliased-element", members, SHARED)
