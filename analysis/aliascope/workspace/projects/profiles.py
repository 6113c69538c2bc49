"""Which profiles of a pom, or of Maven's settings, are active."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping
from pathlib import Path
from typing import Final
from xml.etree.ElementTree import Element

from aliascope.workspace.projects.versions import allows
from aliascope.workspace.projects.xml_files import text_of
from aliascope.workspace.storage.disk import is_file, is_folder

CONDITIONS: Final = ("jdk", "os", "property", "file", "packaging")
"""The kinds of activation that are understood. A profile with any other kind is taken to be inactive."""


def active_profiles(
    document: Element, known: Mapping[str, str], chosen: Container[str], folder: Path | None
) -> list[Element]:
    """`known` are the system's and the user's properties. A pom in a repository has no `folder`.

    In a pom, the profiles that are active by default count only if no other one is active.
    """
    active: list[Element] = []
    defaults: list[Element] = []
    for profile in document.findall("profiles/profile"):
        name = text_of(profile, "id")
        if f"!{name}" in chosen:
            continue
        tests = conditions(profile)
        if name in chosen or (tests and all(_holds(test, document, known, folder) for test in tests)):
            active.append(profile)
        elif text_of(profile, "activation/activeByDefault") == "true":
            (defaults if document.tag == "project" else active).append(profile)
    return active or defaults


def conditions(profile: Element) -> list[Element]:
    return [test for test in profile.findall("activation/*") if test.tag != "activeByDefault"]


def _holds(test: Element, document: Element, known: Mapping[str, str], folder: Path | None) -> bool:
    text = (test.text or "").strip()
    if test.tag == "jdk":
        return "java.version" in known and _is_jdk(text, known["java.version"])
    if test.tag == "os":
        return "os.name" in known and len(test) > 0 and all(_is_system(part, known) for part in test)
    if test.tag == "property":
        name, value = text_of(test, "name"), text_of(test, "value")
        actual = known.get(name.removeprefix("!"), "")
        if value:
            return (actual == value.removeprefix("!")) != value.startswith("!")
        return bool(actual) != name.startswith("!")
    if test.tag == "file" and folder is not None:
        names = {each.tag: (each.text or "").strip() for each in document.findall("properties/*")}
        names |= {**known, "basedir": str(folder), "project.basedir": str(folder)}
        written = text_of(test, "exists") or text_of(test, "missing")
        path = folder / re.sub(r"\$\{([^${}]+)\}", lambda name: names.get(name[1], name[0]), written)
        return bool(written) and (is_file(path) or is_folder(path)) == bool(text_of(test, "exists"))
    return test.tag == "packaging" and text == text_of(document, "packaging", "jar")


def _is_jdk(wanted: str, version: str) -> bool:
    if wanted.startswith(("[", "(")):
        return allows(wanted if wanted.endswith(("]", ")")) else f"{wanted})", version)
    return version.startswith(wanted.removeprefix("!")) != wanted.startswith("!")


def _is_system(part: Element, known: Mapping[str, str]) -> bool:
    text = (part.text or "").strip().lower()
    wanted, actual = text.removeprefix("!"), known.get(f"os.{part.tag}", "").lower()
    if part.tag != "family":
        return (wanted == actual) != text.startswith("!")
    name = known["os.name"].lower()
    families = ("windows", "winnt") if "windows" in name else ("unix",)
    return (wanted in families or wanted in name) != text.startswith("!")
