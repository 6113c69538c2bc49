"""Adds what Lombok's `@Builder` and `@SuperBuilder` generate: a builder class, and the methods that make one.

A builder has a field and a setter for each field of its class, or each parameter of its method. The body of
`build` is known where it calls a constructor. A method whose body is not known is *opaque*.
"""

from __future__ import annotations

from typing import NamedTuple

from aliascope.frontend.syntax.declarations import (
    ANY,
    CONSTRUCTOR,
    EXTENDS,
    AnnotationUse,
    ClassDeclaration,
    FieldDeclaration,
    GeneratedKind,
    MethodDeclaration,
    Parameter,
    TypeName,
    TypeParameter,
)
from aliascope.frontend.syntax.flags import ABSTRACT, GENERATED, PRIVATE, PROTECTED, PUBLIC, RECORD, STATIC
from aliascope.frontend.syntax.implicit import constructor, generate, object_methods
from aliascope.frontend.syntax.lombok_accessors import property_name
from aliascope.frontend.syntax.lombok_marks import (
    Lombok,
    access,
    add_methods,
    capitalized,
    marks_of,
    option,
    own_type,
    settable_fields,
    visible_methods,
)


class _Plan(NamedTuple):
    use: AnnotationUse
    built: TypeName
    type_parameters: tuple[TypeParameter, ...]
    properties: tuple[Parameter, ...]
    is_known: bool
    """Whether a constructor takes the properties by their names."""
    static: int = STATIC
    labels: tuple[str, ...] = ()
    """The names of the setters, where a prefix makes them differ from those of the properties."""


def add_builders(classes: dict[str, ClassDeclaration], name: str, lombok: Lombok) -> None:
    """Change the class `name` in `classes`, and add its builders or complete the ones that are written."""
    declared = classes[name]
    marks = marks_of(declared.annotations, lombok)
    if use := marks.get("Builder") or marks.get("SuperBuilder"):
        fields = settable_fields(declared, lombok)
        properties = tuple([Parameter(field.name, field.type, field.annotations) for field in fields])
        makers = [each for each in declared.methods if each.name == CONSTRUCTOR]
        names = [field.name for field in fields]
        taken = [[each.name for each in maker.parameters] for maker in makers]
        is_known = bool(declared.flags & RECORD) or names in taken
        labels = tuple([property_name(declared, field, lombok) or field.name for field in fields])
        plan = _Plan(use, own_type(declared), declared.type_parameters, properties, is_known, STATIC, labels)
        (_add_builder if "Builder" in marks else _add_super_builder)(classes, name, plan, lombok)
    for method in declared.methods:
        if use := marks_of(method.annotations, lombok).get("Builder"):
            if method.name == CONSTRUCTOR:
                plan = _Plan(use, own_type(declared), declared.type_parameters, method.parameters, True)
            else:
                static = method.flags & STATIC
                plan = _Plan(use, method.result, method.type_parameters, method.parameters, False, static)
            _add_builder(classes, name, plan, lombok)


def _add_builder(classes: dict[str, ClassDeclaration], name: str, plan: _Plan, lombok: Lombok) -> None:
    simple = _builder_name(plan, lombok)
    level = access(plan.use, "access") or 0
    builder = _builder_class(classes, name, simple, level | plan.static, plan)
    this = own_type(builder)
    stored = tuple([each.name for each in plan.properties])
    build = GeneratedKind.COPY if plan.is_known else GeneratedKind.OPAQUE
    written = {each.name for each in visible_methods(builder, lombok)}
    methods = [
        *([] if CONSTRUCTOR in written else [constructor(0)]),
        *[each for each in _setters(plan, this, lombok) if each.name not in written],
        generate(build, option(plan.use, "buildMethodName", "build"), PUBLIC, plan.built, (), stored),
        object_methods(PUBLIC, stored)[2],
    ]
    classes[builder.name] = add_methods(builder, methods, lombok)
    has_fields = {field.name for field in classes[name].fields}.issuperset(stored)
    copying = plan._replace(is_known=plan.is_known and has_fields)
    entries = _entry_points(copying, this, level, GeneratedKind.FACTORY)
    classes[name] = add_methods(classes[name], entries, lombok)


def _builder_name(plan: _Plan, lombok: Lombok) -> str:
    pattern = option(plan.use, "builderClassName") or lombok.value("builder.classname", "*Builder")
    return pattern.replace("*", capitalized(plan.built.name.rpartition(".")[2]))


def _add_super_builder(classes: dict[str, ClassDeclaration], name: str, plan: _Plan, lombok: Lombok) -> None:
    """Its builder is `Builder<T..., C extends Built, B extends Builder<T..., C, B>>`."""
    declared, product, this = classes[name], TypeName("C$"), TypeName("B$")
    simple = _builder_name(plan, lombok)
    bounds = (
        TypeParameter(product.name, (plan.built,)),
        TypeParameter(this.name, (TypeName(simple, (*plan.built.arguments, product, this)),)),
    )
    generic = plan._replace(type_parameters=plan.type_parameters + bounds)
    builder = _builder_class(classes, name, simple, PUBLIC | STATIC | ABSTRACT, generic)
    if builder.flags & GENERATED:
        if parent := declared.superclass:
            inherited = f"{parent.name}.{_builder_name(plan._replace(built=parent), lombok)}"
            builder = builder._replace(superclass=TypeName(inherited, (*parent.arguments, product, this)))
    else:
        product, this = ([product, this] + [TypeName(each.name) for each in builder.type_parameters])[-2:]
    build = generate(GeneratedKind.OPAQUE, option(plan.use, "buildMethodName", "build"), PUBLIC, product)
    classes[builder.name] = add_methods(
        builder, [constructor(PUBLIC), *_setters(plan, this, lombok), build], lombok
    )
    any_builder = TypeName(simple, (*plan.built.arguments, TypeName(ANY), TypeName(ANY)))
    taking = generate(
        GeneratedKind.OPAQUE, CONSTRUCTOR, PROTECTED, TypeName("void"), (Parameter("b", any_builder),)
    )
    entries = _entry_points(plan._replace(is_known=False), any_builder, PUBLIC, GeneratedKind.OPAQUE)
    classes[name] = add_methods(classes[name], [taking, *entries], lombok)


def _builder_class(
    classes: dict[str, ClassDeclaration], name: str, simple: str, flags: int, plan: _Plan
) -> ClassDeclaration:
    outer = classes[name]
    if simple not in outer.member_classes:
        classes[name] = outer._replace(member_classes=(*outer.member_classes, simple))
    builder = classes.get(f"{name}${simple}") or ClassDeclaration(
        f"{name}${simple}", simple, flags | GENERATED, name, plan.type_parameters, member=outer.member
    )
    written = {field.name for field in builder.fields}
    fields = [
        FieldDeclaration(each.name, each.type, PRIVATE | GENERATED)
        for each in plan.properties
        if each.name not in written
    ]
    return builder._replace(fields=builder.fields + tuple(fields))


def _entry_points(plan: _Plan, builder: TypeName, level: int, kind: GeneratedKind) -> list[MethodDeclaration]:
    methods: list[MethodDeclaration] = []
    if name := option(plan.use, "builderMethodName", "builder"):
        start = generate(kind if plan.static else GeneratedKind.OPAQUE, name, level | plan.static, builder)
        methods.append(start._replace(type_parameters=plan.type_parameters))
    if option(plan.use, "toBuilder") == "true":
        stored = tuple([each.name for each in plan.properties])
        copy = GeneratedKind.COPY if plan.is_known else GeneratedKind.OPAQUE
        methods.append(generate(copy, "toBuilder", level, builder, (), stored))
    return methods


def _setters(plan: _Plan, this: TypeName, lombok: Lombok) -> list[MethodDeclaration]:
    prefix = option(plan.use, "setterPrefix")

    def setter(kind: GeneratedKind, name: str, types: tuple[TypeName, ...], field: str) -> MethodDeclaration:
        parameters = tuple(
            [Parameter(field if len(types) == 1 else f"{field}{at}", each) for at, each in enumerate(types)]
        )
        return generate(
            kind, prefix + capitalized(name) if prefix else name, PUBLIC, this, parameters, (field,)
        )

    methods: list[MethodDeclaration] = []
    for at, (field, type_, marks) in enumerate(plan.properties):
        name = plan.labels[at] if plan.labels else field
        singular = marks_of(marks, lombok).get("Singular")
        if singular is None:
            methods.append(setter(GeneratedKind.SETTER, name, (type_,), field))
            continue
        is_map = type_.name.endswith("Map")
        elements = tuple([_element(each) for each in type_.arguments]) or (_element(TypeName(ANY)),) * (
            1 + is_map
        )
        many = TypeName(
            "java.util.Map" if is_map else "java.util.Collection",
            tuple([TypeName(EXTENDS, (each,)) for each in elements]),
        )
        methods.append(
            setter(GeneratedKind.OPAQUE, option(singular, "value", _singular(name)), elements, field)
        )
        methods.append(setter(GeneratedKind.OPAQUE, name, (many,), field))
        methods.append(generate(GeneratedKind.OPAQUE, f"clear{capitalized(name)}", PUBLIC, this))
    return methods


def _element(argument: TypeName) -> TypeName:
    if argument.name == EXTENDS:
        return argument.arguments[0]
    return TypeName("java.lang.Object") if argument.name.startswith(ANY) else argument


def _singular(plural: str) -> str:
    """Regular English plurals, and the commonest other ones."""
    endings = (("ildren", "ild"), ("eople", "erson"), ("ndices", "ndex"), ("ies", "y"), ("sses", "ss"))
    hissing = (("xes", "x"), ("ches", "ch"), ("shes", "sh"), ("tuses", "tus"), ("iases", "ias"), ("s", ""))
    return next(
        (plural[: -len(end)] + stem for end, stem in endings + hissing if plural.endswith(end)), plural
    )
