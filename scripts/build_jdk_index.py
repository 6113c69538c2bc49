"""Writes the index of the JDK's API that ships in the package.

    python scripts/build_jdk_index.py JDK_HOME

It holds the public and protected classes and members of every exported package, and the classes that
those extend or are nested in. The same JDK gives the same bytes.
"""

import argparse
from pathlib import Path

from jdk_image import jdk_version, module_folders

from aliascope.frontend.symbols.model import LOCAL, PROTECTED, PUBLIC, SYNTHETIC, Annotation
from aliascope.library.classfile import ClassFile
from aliascope.library.classpath import Classpath
from aliascope.library.jdk import INDEX_PATH, write_index
from aliascope.library.outline import BRIDGE, Member, Outline


def is_api(flags: int) -> bool:
    return bool(flags & (PUBLIC | PROTECTED)) and not flags & (SYNTHETIC | LOCAL)


def is_api_class(classpath: Classpath, name: str) -> bool:
    outline = classpath.outline(name)
    return (
        outline is not None
        and is_api(outline.flags)
        and (not outline.outer or is_api_class(classpath, outline.outer))
    )


def api_annotations(annotations: tuple[Annotation, ...]) -> tuple[Annotation, ...]:
    return tuple(annotation for annotation in annotations if annotation.name.startswith("java.lang."))


def api_members(members: tuple[Member, ...], excluded: int) -> tuple[Member, ...]:
    return tuple(
        member._replace(annotations=api_annotations(member.annotations))
        for member in members
        if is_api(member.flags) and not member.flags & excluded
    )


def api_outlines(classpath: Classpath, packages: set[str]) -> list[Outline]:
    names = [name for entry in classpath.entries for name in classpath.class_names(entry)]
    pending = [
        name for name in names if name.rpartition(".")[0] in packages and is_api_class(classpath, name)
    ]
    found: dict[str, Outline] = {}
    while pending:
        name = pending.pop()
        if name not in found and (outline := classpath.outline(name)):
            found[name] = outline
            pending += [outline.superclass, *outline.interfaces, outline.outer]
            pending += [
                member for _, member in outline.member_classes if is_api(classpath.outline(member).flags)
            ]
    return [
        outline._replace(
            member_classes=tuple(member for member in outline.member_classes if member[1] in found),
            annotations=api_annotations(outline.annotations),
            fields=api_members(outline.fields, 0),
            methods=api_members(outline.methods, BRIDGE),
        )
        for outline in found.values()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the index of the JDK's API.")
    parser.add_argument("jdk_home", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=INDEX_PATH)
    arguments = parser.parse_args()
    with module_folders(arguments.jdk_home) as folders:
        modules = [ClassFile((folder / "module-info.class").read_bytes()).module() for folder in folders]
        classpath = Classpath(folders)
        outlines = api_outlines(classpath, {package for module in modules for package in module.exports})
        if classpath.problems:
            raise SystemExit("\n".join(classpath.problems))
    write_index(arguments.output, jdk_version(arguments.jdk_home), modules, outlines)
    print(f"{len(outlines)} classes, {arguments.output.stat().st_size} bytes")


if __name__ == "__main__":
    main()
