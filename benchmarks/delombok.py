"""Compares what Aliascope makes of Lombok's annotations with what it makes of delombok's output.

    python -m benchmarks.delombok LOMBOK_JAR SOURCE_ROOT [JAR ...]

Each method must be on both sides, with the same modifiers and the same verdict. Exits with 1 if one is not.
The jars are those that the sources are compiled against.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from aliascope.analyses.heap.purity import purity_of, visible_effects
from aliascope.frontend.syntax.declarations import CONSTRUCTOR
from aliascope.frontend.syntax.flags import ACCESS, FINAL, STATIC
from aliascope.ir.body import BodyKind
from aliascope.workspace import Options, Workspace


def describe(root: Path, jars: Sequence[Path]) -> dict[str, str]:
    """The modifiers and the verdict of each method, by its id."""
    overrides = {"source_roots": [str(root)]}
    workspace = Workspace(Options(tuple(jars), use_cache=False, overrides=overrides))
    found: dict[str, str] = {}
    for file in sorted(root.rglob("*.java")):
        engine = workspace._engines.context_of(file).engine
        for declared in workspace._engines.document(file).file.declarations.classes:
            symbol = engine.class_symbol(declared.name)
            for method in [each for named in symbol.methods.values() for each in named] if symbol else ():
                flags = method.flags & (ACCESS | STATIC | FINAL)
                body = engine.body(method.id)
                if body and method.name == CONSTRUCTOR:  # a generated one is judged as a written one is
                    body = replace(body, kind=BodyKind.CONSTRUCTOR)
                verdict = purity_of(visible_effects(body, engine)).value if body else "no body"
                found[method.id] = f"flags {flags}, {verdict}"
    return found


def compare(lombok: Path, root: Path, jars: Sequence[Path] = ()) -> tuple[int, list[str]]:
    """The number of methods in delombok's output, and a line for each difference."""
    with tempfile.TemporaryDirectory() as work:
        plain = Path(work, "plain").resolve()
        classpath = os.pathsep.join(map(str, (lombok, *jars)))
        java = ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-jar", str(lombok)]
        subprocess.run(
            [*java, "delombok", "-c", classpath, "-d", plain, root], check=True, capture_output=True
        )
        theirs = describe(plain, jars)
    ours = describe(root, jars)
    return len(theirs), [
        f"{id_}: {ours.get(id_, 'absent')}; after delombok {theirs.get(id_, 'absent')}"
        for id_ in sorted(ours.keys() | theirs.keys())
        if ours.get(id_) != theirs.get(id_)
    ]


if __name__ == "__main__":
    if len(sys.argv) < 3:
        raise SystemExit(__doc__)
    lombok_jar, source_root, *libraries = (Path(each).resolve() for each in sys.argv[1:])
    count, differences = compare(lombok_jar, source_root, libraries)
    print(*differences, f"{len(differences)} differences in {count} methods", sep="\n")
    raise SystemExit(bool(differences))
