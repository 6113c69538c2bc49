"""How much is known of applications' methods, and which calls keep the rest unknown.

    python -m benchmarks.effects [--causes N] [--writes] FOLDER ...

Each folder is a project whose build tool has already downloaded its jars. Methods and constructors with a
body count. Exits with 1 if 8% or more of a project's methods are unknown, or if a write is not shown.

A *repository write* is judged by names alone, apart from the models: it is a call outside tests whose name
starts like a change (`save`, `insert`, `delete`, ...), on a type named as a repository, mapper, DAO, JDBC
template or entity manager. It is *shown* if its method's effects have `database-write`.
"""

import argparse
import re
import sys
from collections import Counter
from pathlib import Path

from aliascope.workspace import Options, Workspace

TARGET = 0.08
WRITE = re.compile(
    r"(Repository|Mapper|Dao|Jdbc\w*|EntityManager)\.(save|insert|update|delete|remove|persist|merge)\w*\("
)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--causes", type=int, default=0, metavar="N", help="list the commonest causes")
    parser.add_argument("--writes", action="store_true", help="list the writes that are not shown")
    arguments = parser.parse_args()
    print("| Project | Methods | Unknown | Without tests | Impure, partly unseen | Repository writes shown |")
    print("|---" * 6 + "|")
    meets_targets = True
    for folder in arguments.folders:
        workspace = Workspace(Options())
        bodies = [
            each for file in workspace.java_files([folder.resolve()]) for each in workspace.methods(file)
        ]
        methods = [each for each in bodies if each.kind in ("method", "constructor")]
        main_code = [each for each in methods if not is_test(each)]
        writes = [(each, line) for each in bodies if not is_test(each) for line in write_lines(each)]
        missed = [(each, line) for each, line in writes if "database-write" not in each.effects]
        partly = sum(each.purity == "impure" and bool(each.unseen) for each in methods)
        shares = [unknown_share(methods), unknown_share(main_code), partly / max(len(methods), 1)]
        cells = [folder.name, f"{len(methods):,}", *[f"{share:.1%}" for share in shares]]
        print(f"| {' | '.join(cells)} | {len(writes) - len(missed)} of {len(writes)} |", flush=True)
        meets_targets &= unknown_share(methods) < TARGET and not missed
        causes = Counter(cause for each in methods if each.purity == "unknown" for cause in causes_of(each))
        for cause, count in causes.most_common(arguments.causes):
            print(f"    {count:5} {cause}")
        for each, line in missed if arguments.writes else ():
            print(f"    {each.location.path.name}:{line} {each.name} {each.description}")
    return 0 if meets_targets else 1


def is_test(report):
    return "/src/test/" in report.location.path.as_posix()


def unknown_share(reports):
    return sum(each.purity == "unknown" for each in reports) / max(len(reports), 1)


def write_lines(report):
    return [call.location.start.line for call in report.calls if WRITE.search(call.target or "")]


def causes_of(report):
    """The first call that cannot be followed, or else the verdict."""
    return [note.message for note in report.unseen[:1]] or [report.description]


if __name__ == "__main__":
    sys.exit(main())
