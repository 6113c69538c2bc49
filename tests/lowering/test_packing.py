"""IR comes back from its stored form as it was."""

import marshal
from dataclasses import fields, replace

from aliascope.ir import instructions
from aliascope.ir.effects import EffectKind
from aliascope.ir.packing import Packer, Unpacker
from tests.support import analyse

OF_A_HOVER = ("Probe", "Mention")
SOURCE = """
    class Main {
        enum Colour { RED, GREEN }
        int[] cells = {1, 2}, none = new int[0];
        Object run(Colour colour, String name, Object any, Reader in) throws IOException {
            switch (colour) { case RED: cells[0]++; break; default: }
            switch (name) { case "a": return null; default: }
            try (in) { in.read(); } finally { none = null; }
            for (int n = 0; n < 3; n++) if (any instanceof String) throw new Error("text");
            Runnable task = () -> System.out.println(name);
            return (Comparable<?>) task;
        }
    }
"""


def test_every_field_of_every_instruction_survives():
    analysed = analyse(SOURCE)
    context = analysed.context
    written = context.written_bodies(analysed.path())
    effect = instructions.Effect(-1, (0,), EffectKind.FILE)
    model = replace(written[0], instructions=(effect, instructions.New(1, "T", is_distinct=False)))
    bodies = [*written, model]
    for body in bodies:
        assert Unpacker().body(marshal.loads(marshal.dumps(Packer().body(body)))) == body
    for source_map in [context.source_map(body.id) for body in written]:
        assert (
            Unpacker().source_map(marshal.loads(marshal.dumps(Packer().source_map(source_map)))) == source_map
        )

    # So that a field that is added later cannot be forgotten.
    steps = [each for body in bodies for each in body.instructions]
    tried = {
        (type(x), each.name) for x in steps for each in fields(x) if getattr(x, each.name) != each.default
    }
    classes = [each for name, each in vars(instructions).items() if _is_stored_instruction(name, each)]
    assert {(each, field.name) for each in classes for field in fields(each)} - tried == set()


def _is_stored_instruction(name, each):
    is_instruction = isinstance(each, type) and issubclass(each, instructions.Instruction)
    return is_instruction and not name.startswith("_") and name not in ("Instruction", *OF_A_HOVER)
