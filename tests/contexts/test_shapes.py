"""Shape graphs, as the facade gives them."""

import pytest

from aliascope.workspace import Cancelled
from tests.contexts.snapshots import PROGRAMS
from tests.support import analyse

NODE = "class Node { Node next; Node other; Object data; }"
CHAIN = "Node head = null; for (int i = 0; i < 9; i++) { Node n = new Node(); n.next = head; head = n; }"


def graph_of(analysed, method, progress=None):
    location = analysed.method(method).location
    return analysed.workspace.graph(location.path, location.start.line, shape=True, progress=progress)


def region(graph, path):
    """The notes of the region at `variable.field.field`, with the kind of the last edge."""
    variable, *fields = path.split(".")
    (at,) = [node.id for node in graph.nodes if node.kind == "variable" and node.label == variable]
    for label in ("", *fields):
        (edge,) = [edge for edge in graph.edges if (edge.source, edge.label) == (at, label)]
        at = edge.target
    return {edge.kind, *next(node.notes for node in graph.nodes if node.id == at)}


def main_graph(statements, members=""):
    source = f"class Main {{\n{members}\npublic static void main(String[] args) throws Exception {{\n"
    return graph_of(analyse(f"{source}{statements}\n}} }}\n{NODE}"), "main")


@pytest.mark.parametrize(
    ("program", "method", "path", "fact"),
    [
        ("Lists", "reverse", "return", "list"),
        ("Lists", "copy", "return.item", "unshared"),
        ("DoublyLinked", "build", "return.first", "cycle"),
        ("Trees", "mirror", "tree", "tree"),
        ("Dags", "sameSize", "dag", "dag"),
        ("Dags", "sameSize", "tree", "tree"),
        ("Cells", "step", "own.elements", "unshared"),
        ("Cells", "step", "own.elements.material", "shared"),
        ("Cells", "step", "twins.elements", "shared"),
        ("Cells", "filled", "return.elements", "shared"),
    ],
)
def test_a_method_is_seen_from_main(program, method, path, fact):
    graph = graph_of(analyse(PROGRAMS[program]), method)
    assert fact in region(graph, path)
    assert graph.title.endswith(f"on return, from {program}.main")
    assert not graph.caveat


@pytest.mark.parametrize(
    ("statements", "fact"),
    [
        ("", "list"),
        ("Node last = head; while (last.next != null) last = last.next; last.next = head;", "cycle"),
        ("head.other = head; head.other = null;", "list"),
        ("head.other = head.next;", "dag"),
        ("head.other = new Node();", "tree"),
        ("System.out.println(head.next == null);", "list"),
        ("Missing.keep(head);", "unknown"),
        ("Node first = head; new Thread(() -> first.next = first).start();", "unknown"),
        ("Other.kept = head;", "unknown"),
        ("try { tie(head); } catch (IllegalStateException e) { }", "unknown"),
    ],
)
def test_what_becomes_of_a_list(statements, fact):
    members = """
        static class Other { static Node kept; }
        static void tie(Node n) {
            n.next = n;
            if (n.data == null) throw new IllegalStateException();
            n.next = null;
        }
    """
    assert fact in region(main_graph(CHAIN + statements, members), "head")


def test_the_static_fields_of_the_main_class_are_followed():
    members = (
        "static Node all = new Node(); static void push() { Node n = new Node(); n.next = all; all = n; }"
    )
    graph = main_graph("for (int i = 0; i < 9; i++) push();", members)
    (edge,) = [edge for edge in graph.edges if edge.source == "v:Main.all"]
    assert "list" in next(node.notes for node in graph.nodes if node.id == edge.target)


def test_collections_are_followed_through_views_and_lambdas():
    graph = main_graph("""
        Map<String, List<Node>> groups = new HashMap<>();
        for (String word : args) groups.computeIfAbsent(word, k -> new ArrayList<>()).add(new Node());
        Object mark = new Object();
        for (List<Node> group : groups.values()) group.forEach(node -> node.data = mark);
    """)
    assert {"unshared", "many objects"} <= region(graph, "groups.elements.elements")
    assert "shared" in region(graph, "groups.elements.elements.data")


def test_a_list_of_an_inner_class_is_still_a_list():
    members = """
        class Cell { Cell next; }
        Cell first = new Cell(), last = first;
        void add() { last = last.next = new Cell(); }"""
    graph = main_graph("Main queue = new Main(); for (int i = 0; i < 9; i++) queue.add();", members)
    assert "list" in region(graph, "queue.first")
    assert "one object" in region(graph, "queue.first.this$0")


def test_the_rows_of_an_array_are_many():
    assert "many objects" in region(main_graph("Node[][] grid = new Node[3][3];"), "grid.elements")


def test_without_main_every_caller_counts():
    source = f"""
        class Main {{
            static void use(Node n) {{ }}
            static void one() {{ {CHAIN} use(head); }}
            static void two() {{ use(new Node()); }}
        }} {NODE}"""
    analysed = analyse(source)
    graph = graph_of(analysed, "use")
    assert "list" in region(graph, "n")
    assert graph.title.endswith("from Main.one, Main.two")
    analysed.edit("Other", "class Other { void three() { Node n = new Node(); n.next = n; Main.use(n); } }")
    assert "cycle" in region(graph_of(analysed, "use"), "n")


def test_a_method_that_nothing_calls_has_unknown_arguments():
    graph = graph_of(analyse(f"class Main {{ Node f(Node n) {{ {CHAIN} return head; }} }}\n{NODE}"), "f")
    assert "unknown" in region(graph, "n")
    assert "list" in region(graph, "return")
    assert graph.caveat.startswith("Unknown objects come from")


def test_a_method_that_unseen_code_may_call_back_has_unknown_arguments():
    source = f"""
        class Main {{
            static void use(Node n) {{ }}
            public static void main(String[] args) {{
                use(new Node());
                Consumer<Node> later = n -> use(n);
                Missing.register(later);
            }}
        }} {NODE}"""
    assert "unknown objects" in [node.label for node in graph_of(analyse(source), "use").nodes]


def test_a_method_that_never_returns_is_shown_on_entry():
    source = "class Main {\nvoid spin(Node n) { for (;;) n.next = null; }\nvoid f() { spin(new Node()); } }"
    graph = graph_of(analyse(f"{source}\n{NODE}"), "spin")
    assert "on entry" in graph.title
    assert "one object" in region(graph, "n")


def test_a_spent_budget_narrows_the_scope_and_at_last_says_unknown():
    def with_budget(work):
        return graph_of(analyse(PROGRAMS["Lists"], settings={"budgets": {"method_work": work}}), "reverse")

    narrowed, spent = with_budget(100), with_budget(1)
    assert "over the work budget" in narrowed.caveat
    assert "budget ran out" in spent.caveat
    assert "unknown" in region(narrowed, "return") & region(spent, "return")


def test_progress_is_reported_and_the_work_can_be_cancelled():
    analysed, steps = analyse(PROGRAMS["Trees"]), []
    whole = graph_of(analysed, "height", lambda done, total: steps.append(done / total))
    assert len(steps) > 2
    assert steps == sorted(steps)
    assert steps[-1] == 1
    location, seen = analysed.method("height").location, []
    analysed.workspace.should_stop = lambda: len(seen) > 1
    with pytest.raises(Cancelled):
        analysed.workspace.graph(location.path, location.start.line, True, lambda done, _: seen.append(done))
    analysed.workspace.should_stop = lambda: False
    assert graph_of(analysed, "height") == whole


def test_a_clone_has_the_pointers_of_its_original():
    members = """
        static class Box implements Cloneable {
            Node held = new Node();
            Box copy() throws Exception { return (Box) super.clone(); }
        }"""
    graph = main_graph("Box[] both = { new Box(), null }; both[1] = both[0].copy();", members)
    assert "unshared" in region(graph, "both.elements")
    assert "shared" in region(graph, "both.elements.held")


@pytest.mark.parametrize(
    ("members", "statement", "fact"),
    [
        ("", "", "singleton"),
        ("", "System.out.println(ring);", "cycle"),
        ("static void show(Ring ring) { String.valueOf(ring); }", "show(ring);", "cycle"),
        ("", "Missing.keep(ring);", "unknown"),
        ("static class Early { static { Node n = new Node(); use(n.next = n); } }", "new Early();", "cycle"),
    ],
)
def test_calls_that_nobody_writes_add_to_what_a_method_sees(members, statement, fact):
    source = f"""
        class Main {{
            static void use(Node n) {{ }}
            static class Ring {{
                Node first = new Node();
                public String toString() {{ use(first); return ""; }}
            }}
            {members}
            public static void main(String[] args) {{
                use(new Node());
                Ring ring = new Ring();
                ring.first.next = ring.first;
                {statement}
            }}
        }} {NODE}"""
    assert fact in {note for node in graph_of(analyse(source), "use").nodes for note in node.notes}


def test_many_variables_in_one_ring_stay_within_the_budget():
    walkers = [f"p{number}" for number in range(9)]
    moves = "".join(f"if (args.length > {n}) {p} = {p}.next;" for n, p in enumerate(walkers))
    graph = main_graph(
        f"""{CHAIN} Node last = head; while (last.next != null) last = last.next; last.next = head;
        Node {", ".join(f"{p} = head" for p in walkers)};
        for (int i = 0; i < 9; i++) {{ {moves} }}
        {"".join(f"{p}.data = new Object();" for p in walkers)}"""
    )
    assert not graph.caveat
    assert "cycle" in region(graph, "head")


def test_a_region_is_located_where_its_objects_are_made():
    graph = main_graph("Node only =\n\nnew Node();")
    lines = {node.label: node.location.start.line for node in graph.nodes}
    assert lines["Node"] == lines["args"] + 3
