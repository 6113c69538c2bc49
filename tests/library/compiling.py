"""Class files and jars, made by the JDK that is on the PATH."""

import subprocess
import zipfile
from pathlib import Path
from textwrap import dedent

DEBIAN_JARS = Path("/usr/share/java")
GUAVA = DEBIAN_JARS / "guava.jar"
LANG3 = DEBIAN_JARS / "commons-lang3.jar"


def compile_java(folder, sources, *options):
    """Returns the class folder. `sources` maps each file's path, without `.java`, to its text."""
    files = [folder / "src" / f"{name}.java" for name in sources]
    for file, text in zip(files, sources.values(), strict=True):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(dedent(text), encoding="utf-8")
    quick = ["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC"]
    command = ["javac", *quick, "-g", "-encoding", "UTF-8", "-proc:none", *options, "-d", folder / "classes"]
    done = subprocess.run([*command, *files], capture_output=True, text=True, check=False)
    assert not done.returncode, done.stderr
    return folder / "classes"


def files_of(classes, package=""):
    """The bytes of each class file, by its name in a jar."""
    found = sorted((classes / package).rglob("*.class"))
    return {path.relative_to(classes).as_posix(): path.read_bytes() for path in found}


def write_jar(path, files, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", compression) as jar:
        for name, data in files.items():
            jar.writestr(zipfile.ZipInfo(name), data, compression)
    return path
