import re
import subprocess
from pathlib import Path

import pytest

from aliascope.workspace import rule_pages
from scripts import build_rule_docs

EXAMPLES = Path(__file__).parents[2] / "examples"
PAGES = {page.name: page for page in rule_pages()}


def blocks(text, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```$", text)


def example(page, heading):
    [java] = blocks(page.markdown.split(f"## {heading}\n")[1].split("\n## ")[0], "java")
    return java


def test_the_docs_are_current():
    written = build_rule_docs.TARGET.read_text(encoding="utf-8")
    assert written == build_rule_docs.render(), "run scripts/build_rule_docs.py"


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize(("heading", "is_raised"), [("Example", True), ("Instead", False)])
def test_a_pages_examples_raise_and_do_not_raise_its_rule(run, write, name, heading, is_raised):
    write("Example.java", example(PAGES[name], heading))
    write("page.protocols", "".join(blocks(PAGES[name].markdown, "text")) or "aliascope-protocols 1")
    write("aliascope.toml", f'protocols = ["page.protocols"]\n[severities]\n{name} = "warning"')
    done = run("check", ".", "--format", "json", "--min-severity", "warning")
    assert ({rule for rule, _ in done.findings}, done.err) == ({name} if is_raised else set(), "")


def test_the_examples_compile(write):
    files = [
        write(f"p{number}{heading}/Example.java", f"package p{number}{heading};\n{example(page, heading)}")
        for number, page in enumerate(PAGES.values())
        for heading in ("Example", "Instead")
    ]
    subprocess.run(["javac", "-d", "classes", *files, *EXAMPLES.rglob("*.java")], check=True)


def test_the_example_project_has_a_finding_of_each_kind(run):
    done = run("check", EXAMPLES, "--format", "json", "--min-severity", "hint")
    assert ({rule for rule, _ in done.findings}, done.err) == (set(PAGES), "")
