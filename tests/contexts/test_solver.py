"""The framework, with a toy domain: the set of small integers that one parameter may hold."""

import pytest

from aliascope.analyses.contexts.domain import CallSite, Domain, OverBudgetError
from aliascope.analyses.contexts.memo import MemoTable
from aliascope.analyses.contexts.solver import ALL_HEURISTICS, Heuristics, Solver
from aliascope.ir.instructions import Call, Compute, Constant, Copy, Phi, Return
from tests.support import analyse

MODULUS = 8


class Numbers(Domain):
    """Ignores control flow. A model is the values of a last argument, or of a result."""

    def __init__(self, program):
        self.program = program
        self.analysed = []

    def join(self, first, second):
        return first | second

    def analyse_body(self, body, state, calls):
        self.analysed.append(body.id.partition("(")[0])
        values = [frozenset()] * len(body.types)
        if body.parameter_count:
            values[body.parameter_count - 1] = frozenset().union(*state)
        before = None
        while before != values:
            before = list(values)
            for index, instruction in enumerate(body.instructions):
                if instruction.dest >= 0:
                    values[instruction.dest] |= self._evaluate(
                        CallSite(body, index, instruction), values, calls
                    )
        return [
            values[each.value]
            for each in body.instructions
            if isinstance(each, Return) and values[each.value]
        ]

    def _evaluate(self, site, values, calls):
        instruction = site.call
        operands = [values[value] for value in instruction.uses()]
        if isinstance(instruction, Constant):
            return {instruction.literal}
        if isinstance(instruction, Compute) and instruction.operator == "+":
            return {(a + b) % MODULUS for a in operands[0] for b in operands[1]}
        if isinstance(instruction, Call) and operands[-1]:
            return frozenset().union(*calls.analyse_call(site, [operands[-1]]))
        return frozenset().union(*operands) if isinstance(instruction, Copy | Phi) else frozenset()

    def targets(self, site, model):
        return list(self.program.choices(self.program.target(site.call).callee))

    def is_builtin(self, site, callee):
        return callee.startswith("java.")

    def apply_builtin(self, site, callee, model, calls):
        return [model]

    def project(self, site, callees, model):
        return model, None

    def assume_target(self, site, callee, entry):
        return entry

    def extend(self, site, frame, exit_):
        return exit_


def solve(members, heuristics=ALL_HEURISTICS):
    """Runs `static int main(int)` on 0."""
    program = analyse(f"class Main {{ {members} }}").program
    domain = Numbers(program)
    solver = Solver(domain, program, heuristics)
    return frozenset().union(*solver.analyse_root("Main.main(I)I", frozenset([0]))), solver, domain


def entries(solver, name):
    return sorted(sorted(context.entry) for context in solver.tables[f"Main.{name}(I)I"].contexts)


LOOP = "while (x > 9) { }"
"""Keeps a method from being a leaf."""

SECTION_4 = f"""
    static int foo(int x) {{ {LOOP} return x; }}
    static int main(int k) {{
        int first = foo(5);
        for (int i = 0; i < k; i = i + 2) foo(i);
        return first + foo(5);
    }}"""


def test_a_loop_makes_one_context_and_equal_calls_share_one():
    result, solver, _ = solve(SECTION_4)
    assert result == {2}
    assert entries(solver, "foo") == [[0, 2, 4, 6], [5]]


def test_equality_alone_keeps_each_step_of_the_loop():
    result, solver, _ = solve(SECTION_4, Heuristics(matches_paths=False))
    assert result == {2}
    assert entries(solver, "foo") == [[0], [0, 2], [0, 2, 4], [0, 2, 4, 6], [5]]


def test_a_shared_context_is_split_before_it_is_made_more_general():
    table = MemoTable("m", Numbers(None))
    shared, must_compute = table.check(frozenset([1]), (("a", 1),))
    assert must_compute
    assert table.check(frozenset([1]), (("b", 1),)) == (shared, False)
    own, must_compute = table.check(frozenset([2]), (("b", 1),))
    assert (shared.entry, own.entry, must_compute) == ({1}, {1, 2}, True)
    assert table.check(frozenset([2]), (("b", 1),)) == (own, False)


@pytest.mark.parametrize("heuristics", [ALL_HEURISTICS, Heuristics(False, False, False)])
def test_mutual_recursion_reaches_its_fixed_point(heuristics):
    members = """
        static int even(int x) { return x > 3 ? x : odd(x + 2); }
        static int odd(int x) { return x > 4 ? even(x + 2) : even(x) + 0; }
        static int main(int x) { return even(x + 1); }"""
    assert solve(members, heuristics)[0] == {1, 3, 5, 7}


def test_an_exit_that_grows_goes_back_up_to_its_callers():
    members = (
        "static int up(int x) { return x > 0 ? 0 : up(x) + 2; } static int main(int x) { return up(x); }"
    )
    assert solve(members)[0] == {0, 2, 4, 6}


def test_two_ways_into_a_cycle_stay_apart():
    members = """
        static int same(int x) { return x > 0 ? x : same(x); }
        static int main(int x) { same(3); return same(4); }"""
    result, solver, _ = solve(members)
    assert result == {4}
    assert entries(solver, "same") == [[3], [4]]


def test_a_cycle_that_turns_out_to_hold_an_inner_one_is_solved_as_a_whole():
    members = """
        static int outer(int x) { return x > 0 ? 1 : inner(x); }
        static int inner(int x) { return x > 0 ? 0 : x > 1 ? inner(x) : outer(inner(x)) + 2; }
        static int main(int x) { return outer(x); }"""
    assert solve(members)[0] == {0, 1, 2, 3, 4, 5, 6, 7}


def test_leaves_and_builtins_have_no_contexts():
    result, solver, domain = solve(
        "static int next(int x) { return x + 1; } static int main(int x) { return next(Math.abs(next(x))); }"
    )
    assert result == {2}
    assert list(solver.tables) == ["Main.main(I)I"]
    assert "Main.next" in domain.analysed


def test_virtual_targets_give_one_model_for_each_group():
    classes = "".join(
        f"static class C{n} extends Base {{ int f(int x) {{ {LOOP} return x + {n}; }} }}" for n in range(1, 5)
    )
    members = f"""
        abstract static class Base {{ abstract int f(int x); }} {classes} static Base base;
        static int main(int x) {{ return base.f(x); }}"""
    merged, apart = solve(members), solve(members, Heuristics(merges_targets=False))
    assert merged[0] == apart[0] == {1, 2, 3, 4}
    assert (merged[1].largest_state, apart[1].largest_state) == (1, 4)


def test_a_very_deep_chain_of_calls_is_over_budget():
    chain = "".join(f"static int m{n}(int x) {{ {LOOP} return m{n + 1}(x); }}" for n in range(300))
    with pytest.raises(OverBudgetError):
        solve(f"{chain} static int m300(int x) {{ return x; }} static int main(int x) {{ return m0(x); }}")
