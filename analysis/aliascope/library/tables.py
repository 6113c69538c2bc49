"""Reads the TOML files in which an analysis sorts library methods, classes and annotations into groups."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Sequence
from fnmatch import translate
from functools import cache
from pathlib import Path


@cache
def tables_in(path: Path) -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(path.read_text("utf-8"))


def groups_with(names: Sequence[str], path: Path) -> frozenset[str]:
    """The groups of the table `methods` that match one of these, each written as `class.name`."""
    return frozenset([group for group, pattern in _patterns(path).items() if any(map(pattern.match, names))])


@cache
def _patterns(path: Path) -> dict[str, re.Pattern[str]]:
    groups = tables_in(path)["methods"]
    return {group: re.compile("|".join(map(translate, each))) for group, each in groups.items()}
