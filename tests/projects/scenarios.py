"""Small Maven and Gradle builds over one made-up repository. Each module is a scenario.

`benchmarks/builds.py --record` gives them to the real tools, and writes their answers to recorded.json.
"""

import json
import zipfile


def dependency(text):
    """`name:version scope=test -excluded`, in the group `g` unless `groupId` is given."""
    name, *options = text.split()
    artifact, _, version = name.partition(":")
    values = {"groupId": "g", "artifactId": artifact, "version": version}
    values |= dict(option.split("=") for option in options if "=" in option)
    excluded = [option[1:] for option in options if option[0] == "-"]
    values["exclusions"] = "".join(tag("exclusion", tags(groupId="g", artifactId=each)) for each in excluded)
    return tag("dependency", tags(**values))


def tag(name, *content):
    return f"<{name}>{''.join(content)}</{name}>"


def tags(**values):
    return "".join(tag(name, value) for name, value in values.items() if value)


def needs(*entries):
    return tag("dependencies", *map(dependency, entries))


def manages(*entries):
    return tag("dependencyManagement", needs(*entries))


def moved(**to):
    return tag("distributionManagement", tag("relocation", tags(**to)))


def profiles(*entries):
    """Each is an id, an activation and a body."""
    return tag(
        "profiles", *(tag("profile", tags(id=id_, activation=when), body) for id_, when, body in entries)
    )


def parent(artifact):
    return tag("parent", tags(groupId="g", artifactId=artifact, version="1"), "<relativePath/>")


def when(kind, **values):
    return tag(kind, tags(**values))


POM = "<packaging>pom</packaging>"
DEFAULT = "<activeByDefault>true</activeByDefault>"
IMPORT = "type=pom scope=import"

REPOSITORY = {
    **{f"{name}:{version}": "" for name in "abcdef" for version in (1, 2, 3)},
    **{f"odd:{version}": "" for version in ("1.9", "1.10-rc1", "1.10", "1.10-jre", "1.10.0", "2.0-M1")},
    "uses-a1:1": needs("a:1"),
    "uses-a2:1": needs("a:2"),
    "uses-a3:1": needs("a:3"),
    "also-a1:1": needs("a:1"),
    "deep-a3:1": needs("uses-a3:1"),
    "uses-range:1": needs("a:[2,3)"),
    "wide:1": needs("a:1", "b:1 scope=runtime", "c:1 scope=provided", "d:1 scope=test", "e:1 optional=true"),
    "grows:1": needs("a:3", "b:1"),
    "grows:2": needs("c:1"),
    "uses-grows2:1": needs("grows:2"),
    "trims:1": needs("uses-a1:1 -a"),
    "renamed:1": POM + moved(artifactId="uses-a2"),
    "bumped:1": POM + moved(version="2"),
    "bumped:2": needs("b:2"),
    "uses-renamed:1": needs("renamed:1"),
    "bundle:1": POM + needs("a:2", "b:2"),
    "bom:1": POM + tag("properties", tag("a.version", "2")) + manages("a:${a.version}", "b:2", "uses-a1:1"),
    "other-bom:1": POM + manages("a:3", "c:3"),
    "outer-bom:1": POM + manages("b:1", f"bom:1 {IMPORT}"),
    "trimming-bom:1": POM + manages("uses-a1:1 -a"),
    "base:1": POM + tag("properties", tag("v", "1")) + manages("b:${v}") + needs("uses-a1:1"),
    "heir:1": parent("base") + tag("properties", tag("v", "3")) + needs("b"),
    "self-managed:1": manages("a:3") + needs("uses-a1:1"),
    "profiled:1": profiles(
        ("new", tag("jdk", "[11,)"), needs("a:1")),
        ("unless", when("property", name="!skip"), needs("b:1")),
        ("default", DEFAULT, needs("c:1")),
    ),
    "ring:1": needs("ring-back:1"),
    "ring-back:1": needs("ring:1", "a:1"),
    "uses-native:1": needs("a:1 classifier=native"),
    "described:1": "<!-- do_not_remove: published-with-gradle-metadata -->" + needs("d:1"),
    "facade:1": "<!-- do_not_remove: published-with-gradle-metadata -->",
}


def _edge(name, version, **more):
    return {"group": "g", "module": name, "version": {"requires": version}, **more}


def _variant(usage, **content):
    attributes = {"org.gradle.category": "library", "org.gradle.usage": usage}
    return {"name": usage, "attributes": attributes, **content}


_DESCRIBED_JAR = [{"name": "described-1.jar", "url": "described-1.jar"}]
MODULE_FILES = {
    "described:1": [
        _variant("java-runtime", dependencies=[_edge("e", "1")], files=_DESCRIBED_JAR),
        _variant(
            "java-api",
            dependencies=[_edge("wide", "1", excludes=[{"group": "g", "module": "a"}])],
            dependencyConstraints=[_edge("b", "3"), _edge("c", "3")],
            files=_DESCRIBED_JAR,
        ),
    ],
    "facade:1": [
        _variant(
            "java-api",
            **{
                "available-at": {
                    "url": "../../described/1/described-1.module",
                    **_edge("described", ""),
                    "version": "1",
                }
            },
        )
    ],
}

MAVEN = {
    "nearest-wins": needs("deep-a3:1", "uses-a1:1"),
    "first-wins-a-tie": needs("uses-a1:1", "uses-a2:1"),
    "loser-brings-nothing": needs("uses-grows2:1", "grows:1"),
    "scopes": needs("wide:1", "f:1 scope=runtime"),
    "test-scope-decides-the-version": needs("uses-a1:1 scope=test", "uses-a2:1"),
    "direct-test-scope-wins": needs("uses-a1:1", "a:2 scope=test"),
    "runtime-decides-the-version": needs("uses-a3:1 scope=runtime", "uses-a1:1"),
    "widened-scope-reaches-children": needs("uses-a3:1 scope=test", "trims:1 scope=test", "heir:1"),
    "provided": needs("wide:1 scope=provided"),
    "under-test-scope": needs("wide:1 scope=test"),
    "optional": needs("wide:1 optional=true"),
    "declared-twice": needs("a:1", "a:2"),
    "exclusion": needs("deep-a3:1 -a", "wide:1 -*"),
    "first-path-excludes": needs("trims:1", "heir:1"),
    "managed-version": manages("a:3") + needs("uses-a1:1"),
    "managed-scope": manages("a:2 scope=test", "b:2 scope=compile", "d:2 scope=compile") + needs("wide:1"),
    "managed-exclusion": manages("uses-a3:1 -a") + needs("deep-a3:1"),
    "own-and-managed-exclusions": manages("grows:1 -a") + needs("grows -b"),
    "a-librarys-management-stays-its-own": needs("self-managed:1"),
    "first-bom-wins": manages(f"other-bom:1 {IMPORT}", f"outer-bom:1 {IMPORT}") + needs("a", "b", "c"),
    "parent": parent("base") + tag("properties", tag("v", "2")) + needs("b", "uses-a2:1"),
    "relocation": needs("renamed:1", "bumped:1"),
    "relocation-below": needs("uses-renamed:1"),
    "relocation-excluded": needs("uses-renamed:1 -uses-a2"),
    "pom-type": needs("bundle:1 type=pom"),
    "classifier": needs("a:2", "uses-native:1"),
    "range": needs("a:[1,3)", "odd:[1,1.10)"),
    "range-overrules-the-nearest": needs("uses-a1:1", "uses-range:1"),
    "cycle": needs("ring:1"),
    "sibling": needs("scopes:1"),
    "profile-by-jdk": profiles(
        ("new", tag("jdk", "[9,)"), needs("a:1")),
        ("old", tag("jdk", "(,9)"), needs("b:1")),
        ("eight", tag("jdk", "1.8"), needs("c:1")),
        ("not-eight", tag("jdk", "!1.8"), needs("d:1")),
    ),
    "profile-by-os": profiles(
        ("unix", when("os", family="unix"), needs("a:1")),
        ("windows", when("os", family="Windows"), needs("b:1")),
        ("not-mac", when("os", family="!mac", name="linux"), needs("c:1")),
        ("sparc", when("os", family="unix", arch="sparc"), needs("d:1")),
    ),
    "profile-by-property": profiles(
        ("unless", when("property", name="!skip"), needs("a:1")),
        ("if", when("property", name="skip"), needs("b:1")),
        ("given", when("property", name="flavour", value="rich"), needs("c:1")),
        ("other", when("property", name="flavour", value="!rich"), needs("d:1")),
        ("environment", when("property", name="env.SCENARIO"), needs("e:${env.SCENARIO}")),
    ),
    "profile-by-file": profiles(
        ("there", when("file", exists="${basedir}/src/main/java"), needs("a:1")),
        ("absent", when("file", missing="pom.xml"), needs("b:1")),
    ),
    "profile-needs-all-conditions": profiles(
        ("both", tag("jdk", "[9,)") + when("property", name="skip"), needs("a:1")),
        ("default", DEFAULT, needs("b:1")),
    ),
    "profile-ends-the-default": profiles(("default", DEFAULT, needs("a:1")), ("chosen", "", needs("b:1"))),
    "profile-turned-off": profiles(("unwanted", tag("jdk", "[9,)"), needs("a:1"))) + needs("b:1"),
    "later-profile-wins": needs("a:1", "b:${v}")
    + profiles(*((f"p{v}", DEFAULT, needs(f"a:{v}") + tag("properties", tag("v", v))) for v in "23")),
    "profile-of-a-library": needs("profiled:1"),
    "property-from-the-options": tag("properties", tag("v.given", "1")) + needs("a:${v.given}"),
}
MAVEN_CONFIG = "-Dflavour=rich\n-Dv.given=3\n-Pchosen,!unwanted\n"
ENVIRONMENT = {"SCENARIO": "2"}

_LOCAL = "<settings><localRepository>{}</localRepository></settings>".format
LOCAL_REPOSITORIES = {
    "default": {},
    "user-settings": {"home/.m2/settings.xml": _LOCAL("${user.home}/jars")},
    "environment": {"home/.m2/settings.xml": _LOCAL("${user.home}/jars-${env.SCENARIO}")},
    "option": {"work/.mvn/maven.config": "-Dmaven.repo.local=near", "home/.m2/settings.xml": _LOCAL("far")},
    "jvm-option": {"work/.mvn/jvm.config": "-Dmaven.repo.local=near"},
    "named-settings": {
        "work/.mvn/maven.config": "--settings\nci.xml",
        "work/ci.xml": _LOCAL("${user.home}/ci"),
    },
    "global-settings": {"work/.mvn/maven.config": "-gs\nall.xml", "work/all.xml": _LOCAL("${user.home}/all")},
}
"""Files that say where the local repository is, for a build in `work`."""

_SPRING = "apply plugin: 'io.spring.dependency-management'\n"
GRADLE = {
    "highest-wins": "dependencies { implementation 'g:a:1', 'g:deep-a3:1' }",
    "loser-brings-nothing": "dependencies { implementation 'g:grows:1', 'g:uses-grows2:1', 'g:a:1' }",
    "version-order": """dependencies {
        implementation 'g:odd:1.9', 'g:odd:1.10-rc1', 'g:odd:1.10-jre'
        testImplementation 'g:odd:1.10.0', 'g:odd:1.10' }""",
    "tests-resolve-apart": "dependencies { api 'g:a:1'; testImplementation 'g:uses-a2:1' }",
    "configurations": """dependencies {
        implementation 'g:wide:1'; compileOnly 'g:c:2'; compileOnlyApi 'g:d:2'; runtimeOnly 'g:e:2'
        annotationProcessor 'g:f:2'; testCompileOnly 'g:b:2'; testRuntimeOnly 'g:a:3' }""",
    "provided-compile": "apply plugin: 'war'\ndependencies { providedCompile 'g:a:1'; providedRuntime 'g:b:1' }",
    "exclude": """dependencies {
        implementation('g:deep-a3:1') { exclude module: 'a' }
        testImplementation('g:grows:1') {
            exclude group: 'g', module: 'b'
        } }""",
    "excluded-on-one-path-only": "dependencies { implementation 'g:trims:1', 'g:heir:1' }",
    "exclude-everywhere": """configurations.all { exclude group: 'g', module: 'a' }
        dependencies { implementation 'g:grows:1', 'g:a:2' }""",
    "exclude-by-configuration": """configurations { testImplementation.exclude module: 'a'; all*.exclude module: 'b' }
        dependencies { implementation 'g:grows:1' }""",
    "not-transitive": """dependencies {
        implementation('g:uses-a1:1') { transitive = false }
        implementation 'g:grows:1@jar' }""",
    "force": """configurations.configureEach { resolutionStrategy { force 'g:a:1' } }
        dependencies { implementation 'g:uses-a3:1' }""",
    "each-dependency": """configurations.all {
        resolutionStrategy.eachDependency { DependencyResolveDetails details ->
            if (details.requested.group == 'g' && details.requested.name == 'b') details.useVersion '3'
        } }
        dependencies { implementation 'g:grows:1' }""",
    "strictly": """dependencies {
        implementation 'g:grows:1', 'g:a:2!!', 'g:bumped:2'
        implementation('g:b') { version { strictly '1' } } }""",
    "constraints": """dependencies { implementation 'g:uses-a1:1', 'g:b'
        constraints { implementation 'g:a:2'; implementation 'g:b:3'; implementation 'g:c:3' } }""",
    "platform": "dependencies { implementation platform('g:bom:1'); implementation 'g:b', 'g:uses-a3:1' }",
    "enforced-platform": "dependencies { implementation enforcedPlatform('g:bom:1'); implementation 'g:uses-a3:1' }",
    "dynamic": "dependencies { implementation 'g:a:+', 'g:b:[1,3)', 'g:c:[1,3]', 'g:grows:2', 'g:odd:1.+' }",
    "relocation": "dependencies { implementation 'g:uses-renamed:1' }",
    "pom-packaging": "dependencies { implementation 'g:bundle:1' }",
    "classifier": "dependencies { implementation 'g:uses-native:1', 'g:a:1' }",
    "profile-of-a-library": "dependencies { implementation 'g:profiled:1' }",
    "module-metadata": "dependencies { implementation 'g:facade:1', 'g:b:1' }",
    "cycle": "dependencies { implementation 'g:ring:1' }",
    "configured-from-the-root": "",
    "one-of-several": "",
    "apply-from": 'apply from: "$rootDir/gradle/shared.gradle"\ndependencies { implementation shared.b }',
    "ext-maps": """dependencies {
        implementation libraries.a, rootProject.ext.libraries['pair']
        testImplementation "g:d:${versions.d}", "g:e:$versions.e"
        testImplementation group: 'g', name: 'f', version: fromProperties }""",
    "variables": """def v = '2'
        String name = 'g:b:' + v
        def coordinates(n) { return "g:$n:3" }
        dependencies {
            implementation "g:a:$v", name, coordinates('c')
            ['d', 'e'].each { implementation "g:${it}:${findProperty('none') ?: 1}" }
            for (n in ['f']) { add('testImplementation', "g:$n:1") } }""",
    "conditions": """dependencies {
        if (project.hasProperty('none')) { implementation 'g:a:1' } else { implementation 'g:a:2' }
        if (name.startsWith('cond') && !hasProperty('none')) implementation 'g:b:1'
        implementation(System.getenv('SCENARIO') == '2' ? 'g:c:2' : 'g:c:1') }""",
    "own-configurations": """configurations {
            bundled
            tools
            compileOnly.extendsFrom annotationProcessor
            implementation { extendsFrom bundled }
        }
        sourceSets.main.compileClasspath += configurations.tools
        dependencies { bundled 'g:a:1'; tools 'g:b:1'; annotationProcessor 'g:c:1' }""",
    "source-set": """sourceSets { integration { compileClasspath += sourceSets.main.output } }
        configurations { integrationImplementation.extendsFrom testImplementation }
        dependencies { implementation 'g:a:1'; testImplementation 'g:b:1'; integrationImplementation 'g:c:1' }""",
    "suite": """testing { suites { integration(JvmTestSuite) {
        useJUnit('4.12'); dependencies { implementation project(); implementation 'g:c:2' } } } }
        configurations.all { exclude group: 'junit' }
        dependencies { api 'g:a:1'; implementation 'g:b:1' }""",
    "library": """apply plugin: 'java-test-fixtures'
        dependencies { api 'g:uses-a2:1'; implementation 'g:b:1'; testFixturesApi 'g:c:1' }""",
    "uses-a-project": """dependencies {
        implementation project(':library'), 'g:a:1'
        testImplementation testFixtures(project(path: ':library')) }""",
    "catalog": 'dependencies { implementation libs.uses.a, libs.bundles.pair, "g:d:${libs.versions.most.get()}" }',
    "convention-plugin": "plugins { id 'conventions' }\ndependencies { implementation 'g:a:1' }",
    "with-plugin": """plugins.withId('war') { dependencies { implementation 'g:a:1' } }
        plugins.withId('java') { dependencies.add('implementation', 'g:b:1') }
        afterEvaluate { dependencies { implementation "g:c:$late" } }
        ext.late = '2'""",
    "spring-bom": _SPRING
    + """dependencyManagement { imports { mavenBom 'g:bom:1' } }
        dependencies { implementation 'g:uses-a3:1', 'g:b' }""",
    "spring-last-bom-wins": _SPRING
    + """dependencyManagement { imports { mavenBom 'g:bom:1'; mavenBom 'g:other-bom:1' } }
        dependencies { implementation 'g:a' }""",
    "spring-property": _SPRING
    + """ext['a.version'] = '1'
        dependencyManagement { imports { mavenBom 'g:outer-bom:1' } }
        dependencies { implementation 'g:uses-a3:1', 'g:b' }""",
    "spring-declared-version": _SPRING
    + """dependencyManagement { imports { mavenBom 'g:bom:1' } }
        dependencies { implementation 'g:grows:1', 'g:a:1'; testImplementation 'g:b:3' }""",
    "spring-entries": _SPRING
    + """dependencyManagement { dependencies {
            dependency('g:grows:1') { exclude 'g:b' }
            dependencySet(group: 'g', version: '2') { entry 'a'; entry 'c' } } }
        dependencies { implementation 'g:grows', 'g:c' }""",
    "spring-exclusions": _SPRING + "dependencies { implementation 'g:trims:1', 'g:heir:1' }",
    "spring-bom-exclusions": _SPRING
    + """dependencyManagement { imports { mavenBom 'g:trimming-bom:1' } }
        dependencies { implementation 'g:uses-a1' }""",
    "kotlin.kts": """plugins { `java-library` }
        val fromProperties: String by project
        val own by extra("3")
        val tools: Configuration by configurations.creating
        configurations.named("compileOnly") { extendsFrom(tools) }
        configurations { testImplementation { exclude(mapOf("module" to "e")) } }
        tasks.withType<JavaCompile>().configureEach { options.encoding = "UTF-8" }
        dependencies {
            implementation("g:grows:1") { exclude(group = "g", module = "a") }
            api(libs.uses.a)
            "implementation"("g:c:$own")
            tools("g:d:${property("fromProperties")}")
            listOf("e", "f").forEach { name -> implementation("g:$name:$fromProperties") }
            testImplementation(project(":library")) { isTransitive = false }
        }""",
}
GRADLE_ROOT = {
    "build.gradle": """
        plugins { id 'io.spring.dependency-management' version '1.1.7' apply false }
        ext {
            versions = [d: '2', e: '3']
            libraries = [
                a   : "g:a:${versions.d}",
                pair: ['g:b:1', 'g:c:1'],
            ]
        }
        subprojects {
            apply plugin: 'java-library'
            repositories { maven { url = rootProject.file('../repository') } }
        }
        project(':configured-from-the-root') { dependencies { implementation 'g:a:1' } }
        configure(subprojects.findAll { it.name.startsWith('one-of') }) {
            dependencies { implementation 'g:b:2' }
        }""",
    "gradle.properties": "fromProperties=2\n",
    "gradle/shared.gradle": "ext.shared = [b: 'g:b:2']\ndependencies { implementation 'g:a:2' }",
    "gradle/libs.versions.toml": """[versions]
        most = "3"
        [libraries]
        uses-a = "g:uses-a1:1"
        bb = { module = "g:b", version.ref = "most" }
        cc = { group = "g", name = "c", version = { strictly = "2" } }
        [bundles]
        pair = ["bb", "cc"]""",
    "buildSrc/build.gradle": "plugins { id 'groovy-gradle-plugin' }",
    "buildSrc/src/main/groovy/conventions.gradle": """plugins { id 'java' }
        dependencies { implementation 'g:uses-a2:1' }""",
}


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def pom(artifact, version, body):
    return tag("project", tags(modelVersion="4.0.0", groupId="g", artifactId=artifact, version=version), body)


def write_repository(folder):
    versions = {}
    for name, body in REPOSITORY.items():
        artifact, version = name.split(":")
        versions.setdefault(artifact, []).append(tag("version", version))
        stem = f"g/{artifact}/{version}/{artifact}-{version}"
        write_files(folder, {f"{stem}.pom": pom(artifact, version, body)})
        if name in MODULE_FILES:
            component = {"group": "g", "module": artifact, "version": version}
            described = {"formatVersion": "1.1", "component": component, "variants": MODULE_FILES[name]}
            write_files(folder, {f"{stem}.module": json.dumps(described)})
        for suffix in () if POM in body else (".jar", "-native.jar"):
            zipfile.ZipFile(folder / f"{stem}{suffix}", "w").close()
    for artifact, listed in versions.items():
        listing = tag("metadata", tag("versioning", tag("versions", *listed)))
        write_files(folder, {f"g/{artifact}/maven-metadata{end}.xml": listing for end in ("", "-local")})


def _sources(name, source_sets=("main", "test")):
    """Each module's classes have the same names, so that no two modules share a world."""
    return {
        f"{name}/src/{each}/java/{each.title()}.java": f"class {each.title()} {{}}" for each in source_sets
    }


def write_maven(folder):
    modules = tag("modules", *(tag("module", name) for name in MAVEN))
    write_files(folder, {"pom.xml": pom("all", "1", POM + modules), ".mvn/maven.config": MAVEN_CONFIG})
    for name, body in MAVEN.items():
        write_files(folder, {f"{name}/pom.xml": pom(name, "1", body), **_sources(name)})


def write_gradle(folder):
    names = [name.removesuffix(".kts") for name in GRADLE]
    settings = f"pluginManagement {{ repositories {{ mavenCentral() }} }}\ninclude {str(names)[1:-1]}"
    write_files(folder, {"settings.gradle": settings, **GRADLE_ROOT})
    for name, (key, script) in zip(names, GRADLE.items(), strict=True):
        more = [
            each for each in ("integration", "testFixtures") if f"{each}A" in script or f"{{ {each}" in script
        ]
        file = f"{name}/build.gradle{key.removeprefix(name)}"
        write_files(folder, {file: script, **_sources(name, ("main", "test", *more))})


def classpaths(layout, root):
    """The names of each unit's jars, by `folder:source set`, for the units that have sources."""
    found = {}
    for unit in layout.units:
        if unit.files:
            *module, _, source_set, _ = unit.roots[0].relative_to(root).parts
            found[f"{'/'.join(module)}:{source_set}"] = sorted(jar.name for jar in unit.classpath)
    return found
