"""Compares the three modes of Naeem and Lhoták's summaries paper (CC 2011, tables 4 to 6) on real projects.

    python benchmarks/summaries.py [--work N] [NAME_OR_FOLDER ...]

A *shadow* is a call that matches a protocol's event. The modes differ in the methods whose alias sets are
solved in each context: all of them, those that lead to a shadow, or those with a shadow, once, from the
caller summary. As in the paper the program is closed: it starts at the methods that nothing in it calls.
"""

import argparse
import gc
import sys
import time
from itertools import combinations

import corpus
import networkx as nx

from aliascope.analyses.aliases.flow import AliasFlow
from aliascope.analyses.contexts.arguments import AliasDomain, any_arguments
from aliascope.analyses.contexts.domain import Budget, OverBudgetError
from aliascope.analyses.contexts.liveness import Liveness
from aliascope.analyses.contexts.protocols.callers import ContextChecker
from aliascope.analyses.contexts.solver import Heuristics, Solver
from aliascope.analyses.typestate.checker import Checker
from aliascope.analyses.typestate.matching import call_matches
from aliascope.analyses.typestate.protocol import Meaning
from aliascope.ir.instructions import Call
from aliascope.rules.listeners import listener_findings
from aliascope.workspace import Options, Workspace


class Project:
    def __init__(self, name):
        workspace = Workspace(Options(classpath=tuple(corpus.jars(name)), use_cache=False))
        files = corpus.java_files(name)
        self.context = workspace._engines.context_of(files[0])
        self.program = program = self.context.program
        sources = self.context.engine.sources
        self.bodies = {
            id_: body
            for file in files
            for _, lowered in sources.members_of(str(file))
            for id_, body in lowered.bodies.items()
        }
        self.graph = nx.DiGraph()
        self.graph.add_nodes_from(self.bodies)
        self.shadows = {}
        for id_, body in self.bodies.items():
            for index, call in enumerate(body.instructions):
                if isinstance(call, Call):
                    callees = program.choices(program.target(call).callee)
                    self.graph.add_edges_from((id_, callee) for callee in callees if callee in self.bodies)
                    matches = call_matches(call, body, self.context.checker.protocols, program)
                    if any(match.pattern.meaning is Meaning.EVENT for match in matches):
                        self.shadows.setdefault(id_, []).append(index)
        self.leading = set(nx.multi_source_dijkstra_path_length(self.graph.reverse(copy=False), self.shadows))

    def solve_in_context(self, methods, work):
        """Each method's entry models."""
        graph = self.graph.subgraph(methods).copy()
        cycles = nx.condensation(graph)
        domain = AliasDomain(self.program, methods, Budget(work))
        solver = Solver(domain, self.program, Heuristics(matches_paths=False))  # as the paper's tabulation
        solver.deepest_call = 1000
        groups = {node: sorted(members) for node, members in cycles.nodes(data="members")}
        for members in groups.values():
            if len(members) > 1 or graph.has_edge(members[0], members[0]):
                solver.graph.add_cycle(members)
        for start in sorted(members[0] for node, members in groups.items() if not cycles.in_degree(node)):
            solver.analyse_root(start, any_arguments(self.bodies[start]))
        return domain.entries

    def solve_alone(self):
        entries = {id_: [any_arguments(self.bodies[id_])] for id_ in self.shadows}
        for id_ in entries:
            AliasFlow(self.bodies[id_], self.program)
        return entries

    def count_pairs(self, entries):
        """Of the live variables at each shadow: the pairs that are one object, and two, in every context."""
        must = must_not = 0
        for id_, indexes in self.shadows.items():
            body = self.bodies[id_]
            flow = AliasFlow(body, self.program, sorted(frozenset().union(*entries[id_])))
            after = Liveness(body).after
            for index in indexes:
                call, sets = body.instructions[index], flow.before(index)
                live = [v for v in range(len(body.types)) if after[index] >> v & 1 or v in call.operands]
                for first, second in combinations([v for v in live if flow.bits[v] and v != call.dest], 2):
                    must += sets.must(first, second)
                    must_not += not sets.may(first, second)
        return must, must_not

    def count_findings(self, checker_class):
        """With the CPU seconds that they take, once the checker's summaries are there."""
        checker = checker_class(self.context.checker.protocols)
        start = time.process_time()
        count = sum(len(checker.violations(id_, self.program)) for id_ in self.bodies)
        for body in self.bodies.values() if checker_class is ContextChecker else ():
            count += len(listener_findings("concurrent-modification", body, self.context))
        return count, time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("projects", nargs="*", default=("lang3", "h2"))
    parser.add_argument("--work", type=int, default=5_000_000, help="instructions that one mode may solve")
    arguments = parser.parse_args()
    sys.setrecursionlimit(20_000)
    gc.disable()  # or a collection would be charged to whichever mode it fell in
    for name in arguments.projects:
        report(name, Project(name), arguments.work)


def report(name, project, work):
    start = time.process_time()
    for body in project.bodies.values():
        AliasFlow(body, project.program)  # so that no mode pays for the summaries that all of them read
    print(f"{name}: {len(project.bodies)} methods, summaries in {time.process_time() - start:.1f} s")
    project.count_findings(Checker)  # so that neither of the timed runs pays for what both read
    alone, in_context = project.count_findings(Checker), project.count_findings(ContextChecker)
    print("| Mode | Methods | Contexts | CPU s | Must | Must-not | Findings | Checker CPU s |")
    print("|---" * 8 + "|")
    modes = [
        ("fully context-sensitive", lambda: project.solve_in_context(set(project.bodies), work), in_context),
        ("callee summaries", lambda: project.solve_in_context(project.leading, work), in_context),
        ("callee and caller summaries", project.solve_alone, alone),
    ]
    for mode, solve, (findings, checking) in reversed(modes):
        start = time.process_time()
        try:
            entries = solve()
        except OverBudgetError:
            print(f"| {mode} | over budget after {time.process_time() - start:.0f} s |", flush=True)
            continue
        seconds = time.process_time() - start
        must, must_not = project.count_pairs(entries)
        print(
            f"| {mode} | {len(entries):,} | {sum(map(len, entries.values())):,} | {seconds:.2f}"
            f" | {must:,} | {must_not:,} | {findings} | {checking:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
