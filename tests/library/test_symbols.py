"""Class files and the JDK index give the symbols that source would."""

import pytest

from aliascope.frontend.symbols.model import ENUM, RECORD, SEALED, STATIC, VARARGS
from aliascope.frontend.symbols.types import ClassType, TypeVariable, Wildcard
from aliascope.library.classpath import Classpath
from aliascope.library.jdk import INDEX_PATH, JdkIndex, jdk_index
from aliascope.library.pack import Pack, PackError, write_pack
from tests.library.compiling import files_of, write_jar


def test_a_class_keeps_its_generic_types(classes):
    sample = Classpath([classes]).find_class("p.Sample")
    variable = TypeVariable("T", "p.Sample")
    assert sample.type_parameters == (variable,)
    assert sample.type_parameters[0].bounds == (ClassType("java.lang.Comparable", (variable,)),)
    assert sample.superclass == ClassType("java.util.AbstractList", (variable,))
    assert sample.interfaces == (ClassType("java.io.Serializable"),)
    assert sample.fields["best"].type == variable


def test_a_method_keeps_its_names_exceptions_and_annotations(classes):
    (pick,) = Classpath([classes]).find_class("p.Sample").methods["pick"]
    assert pick.parameter_names == ("items", "at")
    assert pick.flags & VARARGS
    assert pick.throws == (ClassType("java.io.IOException"),)
    assert pick.result.arguments[1] == Wildcard(lower=pick.type_parameters[0])
    assert pick.annotations[0].get("since") == ("2",)


def test_what_the_compiler_added_is_left_out(classes):
    classpath = Classpath([classes])
    sample = classpath.find_class("p.Sample")
    assert [method.descriptor for method in sample.methods["get"]] == ["(I)Ljava/lang/Comparable;"]
    assert not [name for name in sample.methods if name.startswith("lambda$")]
    inner = classpath.find_class("p.Sample$Inner")
    assert (inner.outer, inner.fields) == ("p.Sample", {})
    assert inner.methods["<init>"][0].descriptor == "(Ljava/lang/String;)V"
    assert classpath.find_class("p.Sample$Colour").methods["<init>"][0].descriptor == "()V"


def test_kinds_of_class(classes):
    classpath = Classpath([classes])
    assert classpath.find_class("p.Sample$Colour").flags & ENUM
    assert classpath.find_class("p.Sample$Shape").flags & SEALED
    point = classpath.find_class("p.Sample$Point")
    assert point.flags & RECORD
    assert point.flags & STATIC
    assert point.components == ("x", "tags")


def test_the_first_entry_that_has_a_class_wins(classes, tmp_path):
    jar = write_jar(tmp_path / "one.jar", {"p/Sample$Dot.class": files_of(classes)["p/Sample$Dot.class"]})
    classpath = Classpath([jar, classes])
    assert (classpath.home("p.Sample$Dot"), classpath.home("p.Sample")) == (jar, classes)
    assert classpath.direct_subtypes(jar)["p.Sample$Shape"] == ["p.Sample$Dot"]
    assert "p.Sample$Shape" not in classpath.direct_subtypes(classes)
    assert classpath.digest(classes) != Classpath([classes]).digest(classes)


@pytest.mark.parametrize(("manifest", "is_used"), [("Multi-Release: true\r\n", True), ("", False)])
def test_a_multi_release_jar_gives_its_newest_class(classes, tmp_path, manifest, is_used):
    files = {"META-INF/MANIFEST.MF": manifest, "META-INF/versions/99/p/Sample.class": b"too new"}
    files["META-INF/versions/11/p/Sample.class"] = files_of(classes)["p/Sample.class"]
    classpath = Classpath([write_jar(tmp_path / "multi.jar", files)])
    assert (classpath.find_class("p.Sample") is not None) == is_used
    assert classpath.problems == []


def test_the_index_has_the_api_of_the_jdk_and_no_more():
    index = jdk_index()
    assert "getFirst" in index.find_class("java.util.List").methods
    assert "elementData" not in index.find_class("java.util.ArrayList").fields
    assert index.find_class("jdk.internal.misc.Unsafe") is None
    assert {"java.sql", "java.util.logging"} <= set(index.module_packages("java.sql"))


def test_a_pack_gives_back_its_records_in_any_order(tmp_path):
    records = {"a.B": "one, two", "a.C": "", "d.e.F": "größe"}
    write_pack(tmp_path / "one", "test 1", {}, records)
    write_pack(tmp_path / "two", "test 1", {}, dict(reversed(records.items())))
    assert (tmp_path / "one").read_bytes() == (tmp_path / "two").read_bytes()
    pack = Pack(tmp_path / "one", "test 1")
    assert {name: pack.record(name) for name in pack.class_names()} == records
    assert pack.record("a.Z") is None


def test_a_damaged_index_is_named(tmp_path):
    (tmp_path / "index").write_bytes(INDEX_PATH.read_bytes()[:50_000])
    with pytest.raises(PackError, match="install Aliascope again"):
        JdkIndex(tmp_path / "index")
