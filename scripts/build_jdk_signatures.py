"""Writes the effect signatures of the JDK that ship in the package.

    python scripts/build_jdk_signatures.py JDK_HOME

They cover the API of `MODULES` where it has no model, and are inferred from the JDK's bytecode with the
models in place. Run it again after a change to the models or to inference.

- A native method is unknown, unless a model or `jdk_natives.signatures` says what it does.
- A write to the JDK's own static state is doubtful, since nearly all of them fill caches.

The modules beside `java.base` are frameworks, so more of them is left unknown:

- the calls of an interface, which is there for other libraries to implement;
- the calls of an overridable `void` method that does nothing, such as an adapter's, for the same reason;
- a getter that reaches unknown code. What it seems to do on the way is nearly always lazy set-up.
"""

import argparse
import gc
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from jdk_image import class_folder, jdk_version

from aliascope.analyses.signatures.compiled_program import CompiledProgram
from aliascope.analyses.signatures.ids import VIRTUAL, owner_of, plain
from aliascope.analyses.signatures.joining import doubtful, is_harmless, is_telling
from aliascope.analyses.signatures.libraries import Libraries
from aliascope.analyses.signatures.listing import listed_signatures
from aliascope.analyses.signatures.shipped import PACK_FORMAT, SIGNATURES_PATH
from aliascope.analyses.signatures.signature import UNKNOWN_SIGNATURE, Made, Signature
from aliascope.analyses.signatures.text import FieldNames, class_text
from aliascope.frontend.symbols.model import CONSTRUCTOR, FINAL, INTERFACE, PROTECTED, PUBLIC, SEALED, STATIC
from aliascope.frontend.symbols.types import OBJECT
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import ANY_CLASS, Field
from aliascope.ir.instructions import New, method_of
from aliascope.ir.program import Limits
from aliascope.library.classpath import Classpath
from aliascope.library.jdk import jdk_index
from aliascope.library.models import Models
from aliascope.library.pack import write_pack

NATIVES = Path(__file__).with_name("jdk_natives.signatures")
MODULES = "java.*"
"""The `jdk.*` modules are tools and internals, such as javac and `sun.misc.Unsafe`. They stay unknown."""
GETTER = re.compile(r"(get|is|has)[A-Z]")
INSTRUMENTED = ("jdk.jfr.", "jdk.internal.event.")
"""The JVM replaces the empty bodies of these classes as it runs."""


def jdk_program(folder: Path) -> CompiledProgram:
    program = CompiledProgram(Classpath([folder]), Models(), Limits())
    program.modelling.add_classes(classes_that_models_make(program, folder))
    return program


def jdk_libraries(program: CompiledProgram) -> Libraries:
    return Libraries(program, [(NATIVES, NATIVES.read_text())], is_bounded=False)


def classes_that_models_make(program: CompiledProgram, folder: Path) -> set[str]:
    """An object that a model makes has none of its real fields, whichever of these classes it is of."""
    made: set[str] = set()
    for name in jdk_index().class_names():
        if program.home(name) and program.modelling.may_have_models(name):
            methods = [each for group in jdk_index().find_class(name).methods.values() for each in group]
            for method in [each for each in methods if program.has_model(each.id)]:
                body = program.body(method.id)
                made.update(
                    each.type for each in body.instructions if isinstance(each, New) and not each.closure
                )
    made.discard(OBJECT.name)
    related = {below for name in made for below in (name, *program.subtypes(name, folder))}
    return {ancestor for name in related for ancestor in program.table.ancestors(name)} - {OBJECT.name}


def shipped(signature: Signature) -> Signature:
    """The signature in terms of the index alone. It is unknown where it says little more than that."""
    signature = replace(signature, static_writes=doubtful(signature.static_writes))
    if not is_telling(signature):
        return UNKNOWN_SIGNATURE
    regions = [
        region._replace(made=tuple(sorted({indexed_class(made) for made in region.made})))
        for region in signature.regions
    ]
    hooks = [hook for hook in signature.hooks if jdk_index().find_class(owner_of(hook))]
    return replace(signature, regions=tuple(regions), hooks=tuple(hooks))


def indexed_class(made: Made) -> Made:
    if made.closure:
        return Made(ANY_CLASS)
    is_known = made.type == ANY_CLASS or made.type.endswith("[]") or jdk_index().find_class(made.type)
    return made if is_known else Made(OBJECT.name)


class ShortNames(FieldNames):
    """Only the JDK's own signatures name its private fields, so they need no type."""

    def text(self, field: Field) -> str:
        return super().text(field).partition(":")[0]


def class_record(name: str, libraries: Libraries) -> str:
    flags = jdk_index().find_class(name).flags
    is_framework = name.rpartition(".")[0] not in jdk_index().module_packages("java.base")
    if name.startswith(INSTRUMENTED) or (is_framework and flags & INTERFACE and not flags & SEALED):
        return ""
    signatures = listed_signatures(name, libraries, PUBLIC | PROTECTED)
    if is_framework:
        signatures |= dict.fromkeys(misleading(signatures, libraries.program), UNKNOWN_SIGNATURE)
    signatures = {method_id: shipped(signature) for method_id, signature in signatures.items()}
    kept = {
        method_id: signature
        for method_id, signature in signatures.items()
        if signature != (signatures[plain(method_id)] if method_id.endswith(VIRTUAL) else UNKNOWN_SIGNATURE)
    }
    return class_text(name, kept, ShortNames(jdk_index().find_class)).partition("\n")[2]


def misleading(signatures: dict[str, Signature], program: CompiledProgram) -> Iterator[str]:
    """The ids of a framework's getters that reach unknown code, and of its idle overridable methods."""
    for signature_id, signature in signatures.items():
        method = program.table.find_method(*method_of(signature_id))
        is_overridable = program.is_extensible(method.owner) and not method.flags & (STATIC | FINAL)
        if GETTER.match(method.name) and EffectKind.UNKNOWN in signature.effects:
            yield signature_id
        elif is_overridable and method.name != CONSTRUCTOR and method.descriptor.endswith("V"):
            virtual = signatures.get(method.id + VIRTUAL, signature)
            if is_harmless(virtual):
                yield method.id + VIRTUAL


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the effect signatures of the JDK.")
    parser.add_argument("jdk_home", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=SIGNATURES_PATH)
    parser.add_argument("--module", action="append", help="in place of the usual ones; may be repeated")
    arguments = parser.parse_args()
    gc.set_threshold(200_000, 50, 1000)
    with class_folder(arguments.jdk_home, arguments.module or [MODULES]) as folder:
        libraries = jdk_libraries(jdk_program(folder))
        names = [name for name in sorted(jdk_index().class_names()) if libraries.program.home(name)]
        records = {name: record for name in names if (record := class_record(name, libraries))}
        faults = [
            *libraries.program.classpath.problems,
            *libraries.problems,
            *libraries.solver.failures.items(),
        ]
    if faults:
        raise SystemExit("\n".join(map(str, faults)))
    write_pack(arguments.output, PACK_FORMAT, {"version": jdk_version(arguments.jdk_home)}, records)
    count = sum(record.count("\n  method ") + record.startswith("  method ") for record in records.values())
    print(f"{count} methods of {len(records)} classes, {arguments.output.stat().st_size} bytes")


if __name__ == "__main__":
    main()
