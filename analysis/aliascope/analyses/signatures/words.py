"""A signature as one sentence."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from aliascope.analyses.signatures.classes import (
    ParameterClass,
    ResultClass,
    behind,
    holders,
    parameter_class,
    result_class,
)
from aliascope.analyses.signatures.signature import (
    CALLED,
    ESCAPED,
    LOADED,
    LOADS,
    NEW,
    STATIC,
    UNSEEN,
    Signature,
    parameter_origin,
    parameters_in,
)
from aliascope.ir.effects import INPUTS, EffectKind
from aliascope.ir.fields import DOUBTFUL

_EFFECTS: Final = {
    EffectKind.DATABASE_WRITE: "writes to the database",
    EffectKind.DATABASE: "reads or writes the database",
    EffectKind.PROCESS: "controls a process",
    EffectKind.NETWORK: "uses the network",
    EffectKind.FILE: "does file I/O",
    EffectKind.EVENT: "publishes an event",
    EffectKind.DATABASE_READ: "reads from the database",
    EffectKind.DATABASE_CONNECT: "connects to the database",
    EffectKind.CONSOLE: "uses the console",
    EffectKind.IO: "does I/O",
    EffectKind.THREAD: "hands work to a thread",
    EffectKind.PAUSE: "pauses its thread",
    EffectKind.LOCK: "takes or frees a lock",
    EffectKind.LOG: "writes to a log",
    EffectKind.CLOCK: "reads the clock",
    EffectKind.RANDOM: "draws random numbers",
    EffectKind.ENVIRONMENT: "reads the environment",
    EffectKind.UNKNOWN: "may have effects that cannot be seen",
}


def effect_in_words(kind: EffectKind) -> str:
    """What follows a method's name, as in "writes to the database"."""
    return _EFFECTS[kind]


def in_words(signature: Signature, names: Sequence[str]) -> str:
    """`names` are those of the parameters, with `this` first where there is a receiver.

    One that is passed unseen, such as a captured local, has an empty name.
    """
    if signature.is_unknown:
        return "Nothing is known of what it does."
    count = len(signature.parameters)
    shown = [f"`{name}`" if name else "what it captured" for name in [*names, *[""] * count][:count]]
    clauses = _changes(signature, shown)
    clauses += [words for kind, words in _EFFECTS.items() if kind in signature.effects - INPUTS]
    called = [shown[at] for at in range(count) if _flags_behind(signature, at) & CALLED]
    if not clauses:
        clauses.append("changes nothing itself" if called else "changes nothing")
    clauses += [words for kind, words in _EFFECTS.items() if kind in signature.effects & INPUTS]
    if called:
        clauses.append(f"calls a function that comes from {_listed(called)}")
    clauses += _keeping(signature, shown)
    clauses += _result(signature, shown)
    sentence = "; ".join(clauses)
    return f"{sentence[0].upper()}{sentence[1:]}."


def _changes(signature: Signature, shown: list[str]) -> list[str]:
    grades = [(name, _grades_behind(signature, number)) for number, name in enumerate(shown)]
    grades.append(("static state", [grade for _, grade in signature.static_writes]))
    proven = [name for name, found in grades if max(found, default=DOUBTFUL) != DOUBTFUL]
    doubtful = [name for name, found in grades if found and name not in proven]
    return [f"{verb} {_listed(who)}" for verb, who in (("changes", proven), ("may change", doubtful)) if who]


def _keeping(signature: Signature, shown: list[str]) -> list[str]:
    clauses: list[str] = []
    escaping: list[str] = []
    for number, slot in enumerate(signature.parameters):
        if slot.region >= 0 and signature.regions[slot.region].flags & ESCAPED:
            escaping.append(shown[number])
        elif parameter_class(signature, number) is ParameterClass.STORED:
            homes = [shown[holder] for holder in holders(signature, slot.region, number)]
            clauses.append(f"stores {shown[number]} in {_listed(homes, 'or')}")
    return [*clauses, f"lets {_listed(escaping)} escape"] if escaping else clauses


def _result(signature: Signature, shown: list[str]) -> list[str]:
    origins = signature.origins
    found = [shown[number] for number in parameters_in(origins)]
    if origins & NEW:
        kept = [
            name
            for number, name in enumerate(shown)
            if parameter_class(signature, number) is ParameterClass.RETURNED
            and not origins & parameter_origin(number)
        ]
        is_stored = result_class(signature) is ResultClass.STORED
        detail = " that it also stores" if is_stored else f" that holds {_listed(kept)}" if kept else ""
        found.append(f"a new object{detail}")
    if origins & LOADED:
        sources = [
            shown[number]
            for number, slot in enumerate(signature.parameters)
            if slot.region >= 0 and signature.result in behind(signature, slot.region, LOADS)
        ]
        found.append(f"an object held by {_listed(sources, 'or')}" if sources else "what a function gives")
    if origins & (STATIC | UNSEEN):
        found.append("an object that others may hold")
    return [f"returns {_listed(found, 'or')}"] if found else []


def _loaded_from(signature: Signature, number: int) -> list[int]:
    region = signature.parameters[number].region
    return [] if region < 0 else behind(signature, region, LOADS)


def _flags_behind(signature: Signature, number: int) -> int:
    flags = 0
    for region in _loaded_from(signature, number):
        flags |= signature.regions[region].flags
    return flags


def _grades_behind(signature: Signature, number: int) -> list[int]:
    loaded = {
        edge.target
        for region in _loaded_from(signature, number)
        for edge in signature.regions[region].edges
        if edge.uses & LOADS and edge.target >= 0
    }
    writes = [write for region in sorted(loaded) for write in signature.regions[region].writes]
    return [grade for _, grade in (*signature.parameters[number].writes, *writes)]


def _listed(items: list[str], conjunction: str = "and") -> str:
    items = list(dict.fromkeys(items))
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} {conjunction} {items[-1]}"
