from aliascope.ir.fields import Field
from aliascope.ir.method_ids import MethodId
from tests.support import analyse

SHELF = "class Shelf { List<String> books; int count() { return books.size(); } void other(int books) {} }"


def test_the_users_of_a_field_follow_edits_in_other_files():
    analysed = analyse(SHELF, Reader="class Reader { void read(Shelf s) {} }")
    books = Field("Shelf", "books", "java.util.List")
    assert analysed.program.field_users(books) == ("Shelf.count()I",)
    analysed.replace("Reader", "{}", "{ Runnable r = () -> s.books = null; }")
    assert analysed.program.field_users(books) == ("Reader.read(LShelf;)V#0", "Shelf.count()I")


def test_a_cached_fact_is_computed_again_only_after_an_edit_to_what_it_read():
    runs = []

    def length(method_id, program):
        runs.append(method_id)
        return len(program.body(method_id).instructions)

    analysed = analyse(SHELF)
    before = analysed.program.cached(length, "Shelf.count()I")
    analysed.replace("Main", "(int books) {}", "(int books) { books++; }")
    assert (analysed.program.cached(length, "Shelf.count()I"), len(runs)) == (before, 1)
    analysed.replace("Main", "size()", "size() + 1")
    assert analysed.program.cached(length, "Shelf.count()I") > before


def test_an_id_knows_its_parts():
    parts = MethodId.parse("p.Outer$Inner.put(Ljava/util/List;I)V#2")
    assert parts == ("p.Outer$Inner", "put", "(Ljava/util/List;I)V", "2")
    assert parts.is_function
    assert parts.function(0) == "p.Outer$Inner.put(Ljava/util/List;I)V#0"
