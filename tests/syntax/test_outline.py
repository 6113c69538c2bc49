from pathlib import Path

import pytest

from aliascope.frontend.syntax import flags, parse, storage

SAMPLE = (Path(__file__).parent / "Sample.java").read_text()


def classes(text, name="Main"):
    file = parse(text, name=name)
    assert not file.has_errors
    return {each.name: each for each in file.declarations.classes}


def changed_members(before, after):
    old = parse(before)
    new = parse(after, old)
    assert (new.declarations, new.members) == (parse(after).declarations, parse(after).members)
    return [key for key, each in new.members.items() if old.members[key].fingerprint != each.fingerprint]


def test_local_and_anonymous_classes_are_named_as_javac_names_them():
    found = classes("""class A {
        Object first = new Object() { Object inner = new Object() {}; };
        void f() { class L { class M {} } g(new Thread(new Runnable() { public void run() {} }) {}); }
        void g(Object o) { class L {} Runnable r = () -> new Object() {}; }
    }""")
    assert list(found) == ["A", "A$1", "A$1$1", "A$1L", "A$1L$M", "A$2", "A$3", "A$2L", "A$4"]
    assert [found[name].superclass.name for name in ("A$2", "A$3")] == ["Runnable", "Thread"]
    assert found["A$1L$M"].member == "A.f()"


def test_implied_members():
    found = classes("record P(int x, String... rest) { P {} public int x() { return 0; } } enum E { A }")
    names = [(each.name, bool(each.generated)) for each in found["P"].methods]
    assert names[:3] == [("<init>", False), ("x", False), ("rest", True)]
    assert [name for name, _ in names[3:]] == ["equals", "hashCode", "toString"]
    assert found["P"].methods[0].flags & flags.VARARGS
    assert [each.name for each in found["E"].methods] == ["<init>", "values", "valueOf"]


def test_a_compact_source_file_is_a_class_that_imports_the_base_module():
    file = parse("int count = 0;\nrecord P() {}\nvoid main() { count++; }", name="Hello")
    assert list(file.members) == [
        "Hello.<fields>",
        "Hello.<generated>",
        "Hello$P.<generated>",
        "Hello.main()",
    ]
    assert file.declarations.imports.modules == ("java.base",)


def test_a_comment_between_members_changes_nothing():
    assert changed_members(SAMPLE, SAMPLE.replace("    int count()", "    // new\n    int count()")) == []


def test_a_body_edit_changes_its_own_member_and_no_declaration():
    edited = SAMPLE.replace("total += amount", "total -= amount")
    assert changed_members(SAMPLE, edited) == ["shop.stock.Helper.add(int)"]
    assert parse(edited).declarations == parse(SAMPLE).declarations


def test_a_new_anonymous_class_changes_the_members_whose_classes_are_renumbered():
    text = "class A { void f() { } void g() { new A() {}; } void h() { } }"
    assert changed_members(text, text.replace("f() {", "f() { new A() {};")) == ["A.f()", "A.g()"]


def test_methods_of_one_signature_keep_apart():
    assert list(parse("class A { A() {} void f() {} void f() {} }").members) == [
        "A.<init>()",
        "A.f()",
        "A.f()2",
    ]


def test_member_at_and_nodes():
    file = parse(SAMPLE)
    member = file.member_at(SAMPLE.index("new Ruler"))
    assert member.key == "shop.stock.Sample.measure(int)"
    file.drop_tree()
    assert [node.type for node in file.nodes(member)] == ["method_declaration"]
    assert file.member_at(SAMPLE.index("import")) is None


@pytest.mark.parametrize(
    "text",
    [SAMPLE, SAMPLE[:1500], "import module java.sql; record P(int x) {}", "class A {" * 99],
    ids=["whole", "broken", "rewritten", "past a limit"],
)
def test_a_file_comes_back_from_its_bytes(text):
    def seen(file):
        return repr((file.outline[:4], file.data, file.has_errors, file.problem, str(file.tree.root_node)))

    file = parse(text)
    loaded = storage.load(storage.dump(file), text)
    assert seen(loaded) == seen(file)
    assert seen(parse(SAMPLE, loaded)) == seen(parse(SAMPLE))


def test_cut_bytes_are_refused():
    data = storage.dump(parse(SAMPLE))
    for length in range(0, len(data), 97):
        with pytest.raises(ValueError):
            storage.load(data[:length], SAMPLE)
