"""What Maven knows before it reads a pom: its options, its `settings.xml`, the JDK and the system."""

from __future__ import annotations

import os
import platform
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final
from xml.etree.ElementTree import Element

from aliascope.workspace.projects.layout import Layout
from aliascope.workspace.projects.profiles import active_profiles
from aliascope.workspace.projects.xml_files import read_xml, text_of
from aliascope.workspace.storage.disk import absolute, is_file, is_folder

PROPERTY: Final = re.compile(r"\$\{([^${}]+)\}")
_OPTION: Final = re.compile(
    r"""(?<!\S)["']?(-D|-P|-gs|-s|--define|--activate-profiles|--settings|--global-settings)[=\s]*"""
    r"""((?:"[^"\n]*"|'[^'\n]*'|[^\s"'])+)"""
)
_SHORT: Final = {
    "--define": "-D",
    "--activate-profiles": "-P",
    "--settings": "-s",
    "--global-settings": "-gs",
}
_ASSUMED_JDK: Final = "25"
"""For a machine with no JDK. It is the release whose classes Aliascope knows."""


@dataclass(slots=True)
class MavenOptions:
    system: dict[str, str]
    """System properties, and the environment as `env.NAME`. A pom's own properties override them."""
    given: dict[str, str] = field(default_factory=dict)
    """Properties from `-D` and from the settings' active profiles. They override a project's poms."""
    profiles: set[str] = field(default_factory=set)
    """The ids of profiles that are turned on, and after a `!` of those that are turned off."""
    repositories: list[Path] = field(default_factory=list)
    """The local repository, then any that are chained to it."""


def read_maven_options(root: Path, layout: Layout) -> MavenOptions:
    base = next((folder for folder in (root, *root.parents) if is_folder(folder / ".mvn")), root)
    system = _system_properties(base)
    jvm_options = f"{layout.read(base / '.mvn' / 'jvm.config')}\n{os.environ.get('MAVEN_OPTS', '')}"
    system |= _defined(_options(jvm_options, system))
    arguments = f"{layout.read(base / '.mvn' / 'maven.config')}\n{os.environ.get('MAVEN_ARGS', '')}"
    flags = _options(arguments, system)
    options = MavenOptions(system, _defined(flags))
    for listed in flags.get("-P", ()):
        options.profiles.update(re.sub("^-", "!", name.lstrip("+?")) for name in listed.split(","))
    known, home = system | options.given, Path(system["user.home"], ".m2")
    files = [*flags.get("-s", [home / "settings.xml"])[-1:], *flags.get("-gs", _global_settings())[-1:]]
    documents = [_read_settings(absolute(base / file), layout) for file in files]
    for document in documents:
        options.profiles.update((each.text or "").strip() for each in document.findall("activeProfiles/*"))
    for document in documents:
        for profile in reversed(active_profiles(document, known, options.profiles, base)):
            for entry in profile.findall("properties/*"):
                options.given.setdefault(entry.tag, (entry.text or "").strip())
    named = [known.get("maven.repo.local", ""), *(text_of(each, "localRepository") for each in documents)]
    local = next(filter(None, named), str(home / "repository"))
    for text in filter(None, [local, *known.get("maven.repo.local.tail", "").split(",")]):
        options.repositories.append(absolute(base / _expand(text, known)))
    return options


def _expand(text: str, known: Mapping[str, str]) -> str:
    return PROPERTY.sub(lambda name: known.get(name[1], name[0]), text)


def _options(text: str, known: Mapping[str, str]) -> dict[str, list[str]]:
    """The values of each option that matters here, by its short name."""
    found: dict[str, list[str]] = {}
    for name, value in _OPTION.findall(re.sub(r"(?m)^\s*#.*", "", text)):
        found.setdefault(_SHORT.get(name, name), []).append(_expand(re.sub("[\"']", "", value), known))
    return found


def _defined(options: Mapping[str, list[str]]) -> dict[str, str]:
    parts = (text.partition("=") for text in options.get("-D", ()))
    return {name: value if equals else "true" for name, equals, value in parts}


def _read_settings(path: Path, layout: Layout) -> Element:
    layout.inputs.add(path)
    try:
        if is_file(path):
            return read_xml(path)
    except (OSError, ValueError) as error:
        layout.unreadable(path, error)
    return Element("settings")


def _installation(variables: tuple[str, ...], program: str) -> Path | None:
    """The folder that one of these variables names, else the one whose `bin/program` is on the path."""
    for name in variables:
        if os.environ.get(name):
            return Path(os.environ[name])
    found = shutil.which(program)
    return Path(os.path.realpath(found)).parent.parent if found else None


def _global_settings() -> list[str]:
    home = _installation(("MAVEN_HOME", "M2_HOME"), "mvn")
    return [] if home is None else [str(home / "conf" / "settings.xml")]


def _system_properties(base: Path) -> dict[str, str]:
    """Those that a JVM on this machine would have."""
    jdk = _installation(("JAVA_HOME",), "java")
    release = re.search(r'JAVA_VERSION="(\d[^"]*)"', Layout().read(jdk / "release")) if jdk else None
    version = release[1] if release else _ASSUMED_JDK
    name, machine = platform.system(), platform.machine().lower()
    architectures = {"x86_64": "x86_64" if name == "Darwin" else "amd64", "arm64": "aarch64"}
    return {f"env.{variable}": value for variable, value in os.environ.items()} | {
        "user.home": os.path.expanduser("~"),  # noqa: PTH111 - this one does not raise without a home
        "java.version": version,
        "java.specification.version": re.sub(r"^((?:1\.)?\d+).*", r"\1", version),
        "os.name": {"Darwin": "Mac OS X", "Windows": f"Windows {platform.release()}"}.get(name, name),
        "os.arch": architectures.get(machine, machine),
        "os.version": platform.release(),
        "file.separator": os.sep,
        "maven.multiModuleProjectDirectory": str(base),
        "session.rootDirectory": str(base),
    }
