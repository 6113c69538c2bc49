"""Writes the effect signatures of the JDK that ship in the package.

    python scripts/build_jdk_signatures.py JDK_HOME

They cover the API of `MODULES` where it has no model, and are inferred from the JDK's bytecode with the
models in place. Run it again after a change to the models or to inference.

- A native method is unknown, unless a model or `jdk_natives.signatures` says what it does.
- A write to the JDK's own static state is doubtful, since nearly all of them fill caches.
- An interface outside `java.base` is there for other libraries to implement, so its calls are unknown.
"""

import argparse
import gc
from dataclasses import replace
from pathlib import Path

from jdk_image import class_folder, jdk_version

from aliascope.ir.fields import ANY_CLASS, Field
from aliascope.ir.instructions import EffectKind, New
from aliascope.ir.program import Limits
from aliascope.library.classpath import Classpath
from aliascope.library.jdk import jdk_index
from aliascope.library.models import Models
from aliascope.library.pack import write_pack
from aliascope.signatures.compiled_program import CompiledProgram
from aliascope.signatures.joining import doubtful, has_proven_write
from aliascope.signatures.libraries import Libraries
from aliascope.signatures.listing import listed_signatures
from aliascope.signatures.shipped import PACK_FORMAT, SIGNATURES_PATH
from aliascope.signatures.signature import UNKNOWN_SIGNATURE, Made, Signature
from aliascope.signatures.text import VIRTUAL, FieldNames, class_text, owner_of
from aliascope.symbols.model import INTERFACE, PROTECTED, PUBLIC, SEALED
from aliascope.symbols.types import OBJECT

NATIVES = Path(__file__).with_name("jdk_natives.signatures")
MODULES = ("java.base", "java.logging", "java.net.http", "java.prefs", "java.sql")
"""The others, such as `java.desktop`, take many times as long, and their methods stay unknown."""
INSTRUMENTED = ("jdk.jfr.", "jdk.internal.event.")
"""The JVM replaces the empty bodies of these classes as it runs."""


def jdk_program(folder: Path) -> CompiledProgram:
    program = CompiledProgram(Classpath([folder]), Models(), Limits())
    program.modelled_classes.update(dict.fromkeys(classes_that_models_make(program, folder), True))
    return program


def jdk_libraries(program: CompiledProgram, models_cycles: bool = True) -> Libraries:
    return Libraries(program, [(NATIVES, NATIVES.read_text())], None, models_cycles)


def classes_that_models_make(program: CompiledProgram, folder: Path) -> set[str]:
    """An object that a model makes has none of its real fields, whichever of these classes it is of."""
    made: set[str] = set()
    for name in jdk_index().class_names():
        if program.home(name) and program.may_have_models(name):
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
    if EffectKind.UNKNOWN in signature.effects and not has_proven_write(signature):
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
    is_base = name.rpartition(".")[0] in jdk_index().module_packages("java.base")
    if name.startswith(INSTRUMENTED) or (flags & INTERFACE and not flags & SEALED and not is_base):
        return ""
    signatures = {
        method_id: shipped(signature)
        for method_id, signature in listed_signatures(name, libraries, PUBLIC | PROTECTED).items()
    }
    kept = {}
    for method_id, signature in signatures.items():
        plain = method_id.removesuffix(VIRTUAL)
        if signature != (UNKNOWN_SIGNATURE if plain == method_id else signatures[plain]):
            kept[method_id] = signature
    return class_text(name, kept, ShortNames(jdk_index().find_class)).partition("\n")[2]


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the effect signatures of the JDK.")
    parser.add_argument("jdk_home", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=SIGNATURES_PATH)
    parser.add_argument("--module", action="append", help="in place of the usual ones; may be repeated")
    arguments = parser.parse_args()
    gc.set_threshold(200_000, 50, 1000)
    with class_folder(arguments.jdk_home, arguments.module or MODULES) as folder:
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
