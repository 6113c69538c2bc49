"""The model language, as a user's file exercises it."""

import random
from pathlib import Path

import pytest

from aliascope.ir.instructions import Call, Dispatch, Effect, New, Store
from aliascope.ir.traits import Trait
from aliascope.ir.verifier import verify
from aliascope.library.jdk import jdk_index
from aliascope.library.models import Models

JDK = jdk_index()
HEADER = "aliascope-models 1\npackage java.util\n"
ADD = "java.util.List.add(Ljava/lang/Object;)Z"
SIZE = "java.util.List.size()I"
EVERY_CONSTRUCT = """x = this.elements | e ; maybe { x = new List ( elements = x ) ; throw x } ;
    for y in this { e ( y ) } ; while this.isEmpty ( ) { write x.state ; return effect io ( x ) } ;
    return function ( a ) { return x as Set }"""


@pytest.fixture
def load(tmp_path):
    def load(text):
        path = tmp_path / "own.models"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return Models([path])

    return load


def written(body):
    return {it.field.name for it in body.instructions if isinstance(it, Store)}


def test_nothing_is_read_until_a_model_is_asked_for(monkeypatch):
    monkeypatch.setattr("pathlib.Path.read_bytes", None)
    assert Models().problems == []


def test_a_users_entry_wins_over_a_shipped_one(load):
    models = load(HEADER + "class List\n  size(): write this.state\n")
    assert written(models.body(SIZE, JDK)) == {"state"}
    assert written(models.body("java.util.ArrayList.size()I", JDK)) == {"state"}
    assert written(models.body(ADD, JDK)) == {"elements", "structure"}


def test_a_wildcard_passes_over_no_callback_array_or_mutable_result(load):
    models = load(HEADER + "class Observable\n  *: pure\n")
    assert models.body("java.util.Observable.countObservers()I", JDK)
    assert models.body("java.util.Observable.addObserver(Ljava/util/Observer;)V", JDK) is None
    models = load(HEADER + "class ServiceLoader\n  *: pure\n")
    assert models.body("java.util.ServiceLoader.findFirst()Ljava/util/Optional;", JDK) is None


def test_a_function_is_a_closure_with_a_body_of_its_own():
    models, method = Models(), "java.util.Comparator.reversed()Ljava/util/Comparator;"
    [made] = [it for it in models.body(method, JDK).instructions if isinstance(it, New)]
    calls = [it for it in models.body(made.closure, JDK).instructions if isinstance(it, Call)]
    assert [(call.dispatch, call.method.name) for call in calls] == [(Dispatch.FUNCTION, "compare")]


def test_an_effect_hands_over_its_operands():
    body = Models().body("java.util.concurrent.Executor.execute(Ljava/lang/Runnable;)V", JDK)
    assert [(it.kind.value, it.operands) for it in body.instructions if isinstance(it, Effect)] == [
        ("thread", (1,))
    ]


def test_traits_and_immutable_classes():
    models = Models()
    assert Trait.VALIDATES in models.traits("java.lang.Integer.parseInt(Ljava/lang/String;)I", JDK)
    assert Trait.VALIDATES not in models.traits("java.lang.String.trim()Ljava/lang/String;", JDK)
    assert Trait.UNMODIFIABLE in models.traits("java.util.List.of()Ljava/util/List;", JDK)
    assert Trait.UNMODIFIABLE not in models.traits("java.util.List.subList(II)Ljava/util/List;", JDK)
    assert all(map(models.is_immutable, ["int", "java.lang.String", "java.time.LocalDate"]))
    assert not any(map(models.is_immutable, ["int[]", "java.lang.Object", "java.util.Date"]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: a model file starts with `aliascope-models 1`"),
        ("aliascope-models 2\n", "line 1: the file is of version '2', and this Aliascope reads version 1"),
        (b"\xef\xbb\xbfaliascope-models 1\n\xff", "cannot read the model file: it is marked as UTF-8"),
        (HEADER + "klass List\n", "line 3: expected `class`, `package`, `immutable` or `ghost`"),
        (HEADER + "  size(): pure\n", "line 3: an entry needs a `class` line above it"),
        (HEADER + "class List\n  size() pure\n", "line 4: expected `:`, found 'pure'"),
        (HEADER + "class List\n  size(): write this.sate\n", "line 4: `sate` is not a ghost field"),
        (HEADER + "class List\n  size(): return x\n", "line 4: `x` is neither a parameter nor a variable"),
        (HEADER + "class List\n  add(e): pure\n", "line 4: `e` is never used"),
        (
            HEADER + "class List\n  size(): return " + "(" * 99,
            "line 4: the entry is nested more than 40 deep",
        ),
    ],
)
def test_a_fault_is_named_with_its_line(load, text, message):
    models = load(text)
    assert [problem.message[: len(message)] for problem in models.problems] == [message]
    assert written(models.body(ADD, JDK)) == {"elements", "structure"}


def test_a_bad_entry_spares_the_others(load):
    models = load(HEADER + "class List\n  add(e): ???\n  size(): write this.state\n")
    assert len(models.problems) == 1
    assert written(models.body(SIZE, JDK)) == {"state"}


def test_an_unknown_class_is_reported_when_its_entry_is_used(load):
    models = load(HEADER + "class List\n  size(): return new Nothing\n")
    assert models.body(SIZE, JDK) is None
    assert [problem.message for problem in models.problems] == ["line 4: there is no class `Nothing`"]


def test_a_pattern_that_matches_nothing_is_reported(load):
    models = load(
        HEADER + "class List\n  sise(), size(): pure\n  iterator(): pure\nclass Absent\n  x: pure\n"
    )
    assert [problem.message for problem in models.audit(JDK)] == [
        "line 4: no method of `java.util.List` fits the parameters and result of `sise`",
        "line 5: no method of `java.util.List` fits the parameters and result of `iterator`",
    ]


def test_a_missing_file_is_a_problem(tmp_path):
    [problem] = Models([tmp_path / "absent.models"]).problems
    assert problem.message.startswith("cannot read the model file")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_on_windows_are_read(load, encoding):
    text = HEADER + "class Set,\n  List\n\tsize(): write this.state  # größe\n"
    models = load(text.replace("\n", "\r\n").encode(encoding))
    assert models.problems == []
    assert written(models.body(SIZE, JDK)) == {"state"}


def test_damaged_entries_give_a_problem_or_sound_ir(load):
    words = EVERY_CONSTRUCT.split()
    compiled = 0
    for seed in range(200):
        chance, damaged = random.Random(seed), list(words)
        for _ in range(seed % 3):
            damaged[chance.randrange(len(damaged))] = chance.choice([*words, "", "null", "value"])
        models = load(
            HEADER
            + "class Observable\n  notifyObservers(e): "
            + " ".join(damaged).replace("this", "(this as List)")
        )
        body = models.body("java.util.Observable.notifyObservers(Ljava/lang/Object;)V", JDK)
        assert models.problems if body is None else verify(body) == []
        compiled += body is not None
    assert 60 < compiled < 200


def test_the_manuals_example_is_sound(load):
    manual = Path(__file__).parents[2] / "docs" / "models.md"
    models = load(manual.read_text(encoding="utf-8").split("```\n")[1])
    assert models.problems == []
    assert models.is_immutable("com.example.cache.Key")
