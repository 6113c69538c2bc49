"""A small library, and a client whose markers say what must be found through its signatures."""

LIBRARY = """
package lib;

import java.util.*;
import java.util.function.*;

public class Lib {
    public static Object shared;
    public static final Node[] NONE = {};
    static final Node EMPTY = new Node();
    static final Function<Node, Node> NEXT = node -> node.next;

    public static class Node {
        public Node next, other;
        public int value;
        private int hash;
        public void bump() { value++; }
        @Override public int hashCode() { if (hash == 0) hash = value + 1; return hash; }
    }

    public static final class Box {
        private Node node;
        public Box(Node node) { this.node = node; }
        public Node get() { return node; }
        public void bump() { node.value++; }
    }

    public static final class Wide {
        Node a, b, c, d, e, f, g;
        public Wide(Node first, Node rest) { a = first; b = c = d = e = f = g = rest; }
        public void bumpFirst() { a.value++; }
    }

    public static class Failure extends RuntimeException {
        public final Node node;
        public Failure(Node node) { this.node = node; }
    }

    public static class Logged extends AbstractList<Node> {
        private final Node counter;
        public Logged(Node counter) { this.counter = counter; }
        public boolean add(Node node) { counter.value++; return true; }
        public Node get(int index) { return counter; }
        public int size() { return 1; }
    }

    public abstract static class Template {
        protected int step(Node node) { return node.value; }
        public final int run(Node node) { return step(node); }
    }

    public interface Shape { int area(); void scale(); }
    static final class Square implements Shape {
        int side;
        public int area() { return side * side; }
        public void scale() { side *= 2; }
    }

    public interface Service { void record(Node node); boolean isOn(); }
    static final class NoService implements Service {
        public void record(Node node) {}
        public boolean isOn() { return false; }
    }

    public static Node same(Node node) { return node; }
    public static Node either(Node a, Node b, boolean first) { a.value++; return first ? a : b; }
    public static Node orNew(Node node) { Node made = new Node(); made.value = 1; return node == null ? made : node; }
    public static Node orEmpty(int size) { return size == 0 ? EMPTY : new Node(); }
    public static Node deep(Node node) { return node.next.other.next.other; }
    public static void bumpDeep(Node node) { node.next.other.next.other.value++; }
    public static void bumpAll(Node node) { for (Node at = node; at != null; at = at.next) at.value++; }
    public static void bumpViaBox(Node node) { new Box(node).bump(); }
    public static void link(Node from, Node to) { from.next = to; }
    public static void aliased(Node a, Node b, Node old) { Node made = new Node(); a.next = made; b.next.other = old; made.other.value++; }
    public static void publish(Object object) { shared = object; }
    public static void fail(Node node) { throw new Failure(node); }
    public static void bumpCaught(Node node) { try { fail(node); } catch (Failure failure) { failure.node.value++; } }
    public static String show(Node a, Node b) { return String.format("%s %s", a, b); }
    public static Node[] toArray(List<Node> nodes) { return nodes.toArray(NONE); }
    public static Node next(Node node) { return NEXT.apply(node); }
    public static List<Node> tail(List<Node> nodes) { return nodes.subList(1, nodes.size()); }
    public static void clearTail(List<Node> nodes) { tail(nodes).clear(); }
    public static int sum(List<Node> nodes) { int sum = 0; for (Node node : nodes) sum += node.value; return sum; }
    public static List<Node> logged(Node counter) { return new Logged(counter); }
    public static void addTo(List<Node> nodes) { nodes.add(null); }
    public static void addLogged(Node counter) { addTo(logged(counter)); }
    public static void each(List<Node> nodes, Consumer<Node> action) { for (Node node : nodes) action.accept(node); }
    public static void bumpEach(List<Node> nodes) { each(nodes, node -> node.value++); }
    public static void bumpSupplied(Supplier<Node> supplier) { supplier.get().value++; }
    public static void bumpFilled(Consumer<Node> filler) { Node made = new Node(); filler.accept(made); made.next.value++; }
    public static Runnable bumper(Node node) { return () -> node.value++; }
    public static int even(Node node, int n) { return n == 0 ? node.value : odd(node, n - 1); }
    public static int odd(Node node, int n) { return n == 0 ? node.value++ : even(node, n - 1); }
    public static int ping(Node node) { return node.next == null ? 0 : pong(node.next); }
    public static int pong(Node node) { return ping(node) + 1; }
    public static void print() { System.out.println(); }
    public static native int opaque(Node node);
}
"""

EXTRA = """
package extra;

import lib.Lib;

public class Extra {
    static final class Bumping extends Lib.Template {
        protected int step(Lib.Node node) { return node.value++; }
    }
    public static int run(Lib.Node node) { return new Bumping().run(node); }
    public static Lib.Node same(Lib.Node node) { return Lib.same(node); }
    public static int twice(int number) { return 2 * number; }
}
"""

CLIENT = """
import java.util.*;
import java.util.function.*;
import lib.Lib;
import lib.Lib.*;

class Main {
    void returned(Node n) { Lib.same(n).value++; } // purity: impure
    void returnedNew() { Lib.same(new Node()).value++; } // purity: pure
    Node onlyTheFirstIsWritten(Node n) { return Lib.either(new Node(), n, true); } // purity: pure
    Node newObjectIsNoWrite(Node n) { return Lib.orNew(n); } // purity: pure
    void sharedEmpty() { Lib.orEmpty(1).value++; } // purity: not-pure
    Node readDeep(Node n) { return Lib.deep(n); } // purity: pure
    void writeDeep(Node n) { Lib.deep(n).value++; } // purity: not-pure
    void bumpDeep(Node n) { Lib.bumpDeep(n); } // purity: not-pure
    void bumpAll(Node n) { Lib.bumpAll(n); } // purity: impure
    void bumpAllNew() { Node n = new Node(); n.next = new Node(); Lib.bumpAll(n); } // purity: pure
    void bumpAllBehindNew(Node old) { Node n = new Node(); n.next = old; Lib.bumpAll(n); } // purity: impure
    void viaBox(Node n) { Lib.bumpViaBox(n); } // purity: impure
    void boxed(Node n) { new Box(n).bump(); } // purity: impure
    void boxedNew() { new Box(new Node()).bump(); } // purity: pure
    void unboxed(Node n) { new Box(n).get().value++; } // purity: impure
    void wide(Node n) { new Wide(n, new Node()).bumpFirst(); } // purity: not-pure
    void linked(Node n) { Node a = new Node(); Lib.link(a, n); a.next.value++; } // purity: impure
    void aliased(Node old) { Node a = new Node(); Lib.aliased(a, a, old); } // purity: not-pure
    void caught(Node n) { try { Lib.fail(n); } catch (Failure f) { f.node.value++; } } // purity: not-pure
    void caughtInside(Node n) { Lib.bumpCaught(n); } // purity: not-pure
    String shown(Node a, Node b) { return Lib.show(a, b); } // purity: pure
    Node[] emptyArray(List<Node> l) { return Lib.toArray(l); } // purity: pure
    Node constantFunction(Node n) { return Lib.next(n); } // purity: pure
    void view(List<Node> l) { Lib.tail(l).clear(); } // purity: impure
    void viewInside(List<Node> l) { Lib.clearTail(l); } // purity: impure
    void viewOfNew() { Lib.clearTail(new ArrayList<>()); } // purity: pure
    int iterated(List<Node> l) { return Lib.sum(l); } // purity: pure
    void ownList(Node n) { List<Node> l = new Logged(n); l.add(null); } // purity: impure
    void ownListPassed(Node n) { Lib.addTo(Lib.logged(n)); } // purity: not-pure
    void ownListInside(Node n) { Lib.addLogged(n); } // purity: not-pure
    void ownListRead(Node n) { for (Node each : Lib.logged(n)) each.value++; } // purity: not-pure
    void harmlessFunction(List<Node> l) { Lib.each(l, n -> {}); } // purity: pure
    void writingFunction(List<Node> l) { Lib.each(l, Node::bump); } // purity: impure
    void givenFunction(List<Node> l, Consumer<Node> c) { Lib.each(l, c); } // purity: conditional
    void functionInside(List<Node> l) { Lib.bumpEach(l); } // purity: impure
    void supplied(Node n) { Lib.bumpSupplied(() -> n); } // purity: impure
    void suppliedNew() { Lib.bumpSupplied(Node::new); } // purity: pure
    void filled(Node old) { Lib.bumpFilled(made -> made.next = old); } // purity: not-pure
    Runnable functionMade(Node n) { return Lib.bumper(n); } // purity: pure
    void functionRun(Node n) { Lib.bumper(n).run(); } // purity: impure
    int recursion(Node n) { return Lib.even(n, 4); } // purity: impure
    int harmlessRecursion(Node n) { return Lib.ping(n); } // purity: pure
    int overriders(Shape s) { return s.area(); } // purity: pure
    void writingOverriders(Shape s) { s.scale(); } // purity: impure
    int cache(Node n) { return n.hashCode(); } // purity: impure
    void output() { Lib.print(); } // purity: impure
    int unseen(Node n) { return Lib.opaque(n); } // purity: unknown

    void borrowed() {
        Lib.bumpAll(new Node()); // escape: captured
    }
    void published() {
        Lib.publish(new Node()); // escape: global
    }
    void stored(Node n) {
        Lib.link(n, new Node()); // escape: stored
    }
    Node handedBack() {
        return Lib.same(new Node()); // escape: returned
    }
    Node beyondTheLimit(Node n) {
        Node far = new Node(); // escape: escapes
        Node near = new Node();
        near.next = near;
        near.other = far;
        far.next = near;
        return Lib.deep(near);
    }
    void thrown() {
        Lib.fail(new Node()); // escape: escapes
    }
}
"""
