import random
import re
from pathlib import Path

import pytest

from aliascope.frontend.syntax import MemberKind, parse

SAMPLE = (Path(__file__).parent / "Sample.java").read_text()
CLEAN = parse(SAMPLE)
PREFIX = "shop.stock.Sample"


def damaged(old, new):
    assert SAMPLE.count(old) == 1
    file = parse(SAMPLE.replace(old, new), CLEAN)
    assert file.has_errors
    return file


def affected(file):
    """The members that are gone or changed."""
    kept = {(each.key, each.fingerprint) for each in file.members.values()}
    return [
        each.key.removeprefix(PREFIX)
        for each in CLEAN.members.values()
        if (each.key, each.fingerprint) not in kept
    ]


@pytest.mark.parametrize(
    "typed",
    ["names.", "if (count > 0) {", "}", "foo(", '"text', "'", "int x =", "for (", "\nhalf", "new int[", "#"],
)
def test_a_half_typed_statement_costs_its_method_alone(typed):
    file = damaged("        return count;", f"        {typed}\n        return count;")
    assert affected(file) == [".count()"]
    assert file.members[f"{PREFIX}.count()"].problem == "it has a syntax error"
    assert file.declarations == CLEAN.declarations


def test_a_missing_brace_in_a_nested_class_does_not_draw_in_what_follows():
    assert affected(damaged("at++);\n        }\n", "at++);\n")) == ["$Cursor.advance()"]
    assert affected(damaged("at++);\n        }\n    }\n", "at++);\n        }\n")) == []


def test_a_doubled_brace_does_not_end_the_class():
    assert affected(damaged("return count;\n    }\n\n", "return count;\n    }}\n")) == []


def test_a_method_that_is_not_indented_stays_in_its_class():
    file = parse("class A {\n  void f() {\n    if (x) {\n  }\npublic void g() {\n}\n  void h() {}\n}")
    assert [each.key for each in file.members.values() if not each.is_broken][1:] == ["A.g()", "A.h()"]


def test_a_broken_initializer_keeps_its_field():
    file = damaged("new ArrayList<>();", "new ArrayList<>( ;")
    assert affected(file) == [".<fields>"]
    assert file.members[f"{PREFIX}.<fields>"].is_broken
    assert file.declarations == CLEAN.declarations


def test_a_broken_head_leaves_its_name_in_doubt():
    file = damaged("int count() {", "int count(int {")
    assert affected(file) == [".count()"]
    assert file.declarations.classes[0].lost_names == ("count",)


def test_a_broken_constructor_is_not_taken_for_none():
    assert parse("class A {\n  A(int {\n  }\n}").declarations.classes[0].lost_names == ("<init>",)


@pytest.mark.parametrize("typed", ["pub", "private void", "void g(", "class"])
def test_a_half_typed_member_costs_nothing_else(typed):
    assert affected(damaged("    synchronized void", f"    {typed}\n\n    synchronized void")) == []


@pytest.mark.parametrize("line", ["package shop.stock", "import java.io.IOException", "private int count"])
def test_a_missing_semicolon_is_supplied(line):
    assert damaged(f"{line};", line).declarations == CLEAN.declarations


def test_a_class_with_a_broken_head_has_an_unknown_supertype():
    file = damaged("final class Helper {", "final class Helper extends {")
    assert affected(file) == []
    assert file.declarations.classes[-1].superclass.name == ""


def test_broken_enum_constants_leave_the_methods():
    file = damaged("LOW(1),", "LOW(1,")
    assert affected(file) == ["$Level.<generated>", "$Level.<clinit>"]


def test_source_on_one_line():
    file = parse("class A { void f() { x( } void g() {} }")
    assert [each.key for each in file.members.values() if each.is_broken] == ["A.f()"]
    assert "A.g()" in file.members


def test_random_damage_spares_the_methods_before_it_whatever_was_parsed_earlier():
    rng = random.Random(3)
    tokens = list(re.finditer(r"\w+|\S", SAMPLE))
    previous = CLEAN
    for round_ in range(300):
        start, end = rng.choice(tokens).span() if round_ % 2 else (rng.randrange(len(SAMPLE)), len(SAMPLE))
        text = SAMPLE[:start] + SAMPLE[end:]
        fresh, previous = parse(text), parse(text, previous)
        assert (previous.declarations, previous.members) == (fresh.declarations, fresh.members), text
        for member in CLEAN.members.values():
            if member.kind is MemberKind.METHOD and member.ranges[0][1] <= start:
                assert fresh.members.get(member.key) == member, text
