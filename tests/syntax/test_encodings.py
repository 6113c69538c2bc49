import codecs

import pytest

from aliascope.frontend.syntax import DecodingError, decode, parse

TEXT = 'class Café {\n\tString größe = "€";\n\tvoid zählen() {}\n}\n'


def where(file, key):
    return file.position(file.members[key].start)


@pytest.mark.parametrize(
    ("data", "declared"),
    [
        (TEXT.encode(), None),
        (codecs.BOM_UTF8 + TEXT.encode(), None),
        (codecs.BOM_UTF8 + TEXT.encode(), "ISO-8859-1"),
        (codecs.BOM_UTF16_LE + TEXT.encode("utf-16-le"), None),
        (codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"), "UTF-8"),
        (codecs.BOM_UTF32_LE + TEXT.encode("utf-32-le"), None),
        (TEXT.encode("utf-16-le"), None),
        (TEXT.encode("utf-16-be"), "UTF-16"),
        (TEXT.encode("cp1252"), None),
        (TEXT.encode("cp1252"), "UTF-8"),
        (TEXT.encode("cp1252"), "Cp1252"),
        (TEXT.encode("iso-8859-15"), "ISO-8859-15"),
        (TEXT.encode("mac-roman"), "x-MacRoman"),
        (TEXT.encode(), "no-such-encoding"),
        (TEXT.encode(), "hex"),
    ],
)
def test_bytes_give_the_text_and_the_text_gives_the_bytes(data, declared):
    decoded = decode(data, declared)
    assert decoded.text == TEXT
    assert decoded.encode(TEXT) == data


def test_every_byte_survives_the_fallback():
    data = bytes(range(1, 256))
    decoded = decode(data)
    assert decoded.encode(decoded.text) == data


def test_a_stray_byte_leaves_the_rest_of_a_utf8_file_alone():
    decoded = decode(TEXT.encode() + b"// caf\xe9")
    assert decoded.text == TEXT + "// café"
    with pytest.raises(DecodingError, match="mixes UTF-8"):
        decoded.encode(decoded.text)


def test_a_file_that_belies_its_mark_is_refused():
    with pytest.raises(DecodingError, match="marked as UTF-8, but byte 9"):
        decode(codecs.BOM_UTF8 + b"class \xff")


def test_text_that_the_encoding_lacks_is_refused():
    with pytest.raises(DecodingError, match="cannot be written in cp1252"):
        decode(b"caf\xe9").encode("変")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_line_ends(line_end):
    file = parse("// a comment\nclass A {\n\n\tvoid f() {}\n}\n".replace("\n", line_end))
    assert not file.has_errors
    assert where(file, "A.f()") == (4, 2)


def test_form_feeds_and_a_final_control_z_are_space():
    file = parse("class A {\n\f  void f() {}\n}\n\x1a")
    assert not file.has_errors
    assert where(file, "A.f()") == (2, 4)


def test_columns_count_characters():
    file = parse("class A { /* é変😀 */ void f() {} }")
    assert where(file, "A.f()") == (1, 21)
    assert file.offset(1, 21) == file.members["A.f()"].start


def test_unicode_escapes_are_code_and_keep_their_columns():
    text = r"cl\u0061ss \uuu00c4 \u007b int \ud835\udc65; // \u000a void f() {} }"
    file = parse(text)
    assert not file.has_errors
    assert file.declarations.classes[0].fields[0].name == "\U0001d465"
    assert where(file, "Ä.f()") == (1, text.index("void") + 1)
    assert file.offset(1, text.index("void") + 1) == file.members["Ä.f()"].start


def test_an_escaped_backslash_starts_no_escape():
    assert not parse(r"""class A { String s = "\\u0022"; char c = '\u0000', d = '\ud800'; }""").has_errors


def test_positions_past_the_end_stand_for_the_end():
    file = parse("class A {\r\n}")
    assert file.position(file.offset(1, 99)) == (1, 10)
    assert file.position(file.offset(99, 1)) == (2, 2)
