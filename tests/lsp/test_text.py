import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lsprotocol import types

from aliascope.workspace import Location, Position
from aliascope_server.lsp.documents import file_path
from aliascope_server.lsp.text import ENCODINGS, Text
from aliascope_server.markdown import to_markdown
from tests.lsp.samples import width

pieces = st.text("ab\r\n\f\u2028é😀", max_size=12)


def protocol_position(text, offset, encoding):
    *lines, last = re.split(r"\r\n|\r|\n", text[:offset])
    return types.Position(len(lines), width(last, encoding))


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(pieces, st.sampled_from(ENCODINGS), st.data())
def test_edits_give_what_editing_a_string_gives(plain, encoding, data):
    text = Text.of(plain, encoding)
    for _ in range(4):
        places = st.sampled_from([i for i in range(len(plain) + 1) if plain[i - 1 : i + 1] != "\r\n"])
        start, end = sorted((data.draw(places), data.draw(places)))
        span = types.Range(*(protocol_position(plain, offset, encoding) for offset in (start, end)))
        assert text.range(Location(Path(), text.position(span.start), text.position(span.end))) == span
        inserted = data.draw(pieces)
        text, plain = text.replace(span, inserted), plain[:start] + inserted + plain[end:]
        assert str(text) == plain


def test_positions_past_an_end_mean_that_end():
    text = Text.of("é😀\r\nlast", "utf-16")
    assert text.position(types.Position(0, 99)) == Position(1, 3)
    assert text.position(types.Position(0, 2)) == Position(1, 2)
    assert text.position(types.Position(7, 0)) == Position(2, 5)


def test_half_a_surrogate_pair_is_replaced():
    assert str(Text.of("a\ud83db", "utf-16")) == "a\ufffdb"


def test_spellings_of_one_file_give_one_path():
    spellings = ["file:///c:/a b/A.java", "file:///c%3A/a%20b/A.java", "file://localhost/c:/x/../a b/A.java"]
    assert len({file_path(uri) for uri in spellings} - {None}) == 1


@pytest.mark.parametrize("uri", ["untitled:A.java", "file:///a%00.java", "file://[", "file:A.java", ""])
def test_other_uris_have_no_path(uri):
    assert file_path(uri) is None


@pytest.mark.parametrize(
    ("message", "markdown"),
    [
        ("calls `a[i]*<b>` on __x__", r"calls `a[i]*<b>` on \_\_x\_\_"),
        ("<img src=x> [a](b) `", r"\<img src=x\> \[a\](b) \`"),
        ('`"``"` <b>', r'`"` `"` \<b\>'),
        ("`a\n\n# b\x1b`", "`a  # b `"),
        ("\\`<b>`", "\\\\`<b>`"),
    ],
)
def test_text_stays_text_in_markdown(message, markdown):
    assert to_markdown(message) == markdown
