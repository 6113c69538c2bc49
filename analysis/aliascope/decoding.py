"""Turns a file's bytes into text, and edited text back into bytes of the same kind.

A byte order mark decides first, then the zero bytes of unmarked UTF-16, then the declared encoding,
then UTF-8. What is valid in none of them is Windows-1252, in which every byte stands for a character,
unless it is mostly UTF-8: then only its stray bytes are.
"""

from __future__ import annotations

import codecs
from typing import Final, NamedTuple

MAX_FILE_BYTES: Final = 8 * 1024 * 1024

_FALLBACK: Final = "cp1252"
_MIXED: Final = "utf-8 and cp1252"
_MARKS: Final = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Windows itself reads the five bytes that the code page leaves undefined as Latin-1 does.
_WINDOWS_CHARACTERS: Final = "".join(
    [bytes([byte]).decode(_FALLBACK, "ignore") or chr(byte) for byte in range(256)]
)
_JAVA_NAMES: Final = {"windows-31j": "cp932", "ms874": "cp874", "ms1252": "cp1252", "x-macroman": "mac-roman"}


class DecodingError(ValueError):
    """Bytes are not text, or text cannot be saved in its file's encoding."""


class Decoded(NamedTuple):
    text: str
    """With its line ends as they were, and without the byte order mark."""
    encoding: str
    mark: bytes = b""

    def encode(self, text: str) -> bytes:
        """`text` as this file would be saved. For unchanged text, the bytes that were read."""
        if self.encoding == _MIXED:
            raise DecodingError("it mixes UTF-8 with bytes of another encoding")
        try:
            if self.encoding == _FALLBACK:
                return codecs.charmap_encode(text, "strict", codecs.charmap_build(_WINDOWS_CHARACTERS))[0]
            return self.mark + text.encode(self.encoding)
        except UnicodeEncodeError as error:
            raise DecodingError(f"{text[error.start]!a} cannot be written in {self.encoding}") from None


def codec_name(encoding: str) -> str | None:
    """Python's name for a character set that a build or a user named. None if there is no such set."""
    try:
        name = codecs.lookup(_JAVA_NAMES.get(encoding.lower(), encoding)).name
        "a".encode(name)  # refuses codecs that are not character sets, such as `hex`
    except (LookupError, ValueError):
        return None
    return name


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """Raises `DecodingError` only for a file that is not in the encoding that its own mark names."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            try:
                return Decoded(data[len(mark) :].decode(name), name, mark)
            except UnicodeDecodeError as error:
                at = len(mark) + error.start
                raise DecodingError(f"it is marked as {name.upper()}, but byte {at} is not valid") from None
    declared = codec_name(encoding) if encoding else None
    if declared in ("utf-16", "utf-32", "utf-8-sig"):  # these expect a mark, and there is none
        declared = None
    for candidate in (_unmarked_utf16(data), declared, "utf-8"):
        if candidate == _FALLBACK:
            break
        if candidate:
            try:
                return Decoded(data.decode(candidate), candidate)
            except UnicodeError:
                continue
    return _mostly_utf8(data) or Decoded(
        codecs.charmap_decode(data, "strict", _WINDOWS_CHARACTERS)[0], _FALLBACK
    )


def _mostly_utf8(data: bytes) -> Decoded | None:
    """Text in a code page is valid UTF-8 only by accident, and seldom."""
    text, valid = data.decode("utf-8", "surrogateescape"), data.decode("utf-8", "ignore")
    if len(valid) - len(valid.encode("ascii", "ignore")) <= len(text) - len(valid):
        return None
    return Decoded(
        text.translate({0xDC00 + byte: _WINDOWS_CHARACTERS[byte] for byte in range(128, 256)}), _MIXED
    )


def _unmarked_utf16(data: bytes) -> str | None:
    """Java is mostly ASCII, so in UTF-16 most of every second byte is zero."""
    head = data[:512]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 4 <= len(head) or even == odd:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
