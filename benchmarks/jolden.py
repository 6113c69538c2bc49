"""Shape graphs of the ten JOlden programs: their cost, and how exact they are against heap snapshots.

    python -m benchmarks.jolden FOLDER [PROGRAM ...] [--every-method] [--verbose]

FOLDER has a folder of sources for each program, such as `bh`. The programs are compiled and run. Exits
with 1 if a graph is over budget or contradicted.
"""

import argparse
import sys
import time
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from aliascope.analyses.shapes.request import attempt_budget
from aliascope.ir.body import BodyKind
from tests.contexts.comparison import Score, compare, watch_everything
from tests.contexts.snapshots import take_snapshots
from tests.support import Analysed


class Program(NamedTuple):
    command: str
    """The main class and its arguments, for a small run."""
    kernel: str
    """The method that does the main work."""
    published: tuple[int, int, int] | None = None
    """Exact regions, layouts and sharing in Figure 2 of Marron, Lhoták and Banerjee, in per cent."""


PROGRAMS = {
    "bh": Program("BH -b 40 -s 2 -p", "Tree.stepSystem", (100, 96, 96)),
    "bisort": Program("BiSort -s 32 -p", "Value.bisort"),
    "em3d": Program("Em3d -n 8 -d 3 -p", "BiGraph.compute", (100, 100, 99)),
    "health": Program("Health -l 3 -t 40 -s 1 -p", "Village.simulate"),
    "mst": Program("MST -v 12 -p", "MST.computeMST"),
    "perimeter": Program("Perimeter -l 12 -p", "GreyNode.perimeter"),
    "power": Program("Power", "Root.compute"),
    "treeadd": Program("TreeAdd -l 4 -p", "TreeNode.addTree"),
    "tsp": Program("TSP -c 600 -p", "Tree.tsp", (100, 100, 98)),
    "voronoi": Program("Voronoi -n 24 -p", "Vertex.buildDelaunay", (97, 98, 98)),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("programs", nargs="*", metavar="PROGRAM", default=list(PROGRAMS))
    parser.add_argument("--every-method", action="store_true", help="time every graph, and give the slowest")
    parser.add_argument("--verbose", action="store_true", help="list the facts that are not exact")
    arguments = parser.parse_args()
    print(
        "| Program | Graph of | CPU s | Regions | Layouts | Interference | Published "
        "| Field sharing | Contradicted |"
    )
    print("|---" * 9 + "|")
    verdicts = [measure(name, arguments) for name in arguments.programs]
    return 0 if all(verdicts) else 1


def measure(name, arguments):
    files = {path.stem: path.read_text() for path in sorted((arguments.folder / name).rglob("*.java"))}
    if name not in PROGRAMS or not files:
        raise SystemExit(f"{arguments.folder / name} is not one of JOlden's programs")
    program = PROGRAMS[name]
    analysed = Analysed(files)
    paths = [analysed.path(file) for file in files]
    bodies = [body for path in paths for body in analysed.context.written_bodies(path)]
    methods = [body.id for body in bodies if body.kind is BodyKind.METHOD]
    timed = [each for each in methods if arguments.every_method or each.startswith(f"{program.kernel}(")]
    costs = {method: time_graph(files, analysed.method(method).location) for method in timed}
    slowest = max(costs, key=costs.get)
    faults = [f"{method} is over budget" for method, (_, is_finished) in costs.items() if not is_finished]

    limit = attempt_budget(analysed.context.program)
    run, _ = watch_everything(analysed.context, program.command.split()[0], limit=limit, bodies=bodies)
    entries, exits = score_methods(run, take_snapshots(files, [program.command]))
    contradictions = [fault for score in entries + exits for fault in score.contradictions]
    cells = [name, f"`{slowest.partition('(')[0]}`", f"{costs[slowest][0]:.1f}"]
    cells += [share(entries, fact) for fact in ("regions", "shapes", "interference")]
    cells += [
        ", ".join(map(str, program.published or ())),
        share(entries, "sharing"),
        str(len(contradictions)),
    ]
    print(f"| {' | '.join(cells)} |", flush=True)
    inexact = [what for score in entries for what in score.inexact if arguments.verbose]
    for line in faults + contradictions + inexact:
        print(f"    {line}")
    return not faults and not contradictions


def share(scores, fact):
    """The mean over the methods that have such facts."""
    return f"{mean(score.exact[fact] / score.total[fact] for score in scores if score.total[fact]):.0%}"


def time_graph(files, location):
    """The seconds from a cold start to one graph, and whether it stayed within the budget."""
    start = time.process_time()
    analysed = Analysed(files)
    graph = analysed.workspace.graph(analysed.path(location.path.stem), location.start.line, shape=True)
    return time.process_time() - start, "budget" not in graph.caveat


def score_methods(run, snapshots):
    """A score for each method that ran, on entry and on return. As in the paper, the shares count entries."""
    scores = {"entry": [], "exit": []}
    for (method, moment), seen in sorted(snapshots.items()):
        scores[moment].append(Score())
        shape = run.entry(method) if moment == "entry" else run.exit(method)
        compare(shape, seen, scores[moment][-1], f"{method.partition('(')[0]} at {moment}")
    return scores["entry"], scores["exit"]


if __name__ == "__main__":
    sys.exit(main())
