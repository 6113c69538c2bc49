"""Signature files, and the cache that is made of them."""

import random
import shutil

import pytest

from aliascope.analyses.signatures.listing import listed_signatures
from aliascope.analyses.signatures.reading import SignatureFile
from aliascope.analyses.signatures.shipped import shipped_signatures
from aliascope.analyses.signatures.text import FieldNames, class_text
from aliascope.ir.instructions import method_of
from aliascope.library.jdk import jdk_index
from aliascope.workspace import AliascopeError, Options, Workspace, write_signatures
from tests.library.compiling import GUAVA, files_of, write_jar
from tests.signatures.samples import CLIENT
from tests.signatures.test_jars import libraries_of
from tests.support import analyse, check

HEADER = "aliascope-signatures 1\n"
OPAQUE = "class lib.Lib\n  method opaque(Llib/Lib$Node;)I : "
CALLER = "import lib.Lib;\nclass Main { int f(Lib.Node n) { return Lib.opaque(n); } }"


def with_file(source, jar, folder, text, encoding="utf-8"):
    (folder / "lib.signatures").write_bytes(text.encode(encoding))
    return analyse(source, [jar], {"signatures": [str(folder / "lib.signatures")]})


def test_a_written_file_reads_well(jar):
    text, problems = write_signatures(jar, 3, 5)
    assert problems == []
    assert text.startswith(HEADER + "# lib.jar, with k = 3 and b = 5\n")
    assert (
        "  # Changes `from`; stores `to` in `from`.\n"
        "  method link(Llib/Lib$Node;Llib/Lib$Node;)V : a b -> _\n"
        "    write $0 lib.Lib$Node.next\n"
        "    store a lib.Lib$Node.next -> b\n"
    ) in text
    assert "    store a lib.Lib$Node.next -> b\n" not in write_signatures(jar, 3, 0)[0]


@pytest.mark.parametrize("library", ["sample", "guava"])
def test_text_loses_nothing(jar, library):
    entry = jar if library == "sample" else GUAVA
    libraries = libraries_of(entry)
    fields, faults = FieldNames(libraries.program.class_symbol), []
    names = libraries.program.classpath.class_names(entry)
    for name in [name for name in names if library == "sample" or ".base.S" in name]:
        signatures = listed_signatures(name, libraries)
        text = HEADER + class_text(name, signatures, fields)
        assert SignatureFile(text, fields, lambda *fault: faults.append(fault)).signatures(name) == signatures
    assert faults == []


def test_a_loaded_file_takes_the_place_of_inference(jar, tmp_path, inferred):
    (tmp_path / "lib.signatures").write_text(write_signatures(jar, 3, 5)[0])
    inferred.clear()
    check(CLIENT, [jar], {"signatures": [str(tmp_path / "lib.signatures")]})
    assert {method_of(each).name for each in inferred} <= {"bumper", "lambda$bumper$2", "lambda$bumper$1"}


@pytest.mark.parametrize(
    ("entry", "purity"),
    [
        ("a -> _\n", "pure"),
        ("a -> _\n    write $0 lib.Lib$Node.value\n", "impure"),
        ("a -> _\n    doubt $0 *\n", "unknown"),
        ("a -> _\n    load a lib.Lib$Node.next -> b\n    write b state\n", "impure"),
        ("_ -> _\n    effect io\n", "impure"),
    ],
)
def test_a_person_can_say_what_a_native_method_does(jar, tmp_path, entry, purity):
    analysed = with_file(CALLER, jar, tmp_path, HEADER + OPAQUE + entry)
    assert (analysed.method("f").purity, analysed.workspace.problems()) == (purity, [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_may_be_saved_as_windows_saves_it(jar, tmp_path, encoding):
    text = ("# größe\n" + HEADER + OPAQUE + "a -> _ \n\tread a").replace("\n", "\r\n")
    assert with_file(CALLER, jar, tmp_path, text, encoding).method("f").purity == "pure"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("aliascope-signatures 2\n" + OPAQUE + "a -> _", "line 1: it is of version 2, which needs a newer"),
        (OPAQUE + "a -> _", "line 1: a signature file starts with `aliascope-signatures 1`"),
        (HEADER + OPAQUE + "-> _", "line 3: each parameter needs a region"),
        (HEADER + OPAQUE + "a", "line 3: expected `->`"),
        (HEADER + OPAQUE + "a -> b", "line 3: say where the result comes from"),
        (HEADER + OPAQUE + "a -> b from $0", "line 3: `$0` is not in the region"),
        (HEADER + OPAQUE + "a -> _\n\n wirte $0 state", "line 5: `wirte $0 state` is not a statement"),
        (HEADER + OPAQUE + "a -> _\n write $1 state", "line 4: `$1` is not a parameter"),
        (
            HEADER + OPAQUE + "a -> _\n write $0 lib.Lib$Node.valeu",
            "line 4: `lib.Lib$Node` has no field `valeu`",
        ),
        (
            HEADER + OPAQUE + "a -> _\n load a keys -> b\n store a keys -> c",
            "line 5: the field `keys` of one",
        ),
    ],
)
def test_a_fault_is_named_and_its_method_is_unknown(jar, tmp_path, text, cause):
    analysed = with_file(CALLER, jar, tmp_path, text)
    assert analysed.method("f").purity == "unknown"
    (problem,) = analysed.workspace.problems()
    assert problem.path == tmp_path / "lib.signatures"
    assert problem.message.startswith(cause)


def test_a_missing_file_is_named(jar, tmp_path):
    analysed = analyse(CALLER, [jar], {"signatures": [str(tmp_path / "none.signatures")]})
    assert analysed.method("f").purity == "unknown"
    assert any("none.signatures" in f"{it.path} {it.message}" for it in analysed.workspace.problems())


def test_no_edit_of_a_file_breaks_the_analysis(jar, tmp_path):
    lines = [line.split() for line in write_signatures(jar, 3, 5)[0].splitlines()]
    words = sorted({word for line in lines for word in line if len(word) < 12})
    for seed in range(3):
        chance, edited = random.Random(seed), [lines[0]]
        for line in lines[1:]:
            is_edited = line[:1] != ["class"] and chance.random() < 0.5
            edited.append(
                [chance.choice(words) if is_edited and chance.random() < 0.15 else it for it in line]
            )
        analysed = with_file(CLIENT, jar, tmp_path, "\n".join(map(" ".join, edited)))
        analysed.methods()
        problems = analysed.workspace.problems()
        assert problems
        assert all(problem.message.startswith("line ") for problem in problems)


def test_a_folder_without_classes_is_refused(tmp_path):
    with pytest.raises(AliascopeError, match="holds no class file"):
        write_signatures(tmp_path, 3, 5)


def test_the_shipped_signatures_can_be_read_and_name_methods_of_the_index():
    count = 0
    for name in jdk_index().class_names()[::10]:
        for method_id in shipped_signatures(name):
            method = method_of(method_id)
            assert method.descriptor in [
                it.descriptor for it in jdk_index().find_class(name).methods[method.name]
            ]
            count += 1
    assert count > 200


class TestCache:
    @pytest.fixture(autouse=True)
    def _own_cache(self, tmp_path, monkeypatch):
        monkeypatch.setenv("ALIASCOPE_CACHE", str(tmp_path / "cache"))
        self.source = tmp_path / "project" / "Main.java"
        self.source.parent.mkdir()

    def reports(self, text, *entries, **options):
        self.source.write_text(text)
        return Workspace(Options(entries, **options)).methods(self.source)

    def test_a_jar_is_known_by_its_content(self, jar, tmp_path, inferred):
        cold = self.reports(CLIENT, jar)
        assert inferred
        inferred.clear()
        assert self.reports(CLIENT, shutil.copy(jar, tmp_path / "renamed.jar")) == cold
        assert inferred == []

    def test_other_content_or_other_limits_miss(self, classes, jar, tmp_path, inferred):
        self.reports(CALLER, jar)
        changed = write_jar(tmp_path / "lib.jar", files_of(classes, "lib") | {"notes.txt": b"new"})
        for entry, options in ((changed, {}), (jar, {"overrides": {"k": 1}}), (jar, {"use_cache": False})):
            inferred.clear()
            self.reports(CALLER, entry, **options)
            assert inferred

    def test_what_reached_into_another_jar_serves_that_classpath_alone(self, jar, extra_jar, inferred):
        source = "class Main { Object f() { extra.Extra.twice(1); return extra.Extra.same(null); } }"
        assert self.reports(source, extra_jar)[0].purity == "unknown"
        inferred.clear()
        assert self.reports(source, extra_jar, jar)[0].purity == "pure"
        assert {method_of(each).name for each in inferred} == {"same"}

    def test_a_damaged_cache_is_a_miss(self, jar, tmp_path):
        cold = self.reports(CLIENT, jar)
        entries = list((tmp_path / "cache" / "signatures").iterdir())
        assert entries
        for entry in entries:
            entry.write_bytes(entry.read_bytes().replace(b"write", b"doubt"))
        assert self.reports(CLIENT, jar) == cold
