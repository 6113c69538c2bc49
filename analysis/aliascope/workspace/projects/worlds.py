"""Packs units into worlds: sets of files that can share one class table.

Two units *clash* if both have a file for the same class. Each unit, with all that it needs, goes into
the first world where nothing clashes with it, and where no other version hides a library that it declares.
Tests get worlds of their own, so that a mock never
changes what is said of the code that it tests. A unit that others need may be in several worlds; it is
reported from its *home*.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from aliascope.workspace.projects.bare import nearest
from aliascope.workspace.projects.layout import Unit
from aliascope.workspace.projects.sources import package_of


@dataclass(frozen=True, slots=True, eq=False)
class World:
    files: Mapping[Path, str | None]
    """The Java files on disk, each with its declared encoding. Not all of them are reported."""
    classpath: tuple[Path, ...]
    is_test: bool
    """Whether the files that are reported from it are tests."""


class Clashes:
    """Package lines are read only for files that have the same name."""

    def __init__(self, units: list[Unit], loose_files_clash: bool) -> None:
        self._classes: dict[Path, tuple[str, ...]] = {}
        self._rivals: dict[Unit, set[Unit]] = {unit: set() for unit in units}
        by_name: dict[str, dict[Path, Unit]] = {}
        for unit in units if len(units) > 1 else ():
            for file in unit.files:
                by_name.setdefault(file.name, {}).setdefault(file, unit)
        by_class: dict[tuple[str, ...], list[Unit]] = {}
        for name, files in by_name.items():
            if len(set(files.values())) > 1 and name not in ("package-info.java", "module-info.java"):
                for file, unit in files.items():
                    self._classes[file] = (*package_of(file), name)
                    by_class.setdefault(self._classes[file], []).append(unit)
        for unit in units if loose_files_clash and len(units) > 1 else ():
            for package in _loose_packages(unit) if not unit.is_test else ():
                by_class.setdefault((*package, "*"), []).append(unit)
        for rivals in by_class.values():
            for unit in rivals:
                self._rivals[unit].update(rivals)

    def fits(self, units: list[Unit], world: list[Unit]) -> bool:
        """Whether `units` can join `world` and both still mean by each name what they did."""
        present = set(world)
        for name in units[0].declared:
            first = next((unit.libraries[name] for unit in world if name in unit.libraries), None)
            if first not in (None, units[0].libraries[name]):
                return False
        if present.issuperset(units) and world[0] is units[0]:
            return True
        return all((self._rivals[unit] & present) <= {unit} for unit in units)

    def world(self, units: list[Unit], classpath: tuple[Path, ...], encoding: str | None) -> World:
        """Where a unit hides a class of one that it needs, the earlier unit's file is kept."""
        files: dict[Path, str | None] = {}
        owners: dict[tuple[str, ...], Unit] = {}
        for unit in units:
            for file in unit.files:
                name = self._classes.get(file)
                if name is None or owners.setdefault(name, unit) is unit:
                    files.setdefault(file, encoding or unit.encoding)
        jars = dict.fromkeys([*classpath, *(jar for unit in units for jar in unit.classpath)])
        return World(
            dict(sorted(files.items(), key=lambda item: item[0].parts)), tuple(jars), units[0].is_test
        )


def _loose_packages(unit: Unit) -> set[tuple[str, ...]]:
    """Those of the files outside any package tree, which often hide more classes than their names show."""
    loose = [file for file in unit.files if file.parent == unit.roots[0] and file.name != "module-info.java"]
    return {package_of(file) for file in loose}


def closure(unit: Unit) -> list[Unit]:
    """The unit and all that it needs, nearest first."""
    found = [unit]
    for each in found:
        found += [needed for needed in dict.fromkeys(each.needs) if needed not in found]
    return found


def pack(units: list[Unit], clashes: Clashes, knows_needs: bool) -> tuple[list[list[Unit]], dict[Unit, int]]:
    """The units of each world, and each unit's home."""
    worlds: list[list[Unit]] = []
    homes: dict[Unit, int] = {}
    for unit in units:
        group = closure(unit)
        alike = [i for i, world in enumerate(worlds) if world[0].is_test == unit.is_test]
        home = next((i for i in alike if clashes.fits(group, worlds[i])), len(worlds))
        if home == len(worlds):
            worlds.append([])
        worlds[home] += [member for member in group if member not in worlds[home]]
        homes[unit] = home
    if not knows_needs and len(worlds) > 1:
        for world in worlds:
            for unit in nearest(units, world[0].roots[0]):
                if unit not in world and not unit.is_test and clashes.fits([unit], world):
                    world.append(unit)
    return worlds, homes
