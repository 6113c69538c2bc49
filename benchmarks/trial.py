"""Prints findings on the corpus to be labelled, and tallies the labels in benchmarks/labels.

    python -m benchmarks.trial [--projects lang3,h2]          findings above hint level that have no label yet
    python -m benchmarks.trial --unseen [--seed 0]            up to 40 of each rule, on other projects
    python -m benchmarks.trial --hints [--seed 0]             40 random findings of each of two hint rules
    python -m benchmarks.trial --tally

Rows are printed in the format of the label files, with the message and the code in place of label and reason.
"""

import argparse
from collections import Counter
from pathlib import Path
from random import Random

from aliascope.workspace import Options, Workspace, young_collections_only
from benchmarks.corpus import NAMES, UNSEEN, locate

LABELS = Path(__file__).parent / "labels"
HINTS = ("impure-method", "escaping-allocation")
SAMPLE = 40
FILES_FOR_HINTS = 12
"""In each project. Hints are drawn from these."""


def labels():
    rows = [line for path in sorted(LABELS.glob("*.tsv")) for line in path.read_text("utf-8").splitlines()]
    return [row.split("\t") for row in rows if not row.startswith(("#", "rule\t"))]


def row_of(project, workspace, finding):
    path, line = finding.location.path, finding.location.start.line
    code = " ".join(" ".join(workspace.text(path).split("\n")[line - 1 : line + 2]).split())[:160]
    steps = " > ".join(
        f"{note.location.path.stem}:{note.location.start.line} {note.message}"
        for note in finding.related[-2:]
    )
    return [
        finding.rule,
        project,
        path.relative_to(locate(project)).as_posix(),
        str(line),
        finding.message,
        code,
        steps,
    ]


def findings(project):
    workspace = Workspace(Options(jobs=2, use_cache=False))
    report = workspace.check([locate(project)])
    print(f"# {project}: {report.stats}", flush=True)
    return [row_of(project, workspace, finding) for finding in report.diagnostics]


def unseen(random):
    rows = [row for project in UNSEEN for row in findings(project)]
    for rule, count in sorted(Counter(row[0] for row in rows).items()):
        yield [f"# {rule}: {count}"]
        yield from sorted(random.sample([row for row in rows if row[0] == rule], min(count, SAMPLE)))


def unlabelled(projects):
    known = {tuple(row[:4]) for row in labels()}
    for project in projects:
        rows = findings(project)
        yield from (row for row in rows if tuple(row[:4]) not in known)
        gone = {key for key in known if key[1] == project and key[0] not in HINTS} - {
            tuple(row[:4]) for row in rows
        }
        yield from (["# no longer reported:", *key] for key in sorted(gone))


def hints(projects, random):
    rows = []
    for project in projects:
        workspace = Workspace(Options(use_cache=False))
        for path in random.sample(workspace.java_files([locate(project)]), FILES_FOR_HINTS):
            rows += [row_of(project, workspace, finding) for finding in workspace.diagnostics(path)]
    for rule in HINTS:
        yield from random.sample([row for row in rows if row[0] == rule], SAMPLE)


def tally():
    counts = Counter(("corpus" if row[1] in NAMES else "unseen", row[0], row[4]) for row in labels())
    yield ["projects", "rule", "true", "false", "unclear", "share true"]
    for group in sorted({key[:2] for key in counts}):
        numbers = [counts[*group, label] for label in ("true", "false", "unclear")]
        yield [*group, *map(str, numbers), f"{numbers[0] / sum(numbers):.0%}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--projects", default=",".join(NAMES))
    parser.add_argument("--hints", action="store_true")
    parser.add_argument("--unseen", action="store_true")
    parser.add_argument("--tally", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    projects = arguments.projects.split(",")
    if arguments.hints:
        rows = hints(projects, Random(arguments.seed))
    elif arguments.unseen:
        rows = unseen(Random(arguments.seed))
    else:
        rows = tally() if arguments.tally else unlabelled(projects)
    for row in rows:
        print("\t".join(row), flush=True)


if __name__ == "__main__":
    with young_collections_only():
        main()
