"""What a file declares, as it is written: names are not resolved, and there are no positions or bodies.

Declarations compare by value, so an edit that leaves them equal changes nothing that other code can see.
Members that the language or Lombok implies stand among the written ones, after them.
"""

from __future__ import annotations

from enum import Enum
from typing import Final, NamedTuple

CONSTRUCTOR: Final = "<init>"
CALLED: Final = "()"
"""Follows the name of a method whose result generated code uses in place of a field."""
INHERITED: Final = "super"
"""Among the fields of a generated `equals`, `hashCode` or `toString`, stands for the superclass's method."""

# The names of a wildcard's `TypeName`. Its bound is its one argument.
ANY: Final = "?"
EXTENDS: Final = "? extends"
SUPER: Final = "? super"


class TypeName(NamedTuple):
    name: str
    """A primitive's keyword, or a simple or qualified name. Empty if it could not be read."""
    arguments: tuple[TypeName, ...] = ()
    dimensions: int = 0
    outer: TypeName | None = None
    """The `Outer<T>` of `Outer<T>.Inner`."""

    @property
    def qualified_name(self) -> str:
        """All of its name that was written, without arguments."""
        return f"{self.outer.qualified_name}.{self.name}" if self.outer else self.name

    def with_dimensions(self, extra: int) -> TypeName:
        return TypeName(self.name, self.arguments, self.dimensions + extra, self.outer) if extra else self


class TypeParameter(NamedTuple):
    name: str
    bounds: tuple[TypeName, ...] = ()


class AnnotationUse(NamedTuple):
    name: str
    values: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Each element with its values as text: strings unquoted, anything else as Java spells it."""

    def get(self, element: str) -> tuple[str, ...]:
        return dict(self.values).get(element, ())


class Parameter(NamedTuple):
    name: str
    type: TypeName
    """An array type for varargs."""
    annotations: tuple[AnnotationUse, ...] = ()


class GeneratedKind(Enum):
    """What a method with no text does. `fields` are those of its `Generated`."""

    CONSTRUCTOR = "constructor"
    """Calls `super()`, runs the initializers, and stores each parameter in its field of `fields`.

    A default constructor has no fields. A record's canonical one and Lombok's have some.
    """
    GETTER = "getter"
    """Returns the field. A record's accessor is one."""
    SETTER = "setter"
    """Stores its parameter in the field, and returns `this` unless it is void. A builder has these too."""
    WITH = "with"
    """Returns `this`, or a new object with this one's `fields`, the first of them set to the parameter."""
    EQUALS = "equals"
    HASH_CODE = "hashCode"
    TO_STRING = "toString"
    """These three call the same method on each of `fields`."""
    VALUES = "values"
    """Returns a new array of the enum constants in `fields`."""
    VALUE_OF = "valueOf"
    """Returns one of the enum constants in `fields`."""
    FACTORY = "factory"
    """Returns a new object of its result type, made by the constructor that has its own parameters."""
    COPY = "copy"
    """`build` and `toBuilder`: returns a new object of its result type that has this one's `fields`.

    It is made by the constructor whose parameters have those names, if there is one.
    """
    EXCEPTION = "exception"
    """A constructor of a `@StandardException`: hands its `message` and its `cause` to the superclass."""
    OPAQUE = "opaque"
    """Its signature is known and its body is not."""


class Generated(NamedTuple):
    kind: GeneratedKind
    fields: tuple[str, ...] = ()


class FieldDeclaration(NamedTuple):
    name: str
    type: TypeName
    flags: int
    annotations: tuple[AnnotationUse, ...] = ()
    has_initializer: bool = False


class MethodDeclaration(NamedTuple):
    name: str
    flags: int
    parameters: tuple[Parameter, ...]
    result: TypeName
    type_parameters: tuple[TypeParameter, ...] = ()
    throws: tuple[TypeName, ...] = ()
    annotations: tuple[AnnotationUse, ...] = ()
    generated: Generated | None = None


class Delegate(NamedTuple):
    """A `@Delegate`: the class has the public methods of `types`, and passes their calls on to `source`."""

    source: str
    """A field, or a method followed by `CALLED`."""
    types: tuple[TypeName, ...]
    excluded: tuple[TypeName, ...]


class Enclosure(NamedTuple):
    """Where a local or anonymous class stands in the class around it."""

    method: str
    """The `method_key` of the method in that class. Empty in an initializer."""
    type_parameters: tuple[TypeParameter, ...]
    """Those of that method."""
    visible: tuple[tuple[str, str], ...]
    """The simple and binary names of that method's local classes in scope, outermost first."""
    is_diamond: bool = False


class ClassDeclaration(NamedTuple):
    name: str
    """The binary name."""
    simple_name: str
    """Empty for an anonymous class."""
    flags: int
    outer: str = ""
    type_parameters: tuple[TypeParameter, ...] = ()
    superclass: TypeName | None = None
    """As written, or that of an enum or record. For an anonymous class, the type after `new`."""
    interfaces: tuple[TypeName, ...] = ()
    annotations: tuple[AnnotationUse, ...] = ()
    components: tuple[Parameter, ...] = ()
    fields: tuple[FieldDeclaration, ...] = ()
    methods: tuple[MethodDeclaration, ...] = ()
    member_classes: tuple[str, ...] = ()
    """Their simple names."""
    has_instance_initializer: bool = False
    has_static_initializer: bool = False
    enclosure: Enclosure | None = None
    member: str = ""
    """The key of the member that it is written in, at any depth. Empty if it is in none."""
    method_keys: tuple[str, ...] = ()
    """The key of the member that holds each of `methods`."""
    lost_names: tuple[str, ...] = ()
    """The names in members that were too broken to read. The class may declare any of them."""
    delegates: tuple[Delegate, ...] = ()

    @property
    def supertypes(self) -> tuple[TypeName, ...]:
        return (self.superclass, *self.interfaces) if self.superclass else self.interfaces


class Imports(NamedTuple):
    single: tuple[str, ...] = ()
    on_demand: tuple[str, ...] = ()
    """Packages and classes, without the `.*`."""
    static_single: tuple[str, ...] = ()
    static_on_demand: tuple[str, ...] = ()
    modules: tuple[str, ...] = ()


class FileDeclarations(NamedTuple):
    package: str = ""
    imports: Imports = Imports()
    classes: tuple[ClassDeclaration, ...] = ()
    """Top-level, member, local and anonymous classes. No two have one name."""
    lombok: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """The `lombok.config` with which they were read."""
