"""Generates runnable programs that each have one kind of finding, for `comparison.compare`.

A program is put together from tables: where its object lives, how that is reached, and what else happens on
the way. Most rows are traps, which a careless fix would fall into. The same seed gives the same program.
"""

import random
from string import Template

from tests.fixes.generator import checked, leaks, locks, loops, refusals

_KINDS = (leaks, loops, locks, leaks, loops, refusals, checked)

_CLASS = Template("""\
import java.io.*;
import java.nio.channels.*;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.*;
import java.util.function.*;
import java.util.jar.*;
import java.util.stream.*;
import java.util.zip.*;
import scratch.Scratch;

class Self {
    static class Refused extends RuntimeException {}
    static void say(Object text) { System.out.println(text); }
    static void check(int input) { if (input == 6) throw new Refused(); }
    static <T> T same(T value) { return value; }
$members
}
""")


def generate(seeds):
    """The programs' texts by class name."""
    programs = {}
    for seed in seeds:
        members = _KINDS[seed % len(_KINDS)].members(random.Random(seed))
        programs[f"P{seed}"] = _indented(_CLASS.substitute(members=members)).replace("Self", f"P{seed}")
    return programs


def _indented(text):
    lines, depth = [], 0
    for line in filter(None, map(str.strip, text.splitlines())):
        lines.append("    " * (depth - line.startswith("}")) + line)
        depth += line.count("{") - line.count("}")
    return "\n".join(lines) + "\n"
