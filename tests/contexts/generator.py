"""Random programs that rearrange pointers, for trying to contradict the shape analysis."""

import random

_VARIABLES = ("x", "y", "z")
_METHODS = 3
_HEAD = """
import java.util.*;
public class {name} {{
    static class Node {{
        Node a, b;
        Node step(Node other) {{ a = other; return this; }}
    }}
    static class Fork extends Node {{
        Node step(Node other) {{ b = a; return a == null || !spend() ? other : a.step(other); }}
    }}
    static Node kept;
    static int seed = 1, fuel;
    static boolean coin() {{ seed = seed * 1103515245 + 12345; return (seed & 65536) != 0; }}
    static boolean spend() {{ return fuel-- > 0; }}
    static int cell() {{ return coin() ? 1 : 0; }}
"""
_SIMPLE = [
    (6, "{u} = new Node();"),
    (1, "{u} = new Fork();"),
    (2, "{u} = {v};"),
    (5, "if ({v} != null) {u} = {v}.{f};"),
    (3, "if ({u} != null) {u}.{f} = {v};"),
    (3, "if ({u} != null) {u}.{f} = new Node();"),
    (3, "{{ Node n = new Node(); n.{f} = {u}; {u} = n; }}"),
    (2, "if ({u} != null) {u}.{f} = null;"),
    (2, "if ({u} != null && {v} != null) {{ Node n = {v}.{g}; {v}.{g} = null; {u}.{f} = n; }}"),
    (1, "while ({u} != null && {u}.{f} != null && spend()) {u} = {u}.{f};"),
    (3, "if (spend()) {u} = m{m}({v}, {w});"),
    (2, "if ({u} != null && spend()) {u}.{f} = m{m}({u}.{f}, {v});"),
    (1, "if ({v} != null) {u} = {v}.step({w});"),
    (0.5, "kept = {u};"),
    (0.5, "{u} = kept;"),
    (0.7, "{{ Node[] cells = {{ {u}, {v} }}; cells[cell()] = {w}; {u} = cells[cell()]; }}"),
    (0.5, "{{ List<Node> all = new ArrayList<>(); all.add({u}); all.add({v}); Node to = {w};"
          " all.forEach(n -> {{ if (n != null) n.{f} = to; }}); }}"),
    (0.3, "try {{ if (spend()) {u} = m{m}({v}, {w}).{f}; }} catch (NullPointerException e) {{ {u} = {v}; }}"),
]  # fmt: skip


def generate(seed):
    """The name and text of a program."""
    name, chance = f"Random{seed}", random.Random(seed)
    text = _HEAD.format(name=name)
    for number in range(_METHODS):
        body = _statements(chance, chance.randint(1, 4), 2)
        result = chance.choice(_VARIABLES)
        text += f"static Node m{number}(Node x, Node y) {{ Node z = null;\n{body}\nreturn {result}; }}\n"
    text += f"static void run() {{ Node x = new Node(), y = null, z = null;\n{_statements(chance, 6, 2)}\n"
    text += "look(x, y, z); }\nstatic void look(Node x, Node y, Node z) {}\n"
    main = "for (int i = 0; i < 25; i++) { fuel = 12; kept = null; run(); }"
    return name, f"{text}public static void main(String[] args) {{ {main} }}\n}}\n"


def _statements(chance, count, depth):
    return "\n".join(_statement(chance, depth) for _ in range(count))


def _statement(chance, depth):
    roll = chance.random() if depth else 1
    u, v, w = (chance.choice(_VARIABLES) for _ in range(3))
    if roll < 0.15:
        test = chance.choice(["coin()", f"{u} == null", f"{u} instanceof Fork", f"{u} == {v}"])
        return f"if ({test}) {{ {_statements(chance, 2, depth - 1)} }} else {{ {_statement(chance, 0)} }}"
    if roll < 0.25:
        return f"while (coin() && spend()) {{ {_statements(chance, 2, depth - 1)} }}"
    weights, templates = zip(*_SIMPLE, strict=True)
    f, g = chance.choice("aab"), chance.choice("ab")
    return chance.choices(templates, weights)[0].format(u=u, v=v, w=w, f=f, g=g, m=chance.randrange(_METHODS))
