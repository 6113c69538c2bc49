"""Follows each page of docs/guides in an empty folder, and compares what its commands print with the page.

A code block after a line that ends in "`PATH`:" is that file. A `console` block holds commands after `$ `, each
with its output, which a last line of three dots cuts short. Run with UPDATE_GUIDES=1 to write the outputs
anew, and then read the pages again.
"""

import io
import os
import re
import shlex
import subprocess
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from aliascope_server.cli.main import main

GUIDES = sorted((Path(__file__).parents[2] / "docs/guides").glob("*.md"))
BLOCK = re.compile(r"(?:`(?P<path>[\w./-]+)`:\n\n)?```(?P<language>\w+)\n(?P<text>.*?)```", re.DOTALL)
CUT = "  ..."
GIT = {f"GIT_{role}_{part}": "a" for role in ("AUTHOR", "COMMITTER") for part in ("NAME", "EMAIL")}


def run(command):
    """The exit status, and what a terminal would show."""
    words = shlex.split(command, comments=True)
    if words[0] != "aliascope":
        environment = os.environ | GIT | {"GIT_CONFIG_GLOBAL": os.devnull}
        done = subprocess.run(
            command, shell=True, env=environment, capture_output=True, text=True, check=True
        )
        return 0, done.stdout
    shown = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with redirect_stdout(shown), redirect_stderr(shown):
        status = main([*words[1:], "--jobs", "1", "--no-cache"])
    return status, shown.buffer.getvalue().decode()


def followed(block):
    """The block, with the output that its commands really give."""
    if block["language"] != "console":
        if block["path"]:
            Path(block["path"]).parent.mkdir(parents=True, exist_ok=True)
            Path(block["path"]).write_text(block["text"])
        return block[0]
    status, session = 0, ""
    for step in re.split(r"(?m)^\$ ", block["text"])[1:]:
        command, *shown = step.splitlines()
        status, output = (0, f"{status}\n") if command == "echo $?" else run(command)
        if shown[-1:] == [CUT]:
            output = "\n".join([*output.splitlines()[: len(shown) - 1], CUT, ""])
        session += f"$ {command}\n{output}"
    return block[0].replace(block["text"], re.sub(r"(?m)[ \t]+$", "", session))


@pytest.mark.parametrize("guide", GUIDES, ids=lambda guide: guide.stem)
def test_a_guide_shows_what_its_commands_print(guide, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = guide.read_text(encoding="utf-8")
    assert "\n$ aliascope " in page
    real = BLOCK.sub(followed, page)
    if os.environ.get("UPDATE_GUIDES"):
        guide.write_text(real, encoding="utf-8")
    else:
        assert real == page


@pytest.mark.parametrize("guide", GUIDES, ids=lambda guide: guide.stem)
def test_its_links_lead_to_a_page_and_a_heading(guide):
    for name, heading in re.findall(r"\]\(([^)#]+)(?:#([^)]+))?\)", guide.read_text(encoding="utf-8")):
        page = guide.parent / name
        assert page.exists(), name
        if heading:
            titles = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
            assert heading in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in titles], (
                name
            )
