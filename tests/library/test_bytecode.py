"""Bytecode becomes the IR that source is lowered to."""

import pytest

from aliascope.frontend.symbols.model import ABSTRACT, NATIVE
from aliascope.frontend.symbols.table import ClassTable
from aliascope.ir.instructions import Call, Catch, Compute, Dispatch, Load, New, Store, Throw
from aliascope.ir.verifier import verify
from aliascope.library.classpath import Classpath
from aliascope.library.jdk import jdk_index
from tests.library.compiling import GUAVA, files_of, write_jar


class Compiled:
    def __init__(self, entry):
        self.classpath = Classpath([entry])
        self.table = ClassTable([jdk_index(), self.classpath])

    def body(self, method_id):
        return self.classpath.body(method_id, self.table)

    def method(self, name, owner="p.Sample"):
        return self.body(self.table.find_class(owner).methods[name][0].id)


@pytest.fixture(scope="module")
def compiled(classes):
    return Compiled(classes)


def of_kind(body, kind):
    return [instruction for instruction in body.instructions if isinstance(instruction, kind)]


@pytest.mark.parametrize("library", ["sample", "guava"])
def test_every_body_passes_the_verifier(classes, library):
    entry = classes if library == "sample" else GUAVA
    compiled = Compiled(entry)
    names = compiled.classpath.class_names(entry)[:: 1 if library == "sample" else 20]
    groups = [group for name in names for group in compiled.table.find_class(name).methods.values()]
    methods = [method for group in groups for method in group if not method.flags & (ABSTRACT | NATIVE)]
    assert len(methods) > 15
    for method in methods:
        assert not verify(compiled.body(method.id)), method.id
    assert compiled.classpath.problems == []


def test_an_exception_table_becomes_handlers(compiled):
    body = compiled.method("read")
    (block,) = [
        block
        for block in body.blocks
        for call in body.instructions[block.start : block.end]
        if isinstance(call, Call) and call.method.name == "read"
    ]
    assert [handler.types for handler in block.handlers] == [
        ("java.lang.Throwable",),
        ("java.io.FileNotFoundException", "java.lang.SecurityException"),
        ("java.io.IOException",),
        (),
    ]
    assert isinstance(body.instructions[body.blocks[block.handlers[0].block].start], Catch)
    assert sum(throw.is_rethrow for throw in of_kind(body, Throw)) == 1


def test_a_lambda_is_a_closure_that_holds_its_captures(compiled):
    body = compiled.method("later")
    (made,) = of_kind(body, New)
    assert (made.type, made.closure) == ("java.util.function.Supplier", body.id + "#0")
    stores = of_kind(body, Store)
    assert [(store.base, store.value) for store in stores] == [(made.dest, 0), (made.dest, 1)]
    closure = compiled.body(made.closure)
    assert [load.field for load in of_kind(closure, Load)] == [store.field for store in stores]
    (call,) = of_kind(closure, Call)
    assert [load.field.name for load in of_kind(compiled.body(call.method.id), Load)] == ["best"]


def test_a_constructor_reference_allocates(compiled):
    closure = compiled.body(of_kind(compiled.method("maker"), New)[0].closure)
    assert [made.type for made in of_kind(closure, New)] == ["java.util.ArrayList"]
    assert [call.method.id for call in of_kind(closure, Call)] == ["java.util.ArrayList.<init>()V"]


def test_concatenation_only_asks_its_objects_for_their_text(compiled):
    body = compiled.method("show")
    assert [call.method.name for call in of_kind(body, Call)] in (["toString"], ["valueOf"])
    assert [each.operator for each in of_kind(body, Compute)] == ["concat"]


def test_a_record_method_asks_its_components(compiled):
    calls = of_kind(compiled.method("hashCode", "p.Sample$Point"), Call)
    assert [(call.method.id, call.dispatch) for call in calls] == [
        ("java.util.List.hashCode()I", Dispatch.VIRTUAL)
    ]


def test_an_enclosing_instance_is_passed_last(compiled):
    (call,) = of_kind(compiled.method("inner"), Call)
    assert call.method.id == "p.Sample$Inner.<init>(Ljava/lang/String;)V"
    assert call.operands[2] == 0
    assert compiled.body(call.method.id).types[:3] == ("p.Sample$Inner", "java.lang.String", "p.Sample")


def test_an_array_of_length_zero_is_marked(compiled):
    assert [made.is_empty for made in of_kind(compiled.body("p.Sample.<clinit>()V"), New)] == [True]
    assert not any(made.is_empty for made in of_kind(compiled.method("mix"), New))


def test_a_class_file_of_java_25_is_read(classes, compiled, tmp_path):
    files = {name: data[:6] + bytes([0, 69]) + data[8:] for name, data in files_of(classes).items()}
    assert Compiled(write_jar(tmp_path / "new.jar", files)).method("mix") == compiled.method("mix")
