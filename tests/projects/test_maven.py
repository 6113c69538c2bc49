import pytest

from aliascope.workspace import Options, Workspace

MAIN = "src/main/java"


def dependency(artifact, version="", extra=""):
    version = f"<version>{version}</version>" if version else ""
    return f"<dependency><groupId>g</groupId><artifactId>{artifact}</artifactId>{version}{extra}</dependency>"


def needs(*entries):
    return f"<dependencies>{''.join(entries)}</dependencies>"


def manages(*entries):
    return f"<dependencyManagement>{needs(*entries)}</dependencyManagement>"


def modules(*names):
    return f"<modules>{''.join(f'<module>{name}</module>' for name in names)}</modules>"


def parent(artifact):
    return f"<parent><groupId>g</groupId><artifactId>{artifact}</artifactId><version>1</version></parent>"


def test_versions_come_from_parents_properties_and_boms(tree):
    tree.install("json", "2.1")
    tree.install("json", "2.2")
    tree.install("log", "7")
    tree.install("bom", "1", manages(dependency("log", "7")))
    managed = manages(
        dependency("json", "${v}"), dependency("bom", "1", "<type>pom</type><scope>import</scope>")
    )
    tree.pom(".", "top", modules("app") + "<properties><v>2.1</v></properties>" + managed)
    tree.pom("app", "app", parent("top") + needs(dependency("json"), dependency("log")))
    file = tree.java(f"app/{MAIN}", "p.A")
    assert tree.jars(file) == ["json-2.1.jar", "log-7.jar"]
    assert tree.problems(file) == []


def test_transitive_dependencies_follow_mavens_rules(tree):
    for name in ("near", "tested", "optional", "excluded", "deep"):
        tree.install(name, "1")
    tree.install("near", "2")
    brought = needs(
        dependency("near", "2"),
        dependency("deep", "1"),
        dependency("excluded", "1"),
        dependency("tested", "1", "<scope>test</scope>"),
        dependency("optional", "1", "<optional>true</optional>"),
        dependency("web", "1"),
    )
    tree.install("web", "1", brought)
    unwanted = "<groupId>*</groupId><artifactId>excluded</artifactId>"
    exclusion = f"<exclusions><exclusion>{unwanted}</exclusion></exclusions>"
    tree.pom(".", "app", needs(dependency("web", "1", exclusion), dependency("near", "1")))
    assert tree.jars(tree.java(MAIN, "p.A")) == ["web-1.jar", "near-1.jar", "deep-1.jar"]


@pytest.mark.parametrize(("wanted", "found"), [("[1.2,2)", "1.10"), ("[1.2]", "1.2"), ("(,1.2)", "1.2-rc1")])
def test_a_range_takes_the_newest_version_at_hand(tree, wanted, found):
    for version in ("1.2-rc1", "1.2", "1.10", "2.0"):
        tree.install("json", version)
    tree.pom(".", "app", needs(dependency("json", wanted)))
    assert tree.jars(tree.java(MAIN, "p.A")) == [f"json-{found}.jar"]


def test_a_missing_dependency_is_named_once(tree):
    tree.pom(".", "top", modules("a", "b"))
    for name in "ab":
        tree.pom(name, name, needs(dependency("gone", "3")))
        file = tree.java(f"{name}/{MAIN}", f"{name}.A")
    assert tree.problems(file) == [("pom.xml", "the dependency `g:gone:3` was not found")]


def test_same_named_classes_in_different_modules_stay_apart(tree):
    tree.pom(".", "top", modules("a", "b", "user"))
    tree.pom("a", "a")
    tree.pom("b", "b")
    tree.pom("user", "user", needs(dependency("b", "1")))
    first, second = tree.java(f"a/{MAIN}", "p.Util"), tree.java(f"b/{MAIN}", "p.Util")
    user = tree.java(f"user/{MAIN}", "q.User")
    assert tree.seen_from(user) == {user, second}
    assert tree.seen_from(first) == {first}
    assert tree.reported("user") == [f"user/{MAIN}/q/User.java"]


def test_generated_sources_are_read_but_not_reported(tree):
    tree.pom(".", "app")
    file = tree.java(MAIN, "p.A")
    generated = tree.java("target/generated-sources/annotations", "p.AImpl")
    tree.java("src/test/resources", "p.Fixture")
    assert tree.seen_from(file) == {file, generated}
    assert tree.reported() == [f"{MAIN}/p/A.java"]


def test_declared_folders_and_encoding(tree):
    properties = (
        "<properties><project.build.sourceEncoding>Cp1251</project.build.sourceEncoding></properties>"
    )
    tree.pom(".", "app", properties + "<build><sourceDirectory>${basedir}/code</sourceDirectory></build>")
    file = tree.java("code", "p.A")
    assert tree.reported() == ["code/p/A.java"]
    assert tree.projects.project_of(file).encoding_of(file) == "cp1251"


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"<project><dependencies>",
        b"\x00\x01\xff",
        b"<html/>",
        b'<!DOCTYPE p [<!ENTITY a "b">]><project/>',
    ],
)
def test_a_corrupt_pom_gets_one_message_and_its_sources_are_found(tree, content):
    tree.write("pom.xml", content)
    file = tree.java(MAIN, "p.A")
    [(name, message)] = tree.problems(file)
    assert (name, message[:15]) == ("pom.xml", "cannot be read:")
    assert tree.reported() == [f"{MAIN}/p/A.java"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_a_pom_is_read_however_it_was_saved(tree, encoding):
    tree.install("json", "1")
    text = tree.pom(
        ".", "app", "<name>Zoë &oslash;</name>" + needs(dependency("json", " 1\r\n"))
    ).read_bytes()
    tree.write("pom.xml", ('\r\n<?xml version="1.0" encoding="UTF-8"?>' + text.decode()).encode(encoding))
    assert tree.jars(tree.java(MAIN, "p.A")) == ["json-1.jar"]


def test_cycles_of_modules_parents_and_properties_end(tree):
    properties = "<properties><a>${a}${a}</a></properties>"
    tree.pom(".", "top", modules(".", "a") + parent("a") + properties)
    tree.pom("a", "a", modules("..") + parent("top") + needs(dependency("top", "1"), dependency("x", "${a}")))
    tree.java(f"a/{MAIN}", "p.A")
    assert tree.reported() == [f"a/{MAIN}/p/A.java"]


def test_a_missing_dependency_is_noticed_when_it_arrives(tree):
    tree.pom(".", "app", f"<dependencies>{dependency('late', '1')}</dependencies>")
    file, workspace = tree.java("src/main/java", "A"), Workspace(Options(use_cache=False))
    workspace.methods(file)
    assert [each.is_missing_dependency for each in workspace.problems()] == [True]
    assert not workspace.find_new_libraries()
    tree.install("late", "1")
    assert workspace.find_new_libraries()
    workspace.methods(file)
    assert not any(each.is_missing_dependency for each in workspace.problems())
