"""Holds alias hovers against a running JVM, on generated methods.

Each method shuffles references through variables, fields, arrays, lists, lambdas, exceptions and earlier
methods, and has one probe. The running copy notes which variables were equal there, and which were not.
"""

import random
from collections import Counter
from itertools import combinations

from aliascope.workspace import Position
from tests.oracle.jvm import run_java
from tests.support import analyse

METHODS_PER_PROGRAM = 25
VARIABLES = ("p", "q", "a", "b", "c", "d")
_PROBE = "/*probe*/"
_PROBED = "if (" + " && ".join(f"{name} == null" for name in VARIABLES) + ") { }"

_SUPPORT = """
class Node {
    static Node spare = new Node(), shared = spare;
    static long seed;
    Node left = spare, right = spare;
    final Node fixed;
    Node() { fixed = spare; }
    Node(Node fixed) { this.fixed = fixed; }
    static boolean coin() { seed = seed * 6364136223846793005L + 1442695040888963407L; return seed < 0; }
    static Node same(Node n) { return n; }
    static Node either(Node m, Node n) { return coin() ? m : n; }
    static Node fresh() { return new Node(); }
    static Node published() { return shared = new Node(); }
    static Node last(Node n, int depth) { return depth == 0 ? n : last(n, depth - 1); }
    static void mayThrow() { if (coin()) throw new IllegalStateException(); }
    Node left() { return left; }
    Node pick(Node other) { return this; }
    void link(Node other) { left = other; }
    void swap() { Node old = left; left = right; right = old; }
}
class Twig extends Node {
    @Override Node pick(Node other) { return other; }
    @Override void link(Node other) { right = other; }
}
class Journal extends java.util.ArrayList<Node> {
    final Node owner;
    Journal(Node owner) { this.owner = owner; }
    @Override public boolean add(Node node) { owner.left = node; return super.add(node); }
    @Override public boolean isEmpty() { owner.swap(); return false; }
}
record Guard(Node node) implements AutoCloseable { public void close() { node.swap(); } }
interface Picker { Node pick(Node node); Node other(); }
class Blank implements Picker {
    public Node pick(Node node) { return new Node(); }
    public Node other() { return null; }
    static Picker proxy() {
        return (Picker) java.lang.reflect.Proxy.newProxyInstance(
            Picker.class.getClassLoader(), new Class<?>[] {Picker.class}, (p, m, all) -> all[0]);
    }
}
class Worker extends Thread {
    final Node node;
    Worker(Node node) { this.node = node; }
    @Override public void run() { if (node != null) node.swap(); }
    void await() { try { join(); } catch (InterruptedException e) { } }
}
class Carrier extends RuntimeException {
    final Node load;
    Carrier(Node load) { super(null, null, false, false); this.load = load; }
}
"""

_OBSERVER = """
import java.util.*;
public class Seen {
    static final Map<String, int[]> PAIRS = new TreeMap<>();
    static int fuel;
    static void at(String probe, Node... all) {
        int[] seen = PAIRS.computeIfAbsent(probe, key -> new int[2]);
        for (int i = 0, bit = 1; i < all.length; i++)
            for (int j = i + 1; j < all.length; j++, bit <<= 1)
                if (all[i] != all[j]) seen[1] |= bit; else if (all[i] != null) seen[0] |= bit;
    }
    public static void main(String[] classes) throws Exception {
        Random random = new Random(1);
        for (String name : classes) {
            var methods = Class.forName(name).getDeclaredMethods();
            Arrays.sort(methods, Comparator.comparing(Object::toString));
            for (var method : methods) for (int run = 0; run < 60 && !method.isSynthetic(); run++) {
                Node[] world = {new Node(), new Node(), new Twig()};
                for (Node each : world) {
                    each.left = world[random.nextInt(3)];
                    each.right = world[random.nextInt(3)];
                }
                Node.spare = world[random.nextInt(3)];
                Node.shared = world[random.nextInt(3)];
                Node.seed = random.nextLong();
                fuel = 300;
                try { method.invoke(null, world[random.nextInt(3)], world[random.nextInt(3)]); }
                catch (java.lang.reflect.InvocationTargetException thrown) { }
            }
        }
        PAIRS.forEach((probe, seen) -> System.out.println(probe + " " + seen[0] + " " + seen[1]));
    }
}
"""

# In a template, V is a variable, F a field, E an expression, S a list of statements and # a fresh number.
_EXPRESSIONS = [
    *["V"] * 4,
    *["new Node()", "V.F"] * 3,
    "new Twig()",
    "new Node(V)",
    "V.fixed",
    "V.left()",
    "V.pick(V)",
    "Node.shared",
    "Node.same(V)",
    "Node.either(V, V)",
    "Node.fresh()",
    "Node.published()",
    "Node.last(V, 2)",
    "(Node.coin() ? E : E)",
    "(Node.coin() ? V : null)",
    "(Node) (Object) V",
    "java.util.Objects.requireNonNull(V)",
    "java.util.Optional.of(V).get()",
    "cells[Node.coin() ? 0 : 1]",
    "list.get(list.size() - 1)",
]
_SIMPLE = [
    *["V = E;"] * 10,
    *["V.F = V;"] * 3,
    "a = p.left; S b = p.left;",
    "q.right = V; S c = q.right;",
    "Node.shared = V;",
    "V.link(V);",
    "V.swap();",
    "cells[0] = V;",
    "list.add(V);",
    "{ Node t# = a; a = b; b = t#; }",
    "{ Node t# = V; java.util.function.Supplier<Node> f# = () -> t#; V = f#.get(); }",
    "{ Node t# = V, u# = V; Runnable f# = () -> t#.left = u#; f#.run(); }",
]
# These run code where no call of it is written. Most stand between two reads of a field.
_HIDDEN = [
    "{ java.util.List<Node> l# = new Journal(V); a = p.left; l#.add(V); b = p.left; }",
    "{ java.util.Collection<Node> l# = new Journal(V); c = q.right; l#.isEmpty(); d = q.right; }",
    "{ a = p.left; try (AutoCloseable g# = new Guard(V)) { S } catch (Exception e#) { } b = p.left; }",
    "{ var s# = java.util.stream.Stream.of(V).peek(Node::swap); a = p.left; s#.toList(); b = p.left; }",
    "{ var s# = java.util.stream.Stream.of(V).map(n# -> n#.left); V.F = V; V = s#.findFirst().get(); }",
    "{ var s# = new java.util.TreeSet<Node>((m#, n#) -> { m#.swap(); return 1; });"
    " c = q.left; s#.add(V); d = q.left; }",
    "{ Worker w# = new Worker(V); a = p.left; w#.start(); w#.await(); b = p.left; }",
    "{ Node t# = V; V = new Node() { Node left() { return t#; } }.left(); }",
    "{ Node t# = V; c = q.left; new Object() { { t#.swap(); } }; d = q.left; }",
    "{ Picker k# = Node.coin() ? Blank.proxy() : new Blank(); V = k#.pick(V); }",
    "{ var i# = list.iterator(); Iterable<Node> o# = () -> i#; V = o#.iterator().next(); }",
]
_HIDDEN_SHARE = 0.08
_COMPOUND = [
    "if (Node.coin()) { S } else { S }",
    "if (V == V) { S }",
    "while (Node.coin()) { S }",
    "do { S if (Node.coin()) break; S } while (Node.coin());",
    "try { S Node.mayThrow(); S } catch (IllegalStateException e#) { S }",
    "try { S if (Node.coin()) throw new Carrier(V); S } catch (Carrier e#) { V = e#.load; }",
    "try { S Node.mayThrow(); } finally { S }",
    "switch (Node.coin() ? 0 : 1) { case 0: S case 1: S }",
]


class _Method:
    def __init__(self, chance, earlier, has_hidden_code):
        self.chance, self.earlier, self.has_hidden_code, self.count = chance, earlier, has_hidden_code, 0

    def expand(self, template, depth):
        self.count += 1
        words = template.replace("#", str(self.count))
        parts = []
        for at, letter in enumerate(words):
            is_alone = not words[at - 1 : at].isalnum() and not words[at + 1 : at + 2].isalnum()
            parts.append(self._fill(letter, depth) if is_alone and letter in "VFES" else letter)
        return "".join(parts)

    def _fill(self, letter, depth):
        pick = self.chance.choice
        if letter == "V":
            return pick(VARIABLES)
        if letter == "F":
            return pick(("left", "right"))
        if letter == "E":
            is_call = self.earlier and self.chance.random() < 0.08
            return self.expand(
                f"m{self.chance.randrange(self.earlier)}(V, V)" if is_call else pick(_EXPRESSIONS), depth
            )
        count = self.chance.randint(0, 2) if depth else self.chance.randint(2, 7)
        templates = [pick(self._statements(depth)) for _ in range(count)]
        return " ".join(self.expand(template, depth + 1) + " ¤" for template in templates)

    def _statements(self, depth):
        if self.has_hidden_code and depth < 2 and self.chance.random() < _HIDDEN_SHARE:
            return _HIDDEN
        return _COMPOUND if depth < 2 and self.chance.random() < 0.3 else _SIMPLE


def generate(seed):
    """One class. Each method is on a line of its own, with `/*probe*/` once among its statements."""
    chance = random.Random(seed)
    lines = [f"class P{seed} {{"]
    for number in range(METHODS_PER_PROGRAM):
        method = _Method(chance, number, has_hidden_code(seed))
        parts = method.expand("S return V;", 0).split("¤")
        at = max(chance.randrange(1, len(parts)) for _ in range(3))
        code = "".join(parts[:at]) + _PROBE + "".join(parts[at:])
        start = "Node a = new Node(), b = new Node(), c = a, d = p.left; Node[] cells = {q, q};"
        start += " java.util.List<Node> list = new java.util.ArrayList<>(); list.add(q);"
        lines.append(f"static Node m{number}(Node p, Node q) {{ /*enter*/ {start} {code} }}")
    return "\n".join([*lines, "}"])


def has_hidden_code(seed):
    return seed % 2 == 1


def observe(seeds):
    """For each probe that ran, the pairs that were ever one object and those that ever differed, as bits."""
    sources = {"Seen.java": _OBSERVER, "Node.java": _SUPPORT}
    for seed in seeds:
        lines = generate(seed).replace("/*enter*/", "if (Seen.fuel-- < 0) throw new Error();").split("\n")
        calls = [
            f'Seen.at("{seed}:{number}", {", ".join(VARIABLES)});' for number in range(1, len(lines) + 1)
        ]
        sources[f"P{seed}.java"] = "\n".join(
            line.replace(_PROBE, call) for line, call in zip(lines, calls, strict=True)
        )
    rows = [row.split() for row in run_java(sources, "Seen", [f"P{seed}" for seed in seeds]).splitlines()]
    return {probe: (int(equal), int(different)) for probe, equal, different in rows}


def compare(seeds, observations, hovers=2):
    """The refuted answers, and counts. `hovers` variables are asked about at each probe."""
    faults, counts = [], Counter()
    bits = {frozenset(pair): 1 << at for at, pair in enumerate(combinations(VARIABLES, 2))}
    for seed in seeds:
        source = generate(seed)
        analysed = analyse("import java.util.*; " + source.replace(_PROBE, _PROBED), Node=_SUPPORT)
        for number, line in enumerate(analysed.texts["Main"].split("\n"), 1):
            counts["methods"] += _PROBED in line
            equal, different = observations.get(f"{seed}:{number}", (0, 0))
            counts["reached"] += bool(equal or different)
            for name in (
                random.Random(f"{seed}:{number}").sample(VARIABLES, hovers) if equal or different else ()
            ):
                column = line.index(_PROBED) + _PROBED.index(f"{name} ==") + 1
                report = analysed.workspace.aliases(analysed.path(), Position(number, column))
                for other in sorted(set(VARIABLES) - {name}):
                    answer = "must" if other in report.must else "may" if other in report.may else "distinct"
                    bit = bits[frozenset((name, other))]
                    seen = "must" if not different & bit else "distinct" if not equal & bit else "may"
                    counts[answer] += 1
                    counts[f"seen {seen}"] += 1
                    if bit & {"must": different, "distinct": equal, "may": 0}[answer]:
                        faults.append(f"seed {seed}, line {number}: `{name}` and `{other}` are not {answer}")
    return faults, counts
