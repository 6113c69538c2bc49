"""The bugs in real_bugs.tsv, and the releases before and after their fixes."""

import csv
import zipfile
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from benchmarks.corpus import CACHE
from benchmarks.peers import download_jars, maven_jar
from benchmarks.sites import member_lines


class Release:
    """One side of a fix. `methods` are `Class.method`, and `needs` the other jars that their files use."""

    def __init__(self, artifact, version, rule, methods, needs):
        self.rule = rule
        self.coordinates = f"{artifact}:{version}"
        self.methods = [each.split(".") for each in methods]
        group = artifact.partition(":")[0]
        self.needs = [each if ":" in each else f"{group}:{each}:{version}" for each in needs]
        self.needed_jars = [maven_jar(each) for each in self.needs]
        self.jar = maven_jar(self.coordinates)
        self.folder = CACHE / "releases" / self.jar.stem

    @cached_property
    def files(self):
        names = dict.fromkeys(name for name, _ in self.methods)
        return [min(self.folder.rglob(f"{name}.java")) for name in names]

    def covers(self, path, line):
        """Whether the line is in one of the methods."""
        return path in self.files and any(
            first <= line <= last and [path.stem, name] in self.methods
            for name, first, last in member_lines(path.read_bytes())
        )


class Bug(NamedTuple):
    report: str
    rule: str
    is_whole: bool
    releases: list[Release]


def bugs():
    lines = Path(__file__).with_name("real_bugs.tsv").read_text("utf-8").splitlines()
    rows = csv.DictReader([line for line in lines if not line.startswith("#")], delimiter="\t", restval="")
    return [
        Bug(
            row["report"],
            row["rule"],
            row["whole"] == "yes",
            [
                Release(
                    row["artifact"], row[side], row["rule"], row["methods"].split(","), row["needs"].split()
                )
                for side in ("before", "after")
            ],
        )
        for row in rows
    ]


def prepare(releases):
    """Downloads the jars, and unpacks the Java files alone, so that no build file makes it a project."""
    wanted = [[each.coordinates, f"{each.coordinates}:sources", *each.needs] for each in releases]
    if missing := download_jars([name for names in wanted for name in names]):
        raise SystemExit(f"Maven could not get {', '.join(missing)}")
    for release in releases:
        if not release.folder.is_dir():
            with zipfile.ZipFile(maven_jar(f"{release.coordinates}:sources")) as archive:
                names = [name for name in archive.namelist() if name.endswith(".java")]
                archive.extractall(f"{release.folder}.part", names)
            Path(f"{release.folder}.part").rename(release.folder)
