"""The signatures of source methods: in reports, and in place of summaries that are over budget."""

import pytest

from aliascope.analyses.signatures.analysis import SIGNATURES
from aliascope.workspace import Severity
from tests.support import analyse

SOURCE = """
    class Main {
        static Object shared;
        static final class Node { Node next; int value; }
        List<Node> nodes;
        void add(Node node) { nodes.add(node); }
        Node first() { return nodes.get(0); }
        static List<Node> wrap(Node node) { List<Node> it = new ArrayList<>(); it.add(node); return it; }
        static void publish(Object object) { shared = object; }
        static Node either(Node a, Node b) { return a.value > 0 ? a : b; }
        static void bump(Node a, Node b) { (a.value > 0 ? a.next : b.next).value++; }
        static void run(Runnable task) { task.run(); }
        static void print(String text) { System.out.println(text); }
        static void missing(Node node) { Unknown.call(node); }
    }
"""


@pytest.fixture(scope="module")
def analysed():
    return analyse(SOURCE)


@pytest.mark.parametrize(
    ("name", "signature", "words"),
    [
        ("add", "(αʳ, nodes: βʷ, elements: γᵃ) × γᵃ → ⊥", "Changes `this`; stores `node` in `this`."),
        (
            "first",
            "(αʳ, nodes: βʳ, elements: γᵃ) → γᵃ",
            "Changes nothing; returns an object held by `this`.",
        ),
        ("wrap", "αᵃ → (βʷ, elements: αᵃ)", "Changes nothing; returns a new object that holds `node`."),
        ("publish", "⊤ → ⊥; ⊤ʷ", "Changes static state; lets `object` escape."),
        ("either", "αʳ × αʳ → αʳ", "Changes nothing; returns `a` or `b`."),
        ("bump", "(αʳ, next: βʳʷ) × (γʳ, next: βʳʷ) → ⊥", "May change `a` and `b`."),
        ("run", "αʳ → ⊥", "Changes nothing itself; calls a function that comes from `task`."),
        ("missing", "⊤ → ⊥; ⊤ʷ", "May have effects that cannot be seen; lets `node` escape."),
    ],
)
def test_a_report_has_the_signature_and_its_words(analysed, name, signature, words):
    report = analysed.method(name)
    assert (report.signature, report.signature_in_words) == (signature, words)


def test_a_signature_follows_an_edit():
    analysed = analyse("class Main { int n; void a() { b(); } void b() { } }")
    assert analysed.method("a").signature == "αᵃ → ⊥"
    analysed.replace("Main", "void b() { }", "void b() { n = 1; }")
    assert analysed.method("a").signature == "αʷ → ⊥"


def test_callers_of_a_method_over_budget_get_an_answer():
    steps = "head.next = new Node(); head.next.next = head.next; " * 40
    source = f"""
        class Node {{
            Node next;
            static void fill(Node head) {{ {steps} }}
            static Node ofNew() {{ Node head = new Node(); fill(head); return head; }}
            static void ofOld(Node head) {{ fill(head); }}
        }}
    """
    analysed = analyse(source, settings={"budgets": {"method_work": 1000}})
    assert analysed.workspace.check([analysed.path()], Severity.HINT).stats.methods_over_budget == 1
    assert [analysed.method(name).purity for name in ("ofNew", "ofOld")] == ["pure", "impure"]


@pytest.mark.parametrize(("writers", "purity"), [(0, "pure"), (1, "unknown"), (4, "impure")])
def test_a_call_with_many_targets_takes_the_virtual_signature(writers, purity):
    classes = [
        f"class C{number} extends Base {{ int n; int get() {{ return n{'++' * (number < writers)}; }} }}"
        for number in range(5)
    ]
    source = "abstract class Base { abstract int get(); static int f(Base b) { return b.get(); } }"
    analysed = analyse(source + "".join(classes), settings={"budgets": {"call_targets": 3}})
    assert analysed.method("f").purity == purity


CYCLE = """
    class Main {
        static class View extends AbstractList<Integer> {
            public Integer get(int index) { return even(null, index); }
            public int size() { return odd(null, 1); }
        }
        static int even(int[] cells, int n) { new View(); return n == 0 ? cells[0] : odd(cells, n - 1); }
        static int odd(int[] cells, int n) { return n == 0 ? 0 : even(cells, n - 1); }
        static int caller(int[] cells) { return even(cells, 2); }
    }
"""


@pytest.mark.parametrize("ask", ["check", "verdicts"])
def test_no_signature_is_inferred_for_a_warning_or_for_unseen_code(ask):
    unseen = "class Main { int f() { return g(); } int g() { return Missing.call(); } }"
    analysed = analyse(CYCLE if ask == "check" else unseen, settings={"budgets": {"cycle_size": 3}})
    if ask == "check":
        analysed.diagnostics()
    else:
        analysed.workspace.verdicts(analysed.path())
    assert SIGNATURES not in analysed.program.solvers
