"""Finds the places in real code where a bug can be planted, from its syntax alone.

A planted bug keeps every line where it was. Its site is chosen without asking the analysis, except that a
write is planted below a method that was called pure.
"""

import re
from functools import cache
from typing import NamedTuple

import tree_sitter_java
from tree_sitter import Language, Parser

HELPER = """package planted;
public class Planted {
    public static int writes;
    public static boolean maybe() { return System.nanoTime() % 2 == 0; }
    public static void change(java.util.Collection<?> items) { items.clear(); }
}
"""

REDUNDANT_CLOSE = "drop a redundant close"
"""The resource is still closed, so this is no bug. It is counted apart."""

_PARSER = Parser(Language(tree_sitter_java.language()))
_OPENS = re.compile(
    r"new (File(In|Out)putStream|FileReader|FileWriter|RandomAccessFile|ZipFile|JarFile|\w*Socket)\(|"
    r"\b(new(In|Out)putStream|newBuffered\w+|newDirectoryStream|open\w*|createStatement|prepareStatement|"
    r"getResourceAsStream|getConnection|Files\.(lines|walk|list))\("
)
_COLLECTION = re.compile(
    r"(Collection|List|Set|ArrayList|LinkedList|HashSet|LinkedHashSet|TreeSet|Vector)<.*>"
)
_LEAVES = ("return_statement", "break_statement", "throw_statement")


class Bug(NamedTuple):
    kind: str
    rule: str
    edits: tuple[tuple[int, int, str], ...]
    """Byte ranges, each with what replaces it."""
    first_line: int
    last_line: int
    """A finding between these lines counts."""


def _below(node, *kinds):
    pending = [node]
    while pending:
        node = pending.pop()
        if node.type in kinds:
            yield node
        pending += reversed(node.named_children)


def _text(node):
    return node.text.decode("latin-1") if node is not None else ""


def _lines(node):
    return node.start_point[0] + 1, node.end_point[0] + 1


def methods_of(data):
    """The outermost methods with a body."""
    end = 0
    for method in _below(_PARSER.parse(data).root_node, "method_declaration"):
        if method.start_byte >= end and method.child_by_field_name("body") is not None:
            end = method.end_byte
            yield method


@cache
def member_lines(data):
    """The name, first line and last line of each method, constructor and static initializer."""
    kinds = ("method_declaration", "constructor_declaration", "static_initializer")
    return [
        (_text(member.child_by_field_name("name")) or "<clinit>", *_lines(member))
        for member in _below(_PARSER.parse(data).root_node, *kinds)
    ]


def bugs_in(method, file_text):
    return [
        *_dropped_closes(method),
        *_dropped_unlocks(method),
        *_dropped_checks(method),
        *_changes_in_loops(method, file_text),
    ]


def write_in(method):
    body = method.child_by_field_name("body")
    return body.start_byte + 1, body.start_byte + 1, " planted.Planted.writes++;"


def _dropped_closes(method):
    """`try (R r = open()) {...}` becomes `{ R r = open(); try {...} finally { } }`."""
    for statement in _below(method, "try_with_resources_statement"):
        resources = statement.child_by_field_name("resources")
        declared = resources.named_children
        name = _text(declared[0].child_by_field_name("name"))
        if (
            len(declared) == 1
            and _OPENS.search(_text(declared[0]))
            and f"{name}.close()" not in _text(method)
        ):
            has_finally = statement.named_children[-1].type == "finally_clause"
            opening = statement.child_by_field_name("body").start_byte
            edits = (
                (
                    statement.start_byte,
                    declared[0].start_byte,
                    "try { " + "\n" * _breaks(statement, declared[0]),
                ),
                (declared[0].end_byte, opening + 1, ";" + "\n" * _gap(declared[0], statement)),
                (statement.end_byte, statement.end_byte, "" if has_finally else " finally { }"),
            )
            kind = REDUNDANT_CLOSE if _is_closed_twice(name, statement, method) else "drop a close"
            yield Bug(kind, "resource-leak", edits, *_lines(resources))


def _is_closed_twice(name, statement, method):
    """Whether it is made from an enclosing `try`'s resource, or is passed to a method of its class that has
    the parameter among its own resources."""
    made = statement.child_by_field_name("resources").named_children[0].child_by_field_name("value")
    wrapped = {_text(each) for call in _below(made, "argument_list") for each in call.named_children}
    for outer in _below(method, "try_with_resources_statement"):
        if outer.start_byte < statement.start_byte < outer.end_byte:
            resources = outer.child_by_field_name("resources").named_children
            if any(_text(each.child_by_field_name("name")) in wrapped for each in resources):
                return True
    for call in _below(statement.child_by_field_name("body"), "method_invocation"):
        arguments = [_text(each) for each in call.child_by_field_name("arguments").named_children]
        if name not in arguments or call.child_by_field_name("object") is not None:
            continue
        for callee in [each for each in method.parent.named_children if each.type == "method_declaration"]:
            parameters = callee.child_by_field_name("parameters").named_children
            is_named = _text(callee.child_by_field_name("name")) == _text(call.child_by_field_name("name"))
            if is_named and len(parameters) == len(arguments):
                parameter = _text(parameters[arguments.index(name)].child_by_field_name("name"))
                closed = [word for each in _below(callee, "resource") for word in _below(each, "identifier")]
                if parameter in map(_text, closed):
                    return True
    return False


def _breaks(statement, resource):
    return resource.start_point[0] - statement.start_point[0]


def _gap(resource, statement):
    return statement.child_by_field_name("body").start_point[0] - resource.end_point[0]


def _dropped_unlocks(method):
    for statement in _below(method, "expression_statement"):
        found = re.fullmatch(r"(.+\.|)unlock\(\);", _text(statement))
        if found and re.search(
            rf"(?<![\w.]){re.escape(found[1])}(lock|lockInterruptibly|tryLock)\(", _text(method)
        ):
            edit = (statement.start_byte, statement.end_byte, "{ }")
            yield Bug("drop an unlock", "lock-not-released", (edit,), *_lines(method))


def _dropped_checks(method):
    """The only `hasNext` on an iterator that the method makes."""
    source = _text(method)
    for call in _below(method, "method_invocation"):
        found = re.fullmatch(r"(\w+)\.(hasNext|hasMoreElements)\(\)", _text(call))
        if not found or source.count(found[0]) > 1:
            continue
        is_made = re.search(rf"\b{found[1]}\s*=[^=;][^;]*\b(iterator|listIterator|elements|keys)\(\)", source)
        if is_made and re.search(rf"\b{found[1]}\.next(Element)?\(\)", source):
            edit = (call.start_byte, call.end_byte, "planted.Planted.maybe()")
            yield Bug("drop a hasNext", "unchecked-next", (edit,), *_lines(method))


def _declared_type(name, method):
    fields = [each for each in method.parent.named_children if each.type == "field_declaration"]
    kinds = ("formal_parameter", "spread_parameter", "local_variable_declaration", "enhanced_for_statement")
    for declaration in (*_below(method, *kinds), *fields):
        declarators = [each for each in declaration.named_children if each.type == "variable_declarator"]
        if any(_text(each.child_by_field_name("name")) == name for each in (declaration, *declarators)):
            return _text(declaration.child_by_field_name("type"))
    return ""


def _changes_in_loops(method, file_text):
    for loop in _below(method, "enhanced_for_statement"):
        name, body = _text(loop.child_by_field_name("value")), loop.child_by_field_name("body")
        if not name.isidentifier() or body.type != "block" or loop.parent.type == "labeled_statement":
            continue
        statements = [each for each in body.named_children if not each.type.endswith("comment")]
        is_collection = _COLLECTION.fullmatch(_declared_type(name, method))
        is_safe = re.search(rf"\b{name}\s*=[^;]*(Concurrent|CopyOnWrite|EnumSet)", file_text)
        if not is_collection or is_safe or (statements and statements[-1].type in _LEAVES):
            continue
        inside, line = body.start_byte + 1, body.start_point[0] + 1
        alias = (
            (loop.start_byte, loop.start_byte, f"{{ java.util.Collection<?> plantedAlias = {name}; "),
            (inside, inside, " plantedAlias.clear();"),
            (loop.end_byte, loop.end_byte, " }"),
        )
        for how, edits in (
            ("directly", ((inside, inside, f" {name}.clear();"),)),
            ("through an alias", alias),
            ("through a helper", ((inside, inside, f" planted.Planted.change({name});"),)),
        ):
            yield Bug(f"change in a loop, {how}", "concurrent-modification", edits, line, line)


def apply(data, edits):
    for start, end, text in sorted(edits, reverse=True):
        data = data[:start] + text.encode() + data[end:]
    return data
