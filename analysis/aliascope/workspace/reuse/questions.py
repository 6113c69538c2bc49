"""Every memo that learns something other than from cells, and when its stored answers are in doubt.

A memo that is not listed here must read nothing but cells, the libraries and the settings. Some that read
only cells are listed too, since their answers seldom change with what they read.
"""

from __future__ import annotations

import marshal
from collections.abc import Callable, Hashable
from enum import Enum
from typing import Any, Final, NamedTuple

from aliascope.incremental.cells import Memo
from aliascope.workspace.context import RuleContext
from aliascope.workspace.reuse.differences import Differences
from aliascope.workspace.reuse.records import Codec, found_by, name_of
from aliascope.workspace.storage.cache import digest


class Source(Enum):
    """What a memo reads beside cells."""

    NOTHING = 0
    FILE_NAMES = 1
    FILE = 2
    """The text of one file. Its key is that file, or starts with it."""
    MEMBER = 3
    WORD = 4
    """Which files spell its key."""
    DECLARATIONS = 5
    """The class table."""


class Question(NamedTuple):
    memo: Memo[Any, Any]
    source: Source
    describe: Callable[[Any], Hashable] | None


ANALYSES: Final = "analyses"
"""The kind of all that is asked through `Program.cached`: summaries, callee cases and field facts."""
_PACKAGES: Final = ("aliascope.analyses.", "aliascope.rules.")


def questions_of(context: RuleContext, codec: Codec) -> dict[str, Question]:
    engine, pack = context.engine, codec.pack
    sources, dispatcher = engine.sources, engine.dispatcher
    open_types = dispatcher.open_types
    found = {
        "file": Question(sources.file, Source.FILE, None),
        "file names": Question(sources.file_names, Source.FILE_NAMES, None),
        "lowered": Question(sources.lowered, Source.MEMBER, None),
        "files spelling": Question(sources.files_spelling, Source.WORD, pack),
        "symbol": Question(engine.symbols, Source.DECLARATIONS, _describe_symbols),
        "declarations": Question(dispatcher.declarations, Source.DECLARATIONS, _describe_symbols),
        ANALYSES: Question(engine.memoised, Source.NOTHING, lambda value: _shortened(pack(value))),
    }
    groups: dict[Source, list[Memo[Any, Any]]] = {
        Source.FILE: [
            sources.members_with_lambdas,
            open_types.mentions,
            open_types.spellers,
        ],
        Source.DECLARATIONS: [
            sources.home,
            sources.file_of,
            dispatcher.virtual,
            dispatcher.exact,
            dispatcher.callbacks,
            open_types.is_proxied,
            *engine.hierarchy_memos(),
        ],
        Source.NOTHING: [
            sources.lambda_interfaces,
            sources.members_spelling,
            open_types.proxy_types,
            *engine.search_memos(),
            *context.text_memos(),
        ],
    }
    for source, memos in groups.items():
        found |= {f"{source.name} {at}": Question(memo, source, pack) for at, memo in enumerate(memos)}
    return found


def pack_key(kind: str, codec: Codec) -> Callable[[Any], Hashable]:
    return (lambda key: (name_of(key[0]), codec.pack(key[1]))) if kind == ANALYSES else codec.pack


def unpack_key(kind: str, codec: Codec, key: Any) -> Any:
    return (found_by(key[0], _PACKAGES), codec.unpack(key[1])) if kind == ANALYSES else codec.unpack(key)


def doubt_of(source: Source, found: Differences) -> Callable[[Any], bool] | None:
    """A test of a packed key, or None if no answer from this source is in doubt."""
    if source is Source.FILE and found.files:
        return lambda key: (key if isinstance(key, str) else key[1]) in found.files
    if source is Source.MEMBER and (found.members or found.has_other_declarations):
        return lambda key: found.is_member_in_doubt(key[1:])
    if source is Source.WORD and found.words:
        return lambda key: key in found.words
    is_whole = (source is Source.FILE_NAMES and found.has_other_files) or (
        source is Source.DECLARATIONS and found.has_other_declarations
    )
    return (lambda _: True) if is_whole else None


def _shortened(packed: Any) -> Hashable:
    """Version 2 of `marshal` writes equal values alike, whichever objects they share."""
    return digest([marshal.dumps(packed, 2)]) if isinstance(packed, tuple) and len(packed) > 1 else (packed,)


def _describe_symbols(symbols: object) -> bytes:
    return digest([repr(symbols).encode("utf-8", "replace")])
