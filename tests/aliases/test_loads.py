"""Must and distinct answers that rest on what fields hold. In each case, `a` and `b` are compared at the end."""

import pytest

from aliascope.workspace import Position
from tests.support import analyse

CLASSES = """
class Cell {
    Object value = new Object(); Cell next; volatile boolean done;
    Cell() { }
    Cell(Object value) { this.value = value; }
    Object get() { return value; }
    void set(Object value) { this.value = value; }
    void renew() { value = new Object(); }
    void renewAndFail() { renew(); throw new Failure(null); }
}
class Failure extends RuntimeException { final Object load; Failure(Object load) { this.load = load; } }
class Journal extends ArrayList<Object> {
    static Object seen; Object stamp;
    @Override public boolean add(Object e) { stamp = new Object(); return super.add(e); }
    @Override public boolean contains(Object e) { seen = e; return false; }
}
record Label(Cell cell) { public String toString() { cell.renew(); return ""; } }
class Amount extends java.math.BigDecimal { Amount() { super(1); } }
class Main {
    java.math.BigDecimal total;
    static native void unseen(Object given);
    static native Stream<Cell> elsewhere();
    void run(Cell p, Cell q, Object x, Object y, boolean flag, Journal journal, Thread other, Runnable task,
            Iterable<Object> items, Iterator<Object> open, Stream<Cell> stream, Amount amount,
            Comparator<Object> order) throws Exception {
        Object a, b;
"""


def answer(statements):
    analysed = analyse(f"{CLASSES}{statements}\na.equals(b); }} }}")
    report = analysed.workspace.aliases(analysed.path(), Position(CLASSES.count("\n") + 2, 1))
    return "must" if "b" in report.must else "may" if "b" in report.may else "distinct"


@pytest.mark.parametrize(
    "statements",
    [
        "a = x; b = new Cell(x).get();",
        "a = x; p.set(x); b = p.value;",
        "Cell c = new Cell(x); unseen(p); a = x; b = c.value;",
        "Cell c = new Cell(x); p.set(y); a = x; b = c.value;",
        "if (flag) { a = x; p.set(x); } else { a = y; p.set(y); } b = p.get();",
        "a = p.value; while (flag) q.next = p; b = p.value;",
        "a = x; Supplier<Object> f = () -> x; b = f.get();",
        "a = x; b = Optional.of(x).get();",
        "a = x; Object[] both = {x, x}; b = both[1];",
        "a = x; List<Object> all = new ArrayList<>(); all.add(x); b = all.get(0);",
        "a = b = x; try { if (flag) throw new Failure(x); } catch (Failure e) { b = e.load; }",
        "a = x; b = y; if (a != b) return;",
        "a = p.value; List.of(q).forEach(c -> c.next = null); b = p.value;",
        "a = System.out; p.renew(); b = System.out;",
    ],
)
def test_the_same_object(statements):
    assert answer(statements) == "must"


@pytest.mark.parametrize(
    "statements",
    [
        "a = new Cell(); p.value = a; b = q.next;",
        "a = new Object(); Cell c = new Cell(a); b = p.value;",
        "a = new Cell(); Cell c = new Cell(a); c.set(x); b = c.get();",
        "a = new Cell(); Object[] cells = {x, y}; p.value = a; b = cells[0];",
    ],
)
def test_never_the_same_object(statements):
    assert answer(statements) == "distinct"


@pytest.mark.parametrize(
    "statements",
    [
        "a = x; p.set(x); q.set(y); b = p.value;",
        "a = new Cell(); p.value = a; unseen(q); b = q.next;",
        "a = x; Cell c = new Cell(x); p.next = c; unseen(q); b = c.value;",
        "a = x; Cell c = new Cell(x); while (flag) c.renew(); b = c.value;",
        "a = b = p.value; try { if (flag) p.renewAndFail(); } catch (Failure e) { b = p.value; }",
        "a = x; b = y; try { p.value = x; p.value = q.next.value; } catch (RuntimeException e) { b = p.value; }",
        "a = x; Object[] cells = new Object[2]; cells[0] = x; b = cells[1];",
        'String[] words = {"one", "two"}; a = words[0]; b = words[1];',
        "a = x; Map<Object, Object> map = new HashMap<>(); map.put(x, x); b = map.get(y);",
        "List<Object> copy = new ArrayList<>(journal); a = copy.get(0); b = copy.get(1);",
        "List<Object> both = List.of(x, y); a = both.get(0); b = both.get(1);",
        "a = x; List<Object> all = new ArrayList<>(); all.add(x); all.subList(0, 1).set(0, y); b = all.get(0);",
        "a = amount; b = total;",
        "a = open; b = items.iterator();",
        "a = stream; b = stream.skip(0);",
        "List<Object> all = (List<Object>) x; a = all; b = all.subList(0, all.size());",
        # Code that runs where the model of a call does not show it.
        "a = journal.stamp; List<Object> lines = journal; if (flag) lines.add(x); b = journal.stamp;",
        "Journal own = new Journal(); a = own.stamp = x; if (flag) Collections.addAll(own, y); b = own.stamp;",
        "a = new Object(); List<Object> lines = journal; lines.contains(a); b = Journal.seen;",
        "Stream<Cell> s = Stream.of(p).peek(Cell::renew); a = p.value; s.toList(); b = p.value;",
        "a = p.value; stream.toList(); b = p.value;",
        "Stream<Cell> s = elsewhere().limit(1); a = p.value; s.toList(); b = p.value;",
        "Set<Object> s = new TreeSet<>(order); a = p.value; s.add(x); b = p.value;",
        "Set<Cell> s = new TreeSet<>((m, n) -> { m.renew(); return 1; }); a = p.value; s.add(q); b = p.value;",
        "a = p.value; String.valueOf(new Label(p)); b = p.value;",
        "a = System.out; System.setOut(null); b = System.out;",
        # What other threads wrote can be seen, with no race.
        "a = p.value; other.join(); b = p.value;",
        "a = p.value; synchronized (q) { q.wait(); } b = p.value;",
        "a = p.value; ((java.util.concurrent.CountDownLatch) x).await(); b = p.value;",
        "a = p.value; while (!q.done) { } b = p.value;",
        "new Thread(task).start(); synchronized (p) { a = p.value; } synchronized (p) { b = p.value; }",
    ],
)
def test_either_may_happen(statements):
    assert answer(statements) == "may"
