"""Links from diagnostics to their rules' pages, which are written to the cache so that they work offline."""

from __future__ import annotations

import logging
import os
from functools import cache

from aliascope import __version__
from aliascope.workspace import cache_folder, rule_pages


@cache
def rule_link(rule: str) -> str | None:
    """None if the page cannot be written."""
    page = next((page for page in rule_pages() if page.name == rule), None)
    if page is None:
        return None
    # The VS Code extension knows these pages by their folder's name, and shows them rendered.
    path = cache_folder() / f"aliascope-rules-{__version__}" / f"{rule}.md"
    draft = path.with_suffix(f".{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(page.markdown, encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        logging.getLogger(__name__).warning("The page of %s cannot be written: %s", rule, error)
        return None
    return path.as_uri()
