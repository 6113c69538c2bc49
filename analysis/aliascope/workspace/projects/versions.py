"""How Maven and Gradle order versions, and which versions a range allows."""

from __future__ import annotations

import re
from typing import Final

Order = list[tuple[int, int, str]]

_PART: Final = re.compile(r"\d{1,18}|[a-z]+")
_RANGE: Final = re.compile(r"([\[(\]])([^,\[\]()]*)(,?)([^,\[\]()]*)([\])\[])")
_MAVEN_QUALIFIERS: Final = {
    name: rank
    for rank, names in enumerate(
        ("alpha a", "beta b", "milestone m", "rc cr", "snapshot", "ga final release", "sp"), -5
    )
    for name in names.split()
}
_GRADLE_QUALIFIERS: Final = {"dev": -1, "rc": 1, "snapshot": 2, "final": 3, "ga": 4, "release": 5, "sp": 6}


def maven_order(version: str) -> Order:
    """Numbers compare as numbers, `1.0-rc1` comes before `1.0`, and `1.0` is `1.0.0.Final`."""
    order: Order = []
    for part in [*_PART.findall(version.lower()), "ga"]:
        if part.isdigit():
            order.append((1, int(part), ""))
            continue
        while order and order[-1] in ((1, 0, ""), (0, 0, "")):
            order.pop()
        order.append((0, _MAVEN_QUALIFIERS[part], "") if part in _MAVEN_QUALIFIERS else (0, 2, part))
    return order


def gradle_order(version: str) -> Order:
    """Any qualifier lowers a version, and any further number raises it: `1.1-jre`, `1.1`, `1.1.0`."""
    parts = _PART.findall(version.lower())
    order = [(2, int(p), "") if p.isdigit() else (0, _GRADLE_QUALIFIERS.get(p, 0), p) for p in parts]
    return [*order, (1, 0, "")]


def is_dynamic(wanted: str) -> bool:
    """Whether it stands for many versions: a range, `1.+`, `latest.release`, `LATEST` or `RELEASE`."""
    return wanted.endswith("+") or _is_latest(wanted) or _RANGE.search(wanted) is not None


def allows(wanted: str, version: str) -> bool:
    if ranges := _RANGE.findall(wanted):
        return any(_within(version, *span) for span in ranges)
    if wanted.endswith("+"):
        return version.startswith(wanted[:-1])
    return _is_latest(wanted) or wanted == version


def _is_latest(wanted: str) -> bool:
    return wanted in ("LATEST", "RELEASE") or wanted.startswith("latest.")


def _within(version: str, opening: str, low: str, comma: str, high: str, closing: str) -> bool:
    order = maven_order(version)
    if not comma:
        return order == maven_order(low)
    above = not low.strip() or order > maven_order(low) or (opening == "[" and order == maven_order(low))
    below = not high.strip() or order < maven_order(high)
    return above and (below or (closing == "]" and order == maven_order(high)))
