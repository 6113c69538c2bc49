"""Edits a real project at random, and holds the incremental engine to a fresh one.

    python -m benchmarks.exactness [--project lang3] [--edits 1000] [--seed 0]

After each edit that parses, the summaries and diagnostics of the edited file and of one that names its
class are compared with those of a new engine. Every hundredth edit, those of all files are.
"""

import argparse
import gc
import re
import sys
from collections import Counter
from random import Random

from aliascope.analyses.heap.analysis import HEAP
from aliascope.workspace import Options, Workspace, young_collections_only
from benchmarks.corpus import locate

METHOD = re.compile(
    r"^    (?:public|protected|private) (static )?(?:final )?([\w\[\]]+) (\w+)\(([^()]*)\) \{\r?$", re.M
)
STATEMENT = re.compile(r"^ {8,}(?!return|throw|super|this\(|case)[a-z][\w.]*(\(.*\)| \+?= .*);\r?$", re.M)
IMPORT = re.compile(r"^import .*;", re.M)
CLASS = re.compile(r"^public (?:abstract |final )?class (\w+)(?: extends \w+)?(?= )", re.M)


def edited(kind, text, random):
    """The text after one edit of this kind, or None where the file has no place for it."""
    pattern = {"drop": STATEMENT, "import": IMPORT, "supertype": CLASS}.get(kind, METHOD)
    places = list(pattern.finditer(text))
    if not places:
        return None
    at = random.choice(places)
    if pattern is not METHOD:
        new = f"public class {at[1]} extends java.util.Random" if kind == "supertype" else ""
    else:
        other = random.choice(places)
        call = f"{other[3]}({', '.join(['null'] * (other[4].count(',') + bool(other[4])))});"
        new = {
            "write": f"{at[0]} System.out.println();",
            "call": f"{at[0]} {call}",
            "recursion": f"{at[0]} {at[3]}({', '.join(re.findall(r'([A-Za-z0-9_]+)(?:,|$)', at[4]))});",
            "rename": at[0].replace(f" {at[3]}(", f" {at[3]}X("),
            "signature": at[0].replace(")", ", int extra)" if at[4] else "int extra)"),
            "overload": f"static int[] n{at.start()}; {at[1] or ''} {at[2]} {at[3]}(Object o) "
            f"{{ n{at.start()}[0]++; throw new Error(); }}\n{at[0]}",
            "field": f"private static String {random.choice(['str', 'value', 'array'])};\n{at[0]}",
            "break": f"{at[0]} int = ( ;",
        }[kind]
    return text[: at.start()] + new + text[at.end() :]


def overrider(text, random):
    """A file with a subclass that overrides one of the class's methods, impurely."""
    methods = [each for each in METHOD.finditer(text) if not each[1]]
    declared = CLASS.search(text)
    if not methods or not declared:
        return None
    head = "\n".join(re.findall(r"^(?:package|import) .*;", text, re.M))
    method = f"{random.choice(methods)[0]} n++; throw new Error(); }}"
    return f"{head}\nclass Sub{declared[1]} extends {declared[1]} {{ static int n; {method} }}"


def answers(workspace, files):
    found = []
    for path in files:
        program = workspace._engines.context_of(path).program
        verdicts = workspace.verdicts(path)
        bodies = workspace._engines.context_of(path).written_bodies(path)
        found.append(
            (workspace.diagnostics(path), verdicts, [program.summary(HEAP, each.id) for each in bodies])
        )
    return found


def fresh_workspace(root, buffers, parsed):
    """It shares parsed files with earlier fresh workspaces, and nothing with the edited one."""
    workspace = Workspace(Options(use_cache=False))
    workspace._engines.documents = parsed
    workspace.java_files([root])
    for path in parsed.buffers.keys() - buffers.keys():
        workspace.close(path)
    for path, text in buffers.items():
        workspace.set_text(path, text)
    return workspace


KINDS = "write call recursion drop rename signature overload field import supertype break overrider undo undo"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--project", default="lang3")
    parser.add_argument("--edits", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    random, root = Random(arguments.seed), locate(arguments.project)
    workspace = Workspace(Options(use_cache=False))
    files = workspace.java_files([root])
    texts = {path: workspace.text(path) for path in files}
    parsed = Workspace()._engines.documents
    buffers, broken, done, differences = {}, None, Counter(), 0
    answers(workspace, files)
    while done.total() < arguments.edits:
        kind, path = random.choice(KINDS.split()), random.choice(files)
        if broken or (kind == "undo" and buffers):
            kind, path, text = "mend" if broken else "undo", broken or random.choice(sorted(buffers)), None
        elif kind == "overrider":
            path, text = path.with_name(f"Sub{path.name}"), overrider(texts[path], random)
        else:
            text = None if kind == "undo" else edited(kind, buffers.get(path, texts[path]), random)
        if text is not None:
            buffers[path] = text
            workspace.set_text(path, text)
        elif kind in ("mend", "undo") and path in buffers:
            del buffers[path]
            workspace.close(path)
        else:
            continue
        done[kind] += 1
        if done.total() % 20 == 0:
            gc.collect()  # the fresh engines
        broken = path if kind == "break" else None
        name = path.stem.removeprefix("Sub")
        users = [each for each in files if each != path and name in texts[each]]
        compared = [*[path] * (path in texts or path in buffers), *random.sample(users, min(1, len(users)))]
        compared = files if done.total() % 100 == 0 else compared
        got = answers(workspace, compared)
        if not broken and got != answers(fresh_workspace(root, buffers, parsed), compared):
            differences += 1
            print(f"edit {done.total()} ({kind} in {path.name}): the answers differ", flush=True)
    print(f"{done.total()} edits, {differences} differences: {dict(sorted(done.items()))}")
    return bool(differences)


if __name__ == "__main__":
    with young_collections_only():
        sys.exit(main())
