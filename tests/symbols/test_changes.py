import random

import pytest

from tests.symbols.project import Project

TEXTS = {
    "Store": """package p; import java.util.*;
        class Store { List<String> all() { return null; } void put(Object o) {} }""",
    "Shop": "package p; class Shop extends Store { Shop() {} }",
    "User": """package p; class User { User() {}
        int count(Shop s) { return s.all().size(); }
        void fill(Shop s) { s.put("x"); }
        int clamp(int n) { return Math.abs(n); } }""",
}


@pytest.mark.parametrize(
    ("key", "old", "new", "expected"),
    [
        ("Store", "return null", "return List.of()", []),
        ("Store", "void put", "void clear() {} int size; void put", []),
        ("Store", "import", "import java.io.File; import", []),
        ("Shop", "Shop() {}", "Shop() {} void put(String s) {}", ["fill"]),
        ("Store", "import", "import java.awt.List; import", ["count"]),
        ("Shop", "class Shop", "class List<T> {} class Shop", ["count"]),
        ("Shop", "class Shop", "class Math {} class Shop", ["clamp"]),
        ("Shop", "Shop() {}", "Shop() {} pub", []),
        ("Shop", "Shop() {}", "Shop() {} void put(", ["fill"]),
        ("Shop", "extends Store", "", ["count", "fill"]),
    ],
)
def test_an_edit_reaches_only_the_members_that_may_resolve_otherwise(key, old, new, expected):
    project = Project(**TEXTS)
    before = project.lowered()
    changed = project.edit(key, TEXTS[key].replace(old, new))
    reached = [
        member
        for (file, member), each in before.items()
        if file == "User" and changed.intersection(each.names)
    ]
    assert [member.removeprefix("p.User.").partition("(")[0] for member in reached] == expected


NAMES = ["A", "B", "C", "In", "List", "T"]


def random_file(rng, name):
    def some(*choices, chance=0.4):
        return " ".join(choice for choice in choices if rng.random() < chance)

    def type_():
        return rng.choice([*NAMES, *NAMES[:3], "String", "A.In", "q.B", "List<A>", "A<String>", "Runnable"])

    package = rng.choice("pppq")
    imports = ["java.util.*", "java.util.List", "q.*", "q.B", "p.A.In", "static p.A.*", "static p.B.g", "p.*"]
    kind = rng.choice(["class", "class", "class", "interface"])
    modifier = "default" if kind == "interface" else rng.choice(["public", "private", ""])
    members = some(
        f"{modifier} {type_()} f({type_()} x) {{ return x.f(x).v; }}",
        f"{modifier} void f(int n) {{ {type_()} y = n2 -> n2; y.f(v); g(y); }}",
        f"static {type_()} g({type_()} x) {{ return new {type_()}() {{ In f(In i) {{ i.f(i); }} }}; }}",
        f"{type_()} v = null;",
        f"{some('public')} class In {some(f'extends {type_()}')} {{ {type_()} f(T t) {{ f(t).f(t); }} }}",
        f"abstract {type_()} h({type_()} x);",
        rng.choice(["", "", "", "void f(;", "void g(;", "int v v;", f"{name}(;"]),
    )
    head = (
        f"{some('public', chance=0.8)} {kind} {name} {some(f'<T extends {type_()}>', f'extends {type_()}')}"
    )
    return [
        f"package {package};",
        some(*[f"import {each};" for each in imports], chance=0.25),
        head,
        "{",
        members,
        "}",
    ]


def answers(project, rng):
    table = project.table
    names = sorted({each.name for file in project.files.values() for each in file.declarations.classes})
    rng.shuffle(names)
    return {
        name: (
            table.find_class(name),
            table.ancestors(name),
            table.subclasses(name),
            table.functional_method(name),
            [table.overridden(method) for method in table.source_methods(name)],
        )
        for name in names
    }


@pytest.mark.parametrize("seed", range(6))
def test_an_edited_table_equals_a_fresh_one_and_names_every_member_that_changes(seed):
    rng = random.Random(seed)
    parts = {name: random_file(rng, name) for name in ("A", "B", "C", "List")}
    project = Project(**{name: " ".join(each) for name, each in parts.items()})
    kept = project.lowered()
    for _ in range(50):
        name, at = rng.choice(sorted(parts)), rng.choice([0, 1, 1, 2, 4, 4])
        parts[name][at] = random_file(rng, name)[at]
        members = {key: project.files[key[0]].members[key[1]] for key in kept}
        changed = project.edit(name, " ".join(parts[name]) if rng.random() < 0.9 else None)
        fresh = Project(**{key: file.text for key, file in project.files.items()})
        assert answers(project, rng) == answers(fresh, rng)
        expected = fresh.lowered()
        assert project.lowered() == expected
        for key in expected.keys() & kept.keys():
            is_same = members[key].fingerprint == project.files[key[0]].members[key[1]].fingerprint
            if is_same and not changed.intersection(kept[key].names):
                assert kept[key].bodies == expected[key].bodies, key
        kept = expected
