"""Compares the target of each call with the one that javac wrote into the class files.

    python benchmarks/resolution.py [NAME or FOLDER ...] [--list]

A *call* is a method invocation, a `new`, a `this(...)` or `super(...)`, or a method reference in the syntax
tree, so one that is not lowered at all counts as a miss. Class files are read with javap. A call is paired
with an instruction that has its name and line; each instruction is used once. Two targets are the same if
name and descriptor are, and the JVM would find that declaration (JVMS 5.4.3.3). For an anonymous class the
constructor of its superclass is compared. Exits with 1 unless 99% are the same and under 0.2% are wrong.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import corpus
from lowering import members, read_project

from aliascope.frontend.lowering import lower_member
from aliascope.frontend.symbols.model import CONSTRUCTOR, ENUM, INTERFACE, LOCAL, STATIC
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.symbols.types import OBJECT, names_in_descriptor
from aliascope.frontend.syntax import Member, SourceFile
from aliascope.frontend.syntax.modern import LATE_SUPER, LATE_THIS
from aliascope.ir.instructions import Call, Method
from aliascope.ir.source_map import WRITTEN

PROJECTS = ("lang3", "collections4", "io", "guava")
_CALLS = (
    "method_invocation",
    "object_creation_expression",
    "explicit_constructor_invocation",
    "method_reference",
)
_QUICK_JVM = ("-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC")
_ANONYMOUS = re.compile(r"\$\d+$")
_REFERENCE = r'(?:"?([^ ":]+?)"?\.)?"?([^ ".:]+)"?:(\S+)'
_INVOKE = re.compile(
    rf"^ +(\d+): invoke(?:dynamic .*// InvokeDynamic #(\d+):|\w+ .*// \w+ {_REFERENCE})", re.M
)
_HANDLE = re.compile(rf"^  (\d+): .*LambdaMetafactory.*\n.*\n.*\n +#\d+ REF_\w+ {_REFERENCE}", re.M)
_SIGNATURE = re.compile(r"^  (?:.* )?(\S+)\(.*\n    descriptor: (\S+)")


class Instruction(NamedTuple):
    line: int
    target: Method


class Written(NamedTuple):
    """A call in the source."""

    name: str
    line: int
    lines: range
    """Those of its statement."""
    target: Method | None
    """None if nothing was emitted. The owner is `?` if it was not resolved."""


def compiled_calls(sources: list[Path], jars: list[Path], flags: list[str]) -> dict[str, list[Instruction]]:
    """For each source file, named by its package and file name, what its classes call."""
    with tempfile.TemporaryDirectory() as work:
        listing = Path(work) / "sources"
        listing.write_text(
            "\n".join(f'"{path}"' for path in sources + _j2objc_annotations(sources, Path(work)))
        )
        options = ["-g", "-nowarn", "-proc:none", "-encoding", _encoding(sources), "-d", work, *flags]
        options += ["-cp", ":".join(map(str, jars))] if jars else []
        compiler = subprocess.run(
            ["javac", *_QUICK_JVM, *options, f"@{listing}"], capture_output=True, text=True
        )
        if compiler.returncode:
            errors = [line for line in compiler.stderr.splitlines() if "error" in line]
            raise SystemExit("\n".join(["javac failed:", *errors[:20]]))
        classes = sorted(str(path.relative_to(work)) for path in Path(work).rglob("*.class"))
        text = "".join(
            subprocess.check_output(
                ["javap", *_QUICK_JVM, "-v", "-p", *classes[at : at + 4000]], cwd=work, errors="replace"
            )
            for at in range(0, len(classes), 4000)
        )
    calls: dict[str, list[Instruction]] = defaultdict(list)
    stand_ins: dict[Method, Method] = {}
    for listed in re.split(r"^Classfile ", text, flags=re.M)[1:]:
        _read_class(listed, calls, stand_ins)
    return {
        file: [Instruction(line, stand_ins.get(target, target)) for line, target in instructions]
        for file, instructions in calls.items()
    }


def _encoding(sources: list[Path]) -> str:
    is_utf8 = all("\ufffd" not in path.read_text("utf-8", "replace") for path in sources)
    return "UTF-8" if is_utf8 else "ISO-8859-1"


def _j2objc_annotations(sources: list[Path], folder: Path) -> list[Path]:
    """Debian has no jar of these, which guava imports. They leave no trace in code."""
    package = "com.google.j2objc.annotations"
    imported = re.compile(rf"import {package}\.(\w+);")
    names = sorted({name for path in sources for name in imported.findall(path.read_text("latin-1"))})
    for name in names:
        elements = "Level value(); enum Level { FULL }" if name == "ReflectionSupport" else ""
        (folder / f"{name}.java").write_text(f"package {package}; public @interface {name} {{ {elements} }}")
    return [folder / f"{name}.java" for name in names]


def _read_class(text: str, calls: dict[str, list[Instruction]], stand_ins: dict[Method, Method]) -> None:
    """`stand_ins` gets what an accessor or an anonymous class's constructor calls."""
    this, source = re.search(r"this_class: .*// (\S+)", text), re.search(r'^SourceFile: "(.*)"', text, re.M)
    if this is None or source is None:
        return
    name = this[1].replace("/", ".")

    def method(owner: str | None, method_name: str, descriptor: str) -> Method:
        return Method(owner.replace("/", ".") if owner else name, method_name, descriptor)

    handles = {found[1]: method(*found.groups()[1:]) for found in _HANDLE.finditer(text)}
    for code in text.partition("\n{\n")[2].split("\n\n"):
        lines = sorted((int(at), int(line)) for line, at in re.findall(r"line (\d+): (\d+)", code))
        found: list[Instruction] = []
        for at, bootstrap, *reference in _INVOKE.findall(code):
            line = next((line for start, line in reversed(lines) if start <= int(at)), 0)
            if target := handles.get(bootstrap) if bootstrap else method(*reference):
                found.append(Instruction(line, target))
        signature = _SIGNATURE.match(code)
        if signature and signature[1].startswith("access$") and found:
            stand_ins[Method(name, signature[1], signature[2])] = found[-1].target
        elif signature and signature[1] == name and _ANONYMOUS.search(name):
            super_call = next(each.target for each in found if each.target.name == CONSTRUCTOR)
            stand_ins[Method(name, CONSTRUCTOR, signature[2])] = super_call
        if "ACC_BRIDGE" not in code:
            calls[f"{name.rpartition('.')[0]}/{source[1]}"] += found


def written_calls(file: SourceFile, member: Member, table: ClassTable) -> Iterator[Written]:
    lowered = lower_member(file, member, table)
    targets: dict[tuple[int, int], Method] = {}
    for id_, body in lowered.bodies.items():
        for call, origin in zip(body.instructions, lowered.source_maps[id_].origins, strict=True):
            if isinstance(call, Call) and origin.flags & WRITTEN:
                targets[member.start + origin.start, member.start + origin.end] = _named(call, table)
    pending = [(node, node) for node in file.nodes(member)]
    while pending:
        node, statement = pending.pop()
        statement = node if node.type.endswith(("_statement", "_declaration")) else statement
        pending += [(child, statement) for child in node.named_children]
        if node.type in _CALLS and node.children[0].type != "array_type":  # `int[]::new` calls nothing
            named = node.children[-1] if node.type == "method_reference" else node.child_by_field_name("name")
            name = file.text_of(named) if named else "new"
            name = CONSTRUCTOR if name in ("new", LATE_SUPER, LATE_THIS) else name
            first, line, last = (
                file.position(at)[0]
                for at in (statement.start_byte, (named or node).start_byte, statement.end_byte)
            )
            yield Written(name, line, range(first, last + 1), targets.get(node.byte_range))


def _named(call: Call, table: ClassTable) -> Method:
    if call.method.name != CONSTRUCTOR or not _ANONYMOUS.search(call.method.owner):
        return call.method
    superclass = table.find_class(call.method.owner).superclass.name
    return call.method._replace(owner=superclass if table.find_class(superclass) else "?")


def is_same(table: ClassTable, ours: Method, theirs: Method) -> bool:
    if ours.name == CONSTRUCTOR:
        return ours.owner == theirs.owner and _is_same_constructor(table, ours, theirs)
    owners = [
        owner
        for owner in table.ancestors(theirs.owner)
        if any(each.descriptor == theirs.descriptor for each in table.declared_methods(owner, theirs.name))
    ]
    if not owners:  # signature-polymorphic: the descriptor is that of the arguments
        return ours.owner == theirs.owner and theirs.owner.startswith("java.lang.invoke.")
    if ours.descriptor != theirs.descriptor:
        return False
    is_interface = table.class_flags(theirs.owner) & INTERFACE
    if is_interface and len(owners) > 1:
        owners = [owner for owner in owners if owner != OBJECT.name]
    if not table.class_flags(owners[0]) & INTERFACE:
        return ours.owner == owners[0]
    return ours.owner in owners and not any(
        other != ours.owner and table.is_subtype(other, ours.owner) for other in owners
    )


def _is_same_constructor(table: ClassTable, ours: Method, theirs: Method) -> bool:
    """A class file's descriptor has what the language passes unseen, before and after what is declared."""
    symbol = table.find_class(ours.owner)
    declared, compiled = (names_in_descriptor(each.descriptor)[:-1] for each in (ours, theirs))
    before = 2 if symbol.flags & ENUM else int(symbol.outer is not None and not symbol.flags & STATIC)
    return declared == compiled[before : before + len(declared) if symbol.flags & LOCAL else None]


def judge(
    calls: list[Written], compiled: list[Instruction], table: ClassTable
) -> Iterator[tuple[str, Written, str]]:
    """The verdict on each call of a file, with what javac has in its place."""
    unused: dict[str, list[Instruction]] = defaultdict(list)
    for instruction in compiled:
        unused[instruction.target.name].append(instruction)
    left = calls
    # javac gives a method call the line of its name, but a `new` or `::` may have any line of its statement.
    for is_exact in (True, False):
        calls, left = left, []
        for call in calls:
            near = _near(call, unused[call.name], is_exact)
            same = next((each for each in near if _agree(table, call.target, each.target)), None)
            if same is None:
                left.append(call)
            else:
                unused[call.name].remove(same)
                yield "same", call, ""
    for call in left:
        theirs = " ".join(each.target.id for each in _near(call, unused[call.name], False))
        if call.target is None or call.target.owner == "?":
            yield "unresolved" if theirs else "not compiled", call, theirs
        else:
            yield "wrong" if theirs else "not compiled", call, theirs


def _near(call: Written, instructions: list[Instruction], is_exact: bool) -> list[Instruction]:
    found = [each for each in instructions if each.line == call.line]
    if is_exact or (found and call.name != CONSTRUCTOR):
        return found
    return [each for each in instructions if each.line in call.lines]


def _agree(table: ClassTable, ours: Method | None, theirs: Method) -> bool:
    if ours is None:  # these two are lowered without a call
        return theirs.owner.startswith("[") or theirs.id == "java.lang.Object.<init>()V"
    return ours.owner != "?" and is_same(table, ours, theirs)


def compare(name: str, lists_misses: bool = False, flags: list[str] | None = None) -> Counter[str]:
    jars = corpus.jars(name)
    compiled = compiled_calls(corpus.java_files(name) + corpus.companion_files(name), jars, flags or [])
    files, table = read_project(name, jars)
    counts: Counter[str] = Counter()
    for path, file in files.items():
        calls = [call for member in members(path, file, table) for call in written_calls(file, member, table)]
        for verdict, call, theirs in judge(
            calls, compiled.get(f"{file.declarations.package}/{path.name}", []), table
        ):
            counts[verdict] += 1
            if lists_misses and verdict != "same":
                ours = call.target.id if call.target else call.name
                print(f"{path}:{call.line}: {verdict}: {ours} | {theirs}")
        file.drop_tree()
    return counts


def _report(name: str, counts: Counter[str]) -> bool:
    total = max(counts.total(), 1)
    shares = [
        f"{counts[each]:,} {each} ({counts[each] / total:.2%})" for each in ("same", "wrong", "unresolved")
    ]
    print(
        f"{name}: {counts.total():,} calls: {', '.join(shares)}, {counts['not compiled']} with no instruction"
    )
    return counts["same"] >= 0.99 * total and counts["wrong"] < 0.002 * total


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("projects", nargs="*", default=PROJECTS)
    parser.add_argument("--list", action="store_true", help="list the calls that are not the same")
    parser.add_argument("--javac", action="append", metavar="OPTION", help="pass an option to javac")
    options = parser.parse_args()
    results = [_report(each, compare(each, options.list, options.javac)) for each in options.projects]
    raise SystemExit(0 if all(results) else 1)
