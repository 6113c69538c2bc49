"""The agent of `benchmarks.pure_calls`, on methods that are rightly and wrongly claimed pure."""

from pathlib import Path

from benchmarks.agent import compile_java, run_watched
from benchmarks.agent.assumptions import FAULT, JDK_CACHE, OBJECT_CONTRACT, OVERRIDE, assumption_of
from tests.support import analyse

SOURCE = Path(__file__).with_name("Claims.java")


def test_each_wrong_claim_is_refuted_and_sorted_and_no_right_one_is(tmp_path):
    analysed = analyse(SOURCE.read_text())
    names = {it.id: it.name.rpartition(".")[2] for it in analysed.methods() if it.kind == "method"}
    claims = {method: name for method, name in names.items() if name.endswith(("Ok", "Bad"))}
    compile_java([SOURCE], tmp_path / "classes")
    run = run_watched(claims, [tmp_path / "classes"], ["Claims"], tmp_path)

    assert run.uninstrumented == []
    assert {claims[method] for method in claims.keys() - run.ran} == {"neverRunOk"}
    excused = {"hashBad": JDK_CACHE, "overrideBad": OVERRIDE, "contractBad": OBJECT_CONTRACT}
    program = analysed.context.program
    assert {(claims[it.frames[0].method], assumption_of(it, program)) for it in run.refutations} == {
        (name, excused.get(name, FAULT)) for name in claims.values() if name.endswith("Bad")
    }
