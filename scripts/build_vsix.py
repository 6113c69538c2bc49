"""Builds the VS Code extension for this platform, with the server inside, into dist/.

It needs Python 3.11 or later, Node.js 20 or later and a C compiler, and installs the rest under build/. The
engine is compiled, and PyInstaller freezes it with the Python that runs this script, so whoever installs the
result needs none of them. With ALIASCOPE_COMPILE=0 the engine stays pure Python, which builds in a minute.
"""

import argparse
import ast
import os
import platform
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXTENSION = ROOT / "vscode-extension"
WORK = ROOT / "build" / "vsix"
PYTHON = WORK / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"

# The standard library and networkx name these, but the server never loads them.
UNUSED = ("tkinter", "sqlite3", "ssl", "curses", "readline", "pydoc", "unittest", "setuptools")


def run(*command: str | Path, folder: Path = ROOT) -> None:
    if subprocess.run(command, cwd=folder, check=False).returncode:
        sys.exit(f"build_vsix: this failed: {' '.join(map(str, command))}")


def target() -> str:
    """This platform, as VS Code names it."""
    is_musl = sys.platform == "linux" and platform.libc_ver()[0] != "glibc"
    processor = {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64", "arm64": "arm64"}.get(
        platform.machine().lower()
    )
    if processor is None or sys.platform not in ("linux", "darwin", "win32"):
        sys.exit(f"build_vsix: VS Code has no extensions for {sys.platform} on {platform.machine()}")
    return f"{'alpine' if is_musl else sys.platform}-{processor}"


def has_compiler() -> bool:
    """Visual Studio's is not on the path, so on Windows the build itself finds out."""
    return os.name == "nt" or any(map(shutil.which, (os.environ.get("CC", "cc"), "gcc", "clang")))


def imported_modules() -> set[str]:
    """What the engine takes from elsewhere. PyInstaller cannot see what a compiled module imports."""
    found: set[str] = set()
    for path in (ROOT / "analysis").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                found.update(each.name for each in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module:
                found.add(node.module)
    return {name for name in found if name.partition(".")[0] != "aliascope"}


def freeze_server(package: Path, is_compiled: bool) -> None:
    venv.create(WORK / "venv", with_pip=True, clear=True, symlinks=os.name != "nt")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    run(*pip, "pyinstaller>=6.16,<7", package)
    hidden = sorted([*imported_modules(), "aliascope__mypyc"]) if is_compiled else []
    run(
        *(PYTHON, "-m", "PyInstaller", "--name=aliascope", "--noconfirm", "--clean", "--log-level=WARN"),
        # With the engine's source, by which the cache tells one build from another.
        *("--collect-all=aliascope", "--python-option=X utf8"),
        *(f"--hidden-import={name}" for name in hidden),
        *(f"--exclude-module={name}" for name in UNUSED),
        ROOT / "server" / "aliascope_server" / "__main__.py",
        folder=WORK,
    )
    shutil.rmtree(EXTENSION / "server", ignore_errors=True)
    # The copy replaces symbolic links, which a .vsix cannot hold, with their targets.
    shutil.copytree(WORK / "dist" / "aliascope", EXTENSION / "server")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wheel", type=Path, help="freeze this wheel, and compile nothing")
    wheel = parser.parse_args().wheel
    if wheel is None and "ALIASCOPE_COMPILE" not in os.environ and not has_compiler():
        print("build_vsix: no C compiler was found, so the engine stays pure Python, which is slower")
        os.environ["ALIASCOPE_COMPILE"] = "0"
    is_compiled = os.environ.setdefault("ALIASCOPE_COMPILE", "1") == "1"
    if wheel is not None:
        is_compiled = not wheel.name.endswith("-none-any.whl")
    npm = shutil.which("npm")
    if npm is None:
        sys.exit("build_vsix: npm was not found; install Node.js 20 or later")
    package = ROOT / "dist" / f"aliascope-{target()}.vsix"
    package.parent.mkdir(exist_ok=True)
    freeze_server(wheel.resolve() if wheel else ROOT, is_compiled)
    server = EXTENSION / "server" / ("aliascope.exe" if os.name == "nt" else "aliascope")
    run(PYTHON, ROOT / "scripts" / "smoke_test.py", *([] if is_compiled else ["--pure"]), server)
    run(npm, "ci", "--ignore-scripts", "--no-audit", "--no-fund", folder=EXTENSION)
    run(npm, "run", "build", folder=EXTENSION)
    run(npm, "run", "package", "--", "--target", target(), "--out", package, folder=EXTENSION)
    print(f"Install it with: code --install-extension {package}")


if __name__ == "__main__":
    main()
