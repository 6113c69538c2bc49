"""Compiles modules with mypyc, beside their source: compile_engine.py FILE...

hatch_build.py runs it in a copy of the engine. MYPYC_OPT_LEVEL is the C compiler's level, 2 by default.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mypyc.build import mypycify
from setuptools import setup
from setuptools.command.build_ext import build_ext

CORES = os.cpu_count() or 1
BYTES_IN_A_UNIT = 2 << 20


def joined(sources):
    """Fewer and larger units, since each one reads a header that declares the whole engine."""
    modules = [each for each in sources if Path(each).name.startswith("__native_aliascope___")]
    units, size = [[]], 0
    for module in modules:
        if size > BYTES_IN_A_UNIT:
            units, size = [*units, []], 0
        units[-1].append(module)
        size += Path(module).stat().st_size
    paths = [Path(modules[0]).with_name(f"unit_{number}.c") for number in range(len(units))]
    for path, unit in zip(paths, units, strict=True):
        path.write_text("".join(f'#include "{Path(each).name}"\n' for each in unit), encoding="utf-8")
    return [*[each for each in sources if each not in modules], *map(str, paths)]


class ParallelBuild(build_ext):
    """setuptools compiles the sources of one extension one after the other."""

    def build_extensions(self):
        compile_all = self.compiler.compile

        def compile_each(sources, *arguments, **options):
            def compile_one(source):
                return compile_all([source], *arguments, **options)

            first = compile_one(sources[0])  # alone, since it may set the compiler up
            with ThreadPoolExecutor(CORES) as pool:
                return first + [each for objects in pool.map(compile_one, sources[1:]) for each in objects]

        self.compiler.compile = compile_each
        super().build_extensions()


def main():
    level = os.environ.get("MYPYC_OPT_LEVEL", "2")
    # A type error in a module that is only imported does not stop the build.
    extensions = mypycify(
        ["--follow-imports=silent", *sys.argv[1:]],
        opt_level=level,
        debug_level="0",
        multi_file=True,
        group_name="aliascope",
    )
    if os.name != "nt":  # MSVC runs out of memory on large units
        engine = max(extensions, key=lambda each: len(each.sources))
        engine.sources = joined(engine.sources)
    setup(
        name="aliascope",
        packages=[],
        ext_modules=extensions,
        cmdclass={"build_ext": ParallelBuild},
        script_args=["-q", "build_ext", "--inplace"],
    )


if __name__ == "__main__":
    main()
