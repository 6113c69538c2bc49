"""A project's own protocol files, starting with the one in docs/protocols.md."""

import random
import re
from pathlib import Path

import pytest

from aliascope.analyses.typestate.loading import load_protocols
from tests.support import analyse, check

MANUAL = (Path(__file__).parents[2] / "docs/protocols.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```text\n(aliascope-protocols.*?)```", MANUAL, re.S)[1]
STORE = """
    package shop;
    public interface Store {
        Batch begin();
        void shutDown();
        interface Batch { void put(String row); void commit(); void rollback(); }
    }"""
SHIPPED = len(load_protocols().all)


def written(tmp_path, text):
    path = tmp_path / "own.protocols"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def test_the_manual_s_example(tmp_path):
    analysed = check(
        """
        import shop.Store;
        class Main {
            static void finish(Store.Batch batch) { batch.commit(); }
            void late(Store store) {
                Store.Batch batch = store.begin(), same = batch;
                finish(same);
                batch.put("x"); // expect: protocol-violation
            }
            void forgotten(Store store, boolean skip) {
                Store.Batch batch = store.begin(); // expect: protocol-violation
                if (skip) return;
                batch.commit();
            }
            void orphaned(Store store) {
                Store.Batch batch = store.begin();
                store.shutDown();
                batch.commit(); // expect: protocol-violation
            }
            void inOrder(Store store, Store other) {
                Store.Batch batch = store.begin();
                other.shutDown();
                batch.put("x");
                finish(batch);
                store.shutDown();
            }
            Store.Batch handedOn(Store store) { return store.begin(); }
        }""",
        settings={"protocols": [str(written(tmp_path, EXAMPLE))]},
        Store=STORE,
    )
    assert analysed.messages("protocol-violation") == [
        '`batch.put("x")` comes after `batch` ended on line 4, in `finish()`',
        "`batch` is neither committed nor rolled back before the `return` on line 12",
        "`batch.commit()` comes after `store` was shut down",
    ]
    assert analysed.workspace.problems() == []


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("protocols 1", "protocols 2", 1, "is of version 2, but this Aliascope reads only version 1"),
        ("aliascope-protocols 1", "", 2, "must start with `aliascope-protocols 1`"),
        (
            "open -> ended",
            "opne -> ended",
            15,
            "no state named `opne` is declared above; did you mean `open`?",
        ),
        ("on end", "on ned", 15, "no event named `ned`"),
        ("batch.put(...)", "batch.put", 10, "is not a pattern"),
        ("Batch batch.put", "Batch bach.put", 10, "no object named `bach`"),
        ("{store}", "{shop}", 20, "no object or event named `shop`"),
        ("  states", "  stats", 6, "`stats` does not start a directive"),
        ("objects store, batch", "objects store batch", 5, "names are separated by commas"),
        ("objects store, batch", "objects batch, store", 8, "the result must come later"),
        ("error on exit in open", "error on exit in unknown", 21, "is the first state"),
        ("protocol batch", "protocol two words", 4, "a protocol needs a name of one word"),
    ],
)
def test_a_fault_gets_its_line_and_cause_and_spares_the_rest(tmp_path, old, new, line, cause):
    assert old in EXAMPLE
    protocols = load_protocols([written(tmp_path, EXAMPLE.replace(old, new, 1))])
    [fault] = protocols.faults(lambda name: True)
    assert (fault.line, cause in fault.cause) == (line, True), fault
    assert len(protocols.all) == SHIPPED


def test_a_file_that_cannot_be_read_is_reported(tmp_path):
    faults = load_protocols([written(tmp_path, b"\xff\xfe\0"), tmp_path / "missing", tmp_path]).faults(bool)
    assert [fault.cause.startswith("the protocol file cannot be read") for fault in faults] == [True] * 3


def test_a_class_that_does_not_exist_is_reported(tmp_path):
    analysed = analyse("class Main { }", settings={"protocols": [str(written(tmp_path, EXAMPLE))]})
    analysed.diagnostics()
    assert "line 2: no class `shop.Store` is found" in [
        each.message for each in analysed.workspace.problems()
    ]


def test_line_ends_and_a_byte_order_mark_change_nothing(tmp_path):
    protocols = load_protocols(
        [written(tmp_path, "\ufeff" + EXAMPLE.replace("\n", "\r\n").replace("  ", "\t"))]
    )
    assert (len(protocols.all), protocols.faults(bool)) == (SHIPPED + 1, [])


def test_the_shipped_files_load_and_name_real_classes(tmp_path):
    table = analyse("class Main { }").program.table
    for path in (Path(__file__).parents[2] / "analysis/aliascope/analyses/typestate/data").glob(
        "*.protocols"
    ):
        text = re.sub(r"(?m)^protocol ", "protocol copy-of-", path.read_text(encoding="utf-8"))
        faults = load_protocols([written(tmp_path, text)]).faults(table.find_class)
        assert [fault for fault in faults if "com.google" not in fault.cause] == []


def test_no_damage_to_a_file_is_a_crash(tmp_path):
    chance, words = random.Random(0), re.split(r"(\W)", EXAMPLE)
    source = (
        "class Main { void f(shop.Store s) { var b = s.begin(); b.commit(); b.put(null); s.shutDown(); } }"
    )
    loaded = 0
    for _ in range(40):
        damaged = words.copy()
        damaged[chance.randrange(6, len(words))] = chance.choice(
            [*words, "", "*", "|", "\\", "{", "stop", "\0"]
        )
        path = written(tmp_path, "".join(damaged))
        if len(load_protocols([path]).all) > SHIPPED and loaded < 6:
            loaded += 1
            analyse(source, settings={"protocols": [str(path)]}, Store=STORE).diagnostics()
    assert loaded == 6
