"""Runs SpotBugs, Error Prone and PMD on the files that real_bugs.tsv names, with their optional rules on.

Each gives, for each release, its findings as a file, a line and a rule, or None where it could not run.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from benchmarks.peers import pmd_command, tool_classpath

SPOTBUGS = "com.github.spotbugs:spotbugs:4.9.8"
ERROR_PRONE = "com.google.errorprone:error_prone_core:2.42.0"
FITTING = {
    "resource-leak": {
        *("OS_OPEN_STREAM", "OS_OPEN_STREAM_EXCEPTION_PATH"),
        *("OBL_UNSATISFIED_OBLIGATION", "OBL_UNSATISFIED_OBLIGATION_EXCEPTION_EDGE"),
        *("StreamResourceLeak", "MustBeClosedChecker", "CloseResource", "UseTryWithResources"),
    },
    "concurrent-modification": {"ModifyCollectionInEnhancedForLoop"},
    "lock-not-released": {"UL_UNRELEASED_LOCK", "UL_UNRELEASED_LOCK_EXCEPTION_PATH", "LockNotBeforeTry"},
    "unsafe-sharing": {"STCAL_INVOKE_ON_STATIC_DATE_FORMAT_INSTANCE", "UnsynchronizedStaticFormatter"},
    "immutable-modified": {"MixedMutabilityReturnType"},
    "unused-pure-result": {"RV_RETURN_VALUE_IGNORED", "ReturnValueIgnored", "CheckReturnValue"},
}
"""The peers' rules that are about the same mistake as each of ours. `--show` prints what is left out."""
_JAVAC_PACKAGES = "api code comp file jvm main model parser processing tree util"


def spotbugs(releases):
    """It reads the released classes of the named files, with the rest of the jar as a library."""
    with tempfile.TemporaryDirectory() as work:
        folders, runs = [Path(work, str(number)) for number in range(len(releases))], []
        for release, folder in zip(releases, folders, strict=True):
            stems = [each.relative_to(release.folder).with_suffix("").as_posix() for each in release.files]
            with zipfile.ZipFile(release.jar) as jar:
                jar.extractall(
                    folder, [each for each in jar.namelist() if re.split(r"[$.]", each)[0] in stems]
                )
            options = ["-low", "-effort:max", "-quiet", "-auxclasspath", _classpath(release)]
            runs.append([*options, f"-xml={folder}.xml", folder])
        _repeat("spotbugs", SPOTBUGS, [], runs, work)
        return [_read_spotbugs(release, folder) for release, folder in zip(releases, folders, strict=True)]


def _read_spotbugs(release, folder):
    if not folder.with_suffix(".xml").exists():
        return None
    return [
        (release.folder / line.get("sourcepath"), int(line.get("start")), bug.get("type"))
        for bug in ElementTree.parse(folder.with_suffix(".xml")).iter("BugInstance")
        for line in [*bug.findall("SourceLine[@start]"), *bug.findall("Method/SourceLine[@start]")][:1]
    ]


def errorprone(releases):
    """It compiles the named files against the released jar. Nothing that is compiled is run."""
    options = ["-XDcompilePolicy=simple", "--should-stop=ifError=FLOW", "-proc:none", "-implicit:none"]
    options += ["-Xplugin:ErrorProne -XepAllErrorsAsWarnings -XepAllDisabledChecksAsWarnings"]
    options += ["-XDaddTypeAnnotationsToSymbol=true", "-Xmaxwarns", "100000", "-encoding", "ISO-8859-1"]
    opens = [
        f"--add-opens=jdk.compiler/com.sun.tools.javac.{each}=ALL-UNNAMED" for each in _JAVAC_PACKAGES.split()
    ]
    with tempfile.TemporaryDirectory() as work:
        logs = [Path(work, f"{number}.log") for number in range(len(releases))]
        runs = [
            [*options, "-Xstdout", log, "-d", work, "-cp", _classpath(each), "-Xprefer:newer", *each.files]
            for each, log in zip(releases, logs, strict=True)
        ]
        _repeat("javac", ERROR_PRONE, opens, [[*run, "-sourcepath", work] for run in runs], work)
        return [_read_javac(log.read_text(errors="replace")) for log in logs]


def _read_javac(log):
    if errors := re.findall(r"^.*error: .*(?:\n.*class file.*)?", log, re.M):
        print(*errors[:3], sep="\n", file=sys.stderr)
        return None
    found = re.findall(r"^(.+\.java):(\d+): warning: \[(\w+)\]", log, re.M)
    return [(Path(path), int(line), rule) for path, line, rule in found]


def pmd(releases):
    """One run for the releases before the fixes, and one for those after them."""
    rules = ",".join(
        f"category/java/{each}.xml" for each in ("errorprone", "multithreading", "bestpractices")
    )
    found, failed = [], set()
    for side in (releases[::2], releases[1::2]):
        options = ["-e", "ISO-8859-1", "-f", "json", "-R", rules, "-t", "0"]
        options += ["--aux-classpath", os.pathsep.join(map(_classpath, side))]
        files = [file for release in side for file in release.files]
        report = json.loads(
            subprocess.run([*pmd_command(), *options, "-d", *files], capture_output=True).stdout
        )
        failed |= {Path(each["filename"]) for each in report["processingErrors"]}
        found += [
            (Path(file["filename"]), each["beginline"], each["rule"])
            for file in report["files"]
            for each in file["violations"]
        ]
    return [found if failed.isdisjoint(release.files) else None for release in releases]


def _classpath(release):
    return os.pathsep.join(map(str, [release.jar, *release.needed_jars]))


def _repeat(tool, coordinates, java_options, runs, work):
    files = [Path(work, f"{number}.arguments") for number in range(len(runs))]
    for file, run in zip(files, runs, strict=True):
        file.write_text("\n".join(map(str, run)))
    java = ["java", *java_options, "-XX:TieredStopAtLevel=1", "-cp", tool_classpath(coordinates)]
    command = [*java, Path(__file__).resolve().with_name("Repeat.java"), tool, *files]
    with tempfile.TemporaryDirectory() as scratch:  # a javac that crashes leaves a file where it runs
        done = subprocess.run(command, capture_output=True, cwd=scratch)
    if done.returncode:
        raise SystemExit(f"{coordinates} failed:\n{done.stderr.decode()[-2000:]}")
