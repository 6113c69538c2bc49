"""Whether the rounds of a loop, or the calls of a lambda, are independent."""

import pytest

from tests.support import analyse

CLASSES = """
class Pet { int age; Pet friend; void grow() { age++; } void visit() { friend.age++; } }
class Main {
    static int total;
    static int twice(int x) { return 2 * x; }
    static int peek(int[] a) { return a[0]; }
    static void count() { total++; }
    static void older(Pet p) { p.age++; }
    static native void unseen();
    int run(List<Pet> pets, Pet[] herd, Pet one, int[] a, int[] b, int[][] m, List<String> out, Runnable r, int n) {
        int sum = 0; Pet last = null;
"""
IF_DISTINCT = "distinct"
CASES = [
    ("for (int i = 0; i < n; i++) a[i] = twice(b[i]) + a[i];", True),
    ("for (int i = n; i > 0; i -= 2) a[i] += out.size();", True),
    ("for (int i = 0; i < n; i++) a[i] = m[0][i];", True),
    ("for (Pet p : pets) { List<Pet> own = new ArrayList<>(); own.add(p); twice(p.age); }", True),
    ("for (Pet p : pets) { int t = 0; for (Pet q : pets) t += q.age; twice(t); }", True),
    ("for (Pet p : pets) { if (p.age > 1) continue; new Pet().grow(); }", True),
    ("for (Pet p : pets) p.age++;", IF_DISTINCT),
    ("for (Pet p : herd) { p.grow(); older(p); }", IF_DISTINCT),
    ("for (Pet p : pets) p.age = one.age + 1;", ["`pets[].age`"]),
    ("for (Pet p : pets) p.age = pets.get(0).age;", ["`pets[].age`"]),
    ("for (Pet p : pets) p.visit();", ["`pets[].friend.age`"]),
    ("for (Pet p : pets) pets.get(0).age++;", ["`pets[].age`"]),
    ("for (Pet p : pets) { p = one; p.age++; }", ["`one.age`"]),
    ("for (Pet p : pets) sum += p.age;", ["`sum`"]),
    ("for (Pet p : pets) last = p;", ["`last`"]),
    ("do { last = new Pet(); } while (n > 0);", ["`last`"]),
    ("for (Pet p : pets) count();", ["`Main.total`"]),
    ("for (Pet p : pets) out.add(null);", ["`out`"]),
    ("List<Pet> all = new ArrayList<>(); for (Pet p : pets) all.add(p);", ["`all`"]),
    ("for (Pet p : pets) System.out.println(p.age);", ["the console"]),
    ("for (int i = 1; i < n; i++) a[i] = a[i - 1];", ["`a`"]),
    ("for (int i = 1; i < n; i++) a[i] = b[i - 1];", ["`a`"]),
    ("for (int i = 0; i < n; i++) a[i] = peek(b);", ["`a`"]),
    ("for (int i = 0; i < a[0]; i++) a[i] = 1;", ["`a`"]),
    ("for (int i = 0; i < n; i++) a[0] = i;", ["`a`"]),
    ("for (int i = 0; i < n; i++) { a[i] = 1; i++; }", ["`a`", "`i`"]),
    ("for (int i = 0; i < n; i += 0) a[i] = 1;", ["`a`", "`i`"]),
    ("for (int i = 0; i < n; i++) for (int x : m[i]) a[i] += x;", ["`a`"]),
    ("for (int i = 0; i < n; i++) Arrays.fill(m[i], 0);", ["an element of `m`"]),
    ("Iterator<Pet> it = pets.iterator(); while (it.hasNext()) it.next();", ["`it`"]),
    ("for (Pet p : pets) if (p.age > 1) break;", []),
    ("for (Pet p : pets) if (p.age > 1) return 1;", []),
    ("for (Pet p : pets) try { twice(p.age); } catch (RuntimeException e) { break; }", []),
    ("for (Pet p : pets) unseen();", None),
    ("for (Pet p : pets) r.run();", None),
    ("pets.stream().map(p -> twice(p.age)).count();", True),
    ("pets.forEach(p -> p.grow());", IF_DISTINCT),
    ("pets.forEach(Pet::grow);", IF_DISTINCT),
    ("pets.stream().forEach(p -> out.add(null));", ["`out`"]),
    ("IntStream.range(0, n).forEach(i -> a[i] = twice(b[i]));", IF_DISTINCT),
    ("IntStream.range(0, n).forEach(i -> { i = n; a[i] = 1; });", ["`a`"]),
    ("pets.forEach(p -> a[0]++);", ["`a`"]),
]


@pytest.fixture(scope="module")
def analysed():
    return analyse(CLASSES + "} }")


def rounds(analysed, statement):
    analysed.edit("Main", f"{CLASSES}{statement}\nreturn sum + last.age; }} }}")
    return analysed.workspace.rounds_on_line(analysed.path(), CLASSES.count("\n") + 1)


@pytest.mark.parametrize(("statement", "expected"), CASES)
def test_rounds(analysed, statement, expected):
    report = rounds(analysed, statement)[0]
    if isinstance(expected, list):
        assert (report.is_independent, list(report.shared)) == (False, expected), report.description
        assert report.steps
    else:
        assert report.is_independent is (True if expected is True else None), report.description
        assert bool(report.condition) == (expected == IF_DISTINCT)


def test_a_lambda_that_runs_once_has_no_rounds(analysed):
    assert rounds(analysed, "Optional.of(one).ifPresent(p -> p.grow());") == []
