"""Where an object ends up. `^` marks the cursor, and a comment each line that must be in the answer."""

import pytest

from tests.questions.support import ask, marked, sites

OWNER = """
class Owner {
    private final List<Object> pets = new ArrayList<>();
    List<Object> getPets() { return pets; }
    void add(Object pet) { pets.add(pet); } %s
}
"""


def check(source, complete=True, **others):
    analysed, answer = ask("flow", source, **others)
    assert sites(answer) == marked(analysed, "stored|returned|thrown|global|thread|unknown")
    assert (not answer.unseen) is complete, answer.unseen
    return answer


def test_across_returns_and_calls_to_a_field():
    answer = check(
        """
        class A {
            static int[] make() { return ^new int[1]; } // returned
            static void admit(Owner owner) { owner.add(make()); }
            static void look() { System.out.println(make().length); }
        }
        """,
        Owner=OWNER % "// stored Owner.pets",
    )
    assert answer.subject == "new int[1]"
    assert [note.message for note in answer.sites[1].related] == [
        "`A.make` returns it",
        "`A.admit` gets it from `make()`",
        "it is passed to `owner.add(make())`",
    ]


@pytest.mark.parametrize(
    "statement",
    [
        "last = x; // global A.last",
        'ALL.put("k", x); // global A.ALL',
        "this.mine = x; // stored A.mine",
        "owner.getPets().add(x); // stored Owner.pets",
        "List<Object> l = new ArrayList<>(); l.add(x); mine = l; // stored A.mine",
        "new Thread(() -> System.out.println(x.length)).start(); // thread",
        "x[0]++;",
    ],
)
@pytest.mark.parametrize(
    "made", ["int[] x = ^new int[1];", "int[] ^x = new int[1];", "int[] y = {1}, x = ^y;"]
)
def test_each_kind_of_end(made, statement):
    fields = "static Object last; static final Map<String, Object> ALL = new HashMap<>(); Object mine;"
    check(f"class A {{ {fields} void f(Owner owner) {{\n{made}\n{statement}\n}} }}", Owner=OWNER % "")


def test_a_new_holder_is_followed_and_an_old_one_is_not():
    check(
        """
        class A {
            static Owner first;
            Object mine;
            void f(Object ^pet) {
                Owner made = new Owner();
                made.add(pet);
                first = made; // global A.first
                mine = pet; // stored A.mine
                lib.Absent.take(this);
            }
        }
        """,
        Owner=OWNER % "// stored Owner.pets",
    )


def test_a_collection_of_the_callers():
    check("""
        class A {
            final List<Object> kept = new ArrayList<>();
            static void fill(List<Object> out) { out.add(^new int[1]); } // stored
            static void relay(List<Object> out) { fill(out); }
            void keep() { relay(kept); } // stored A.kept
        }
    """)


def test_thrown_and_unknown():
    source = """
        class A {
            void f(boolean b) {
                RuntimeException ^e = new RuntimeException();
                if (b) throw e; // thrown
                lib.Absent.take(e); // unknown
            }
        }
    """
    check(source, complete=False)


def test_a_variable_means_the_value_that_it_has_there():
    check("""
        class A {
            Object early, late;
            void f() {
                int[] x = new int[1];
                early = x;
                x = new int[2];
                late = ^x; // stored A.late
            }
        }
    """)


def test_a_number_is_no_object():
    assert ask("flow", "class A { int f(int ^n) { return n; } }")[1] is None
