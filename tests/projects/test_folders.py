from aliascope.workspace.projects import Projects


def test_a_single_file_sees_the_source_root_that_its_package_implies(tree):
    file, other = tree.java("my code/src", "p.q.A"), tree.java("my code/src", "r.B")
    tree.java("my code/src/unrelated-1.0", "p.q.A")
    tree.write("my code/lib/json.jar")
    tree.write("my code/lib/json-sources.jar")
    assert tree.seen_from(file) == {file, other}
    assert tree.jars(file) == ["json.jar"]


def test_a_folder_holds_several_roots_and_nested_builds(tree):
    first, second = tree.java("one", "p.A"), tree.java("two", "q.B")
    tree.java("out", "p.Copy")
    tree.pom("nested", "nested")
    nested = tree.java("nested/src/main/java", "p.A")
    assert tree.reported() == ["nested/src/main/java/p/A.java", "one/p/A.java", "two/q/B.java"]
    assert tree.seen_from(first) == {first, second}
    assert tree.seen_from(nested) == {nested}


def test_a_package_named_build_is_not_build_output(tree):
    tree.java("src", "p.build.A")
    assert tree.reported() == ["src/p/build/A.java"]


def test_eclipse_classpath(tree):
    entries = '<classpathentry kind="src" path="code"/><classpathentry kind="src" path="/base"/>'
    entries += '<classpathentry kind="lib" path="jars/a.jar"/><classpathentry kind="lib" path="gone.jar"/>'
    tree.write("app/.classpath", f"<classpath>{entries}</classpath>")
    tree.write("base/.classpath", '<classpath><classpathentry kind="src" path=""/></classpath>')
    tree.write("app/jars/a.jar")
    file, base = tree.java("app/code", "p.A"), tree.java("base", "q.B")
    assert tree.seen_from(file) == {file, base}
    assert tree.jars(file) == ["a.jar"]
    assert tree.problems(file) == [(".classpath", "the dependency `gone.jar` was not found")]


def test_ignored_and_excluded_files_are_read_but_not_reported(tree):
    tree.write("aliascope.toml", 'exclude = ["**/legacy/"]')
    tree.write(".gitignore", "Gen*.java\n\\\n")
    tree.write("src/p/.gitignore", "!GenKept.java\r\n")
    files = {tree.java("src", name) for name in ("p.A", "p.GenA", "p.GenKept", "p.legacy.Old")}
    assert tree.reported() == ["src/p/A.java", "src/p/GenKept.java"]
    assert tree.seen_from(tree.root / "src/p/A.java") == files


def test_settings_override_the_build(tree):
    tree.pom(".", "app")
    tree.write("aliascope.toml", 'source_roots = ["other"]\nclasspath = ["jars/*"]')
    tree.write("jars/a.jar")
    tree.write("jars/notes.txt")
    tree.java("src/main/java", "p.A")
    file = tree.java("other", "p.B")
    tree.projects = Projects({"classpath": [str(tree.write("first.jar"))]})
    assert tree.reported() == ["other/p/B.java"]
    assert tree.jars(file) == ["first.jar", "a.jar"]


def test_symbolic_links_neither_loop_nor_double_a_file(tree):
    tree.java("src", "p.A")
    (tree.root / "src/p/up").symlink_to(tree.root)
    (tree.root / "again").symlink_to(tree.root / "src")
    (tree.root / "src/p/Self.java").symlink_to(tree.root / "src/p/Self.java")
    assert tree.reported() == ["src/p/A.java"]


def test_which_changes_call_for_loading_again(tree):
    tree.pom(".", "app")
    file = tree.java("src/main/java", "p.A")
    project = tree.projects.project_of(file)
    assert all(project.depends_on(tree.root / name) for name in ("pom.xml", "aliascope.toml", ".gitignore"))
    assert not any(project.depends_on(path) for path in (file, tree.root / "README.md"))


def test_loose_files_are_kept_apart_only_if_they_share_a_package(tree):
    library = tree.java("src", "p.A")
    first, second = tree.java("week-1", "One"), tree.java("week-2", "Two")
    samples = [tree.write(f"src/p/sample-{name}/Sample.java", f"package {name};") for name in "xy"]
    assert len(tree.reported()) == 5
    assert tree.seen_from(first) == {first, library, *samples}
    assert tree.seen_from(second) == {second, library, *samples}
    assert len(tree.projects.project_of(library).worlds) == 2
