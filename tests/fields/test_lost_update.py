"""Changes to copies that nothing reads, and the near misses."""

import pytest

from tests.fields.support import assert_marked, cases
from tests.support import analyse, check

SHARED = """
static class Spot { int x, y; Spot(int x, int y) { this.x = x; this.y = y; } Spot(Spot o) { this(o.x, o.y); }
    void setX(int x) { this.x = x; } Spot move(int by) { x += by; return this; } void print() { x++; System.out.println(x); } }
static class Crate {
    private final List<String> parts = new ArrayList<>();
    private final Map<String, List<String>> byKey = new HashMap<>();
    private List<String> spare;
    private final int[] sizes = new int[3];
    private final Date packed = new Date();
    private final Spot spot = new Spot(0, 0);
    List<String> copy() { return new ArrayList<>(parts); }
    List<String> viaHelper() { return copy(); }
    List<String> collected() { return parts.stream().filter(p -> !p.isEmpty()).collect(Collectors.toList()); }
    List<String> looped() { List<String> all = new ArrayList<>(); for (String p : parts) all.add(p); return all; }
    Map<String, List<String>> table() { return new HashMap<>(byKey); }
    List<String> live() { return parts; }
    List<String> view() { return parts.subList(0, 1); }
    List<String> renewed() { spare = new ArrayList<>(parts); return spare; }
    List<String> lazy() { if (spare == null) spare = new ArrayList<>(); return spare; }
    List<String> orEmpty() { return spare == null ? new ArrayList<>() : spare; }
    List<String> orCreate(String k) { var l = byKey.get(k); if (l == null) { l = new ArrayList<>(); byKey.put(k, l); } return l; }
    List<String> orDefault(String k) { return byKey.getOrDefault(k, new ArrayList<>()); }
    int[] sizes() { return sizes.clone(); }
    Date packed() { return new Date(packed.getTime()); }
    Spot spot() { return new Spot(spot.x, spot.y); }
    Spot copiedSpot() { return new Spot(spot); }
}
"""
CASES = cases("""
void a(Crate c) { c.copy().add(""); } //!
void b(Crate c) { c.viaHelper().clear(); } //!
void c(Crate c) { c.collected().remove(""); } //!
void d(Crate c) { Collections.sort(c.looped()); } //!
void e(Crate c) { c.table().put("", null); } //!
void f(Crate c) { c.table().keySet().remove(""); } //!
void g(Crate c) { c.copy().removeIf(String::isEmpty); } //!
void h(Crate c) { List<String> all = c.copy(); if (!all.contains("a")) all.add("a"); } //!
void i(Crate c, List<String> in) { List<String> all = c.copy(); for (String s : in) all.add(s); } //!
void j(Crate c, List<String> in) { in.forEach(c.copy()::add); } //!
static void fill(List<String> into) { into.add(""); }
void k(Crate c) { fill(c.copy()); } //!
void l(Crate c) { for (var it = c.copy().iterator(); it.hasNext();) if (it.next().isEmpty()) it.remove(); } //!

void a(Crate c) { c.sizes()[0] = 1; } //!
void b(Crate c) { c.sizes()[0]++; } //!
void c(Crate c) { Arrays.sort(c.sizes()); } //!
void d(Crate c) { c.packed().setTime(0); } //!
void e(Crate c) { c.spot().x = 1; } //!
void f(Crate c) { c.spot().setX(1); } //!
void g(Crate c) { c.copiedSpot().move(1).move(2); } //!
void h(String s) { s.toCharArray()[0] = 'a'; } //!
void i(List<String> in) { Arrays.sort(in.toArray()); } //!
void j(List<String> in) { in = new ArrayList<>(in); in.add(""); } //!
void k(Calendar when) { when.getTime().setTime(0); } //!

void a(Map<String, List<String>> m) { m.getOrDefault("k", new ArrayList<>()).add(""); } //!
void b(Map<String, List<String>> m) { var l = m.get("k"); if (l == null) l = new ArrayList<>(); l.add(""); } //!
void c(Crate c) { c.orEmpty().add(""); } //!
void d(Crate c) { c.orDefault("k").add(""); } //!
void e(Map<String, List<String>> m) { var l = m.getOrDefault("k", new ArrayList<>()); l.add(""); m.put("k", l); }
void f(Map<String, List<String>> m) { var l = m.get("k"); if (l == null) m.put("k", l = new ArrayList<>()); l.add(""); }
void g(Map<String, List<String>> m) { m.getOrDefault("k", new ArrayList<>()).remove(""); }
void h(Map<String, List<String>> m) { m.computeIfAbsent("k", k -> new ArrayList<>()).add(""); }
void i(Crate c) { c.orEmpty().clear(); c.lazy().add(""); c.orCreate("k").add(""); }

void a(Crate c) { c.live().add(""); c.view().clear(); c.renewed().add(""); }
void b(Crate c) { c.table().get("k").add(""); }
int c(Crate c) { var all = c.copy(); all.add(""); return all.size(); }
void d(Crate c) { var all = c.copy(); all.sort(null); System.out.println(all); }
String e(Crate c) { return c.copy().remove(0); }
void f(Crate c, List<List<String>> out) { var all = c.copy(); out.add(all); all.add(""); }
void g(Crate c) { var all = c.copy(); while (!all.isEmpty()) all.remove(0); }
void h(Crate c) { var all = c.copy(); Missing.keep(all); all.add(""); }
void i(Crate c) { c.spot().print(); }
Spot j(Crate c) { return c.spot().move(1); }
void k(String secret) { char[] chars = secret.toCharArray(); System.out.println(chars); Arrays.fill(chars, ' '); }
Runnable l(Crate c) { var all = c.copy(); all.add(""); return () -> System.out.println(all); }
String m(Crate c) { var all = c.copy(); all.add(""); return "" + all; }
void n() { Spot made = new Spot(1, 2); made.setX(3); }
void o(Crate c) { var all = c.copy(); all.add(""); for (String s : all) System.out.println(s); }
String p(Crate c) { var all = c.copy(); all.add(""); return String.format("%s", all); }
void q(Crate c, List<String> out) { var all = c.copy(); all.remove(""); out.addAll(all); }
""")


@pytest.mark.parametrize("members", CASES, ids=range(len(CASES)))
def test_cases(members):
    assert_marked("lost-update", members, SHARED)


def test_a_long_expression_is_quoted_once():
    source = """
        class A {
            void f(java.util.List<String> all) {
                all.stream().filter(each -> !each.isEmpty()).collect(java.util.stream.Collectors.toSet()).clear();
            }
        }
    """
    (message,) = [each.message for each in analyse(source).diagnostics() if each.rule == "lost-update"]
    assert message.endswith("...` changes a copy that nothing reads afterwards, so the change is lost")


def test_a_password_may_be_wiped_by_a_helper_of_any_kind():
    check("""
        class Key { private char[] text; char[] text() { return text.clone(); } }
        class A {
            static void wipe(char[] all) { for (int i = 0; i < all.length; i++) all[i] = 0; }
            int ok(Key key) { char[] text = key.text(); int first = text[0]; wipe(text); return first; }
            void bad(Key key) { wipe(key.text()); } // expect: lost-update
        }
    """)
