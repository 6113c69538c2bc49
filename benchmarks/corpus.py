"""Fetches and locates the real projects that the benchmarks run on.

    python benchmarks/corpus.py [NAME ...]     prints the source folder of each

Most come from the upstream tarballs of Debian source packages, through the machine's own apt sources.
`java.base` comes from the `src.zip` of a JDK. They are unpacked once, in the user's cache folder.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple


class Project(NamedTuple):
    package: str
    folder: str
    jars: tuple[str, ...] = ()
    """Patterns for the jars that it compiles against, among Debian's."""
    jar_packages: str = ""
    companion: str = ""
    """The folder of another module in its tarball that it compiles against."""


_MAVEN_PARTS = (
    "artifact builder-support model model-builder plugin-api repository-metadata resolver-provider settings "
    "settings-builder"
)
_MAVEN_LIBRARIES = (
    "atinject-jsr330-api commons-lang3 guava guice maven-shared-utils plexus-classworlds "
    "plexus-component-annotations plexus-interpolation plexus-utils2 sisu-inject sisu-plexus slf4j-api"
)
PROJECTS = {
    "lang3": Project("libcommons-lang3-java", "src/main/java"),
    "collections4": Project("libcommons-collections4-java", "src/main/java"),
    "io": Project("commons-io", "src/main/java"),
    "guava": Project(
        "guava-libraries",
        "guava/src",
        ("jsr305.jar", "checker-qual.jar", "error_prone_annotations.jar"),
        "libjsr305-java libchecker-framework-java liberror-prone-java",
        "futures/failureaccess/src",
    ),
    "h2": Project(
        "h2database",
        "src/main",
        (
            "servlet-api.jar",
            "jakarta-servlet-api.jar",
            "jts-core.jar",
            "osgi.core.jar",
            "osgi.cmpn.jar",
            "slf4j-api.jar",
            "lucene-core-8*.jar",
            "lucene-analyzers-common-8*.jar",
            "lucene-queryparser-8*.jar",
        ),
        "libservlet-api-java libjakarta-servlet-api-java libjts-java libosgi-core-java "
        "libosgi-compendium-java libslf4j-java liblucene8-java",
    ),
    "ant": Project("ant", "src/main"),
    "java.base": Project("jdk", "java.base"),
    "maven": Project(
        "maven",
        "maven-core/src/main/java",
        (
            *[f"maven3-{name}.jar" for name in _MAVEN_PARTS.split()],
            *[f"maven-resolver-{name}.jar" for name in ("api", "impl", "spi", "util")],
            *[f"{name}.jar" for name in _MAVEN_LIBRARIES.split()],
        ),
        "maven",
    ),
}
NAMES = tuple(name for name in PROJECTS if name != "maven")
"""The corpus. Maven's core is there only as a client of many jars."""
UNSEEN = {
    "math3": Project("commons-math3", "src/main/java"),
    "xerces": Project("libxerces2-java", "src"),
    "jdom2": Project("libjdom2-java", "core/src/java"),
    "mariadb": Project("mariadb-connector-java", "src/main/java"),
    "poi": Project("libapache-poi-java", "src/java"),
    "proguard": Project("proguard", "core/src"),
    "zxing": Project("libzxing-java", "core/src/main/java"),
    "jackson-core": Project("jackson-core", "src/main/java"),
    "opencsv": Project("opencsv", "src/main/java"),
    "freeplane": Project("freeplane", "freeplane/src/main/java"),
    "openjpa": Project("openjpa", "openjpa-kernel/src/main/java"),
    "josm": Project("josm", "src"),
}
"""They gave labels/unseen.tsv before any rule was tuned on them. A new such figure needs other projects."""
PROJECTS |= UNSEEN
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "aliascope-corpus"
_JARS = Path("/usr/share/java")


def locate(name: str) -> Path:
    """The source folder of a project, which is fetched if need be. A path to any other folder is itself."""
    if name not in PROJECTS:
        if Path(name).is_dir():
            return Path(name).resolve()
        raise SystemExit(f"{name} is neither a folder nor one of {', '.join(NAMES)}")
    package, folder = PROJECTS[name][:2]
    if not (CACHE / package).is_dir():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as work:
            tree = Path(work) / "tree"
            tree.mkdir()
            if name == "java.base":
                _unpack_jdk(tree)
            else:
                _unpack_debian(package, tree)
            tree.rename(CACHE / package)
    if not (CACHE / package / folder).is_dir():
        raise SystemExit(f"{CACHE / package} has no folder {folder}")
    return CACHE / package / folder


def java_files(name: str) -> list[Path]:
    return sorted(path for path in locate(name).rglob("*.java") if path.name != "module-info.java")


def companion_files(name: str) -> list[Path]:
    project = PROJECTS.get(name)
    if project is None or not project.companion:
        return []
    locate(name)
    return sorted((CACHE / project.package / project.companion).rglob("*.java"))


def jars(name: str) -> list[Path]:
    """What javac needs on its class path, for the projects that the benchmarks compile."""
    project = PROJECTS.get(name, Project("", ""))
    found = [max(_JARS.glob(jar), default=_JARS / jar) for jar in project.jars]
    if not all(jar.exists() for jar in found):
        raise SystemExit(f"{name} needs jars: apt-get install {project.jar_packages}")
    return found


def _unpack_debian(package: str, tree: Path) -> None:
    """apt is given lists of its own, so that the machine's are left alone and no root is needed."""
    sources = Path("/etc/apt/sources.list.d/debian.sources")
    if not shutil.which("apt-get") or not sources.exists():
        raise SystemExit(f"fetching {package} needs Debian's apt; or unpack its source as {CACHE / package}")
    state = CACHE / "apt"
    settings = {
        "Dir::Etc::sourcelist": os.devnull,
        "Dir::Etc::sourceparts": state,
        "Dir::State::lists": state / "lists",
        "Dir::Cache": state / "cache",
    }
    apt = ["apt-get", "-qq", *[f"-o{key}={value}" for key, value in settings.items()]]
    if not (state / "updated").exists():
        for folder in ("lists/partial", "cache"):
            (state / folder).mkdir(parents=True, exist_ok=True)
        (state / "src.sources").write_text(re.sub(r"(?m)^Types: deb$", "Types: deb-src", sources.read_text()))
        subprocess.run([*apt, "update"], stdout=sys.stderr, check=True)
        (state / "updated").touch()
    # A missing Debian patch fails the command although the upstream tarball has arrived.
    fetch = subprocess.run(
        [*apt, "source", "--download-only", package], cwd=tree.parent, capture_output=True, text=True
    )
    tarballs = sorted(path for path in tree.parent.glob("*.orig.tar.*") if path.suffix != ".asc")
    if not tarballs:
        raise SystemExit(f"apt has no source for {package}: {fetch.stderr.strip()}")
    subprocess.run(["tar", "-xf", tarballs[0], "-C", tree, "--strip-components=1"], check=True)


def _unpack_jdk(tree: Path) -> None:
    homes = [Path(os.environ["JAVA_HOME"])] if "JAVA_HOME" in os.environ else []
    homes += Path("/usr/lib/jvm").glob("*")
    archives = [home / "lib/src.zip" for home in homes if (home / "lib/src.zip").exists()]
    if not archives:
        raise SystemExit("java.base needs a JDK with lib/src.zip: set JAVA_HOME to a JDK 25")
    newest = max(archives, key=lambda path: _jdk_version(path.parents[1]))
    with zipfile.ZipFile(newest) as archive:
        archive.extractall(tree, [name for name in archive.namelist() if name.startswith("java.base/")])


def _jdk_version(home: Path) -> int:
    release = home / "release"
    found = re.search(r'JAVA_VERSION="(\d+)', release.read_text()) if release.exists() else None
    return int(found[1]) if found else 0


if __name__ == "__main__":
    for each in sys.argv[1:] or NAMES:
        print(locate(each))
