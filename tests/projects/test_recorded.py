"""Compares with what real Maven and real Gradle answered for the builds in scenarios.py."""

import json
import platform
from pathlib import Path

import pytest

from aliascope.workspace.projects.gradle import read_gradle
from aliascope.workspace.projects.layout import Layout
from aliascope.workspace.projects.maven import read_maven
from aliascope.workspace.projects.maven_options import read_maven_options
from tests.projects import scenarios

RECORDED = json.loads(Path(__file__).with_name("recorded.json").read_text())
SCENARIOS = [("maven", name) for name in scenarios.MAVEN]
SCENARIOS += [("gradle", name.removesuffix(".kts")) for name in scenarios.GRADLE]


@pytest.fixture(scope="module")
def layouts(tmp_path_factory):
    """Read as on the machine that the answers were recorded on."""
    home = tmp_path_factory.mktemp("home")
    scenarios.write_repository(home / ".m2/repository")
    scenarios.write_maven(home / "maven")
    scenarios.write_gradle(home / "gradle")
    scenarios.write_files(home, {"release": f'JAVA_VERSION="{RECORDED["maven"]["jdk"]}"'})
    with pytest.MonkeyPatch.context() as patch:
        places = dict.fromkeys(
            ("HOME", "USERPROFILE", "JAVA_HOME", "MAVEN_HOME", "GRADLE_USER_HOME"), str(home)
        )
        for name, value in (places | {"MAVEN_OPTS": "", "MAVEN_ARGS": ""} | scenarios.ENVIRONMENT).items():
            patch.setenv(name, value)
        patch.setattr(platform, "system", lambda: RECORDED["maven"]["system"])
        read = {"maven": read_maven(home / "maven"), "gradle": read_gradle(home / "gradle")}
    return {
        tool: (scenarios.classpaths(layout, home / tool), layout.problems) for tool, layout in read.items()
    }


@pytest.mark.parametrize(("tool", "name"), SCENARIOS)
def test_class_paths_are_those_of_the_real_tool(layouts, tool, name):
    def of_scenario(classpaths):
        return {key: jars for key, jars in classpaths.items() if key.startswith(f"{name}:")}

    assert of_scenario(layouts[tool][0]) == of_scenario(RECORDED[tool]["classpaths"]) != {}


@pytest.mark.parametrize("tool", ["maven", "gradle"])
def test_builds_that_are_understood_get_no_message(layouts, tool):
    assert layouts[tool][1] == []


@pytest.mark.parametrize("name", scenarios.LOCAL_REPOSITORIES)
def test_the_local_repository_is_where_maven_has_it(tree, monkeypatch, name):
    for variable, value in scenarios.ENVIRONMENT.items():
        monkeypatch.setenv(variable, value)
    scenarios.write_files(tree.root.parent, scenarios.LOCAL_REPOSITORIES[name])
    expected = tree.root.parent / RECORDED["maven"]["local repositories"][name]
    assert read_maven_options(tree.root, Layout()).repositories == [expected]
