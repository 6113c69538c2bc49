"""The verifier rejects each kind of damage to a well-formed body."""

import pytest

from aliascope.ir.instructions import Call, Phi, Return
from aliascope.ir.verifier import verify
from tests.lowering.lowered import find, lower, of_kind

SOURCE = """Object f(boolean b, Object p) {
    try { if (b) p = f(b, p); } catch (Error e) { return e; }
    return p;
}"""


def use_one_branch_after_the_join(body):
    [phi] = of_kind(body, Phi)
    [after] = [each for each in of_kind(body, Return) if each.value == phi.dest]
    after.value = of_kind(body, Call)[0].dest


def use_the_result_of_the_call_that_threw(body):
    [phi] = of_kind(body, Phi)
    [handler] = [each for each in of_kind(body, Return) if each.value != phi.dest]
    handler.value = of_kind(body, Call)[0].dest


def define_twice(body):
    of_kind(body, Call)[0].dest = 0


def drop_an_operand(body):
    of_kind(body, Phi)[0].operands = (0,)


def drop_a_predecessor(body):
    body.blocks[-1].predecessors = ()


def jump_to_the_entry(body):
    body.blocks[-1].successors = (0,)


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (use_one_branch_after_the_join, "does not dominate"),
        (use_the_result_of_the_call_that_threw, "does not dominate"),
        (define_twice, "defines v0 again"),
        (drop_an_operand, "one operand for each predecessor"),
        (drop_a_predecessor, "predecessors"),
        (jump_to_the_entry, "edge to the entry"),
    ],
)
def test_damage_is_found(damage, fault):
    body = find(lower(SOURCE), "A.f")
    damage(body)
    assert fault in verify(body)[0]
