"""Compares the class paths that Aliascope reads from a build with those of real Maven and real Gradle.

    python -m benchmarks.builds FOLDER ...     compares on these builds, which the real tool runs
    python -m benchmarks.builds --record       records the answers for tests/projects/scenarios.py again

A class path is the set of jars that one source set of one module is compiled against. Exits with 1 if one
differs while Aliascope reports no problem in that build. `--mvn` and `--gradle` give the commands, with any
options. Running a build runs its code, so read it first.
"""

from __future__ import annotations

import argparse
import json
import os
import platform
import re
import shlex
import subprocess
import tempfile
from pathlib import Path

from aliascope.workspace.projects.gradle import read_gradle
from aliascope.workspace.projects.maven import read_maven
from tests.projects import scenarios

RECORDED = Path(scenarios.__file__).with_name("recorded.json")
_QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
_COLLECT = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:collect"
_PRINTING_TASK = """
allprojects { project ->
    project.tasks.register('printClasspaths') { doLast {
        project.findProperty('sourceSets')?.each { set ->
            def root = project.rootDir.toPath()
            def jars = set.compileClasspath.files.findAll { !it.toPath().startsWith(root) }
            def folder = root.relativize(project.projectDir.toPath())
            println "CLASSPATH $folder:$set.name ${jars*.name.join(' ')}"
        }
    } }
}
"""
Classpaths = dict[str, list[str]]


def _run(command: list[str], folder: Path, options: str = "") -> str:
    environment = os.environ | scenarios.ENVIRONMENT | {"MAVEN_OPTS": f"{_QUICK_JVM} {options}"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(
            f"{shlex.join(command)} failed in {folder}:\n{done.stdout[-3000:]}{done.stderr[-3000:]}"
        )
    return done.stdout


def ask_maven(mvn: list[str], folder: Path) -> Classpaths:
    _run([*mvn, "-B", "-q", _COLLECT, "-DoutputFile=target/collected.txt"], folder)
    found: Classpaths = {}
    modules = {file: file.parents[1] for file in folder.rglob("target/collected.txt")}
    own = {module.name for module in modules.values()}
    for file, module in modules.items():
        name = "/".join(module.relative_to(folder).parts)
        main, test = found[f"{name}:main"], found[f"{name}:test"] = [], []
        for listed in re.findall(r"(?m)^ +(\S+:\S+)", file.read_text()):
            _, artifact, kind, *classifier, version, scope = listed.split(":")
            if kind != "pom" and artifact not in own:
                jar = "-".join([artifact, version, *classifier]) + ".jar"
                test.append(jar)
                main += [] if scope in ("runtime", "test") else [jar]
        file.unlink()
    return {name: sorted(jars) for name, jars in sorted(found.items())}


def ask_gradle(gradle: list[str], folder: Path) -> Classpaths:
    with tempfile.TemporaryDirectory() as work:
        script = Path(work, "print.gradle")
        script.write_text(_PRINTING_TASK)
        options = ["--no-daemon", "-q", f"-Dorg.gradle.jvmargs={_QUICK_JVM}", "-I", str(script)]
        output = _run([*gradle, *options, "printClasspaths"], folder)
    return {
        name: sorted(jars.split()) for name, jars in sorted(re.findall(r"(?m)^CLASSPATH (\S+) (.*)$", output))
    }


def _local_repository(mvn: list[str], files: dict[str, str]) -> str:
    with tempfile.TemporaryDirectory() as work:
        scenarios.write_files(Path(work), {"work/pom.xml": scenarios.pom("app", "1", ""), **files})
        output = _run([*mvn, "-B", "-o", "-X", "validate"], Path(work, "work"), f"-Duser.home={work}/home")
        return (
            Path(work, "work", re.findall("Using local repository at (.*)", output)[0])
            .relative_to(work)
            .as_posix()
        )


def record_maven(mvn: list[str], work: Path) -> dict[str, object]:
    """The made-up repository is the local one. A first run brings Maven's plugin into it."""
    local = [*mvn, f"-Dmaven.repo.local={work / 'repository'}"]
    scenarios.write_files(work, {"first/pom.xml": scenarios.pom("first", "1", "")})
    ask_maven(local, work / "first")
    scenarios.write_maven(work / "maven")
    about = _run([*mvn, "-B", "-v"], work)
    return {
        "version": re.findall(r"Apache Maven ([\d.]+)", about)[0],
        "jdk": re.findall(r"Java version: ([^,]+)", about)[0],
        "system": platform.system(),
        "classpaths": ask_maven([*local, "-o"], work / "maven"),
        "local repositories": {
            name: _local_repository(mvn, files) for name, files in scenarios.LOCAL_REPOSITORIES.items()
        },
    }


def record_gradle(gradle: list[str], work: Path) -> dict[str, object]:
    scenarios.write_gradle(work / "gradle")
    version = re.findall(r"Gradle ([\d.]+)", _run([*gradle, "-v"], work))[0]
    return {"version": version, "classpaths": ask_gradle(gradle, work / "gradle")}


def record(tools: list[str], mvn: list[str], gradle: list[str]) -> None:
    answers = json.loads(RECORDED.read_text()) if RECORDED.exists() else {}
    with tempfile.TemporaryDirectory() as name:
        work = Path(name).resolve()
        scenarios.write_repository(work / "repository")
        for tool in tools:
            answers[tool] = record_maven(mvn, work) if tool == "maven" else record_gradle(gradle, work)
    text = json.dumps(answers, indent=1, sort_keys=True)
    RECORDED.write_text(re.sub(r"\[[^\[\]]*\]", lambda jars: json.dumps(json.loads(jars[0])), text) + "\n")


def compare(folder: Path, mvn: list[str], gradle: list[str]) -> bool:
    is_maven = (folder / "pom.xml").exists()
    theirs = ask_maven(mvn, folder) if is_maven else ask_gradle(gradle, folder)
    layout = read_maven(folder) if is_maven else read_gradle(folder)
    ours = scenarios.classpaths(layout, folder)
    differences = {name: set(jars) ^ set(theirs.get(name, ())) for name, jars in ours.items()}
    same = sum(not jars for jars in differences.values())
    jars = sum(len(theirs.get(name, ())) for name in ours)
    print(f"{folder.name}: {same} of {len(ours)} class paths agree, with {jars:,} jars in all")
    for name, differing in differences.items():
        for jar in sorted(differing):
            print(f"  {name}: {jar} is only in {'ours' if jar in ours[name] else 'theirs'}")
    for problem in layout.problems:
        print(f"  told: {problem.message}")
    return same == len(ours) or bool(layout.problems)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument(
        "--record", nargs="*", choices=("maven", "gradle"), help="by default, with both tools"
    )
    parser.add_argument("--mvn", type=shlex.split, default="mvn")
    parser.add_argument("--gradle", type=shlex.split, default="gradle")
    given = parser.parse_args()
    if given.record is not None:
        record(given.record or ["maven", "gradle"], given.mvn, given.gradle)
    results = [compare(folder.resolve(), given.mvn, given.gradle) for folder in given.folders]
    raise SystemExit(0 if all(results) else 1)
