"""Holds "who changes this?" to a JVM on generated programs.

    python -m benchmarks.writers --programs 500

Each program passes lists around by random routes and changes them. After every change, a spy compares the
field `Shelf.items` with what it held before, by reflection, and prints the stack if it differs. One of the
lines on that stack must be in the answer.
"""

from __future__ import annotations

import random
import subprocess
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import NamedTuple

from aliascope.workspace import Options, Position, Workspace

_SPY = """\
import java.util.*;

public class Spy {
    static Object shelf, object;
    static List<Object> content;

    public static void watch(Object watched) { shelf = watched; differs(); }

    public static void look() {
        if (!differs()) return;
        for (StackTraceElement frame : new Throwable().getStackTrace())
            if (frame.getClassName().startsWith("P"))
                System.out.print(frame.getFileName() + ":" + frame.getLineNumber() + " ");
        System.out.println();
    }

    static boolean differs() {
        try {
            var field = shelf.getClass().getDeclaredField("items");
            field.setAccessible(true);
            Object now = field.get(shelf);
            List<Object> copy = new ArrayList<>((List<?>) now);
            boolean differs = now != object || !copy.equals(content);
            object = now;
            content = copy;
            return differs;
        } catch (ReflectiveOperationException | ConcurrentModificationException e) {
            return false;
        }
    }

    public static void main(String[] names) throws Exception {
        for (String name : names) Class.forName(name).getMethod("run").invoke(null);
    }
}
"""

_PROGRAM = """\
import java.util.*;
import java.util.function.*;

public class NAME {
    static class Shelf {
        private List<String> items = new ArrayList<>(List.of("b", "a"));
        List<String> get() { return items; }
        List<String> part() { return items.subList(0, items.size()); }
        List<String> copy() { return new ArrayList<>(items); }
        void set(List<String> given) { items = given; Spy.look(); }
        void give(List<List<String>> out) { out.add(items); }
        void with(Consumer<List<String>> visitor) { visitor.accept(items); }
    }
    static class Box { List<String> v; Box(List<String> l) { v = l; } List<String> get() { return v; } }
    record Pair(List<String> first, List<String> second) {}
    interface Tool { void use(List<String> l); }
    static class Idle implements Tool { public void use(List<String> l) { l.size(); } }
    static class Busy implements Tool { public void use(List<String> l) { l.add("t"); Spy.look(); } }
    static List<String> stash = new ArrayList<>();
    static boolean yes = true;
    static Tool tool(boolean busy) { return busy ? new Busy() : new Idle(); }
    static List<String> same(List<String> l) { return l; }
    static <T> T pick(boolean first, T a, T b) { return first ? a : b; }
    static List<String> fresh() { return new ArrayList<>(List.of("y", "x")); }
    static void keep(List<String> l) { stash = l; }
MEMBERS
    public static void run() {
        Shelf shelf = new Shelf();
        Spy.watch(shelf);
CALLS
    }
}
"""
_FIELD = Position(6, 30)
_SOURCES = ("shelf.get()", "shelf.items", "shelf.part()", "shelf.copy()", "fresh()", "stash")
_ROUTES = (
    "List<String> NEW = OLD;",
    "List<String> NEW = same(OLD);",
    "List<String> NEW = pick(yes, OLD, fresh());",
    "List<String> NEW = yes ? OLD : fresh();",
    "List<String> NEW = new Box(OLD).get();",
    "List<String> NEW = new Pair(fresh(), OLD).second();",
    "List<String> NEW = Collections.synchronizedList(OLD);",
    "List<String> NEW = OLD.subList(0, OLD.size());",
    "List<String> NEW = new ArrayList<>(OLD);",
    "List<String> NEW = Optional.of(OLD).orElse(null);",
    "List<String> NEW = Objects.requireNonNull(OLD);",
    "List<String> NEW = List.of(OLD).get(0);",
    "Object[] NEWa = {OLD}; List<String> NEW = (List<String>) NEWa[0];",
    'Map<String, List<String>> NEWm = new HashMap<>(); NEWm.put("k", OLD); List<String> NEW = NEWm.get("k");',
    "Supplier<List<String>> NEWs = () -> OLD; List<String> NEW = NEWs.get();",
    "keep(OLD);\nList<String> NEW = stash;",
    "shelf.set(OLD);\nList<String> NEW = OLD;",
    "List<List<String>> NEWo = new ArrayList<>(); shelf.give(NEWo); List<String> NEW = NEWo.get(0);",
)
_CHANGES = (
    'OLD.add("x"); Spy.look();',
    "OLD.clear(); Spy.look();",
    'OLD.set(0, "s" + OLD.get(0)); Spy.look();',
    "Collections.reverse(OLD); Spy.look();",
    "OLD.sort(null); Spy.look();",
    "OLD.removeIf(s -> true); Spy.look();",
    'Collections.addAll(OLD, "p", "q"); Spy.look();',
    "Iterator<String> it = OLD.iterator(); it.next(); it.remove(); Spy.look();",
    'OLD.listIterator().add("i"); Spy.look();',
    'List.of("e").forEach(OLD::add); Spy.look();',
    'Runnable task = () -> { OLD.add("r"); Spy.look(); };\ntask.run();',
    "tool(yes).use(OLD);",
    'shelf.with(l -> { l.add("w"); Spy.look(); });',
    "OLD.size(); Spy.look();",
)


def program(name: str, chance: random.Random) -> str:
    members: list[str] = []

    def method(header: str, start: str, depth: int, returns: bool) -> str:
        """`header` has `NAME` for the method's name, which is returned."""
        lines = [f"List<String> v0 = {start};"]
        count = chance.randint(0, 3)
        for number in range(count):
            lines.append(chance.choice(_ROUTES).replace("OLD", f"v{number}").replace("NEW", f"v{number + 1}"))
        if returns:
            lines.append(f"return v{count};")
        elif depth and chance.random() < 0.4:
            callee = method("void NAME(Shelf shelf, List<String> given)", "given", depth - 1, False)
            lines.append(f"{callee}(shelf, v{count});")
        else:
            lines.append(chance.choice(_CHANGES).replace("OLD", f"v{count}"))
        own = f"m{len(members)}"
        members.append("\n".join([f"static {header.replace('NAME', own)} {{", *lines, "}"]))
        return own

    def source(depth: int) -> str:
        if depth and chance.random() < 0.3:
            return f"{method('List<String> NAME(Shelf shelf)', source(depth - 1), 0, True)}(shelf)"
        return chance.choice(_SOURCES)

    scenes = [method("void NAME(Shelf shelf)", source(2), 2, False) for _ in range(5)]
    calls = [
        f"try {{ {scene}(shelf); }} catch (RuntimeException e) {{ Spy.watch(shelf); }}" for scene in scenes
    ]
    return (
        _PROGRAM.replace("NAME", name)
        .replace("MEMBERS", "\n".join(members))
        .replace("CALLS", "\n".join(calls))
    )


class Trial(NamedTuple):
    writes: int
    """That the JVM saw."""
    missed: list[str]
    """The stack of each that the answer lacks, and whether the answer called itself complete."""
    sites: int
    confirmed: int
    """The sites that were on one of the JVM's stacks."""


def trial(folder: Path, count: int, seed: int) -> Trial:
    chance, paths = random.Random(seed), []
    for number in range(count):
        paths.append(folder / f"P{number}.java")
        paths[-1].write_text(program(f"P{number}", chance), encoding="utf-8")
    (folder / "Spy.java").write_text(_SPY, encoding="utf-8")
    subprocess.run(["javac", "-d", "out", "Spy.java", *paths], cwd=folder, check=True, capture_output=True)
    command = ["java", "-cp", "out", "Spy", *[path.stem for path in paths]]
    output = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout
    stacks = [line.split() for line in output.splitlines()]
    workspace, listed, complete = Workspace(Options(use_cache=False)), set(), set()
    for path in paths:
        answer = workspace.writers(path, _FIELD)
        assert answer is not None
        listed |= {f"{site.location.path.name}:{site.location.start.line}" for site in answer.sites}
        complete |= set() if answer.unseen else {path.name}
    missed = [
        f"{' '.join(stack)}({'' if stack[0].partition(':')[0] in complete else 'in'}complete)"
        for stack in stacks
        if listed.isdisjoint(stack)
    ]
    return Trial(len(stacks), missed, len(listed), len(listed & {line for stack in stacks for line in stack}))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="write the programs here")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        found = trial((arguments.keep or Path(folder)).absolute(), arguments.programs, arguments.seed)
    print(*found.missed, sep="\n")
    print(f"{found.writes} writes, {len(found.missed)} missed; {found.confirmed} of {found.sites} sites seen")


if __name__ == "__main__":
    main()
