"""Writes docs/rules.md from the pages beside the rules' code."""

import re
from pathlib import Path

from aliascope.workspace import rule_pages

TARGET = Path(__file__).parent.parent / "docs" / "rules.md"


def render() -> str:
    pages = rule_pages()
    lines = [
        "# Rules",
        "",
        "<!-- Written by scripts/build_rule_docs.py. Edit the page beside the rule's code. -->",
        "",
        "[Settings](settings.md) change a severity or silence a finding. Some rules have [fixes](fixes.md).",
        "",
        "| Rule | Default | Summary |",
        "|---|---|---|",
    ]
    for page in pages:
        lines.append(f"| [`{page.name}`](#{page.name}) | {page.severity.name.lower()} | {page.summary} |")
    for page in pages:
        lines += ["", f"## {page.name}", "", re.sub("(?m)^## ", "### ", page.markdown.strip())]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    TARGET.write_text(render(), encoding="utf-8", newline="\n")
