import pytest

MAIN = "src/main/java"


@pytest.mark.parametrize(
    ("script", "line"),
    [
        ("build.gradle", "implementation 'g:json:2'"),
        ("build.gradle", "api group: 'g',\n name: 'json', version: '2'"),
        ("build.gradle", 'compileOnly "g:json:$jsonVersion"'),
        ("build.gradle", 'implementation("g:json:${rootProject.ext.jsonVersion}") { transitive = false }'),
        ("build.gradle", "implementation platform('g:bom:1')\n implementation 'g:json'"),
        ("build.gradle.kts", 'implementation("g:json:2")'),
        ("build.gradle.kts", "implementation(libs.fast.json)"),
        ("build.gradle.kts", "implementation(libs.bundles.data)"),
    ],
)
def test_ways_to_name_a_dependency(tree, script, line):
    managed = "<dependency><groupId>g</groupId><artifactId>json</artifactId><version>2</version></dependency>"
    tree.install(
        "bom",
        "1",
        f"<dependencyManagement><dependencies>{managed}</dependencies></dependencyManagement>",
        True,
    )
    tree.install("json", "2", gradle=True)
    tree.write("gradle.properties", "jsonVersion = 2\n")
    tree.write(
        "gradle/libs.versions.toml",
        '[versions]\nj = "2"\n[libraries]\nfast-json = { module = "g:json", version.ref = "j" }\n'
        '[bundles]\ndata = ["fast-json"]\n',
    )
    tree.write(script, f"dependencies {{\n // implementation 'g:old:1'\n {line}\n runtimeOnly 'g:late:1'\n}}")
    file = tree.java(MAIN, "p.A")
    assert (tree.jars(file), tree.problems(file)) == (["json-2.jar"], [])


def test_projects_see_the_projects_they_depend_on(tree):
    tree.write("settings.gradle", "include ':app', 'libs:old-core'\ninclude('libs:new-core')")
    tree.write("app/build.gradle", "dependencies { implementation projects.libs.newCore }")
    app = tree.java(f"app/{MAIN}", "p.App")
    tree.java(f"libs/old-core/{MAIN}", "p.Core")
    new = tree.java(f"libs/new-core/{MAIN}", "p.Core")
    assert tree.seen_from(app) == {app, new}
    assert len(tree.reported()) == 3


def test_source_sets_encoding_and_build_output(tree):
    tree.write(
        "build.gradle",
        "sourceSets { main { java { srcDirs = ['code'] }\n resources { srcDir 'data' } } }\n"
        "compileJava.options.encoding = 'ISO-8859-1'",
    )
    file = tree.java("code", "p.A")
    tree.java("data", "p.Fixture")
    tree.java("src/integrationTest/java", "p.ATest")
    generated = tree.java("build/generated/sources/annotationProcessor/java/main", "p.AImpl")
    assert tree.reported() == ["code/p/A.java", "src/integrationTest/java/p/ATest.java"]
    assert generated in tree.seen_from(file)
    assert tree.projects.project_of(file).encoding_of(file) == "iso8859-1"


def test_a_corrupt_catalog_is_named(tree):
    tree.write("build.gradle", "dependencies { implementation libs.json")
    tree.write("gradle/libs.versions.toml", "[libraries")
    assert [name for name, _ in tree.problems(tree.java(MAIN, "p.A"))] == [
        "libs.versions.toml",
        "build.gradle",
    ]


def test_a_plugin_that_adds_libraries_is_named(tree):
    tree.write(
        "build.gradle",
        "plugins {\n id 'java'\n id 'com.diffplug.spotless'\n id 'io.micronaut.application'\n}",
    )
    message = "the plugin on line 4 is not understood, so any dependency that it adds is left out"
    assert tree.problems(tree.java("src/main/java", "A")) == [("build.gradle", message)]
