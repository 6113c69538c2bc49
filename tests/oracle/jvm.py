"""Compiles generated Java and runs it on the JDK that is on the PATH."""

import shutil
import subprocess
import tempfile
from pathlib import Path

_OPENED = [
    "io",
    "lang",
    "nio",
    "nio.charset",
    "util",
    "util.concurrent",
    "util.concurrent.atomic",
    "util.function",
    "util.stream",
]
_QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]


class JvmError(Exception):
    """There is no JDK, the sources do not compile, or the program failed."""


def run_java(sources, main, arguments=(), timeout=1800):
    """What `main` prints. `sources` maps each file name to its text.

    The program may look into the JDK's collections by reflection.
    """
    if not (shutil.which("javac") and shutil.which("java")):
        raise JvmError("the oracle needs `javac` and `java`, 17 or later, on the PATH")
    with tempfile.TemporaryDirectory(prefix="aliascope-oracle-") as folder:
        for name, text in sources.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        Path(folder, "sources").write_text("\n".join(sources), encoding="utf-8")
        quick = [f"-J{option}" for option in _QUICK_START]
        _run(["javac", *quick, "-encoding", "UTF-8", "-proc:none", "-d", "out", "@sources"], folder, timeout)
        opens = [f"--add-opens=java.base/java.{package}=ALL-UNNAMED" for package in _OPENED]
        opens.append("--add-opens=java.base/sun.nio.cs=ALL-UNNAMED")
        return _run(
            ["java", *_QUICK_START, "-Xmx512m", *opens, "-cp", "out", main, *arguments], folder, timeout
        )


def _run(command, folder, timeout):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=timeout, check=False)
    if done.returncode:
        raise JvmError(f"{command[0]} failed:\n{done.stderr[:4000]}")
    return done.stdout
