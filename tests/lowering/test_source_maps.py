"""Origins, names and the probe."""

from aliascope.frontend.lowering import lower_member
from aliascope.ir.instructions import Call, Mention, Probe
from aliascope.ir.source_map import CLEAN_UP, DISCARDED, FOR_EACH, IN_ASSERT, WRITTEN
from aliascope.ir.verifier import verify
from tests.lowering.lowered import IMPORTS, describe, of_kind, read


def lower_at(members):
    """Lowers the member that holds `‸`, with the cursor there. Gives the result and the member's text."""
    marked = f"{IMPORTS}class A {{ {members} }}"
    offset = marked.index("‸")
    file, table = read(marked.replace("‸", ""))
    member = file.member_at(offset)
    lowered = lower_member(file, member, table, offset)
    assert not any(verify(body) for body in lowered.bodies.values())
    return lowered, file.data[member.start :].decode()


def calls(members):
    lowered, text = lower_at("‸" + members)
    return [
        (text[origin.start : origin.end], text[origin.focus_start : origin.focus_end], origin.flags)
        for id_, body in lowered.bodies.items()
        for call, origin in zip(body.instructions, lowered.source_maps[id_].origins, strict=True)
        if isinstance(call, Call)
    ]


def probed(members):
    lowered, text = lower_at(members)
    [(body, probe)] = [(body, each) for body in lowered.bodies.values() for each in of_kind(body, Probe)]
    values = {name: describe(body, value) for name, value in zip(probe.names, probe.operands, strict=True)}
    origins = zip(body.instructions, lowered.source_maps[body.id].origins, strict=True)
    return values, [text[origin.start : origin.end] for each, origin in origins if isinstance(each, Mention)]


def test_written_calls():
    assert calls('void f() { new File("").getName().trim(); }') == [
        ('new File("")', "new File", WRITTEN),
        ('new File("").getName()', "getName", WRITTEN),
        ('new File("").getName().trim()', "trim", WRITTEN | DISCARDED),
    ]


def test_implied_calls():
    assert calls("void f(List<A> all) { for (A a : all) {} }") == [("all", "all", FOR_EACH)] * 3
    assert calls("void f(Reader in) { try (Reader r = in) {} }") == [("Reader r = in", "r", CLEAN_UP)]
    assert calls("void f(String s) { assert s.isEmpty(); }")[0] == (
        "s.isEmpty()",
        "isEmpty",
        WRITTEN | IN_ASSERT,
    )


def test_a_lambda_discards_its_call_only_if_it_has_no_result():
    found = calls("void f(String s) { Runnable r = () -> s.trim(); Supplier<String> t = () -> s.strip(); }")
    assert [flags for _, _, flags in found] == [WRITTEN | DISCARDED, WRITTEN]


def test_moving_a_member_changes_nothing():
    member = "‸void f(List<A> l) { l.forEach(a -> l.remove(a)); }"
    assert lower_at(member)[0] == lower_at(f"/* moved */ int other;\n\n{member}")[0]


def test_the_probe_has_the_references_in_scope():
    values, occurrences = probed("void f(A p, int n) { { A gone = p; } A q = p; ‸q.f(q, n); A later = q; }")
    assert list(values.items()) == [("q", "p1"), ("this", "p0"), ("p", "p1")]
    assert occurrences == ["p", "p", "gone", "p", "q", "q", "q", "q", "later"]


def test_the_probe_on_a_field_a_parameter_and_a_capture():
    assert next(iter(probed("A next; Object f() { return this.ne‸xt; }")[0].items())) == (
        "this.next",
        "p0.next",
    )
    assert probed("static void f(A ‸p, A q) {}")[0] == {"p": "p0", "q": "p1"}
    assert probed("static void f(A p) { Runnable r = () -> f(‸p); }")[0]["p"] == "p0.val$p"


def test_a_primitive_is_not_probed():
    lowered, _ = lower_at("int f(int n) { return ‸n; }")
    assert not any(of_kind(body, Probe) for body in lowered.bodies.values())
