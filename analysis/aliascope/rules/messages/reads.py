"""Says what a method reads, and what its result depends on."""

from __future__ import annotations

from typing import Final

from aliascope.analyses.heap.paths import PathFinder
from aliascope.analyses.heap.summary import ANY_FIELD, REACHABLE, STATIC, Node
from aliascope.analyses.reads.analysis import Access
from aliascope.analyses.reads.determinism import Dependence
from aliascope.analyses.reads.summary import QUERIES, Gap
from aliascope.ir.body import Body
from aliascope.ir.effects import EffectKind
from aliascope.ir.fields import Field
from aliascope.rules.messages.heap import Namer, listed
from aliascope.rules.rule import Context, Site, Step

OUTSIDE_WORLD: Final = {
    EffectKind.DATABASE_WRITE: "the database",
    EffectKind.DATABASE: "the database",
    EffectKind.DATABASE_READ: "the database",
    EffectKind.DATABASE_CONNECT: "the database",
    EffectKind.PROCESS: "another process",
    EffectKind.NETWORK: "the network",
    EffectKind.FILE: "files",
    EffectKind.EVENT: "an event's listeners",
    EffectKind.CONSOLE: "the console",
    EffectKind.IO: "I/O",
    EffectKind.THREAD: "other threads",
    EffectKind.PAUSE: "other threads",
    EffectKind.LOCK: "a lock",
    EffectKind.LOG: "the log",
    EffectKind.CLOCK: "the clock",
    EffectKind.RANDOM: "random numbers",
    EffectKind.ENVIRONMENT: "the environment",
}
_MOST_NAMED: Final = 4
_MOST_STEPS: Final = 12


def read_paths(body: Body, dependence: Dependence, context: Context) -> tuple[str, ...]:
    """A regular expression for the reads of each root and field."""
    namer = Namer(body, context, PathFinder(dependence.edges))
    groups: dict[tuple[Node, Field], list[Node]] = {}
    paths: set[str] = set()
    for node, field in sorted({(each.node, each.field) for each in dependence.reads}):
        if field in QUERIES or field == ANY_FIELD:
            paths.add(namer.path([node], None if node.is_rest else REACHABLE))
        elif inside_library := namer.path_into_library(node, field):
            paths.add(inside_library)
        else:
            groups.setdefault((node if node.kind == STATIC else node.at(()), field), []).append(node)
    return tuple(sorted(paths | {namer.path(nodes, field) for (_, field), nodes in groups.items()}))


def dependence_phrase(body: Body, dependence: Dependence, context: Context) -> str:
    """To follow the method's name: "depends on `Rates.current` and the clock"."""
    names = _outermost(list(_named_reads(body, dependence, context)))
    shown = names[:_MOST_NAMED] + [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED)
    shown += dict.fromkeys([OUTSIDE_WORLD[kind] for kind in dependence.inputs])
    if dependence.is_conditional:
        shown.append("the function that it is given")
    if dependence.gap is None:
        if dependence.is_deterministic:
            arguments = ["its arguments"] if body.parameter_count > body.has_receiver else []
            return f"depends only on {listed([*arguments, *shown] or ['final fields and constants'])}"
        return f"depends on {listed(shown)}"
    gap, index = dependence.gap
    known = (
        f"depends on {listed(shown)}, and perhaps on more"
        if shown
        else "may depend on more than its arguments"
    )
    # The verdict names unseen code already, and beside the clock or a database the cause matters little.
    is_plain = gap in (Gap.UNSEEN, Gap.REREAD) or bool(dependence.inputs)
    return known if is_plain else f"{known}: `{context.text(Site(body.id, index))}` {gap}"


def dependence_steps(body: Body, dependence: Dependence, context: Context) -> tuple[Step, ...]:
    found = [(index, f"depends on {OUTSIDE_WORLD[kind]}") for kind, index in dependence.inputs.items()]
    found += [dependence.gap[::-1]] if dependence.gap else []
    named = _named_reads(body, dependence, context)
    found += [(named[name].instruction, f"reads {name}") for name in _outermost(list(named))]
    sites = [(Site(body.id, index), words) for index, words in dict.fromkeys(found[:_MOST_STEPS])]
    return tuple([Step(site, f"`{context.text(site)}` {words}") for site, words in sites])


def _named_reads(body: Body, dependence: Dependence, context: Context) -> dict[str, Access]:
    namer = Namer(body, context, PathFinder(dependence.edges))
    named: dict[str, Access] = {}
    for access in dependence.reads:
        named.setdefault(namer.phrase(access.node, access.field), access)
    return named


def _outermost(names: list[str]) -> list[str]:
    """`this.pets[].name` says that `this.pets` is read on the way, as `this.pets` does of its elements."""
    paths = [name.strip("`") for name in names if name.startswith("`")]

    def is_implied(name: str) -> bool:
        if not name.startswith("`"):
            return any(f"`{path}`" in name for path in paths)
        return any(path.startswith((name.strip("`") + ".", name.strip("`") + "[")) for path in paths)

    return [name for name in names if not is_implied(name)]
