"""Builds the VS Code extension for this platform, with the server inside, into dist/.

It needs Python 3.11 or later and Node.js 20 or later, and installs the rest under build/. PyInstaller
freezes the server, so whoever installs the result needs neither.
"""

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


def freeze_server() -> None:
    os.environ.pop("ALIASCOPE_COMPILE", None)  # PyInstaller cannot see what a compiled module imports.
    if not PYTHON.parent.exists():
        venv.create(WORK / "venv", with_pip=True)
    run(
        PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "pyinstaller>=6.10,<7", ROOT
    )
    run(
        *(PYTHON, "-m", "PyInstaller", "--name=aliascope", "--noconfirm", "--log-level=WARN"),
        *("--collect-data=aliascope", "--collect-submodules=aliascope", "--python-option=X utf8"),
        *(f"--exclude-module={name}" for name in UNUSED),
        ROOT / "server" / "aliascope_server" / "__main__.py",
        folder=WORK,
    )
    shutil.rmtree(EXTENSION / "server", ignore_errors=True)
    # The copy replaces symbolic links, which a .vsix cannot hold, with their targets.
    shutil.copytree(WORK / "dist" / "aliascope", EXTENSION / "server")


def main() -> None:
    npm = shutil.which("npm")
    if npm is None:
        sys.exit("build_vsix: npm was not found; install Node.js 20 or later")
    package = ROOT / "dist" / f"aliascope-{target()}.vsix"
    package.parent.mkdir(exist_ok=True)
    freeze_server()
    run(npm, "ci", "--ignore-scripts", "--no-audit", "--no-fund", folder=EXTENSION)
    run(npm, "run", "build", folder=EXTENSION)
    run(npm, "run", "package", "--", "--target", target(), "--out", package, folder=EXTENSION)
    print(f"Install it with: code --install-extension {package}")


if __name__ == "__main__":
    main()
