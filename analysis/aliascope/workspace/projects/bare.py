"""Sources with no build: a unit for each source root that packages imply, and the jars in `lib`."""

from __future__ import annotations

from pathlib import Path
from typing import Final

from aliascope.workspace.projects.layout import Layout, Unit
from aliascope.workspace.projects.roots import has_marker
from aliascope.workspace.projects.sources import implied_root, jars_in, java_names, package_tree, walk
from aliascope.workspace.storage.disk import is_folder

_OUTPUTS: Final = ("target", "build", "out", "bin")
_TESTS: Final = ("test", "tests")
_CONVENTIONS: Final = (
    ("src", "main", "java"),
    ("src", "test", "java"),
    ("src", "main"),
    ("src", "java"),
    ("src", "test"),
    ("src",),
    ("test",),
    ("tests",),
)


def read_source_root(root: Path, wanted: str = "") -> Layout:
    """One implied source root. If it holds tests in a conventional place, the code under test too."""
    base, convention = _base(root)
    unit = Unit([root], package_tree(root, wanted), _is_test(convention), classpath=jars_in(base))
    layout = Layout([unit], knows_needs=False)
    if unit.is_test:
        for parts in _CONVENTIONS:
            main = base.joinpath(*parts)
            if not _is_test(parts) and not root.is_relative_to(main) and is_folder(main):
                unit.needs.append(Unit([main], package_tree(main)))
                break
        layout.units += unit.needs
    return layout


def read_folder(root: Path) -> Layout:
    """Every source root under a folder, except those of the projects that are nested in it."""
    layout = Layout(knows_needs=False)
    units: dict[Path, Unit] = {}
    for folder, found in walk([root]):
        if folder != root and has_marker(found):
            found.folders.clear()
            continue
        files = [folder / name for name in java_names(found)]
        if not files:
            continue
        source_root = _source_root(files)
        parts = source_root.relative_to(root).parts if source_root.is_relative_to(root) else ()
        output = next((index for index, part in enumerate(parts) if part in _OUTPUTS), None)
        if output is not None:
            layout.outputs.append(root.joinpath(*parts[: output + 1]))
            if not any(part.startswith("gen") for part in parts[output:]):
                continue
        if source_root not in units:
            jars = jars_in(_base(source_root)[0]) + jars_in(root)
            units[source_root] = Unit([source_root], [], _is_test(parts), classpath=jars)
        units[source_root].files += files
    if list(units) == [root] and units[root].is_test != _is_test(_base(root)[1]):
        return read_source_root(root)
    layout.units += units.values()
    _pair_tests(layout.units)
    return layout


def _source_root(files: list[Path]) -> Path:
    """What the files of one folder imply. One misplaced file does not decide."""
    return min((implied_root(file) for file in (files[0], files[-1])), key=lambda root: len(root.parts))


def _base(root: Path) -> tuple[Path, tuple[str, ...]]:
    """The project's folder, where a source root has a conventional place in it, and that place."""
    for parts in _CONVENTIONS:
        if root.parts[-len(parts) :] == parts:
            return root.parents[len(parts) - 1], parts
    return root, ()


def _is_test(parts: tuple[str, ...]) -> bool:
    return any(part in _TESTS for part in parts)


def _pair_tests(units: list[Unit]) -> None:
    mains = [unit for unit in units if not unit.is_test]
    for unit in units:
        if unit.is_test and mains:
            unit.needs.append(nearest(mains, unit.roots[0])[0])


def nearest(units: list[Unit], place: Path) -> list[Unit]:
    """Sorted by how much of their path they share with `place`."""
    above = {place, *place.parents}

    def shared(unit: Unit) -> int:
        return max((len(above.intersection((root, *root.parents))) for root in unit.roots), default=0)

    return sorted(units, key=shared, reverse=True)
