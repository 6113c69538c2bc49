from pathlib import Path

import pytest

from aliascope.frontend.symbols.model import FINAL, GENERATED, PRIVATE
from aliascope.frontend.symbols.types import names_in_descriptor, simple_name
from aliascope.ir.instructions import Call, Dispatch
from aliascope.workspace import Options, Workspace
from benchmarks.delombok import compare
from tests.models.jars import library_jars
from tests.support import analyse, check
from tests.symbols.project import Project

IMPORTS = "import lombok.*; import lombok.experimental.*; import java.util.*;"


def generated(text, name="A", imports=IMPORTS):
    methods = Project(A=f"{imports} {text}").table.source_methods(name)
    found = [
        (each.name, map(simple_name, names_in_descriptor(each.descriptor)[:-1]))
        for each in methods
        if each.flags & GENERATED
    ]
    return " ".join(f"{method}({','.join(parameters)})" for method, parameters in found)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "@Getter class A { int size; boolean isOpen, empty; Boolean boxed; static int n; }",
            "getSize() isOpen() isEmpty() getBoxed() <init>()",
        ),
        (
            "@Setter class A { boolean isOpen; final int id = 1; @Setter(AccessLevel.NONE) int n; }",
            "setOpen(boolean) <init>()",
        ),
        ("class A { @Getter static int n; @Getter int m; int getM() { return 1; } }", "getN() <init>()"),
        ('@Getter @Accessors(fluent = true, prefix = "m") class A { int mSize, more; }', "size() <init>()"),
        (
            "@RequiredArgsConstructor class A { final int a; final int b = 1; @NonNull String c; long d; }",
            "<init>(int,String)",
        ),
        (
            '@NoArgsConstructor @AllArgsConstructor(staticName = "of") class A { int a; }',
            "<init>() <init>(int) of(int)",
        ),
        (
            "@Data class A { final int a; }",
            "<init>(int) getA() equals(Object) hashCode() canEqual(Object) toString()",
        ),
        (
            "@Value @With class A { int a; }",
            "<init>(int) getA() withA(int) equals(Object) hashCode() toString()",
        ),
        ("@ToString @EqualsAndHashCode class A { A() {} public int hashCode() { return 0; } }", "toString()"),
        (
            "@Getter @AllArgsConstructor enum A { X(1); final int n; }",
            "<init>(int) getN() values() valueOf(String)",
        ),
        ("@Builder(toBuilder = true) class A { int a; }", "<init>(int) builder() toBuilder()"),
    ],
)
def test_methods(text, expected):
    assert generated(text) == expected


def test_only_lomboks_annotations_count():
    text = "@Getter class A { @lombok.Setter int a; }"
    assert generated(text, imports="import lombok.*; import other.Getter;") == "setA(int) <init>()"
    assert generated(text, imports="") == "setA(int) <init>()"


def test_value_makes_the_class_and_its_fields_final():
    symbol = Project(A=f"{IMPORTS} @Value class A {{ int a; @NonFinal int b; }}").table.find_class("A")
    assert symbol.flags & FINAL
    assert [each.flags for each in symbol.fields.values()] == [PRIVATE | FINAL, PRIVATE]


def test_a_builder():
    text = "@Builder class A { int id; @Singular List<String> entries; @Singular Map<String, Long> tags; }"
    assert generated(text, "A$ABuilder") == (
        "<init>() id(int) entry(String) entries(Collection) clearEntries() "
        "tag(String,Long) tags(Map) clearTags() build() toString()"
    )


@pytest.mark.parametrize(
    ("text", "statement"),
    [
        ("@Data @Builder class A<T> { T item; }", 'A.<String>builder().item("").build().getItem().trim();'),
        ("@Builder record A(String name) {}", 'A.builder().name("").build().name().trim();'),
        ("class A { @Builder A(String name) {} void f() {} }", 'A.builder().name("").build().f();'),
        (
            "@Builder class A { int n; static class ABuilder { ABuilder one() { return n(1); } } }",
            "A.builder().one().build();",
        ),
        (
            "@SuperBuilder class P { int n; } @Getter @SuperBuilder class A extends P { String s; }",
            'A.builder().n(1).s("").build().getS().trim();',
        ),
        ("@Setter @Accessors(chain = true) class A { int a, b; }", "new A().setA(1).setB(2);"),
        ("@UtilityClass class A { int one() { return 1; } }", "A.one();"),
        ('@lombok.extern.java.Log class A { static void f() { log.info(""); } }', "A.f();"),
        (
            "class A {}",
            'val names = new ArrayList<String>(); @Cleanup val in = new Scanner(""); names.get(0).trim();',
        ),
    ],
)
def test_calls_of_generated_members_resolve(text, statement):
    lowered = Project(A=f"{IMPORTS} {text} class User {{ void use() {{ {statement} }} }}").lowered()
    assert not [each.problem for each in lowered.values() if each.problem]
    bodies = [body for each in lowered.values() for body in each.bodies.values()]
    calls = [each for body in bodies for each in body.instructions if isinstance(each, Call)]
    assert calls
    assert not [call.method.name for call in calls if call.dispatch is Dispatch.UNRESOLVED]


def test_members_and_verdicts_are_those_of_delomboks_output():
    count, differences = compare(library_jars("lombok")[0], Path(__file__).with_name("lombok"))
    assert count > 150
    assert differences == []


def test_a_generated_to_string_runs_a_written_getter():
    check("""
        import lombok.*;
        @ToString class Ticket { int serial; int getSerial() { return serial++; } }
        @ToString(doNotUseGetters = true) class Stub { int serial; int getSerial() { return serial++; } }
        class Main {
            String ticket(Ticket ticket) { return ticket.toString(); } // purity: impure
            String stub(Stub stub) { return stub.toString(); } // purity: pure
        }""")


def test_delegated_methods_follow_an_edit_of_the_other_class():
    analysed = analyse(
        "class Main { void run(Outer outer) { outer.bump(); } }",
        Outer="class Outer { @lombok.experimental.Delegate Inner inner; Outer() {} }",
        Inner="class Inner { int count; public void bump() {} }",
    )
    verdicts = [analysed.method("run").purity]
    for old, new in (("bump() {}", "other() { count++; }"), ("other", "bump")):
        analysed.replace("Inner", old, new)
        verdicts.append(analysed.method("run").purity)
    analysed.replace("Outer", "@lombok.experimental.Delegate", "")
    assert [*verdicts, analysed.method("run").purity] == ["pure", "unknown", "impure", "unknown"]


def test_classes_that_delegate_to_each_other_are_read():
    check("""
        import lombok.experimental.Delegate;
        class A { @Delegate B b; public int one() { return 1; } }
        class B { @Delegate A a; @Delegate Missing missing; }
        class Main { int run(B b) { return b.one(); } } // purity: pure""")


def test_a_changed_config_applies_at_once_and_outdates_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    file, config = tmp_path / "src/A.java", tmp_path / "src/lombok.config"
    file.parent.mkdir()
    file.write_text("@lombok.Getter class A { int size; int twice() { return 2 * size(); } }")

    def verdict(workspace):
        return workspace.methods(file)[0].purity

    running = Workspace(Options())
    assert verdict(running) == "unknown"
    config.write_text("import lombok.config\nimport missing\nno sense\nlombok.accessors.fluent = true")
    running.changed_on_disk([config])
    assert verdict(running) == verdict(Workspace(Options())) == "pure"
