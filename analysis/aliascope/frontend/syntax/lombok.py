"""Adds the members that Lombok would generate, from its annotations alone.

An annotation is Lombok's if the file imports it from there or spells it in full. As in Lombok, a method is
not generated where the class has one of that name and arity, unless that one is marked `@Tolerate`.
"""

from __future__ import annotations

from typing import Final

from aliascope.frontend.syntax.declarations import (
    CALLED,
    CONSTRUCTOR,
    INHERITED,
    AnnotationUse,
    ClassDeclaration,
    Delegate,
    FieldDeclaration,
    GeneratedKind,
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
from aliascope.frontend.syntax.implicit import OTHER, STRING_NAME, constructor, generate, object_methods
from aliascope.frontend.syntax.lombok_accessors import accessor_names, accessors, written_accessor
from aliascope.frontend.syntax.lombok_marks import (
    BOOLEAN,
    LEVELS,
    Lombok,
    Marks,
    access,
    add_methods,
    instance_fields,
    is_lomboks,
    marks_of,
    option,
    own_type,
    parameters_for,
    settable_fields,
    shape_of,
    visible_methods,
)
from aliascope.frontend.syntax.nodes import VOID_NAME

_MESSAGE: Final = Parameter("message", STRING_NAME)
_CAUSE: Final = Parameter("cause", TypeName("java.lang.Throwable"))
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


def with_lombok_members(declared: ClassDeclaration, lombok: Lombok) -> ClassDeclaration:
    """All but builders, which `lombok_builders` adds."""
    marks = marks_of(declared.annotations, lombok)
    if declared.flags & INTERFACE:
        return declared
    declared = _with_logger(_with_modifiers(declared, marks, lombok), marks, lombok)
    methods = _constructors(declared, marks, lombok)
    for field in declared.fields:
        if not field.name.startswith("$") and not field.flags & (ENUM | GENERATED):
            methods += accessors(declared, field, marks, lombok)
    declared = add_methods(declared, methods, lombok)._replace(delegates=_delegates(declared, lombok))
    return add_methods(declared, _object_methods(declared, marks, lombok), lombok)


def _with_logger(declared: ClassDeclaration, marks: Marks, lombok: Lombok) -> ClassDeclaration:
    name, kinds = lombok.value("log.fieldname", "log"), sorted(marks.keys() & _LOGGERS)
    if not kinds or any(field.name == name for field in declared.fields):
        return declared
    # A custom logger is declared as `my.Logger my.Factory.create(NAME)`, or as `my.Logger.create(NAME)`.
    words = lombok.value("log.custom.declaration").partition("(")[0].split() or [""]
    custom = words[0] if len(words) > 1 else words[0].rpartition(".")[0]
    static = STATIC if lombok.value("log.fieldisstatic").lower() != "false" else 0
    flags = PRIVATE | static | FINAL | GENERATED
    log = FieldDeclaration(name, TypeName(_LOGGERS[kinds[0]] or custom), flags)
    return declared._replace(fields=(*declared.fields, log))


def _delegates(declared: ClassDeclaration, lombok: Lombok) -> tuple[Delegate, ...]:
    def classes(use: AnnotationUse, element: str) -> tuple[TypeName, ...]:
        return tuple([TypeName(each.removesuffix(".class")) for each in use.get(element)])

    sources = [(each.name, each.type, each.annotations) for each in instance_fields(declared)]
    sources += [
        (each.name + CALLED, each.result, each.annotations)
        for each in declared.methods
        if not each.parameters and not each.flags & STATIC
    ]
    return tuple(
        [
            Delegate(source, classes(use, "types") or (type_,), classes(use, "excludes"))
            for source, type_, annotations in sources
            if (use := marks_of(annotations, lombok).get("Delegate"))
        ]
    )


def _with_modifiers(declared: ClassDeclaration, marks: Marks, lombok: Lombok) -> ClassDeclaration:
    """What `@Value`, `@FieldDefaults` and `@UtilityClass` do to what is written."""
    if "UtilityClass" in marks:
        methods = [each._replace(flags=each.flags | STATIC) for each in declared.methods]
        return declared._replace(
            flags=declared.flags | FINAL,
            fields=tuple([field._replace(flags=field.flags | STATIC) for field in declared.fields]),
            methods=(*methods, constructor(PRIVATE)),
        )
    defaults, is_value = marks.get("FieldDefaults"), "Value" in marks
    is_private = is_value or lombok.is_on("fielddefaults.defaultprivate")
    is_final = is_value or lombok.is_on("fielddefaults.defaultfinal")
    level = LEVELS.get(option(defaults, "level", "PRIVATE" if is_private else "").rpartition(".")[2], 0)
    final = FINAL if option(defaults, "makeFinal", "true" if is_final else "") == "true" else 0
    fields: list[FieldDeclaration] = []
    for field in declared.fields:
        own = marks_of(field.annotations, lombok)
        added = (0 if field.flags & ACCESS or "PackagePrivate" in own else level) | (
            0 if "NonFinal" in own else final
        )
        fields.append(field if field.flags & STATIC else field._replace(flags=field.flags | added))
    flags = declared.flags | (FINAL if is_value and "NonFinal" not in marks else 0)
    return declared._replace(flags=flags, fields=tuple(fields))


def _constructors(declared: ClassDeclaration, marks: Marks, lombok: Lombok) -> list[MethodDeclaration]:
    every = settable_fields(declared, lombok)
    required = [
        field
        for field in every
        if not field.has_initializer
        and (field.flags & FINAL or "NonNull" in marks_of(field.annotations, lombok))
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
        and all(each.name != CONSTRUCTOR for each in visible_methods(declared, lombok))
    ):
        if "Builder" in marks:
            wanted = [(every, 0, "")]
        elif implying := marks.get("Value") or marks.get("Data"):
            wanted = [
                (every if "Value" in marks else required, PUBLIC, option(implying, "staticConstructor"))
            ]
    is_implied = "Data" in marks or "Value" in marks
    if is_implied and not declared.superclass and lombok.is_on("noargsconstructor.extraprivate"):
        wanted.append(([], PRIVATE, ""))
    methods = _exception_constructors(marks["StandardException"]) if "StandardException" in marks else []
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


def _exception_constructors(use: AnnotationUse) -> list[MethodDeclaration]:
    return [
        generate(GeneratedKind.EXCEPTION, CONSTRUCTOR, access(use, "access") or 0, VOID_NAME, parameters)
        for parameters in ((), (_MESSAGE,), (_CAUSE,), (_MESSAGE, _CAUSE))
    ]


def _object_methods(declared: ClassDeclaration, marks: Marks, lombok: Lombok) -> list[MethodDeclaration]:
    methods: list[MethodDeclaration] = []
    is_implied = "Data" in marks or "Value" in marks
    written = {shape_of(method) for method in visible_methods(declared, lombok)}
    if (is_implied or "EqualsAndHashCode" in marks) and not written & {("equals", 1), ("hashCode", 0)}:
        fields = _included(declared, "EqualsAndHashCode", marks, lombok, TRANSIENT)
        methods += object_methods(PUBLIC, fields)[:2]
        if not declared.flags & FINAL or declared.superclass:
            methods.append(generate(GeneratedKind.EQUALS, "canEqual", PROTECTED, BOOLEAN, (OTHER,)))
    if is_implied or "ToString" in marks:
        methods += object_methods(PUBLIC, _included(declared, "ToString", marks, lombok, 0))[2:]
    return methods


def _included(
    declared: ClassDeclaration, annotation: str, marks: Marks, lombok: Lombok, left_out: int
) -> tuple[str, ...]:
    """What `toString`, `equals` or `hashCode` goes through. A field is read by its getter, if it has one."""
    use, key = marks.get(annotation), annotation.lower()
    listed, excluded = (use.get("of"), use.get("exclude")) if use else ((), ())
    is_explicit = bool(listed) or lombok.is_on(f"{key}.onlyexplicitlyincluded", use, "onlyExplicitlyIncluded")
    uses_getters = not lombok.is_on(f"{key}.donotusegetters", use, "doNotUseGetters")

    def marked(annotations: tuple[AnnotationUse, ...], word: str) -> bool:
        return any(
            is_lomboks(a.name, lombok) and a.name.endswith(f"{annotation}.{word}") for a in annotations
        )

    called = [each.name for each in declared.methods if marked(each.annotations, "Include")]
    parts = [name + CALLED for name in called]
    for field in instance_fields(declared):
        is_out = field.name in {*excluded, *called} or marked(field.annotations, "Exclude")
        is_in = field.name in listed or marked(field.annotations, "Include")
        if is_in or not (is_explicit or is_out or field.flags & left_out):
            names = accessor_names(declared, field, "get", lombok) if uses_getters else []
            getter = written_accessor(declared, names, 0, lombok)
            parts.append(getter + CALLED if getter else field.name)
    is_configured = declared.superclass is not None and lombok.value(f"{key}.callsuper").lower() == "call"
    calls_super = option(use, "callSuper", "true" if is_configured else "") == "true"
    return (INHERITED, *parts) if calls_super else tuple(parts)
