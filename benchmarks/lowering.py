"""Lowers every member of the corpus, and runs the IR verifier on every body.

    python benchmarks/lowering.py [NAME or FOLDER ...] [--unresolved]

Exits with 1 on a syntax error, an internal error or a body that the verifier rejects. Times are CPU seconds.
"""

from __future__ import annotations

import argparse
import gc
import time
import traceback
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import corpus

from aliascope.frontend.lowering import Lowered, lower_member
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.syntax import Member, SourceFile, decode, parse
from aliascope.ir.instructions import Call, Dispatch
from aliascope.ir.verifier import verify
from aliascope.library.classpath import Classpath
from aliascope.library.jdk import jdk_index


def read_project(name: str, jars: Sequence[Path] = ()) -> tuple[dict[Path, SourceFile], ClassTable]:
    table = ClassTable([jdk_index(), Classpath(jars)] if jars else [jdk_index()])
    files: dict[Path, SourceFile] = {}
    for path in corpus.java_files(name) + corpus.companion_files(name):
        file = files[path] = parse(decode(path.read_bytes()).text, name=path.stem)
        file.drop_tree()
        table.set_file(str(path), file.declarations)
    return files, table


def members(path: Path, file: SourceFile, table: ClassTable) -> Iterator[Member]:
    """All but those of a class that another file declares too."""
    return (member for member in file.members.values() if table.file_of(member.owner) == str(path))


def measure(name: str, lists_unresolved: bool) -> bool:
    files, table = read_project(name)
    gc.freeze()
    counts: Counter[str] = Counter()
    lowering = parsing = 0.0
    for path, file in files.items():
        counts["lines"] += file.data.count(b"\n")
        if file.has_errors:
            counts["syntax errors"] += 1
            print(f"{path}: syntax error")
        start = time.process_time()
        assert file.tree
        parsing += time.process_time() - start
        for member in members(path, file, table):
            where = f"{path}:{file.position(member.start)[0]}"
            start = time.process_time()
            try:
                lowered = lower_member(file, member, table)
            except Exception:
                counts["internal errors"] += 1
                print(where, traceback.format_exc(limit=-3))
                continue
            lowering += time.process_time() - start
            _inspect(lowered, where, counts, lists_unresolved)
        file.drop_tree()
    faults = ("syntax errors", "internal errors", "skipped members", "rejected bodies")
    print(
        f"{name}: {counts['lines']:,} lines, {counts['bodies']:,} bodies,",
        f"{1 - counts['unresolved'] / max(counts['calls'], 1):.2%} of {counts['calls']:,} calls resolved;",
        f"{', '.join(f'{counts[fault]} {fault}' for fault in faults)};",
        f"lowering {lowering:.1f} s, {lowering / max(parsing, 1e-9):.1f} times tree-sitter's parse",
    )
    return not any(counts[fault] for fault in faults)


def _inspect(lowered: Lowered, where: str, counts: Counter[str], lists_unresolved: bool) -> None:
    if lowered.problem:
        counts["skipped members"] += 1
        print(f"{where}: skipped because {lowered.problem}")
    for body in lowered.bodies.values():
        counts["bodies"] += 1
        if faults := verify(body):
            counts["rejected bodies"] += 1
            print(f"{where}: {body.id}: {faults[0]}")
        for call in body.instructions:
            if isinstance(call, Call):
                counts["calls"] += 1
                counts["unresolved"] += call.dispatch is Dispatch.UNRESOLVED
                if lists_unresolved and call.dispatch is Dispatch.UNRESOLVED:
                    print(f"{where}: {call.method.name} is not resolved")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("projects", nargs="*", default=corpus.NAMES)
    parser.add_argument("--unresolved", action="store_true", help="list the calls that are not resolved")
    options = parser.parse_args()
    results = [measure(project, options.unresolved) for project in options.projects]
    raise SystemExit(0 if all(results) else 1)
