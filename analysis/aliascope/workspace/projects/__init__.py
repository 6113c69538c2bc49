"""Finds what a Java project consists of, without running any of it.

A build reader (`maven`, `gradle`, `eclipse`, `bare`) gives *units*: source roots that are compiled
together. `worlds` packs units into as few *worlds* as keep same-named classes apart. A `Project`
holds the worlds under one root, and `Projects` finds the project of any path.
"""

from aliascope.workspace.projects.project import Project
from aliascope.workspace.projects.registry import Projects
from aliascope.workspace.projects.worlds import World

__all__ = ["Project", "Projects", "World"]
