"""The artifacts that Maven and Gradle have already downloaded to this machine."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Final

from aliascope.workspace.projects.layout import Layout
from aliascope.workspace.projects.maven_options import MavenOptions
from aliascope.workspace.projects.versions import allows, is_dynamic, maven_order
from aliascope.workspace.storage.disk import is_file, listing

_SYSTEM_REPOSITORY: Final = Path("/usr/share/maven-repo")
_NAME: Final = re.compile(r"[\w+~-][\w.+~-]*")


def gradle_home() -> Path:
    home = os.path.expanduser("~")  # noqa: PTH111 - this one does not raise without a home
    return Path(os.environ.get("GRADLE_USER_HOME") or Path(home, ".gradle"))


class Repositories:
    """Remembers what it did not find, so that `layout` can tell when a download has brought it."""

    def __init__(self, options: MavenOptions, layout: Layout) -> None:
        self._maven = [*options.repositories, _SYSTEM_REPOSITORY]
        self._gradle = gradle_home() / "caches" / "modules-2" / "files-2.1"
        self._files: dict[tuple[str, str, str, str], Path | None] = {}
        self._versions: dict[tuple[str, str], list[str]] = {}
        layout.awaited.append(self._has_grown)

    def find(self, group: str, artifact: str, version: str, suffix: str) -> Path | None:
        """`suffix` is what follows the version in the file's name: `.pom`, `.jar`, `-tests.jar`."""
        return self.find_named(group, artifact, version, f"{artifact}-{version}{suffix}")

    def find_named(self, group: str, artifact: str, version: str, name: str) -> Path | None:
        key = group, artifact, version, name
        if key not in self._files:
            self._files[key] = self._look_for(*key)
        return self._files[key]

    def versions(self, group: str, artifact: str) -> list[str]:
        """Newest first."""
        if (group, artifact) not in self._versions:
            self._versions[group, artifact] = self._list(group, artifact)
        return self._versions[group, artifact]

    def matching(self, group: str, artifact: str, wanted: str) -> list[str]:
        """The versions to try for a version, a range, or one of Gradle's `1.+` and `latest.release`."""
        if is_dynamic(wanted):
            return [version for version in self.versions(group, artifact) if allows(wanted, version)]
        return [wanted]

    def _has_grown(self) -> bool:
        absent = [key for key, file in self._files.items() if file is None]
        return any(self._look_for(*key) for key in absent) or any(
            self._list(*key) != known for key, known in self._versions.items()
        )

    def _look_for(self, group: str, artifact: str, version: str, name: str) -> Path | None:
        if not all(_NAME.fullmatch(part) for part in (group, artifact, version, name)):
            return None
        for repository in self._maven:
            file = repository.joinpath(*group.split("."), artifact, version, name)
            if is_file(file):
                return file
        cached = self._gradle / group / artifact / version
        return next(filter(is_file, (cached / digest / name for digest in listing(cached).folders)), None)

    def _list(self, group: str, artifact: str) -> list[str]:
        if not (_NAME.fullmatch(group) and _NAME.fullmatch(artifact)):
            return []
        folders = [repository.joinpath(*group.split("."), artifact) for repository in self._maven]
        folders.append(self._gradle / group / artifact)
        found = {name for folder in folders for name in listing(folder).folders}
        return sorted(found, key=lambda version: (maven_order(version), version), reverse=True)
