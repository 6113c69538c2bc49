"""Lowers Java text, and describes bodies in a few words."""

from aliascope.frontend.lowering import Lowered, lower_member
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.syntax import parse
from aliascope.ir.instructions import Call, Copy, Dispatch, Load, New, Phi, Return, Throw
from aliascope.ir.verifier import verify
from aliascope.library.jdk import jdk_index

IMPORTS = "import java.io.*; import java.util.*; import java.util.function.*;\n"


def read(*texts):
    """The first file, and a table of all."""
    files = [parse(text) for text in texts]
    table = ClassTable([jdk_index()])
    for number, file in enumerate(files):
        table.set_file(str(number), file.declarations)
    return files[0], table


def lower_file(*texts):
    """All members of the first file as one result. Every body is verified."""
    file, table = read(*texts)
    assert not file.has_errors
    whole = Lowered()
    for member in file.members.values():
        lowered = lower_member(file, member, table)
        assert not lowered.problem
        whole.bodies |= lowered.bodies
        whole.source_maps |= lowered.source_maps
        whole.interfaces |= lowered.interfaces
    for body in whole.bodies.values():
        assert verify(body) == [], body.id
    return whole


def lower(members):
    return lower_file(f"{IMPORTS}class A {{ {members} }}")


def find(lowered, name):
    """The body whose id is `name` once its descriptor is left out: `A.f`, `A.f#0`."""
    [body] = [body for id_, body in lowered.bodies.items() if short(id_) == name]
    return body


def short(id_):
    return id_.partition("(")[0] + "".join(id_.partition("#")[1:])


def of_kind(body, kind):
    return [instruction for instruction in body.instructions if isinstance(instruction, kind)]


def callees(body):
    return [
        f"?{call.method.name}" if call.dispatch is Dispatch.UNRESOLVED else call.method.id
        for call in of_kind(body, Call)
    ]


def describe(body, value):
    """Where a value comes from: `p1.next`, `new A`, `make()`, or a merge of several."""
    definitions = body.definitions()

    def sources(value, seen):
        if definitions[value] < 0:
            return {f"p{value}"}
        made = body.instructions[definitions[value]]
        if isinstance(made, Phi | Copy):
            return {each for used in made.uses() if used not in seen for each in sources(used, seen | {used})}
        if isinstance(made, Load):
            return {f"{describe(body, made.base) if made.base >= 0 else made.field.owner}.{made.field.name}"}
        if isinstance(made, Call):
            return {f"{made.method.name}()"}
        if isinstance(made, New):
            return {f"new {made.type}"}
        return {str(getattr(made, "literal", getattr(made, "operator", "caught")))}

    return " | ".join(sorted(sources(value, {value})))


def operands(body, name):
    """Those of the one call of this name."""
    [call] = [call for call in of_kind(body, Call) if call.method.name == name]
    return [describe(body, value) for value in call.operands]


def paths(body):
    """The calls along each way through a body that enters no block more than twice.

    A call that throws to a handler is followed by `!`. A way that throws out of the body ends in `throw`.
    """
    found = set()
    pending = [(0, (), ())]
    while pending:
        number, visited, words = pending.pop()
        if visited.count(number) == 2:
            continue
        block = body.blocks[number]
        code = body.instructions[block.start : block.end]
        words += tuple(each.method.name for each in code if isinstance(each, Call))
        visited += (number,)
        is_caught = any(not handler.types for handler in block.handlers)
        if code and isinstance(code[-1], Return):
            found.add(" ".join(words))
        elif code and isinstance(code[-1], Throw) and not is_caught:
            found.add(" ".join([*words, "throw"]))
        pending += [(successor, visited, words) for successor in block.successors]
        pending += [(handler.block, visited, (*words, "!")) for handler in block.handlers]
    return found
