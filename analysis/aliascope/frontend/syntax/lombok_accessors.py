"""The getters, setters and `with` methods that Lombok gives a field, and their names."""

from __future__ import annotations

from typing import Final

from aliascope.frontend.syntax.declarations import (
    AnnotationUse,
    ClassDeclaration,
    FieldDeclaration,
    GeneratedKind,
    MethodDeclaration,
    TypeName,
)
from aliascope.frontend.syntax.flags import (
    FINAL,
    STATIC,
)
from aliascope.frontend.syntax.implicit import generate
from aliascope.frontend.syntax.lombok_marks import (
    BOOLEAN,
    Lombok,
    Marks,
    access,
    capitalized,
    marks_of,
    option,
    own_type,
    parameters_for,
    settable_fields,
    visible_methods,
)
from aliascope.frontend.syntax.nodes import VOID_NAME

_ANNOTATIONS: Final = {"get": "Getter", "set": "Setter", "with": "With"}


def _style(declared: ClassDeclaration, field: FieldDeclaration, lombok: Lombok) -> AnnotationUse:
    """One `@Accessors`: each element comes from the field, the nearest class that gives it, or the config."""
    places, around = [field.annotations, declared.annotations], lombok.classes.get(declared.outer)
    while around is not None:
        places.append(around.annotations)
        around = lombok.classes.get(around.outer)
    values = {
        element: tuple([each if element == "prefix" else each.lower() for each in lombok.config[key]])
        for element in ("fluent", "chain", "makeFinal", "prefix")
        if (key := f"accessors.{element.lower()}") in lombok.config
    }
    for uses in reversed(places):
        if use := marks_of(uses, lombok).get("Accessors"):
            values.update(use.values)
    return AnnotationUse("Accessors", tuple(values.items()))


def property_name(declared: ClassDeclaration, field: FieldDeclaration, lombok: Lombok) -> str:
    """The field's name without its prefix. Empty if it lacks the prefix, and so gets no accessors."""
    return _without_prefix(field.name, _style(declared, field, lombok).get("prefix"))


def accessor_names(
    declared: ClassDeclaration, field: FieldDeclaration, verb: str, lombok: Lombok
) -> list[str]:
    """The name that Lombok gives an accessor, and then the others under which it finds a written one."""
    name = property_name(declared, field, lombok)
    if not name or (verb != "with" and option(_style(declared, field, lombok), "fluent") == "true"):
        return [name]
    is_flag = field.type == BOOLEAN
    has_is = is_flag and name.startswith("is") and len(name) > 2 and not name[2].islower()
    is_beanspec = lombok.value("accessors.capitalization").lower() == "beanspec"
    stems = [name[2:], name] if has_is else [name]
    verbs = ["is", "get"] if is_flag and verb == "get" else [verb]
    if lombok.is_on("getter.noisprefix"):
        stems, verbs = stems[::-1], verbs[::-1]
    stems = [stem if is_beanspec and stem[1:2].isupper() else capitalized(stem) for stem in stems]
    return [each + stem for each in verbs for stem in stems]


def written_accessor(declared: ClassDeclaration, names: list[str], arity: int, lombok: Lombok) -> str:
    """The method that takes an accessor's place, if there is one. The case of its letters does not count."""
    wanted = {name.lower() for name in names}
    methods = [each for each in visible_methods(declared, lombok) if len(each.parameters) == arity]
    return next((each.name for each in methods if each.name.lower() in wanted), "")


def accessors(
    declared: ClassDeclaration, field: FieldDeclaration, marks: Marks, lombok: Lombok
) -> list[MethodDeclaration]:
    own = marks_of(field.annotations, lombok)
    static = field.flags & STATIC
    applying = own if static else marks | own
    if applying.keys().isdisjoint(("Getter", "Setter", "With", "Wither", "Data", "Value")):
        return []
    style = _style(declared, field, lombok)
    added = static | (FINAL if option(style, "makeFinal") == "true" else 0)
    methods: list[MethodDeclaration] = []

    def add(verb: str, kind: GeneratedKind, result: TypeName, others: tuple[str, ...] = ()) -> None:
        use = applying.get(_ANNOTATIONS[verb]) or (applying.get("Wither") if verb == "with" else None)
        level, names = access(use), accessor_names(declared, field, verb, lombok)
        parameters = () if verb == "get" else parameters_for([field])
        if level is not None and names[0] and not written_accessor(declared, names, len(parameters), lombok):
            methods.append(generate(kind, names[0], level | added, result, parameters, (field.name, *others)))

    if applying.keys() & {"Getter", "Data", "Value"}:
        is_lazy = option(own.get("Getter"), "lazy") == "true"
        add("get", GeneratedKind.OPAQUE if is_lazy else GeneratedKind.GETTER, field.type)
    if applying.keys() & {"Setter", "Data"} and not field.flags & FINAL:
        chains = option(style, "chain", option(style, "fluent")) == "true" and not static
        add("set", GeneratedKind.SETTER, own_type(declared) if chains else VOID_NAME)
    if applying.keys() & {"With", "Wither"} and field in (every := settable_fields(declared, lombok)):
        add("with", GeneratedKind.WITH, own_type(declared), tuple([f.name for f in every if f != field]))
    return methods


def _without_prefix(name: str, prefixes: tuple[str, ...]) -> str:
    for prefix in prefixes:
        rest = name[len(prefix) :]
        if name.startswith(prefix) and not (prefix[-1:].isalpha() and rest[:1].islower()):
            return rest[:1].lower() + rest[1:]
    return "" if prefixes else name
