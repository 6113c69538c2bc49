"""A parser for the part of Groovy and Kotlin that build scripts are written in.

Brackets are matched first, so a statement that cannot be parsed costs only itself.
"""

from __future__ import annotations

import re
from enum import Enum, auto
from functools import lru_cache
from typing import Final, NamedTuple


class Kind(Enum):
    STRING = auto()
    TEMPLATE = auto()
    """The text of its parts, joined."""
    NAME = auto()
    MEMBER = auto()
    """The member `text` of its one part."""
    CALL = auto()
    """What is called, then the arguments. A trailing block is the last of them."""
    PAIR = auto()
    """A named argument or a map's entry: the key and the value."""
    LIST = auto()
    BLOCK = auto()
    """Statements. `text` has the names of its parameters, with spaces between them."""
    OPERATOR = auto()
    IF = auto()
    ASSIGN = auto()
    DECLARE = auto()
    DELEGATE = auto()
    """Kotlin's `val text by part`."""
    RETURN = auto()
    UNREAD = auto()
    """A statement that was not parsed. Its parts are the blocks in it."""


class Node(NamedTuple):
    kind: Kind
    line: int
    text: str = ""
    parts: tuple[Node, ...] = ()


class _Token(NamedTuple):
    text: str
    """For a pair of brackets, the opening one."""
    line: int
    inside: list[_Token]


_TOKEN: Final = re.compile(
    r'''[^\S\n]++ | \\\n | //[^\n]*+ | \A\#![^\n]*+ | /\*.*?(?:\*/|\Z)
    | (?P<token> """.*?""" | \'\'\'.*?\'\'\' | '(?:\\.|[^'\\\n])*+' | "(?:\\.|\$\{[^{}\n]*+\}|[^"\\\n])*+"
    | `[^`\n]*+` | \d++(?:\.\d++)*+ | [\w$]++
    | [?*]\. | \?: | -> | :: | && | \|\| | << | !! | [-+=!<>]= | . )''',
    re.VERBOSE | re.DOTALL,
)
_INTERPOLATION: Final = re.compile(r"(?<!\\)\$(?:\{([^{}]*)\}|([^\W\d]\w*(?:\.[^\W\d]\w*)*))")
_CLOSING: Final = {"(": ")", "[": "]", "{": "}"}
_PRECEDENCE: Final = {
    operator: level
    for level, operators in enumerate(("? ?:", "||", "&&", "== != < > <= >=", "in to", "<<", "+ -", "* /"), 1)
    for operator in operators.split()
}
_MODIFIERS: Final = ("def", "val", "var", "fun", "final", "const", "private", "internal", "static", "void")
_DEEPEST: Final = 50


@lru_cache(maxsize=32)
def parse(text: str, is_kotlin: bool) -> Node:
    """Raises ValueError for brackets that nest too deep."""
    return _Parser(_tokens(text, 1), is_kotlin).block(1)


def _tokens(text: str, line: int) -> list[_Token]:
    opened = [_Token("", line, [])]
    for match in _TOKEN.finditer(text):
        token = match["token"]
        if token and token == _CLOSING.get(opened[-1].text):
            opened.pop()
        elif token and (token != "\n" or opened[-1].text not in ("(", "[")):
            opened[-1].inside.append(_Token(token, line, []))
            opened += opened[-1].inside[-1:] if token in _CLOSING else []
            if len(opened) > _DEEPEST:
                raise ValueError(f"its brackets nest over {_DEEPEST} deep")
        line += match[0].count("\n")
    return opened[0].inside


def _is_name(text: str) -> bool:
    return text[:1].isalpha() or text.startswith(("_", "`", "$"))


def _is_string(text: str) -> bool:
    return len(text) > 1 and text[0] in "'\""


class _Parser:
    """Reads what is inside one pair of brackets. Its methods raise SyntaxError."""

    def __init__(self, tokens: list[_Token], is_kotlin: bool) -> None:
        self._tokens = tokens
        self._is_kotlin = is_kotlin
        self._at = 0

    def block(self, line: int) -> Node:
        head = [token.text for token in self._tokens[:12]]
        parameters = ""
        if "->" in head and all(_is_name(t) or t in ",:.()\n" for t in head[: head.index("->")]):
            self._at = head.index("->") + 1
            parameters = self._parameters(self._tokens[: self._at - 1])
        statements = []
        while self._skip("\n", ";"):
            start = self._at
            try:
                statement = self._statement()
                if self._peek() not in ("\n", ";", ""):
                    raise SyntaxError
            except (SyntaxError, RecursionError):
                self._at = start
                statement = self._unread()
            statements.append(statement)
        return Node(Kind.BLOCK, line, parameters, tuple(statements))

    def _unread(self) -> Node:
        line, blocks = self._tokens[self._at].line, []
        while self._peek() not in ("\n", ";", ""):
            token = self._next()
            blocks += [self._inner(token).block(token.line)] if token.text == "{" else []
        return Node(Kind.UNREAD, line, "", tuple(blocks))

    def _peek(self, ahead: int = 0) -> str:
        at = self._at + ahead
        return self._tokens[at].text if at < len(self._tokens) else ""

    def _next(self, expected: str = "") -> _Token:
        if not self._peek() or (expected and self._peek() != expected):
            raise SyntaxError
        self._at += 1
        return self._tokens[self._at - 1]

    def _accept(self, text: str) -> bool:
        is_next = self._peek() == text
        self._at += is_next
        return is_next

    def _skip(self, *texts: str) -> bool:
        """Whether anything follows them."""
        while self._peek() in texts:
            self._at += 1
        return bool(self._peek())

    def _continues_with(self, *texts: str) -> bool:
        """Moves to one of these, if it is next on this line or starts a later one."""
        ahead = 0
        while self._peek(ahead) == "\n":
            ahead += 1
        self._at += ahead if self._peek(ahead) in texts else 0
        return self._peek() in texts

    def _inner(self, token: _Token) -> _Parser:
        return _Parser(token.inside, self._is_kotlin)

    def _parameters(self, tokens: list[_Token]) -> str:
        words = " ".join(each.text for token in tokens for each in token.inside or [token])
        names = [re.findall(r"\w+", re.split("[:=]", part)[0]) for part in words.split(",")]
        return " ".join(found[-1] for found in names if found)

    def _statement(self) -> Node:
        first, line = self._peek(), self._tokens[self._at].line
        if first in ("import", "package", "class", "object") and _is_name(self._peek(1)):
            name, blocks = self._peek(1), self._unread().parts
            declared = Node(Kind.DECLARE, line, name, (Node(Kind.OPERATOR, line, "object", blocks[:1]),))
            return declared if blocks else Node(Kind.LIST, line)
        if first == "return":
            self._at += 2 if self._peek(1) == "@" else 0
            self._next()
            return Node(
                Kind.RETURN, line, "", () if self._peek() in ("\n", ";", "") else (self._expression(),)
            )
        if first == "for":
            self._next()
            head = self._inner(self._next("("))
            at = next((at for at, token in enumerate(head._tokens) if token.text in ("in", ":")), 0)
            head._at = at + 1
            each = Node(Kind.MEMBER, line, "each", (head._expression(),))
            body = self._body()._replace(text=self._parameters(head._tokens[:at]))
            return Node(Kind.CALL, line, "", (each, body))
        is_typed = first[:1].isupper() and _is_name(self._peek(1)) and self._peek(2) in ("=", "(")
        if is_typed or (first in _MODIFIERS and _is_name(self._peek(1))):
            return self._declaration(line)
        target = self._expression()
        if self._peek() in ("=", "+=", "-="):
            operator = self._next().text
            return Node(Kind.ASSIGN, line, operator, (target, self._command(self._expression())))
        return self._command(target)

    def _declaration(self, line: int) -> Node:
        name = ""
        while self._peek() not in ("=", "by", "(", ":", "\n", ";", ""):
            name = self._next().text
        parameters = self._parameters(self._next().inside) if self._peek() == "(" else None
        while self._peek() not in ("=", "by", "{", "\n", ";", ""):
            self._next()
        if parameters is not None:
            self._accept("=")
            return Node(Kind.DECLARE, line, name, (self._body()._replace(text=parameters),))
        if self._peek() in ("=", "by"):
            kind = Kind.DECLARE if self._next().text == "=" else Kind.DELEGATE
            return Node(kind, line, name, (self._expression(),))
        return Node(Kind.DECLARE, line, name, (Node(Kind.NAME, line, "null"),))

    def _command(self, node: Node) -> Node:
        """Calls without brackets, and chains of them: `id 'x' version '1'`."""
        while True:
            if node.kind is Kind.CALL and _is_name(self._peek()) and self._peek() != "else":
                node = Node(Kind.MEMBER, node.line, self._next().text, (node,))
            starts = self._peek()[:1].isalnum() or _is_string(self._peek())
            if node.kind not in (Kind.NAME, Kind.MEMBER, Kind.STRING) or not starts or self._peek() == "else":
                return node
            node = Node(Kind.CALL, node.line, "", (node, *self._arguments()))

    def _body(self) -> Node:
        self._skip("\n")
        if self._peek() in ("{", ""):
            token = self._next()
            return self._inner(token).block(token.line)
        statement = self._statement()
        return Node(Kind.BLOCK, statement.line, "", (statement,))

    def _arguments(self) -> list[Node]:
        found = []
        while self._skip("\n"):
            if self._peek(1) == ":" or (self._peek(1) == "=" and self._is_kotlin):
                key = self._primary()
                key = key._replace(kind=Kind.STRING) if key.kind is Kind.NAME else key
                self._next()
                found.append(Node(Kind.PAIR, key.line, "", (key, self._expression())))
            else:
                found.append(self._expression())
            if not self._accept(","):
                break
        return found

    def _bracketed(self, token: _Token) -> tuple[Node, ...]:
        inner = self._inner(token)
        found = inner._arguments()
        if inner._peek():
            raise SyntaxError
        return tuple(found)

    def _expression(self, weakest: int = 1) -> Node:
        self._skip("\n")
        node = self._postfix(self._primary())
        while True:
            self._continues_with("?", "?:", "&&", "||")
            level = _PRECEDENCE.get(self._peek(), 0)
            if level < weakest:
                return node
            operator = self._next().text
            right = self._expression(level + (level > 1))
            if operator == "?" and self._continues_with(":"):
                self._next()
                node = Node(Kind.IF, node.line, "", (node, right, self._expression()))
            else:
                node = Node(
                    Kind.PAIR if operator == "to" else Kind.OPERATOR, node.line, operator, (node, right)
                )

    def _primary(self) -> Node:
        token = self._next()
        text, line = token.text, token.line
        if text == "if":
            parts = [self._parenthesized(self._next("(")), self._body()]
            if self._continues_with("else"):
                self._next()
                parts.append(self._body())
            return Node(Kind.IF, line, "", tuple(parts))
        if text == "!":
            return Node(Kind.OPERATOR, line, text, (self._postfix(self._primary()),))
        if text in ("new", "*"):
            return self._primary()
        if text == "(":
            return self._parenthesized(token)
        if text == "[":
            is_empty_map = [each.text for each in token.inside] == [":"]
            return (
                Node(Kind.LIST, line, ":")
                if is_empty_map
                else Node(Kind.LIST, line, "", self._bracketed(token))
            )
        if text == "{":
            return self._inner(token).block(line)
        if _is_string(text):
            return self._string(text, line)
        if not (_is_name(text) or text[0].isdigit()):
            raise SyntaxError
        return Node(Kind.NAME if _is_name(text) else Kind.STRING, line, text.strip("`"))

    def _parenthesized(self, token: _Token) -> Node:
        """The one expression in a pair of brackets."""
        found = self._bracketed(token)
        if len(found) != 1:
            raise SyntaxError
        return found[0]

    def _postfix(self, node: Node) -> Node:
        while True:
            if self._continues_with(".", "?.", "*.", "::"):
                self._next()
                self._skip("\n")
                node = Node(Kind.MEMBER, node.line, self._next().text.strip("`'\""), (node,))
            elif self._peek() == "(":
                node = Node(Kind.CALL, node.line, "", (node, *self._bracketed(self._next())))
            elif self._peek() == "[":
                node = Node(Kind.OPERATOR, node.line, "[]", (node, *self._bracketed(self._next())))
            elif node.kind in (Kind.NAME, Kind.MEMBER, Kind.CALL, Kind.STRING) and self._continues_with("{"):
                parts = node.parts if node.kind is Kind.CALL else (node,)
                node = Node(Kind.CALL, node.line, "", (*parts, self._primary()))
            elif self._accept("as"):
                self._next()
                self._accept("?")
            elif not (self._accept("!!") or self._skip_type_arguments()):
                return node

    def _skip_type_arguments(self) -> bool:
        ahead = 1
        while _is_name(self._peek(ahead)) or self._peek(ahead) in (".", ",", "*", "?"):
            ahead += 1
        are_types = self._peek() == "<" and self._peek(ahead) == ">"
        self._at += ahead + 1 if are_types else 0
        return are_types

    def _string(self, literal: str, line: int) -> Node:
        quotes = 3 if len(literal) >= 6 and literal[:3] in ("'''", '"""') else 1
        text = literal[quotes:-quotes]
        parts, position = [], 0
        for match in _INTERPOLATION.finditer(text) if literal[0] == '"' else ():
            code = match[1] or match[2] or ""
            code = code.partition(".")[0] if match[2] and self._is_kotlin else code
            parts.append(Node(Kind.STRING, line, text[position : match.start()]))
            parts.append(_Parser(_tokens(code, line), self._is_kotlin)._expression())
            position = match.start() + 1 + len(code) if match[2] else match.end()
        rest = Node(Kind.STRING, line, re.sub(r"""\\([\\'"$])""", r"\1", text[position:]))
        return Node(Kind.TEMPLATE, line, "", (*parts, rest)) if parts else rest
