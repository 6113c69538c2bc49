"""The signatures that Cherem and Rugina give, by their headings in section 2, then those of section 3."""

import re

import pytest

from aliascope.analyses.signatures.classes import parameter_class, result_class
from aliascope.analyses.signatures.inference import infer
from aliascope.analyses.signatures.notation import notation
from aliascope.ir.program import Limits
from tests.support import analyse

SOURCE = """
    class Text { int length; }
    class Item {
        static Item shared;
        Item f, g;
        int count;
        static Item escapes(Item kept, Item lost) { shared = lost; return shared; }
        Text describe() { Text text = new Text(); text.length = count; return text; }
        Item append(int digit) { count = 10 * count + digit; return this; }
        Item max(Item other) { return count > other.count ? this : other; }
        void m1() { count++; }
        void m2() { int seen = f.count; }
        void set(Item value) { f = value; }
        Item get() { return f; }
        static Item copy(Item x, Item y) { x.f = y.f; return x; }
        void setFG(Item first, Item second) { f = first; g = second; }
        Item last() { Item at = this; while (at.f != null) at = at.f; return at; }
        Item grow() { Item made = new Item(); f = made; return made; }
        static Item pass(Item a, Item b, Item c, Item d) { new Item().set(a); b.set(c); return d; }
    }
    class Vector {
        Object[] data;
        static class Cursor {
            Vector vector;
            int index;
            Object getNext() { return vector.data[index++]; }
        }
    }
    class Shape { Item part(Item given) { return null; } }
    class Keeper extends Shape { Item kept; Item part(Item given) { kept = given; return null; } }
    class Caller extends Shape {
        void viaSuper(Item given) { super.part(given); }
        static void viaDispatch(Shape shape, Item given) { shape.part(given); }
    }
"""


class WithLimits:
    def __init__(self, program, limits):
        self._program, self.limits = program, limits

    def __getattr__(self, name):
        return getattr(self._program, name)


@pytest.fixture(scope="module")
def signature():
    analysed = analyse(SOURCE)

    def of(name, k, b, models_cycles=False):
        program = WithLimits(analysed.program, Limits(k, b, models_cycles=models_cycles))

        def of_id(method_id):
            return infer(program.body(method_id), program, of_id)

        return of_id(analysed.method(name).id)

    return of


def without_tags(signature):
    """The paper starts without access tags."""
    return re.sub("[ʳʷᵃ]", "", notation(signature).partition(";")[0])


@pytest.mark.parametrize(
    ("name", "k", "expected"),
    [
        # Heap-escape effects, allocator methods and returned parameters
        ("escapes", 1, "α × ⊤ → ⊤"),
        ("describe", 1, "α → β"),
        ("append", 1, "α × ⊥ → α"),
        ("max", 1, "α × α → α"),
        # Heap accesses
        ("m1", 1, "α → ⊥"),
        ("m2", 1, "(α, ⊤) → ⊥"),
        ("set", 1, "(α, ⊤) × ⊤ → ⊥"),
        ("get", 1, "(α, ⊤) → ⊤"),
        ("set", 2, "(α, β) × β → ⊥"),
        ("get", 2, "(α, β) → β"),
        ("copy", 2, "(α, β) × (γ, β) → (α, β)"),
        # Figure 3: the result lies at depth 3
        ("getNext", 4, "(α, β, γ, elements: δ) → δ"),
    ],
)
def test_without_tags_or_fields(signature, name, k, expected):
    assert without_tags(signature(name, k, 0)) == expected


def test_read_and_write_effects(signature):
    assert notation(signature("set", 2, 0)) == "(αʷ, βᵃ) × βᵃ → ⊥"
    assert notation(signature("get", 2, 0)) == "(αʳ, βᵃ) → βᵃ"
    assert notation(signature("m1", 2, 0)) == "αʳʷ → ⊥"


def test_field_sensitivity(signature):
    assert notation(signature("set", 2, 1)) == "(αʷ, f: βᵃ) × βᵃ → ⊥"
    assert notation(signature("setFG", 2, 2)) == "(αʷ, (f: βᵃ | g: γᵃ)) × βᵃ × γᵃ → ⊥"


def test_fields_collapse_past_the_branching_limit(signature):
    assert notation(signature("setFG", 2, 1)) == "(αʷ, βᵃ) × βᵃ × βᵃ → ⊥"


def test_a_recursive_structure_escapes_unless_cycles_are_modelled(signature):
    assert without_tags(signature("last", 4, 5)) == "⊤ → ⊤"
    assert without_tags(signature("last", 4, 5, models_cycles=True)) == "(α, f: α) → (α, f: α)"


def test_a_super_call_takes_the_static_signature_and_a_virtual_call_all_overriders(signature):
    assert without_tags(signature("viaSuper", 2, 2)) == "α × β → ⊥"
    assert without_tags(signature("viaDispatch", 2, 2)) == "(α, kept: β) × β → ⊥"


def test_classes_of_parameter(signature):
    passing = signature("pass", 2, 2)
    found = [parameter_class(passing, number).value for number in range(4)]
    assert found == ["borrowed", "borrowed", "stored", "returned"]
    assert parameter_class(signature("pass", 1, 0), 2).value == "escaped"


def test_classes_of_result(signature):
    names = {"describe": "fresh", "max": "parameter", "get": "loaded", "grow": "stored", "escapes": "escaped"}
    assert {name: result_class(signature(name, 2, 2)).value for name in names} == names
    assert result_class(signature("set", 2, 2)) is None
