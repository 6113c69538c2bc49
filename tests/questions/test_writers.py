"""Who changes a field. `^` marks the cursor, and a comment each line that must be in the answer."""

import re

import pytest

from aliascope.workspace import Cancelled, Options, Position, Workspace
from benchmarks.writers import trial
from tests.questions.support import ask, marked, sites
from tests.support import analyse


def check(source, complete=True, **others):
    analysed, answer = ask("writers", source, **others)
    assert sites(answer) == marked(analysed, "assigns|mutates")
    assert (not answer.unseen) is complete, answer.unseen
    return answer


def test_through_getters_aliases_views_and_callees():
    answer = check(
        """
        class Owner {
            private List<String> ^pets = new ArrayList<>(); // assigns
            List<String> getPets() { return pets; }
            List<String> copy() { return new ArrayList<>(pets); }
            void drop() { List<String> same = pets; same.clear(); } // mutates
            int count() { return pets.size(); }
        }
        """,
        Clinic="""
        class Clinic {
            static void fill(List<String> to) { to.add("x"); }
            void admit(Owner owner) {
                owner.getPets().add("p"); // mutates
                owner.getPets().subList(0, 1).clear(); // mutates
                fill(owner.getPets()); // mutates
                owner.copy().add("q");
                fill(new ArrayList<>(owner.getPets()));
            }
        }
        """,
    )
    assert answer.subject == "Owner.pets"
    [through_fill] = [site for site in answer.sites if site.message.startswith("`fill(")]
    assert [note.message for note in through_fill.related] == [
        "`pets` is read",
        "`Owner.getPets` returns it",
        "`Clinic.admit` gets it from `owner.getPets()`",
        '`to.add("x")` changes it',
    ]


def test_whoever_supplied_the_object_can_still_change_it():
    check("""
        class A {
            private List<String> ^names;
            void set(List<String> given) { names = given; } // assigns
            static void use(A a) {
                List<String> mine = new ArrayList<>();
                mine.add("before");
                a.set(mine);
                mine.add("after"); // mutates
            }
        }
    """)


def test_another_field_that_has_the_same_object():
    check("""
        class A {
            private final List<String> left = new ArrayList<>(), apart = new ArrayList<>();
            private List<String> right;
            void share() { this.^right = left; } // assigns
            void grow() { left.add("x"); } // mutates
            void other() { apart.add("x"); }
        }
    """)


def test_parts_count_and_elements_do_not():
    check("""
        class A {
            static class Cell { int n; List<Cell> cells = new ArrayList<>(); }
            private final Cell ^root = new Cell(); // assigns
            void f() {
                root.n++; // mutates
                root.cells.clear(); // mutates
                root.cells.get(0).n = 1;
            }
        }
    """)


@pytest.mark.parametrize(
    "source",
    [
        "class A { static int ^n;\n void f() { n++; } // assigns\n }",
        "class A { int m, n^;\n void f(A a) { a.n += 2; } // assigns\n void g() { m++; } }",
        "record R(int[] ^xs) { // assigns\n void f() { xs()[0] = 1; } // mutates\n }",
        "enum E { ONE; int ^n;\n void f() { n = 1; } // assigns\n }",
        "class A { Object o = new Object() { int ^n;\n void f() { n = 1; } // assigns\n }; }",
    ],
)
def test_kinds_of_field(source):
    check(source)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("void f() { lib.Absent.take(names); }", r"lib\.Absent\.take\(names\)`, which is not followed"),
        ("void f() { names = lib.Absent.make(); } // assigns", "Whoever supplied the object"),
        ("void f() { names = ; }", "syntax error"),
    ],
)
def test_it_says_what_it_could_not_see(code, cause):
    answer = check(f"class A {{ private List<String> ^names;\n{code}\n}}", complete=False)
    assert re.search(cause, answer.unseen[0].message)


def test_a_framework_may_assign_an_annotated_field():
    answer = check("class A { @Inject private String ^name; }", complete=False)
    assert "`@Inject`" in answer.unseen[0].message


def test_only_a_field_has_writers():
    assert ask("writers", "class A { int n; void f(int ^n) { n = 1; } }")[1] is None
    assert ask("writers", "class A { int n; void f() { int n = 0; ^n = 1; } }")[1] is None


def test_the_answer_follows_edits_and_survives_a_cancellation():
    analysed = analyse("class A {\n int[] xs; }", B="class B { void f(A a) { int n = a.xs[0]; } }")
    workspace, place = analysed.workspace, (analysed.path(), Position(2, 8))
    assert not workspace.writers(*place).sites
    analysed.replace("B", "int n = a.xs[0]", "a.xs[0] = 1")
    assert workspace.field_at(*place) == "xs"
    workspace.should_stop = lambda: True
    with pytest.raises(Cancelled):
        workspace.writers(*place)
    workspace.should_stop = lambda: False
    assert [site.method_name for site in workspace.writers(*place).sites] == ["B.f"]


def test_a_module_that_needs_this_one_counts_and_tests_do_not(tmp_path):
    def pom(name, more=""):
        return f"<project><groupId>g</groupId><artifactId>{name}</artifactId><version>1</version>{more}</project>"

    needs = "<dependency><groupId>g</groupId><artifactId>a</artifactId><version>1</version></dependency>"
    files = {
        "pom.xml": pom("all", "<modules><module>a</module><module>b</module></modules>"),
        "a/pom.xml": pom("a"),
        "b/pom.xml": pom("b", f"<dependencies>{needs}</dependencies>"),
        "a/src/main/java/A.java": "class A { int n; }",
        "a/src/test/java/T.java": "class T { void f(A a) { a.n = 1; } }",
        "b/src/main/java/B.java": "class B { void f(A a) { a.n = 2; } }",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    answer = Workspace(Options(use_cache=False)).writers(tmp_path / "a/src/main/java/A.java", Position(1, 15))
    assert [site.method_name for site in answer.sites] == ["B.f"]


def test_it_finds_every_writer_that_a_jvm_sees(tmp_path):
    found = trial(tmp_path, 12, seed=7)
    assert found.writes > 25 and found.missed == []
