import pytest

from aliascope.workspace.projects import Projects


class Tree:
    """A folder of projects, beside a home folder with empty Maven and Gradle caches."""

    def __init__(self, base):
        self.root = base / "work"
        self.home = base / "home"
        self.root.mkdir()
        self.projects = Projects({})

    def write(self, name, text=""):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def java(self, source_root, class_name):
        package, _, simple = class_name.rpartition(".")
        header = f"package {package};\n" if package else ""
        return self.write(
            f"{source_root}/{class_name.replace('.', '/')}.java", f"{header}class {simple} {{}}"
        )

    def pom(self, folder, artifact, body="", version="1"):
        coordinates = f"<groupId>g</groupId><artifactId>{artifact}</artifactId><version>{version}</version>"
        return self.write(f"{folder}/pom.xml", f"<project>{coordinates}{body}</project>")

    def install(self, artifact, version, body="", gradle=False):
        folder = self.home / ".m2/repository/g" / artifact / version
        if gradle:
            folder = self.home / ".gradle/caches/modules-2/files-2.1/g" / artifact / version / "0a1b"
        self.write(folder / f"{artifact}-{version}.jar")
        self.pom(folder, artifact, body, version).rename(folder / f"{artifact}-{version}.pom")

    def reported(self, name="."):
        return [
            path.relative_to(self.root).as_posix() for path in self.projects.java_files([self.root / name])
        ]

    def seen_from(self, file):
        return set(self.projects.project_of(file).world_of(file).files)

    def jars(self, file):
        return [jar.name for jar in self.projects.project_of(file).world_of(file).classpath]

    def problems(self, file):
        return [(p.path and p.path.name, p.message) for p in self.projects.project_of(file).problems]


@pytest.fixture
def tree(tmp_path, monkeypatch):
    made = Tree(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(made.home))
    for name in ("MAVEN_OPTS", "MAVEN_ARGS", "GRADLE_USER_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("MAVEN_HOME", str(tmp_path / "maven"))
    return made
