"""Finds the places in real code where a bug can be planted, from its syntax alone.

A planted bug keeps every line where it was. Its site is chosen without asking the analysis, except that a
write is planted below a method that was called pure.
"""

import re

from benchmarks import planting_objects
from benchmarks.sites import Bug, below, declared_type, lines_of, text_of

HELPER = """package planted;
import java.util.*;
public class Planted {
    public static int writes;
    public static boolean maybe() { return System.nanoTime() % 2 == 0; }
    public static void change(java.util.Collection<?> items) { items.clear(); }
    public static <T> List<T> frozenList(List<T> items) { return Collections.unmodifiableList(items); }
    public static <T> Set<T> frozenSet(Set<T> items) { return Collections.unmodifiableSet(items); }
    public static <K, V> Map<K, V> frozenMap(Map<K, V> items) { return Collections.unmodifiableMap(items); }
    public static <T> List<T> copyList(List<T> items) { return new ArrayList<>(items); }
    public static <T> Set<T> copySet(Set<T> items) { return new HashSet<>(items); }
    public static <K, V> Map<K, V> copyMap(Map<K, V> items) { return new HashMap<>(items); }
    private static final List LIST = new ArrayList();
    private static final Set SET = new HashSet();
    private static final Map MAP = new HashMap();
    public static <T> List<T> defaultList() { return LIST; }
    public static <T> Set<T> defaultSet() { return SET; }
    public static <K, V> Map<K, V> defaultMap() { return MAP; }
    public static class Key {
        private String name = "";
        public void rename(String to) { name = to; }
        @Override public int hashCode() { return name.hashCode(); }
        @Override public boolean equals(Object o) { return o instanceof Key && ((Key) o).name.equals(name); }
    }
}
"""

REDUNDANT_CLOSE = "drop a redundant close"
"""The resource is still closed, so this is no bug. It is counted apart."""

_OPENS = re.compile(
    r"new (File(In|Out)putStream|FileReader|FileWriter|RandomAccessFile|ZipFile|JarFile|\w*Socket)\(|"
    r"\b(new(In|Out)putStream|newBuffered\w+|newDirectoryStream|open\w*|createStatement|prepareStatement|"
    r"getResourceAsStream|getConnection|Files\.(lines|walk|list))\("
)
_COLLECTION = re.compile(
    r"(Collection|List|Set|ArrayList|LinkedList|HashSet|LinkedHashSet|TreeSet|Vector)<.*>"
)
_LEAVES = ("return_statement", "break_statement", "throw_statement")


def bugs_in(method, file_text):
    return [
        *_dropped_closes(method),
        *_dropped_unlocks(method),
        *_dropped_checks(method),
        *_changes_in_loops(method, file_text),
        *planting_objects.bugs_in(method, file_text),
    ]


def write_in(method):
    body = method.child_by_field_name("body")
    return body.start_byte + 1, body.start_byte + 1, " planted.Planted.writes++;"


def _dropped_closes(method):
    """`try (R r = open()) {...}` becomes `{ R r = open(); try {...} finally { } }`."""
    for statement in below(method, "try_with_resources_statement"):
        resources = statement.child_by_field_name("resources")
        declared = resources.named_children
        name = text_of(declared[0].child_by_field_name("name"))
        if (
            len(declared) == 1
            and _OPENS.search(text_of(declared[0]))
            and f"{name}.close()" not in text_of(method)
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
            yield Bug(kind, "resource-leak", edits, *lines_of(resources))


def _is_closed_twice(name, statement, method):
    """Whether it is made from an enclosing `try`'s resource, or is passed to a method of its class that has
    the parameter among its own resources."""
    made = statement.child_by_field_name("resources").named_children[0].child_by_field_name("value")
    wrapped = {text_of(each) for call in below(made, "argument_list") for each in call.named_children}
    for outer in below(method, "try_with_resources_statement"):
        if outer.start_byte < statement.start_byte < outer.end_byte:
            resources = outer.child_by_field_name("resources").named_children
            if any(text_of(each.child_by_field_name("name")) in wrapped for each in resources):
                return True
    for call in below(statement.child_by_field_name("body"), "method_invocation"):
        arguments = [text_of(each) for each in call.child_by_field_name("arguments").named_children]
        if name not in arguments or call.child_by_field_name("object") is not None:
            continue
        for callee in [each for each in method.parent.named_children if each.type == "method_declaration"]:
            parameters = callee.child_by_field_name("parameters").named_children
            is_named = text_of(callee.child_by_field_name("name")) == text_of(
                call.child_by_field_name("name")
            )
            if is_named and len(parameters) == len(arguments):
                parameter = text_of(parameters[arguments.index(name)].child_by_field_name("name"))
                closed = [word for each in below(callee, "resource") for word in below(each, "identifier")]
                if parameter in map(text_of, closed):
                    return True
    return False


def _breaks(statement, resource):
    return resource.start_point[0] - statement.start_point[0]


def _gap(resource, statement):
    return statement.child_by_field_name("body").start_point[0] - resource.end_point[0]


def _dropped_unlocks(method):
    for statement in below(method, "expression_statement"):
        found = re.fullmatch(r"(.+\.|)unlock\(\);", text_of(statement))
        if found and re.search(
            rf"(?<![\w.]){re.escape(found[1])}(lock|lockInterruptibly|tryLock)\(", text_of(method)
        ):
            edit = (statement.start_byte, statement.end_byte, "{ }")
            yield Bug("drop an unlock", "lock-not-released", (edit,), *lines_of(method))


def _dropped_checks(method):
    """The only `hasNext` on an iterator that the method makes."""
    source = text_of(method)
    for call in below(method, "method_invocation"):
        found = re.fullmatch(r"(\w+)\.(hasNext|hasMoreElements)\(\)", text_of(call))
        if not found or source.count(found[0]) > 1:
            continue
        is_made = re.search(rf"\b{found[1]}\s*=[^=;][^;]*\b(iterator|listIterator|elements|keys)\(\)", source)
        if is_made and re.search(rf"\b{found[1]}\.next(Element)?\(\)", source):
            edit = (call.start_byte, call.end_byte, "planted.Planted.maybe()")
            yield Bug("drop a hasNext", "unchecked-next", (edit,), *lines_of(method))


def _changes_in_loops(method, file_text):
    for loop in below(method, "enhanced_for_statement"):
        name, body = text_of(loop.child_by_field_name("value")), loop.child_by_field_name("body")
        if not name.isidentifier() or body.type != "block" or loop.parent.type == "labeled_statement":
            continue
        statements = [each for each in body.named_children if not each.type.endswith("comment")]
        is_collection = _COLLECTION.fullmatch(declared_type(name, method))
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
