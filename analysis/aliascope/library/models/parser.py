"""Parses one entry of a model file by recursive descent, and checks its names.

entry      = pattern {"," pattern} ":" statements
pattern    = ["static"] name {"|" name} ["(" [parameter {"," parameter}] ")"] ["->" types]
parameter  = "_" | name | types [name] | "..." [types | name]
statement  = "pure" | trait | "write" field {"," field} | (name | field) "=" expression
           | ("return" | "throw") expression | ("maybe" | "repeat") block
           | "while" expression block | "for" name "in" expression block | expression
expression = postfix {"|" postfix}
postfix    = primary {"." name [arguments] | arguments | "as" type}
primary    = name | "null" | "value" | "static" "." name | "(" expression ")"
           | ("new" | "some") [type] ["(" content {"," content} ")"]
           | "function" "(" names ")" block | "effect" kind [arguments] | "call" name "(" [expression] ")"
content    = name "=" expression | "..."

`call` and most traits are keywords only where a name would be an error, so a file may also use them as names.
"""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from typing import Final

from aliascope.frontend.symbols.model import CONSTRUCTOR
from aliascope.frontend.symbols.types import PRIMITIVE_CODES
from aliascope.ir.effects import EffectKind
from aliascope.ir.traits import Trait
from aliascope.library.models import language as ast
from aliascope.library.models.language import ANY_ARRAY, ANY_TYPE, THIS, ModelError, Parameter, Pattern

_TOKEN: Final = re.compile(r"\.\.\.|->|\[\]|`[\w$]+`|[\w$*]+|\S")
_WORD: Final = re.compile(r"[A-Za-z_$][\w$]*")
_METHOD_NAME: Final = re.compile(r"[A-Za-z_$*][\w$*]*")
_NEWLINE: Final = "\n"
_END: Final = ""
_TRAITS: Final = {trait.value: trait for trait in Trait}
_EFFECTS: Final = {kind.value: kind for kind in EffectKind}
_KEYWORDS: Final = frozenset(
    {"as", "effect", "for", "function", "in", "maybe", "new", "null", "pure", "repeat", "return"}
    | {"some", "static", "throw", "value", "while", "write", THIS}
    | {"contract", "fixedsize", "unmodifiable", "validates"}
)
_WILD_TYPES: Final = (ANY_ARRAY, ANY_TYPE)
_REST: Final = (Parameter((), "", True),)
_MAX_TOKENS: Final = 2000
_MAX_DEPTH: Final = 40


def parse_entry(lines: Sequence[tuple[int, str]], ghosts: Container[str]) -> ast.Entry:
    """`lines` are numbered and free of comments. Raises `ModelError`."""
    return _Parser(lines, ghosts).entry()


class _Parser:
    def __init__(self, lines: Sequence[tuple[int, str]], ghosts: Container[str]) -> None:
        self._tokens: list[str] = []
        self._lines: list[int] = []
        for number, text in lines:
            tokens = [*_TOKEN.findall(text), _NEWLINE]
            self._tokens += tokens
            self._lines += [number] * len(tokens)
        self._tokens[-1] = _END
        self._at = 0
        self._depth = 0
        self._ghosts = ghosts
        self._scope: list[str] = []
        self._used: dict[str, None] = {}
        self._traits: set[Trait] = set()
        self._results: list[ast.Expression] = []

    def entry(self) -> ast.Entry:
        line = self._lines[0]
        if len(self._tokens) > _MAX_TOKENS:
            raise ModelError(line, f"the entry is longer than {_MAX_TOKENS} words and signs")
        patterns = self._patterns()
        while self._accept(","):
            patterns += self._patterns()
        self._expect(":")
        bound = [[each.name for each in pattern.parameters if each.name] for pattern in patterns]
        if any(sorted(names) != sorted(set(bound[0])) for names in bound):
            raise ModelError(line, "each pattern must name the same parameters, once each")
        self._scope = [THIS, *bound[0]]
        statements = self._statements(_END)
        for name in bound[0]:
            if name not in self._used:
                raise ModelError(line, f"`{name}` is never used; write its type or `_` if it is only read")
        returns_this = ast.Name(THIS) in self._results
        traits, uses_this = frozenset(self._traits), THIS in self._used
        return ast.Entry(
            line, tuple(patterns), statements, traits, uses_this, bool(self._results), returns_this
        )

    def _patterns(self) -> list[Pattern]:
        self._skip_newlines()
        is_static = self._accept("static")
        names = [self._method_name()]
        while self._accept("|"):
            names.append(self._method_name())
        parameters: list[Parameter] = []
        if self._accept("("):
            while self._has_item(bool(parameters)):
                parameters.append(self._parameter())
        else:
            parameters += _REST
        results: tuple[str, ...] = ()
        if self._accept("->"):
            self._skip_newlines()
            results = self._types()
        return [Pattern(name, tuple(parameters), is_static, results) for name in names]

    def _method_name(self) -> str:
        self._skip_newlines()
        if not _METHOD_NAME.fullmatch(self._peek()):
            raise self._unexpected("a method's name")
        name = self._take()
        return CONSTRUCTOR if name == "new" else name

    def _parameter(self) -> Parameter:
        if self._accept("_"):
            return Parameter((), "", False)
        is_rest = self._accept("...")
        types = self._types() if self._is_at_type() else ()
        is_unnamed = (is_rest or types) and self._peek() in (",", ")")
        return Parameter(types, "" if is_unnamed else self._new_name(), is_rest)

    def _types(self) -> tuple[str, ...]:
        types = [self._type()]
        while self._accept("|"):
            self._skip_newlines()
            types.append(self._type())
        return tuple(types)

    def _is_at_type(self) -> bool:
        token = self._peek()
        is_qualified = _WORD.fullmatch(token) is not None and self._peek(1) == "."
        return token[:1].isupper() or token in PRIMITIVE_CODES or token in _WILD_TYPES or is_qualified

    def _type(self) -> str:
        if self._peek() in _WILD_TYPES:
            return self._take()
        name = self._word("a type")
        while self._accept("."):
            name += "." + self._word("a type")
        while self._accept("[]"):
            name += "[]"
        return name

    def _statements(self, closer: str) -> tuple[ast.Statement, ...]:
        statements: list[ast.Statement] = []
        self._skip_newlines()
        while True:
            statements += self._statement()
            if self._peek() not in (";", _NEWLINE, closer):
                raise self._unexpected("`}`" if self._peek() == _END else "the end of the statement")
            self._accept(";")
            self._skip_newlines()
            if self._peek() == closer:
                return tuple(statements)

    def _block(self, names: Sequence[str] = ()) -> tuple[ast.Statement, ...]:
        self._expect("{")
        self._descend()
        outer = len(self._scope)
        self._scope += names
        statements = self._statements("}")
        del self._scope[outer:]
        self._depth -= 1
        self._expect("}")
        return statements

    def _statement(self) -> list[ast.Statement]:
        word = self._peek()
        if word in _TRAITS and (word in _KEYWORDS or self._peek(1) in (";", "}", _NEWLINE, _END)):
            self._traits.add(_TRAITS[self._take()])
            return []
        if self._accept("pure"):
            return []
        if self._accept("write"):
            writes: list[ast.Statement] = [ast.Write(self._as_field(self._postfix()), None)]
            while self._accept(","):
                writes.append(ast.Write(self._as_field(self._postfix()), None))
            return writes
        if self._accept("return"):
            self._results.append(self._expression())
            return [ast.Leave(self._results[-1], False)]
        if self._accept("throw"):
            return [ast.Leave(self._expression(), True)]
        if self._accept("maybe") or self._accept("repeat"):
            return [ast.Guarded(None, self._block(), word == "repeat")]
        if self._accept("while"):
            return [ast.Guarded(self._expression(), self._block(), True)]
        if self._accept("for"):
            name = self._new_name()
            self._expect("in")
            return [ast.ForEach(name, self._expression(), self._block([name]))]
        return [self._assignment_or_call()]

    def _assignment_or_call(self) -> ast.Statement:
        if self._peek(1) == "=":
            name = self._new_name()
            self._expect("=")
            assignment = ast.Assign(name, self._expression())
            if name in self._scope:
                self._used[name] = None
            else:
                self._scope.append(name)
            return assignment
        expression = self._expression()
        if self._accept("="):
            return ast.Write(self._as_field(expression), self._expression())
        if not isinstance(expression, ast.Apply | ast.CallEach | ast.Invoke | ast.Outside):
            raise self._error("this statement does nothing")
        return ast.Evaluate(expression)

    def _as_field(self, expression: ast.Expression) -> ast.Read:
        if not isinstance(expression, ast.Read):
            raise self._error("only a field can be written, as in `this.state`")
        return expression

    def _expression(self) -> ast.Expression:
        choices = [self._postfix()]
        while self._accept("|"):
            choices.append(self._postfix())
        return choices[0] if len(choices) == 1 else ast.Either(tuple(choices))

    def _postfix(self) -> ast.Expression:
        outer = self._depth
        self._descend()
        expression = self._primary()
        while self._peek() in (".", "(", "as"):
            self._descend()
            if self._accept("."):
                expression = self._member(expression)
            elif self._accept("as"):
                expression = ast.Cast(expression, self._type())
            else:
                expression = ast.Apply(expression, self._arguments())
        self._depth = outer
        return expression

    def _member(self, base: ast.Expression) -> ast.Expression:
        if self._peek().startswith("`") and len(self._peek()) > 1:
            return ast.Read(base, self._take().strip("`"), False)
        if self._peek(1) == "(":
            return ast.Invoke(base, self._word("a method's name"), self._arguments())
        return ast.Read(base, self._ghost(), True)

    def _primary(self) -> ast.Expression:
        word = self._peek()
        if self._accept("null") or self._accept("value"):
            return ast.Literal(word == "null")
        if self._accept("new") or self._accept("some"):
            return self._allocation(word == "new")
        if self._accept("static"):
            self._expect(".")
            return ast.Read(None, self._word("a field's name"), False)
        if self._accept("function"):
            return self._function()
        if self._accept("effect"):
            return ast.Outside(self._effect_kind(), self._arguments() if self._peek() == "(" else ())
        if word == "call" and self._peek(1) in self._scope:
            return self._call_each()
        if self._accept("("):
            expression = self._expression()
            self._expect(")")
            return expression
        if _WORD.fullmatch(word) and word not in self._scope:
            raise self._error(f"`{word}` is neither a parameter nor a variable")
        self._used[self._word("an expression")] = None
        return ast.Name(word)

    def _effect_kind(self) -> EffectKind:
        words = [self._peek(), self._peek(2)] if self._peek(1) == "-" else [self._peek()]
        kind = _EFFECTS.get("-".join(words))
        if kind is None:
            raise self._unexpected("one of " + ", ".join(_EFFECTS))
        self._at += 2 * len(words) - 1
        return kind

    def _call_each(self) -> ast.Expression:
        self._expect("call")
        name = self._take()
        self._used[name] = None
        arguments = self._arguments()
        if len(arguments) > 1:
            raise self._error("`call` takes one argument, which the functions get for every parameter")
        return ast.CallEach(name, arguments[0] if arguments else ast.Literal(False))

    def _allocation(self, is_distinct: bool) -> ast.Expression:
        type_ = self._type() if self._is_at_type() else ""
        fields: list[tuple[str, ast.Expression]] = []
        is_deep = False
        if self._accept("("):
            while self._has_item(bool(fields) or is_deep):
                if self._accept("..."):
                    is_deep = True
                    continue
                name = self._ghost()
                self._expect("=")
                fields.append((name, self._expression()))
        return ast.Allocate(type_, is_distinct, tuple(fields), is_deep)

    def _function(self) -> ast.Expression:
        parameters: list[str] = []
        self._expect("(")
        while self._has_item(bool(parameters)):
            parameters.append(self._new_name())
        used, results = self._used, self._results
        self._used, self._results = {}, []
        statements = self._block(parameters)
        captures = [name for name in self._used if name in self._scope and name not in parameters]
        self._used, self._results = used | dict.fromkeys(captures), results
        return ast.Function(tuple(parameters), tuple(captures), statements)

    def _arguments(self) -> tuple[ast.Expression, ...]:
        arguments: list[ast.Expression] = []
        self._expect("(")
        while self._has_item(bool(arguments)):
            arguments.append(self._expression())
        return tuple(arguments)

    def _has_item(self, follows_one: bool) -> bool:
        """Step to the next item of a list in parentheses, or past its end."""
        if self._accept(")"):
            return False
        if follows_one and not self._accept(","):
            raise self._unexpected("`,` or `)`")
        self._skip_newlines()
        return True

    def _ghost(self) -> str:
        name = self._peek()
        if _WORD.fullmatch(name) and name not in self._ghosts:
            raise self._error(f"`{name}` is not a ghost field; declare it with `ghost {name}`")
        return self._word("a field's name")

    def _new_name(self) -> str:
        if self._peek() in _KEYWORDS:
            raise self._error(f"`{self._peek()}` is a keyword and cannot name a variable")
        return self._word("a name")

    def _word(self, what: str) -> str:
        if not _WORD.fullmatch(self._peek()):
            raise self._unexpected(what)
        return self._take()

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise self._error(f"the entry is nested more than {_MAX_DEPTH} deep")

    def _peek(self, ahead: int = 0) -> str:
        return self._tokens[min(self._at + ahead, len(self._tokens) - 1)]

    def _take(self) -> str:
        self._at += 1
        return self._tokens[self._at - 1]

    def _accept(self, token: str) -> bool:
        if self._tokens[self._at] != token:
            return False
        self._at += 1
        return True

    def _expect(self, token: str) -> None:
        if not self._accept(token):
            raise self._unexpected(f"`{token}`")

    def _skip_newlines(self) -> None:
        while self._accept(_NEWLINE):
            pass

    def _unexpected(self, wanted: str) -> ModelError:
        found = "the end of the line" if self._peek() in (_END, _NEWLINE) else repr(self._peek())
        return self._error(f"expected {wanted}, found {found}")

    def _error(self, cause: str) -> ModelError:
        return ModelError(self._lines[self._at], cause)
