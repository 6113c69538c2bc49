"""What a hover says of the shape of a field or a variable. Each claim has twins that must not get it."""

import pytest

from aliascope.frontend.lowering import lower_member
from aliascope.ir.instructions import Load, Probe, Store
from aliascope.workspace.queries.shapes import field_shape, probed_shape
from tests.support import analyse

CLASSES = "class Node { Node left, right; int key; Object data; } class Order { int count; }"
TREE = """
    private Node root;
    void add(int key, Object data) { root = add(root, key, data); }
    private Node add(Node at, int key, Object data) {
        if (at == null) { Node made = new Node(); made.key = key; made.data = data; return made; }
        if (key < at.key) at.left = add(at.left, key, data); else at.right = add(at.right, key, data);
        return at;
    }
    private Node find(int key) { Node at = root; while (at != null && at.key != key) at = at.left; return at; }
    Object get(int key) { return find(key).data; }
    Main cleared() { root = null; return this; }
"""
ORDERS = """
    private final List<Order> orders = new ArrayList<>();
    void place() { orders.add(new Order()); }
    int total() { int n = 0; for (Order each : orders) n += each.count; return n; }
"""


def of_field(members, name):
    analysed = analyse(f"class Main {{ {members} }} {CLASSES}")
    steps = [each for body in analysed.context.written_bodies(analysed.path()) for each in body.instructions]
    field = next(each.field for each in steps if isinstance(each, Load | Store) and each.field.name == name)
    return field_shape(analysed.context, field)


def of_variable(members):
    """`^` stands before the variable."""
    analysed = analyse(f"class Main {{ {members.replace('^', '/*^*/')} }} {CLASSES}")
    engine = analysed.program
    file = engine.sources.file.get(str(analysed.path()))
    offset = file.data.index(b"/*^*/") + len("/*^*/")
    bodies = lower_member(file, file.member_at(offset), engine.table, offset).bodies.values()
    (body,) = [it for it in bodies if any(isinstance(each, Probe) and each.names for each in it.instructions)]
    return probed_shape(analysed.context, body)


def test_a_private_tree_stays_one_whatever_a_client_calls():
    assert of_field(TREE, "root") == (
        "Between the calls of its object, it leads to a tree of `Node` objects, with no cycle and no shared node."
    )


@pytest.mark.parametrize(
    "more",
    [
        "Node root() { return root; }",
        "void graft(Node other) { root.left = other; }",
        "void loop() { root.left = root; }",
        "static void tie(Main other) { other.root.left = other.root; }",
        "static Node leak(Main other) { return other.find(1); }",
        "static IntFunction<Node> finder(Main other) { return other::find; }",
        "IntFunction<Node> finder() { return key -> find(key); }",
        "public Node last; void remember() { last = root; }",
        "void visit(Consumer<Node> each) { each.accept(root); }",
        "void swap(Runnable hook) { Node old = root.left; root.left = root.right; hook.run(); root.right = old; }",
        "class Cursor { Node at = root; }",
        "native void unseen();",
    ],
)
def test_nothing_is_claimed_of_a_tree_that_can_be_broken(more):
    assert of_field(TREE + more, "root") == ""


def test_a_shared_node_leaves_a_graph_with_no_cycle():
    members = "private Node root; void grow() { Node n = new Node(); n.left = n.right = root; root = n; }"
    assert of_field(members, "root").endswith("a graph of `Node` objects with no cycle.")


def test_new_elements_are_distinct():
    assert of_field(ORDERS, "orders").endswith("its `Order` elements are distinct objects.")


@pytest.mark.parametrize(
    "more",
    [
        "void twice() { Order one = new Order(); orders.add(one); orders.add(one); }",
        "void again() { orders.add(orders.get(0)); }",
        "void doubled() { orders.addAll(orders); }",
        "void fill() { Collections.fill(orders, new Order()); }",
        "void copies() { orders.addAll(Collections.nCopies(2, new Order())); }",
        "void same() { Order one = new Order(); orders.replaceAll(each -> one); }",
        "void shift() { Order[] all = orders.toArray(new Order[0]); orders.addAll(Arrays.asList(all)); }",
        "void take(Order given) { orders.add(given); }",
        "List<Order> all() { return orders; }",
    ],
)
def test_nothing_is_claimed_of_elements_that_may_repeat(more):
    assert of_field(ORDERS + more, "orders") == ""


def test_a_field_that_is_not_confined_is_followed_from_main():
    members = """public Order[] all = new Order[9];
        public static void main(String[] args) {
            Main main = new Main(); Order one = new Order();
            for (int i = 0; i < 9; i++) main.all[i] = %s;
            main.all[0].count++;
        }"""
    said = "In every run from `Main.main`, its `Order` elements are distinct objects."
    assert of_field(members % "new Order()", "all") == said
    assert of_field(members % "one", "all") == ""


def test_a_variable_is_judged_where_the_cursor_is():
    method = """void run() {
        Node head = null; for (int i = 0; i < 9; i++) { Node n = new Node(); n.left = head; head = n; }
        %s }"""
    assert of_variable(method % "^head.key++; head.left = head;") == (
        "It leads to a list of `Node` objects, with no cycle."
    )
    assert of_variable(method % "head.left = head; ^head.key++;") == ""


def test_a_parameter_is_judged_by_what_main_passes():
    members = """static int size(Map<String, Order> all) { return ^all.size(); }
        public static void main(String[] args) {
            Map<String, Order> all = new HashMap<>(); Order one = new Order();
            for (String each : args) all.put(each, %s);
            size(all);
        }"""
    said = "In every run from `Main.main`, its `Order` values are distinct objects."
    assert of_variable(members % "new Order()") == said
    assert of_variable(members % "one") == ""
