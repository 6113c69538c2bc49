"""Seeded edits of real-looking files. Most leave code that parses but does not compile."""

import random
import re
from pathlib import Path

import pytest

from aliascope.frontend.lowering import lower_member
from aliascope.frontend.syntax import parse
from aliascope.ir.verifier import verify
from tests.lowering.lowered import read

TEXTS = [path.read_text() for path in sorted((Path(__file__).parent / "java/cases").glob("*.java"))]
WORD = re.compile(r"\w+")


def damaged(text, generator, count):
    """Some words are put in the place of others."""
    for _ in range(count):
        target, source = generator.sample(list(WORD.finditer(text)), 2)
        changed = text[: target.start()] + source[0] + text[target.end() :]
        text = text if parse(changed).has_errors else changed
    return text


@pytest.mark.parametrize("seed", range(12))
def test_code_that_does_not_compile_gives_well_formed_bodies(seed):
    generator = random.Random(seed)
    file, table = read(damaged(TEXTS[seed % len(TEXTS)], generator, 30), *TEXTS)
    bodies = [
        body
        for member in file.members.values()
        for probe in (None, generator.randrange(*member.ranges[0]))
        for body in lower_member(file, member, table, probe).bodies.values()
    ]
    assert bodies
    assert not any(verify(body) for body in bodies)


USER = """
    package p;
    import static q.Tools.*;
    class User extends Base {
        Object call(Item item) { return item.next().size(); }
        void overload(Item item) { take(item); }
        void function() { Action action = x -> x.size(); }
        Object field() { return shared; }
        Object pattern(Object o) { return o instanceof Pair(var a) ? a : null; }
        Object created() { return new Base.Part(); }
        Object missing(Later later) { return later.size(); }
    }
"""
OTHERS = {
    "Base": "package p; class Base { void take(Object o) {} void take(Runnable r) {} class Part {} }",
    "Item": "package p; class Item { Item next() { return null; } int size() { return 0; } }",
    "Action": "package p; interface Action { void on(Item item); }",
    "Pair": "package p; record Pair(Item left) {}",
    "Tools": "package q; public class Tools { public static Object shared; }",
    "Later": "",
}


@pytest.mark.parametrize(
    ("name", "old", "new", "affected"),
    [
        ("Item", "Item next", "java.util.List<Item> next", "call"),
        ("Item", "class Item", "abstract class Item implements Runnable", "overload"),
        ("Base", "class Part", "void take(Item i) {} class Part", "overload"),
        ("Base", "class Part", "static class Part", "created"),
        ("Base", "class Part", "Object shared; class Part", "field"),
        ("Action", "Item item", "java.util.Set<Item> item", "function"),
        ("Pair", "left", "right", "pattern"),
        ("Tools", "Object shared", "String shared", "field"),
        ("Later", "", "package p; class Later extends Item {}", "missing"),
    ],
)
def test_a_member_changes_only_if_one_of_its_names_does(name, old, new, affected):
    file, table = read(USER, *OTHERS.values())
    before = {key: lower_member(file, member, table) for key, member in file.members.items()}
    edited = parse(OTHERS[name].replace(old, new))
    changed = table.set_file(str(1 + list(OTHERS).index(name)), edited.declarations)
    differing = [
        key
        for key, member in file.members.items()
        if lower_member(file, member, table).bodies != before[key].bodies
    ]
    assert any(key.startswith(f"p.User.{affected}(") for key in differing)
    assert all(changed.intersection(before[key].names) for key in differing)


def test_a_new_unrelated_method_meets_no_names():
    file, table = read(USER, *OTHERS.values())
    names = set().union(*[lower_member(file, member, table).names for member in file.members.values()])
    edited = parse(OTHERS["Item"].replace("int size", "void other() {} int size"))
    assert not names & table.set_file("2", edited.declarations)
