"""Reads a tree's declarations and members.

Local and anonymous classes are named as javac names them: the name of the class around them, `$`, the
lowest number that is still free, and their own name if they have one.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from sys import intern
from typing import Final, NamedTuple

from tree_sitter import Node

from aliascope.frontend.syntax import nodes
from aliascope.frontend.syntax.declarations import (
    CONSTRUCTOR,
    ClassDeclaration,
    Enclosure,
    FieldDeclaration,
    FileDeclarations,
    Imports,
    MethodDeclaration,
    TypeName,
)
from aliascope.frontend.syntax.flags import (
    ABSTRACT,
    ENUM,
    FINAL,
    INTERFACE,
    LOCAL,
    PRIVATE,
    PUBLIC,
    SEALED,
    STATIC,
)
from aliascope.frontend.syntax.grammar import LOST_HEAD, Damage, Parsed
from aliascope.frontend.syntax.header import read_header
from aliascope.frontend.syntax.implicit import with_implicit_members
from aliascope.frontend.syntax.limits import MAX_CLASS_DEPTH, LimitError
from aliascope.frontend.syntax.lombok import with_lombok_members
from aliascope.frontend.syntax.lombok_builders import add_builders
from aliascope.frontend.syntax.lombok_config import LombokConfig
from aliascope.frontend.syntax.lombok_marks import Lombok
from aliascope.frontend.syntax.members import Member, MemberKind, group_key, method_key
from aliascope.frontend.syntax.modern import prologue_end
from aliascope.frontend.syntax.pieces import SYNTAX_ERROR, Piece, digest, read_piece, search

_PIECE_NODES: Final = (
    nodes.METHOD_NODES | nodes.FIELD_NODES | {"block", "static_initializer", "enum_constant"}
)


class Outline(NamedTuple):
    declarations: FileDeclarations
    members: dict[str, Member]
    class_names: dict[int, str]
    """By the start of the class's body."""
    method_indexes: dict[int, tuple[str, int]]
    """By the start of the method: its class, and its index among that class's methods."""
    pieces: dict[bytes, Piece]
    """By digest, for the next version of the file to reuse."""


class _Part(NamedTuple):
    """A piece as a part of a member."""

    start: int
    end: int
    digest: bytes
    has_lambda: bool
    problem: str


@dataclass(slots=True)
class _Class:
    """A class while its body is read."""

    head: ClassDeclaration
    depth: int
    varargs: int = 0
    fields: list[FieldDeclaration] = field(default_factory=list)
    methods: list[MethodDeclaration] = field(default_factory=list)
    keys: dict[str, None] = field(default_factory=dict)
    member_classes: list[str] = field(default_factory=list)
    initializers: dict[MemberKind, list[_Part]] = field(default_factory=dict)


def read_outline(
    parsed: Parsed,
    damage: Damage,
    source: bytes,
    file_name: str,
    known: dict[bytes, Piece],
    config: LombokConfig,
) -> Outline:
    """`source` is the text before any rewriting. Raises `LimitError`."""
    return _Reader(parsed, damage, source, known).read(file_name, config)


class _Reader:
    def __init__(self, parsed: Parsed, damage: Damage, source: bytes, known: dict[bytes, Piece]) -> None:
        self._parsed = parsed
        self._source = source
        self._known = known
        self._imports = Imports()
        self._damage = damage
        self._classes: dict[str, ClassDeclaration] = {}
        self._heads: dict[str, tuple[tuple[int, int], int]] = {}
        """Where each class's name stands, and `VARARGS` if its last record component is spread."""
        self._numbers: dict[tuple[str, str], int] = {}
        self._members: list[Member] = []
        self._class_names: dict[int, str] = {}
        self._method_indexes: dict[int, tuple[str, int]] = {}
        self._pieces: dict[bytes, Piece] = {}

    def read(self, file_name: str, config: LombokConfig) -> Outline:
        root = self._parsed.tree.root_node
        package, self._imports = read_header(root, self._source)
        top = root.named_children
        if not package and any(node.type == "method_declaration" for node in top):  # JLS 8.1.8
            self._imports = self._imports._replace(modules=(*self._imports.modules, "java.base"))
            self._read_body(_Class(ClassDeclaration(file_name, file_name, FINAL), 0), root, (0, 0))
        else:
            for node in top:
                if node.type in nodes.CLASS_NODES:
                    simple = nodes.text_of(node.child_by_field_name("name"))
                    name = intern(f"{package}.{simple}") if package else simple
                    self._read_class(node, ClassDeclaration(name, simple, 0), 0)
        self._add_generated(config)
        declarations = FileDeclarations(
            package, self._imports, tuple(self._classes.values()), tuple(config.items())
        )
        members = {member.key: member for member in sorted(self._members, key=lambda each: each.start)}
        return Outline(declarations, members, self._class_names, self._method_indexes, self._pieces)

    def _read_class(self, node: Node, place: ClassDeclaration, depth: int) -> bool:
        """Read a named class into `place`, which says where it stands. False if its name is taken."""
        body, name = node.child_by_field_name("body"), node.child_by_field_name("name")
        if body is None or name is None or place.name in self._classes:
            return False
        written, annotations = nodes.read_modifiers(node)
        implied = nodes.CLASS_NODES[node.type]
        if implied and place.outer:
            implied |= STATIC
        if implied & ENUM:
            implied |= _enum_flags(body)
        components, varargs = nodes.read_parameters(node)
        interfaces = node.child_by_field_name("interfaces") or nodes.child_of_type(node, "extends_interfaces")
        superclass = nodes.read_types(node.child_by_field_name("superclass"))
        head = place._replace(
            flags=place.flags | written | implied,
            type_parameters=nodes.read_type_parameters(node),
            superclass=superclass[0] if superclass else None,
            interfaces=nodes.read_types(interfaces),
            annotations=annotations,
            components=components,
        )
        fields = [
            FieldDeclaration(each.name, each.type, PRIVATE | FINAL, each.annotations) for each in components
        ]
        self._read_body(_Class(head, depth, varargs, fields), body, name.byte_range)
        return True

    def _read_body(self, owner: _Class, body: Node, name_range: tuple[int, int]) -> None:
        head = owner.head
        if owner.depth > MAX_CLASS_DEPTH:
            raise LimitError(f"its classes are nested more than {MAX_CLASS_DEPTH} deep")
        self._classes[head.name] = head
        self._class_names[body.start_byte] = head.name
        salt = f"{head.flags & (INTERFACE | ENUM)}{head.simple_name}".encode()
        for node in nodes.body_nodes(body):
            kind = node.type
            if kind in _PIECE_NODES:
                self._read_piece(owner, node, salt)
            elif kind in nodes.CLASS_NODES:
                simple = nodes.text_of(node.child_by_field_name("name"))
                implied = PUBLIC | STATIC if head.flags & INTERFACE else 0
                name = intern(f"{head.name}${simple}")
                place = ClassDeclaration(name, simple, implied, head.name, member=head.member)
                if self._read_class(node, place, owner.depth + 1):
                    owner.member_classes.append(simple)
        lost = self._damage.lost.get(-1 if body.type == "program" else body.start_byte, ())
        declared = head._replace(
            fields=tuple(owner.fields),
            methods=tuple(owner.methods),
            member_classes=tuple(owner.member_classes),
            has_instance_initializer=MemberKind.INSTANCE_INITIALIZER in owner.initializers,
            has_static_initializer=MemberKind.STATIC_INITIALIZER in owner.initializers,
            method_keys=tuple(owner.keys),
            lost_names=lost,
        )
        if LOST_HEAD in lost:
            declared = declared._replace(superclass=TypeName(""))
        self._classes[head.name] = declared
        self._heads[head.name] = (name_range, owner.varargs)
        if not head.member:
            for group, parts in owner.initializers.items():
                self._members.append(_member(group_key(head.name, group), group, head.name, parts))

    def _add_generated(self, config: LombokConfig) -> None:
        """Give each class the methods that have no text, and a member for them."""
        classes = self._classes
        if config or b"lombok" in self._source:
            lombok = Lombok(self._imports, config, classes)
            for name in list(classes):
                classes[name] = with_lombok_members(classes[name], lombok)
                add_builders(classes, name, lombok)
        for name, written in classes.items():
            name_range, varargs = self._heads.get(name) or self._heads[written.outer]
            declared = with_implicit_members(written, varargs)
            generated = declared.methods[len(declared.method_keys) :]
            key = group_key(name, MemberKind.GENERATED)
            keys = declared.method_keys + (key,) * len(generated)
            if declared.member:
                keys = (declared.member,) * len(keys)
            elif generated or declared.delegates:
                described = repr(
                    (generated, declared.has_instance_initializer, name_range[1] - name_range[0])
                )
                self._members.append(
                    Member(key, MemberKind.GENERATED, name, (name_range,), digest(described.encode()))
                )
            classes[name] = declared._replace(method_keys=keys)

    def _read_piece(self, owner: _Class, node: Node, salt: bytes) -> None:
        head = owner.head
        start, end = node.byte_range
        text = self._parsed.data[start:end]
        identity = digest(salt, text)
        piece = self._known.get(identity) or read_piece(node, text, head.flags, head.simple_name)
        self._pieces[identity] = piece
        owner.fields += piece.fields
        if piece.method is None and piece.initializes is None:
            return
        group = MemberKind.STATIC_INITIALIZER if piece.initializes else MemberKind.INSTANCE_INITIALIZER
        key = (
            self._add_method(owner, node, piece.method, piece.signature)
            if piece.method
            else group_key(head.name, group)
        )
        if piece.has_classes:
            names = self._read_local_classes(owner, node, text, piece, head.member or key)
            identity = digest(identity, repr(names).encode())
        problem = piece.problem or (SYNTAX_ERROR if _any_between(self._damage.broken, start, end) else "")
        if self._parsed.data is not self._source and (written := self._source[start:end]) != text:
            identity = digest(identity, written)
        if problem:
            identity = digest(identity, problem.encode())
        part = _Part(start, end, identity, piece.has_lambda, problem)
        if piece.method is None:
            owner.initializers.setdefault(group, []).append(part)
        elif not head.member:
            self._members.append(_member(key, MemberKind.METHOD, head.name, [part]))

    def _add_method(self, owner: _Class, node: Node, method: MethodDeclaration, signature: str) -> str:
        key = f"{owner.head.name}.{signature}"
        if node.type == "compact_constructor_declaration":
            method = method._replace(parameters=owner.head.components, flags=method.flags | owner.varargs)
            key = method_key(owner.head.name, method)
        if key in owner.keys:
            repeat = self._numbers[key, ""] = self._numbers.get((key, ""), 1) + 1
            key = f"{key}{repeat}"
        self._method_indexes[node.start_byte] = (owner.head.name, len(owner.methods))
        owner.methods.append(method)
        owner.keys[key] = None
        return key

    def _read_local_classes(
        self, owner: _Class, node: Node, text: bytes, piece: Piece, key: str
    ) -> list[str]:
        """Returns their names."""
        method, head = piece.method, owner.head
        around, generics = (method_key(head.name, method), method.type_parameters) if method else ("", ())
        is_static = method.flags & STATIC if method else piece.initializes
        no_instance_before = prologue_end(node) if method and method.name == CONSTRUCTOR else 0
        in_scope: list[tuple[int, tuple[str, str]]] = []
        names: list[str] = []
        for found, body in search(node, text)[0]:
            is_named = found.type in nodes.CLASS_NODES
            simple = nodes.text_of(found.child_by_field_name("name")) if is_named else ""
            names.append(self._local_name(head.name, simple))
            in_scope = [entry for entry in in_scope if entry[0] > found.start_byte]
            if is_named:
                in_scope.append((_scope_end(found), (simple, names[-1])))
            enclosure = Enclosure(
                around, generics, tuple([entry[1] for entry in in_scope]), _is_diamond(found)
            )
            bits = LOCAL | (STATIC if is_static or found.start_byte < no_instance_before else 0)
            place = ClassDeclaration(names[-1], simple, bits, head.name, enclosure=enclosure, member=key)
            if is_named:
                self._read_class(found, place, owner.depth + 1)
                continue
            if found.type == "enum_constant":
                place = place._replace(flags=bits | ENUM | FINAL, superclass=TypeName(head.simple_name))
            else:
                place = place._replace(superclass=nodes.read_type(found.child_by_field_name("type")))
            self._read_body(_Class(place, owner.depth + 1), body, (0, 0))
        return names

    def _local_name(self, outer: str, simple: str) -> str:
        while True:
            number = self._numbers[outer, simple] = self._numbers.get((outer, simple), 0) + 1
            if (name := f"{outer}${number}{simple}") not in self._classes:
                return intern(name)


def _member(key: str, kind: MemberKind, owner: str, parts: list[_Part]) -> Member:
    first = parts[0]
    if len(parts) == 1:
        return Member(
            key, kind, owner, ((first.start, first.end),), first.digest, first.has_lambda, first.problem
        )
    ranges = tuple([(part.start, part.end) for part in parts])
    fingerprint = digest(*[b"%d:%b" % (part.start - first.start, part.digest) for part in parts])
    problem = next((part.problem for part in parts if part.problem), "")
    return Member(key, kind, owner, ranges, fingerprint, any(part.has_lambda for part in parts), problem)


def _any_between(offsets: Sequence[int], start: int, end: int) -> bool:
    index = bisect_left(offsets, start)
    return index < len(offsets) and offsets[index] < end


def _enum_flags(body: Node) -> int:
    parts = nodes.body_nodes(body)
    if not any(part.type == "enum_constant" and nodes.class_body(part) for part in parts):
        return FINAL
    methods = [part for part in parts if part.type == "method_declaration"]
    return SEALED | (ABSTRACT if any(nodes.read_modifiers(each)[0] & ABSTRACT for each in methods) else 0)


def _scope_end(declaration: Node) -> int:
    return (declaration.parent or declaration).end_byte


def _is_diamond(creation: Node) -> bool:
    type_ = creation.child_by_field_name("type")
    return type_ is not None and type_.type == "generic_type" and not nodes.read_type(type_).arguments
