"""The answers to questions, on the command line."""

import pytest

SOURCE = """\
import java.util.*;

class Shop {
    static int rate;
    List<String> left = new ArrayList<>(), right;
    int scaled(int x) {
        return rate * x;
    }
    void link() {
        right = left;
        List<String> part = right.subList(0, 1);
        for (String each : part) rate++;
    }
    int getCount() { return ++rate; }
}
"""


@pytest.fixture(autouse=True)
def shop(write):
    write("Shop.java", SOURCE)


def test_summarize_takes_a_line(run):
    [method] = run("summarize", "Shop.java:7", "--format", "json").json["methods"]
    assert (method["id"], method["reads"], method["deterministic"]) == (
        "Shop.scaled(I)I",
        ["Shop.rate"],
        True,
    )
    assert [(each["line"], each["message"]) for each in method["depends_because"]] == [
        (7, "`rate` reads `Shop.rate`")
    ]
    assert "depends only on its arguments and `Shop.rate`" in run("summarize", "Shop.java:7").out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["summarize", "Shop.java:2"], "is not in a method"),
        (["summarize", "Shop.java:99"], "has only 15 lines"),
        (["summarize", "Shop.java:7", "--method", "link"], "give one of them"),
        (["rounds", "Shop.java:7"], "starts no loop"),
    ],
)
def test_a_place_with_no_answer(run, words, cause):
    result = run(*words)
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


def test_aliases_have_paths_and_views(run):
    field = run("aliases", "Shop.java:11:29", "--format", "json").json
    assert (field["variable"], field["must"], field["must_paths"]) == ("right", [], ["this.left"])
    view = run("aliases", "Shop.java:11:35", "--format", "json").json
    assert view["views"] == [{"of": "right", "writable": True}]


def test_rounds(run):
    [loop] = run("rounds", "Shop.java:12", "--format", "json").json["loops"]
    assert (loop["independent"], loop["shared"]) == (False, ["Shop.rate"])
    assert "share `Shop.rate`" in run("rounds", "Shop.java:12").out


def test_hints_are_all_unless_the_flag_or_the_settings_say_otherwise(run, write):
    def hinted(*flags):
        found = run("check", ".", "--min-severity", "hint", "--format", "json", *flags).findings
        return [line for rule, line in found if rule == "impure-method"]

    assert (hinted(), hinted("--hints", "notable")) == ([9, 14], [14])
    write("aliascope.toml", 'hints = "notable"')
    assert (hinted(), hinted("--hints", "all")) == ([14], [9, 14])
