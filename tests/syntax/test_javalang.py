"""Declarations are compared with those of javalang, an independent parser of Java 8.

To compare the files of another folder too, name it in ALIASCOPE_JAVA_FOLDER.
"""

import os
from pathlib import Path

import javalang
from javalang import tree

from aliascope.frontend.syntax import decode, flags, parse
from aliascope.frontend.syntax.declarations import CONSTRUCTOR

MODIFIERS = ("public", "private", "protected", "static", "final", "abstract", "native", "synchronized")


def their_type(type_, extra=0):
    if type_ is None:
        return "void"
    dimensions = "[]" * (len(type_.dimensions or ()) + extra)
    parts = []
    while type_ is not None:
        arguments = [their_argument(each) for each in getattr(type_, "arguments", None) or ()]
        parts.append(type_.name + (f"<{','.join(arguments)}>" if arguments else ""))
        type_ = getattr(type_, "sub_type", None)
    return ".".join(parts) + dimensions


def their_argument(argument):
    if argument.type is None:
        return "?"
    return (f"? {argument.pattern_type} " if argument.pattern_type else "") + their_type(argument.type)


def our_type(type_):
    arguments = ",".join(map(our_type, type_.arguments))
    if type_.name.startswith("? "):
        return f"{type_.name} {arguments}"
    outer = our_type(type_.outer) + "." if type_.outer else ""
    return outer + type_.name + (f"<{arguments}>" if arguments else "") + "[]" * type_.dimensions


def their_generics(node):
    parameters = getattr(node, "type_parameters", None) or ()
    return [(each.name, [their_type(bound) for bound in each.extends or ()]) for each in parameters]


def our_generics(declared):
    return [(each.name, list(map(our_type, each.bounds))) for each in declared.type_parameters]


def their_modifiers(node, is_compared):
    return sorted(node.modifiers & set(MODIFIERS)) if is_compared else []


def our_modifiers(declared, is_compared):
    return sorted(each for each in MODIFIERS if is_compared and declared.flags & getattr(flags, each.upper()))


def their_method(node, is_plain):
    is_constructor = isinstance(node, tree.ConstructorDeclaration)
    parameters = getattr(node, "parameters", ())
    return (
        CONSTRUCTOR if is_constructor else node.name,
        their_modifiers(node, is_plain),
        [each.name for each in node.annotations],
        their_generics(node),
        [(each.name, their_type(each.type, each.varargs)) for each in parameters],
        their_type(None if is_constructor else node.return_type).rstrip("[]"),  # it drops those after `()`
        getattr(node, "throws", None) or [],
    )


def our_method(method, is_plain):
    return (
        method.name,
        our_modifiers(method, is_plain),
        [each.name for each in method.annotations],
        our_generics(method),
        [(each.name, our_type(each.type)) for each in method.parameters],
        our_type(method.result).rstrip("[]"),
        list(map(our_type, method.throws)),
    )


def their_classes(node, name):
    """Modifiers are compared only in plain classes, where none are implied."""
    is_plain, is_enum = isinstance(node, tree.ClassDeclaration), isinstance(node, tree.EnumDeclaration)
    body = [
        each for each in (node.body.declarations if is_enum else node.body) if isinstance(each, tree.Node)
    ]
    extends = getattr(node, "extends", None) or []
    supertypes = (extends if isinstance(extends, list) else [extends]) + (
        getattr(node, "implements", None) or []
    )
    fields = [(each.name, node.name, []) for each in node.body.constants] if is_enum else []
    fields += [
        (each.name, their_type(field.type, len(each.dimensions or ())), their_modifiers(field, is_plain))
        for field in body
        if isinstance(field, tree.FieldDeclaration)
        for each in field.declarators
    ]
    kinds = (tree.MethodDeclaration, tree.ConstructorDeclaration, tree.AnnotationMethod)
    methods = [their_method(each, is_plain) for each in body if isinstance(each, kinds)]
    yield name, their_generics(node), list(map(their_type, supertypes)), fields, methods
    for member in body:
        if isinstance(member, tree.TypeDeclaration):
            yield from their_classes(member, f"{name}${member.name}")


def our_class(declared):
    is_plain = not declared.flags & (flags.INTERFACE | flags.ENUM)
    written = (
        declared.supertypes[1:] if declared.flags & (flags.ENUM | flags.ANNOTATION) else declared.supertypes
    )
    return (
        declared.name,
        our_generics(declared),
        list(map(our_type, written)),
        [(each.name, our_type(each.type), our_modifiers(each, is_plain)) for each in declared.fields],
        [our_method(each, is_plain) for each in declared.methods if not each.generated],
    )


def compare(text, unit):
    ours = parse(text).declarations
    prefix = f"{unit.package.name}." if unit.package else ""
    assert ours.package == prefix[:-1]
    for index, kind in enumerate([(False, False), (False, True), (True, False), (True, True)]):
        assert list(ours.imports[index]) == [
            each.path for each in unit.imports if (each.static, each.wildcard) == kind
        ]
    theirs = [each for node in unit.types for each in their_classes(node, prefix + node.name)]
    assert [our_class(each) for each in ours.classes if not each.member] == theirs
    return len(theirs)


def test_declarations_agree_with_javalang():
    text = (Path(__file__).parent / "Sample.java").read_text()
    assert compare(text, javalang.parse.parse(text)) == 6
    folder = os.environ.get("ALIASCOPE_JAVA_FOLDER")
    compared = 0
    for path in sorted(Path(folder).rglob("*.java")) if folder else ():
        text = decode(path.read_bytes()).text
        try:
            unit = javalang.parse.parse(text)
        except (javalang.parser.JavaSyntaxError, javalang.tokenizer.LexerError):
            continue
        compared += compare(text, unit)
    assert compared or not folder
