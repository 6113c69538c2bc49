"""Holds `concurrent-modification` against a running JVM, on generated loops.

Each method iterates over one of several collections, and may change one, by a route that may hide it.
It is run on many inputs. A method counts as throwing if any input makes it throw.
"""

import random
from collections import Counter

from tests.oracle.jvm import run_java
from tests.support import analyse

METHODS_PER_PROGRAM = 25

_SUPPORT = """
import java.util.*;
import java.util.function.*;
class Shelf {
    static long seed;
    static List<Integer> common;
    List<Integer> items, spares;
    Shelf(List<Integer> items, List<Integer> spares) { this.items = items; this.spares = spares; }
    static boolean coin() { seed = seed * 6364136223846793005L + 1442695040888963407L; return seed < 0; }
    static <T> T same(T value) { return value; }
    static void grow(Collection<Integer> target) { target.add(next()); }
    static void growDeep(Collection<Integer> target) { if (coin()) grow(target); }
    static void growIf(Collection<Integer> target, boolean wanted) { if (wanted) grow(target); }
    static boolean tryGrow(Collection<Integer> target) {
        if (coin()) return false;
        grow(target);
        return true;
    }
    static void read(Collection<Integer> target) { for (int each : target) seed += each; }
    static void each(Collection<Integer> all, Consumer<Integer> action) {
        for (int x : all) action.accept(x);
    }
    static void growCommon() { common.add(next()); }
    static int next() { coin(); return (int) (seed >>> 40); }
    List<Integer> items() { return items; }
    List<Integer> view() { return Collections.unmodifiableList(items); }
    void stock() { items.add(next()); }
    void spare() { spares.add(next()); }
}
"""

_DRIVER = """
import java.util.*;
public class Driver {
    static List<Integer> list() { return new ArrayList<>(List.of(1, 2, 3, 4, 5)); }
    public static void main(String[] classes) throws Exception {
        for (String name : classes) for (var method : Class.forName(name).getDeclaredMethods()) {
            Random random = new Random(1);
            for (int run = 0; run < 200 && !method.isSynthetic(); run++) {
                Shelf.seed = random.nextLong();
                Shelf.common = list();
                Map<Integer, Integer> map = new HashMap<>(Map.of(1, 1, 2, 2, 3, 3, 4, 4, 5, 5));
                try { method.invoke(null, list(), list(), map, new Shelf(list(), list())); }
                catch (java.lang.reflect.InvocationTargetException thrown) {
                    if (thrown.getCause() instanceof ConcurrentModificationException) {
                        System.out.println(name + "." + method.getName());
                        break;
                    }
                }
            }
        }
    }
}
"""

_LISTS = ["xs", "ys", "local", "shelf.items", "shelf.items()", "shelf.spares", "Shelf.common", "safe"]
_ALIASES = [
    "@",
    "@",
    "Shelf.same(@)",
    "Shelf.coin() ? @ : ys",
    "Objects.requireNonNull(@)",
    "new Shelf(@, ys).items()",
    "Collections.synchronizedList(@)",
    "new ArrayList<>(@)",
    "List.of(@).get(0)",
]
_VIEWS = ["@", "@", "@", "alias", "Collections.unmodifiableList(@)", "@.subList(0, 4)", "new ArrayList<>(@)"]
_CHANGES = [
    "@.add(x);",
    "@.remove(x);",
    "@.clear();",
    "@.set(0, x);",
    "@.contains(x);",
    "@.removeIf(x::equals);",
    "@.addAll(List.of(x));",
    "Collections.addAll(@, x);",
    "Shelf.grow(@);",
    "Shelf.growDeep(@);",
    "Shelf.growIf(@, true);",
    "Shelf.growIf(@, false);",
    "Shelf.read(@);",
    "Optional.of(x).ifPresent(@::add);",
    "{ Runnable job = () -> @.add(x); job.run(); }",
    "new Shelf(@, ys).stock();",
    "{ var other = @.iterator(); if (other.hasNext()) { other.next(); other.remove(); } }",
]
_OTHER_CHANGES = ["shelf.stock();", "shelf.spare();", "Shelf.growCommon();"]
_MAP_VIEWS = ["map.keySet()", "map.values()", "new HashSet<>(map.keySet())", "new HashMap<>(map).keySet()"]
_MAP_CHANGES = [
    "map.remove(x);",
    "map.put(Shelf.next(), x);",
    "map.keySet().remove(x);",
    "map.values().clear();",
    "map.replace(x, 0);",
    "map.computeIfAbsent(Shelf.next(), key -> 0);",
]
_LOOPS = [
    "for (Integer x : @) { % }",
    "for (Integer x : @) { % }",
    "for (var it = @.iterator(); !done && it.hasNext(); ) { Integer x = it.next(); % }",
    "for (var it = Collections.enumeration(@); it.hasMoreElements(); ) { Integer x = it.nextElement(); % }",
]
_HIGHER_ORDER = ["@.forEach(x -> { % });", "Shelf.each(@, x -> { % });", "@.stream().forEach(x -> { % });"]
_GUARDS = [
    "%",
    "%",
    "if (Shelf.coin()) { % }",
    "if (x > 1) { % }",
    "for (int i = 0; i < 2; i++) { % break; }",
]
_EXITS = [
    "if (Shelf.coin()) { % break; }",
    "if (Shelf.coin()) { % return; }",
    "if (Shelf.coin()) { % done = true; }",
    "if (Shelf.coin()) { % continue; }",
    "if (Shelf.coin()) { % if (Shelf.coin()) break; }",
    "{ boolean drop = Shelf.coin(); if (drop) { % } if (drop) break; }",
]


def _method(chance):
    pick = chance.choice
    subject = pick(_LISTS)
    if chance.random() < 0.2:
        iterated, change = pick(_MAP_VIEWS), pick(_MAP_CHANGES)
    else:
        iterated = "shelf.view()" if chance.random() < 0.05 else pick(_VIEWS).replace("@", subject)
        target = pick([subject, subject, "alias", "alias", pick(_LISTS)])
        change = pick(_OTHER_CHANGES) if chance.random() < 0.15 else pick(_CHANGES).replace("@", target)
    is_loop = chance.random() < 0.8
    guarded = pick(_GUARDS + _EXITS if is_loop else _GUARDS).replace("%", change)
    if is_loop and chance.random() < 0.05:
        guarded = f"if (Shelf.tryGrow({subject})) {pick(['break', 'continue'])};"
    loop = pick(_LOOPS if is_loop else _HIGHER_ORDER).replace("@", iterated)
    alias = pick(_ALIASES).replace("@", subject)
    return (
        "boolean done = false; int[] fuel = {50}; List<Integer> local = new ArrayList<>(xs),"
        f" safe = new java.util.concurrent.CopyOnWriteArrayList<>(xs), alias = {alias};"
        f" {loop.replace('%', 'if (fuel[0]-- < 0) return; ' + guarded)}"
    )


def generate(seed):
    """One class, whose method `mN` is on line N."""
    chance = random.Random(seed)
    parameters = "List<Integer> xs, List<Integer> ys, Map<Integer, Integer> map, Shelf shelf"
    methods = [
        f"static void m{n}({parameters}) {{ {_method(chance)} }}" for n in range(2, METHODS_PER_PROGRAM + 2)
    ]
    return "\n".join([f"import java.util.*; class L{seed} {{", *methods, "}"])


def observe(seeds):
    """The methods that threw."""
    sources = {"Driver.java": _DRIVER, "Shelf.java": _SUPPORT} | {
        f"L{seed}.java": generate(seed) for seed in seeds
    }
    return set(run_java(sources, "Driver", [f"L{seed}" for seed in seeds]).split())


def compare(seeds, threw):
    """The methods on which the rule and the runs differ, and counts."""
    differences, counts = [], Counter()
    for seed in seeds:
        analysed = analyse(generate(seed), Shelf=_SUPPORT)
        found = analysed.workspace.check([analysed.path()]).diagnostics
        lines = {each.location.start.line for each in found if each.rule == "concurrent-modification"}
        for line in range(2, METHODS_PER_PROGRAM + 2):
            has_thrown = f"L{seed}.m{line}" in threw
            kind = (
                ("found" if has_thrown else "unconfirmed")
                if line in lines
                else "missed"
                if has_thrown
                else "quiet"
            )
            counts[kind] += 1
            if kind in ("missed", "unconfirmed"):
                differences.append((kind, seed, line))
    return differences, counts
