"""The shipped models, held against the index of the JDK's API and against the libraries' own jars."""

from functools import cache

import pytest

from aliascope.frontend.symbols.model import ANNOTATION, PROTECTED, PUBLIC
from aliascope.frontend.symbols.table import ClassTable
from aliascope.ir.verifier import verify
from aliascope.library.classpath import Classpath
from aliascope.library.jdk import jdk_index
from aliascope.library.models import Models
from aliascope.library.models.compiler import compile_entry
from aliascope.library.models.files import ANNOTATED, SUBCLASSES, WHOLE_PACKAGE
from aliascope.library.models.hierarchy import is_platform, sole_abstract_method
from aliascope.library.models.language import ModelError
from tests.models.jars import library_jars
from tests.support import analyse

JDK = jdk_index()
MODELS = Models()
SECTIONS = [section for file in MODELS.files() for section in file.sections]


@cache
def jars():
    return Classpath(library_jars())


@cache
def classes():
    return ClassTable([JDK, jars()])


def package_of(name):
    return name.rpartition(".")[0]


def exists(name):
    """`name` is spelled as in `Section.classes`."""
    if name.endswith(WHOLE_PACKAGE):
        return jars().has_package(package_of(name))
    symbol = classes().find_class(name.lstrip(ANNOTATED).rstrip(SUBCLASSES))
    return symbol is not None and name.startswith(ANNOTATED) == bool(symbol.flags & ANNOTATION)


@cache
def matches():
    """Each modelled method of the named classes, of their packages in the JDK, and of their families."""
    named = {name for section in SECTIONS for name in section.classes if not name.startswith(ANNOTATED)}
    packages = {package_of(name) for name in named}
    found = {name for name in JDK.class_names() if package_of(name) in packages}
    found |= {name.rstrip(SUBCLASSES) for name in named} | set(FAMILY_MEMBERS.split())
    for jar in jars().entries:
        found |= {name for name in jars().class_names(jar) if f"{package_of(name)}.{WHOLE_PACKAGE}" in named}
    symbols = [symbol for name in sorted(found) if (symbol := classes().find_class(name))]
    methods = [method for symbol in symbols for overloads in symbol.methods.values() for method in overloads]
    visible = [each for each in methods if is_platform(each.owner) or each.flags & (PUBLIC | PROTECTED)]
    return [match for method in visible if (match := MODELS.find(method.id, classes()))]


FAMILY_MEMBERS = """
com.fasterxml.jackson.databind.json.JsonMapper com.fasterxml.jackson.databind.node.ArrayNode
com.fasterxml.jackson.databind.node.ObjectNode com.google.common.collect.ArrayListMultimap
com.google.gson.JsonArray com.google.gson.JsonObject jakarta.persistence.StoredProcedureQuery
jakarta.servlet.http.HttpServletRequest jakarta.servlet.http.HttpServletResponse
org.apache.http.client.methods.AbstractExecutionAwareRequest org.apache.http.client.methods.HttpGet
org.apache.http.client.methods.HttpUriRequest org.apache.http.entity.AbstractHttpEntity
org.apache.http.message.BasicNameValuePair org.assertj.core.api.AbstractAssert org.hibernate.Session
org.hibernate.SessionFactory org.hibernate.query.NativeQuery org.hibernate.query.Query
org.springframework.core.env.Environment org.springframework.http.RequestEntity$BodyBuilder
org.springframework.http.ResponseEntity org.springframework.http.ResponseEntity$BodyBuilder
org.springframework.jdbc.core.JdbcTemplate
org.springframework.jdbc.core.namedparam.NamedParameterJdbcTemplate
org.springframework.jdbc.support.GeneratedKeyHolder org.springframework.mail.javamail.JavaMailSender
org.springframework.transaction.TransactionStatus org.springframework.transaction.support.TransactionTemplate
org.springframework.validation.AbstractBindingResult org.springframework.validation.FieldError
org.springframework.web.client.RestTemplate org.springframework.web.context.request.WebRequest
org.springframework.web.reactive.function.client.WebClient$RequestBodySpec
org.springframework.web.servlet.mvc.support.RedirectAttributes
org.springframework.web.util.UriComponentsBuilder jakarta.jms.MapMessage org.openqa.selenium.WebDriver
org.openqa.selenium.support.ui.Select org.springframework.jms.core.JmsTemplate
"""
"""Subclasses that have methods which an `A+` section names."""


def test_every_entry_parses():
    for section in SECTIONS:
        assert section.patterns(), section.classes
    assert [f"{problem.path.name}: {problem.message}" for problem in MODELS.problems] == []


def test_every_class_exists():
    """Under `package a, b`, it is enough that one of the packages has it."""
    copies = {}
    for section in SECTIONS:
        for position, name in enumerate(section.classes):
            copies.setdefault((section.file.path, section.line, position), []).append(name)
    immutable = [[name] for file in MODELS.files() for name in file.immutable]
    assert [names for names in (*copies.values(), *immutable) if not any(map(exists, names))] == []


def test_a_librarys_file_is_read_just_for_its_own_classes():
    for file in [file for file in MODELS.files() if file.path.parent.name == "libraries"]:
        named = {name.lstrip(ANNOTATED) for section in file.sections for name in section.classes}
        for name in {package_of(name): name for name in named | set(file.immutable)}.values():
            models = Models()
            models._packages.add("java.lang")  # spares reading the JDK's files each time
            models.names(name)
            assert [each.path for each in models._files] == [file.path], name


def test_no_librarys_file_is_read_for_the_jdk_or_the_workspace():
    analysed = analyse("class Main { int f(List<String> all) { all.add(all.get(0).trim()); return 1; } }")
    assert analysed.method("f").purity == "impure"
    assert {file.path.parent.name for file in analysed.program.models._files} == {"data"}


def test_every_pattern_serves_some_method():
    """Those for annotations serve the user's methods, so test_frameworks.py has them."""
    used = {(match.section.file.path, match.entry.line, match.pattern) for match in matches()}
    idle = {
        f"{section.file.path.name}:{entry.line} {pattern.name}/{len(pattern.parameters)}"
        for section in SECTIONS
        if not any(name.startswith(ANNOTATED) for name in section.classes)
        for pattern, entry in section.patterns()
        if (section.file.path, entry.line, pattern) not in used
    }
    assert not idle, "\n".join(sorted(idle))


def test_every_model_compiles_to_sound_ir():
    faults = []
    for match in matches():
        try:
            bodies = compile_entry(match.entry, match.bindings, match.matcher, match.section.package)
        except ModelError as error:
            faults.append(f"{match.matcher.method.id}: {error.cause}")
        else:
            faults += [f"{body.id}: {fault}" for body in bodies.values() for fault in verify(body)]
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
