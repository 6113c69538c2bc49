"""Seeded random Java programs, typed by construction.

Random writes would make nearly every method impure, and leave the analysis nothing to get wrong. So a
*careful* method aims its writes at what it can reach from its own locals. Those often lead back to
older objects, by ways that only a correct analysis follows.
"""

import itertools
import random
import re
from typing import NamedTuple

from tests.oracle import grammar

STATIC_METHODS = 16
NODE_CLASSES = ("Node", "Leaf", "Twig")
METHODS_PER_PROGRAM = STATIC_METHODS + len(NODE_CLASSES) * len(grammar.VIRTUALS)

_HOLE = re.compile(r"`([^`]+)`")


class Program(NamedTuple):
    name: str
    source: str
    """What is analysed."""
    instrumented: str
    """What runs. It tells `Observer` of each allocation, by its `line:column` in `source`."""


class Signature(NamedTuple):
    name: str
    result: str
    parameters: list[str]


class Variable(NamedTuple):
    name: str
    type: str
    is_local: bool


def generate(seed):
    name = f"P{seed}"
    parts = _Generator(seed).members()
    source, sites = _plain(grammar.PROGRAM % {**parts, "name": name, "coin": "System.nanoTime() % 2 == 0"})
    running = grammar.PROGRAM % {**parts, "name": name, "coin": "Observer.coin()"}
    running = re.sub("«", lambda _: f'Observer.made("{next(sites)}", ', running)
    return Program(name, source, running.replace("»", ")").replace("¤", "Observer.tick(); "))


def _plain(marked):
    """The text without its marks, and the position of each allocation in it."""
    lines, sites = [], []
    for number, line in enumerate(re.sub("[»¤]", "", marked).split("\n"), 1):
        pieces = line.split("«")
        sites += [f"{number}:{end + 1}" for end in itertools.accumulate(map(len, pieces[:-1]))]
        lines.append("".join(pieces))
    return "\n".join(lines), iter(sites)


class _Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.numbers = itertools.count()
        self.statics = [self._signature(f"m{number}") for number in range(STATIC_METHODS)]
        self.callable = []
        self.care = 0.0

    def members(self):
        parts = {}
        self.callable = self.statics[:3]
        for owner in NODE_CLASSES:
            receiver = [
                Variable(f"((Node) {owner}.this)", "Node", False),
                Variable(f"{owner}.this.count", "link", False),
            ]
            parts[owner] = "\n".join(self._method(Signature(*it), "", receiver) for it in grammar.VIRTUALS)
        methods = []
        for number, signature in enumerate(self.statics):
            may_recurse = self.random.random() < 0.3
            self.callable = self.statics[: number + 3 if may_recurse else number]
            methods.append(self._method(signature, "static ", []))
        return {**parts, "statics": "\n".join(methods)}

    def _signature(self, name):
        more = self.random.choices(grammar.COMMON, k=self.random.randint(0, 2))
        return Signature(name, self.random.choice(["", "", "int", "int", *grammar.COMMON]), ["Node", *more])

    def _method(self, signature, modifiers, receiver):
        self.care = self.random.choice([0.3, 0.9, 1.0, 1.0])
        parameters = [Variable(f"p{at}", type_, False) for at, type_ in enumerate(signature.parameters)]
        scope = receiver + parameters
        lines = [self._declaration(scope) for _ in range(self.random.randint(1, 2))]
        for _ in range(self.random.randint(0, 3)):
            lines.append(
                self._declaration(scope) if self.random.random() < 0.2 else self._statement(scope, 2)
            )
        if signature.result:
            lines.append(
                f"return {self._expression(signature.result, scope, 1, self.random.random() < 0.6)};"
            )
        declared = ", ".join(f"{grammar.TYPES[it.type]} {it.name}" for it in parameters)
        head = (
            f"    {modifiers}{grammar.TYPES.get(signature.result, 'void')} {signature.name}({declared}) {{¤"
        )
        return "\n        ".join([head, *lines]) + "\n    }"

    def _declaration(self, scope):
        variable = Variable(f"x{next(self.numbers)}", self.random.choice(grammar.COMMON), True)
        value = self._expression(variable.type, scope, 2, True)
        scope.append(variable)
        return f"{grammar.TYPES[variable.type]} {variable.name} = {value};"

    def _statement(self, scope, depth):
        roll = self.random.random()
        if roll < 0.2 and depth > 0:
            template = self.random.choice(grammar.COMPOUND_STATEMENTS)
        elif roll < 0.4 and (calls := self._calls()):
            template = f"if (coin()) {self.random.choice(calls)[1]};"
        elif roll > 0.9 and self.random.random() > self.care:
            template = self.random.choice(grammar.STATIC_WRITES)
        else:
            at_hand = [f"`!{it.type}`" for it in scope if it.is_local]
            fitting = [it for it in grammar.SIMPLE_STATEMENTS if any(hole in it for hole in at_hand)]
            template = self.random.choice(fitting if fitting and roll < 0.8 else grammar.SIMPLE_STATEMENTS)
        return self._fill(template, scope, depth, False)

    def _calls(self):
        """The result type and template of each call that this method may make."""
        calls = [(it.result, f"{it.name}({_arguments(it.parameters)})") for it in self.callable]
        name, result, parameters = self.random.choice(grammar.VIRTUALS)
        return [*calls, (result, f"`!Node`.{name}({_arguments(parameters)})")]

    def _expression(self, type_, scope, depth, is_own, needs_type=False):
        variables = [it.name for it in scope if it.type == type_ and (it.is_local or not is_own)]
        if variables and (depth <= 0 or self.random.random() < 0.55):
            return self.random.choice(variables + variables[-1:])
        if not is_own and type_ in grammar.STATICS and self.random.random() < 0.1:
            return grammar.STATICS[type_]
        templates = grammar.EXPRESSIONS[type_]
        calls = [template for result, template in self._calls() if result == type_]
        if depth > 0 and calls and self.random.random() < 0.2:
            templates = [f"(coin() ? {call} : `{type_}`)" for call in calls]
        elif depth <= 0 or (is_own and self.random.random() < 0.2):
            templates = templates[:1]
        text = self._fill(self.random.choice(templates), scope, depth - 1, is_own)
        return f"(({grammar.TYPES[type_]}) {text})" if needs_type and type_ in grammar.FUNCTIONS else text

    def _fill(self, template, scope, depth, is_own):
        """Where an own object is wanted, the first hole is mostly own too; the rest may be anything."""
        inner, names = list(scope), {}

        def fill(match):
            nonlocal is_own
            hole = match.group(1)
            if hole == "block":
                count = self.random.randint(1, 2) if depth > 0 else 1
                return " ".join(self._statement(inner, depth - 1) for _ in range(count) if depth > -3)
            if hole == "link":
                outer = [it.name for it in scope if it.type == "link"] or ["0"]
                inner.append(Variable(f"link{next(self.numbers)}", "link", False))
                return f"int {inner[-1].name} = {outer[-1]};"
            if hole.startswith("$"):
                key, _, type_ = hole[1:].partition(":")
                name = names.setdefault(key, f"{key}{next(self.numbers)}")
                if type_:
                    inner.append(Variable(name, type_, True))
                return name
            wants_own = self.random.random() < (self.care if hole[0] == "!" else 0.7 if is_own else 0.2)
            is_own = False
            before, after = template[: match.start()], template[match.end() :]
            visible = inner if before.endswith(("-> ", "return ")) else scope
            needs_type = after.startswith((".", "::")) or before.endswith(" : ")
            return self._expression(hole.lstrip("!"), visible, depth, wants_own, needs_type)

        return _HOLE.sub(fill, template)


def _arguments(types):
    return ", ".join(f"`!{type_}`" for type_ in types)
