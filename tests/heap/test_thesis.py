"""The situations of Sălcianu's chapter 2, 5.2.2 and 8.4.1."""

from tests.support import analyse, check

POINTS = """
    class Main {
        static int sumX(Chain list) {
            int sum = 0;
            for (Walker walker = list.walker(); walker.more(); ) sum += ((Point) walker.step()).x;
            return sum;
        }
        static void mirror(Chain list) {
            for (Walker walker = list.walker(); walker.more(); ) ((Point) walker.step()).flip();
        }
        static int build() {
            Chain list = new Chain();
            list.push(new Point());
            mirror(list);
            return sumX(list);
        }
    }
    class Point { int x; void flip() { x = -x; } }
    class Link { Object data; Link next; Link(Object data, Link next) { this.data = data; this.next = next; } }
    class Chain {
        Link head;
        void push(Object item) { head = new Link(item, head); }
        Walker walker() { return new ChainWalker(head); }
    }
    interface Walker { boolean more(); Object step(); }
    class ChainWalker implements Walker {
        Link at;
        ChainWalker(Link first) { at = first; }
        public boolean more() { return at != null; }
        public Object step() { Object item = at.data; at = at.next; return item; }
    }
"""


def test_summing_is_pure_although_its_iterator_is_mutated():
    analysed = analyse(POINTS)
    assert analysed.method("sumX").purity == "pure"
    assert analysed.method("sumX").parameters[0].read_only
    assert analysed.method("ChainWalker.step").writes == ("this.at",)


def test_the_iterator_leaves_its_own_method_and_is_captured_in_the_summing_one():
    (iterator,) = analyse(POINTS).method("Chain.walker").allocations
    assert (iterator.escape, iterator.fits_stack) == ("returned", False)
    assert "Main.sumX" in iterator.captured_in


def test_the_mutating_variant_names_its_write_path():
    mirror = analyse(POINTS).method("mirror")
    assert mirror.writes == ("list.head.next*.data.x",)
    assert not mirror.parameters[0].read_only
    assert [note.message for note in mirror.witness][-1] == "`x = -x` makes the change"


def test_a_caller_that_owns_the_list_is_pure_and_keeps_all_its_objects():
    build = analyse(POINTS).method("build")
    assert build.purity == "pure"
    assert [(each.escape, each.fits_stack) for each in build.allocations] == [("captured", True)] * 2


def test_invariant_checkers_with_work_lists_and_visited_sets_are_pure():
    check("""
        class Ring {
            static class Cell { Object item; Cell next, previous; }
            Cell header; int size;
            boolean isSound() { // purity: pure
                Set<Cell> seen = Collections.newSetFromMap(new IdentityHashMap<>());
                Cell at = header;
                do {
                    if (at.next == null || at.next.previous != at || !seen.add(at)) return false;
                    at = at.next;
                } while (at != header);
                return seen.size() - 1 == size;
            }
        }
        class RedBlack<K extends Comparable<K>> {
            static class Node<K> { K key; Node<K> left, right, parent; boolean red; }
            record Visit<K>(Node<K> node, int blacks) { }
            Node<K> root;
            boolean isSound() { // purity: pure
                Set<Node<K>> seen = new HashSet<>();
                LinkedList<Visit<K>> work = new LinkedList<>();
                work.add(new Visit<>(root, 0));
                int height = -1;
                while (!work.isEmpty()) {
                    Visit<K> visit = work.removeFirst();
                    Node<K> node = visit.node();
                    if (node == null) {
                        if (height >= 0 && height != visit.blacks()) return false;
                        height = visit.blacks();
                        continue;
                    }
                    if (!seen.add(node) || node.red && node.parent.red) return false;
                    for (Node<K> child : Arrays.asList(node.left, node.right))
                        work.add(new Visit<>(child, visit.blacks() + (node.red ? 0 : 1)));
                }
                return isOrdered(root, null, null);
            }
            boolean isOrdered(Node<K> n, K low, K high) { // purity: pure
                return n == null || (low == null || n.key.compareTo(low) > 0)
                    && (high == null || n.key.compareTo(high) < 0)
                    && isOrdered(n.left, low, n.key) && isOrdered(n.right, n.key, high);
            }
        }
        class Table {
            static class Entry { Object key; int hash; Entry next; }
            Entry[] buckets; int count;
            boolean isSound() { // purity: pure
                Map<Object, Entry> seen = new HashMap<>();
                for (int i = 0; i < buckets.length; i++)
                    for (Entry e = buckets[i]; e != null; e = e.next)
                        if (seen.put(e.key, e) != null || e.key.hashCode() % buckets.length != i) return false;
                return seen.size() == count;
            }
        }
        class Binomial {
            static class Tree { int key; Tree child, sibling; }
            Tree first;
            boolean isSound() { // purity: pure
                Deque<Tree> work = new ArrayDeque<>();
                List<Tree> seen = new ArrayList<>();
                for (Tree t = first; t != null; t = t.sibling) work.push(t);
                while (!work.isEmpty()) if (!visit(work.pop(), work, seen)) return false;
                return true;
            }
            static boolean visit(Tree t, Deque<Tree> work, List<Tree> seen) { // purity: impure
                if (seen.contains(t)) return false;
                seen.add(t);
                for (Tree c = t.child; c != null; c = c.sibling) { if (c.key < t.key) return false; work.push(c); }
                return true;
            }
        }
    """)
