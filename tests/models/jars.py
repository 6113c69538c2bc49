"""The real jars of the modelled libraries. Maven copies those of `libraries.pom` to the user's cache, once.

`python -m tests.models.jars` does that ahead of the tests.
"""

import hashlib
import os
import shutil
import subprocess
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

_POM = Path(__file__).with_name("libraries.pom")
_CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "aliascope-test-jars"
_COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"


@cache
def library_jars(*prefixes):
    """All of them, or those whose file names start with one of these."""
    folder = _CACHE / hashlib.sha256(_POM.read_bytes()).hexdigest()[:16]
    if not folder.is_dir():
        _CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_CACHE) as work:
            shutil.copy(_POM, Path(work, "pom.xml"))
            subprocess.run(["mvn", "-q", "-B", _COPY, "-DoutputDirectory=jars"], cwd=work, check=True)
            with suppress(OSError):  # another process was quicker
                Path(work, "jars").rename(folder)
    jars = tuple(sorted(jar for jar in folder.glob("*.jar") if jar.name.startswith(prefixes or "")))
    assert jars, f"{folder} has no such jar"
    return jars


if __name__ == "__main__":
    library_jars()
