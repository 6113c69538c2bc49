"""What a program may notice when a fix closes a resource at the end of a block.

Nothing, if only the failure of a library leaves the block with the resource open. Otherwise the resource
must be a *plain handle*: closing it gives a file descriptor or a cursor back, and does no more. Closing a
socket, a connection or a zip file system is seen by others, and a class of the workspace may do anything.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from aliascope.analyses.fields.sources import SourceKind, roots_of
from aliascope.analyses.heap.graph import members, union
from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import simple_name
from aliascope.ir.body import Body
from aliascope.ir.instructions import Call, Load, Method, New, Store, method_of
from aliascope.rules.fixes.callees import CallIn, code_below, is_jdk
from aliascope.rules.fixes.code import Span
from aliascope.rules.fixes.dependents import CLOSEABLE, Dependents, surely_wrapped_by
from aliascope.rules.fixes.makers import maker_of
from aliascope.rules.fixes.spot import Spot

_STREAM: Final = "java.util.stream.BaseStream"
_PLAIN_CLASSES: Final = {
    "java.io": """FileInputStream FileReader FileOutputStream FileWriter RandomAccessFile PrintStream
        PrintWriter BufferedInputStream BufferedReader BufferedOutputStream BufferedWriter DataInputStream
        DataOutputStream InputStreamReader OutputStreamWriter LineNumberReader PushbackInputStream
        PushbackReader ObjectInputStream ObjectOutputStream SequenceInputStream ByteArrayInputStream
        StringReader""",
    "java.util": "Scanner Formatter",
    "java.util.zip": "ZipFile ZipInputStream GZIPInputStream InflaterInputStream",
    "java.util.jar": "JarFile JarInputStream",
}
"""By package. A stream that compresses or encrypts is not among them, since `close` writes its last bytes."""
_PLAIN_OPENERS: Final = {
    "java.nio.file.Files": """newInputStream newOutputStream newBufferedReader newBufferedWriter
        newByteChannel newDirectoryStream lines list walk find""",
    "java.nio.channels.FileChannel": "open",
    "java.net.URL": "openStream",
    "java.lang.Class": "getResourceAsStream",
    "java.lang.ClassLoader": "getResourceAsStream getSystemResourceAsStream",
    "java.sql.Connection": "createStatement prepareStatement prepareCall",
}
_WRITING_OPENERS: Final = ("newOutputStream", "newBufferedWriter", "newByteChannel", "open")
_BUFFERED: Final = ("java.io.Flushable", "java.util.Formatter")
_UNBUFFERED: Final = ("java.io.OutputStream", "java.io.FileOutputStream", "java.io.DataOutputStream")
"""An `OutputStream` of no narrower class comes from `Files.newOutputStream`."""
_MOST_WRAPPERS: Final = 8


class _Action(NamedTuple):
    """Something that is done with an open resource, and gives its `close` more to do."""

    methods: tuple[str, ...]
    classes: tuple[str, ...]
    """A part of the name of each class that allows it."""


_LOCKING: Final = _Action(
    ("lock", "tryLock"), ("FileInputStream", "FileOutputStream", "RandomAccessFile", "Channel")
)
_ON_CLOSE: Final = _Action(("onClose",), ("java/util/stream/",))


class Closing(NamedTuple):
    """What try-with-resources would do."""

    resources: list[list[int]]
    """The values of each resource in its header. The last one wraps the others."""
    dependents: Dependents
    block: Span
    """From the statement that opens the first resource."""
    replaced: Span | None
    """The block's last statement, if it is a `close` that the fix takes away."""


def caveat_of(spot: Spot, closing: Closing) -> str:
    if not closing.dependents.are_all_seen:
        return "code that is not analysed may keep the resource, and use it after it is closed"
    openings = [
        opening
        for values in closing.resources
        for value in values
        for opening in _openings(spot, spot.code.body, value, _MOST_WRAPPERS)
    ]
    known = [opening for opening in openings if opening and is_jdk(opening.call.method.owner)]
    if _is_closed_already(spot, closing):
        if len(known) == len(openings) and not _may_call(spot, closing, known, _ON_CLOSE):
            return ""  # The JDK's classes ignore a second `close`.
        if not _is_closed_once(spot, closing):
            return "`close` may run twice, and may not expect that"
        is_harmless = all(each and _only_releases(spot, each.call) for each in openings)
        return "" if is_harmless else "`close` also runs when the block fails, and may do more than release"
    if len(known) < len(openings) or not all(_is_plain(spot, opening) for opening in known):
        name = simple_name(spot.type_of(closing.resources[-1][0]))
        return (
            f"closing this `{name}` may do more than release it, and other code may count on it staying open"
        )
    if any(_may_write_to_archive(spot, opening.call) for opening in known):
        return "if the path is one of a zip file system, closing the stream makes its entry appear"
    if _may_call(spot, closing, known, _LOCKING):
        return "closing the file releases the locks that were taken on it"
    if _may_call(spot, closing, known, _ON_CLOSE):
        return "closing the stream runs its `onClose` actions"
    return "buffered output that is lost today may be written" if _has_unflushed_output(spot, closing) else ""


def _openings(spot: Spot, body: Body, value: int, depth: int) -> Iterator[CallIn | None]:
    """The calls and constructors that may have made a resource, or one inside it. None for an unknown one."""
    program = spot.program
    for source in spot.contents(body, value).sources:
        if source.kind is SourceKind.NULL:
            continue
        maker = maker_of(source, program) if depth else None
        yield maker
        if maker is None:
            continue
        home, call = maker
        if call.method.name == CONSTRUCTOR:
            inner = [each for each in call.operands[1:] if not _is_data(spot, home.types[each])]
        elif _is_opener(call):
            inner = []
        else:
            inner = [each for each in call.operands if program.is_subtype(home.types[each], CLOSEABLE)]
        for each in inner:
            yield from _openings(spot, home, each, depth - 1)


def _is_data(spot: Spot, erased: str) -> bool:
    return spot.program.is_immutable(erased.removesuffix("[]"))


def _is_opener(call: Call) -> bool:
    return call.method.name in _PLAIN_OPENERS.get(call.method.owner, "").split()


def _is_plain(spot: Spot, opening: CallIn) -> bool:
    body, call = opening
    if call.method.name == CONSTRUCTOR:
        package, _, name = call.method.owner.rpartition(".")
        return name in _PLAIN_CLASSES.get(package, "").split()
    if spot.program.is_subtype(call.method.owner, _STREAM):
        return call.method.name != "onClose"
    options = [each for each in call.operands if body.types[each].endswith(("OpenOption[]", "Set"))]
    return _is_opener(call) and all(_keep_the_file(body, each) for each in options)


def _may_write_to_archive(spot: Spot, opening: Call) -> bool:
    """Any path may be in an archive once the workspace opens a file system."""
    is_writer = _is_opener(opening) and opening.method.name in _WRITING_OPENERS
    return is_writer and spot.facts.is_spelled("newFileSystem")


def _keep_the_file(body: Body, options: int) -> bool:
    """Whether the options of a call are written out, and `DELETE_ON_CLOSE` is not among them."""
    users = [body.instructions[index] for index in body.users()[options]]
    stored = [body.source(each.value) for each in users if isinstance(each, Store)]
    if not isinstance(body.source(options), New) or len(users) != len(stored) + 1:
        return False
    return all(
        isinstance(each, Load) and is_jdk(each.field.owner) and each.field.name != "DELETE_ON_CLOSE"
        for each in stored
    )


def _calls_on(spot: Spot, closing: Closing, names: tuple[str, ...]) -> list[tuple[int, int]]:
    """The calls of these methods on one known dependent: each index, and the value that made the object."""
    code = spot.code
    return [
        (index, roots[0])
        for index, call in code.calls(closing.dependents.uses())
        if call.method.name in names and len(call.operands) == 1 and call.receiver_type
        if len(roots := roots_of(code.body, call.operands[0])) == 1
    ]


def _is_closed_already(spot: Spot, closing: Closing) -> bool:
    code, outermost = spot.code, closing.resources[-1]
    closes = {index for index, value in _calls_on(spot, closing, ("close",)) if value in outermost}
    starts = [code.body.definitions()[value] for value in closing.resources[0]]
    return bool(closes) and not code.leaves_on_purpose(starts, closes, closing.block)


def _is_closed_once(spot: Spot, closing: Closing) -> bool:
    if closing.replaced is None or len(closing.resources) > 1:
        return False
    code = spot.code
    others = sorted(set(closing.dependents.uses()) - set(code.within(closing.replaced)))
    calls = _calls_from(spot, others)
    return calls is not None and not any(
        call.method.name == "close" or _is_in_jar(spot, call) for call in calls
    )


def _calls_from(spot: Spot, uses: list[int]) -> list[Call] | None:
    """What these uses run, with the functions and the workspace's objects that they are given."""
    code, program = spot.code, spot.program
    graph = code.heap.graph
    operands = [code.heap.values[value] for _, call in code.calls(uses) for value in call.operands]
    given = [graph.nodes[node] for node in members(graph.closure(union(operands)))]
    functions = {node.closure for node in given if node.closure}
    for node in given:
        if node.is_exact and not node.closure and program.is_source(node.type):
            functions.update(each for each in program.callbacks(node.type) if method_of(each).name != "close")
    below = code_below(code.body, uses, program, functions)
    return [call for _, call in below.calls()] if below.is_complete else None


def _only_releases(spot: Spot, opening: Call) -> bool:
    """Whether the `close` of a new object only closes others, and sets its own fields."""
    program, owner = spot.program, opening.method.owner
    if is_jdk(owner):
        return not program.is_subtype(owner, _STREAM)
    is_new = opening.method.name == CONSTRUCTOR and program.is_source(owner)
    close = program.exact_callee(owner, Method(CLOSEABLE, "close", "()V")) if is_new else ""
    below = code_below(spot.code.body, (), program, [close])
    return (
        below.is_complete
        and all(
            call.method.name == "close" or program.is_source(call.method.owner) for _, call in below.calls()
        )
        and all(
            body.has_receiver and each.base == 0
            for body, each in below.instructions
            if isinstance(each, Store)
        )
    )


def _is_in_jar(spot: Spot, call: Call) -> bool:
    return not is_jdk(call.method.owner) and not spot.program.is_source(call.method.owner)


def _may_call(spot: Spot, closing: Closing, openings: list[CallIn], action: _Action) -> bool:
    """Whether code that is given a dependent may do that. A jar's code may, if it takes such an object."""
    made = [call.method.owner + call.method.descriptor.rpartition(")")[2] for _, call in openings]
    if not any(kind in each for each in made for kind in action.classes):
        return False
    calls = _calls_from(spot, closing.dependents.uses())
    return calls is None or any(
        any(kind in call.method.descriptor for kind in action.classes)
        if _is_in_jar(spot, call)
        else call.method.name in action.methods and spot.program.is_subtype(call.method.owner, CLOSEABLE)
        for call in calls
    )


def _has_unflushed_output(spot: Spot, closing: Closing) -> bool:
    code, program = spot.code, spot.program
    types = code.heap.graph.types
    flushes = _calls_on(spot, closing, ("flush", "close"))
    writes = set(closing.dependents.uses()) - {index for index, _ in flushes}
    for node in closing.dependents.nodes:
        if types[node] not in _UNBUFFERED and any(
            program.is_subtype(types[node], each) for each in _BUFFERED
        ):
            stops = {index for index, value in flushes if node in surely_wrapped_by(code, value)}
            if code.leaves_on_purpose(writes, stops, closing.block):
                return True
    return False
