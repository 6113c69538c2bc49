"""A Java agent that records writes to older objects during the calls of methods that are claimed pure."""

import os
import subprocess
import zipfile
from pathlib import Path
from typing import NamedTuple

ASM = [Path("/usr/share/java", name) for name in ("asm.jar", "asm-tree.jar")]
_QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]


class Frame(NamedTuple):
    method: str
    line: int


class Refutation(NamedTuple):
    field: str
    frames: tuple[Frame, ...]
    """From the method that is claimed pure down to the one that writes."""


class Run(NamedTuple):
    ran: set[str]
    """The methods that are claimed pure and were watched."""
    refutations: list[Refutation]
    uninstrumented: list[str]
    output: str


def compile_java(sources, classes, classpath=(), options=()):
    classes.mkdir(parents=True, exist_ok=True)
    command = ["javac", *[f"-J{option}" for option in _QUICK_START], "-nowarn", "-proc:none", *options]
    command += ["-d", classes, "-cp", _joined([classes, *classpath]), *sources]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(f"javac failed:\n{done.stderr[:4000]}")


def run_watched(claims, classpath, arguments, work, directory=None):
    """Runs `java` with these arguments. `claims` are method ids, and the agent's files go in `work`."""
    if not all(jar.exists() for jar in ASM):
        raise SystemExit("the agent needs ASM: apt-get install libasm-java")
    # String concatenation through invokedynamic would load classes while a class is being instrumented.
    compile_java(
        sorted(Path(__file__).parent.glob("*.java")), work / "agent", ASM, ["-XDstringConcat=inline"]
    )
    with zipfile.ZipFile(work / "agent.jar", "w") as jar:
        manifest = "Premain-Class: aliascope.agent.Agent\nCan-Retransform-Classes: true\n"
        jar.writestr("META-INF/MANIFEST.MF", manifest)
    (work / "claims").write_text("\n".join(claims), encoding="utf-8")
    (work / "report").unlink(missing_ok=True)
    command = [
        "java",
        *_QUICK_START,
        "-Xmx2g",
        "-XX:+UnlockDiagnosticVMOptions",
        "-XX:-BytecodeVerificationRemote",
    ]
    command += [f"-Xbootclasspath/a:{_joined([work / 'agent', *ASM])}", f"-javaagent:{work}/agent.jar={work}"]
    command += ["-cp", _joined(classpath), *arguments]
    done = subprocess.run(
        command, cwd=directory, capture_output=True, text=True, errors="replace", check=False
    )
    if not (work / "report").exists():
        raise SystemExit(f"the JVM ended without a report:\n{done.stdout[-2000:]}{done.stderr[-4000:]}")
    return read_report(work / "report", done.stdout)


def read_report(path, output):
    run = Run(set(), [], [], output)
    for kind, subject, *rest in (line.split("\t") for line in path.read_text(encoding="utf-8").splitlines()):
        if kind == "ran":
            run.ran.add(subject)
        elif kind == "wrote":
            frames = tuple(Frame(method, int(line)) for method, line in map(str.split, rest))
            run.refutations.append(Refutation(subject, frames))
        else:
            run.uninstrumented.append(f"{subject}: {rest[0]}")
    return run


def _joined(paths):
    return os.pathsep.join(map(str, paths))
