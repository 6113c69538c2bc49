"""What methods read, and whether they are deterministic. A mark is the verdict, then the reads."""

import re

import pytest

from tests.support import analyse

SOURCE = """
class Rates { static int current; static final Map<String, Integer> TABLE = new HashMap<>(); }
class Pet { String name; Pet next; final int id = 1; String name() { return name; } }
class Stamp { public String toString() { return "" + System.nanoTime(); } }
class Label { String text; public String toString() { return text + Rates.current; } }
class Ticking extends AbstractList<String> {
    public String get(int i) { return ""; }
    public int size() { return Rates.current; }
}
record Point(int x, int y) {}
record Tagged(Object tag) {}
enum Colour { RED, BLUE }
interface Shape { int area(); }
class Square implements Shape { int side; public int area() { return side * side; } }
class Circle implements Shape { public int area() { return Rates.current; } public int more() { return 1; } }
class Main {
    static final Set<String> WORDS = Set.of("a", "b");
    static final ThreadLocal<String> USER = new ThreadLocal<>();
    final List<String> names = new ArrayList<>();
    final List<Pet> pets = new ArrayList<>();
    final Map<String, Pet> byName = new HashMap<>();
    Pet first;
    int count;
    static int twice(int x) { return 2 * x; } // true
    static int scaled(int x) { return Rates.current * twice(x); } // true Rates.current
    static int table(String k) { return Rates.TABLE.get(k); } // true Rates.TABLE[]
    static boolean word(String k) { return WORDS.contains(k); } // true
    static long stamp() { return System.nanoTime(); } // false
    static long later() { return stamp() + 1; } // false
    static double dice() { return Math.random(); } // false *
    static String mode() { return System.getProperty("mode"); } // false
    static int typed() throws IOException { return System.in.read(); } // false
    static int printed(int x) { System.out.println(x); return x; } // true
    int size() { return names.size(); } // true this.names[]
    boolean has(String s) { return names.contains(s); } // true this.names[]
    int next() { return ++count; } // true this.count
    int id() { return first.id; } // true this.first
    String chain() { return first.name(); } // true this.first this.first.name
    static String last(Pet p) { while (p.next != null) p = p.next; return p.name; } // true p.next*.name p.next*.next
    static int depth(Pet p) { return p == null ? 0 : 1 + depth(p.next); } // true p.next*.next
    long named() { return pets.stream().filter(p -> p.name != null).count(); } // true this.pets[] this.pets[].name
    String found(String k) { return byName.get(k).name; } // true this.byName[] this.byName[].name
    static int viewed(List<String> all) { return Collections.unmodifiableList(all).size(); } // true all[]
    static int cell(int[] a) { return a[0] + a.length; } // true a[]
    static String fresh() { Pet p = new Pet(); p.name = "x"; return p.name(); } // true
    static String held(Pet q) { Pet p = new Pet(); p.next = q; return p.next.name; } // true q.name
    static String built(int n) { return "" + new StringBuilder().append(n); } // true
    static int length(StringBuilder b) { return b.length(); } // true b.<state>
    static int area(Shape s) { return s.area(); } // true Rates.current s.side
    static int square() { return new Square().area(); } // true
    static int captured() { IntSupplier f = () -> Rates.current; return f.getAsInt(); } // true Rates.current
    static int given(IntSupplier f) { return f.getAsInt(); } // null
    static int giving() { return given(() -> Rates.current); } // true Rates.current
    static String result(Supplier<Pet> f) { return f.get().name; } // null
    String resulting() { return result(() -> first); } // true this.first this.first.name
    static String text(Stamp s) { return "at " + s; } // false
    static String any(Object o) { return String.valueOf(o); } // true o._+
    static String passed(Stamp s) { return any(s); } // false *
    static String listed() { return List.of(new Stamp()).toString(); } // false
    static String each(List<Stamp> all) { return all.toString(); } // null *
    static String label(Label l) { return l.toString(); } // true Rates.current l.text
    static int identity() { return new Object().hashCode(); } // null
    static int ownIdentity() { return new Pet().hashCode(); } // null
    static int systemIdentity() { return System.identityHashCode(new Pet()); } // null
    static String array() { return "" + new int[1]; } // null
    static int hashed() { return Objects.hash(new Pet(), 1); } // null
    static int point() { return new Point(1, 2).hashCode(); } // true
    static int tagged() { return new Tagged(new Object()).hashCode(); } // null
    static Pet order() { Set<Pet> s = new HashSet<>(); s.add(new Pet()); return s.iterator().next(); } // null
    static String colour(Colour c) { return c.name() + c; } // true
    static int ticking() { return new Ticking().size(); } // !true
    static int ticks(Ticking t) { List<String> l = t; return l.size(); } // !true
    static String user() { return USER.get(); } // null *
    static String thread() { return Thread.currentThread().getName(); } // !true
    static int raced() { return IntStream.range(0, 9).parallel().findAny().getAsInt(); } // null
    static void shuffled(List<String> l) { Collections.shuffle(l); } // !true
    static int unseen(absent.Thing t) { return t.get(); } // null
    static String stored(Pet a, Pet b, Pet c) { a.next = c; return b.next.name; } // null *
}
"""
MARKS = re.findall(r"(\w+)\(.*// (!?\w+)(.*)", SOURCE)


@pytest.fixture(scope="module")
def methods():
    return {method.name: method for method in analyse(SOURCE).methods()}


@pytest.mark.parametrize(("name", "verdict", "reads"), MARKS)
def test_reads(methods, name, verdict, reads):
    method = methods[f"Main.{name}"]
    if verdict == "!true":
        assert not method.is_deterministic or "Rates.current" in method.reads
        return
    assert method.is_deterministic is {"true": True, "false": False, "null": None}[verdict], method.dependence
    assert reads == " *" or list(method.reads) == reads.split()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("twice", "depends only on its arguments"),
        ("scaled", "depends only on its arguments and `Rates.current`"),
        ("named", "depends only on `this.pets[].name`"),
        ("later", "depends on the clock"),
        ("given", "depends on the function that it is given"),
        ("identity", "`new Object().hashCode()` may use the identity hash of a new object"),
    ],
)
def test_words(methods, name, words):
    assert methods[f"Main.{name}"].dependence.endswith(words)


def test_an_edit_of_a_callee_reaches_its_callers():
    analysed = analyse(
        "class Main { int f() { return Other.g(); } }",
        Other="class Other { static int n; static int g() { return 1; } }",
    )
    assert analysed.method("f").reads == ()
    analysed.replace("Other", "return 1", "return n")
    assert analysed.method("f").reads == ("Other.n",)
