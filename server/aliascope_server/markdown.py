"""Messages as Markdown. They are plain text with code between backticks, and none of it may become markup."""

from __future__ import annotations

import re
from typing import Final

_CODE: Final = re.compile(r"`([^`]+)`")
_MARKUP: Final = re.compile(r"[\\`*_\[\]<>&#|~!$@]|:(?=//)|(?<=www)\.")
_CONTROL: Final = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def on_one_line(message: str) -> str:
    return _CONTROL.sub(" ", message)


def to_markdown(message: str) -> str:
    parts = _CODE.split(on_one_line(message))
    prose = [_MARKUP.sub(r"\\\g<0>", part) for part in parts[::2]]
    # Two code spans that touch would read as one that holds a double backtick.
    spans = [f"`{code}`{after or ' '}" for code, after in zip(parts[1::2], prose[1:], strict=True)]
    return (prose[0] + "".join(spans)).rstrip()
