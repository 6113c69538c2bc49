"""With ALIASCOPE_COMPILE=1, a wheel holds the engine compiled by mypyc, beside the same source."""

import os
import shutil
import subprocess
import sys
import tempfile
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Where the time of an analysis goes. A subclass of a compiled class must be compiled too.
COMPILED = (
    "frontend/**/*.py",
    "ir/*.py",
    "analyses/signatures/analysis.py",
    "analyses/calls/*.py",
    "analyses/heap/*.py",
    "analyses/aliases/*.py",
    "analyses/fields/*.py",
    "analyses/effects/*.py",
    "analyses/reads/*.py",
    "analyses/feasibility/*.py",
    "analyses/typestate/*.py",
    "analyses/contexts/protocols/*.py",
    "incremental/*.py",
    *(f"workspace/{name}.py" for name in ("dispatch", "engine", "sources")),
)
LEFT_PURE = ("__init__", "hover")


class CompilingHook(BuildHookInterface):
    def is_wanted(self):
        return os.environ.get("ALIASCOPE_COMPILE") == "1"

    def dependencies(self):
        tools = ["mypy>=1.15", "setuptools>=70", "types-cachetools", "types-networkx"]
        return [*tools, *self.metadata.core.dependencies] if self.is_wanted() else []

    def initialize(self, version, build_data):
        if not self.is_wanted() or version == "editable":
            return
        self.work = Path(tempfile.mkdtemp())
        package = shutil.copytree(Path(self.root, "analysis", "aliascope"), self.work / "aliascope")
        sources = [path for pattern in COMPILED for path in sorted(package.glob(pattern))]
        files = [path.relative_to(self.work).as_posix() for path in sources if path.stem not in LEFT_PURE]
        script = Path(self.root, "scripts", "compile_engine.py")
        subprocess.run([sys.executable, script, *files], cwd=self.work, check=True)
        binaries = f"*{EXTENSION_SUFFIXES[0]}"
        for path in [*self.work.glob(binaries), *package.rglob(binaries)]:
            build_data["force_include"][str(path)] = path.relative_to(self.work).as_posix()
        build_data.update(infer_tag=True, pure_python=False)

    def finalize(self, version, build_data, artifact_path):
        if self.is_wanted() and version != "editable":
            shutil.rmtree(self.work, ignore_errors=True)
