"""From bytes to text, to a syntax tree, to declarations and members."""

from aliascope.decoding import Decoded, DecodingError, decode
from aliascope.frontend.syntax.declarations import FileDeclarations
from aliascope.frontend.syntax.members import Member, MemberKind
from aliascope.frontend.syntax.source import SourceFile, parse

__all__ = [
    "Decoded",
    "DecodingError",
    "FileDeclarations",
    "Member",
    "MemberKind",
    "SourceFile",
    "decode",
    "parse",
]
