"""Times reading source: whole projects, and one edit in the largest file of each.

    python benchmarks/reading.py [NAME or FOLDER ...]

Times are CPU time. An edit's is the least of 15 runs. Exits with 1 if a file has a syntax error.
"""

from __future__ import annotations

import gc
import sys
import time
from collections.abc import Callable
from functools import partial

import corpus

from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.syntax import FileDeclarations, MemberKind, decode, parse
from aliascope.frontend.syntax.grammar import parses
from aliascope.library.jdk import jdk_index

EDITS = {"a statement": "int added = 1;", "half of one": "added = ", "an open brace": "if (true) {"}


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def measure(name: str) -> bool:
    texts = {path: decode(path.read_bytes()).text for path in corpus.java_files(name)}
    files: dict[str, FileDeclarations] = {}
    bare = reading = errors = 0.0
    for path, text in texts.items():
        bare += seconds(partial(parses, text.encode()))
        start = time.process_time()
        file = parse(text, name=path.stem)
        files[str(path)], errors = file.declarations, errors + file.has_errors
        del file
        reading += time.process_time() - start
    table = ClassTable([jdk_index()])
    filling = seconds(lambda: [table.set_file(key, each) for key, each in files.items()])
    below = seconds(lambda: table.subclasses("java.util.Collection"))
    classes = [declared.name for each in files.values() for declared in each.classes]
    resolving = seconds(lambda: [table.find_class(each) for each in classes])
    print(
        f"{name}: {len(texts):,} files, {errors:.0f} with syntax errors;",
        f"reading {reading:.2f} s, {reading / bare:.1f} times tree-sitter's parse;",
        f"filling the table {filling:.2f} s;",
        f"the first subclass query {below:.2f} s; resolving {len(classes):,} classes {resolving:.2f} s",
    )
    measure_edits(max(texts.values(), key=lambda text: text.count("\n")))
    return not errors


def measure_edits(text: str) -> None:
    file = parse(text)
    methods = [each for each in file.members.values() if each.kind is MemberKind.METHOD]
    if not methods:
        return
    line = file.position(file.data.index(b"{", methods[len(methods) // 2].start))[0]
    lines = text.split("\n")
    times = [f"afresh {min(seconds(partial(parse, text)) for _ in range(15)) * 1000:.1f} ms"]
    for kind, typed in EDITS.items():
        edited = "\n".join([*lines[:line], typed + lines[line], *lines[line + 1 :]])
        times.append(f"{kind} {min(seconds(partial(parse, edited, file)) for _ in range(15)) * 1000:.1f} ms")
    print(f"  a file of {len(lines):,} lines:", ", ".join(times))


if __name__ == "__main__":
    gc.disable()
    results = [measure(project) for project in sys.argv[1:] or corpus.NAMES]
    raise SystemExit(0 if all(results) else 1)
