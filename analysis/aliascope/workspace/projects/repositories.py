"""The artifacts that Maven and Gradle have already downloaded to this machine."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Final

from aliascope.workspace.projects.xml_files import read_xml, text_of
from aliascope.workspace.storage.disk import is_file, listing, read_text

_SYSTEM_REPOSITORY: Final = Path("/usr/share/maven-repo")
_NAME: Final = re.compile(r"[\w+~-][\w.+~-]*")
_RANGE: Final = re.compile(r"([\[(\]])([^,\[\]()]*)(,?)([^,\[\]()]*)([\])\[])")
_QUALIFIERS: Final = {"alpha": -5, "a": -5, "beta": -4, "b": -4, "m": -3, "rc": -2, "cr": -2, "snapshot": -1}


class Repositories:
    def __init__(self, root: Path) -> None:
        home = Path(os.path.expanduser("~"))  # noqa: PTH111 - this one does not raise without a home
        self._maven = [_local_repository(root, home), _SYSTEM_REPOSITORY]
        gradle_home = Path(os.environ.get("GRADLE_USER_HOME") or home / ".gradle")
        self._gradle = gradle_home / "caches" / "modules-2" / "files-2.1"

    @property
    def local(self) -> Path:
        return self._maven[0]

    def find(self, group: str, artifact: str, version: str, suffix: str) -> Path | None:
        """`suffix` is what follows the version in the file's name: `.pom`, `.jar`, `-tests.jar`."""
        name = f"{artifact}-{version}{suffix}"
        if not all(_NAME.fullmatch(part) for part in (group, artifact, version, name)):
            return None
        for repository in self._maven:
            file = repository.joinpath(*group.split("."), artifact, version, name)
            if is_file(file):
                return file
        cached = self._gradle / group / artifact / version
        return next(filter(is_file, (cached / digest / name for digest in listing(cached).folders)), None)

    def versions(self, group: str, artifact: str) -> list[str]:
        """Newest first."""
        if not (_NAME.fullmatch(group) and _NAME.fullmatch(artifact)):
            return []
        folders = [repository.joinpath(*group.split("."), artifact) for repository in self._maven]
        folders.append(self._gradle / group / artifact)
        found = {name for folder in folders for name in listing(folder).folders}
        return sorted(found, key=lambda version: (version_order(version), version), reverse=True)

    def matching(self, group: str, artifact: str, wanted: str) -> list[str]:
        """The versions to try for a version, a range, or one of Gradle's `1.+` and `latest.release`."""
        ranges = _RANGE.findall(wanted)
        if ranges:
            return [v for v in self.versions(group, artifact) if any(_within(v, *span) for span in ranges)]
        if wanted.endswith("+"):
            return [v for v in self.versions(group, artifact) if v.startswith(wanted[:-1])]
        if wanted in ("LATEST", "RELEASE") or wanted.startswith("latest."):
            return self.versions(group, artifact)
        return [wanted]


def version_order(version: str) -> list[tuple[int, int]]:
    """Numbers compare as numbers, and `1.0-rc1` comes before `1.0`."""
    order: list[tuple[int, int]] = []
    for part in [*re.findall(r"\d{1,18}|[a-z]+", version.lower()), ""]:
        if part.isdigit():
            order.append((1, int(part)))
            continue
        while order and order[-1] == (1, 0):
            order.pop()
        order.append((0, _QUALIFIERS.get(part, 0)))
    return order


def _within(version: str, opening: str, low: str, comma: str, high: str, closing: str) -> bool:
    order = version_order(version)
    if not comma:
        return order == version_order(low)
    above = not low.strip() or order > version_order(low) or (opening == "[" and order == version_order(low))
    below = not high.strip() or order < version_order(high)
    return above and (below or (closing == "]" and order == version_order(high)))


def _local_repository(root: Path, home: Path) -> Path:
    options = os.environ.get("MAVEN_OPTS", "")
    config = root / ".mvn" / "maven.config"
    settings = home / ".m2" / "settings.xml"
    try:
        options += "\n" + (read_text(config) if is_file(config) else "")
        given = re.search(r"""-Dmaven\.repo\.local=(?:"([^"]+)"|(\S+))""", options)
        if given:
            return root / (given[1] or given[2])
        named = text_of(read_xml(settings), "localRepository") if is_file(settings) else ""
    except (OSError, ValueError):
        named = ""
    return Path(named.replace("${user.home}", str(home))) if named else home / ".m2" / "repository"
