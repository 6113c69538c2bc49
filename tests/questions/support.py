"""Questions about Java in memory. `^` marks the cursor in the first file."""

import re

from aliascope.workspace import Position
from tests.support import analyse


def ask(question, source, **others):
    analysed = analyse(source, **others)
    before = analysed.texts["Main"].partition("^")[0]
    analysed.replace("Main", "^", "")
    position = Position(before.count("\n") + 1, len(before.rpartition("\n")[2]) + 1)
    return analysed, getattr(analysed.workspace, question)(analysed.path(), position)


def marked(analysed, kinds):
    """The lines with a comment such as `// stored Shelf.books`."""
    return {
        (name, number, *mark)
        for name, text in analysed.texts.items()
        for number, line in enumerate(text.split("\n"), 1)
        for mark in re.findall(rf"// ({kinds}) ?([\w.]*)", line)
    }


def sites(answer):
    return {
        (at.path.stem, at.start.line, site.kind, site.into) for site in answer.sites for at in [site.location]
    }
