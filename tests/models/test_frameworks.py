"""The models of frameworks, on code that uses the real jars."""

import re
from pathlib import Path

import pytest

from aliascope.workspace import Options, Workspace
from tests.models.jars import library_jars
from tests.support import check

MAPPER = """<?xml version="1.0"?>
<!DOCTYPE mapper PUBLIC "-//mybatis.org//DTD Mapper 3.0//EN" "mybatis-3-mapper.dtd">
<mapper namespace="shop.Orders">
  <select id="first">select 1</select>
  <!-- <delete id="first"/> -->
  <update id="second">update orders</update>
  <select id="runByNoMethod">select 2</select>
</mapper>"""
SERVICE = """package shop;
interface Orders { int first(); int second(int[] row); }
class Service {
    int read(Orders orders) { return orders.first(); }
    int write(Orders orders) { return orders.second(new int[1]); }
}"""


def test_effects_and_verdicts():
    text = Path(__file__).with_name("Frameworks.java").read_text()
    methods = [each for each in check(text, library_jars()).methods() if each.kind == "method"]
    marks = [re.search(r"// effects: (.*)", line) for line in text.split("\n")]
    expected = {number: set(mark[1].split()) for number, mark in enumerate(marks, 1) if mark}
    found = {each.location.start.line: set(each.effects) for each in methods if not each.unseen}
    assert {number: found.get(number) for number in expected} == expected


@pytest.fixture
def service(tmp_path):
    for name, text in (("java/shop/Service.java", SERVICE), ("resources/Orders.xml", MAPPER)):
        (tmp_path / "src/main" / name).parent.mkdir(parents=True)
        (tmp_path / "src/main" / name).write_text(text)
    jar = library_jars("mybatis")[0].as_posix()
    (tmp_path / "build.gradle").write_text(
        f"apply plugin: 'java'\ndependencies {{ implementation files('{jar}') }}"
    )
    return tmp_path / "src/main/java/shop/Service.java"


def test_a_mapper_file_says_what_its_interface_does(service):
    workspace, mapper = Workspace(Options(use_cache=False)), service.parents[2] / "resources/Orders.xml"

    def effects_after(text):
        mapper.write_text(text)
        workspace.changed_on_disk([mapper])
        return [each.effects for each in workspace.methods(service)]

    assert effects_after(MAPPER) == [("database-read",), ("database-write",)]
    assert workspace.problems() == []
    assert effects_after(MAPPER.replace("update", "select")) == [("database-read",)] * 2
    assert effects_after(MAPPER[:-3]) == [(), ()]
    assert [each.path for each in workspace.problems() if "cannot be read as XML" in each.message] == [mapper]


def test_an_interface_that_nothing_implements_is_a_function_only_if_it_says_so():
    check("""
        class Main {
            interface Purges { int purgeAll(); }
            @FunctionalInterface interface Source { int next(); }
            Purges purges;
            int wipe() { return purges.purgeAll(); } // purity: unknown
            int first(Source source) { return source.next(); } // purity: conditional
        }""")
