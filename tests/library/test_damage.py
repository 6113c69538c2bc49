"""A damaged class file or jar is refused with its cause. It never crashes or hangs the analysis."""

import random
import struct
import zipfile
from collections import Counter

import pytest

from aliascope.library.archives import MAX_CLASS_BYTES, MAX_JAR_BYTES
from aliascope.library.classpath import Classpath
from aliascope.workspace import AliascopeError, write_signatures
from tests.library.compiling import files_of, write_jar
from tests.support import analyse


def mutated(data, seed):
    """Cut short, or with a few bytes set, dropped, doubled or made extreme."""
    chance, data = random.Random(seed), bytearray(data)
    if chance.random() < 0.05:
        return bytes(data[: chance.randrange(len(data))])
    for _ in range(chance.choice([1, 1, 2, 6])):
        at, size = chance.randrange(len(data)), chance.choice([1, 2, 4])
        choices = [
            chance.randbytes(size),
            b"\xff" * size,
            b"\0" * size,
            bytes([data[at] ^ 1]) + data[at + 1 : at + size],
        ]
        data[at : at + size] = chance.choice(choices * 4 + [b"", data[at : at + size] * 2])
    return bytes(data)


def outcome_of(library):
    try:
        _, problems = write_signatures(library, 3, 5)
    except AliascopeError as error:
        assert str(library) in str(error)
        return "refused"
    for problem in problems:
        assert problem.message.startswith(f"{library}: ")
        assert " cannot be read: " in problem.message
    return "partly refused" if problems else "read"


def outcomes_of_mutated_classes(classes, folder, seeds):
    files = files_of(classes)
    names = ["p/Sample.class"] * len(files) + list(files)
    outcomes = Counter()
    for seed in seeds:
        name = names[seed % len(names)]
        jar = write_jar(folder / f"{seed}.jar", files | {name: mutated(files[name], seed)})
        outcomes[outcome_of(jar)] += 1
        jar.unlink()
    return outcomes


def test_mutated_class_files(classes, tmp_path):
    outcomes = outcomes_of_mutated_classes(classes, tmp_path, range(90))
    assert outcomes["partly refused"] > 30
    assert outcomes["read"] > 5


@pytest.mark.parametrize("compression", [zipfile.ZIP_DEFLATED, zipfile.ZIP_STORED])
def test_mutated_jars(classes, tmp_path, compression):
    files = {name: data for name, data in files_of(classes).items() if "Dot" in name or "Shape" in name}
    data = write_jar(tmp_path / "sound.jar", files, compression).read_bytes()
    outcomes = Counter()
    for seed in range(60):
        (tmp_path / "damaged.jar").write_bytes(mutated(data, seed))
        outcomes[outcome_of(tmp_path / "damaged.jar")] += 1
    assert outcomes["refused"] > 3
    assert outcomes["partly refused"] > 10


def jar_that_claims(path, sizes):
    """A small jar whose directory says that its files unpack to these sizes."""
    data = bytearray(write_jar(path, dict.fromkeys(sizes, b"x")).read_bytes())
    at = -1
    for size in sizes.values():
        at = data.index(b"PK\x01\x02", at + 1)
        struct.pack_into("<I", data, at + 24, size)
    path.write_bytes(data)
    return path


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [
        ({"a.txt": MAX_JAR_BYTES, "b.txt": 1}, "it unpacks to more than the limit of 1024 MiB"),
        ({"A.class": MAX_CLASS_BYTES + 1}, "'A.class' unpacks to more than the limit of 16 MiB"),
    ],
)
def test_a_jar_over_the_limit_is_refused_from_its_directory_alone(tmp_path, sizes, cause):
    jar = jar_that_claims(tmp_path / "large.jar", sizes)
    assert Classpath([jar]).problems == [f"{jar} is left off the classpath: {cause}"]


def test_a_file_that_is_larger_than_it_claims_is_refused(tmp_path):
    jar = write_jar(tmp_path / "lying.jar", {"A.class": bytes(4 * MAX_CLASS_BYTES)})
    data = bytearray(jar.read_bytes())
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 100)
    jar.write_bytes(data)
    classpath = Classpath([jar])
    assert classpath.find_class("A") is None
    assert classpath.problems == [f"{jar}: 'A' cannot be read: its bytes do not match their checksum"]


def test_a_class_that_extends_itself_is_harmless(classes, tmp_path):
    files = files_of(classes)
    data = files["p/Sample$Dot.class"].replace(b"\x00\x10java/lang/Object", b"\x00\x0cp/Sample$Dot")
    assert data != files["p/Sample$Dot.class"]
    assert outcome_of(write_jar(tmp_path / "cycle.jar", files | {"p/Sample$Dot.class": data})) == "read"


def test_a_bad_entry_leaves_the_rest_of_the_classpath_working(classes, tmp_path):
    (tmp_path / "page.jar").write_text("<html>Not found</html>")
    entries = [tmp_path / "page.jar", classes]
    analysed = analyse("class Main { Object f() { return new p.Sample.Dot(); } }", classpath=entries)
    assert analysed.method("f").purity == "pure"
    (problem,) = analysed.workspace.problems()
    assert "page.jar is left off the classpath: it is not a sound jar" in problem.message
