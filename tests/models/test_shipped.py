"""The shipped models, held against the index of the JDK's API and against Debian's Guava."""

from functools import cache
from pathlib import Path

import pytest

from aliascope.frontend.symbols.table import ClassTable
from aliascope.ir.verifier import verify
from aliascope.library.classpath import Classpath
from aliascope.library.jdk import jdk_index
from aliascope.library.models import Models
from aliascope.library.models.compiler import compile_entry
from aliascope.library.models.files import SUBCLASSES
from aliascope.library.models.hierarchy import is_platform, sole_abstract_method

JDK = jdk_index()
GUAVA = Classpath([Path("/usr/share/java/guava.jar")])
CLASSES = ClassTable([JDK, GUAVA])
MODELS = Models()
SECTIONS = [
    section
    for file in MODELS.files()
    for section in file.sections
    if all(name.startswith(("java.", "javax.", "com.google.")) for name in section.classes)
]
NAMED = sorted({name.rstrip(SUBCLASSES) for section in SECTIONS for name in section.classes})


def methods_of(class_name):
    return [method for overloads in CLASSES.find_class(class_name).methods.values() for method in overloads]


@cache
def matches():
    """Each modelled method in the packages that the models name."""
    packages = {name.rpartition(".")[0] for name in NAMED}
    classes = [name for name in JDK.class_names() if name.rpartition(".")[0] in packages]
    classes += [name for name in NAMED if not is_platform(name)]
    found = [MODELS.find(method.id, CLASSES) for name in classes for method in methods_of(name)]
    return [match for match in found if match]


def test_every_entry_parses():
    for file in MODELS.files():
        for section in file.sections:
            assert section.patterns(), section.classes
    assert [f"{problem.path.name}: {problem.message}" for problem in MODELS.problems] == []


def test_every_class_exists():
    immutable = [name for file in MODELS.files() for name in file.immutable if is_platform(name)]
    assert [name for name in NAMED + immutable if CLASSES.find_class(name) is None] == []


def test_every_pattern_serves_some_method():
    used = {(id(match.entry), match.pattern) for match in matches()}
    idle = [
        f"{section.file.path.name}:{entry.line} {pattern.name}/{len(pattern.parameters)}"
        for section in SECTIONS
        for pattern, entry in section.patterns()
        if (id(entry), pattern) not in used
    ]
    assert not idle, "\n".join(idle)


def test_every_model_compiles_to_sound_ir():
    faults = []
    for match in matches():
        for body in compile_entry(match.entry, match.bindings, match.matcher, match.section.package).values():
            faults += [f"{body.id}: {fault}" for fault in verify(body)]
    assert len(matches()) > 1000
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    "package", ["java.lang", "java.util", "java.util.function", "java.util.concurrent", "java.io"]
)
def test_the_method_of_a_functional_interface_has_no_model(package):
    names = [name for name in JDK.class_names() if name.rpartition(".")[0] == package]
    marked = [
        name
        for name in names
        if any(mark.simple_name == "FunctionalInterface" for mark in JDK.find_class(name).annotations)
    ]
    assert marked
    assert [name for name in marked if MODELS.find(sole_abstract_method(name, JDK).id, JDK)] == []
