"""Adds the members that Lombok would generate, from its annotations alone.

An annotation is Lombok's if the file imports it from there or spells it in full. As in Lombok, a method is
not generated where the class has one of that name and arity. `lombok.config` is not read.
"""

from __future__ import annotations

from typing import Final

from aliascope.frontend.syntax.declarations import (
    CONSTRUCTOR,
    AnnotationUse,
    ClassDeclaration,
    FieldDeclaration,
    GeneratedKind,
    Imports,
    MethodDeclaration,
    Parameter,
    TypeName,
)
from aliascope.frontend.syntax.flags import (
    ACCESS,
    ENUM,
    FINAL,
    GENERATED,
    INTERFACE,
    PRIVATE,
    PROTECTED,
    PUBLIC,
    RECORD,
    STATIC,
    TRANSIENT,
)
from aliascope.frontend.syntax.implicit import OTHER, constructor, generate, object_methods
from aliascope.frontend.syntax.nodes import VOID_NAME

_LEVELS: Final = {"PUBLIC": PUBLIC, "PROTECTED": PROTECTED, "PACKAGE": 0, "MODULE": 0, "PRIVATE": PRIVATE}
_BOOLEAN: Final = TypeName("boolean")
_LOGGERS: Final = {
    "CommonsLog": "org.apache.commons.logging.Log",
    "Flogger": "com.google.common.flogger.FluentLogger",
    "JBossLog": "org.jboss.logging.Logger",
    "Log": "java.util.logging.Logger",
    "Log4j": "org.apache.log4j.Logger",
    "Log4j2": "org.apache.logging.log4j.Logger",
    "Slf4j": "org.slf4j.Logger",
    "XSlf4j": "org.slf4j.ext.XLogger",
    "CustomLog": "",
}

Marks = dict[str, AnnotationUse]
"""Lombok's annotations on one declaration, by simple name."""


def marks_of(uses: tuple[AnnotationUse, ...], imports: Imports) -> Marks:
    return {use.name.rpartition(".")[2]: use for use in uses if _is_lomboks(use.name, imports)}


def _is_lomboks(name: str, imports: Imports) -> bool:
    suffix = "." + name.partition(".")[0]
    named = [each for each in imports.single if each.endswith(suffix)]
    return any(each.partition(".")[0] == "lombok" for each in named or (name, *imports.on_demand))


def option(use: AnnotationUse | None, element: str, default: str = "") -> str:
    values = use.get(element) if use else ()
    return values[0] if values else default


def access(use: AnnotationUse | None, element: str = "value") -> int | None:
    """The flags for an `AccessLevel`, which is public unless given. None for `NONE`."""
    return _LEVELS.get(option(use, element, "PUBLIC").rpartition(".")[2])


def capitalized(name: str) -> str:
    return name[:1].upper() + name[1:]


def own_type(declared: ClassDeclaration) -> TypeName:
    arguments = tuple([TypeName(parameter.name) for parameter in declared.type_parameters])
    return TypeName(declared.simple_name, arguments)


def parameters_for(fields: list[FieldDeclaration]) -> tuple[Parameter, ...]:
    return tuple([Parameter(field.name, field.type) for field in fields])


def settable_fields(declared: ClassDeclaration, imports: Imports) -> list[FieldDeclaration]:
    """Those that a constructor with all arguments takes."""
    return [
        field
        for field in _instance_fields(declared)
        if not (field.flags & FINAL and field.has_initializer)
        or "Default" in marks_of(field.annotations, imports)
    ]


def add_methods(declared: ClassDeclaration, methods: list[MethodDeclaration]) -> ClassDeclaration:
    taken = {_shape(method) for method in declared.methods}
    added: list[MethodDeclaration] = []
    for method in methods:
        if _shape(method) not in taken:
            taken.add(_shape(method))
            added.append(method)
    return declared._replace(methods=declared.methods + tuple(added))


def _shape(method: MethodDeclaration) -> tuple[str, object]:
    types = tuple([parameter.type for parameter in method.parameters])
    return method.name, types if method.name == CONSTRUCTOR else len(types)


def with_lombok_members(declared: ClassDeclaration, imports: Imports) -> ClassDeclaration:
    """All but builders, which `lombok_builders` adds."""
    marks = marks_of(declared.annotations, imports)
    if declared.flags & INTERFACE:
        return declared
    declared = _with_modifiers(declared, marks, imports)
    methods = _constructors(declared, marks, imports)
    for field in declared.fields:
        if not field.name.startswith("$") and not field.flags & ENUM:
            methods += _accessors(declared, field, marks, imports)
    methods += _object_methods(declared, marks, imports)
    for name, logger in _LOGGERS.items():
        if name in marks and all(field.name != "log" for field in declared.fields):
            log = FieldDeclaration("log", TypeName(logger), PRIVATE | STATIC | FINAL | GENERATED)
            declared = declared._replace(fields=(*declared.fields, log))
    return add_methods(declared, methods)


def _instance_fields(declared: ClassDeclaration) -> list[FieldDeclaration]:
    return [field for field in declared.fields if not field.flags & STATIC and not field.name.startswith("$")]


def _with_modifiers(declared: ClassDeclaration, marks: Marks, imports: Imports) -> ClassDeclaration:
    """What `@Value`, `@FieldDefaults` and `@UtilityClass` do to what is written."""
    if "UtilityClass" in marks:
        methods = [each._replace(flags=each.flags | STATIC) for each in declared.methods]
        return declared._replace(
            flags=declared.flags | FINAL,
            fields=tuple([field._replace(flags=field.flags | STATIC) for field in declared.fields]),
            methods=(*methods, constructor(PRIVATE)),
        )
    defaults, is_value = marks.get("FieldDefaults"), "Value" in marks
    level = _LEVELS.get(option(defaults, "level", "PRIVATE" if is_value else "").rpartition(".")[2], 0)
    final = FINAL if option(defaults, "makeFinal", "true" if is_value else "") == "true" else 0
    fields: list[FieldDeclaration] = []
    for field in declared.fields:
        own = marks_of(field.annotations, imports)
        added = (0 if field.flags & ACCESS or "PackagePrivate" in own else level) | (
            0 if "NonFinal" in own else final
        )
        fields.append(field if field.flags & STATIC else field._replace(flags=field.flags | added))
    flags = declared.flags | (FINAL if is_value and "NonFinal" not in marks else 0)
    return declared._replace(flags=flags, fields=tuple(fields))


def _constructors(declared: ClassDeclaration, marks: Marks, imports: Imports) -> list[MethodDeclaration]:
    every = settable_fields(declared, imports)
    required = [
        field
        for field in every
        if not field.has_initializer
        and (field.flags & FINAL or "NonNull" in marks_of(field.annotations, imports))
    ]
    kinds = {"NoArgsConstructor": [], "RequiredArgsConstructor": required, "AllArgsConstructor": every}
    wanted = [
        (fields, access(marks[name], "access"), option(marks[name], "staticName"))
        for name, fields in kinds.items()
        if name in marks
    ]
    if (
        not wanted
        and not declared.flags & RECORD
        and all(each.name != CONSTRUCTOR for each in declared.methods)
    ):
        if "Builder" in marks:
            wanted = [(every, 0, "")]
        elif implying := marks.get("Value") or marks.get("Data"):
            wanted = [
                (every if "Value" in marks else required, PUBLIC, option(implying, "staticConstructor"))
            ]
    methods: list[MethodDeclaration] = []
    for fields, level, factory in wanted:
        if level is not None:
            parameters = parameters_for(fields)
            methods.append(constructor(PRIVATE if factory or declared.flags & ENUM else level, parameters))
            if factory:
                made = generate(
                    GeneratedKind.FACTORY, factory, level | STATIC, own_type(declared), parameters
                )
                methods.append(made._replace(type_parameters=declared.type_parameters))
    return methods


def _accessors(
    declared: ClassDeclaration, field: FieldDeclaration, marks: Marks, imports: Imports
) -> list[MethodDeclaration]:
    own = marks_of(field.annotations, imports)
    static = field.flags & STATIC
    applying = own if static else marks | own
    style = own.get("Accessors") or marks.get("Accessors")
    name = _without_prefix(field.name, style.get("prefix") if style else ())
    if not name:
        return []
    is_fluent, is_flag = option(style, "fluent") == "true", field.type == _BOOLEAN
    stem = name[2:] if is_flag and name.startswith("is") and name[2:3].isupper() else capitalized(name)
    parameters, stored = parameters_for([field]), (field.name,)
    methods: list[MethodDeclaration] = []
    level = access(applying.get("Getter"))
    if level is not None and applying.keys() & {"Getter", "Data", "Value"}:
        getter = name if is_fluent else ("is" if is_flag else "get") + stem
        kind = GeneratedKind.OPAQUE if option(own.get("Getter"), "lazy") == "true" else GeneratedKind.GETTER
        methods.append(generate(kind, getter, level | static, field.type, (), stored))
    level = access(applying.get("Setter"))
    if level is not None and applying.keys() & {"Setter", "Data"} and not field.flags & FINAL:
        chains = option(style, "chain", "true" if is_fluent else "") == "true" and not static
        result = own_type(declared) if chains else VOID_NAME
        setter = name if is_fluent else f"set{stem}"
        methods.append(generate(GeneratedKind.SETTER, setter, level | static, result, parameters, stored))
    wither = applying.get("With") or applying.get("Wither")
    level = access(wither) if wither else None
    if level is not None and field in (every := settable_fields(declared, imports)):
        copied = stored + tuple([other.name for other in every if other != field])
        methods.append(
            generate(GeneratedKind.WITH, f"with{stem}", level, own_type(declared), parameters, copied)
        )
    return methods


def _without_prefix(name: str, prefixes: tuple[str, ...]) -> str:
    """Empty for a field that has none of the prefixes, and so gets no accessors."""
    for prefix in prefixes:
        rest = name[len(prefix) :]
        if name.startswith(prefix) and not (prefix[-1:].isalpha() and rest[:1].islower()):
            return rest[:1].lower() + rest[1:]
    return "" if prefixes else name


def _object_methods(declared: ClassDeclaration, marks: Marks, imports: Imports) -> list[MethodDeclaration]:
    methods: list[MethodDeclaration] = []
    is_implied = "Data" in marks or "Value" in marks
    written = {_shape(method) for method in declared.methods}
    if (is_implied or "EqualsAndHashCode" in marks) and not written & {("equals", 1), ("hashCode", 0)}:
        fields = _included(declared, "EqualsAndHashCode", marks, imports, TRANSIENT)
        methods += object_methods(PUBLIC, fields)[:2]
        if not declared.flags & FINAL or declared.superclass:
            methods.append(generate(GeneratedKind.EQUALS, "canEqual", PROTECTED, _BOOLEAN, (OTHER,)))
    if is_implied or "ToString" in marks:
        methods += object_methods(PUBLIC, _included(declared, "ToString", marks, imports, 0))[2:]
    return methods


def _included(
    declared: ClassDeclaration, annotation: str, marks: Marks, imports: Imports, left_out: int
) -> tuple[str, ...]:
    use = marks.get(annotation)
    listed, excluded = (use.get("of"), use.get("exclude")) if use else ((), ())
    is_explicit = bool(listed) or option(use, "onlyExplicitlyIncluded") == "true"
    names: list[str] = []
    for field in _instance_fields(declared):
        own = [each.name for each in field.annotations if _is_lomboks(each.name, imports)]
        is_in = field.name in listed or any(each.endswith(f"{annotation}.Include") for each in own)
        is_out = field.name in excluded or any(each.endswith(f"{annotation}.Exclude") for each in own)
        if is_in or not (is_explicit or is_out or field.flags & left_out):
            names.append(field.name)
    return tuple(names)
