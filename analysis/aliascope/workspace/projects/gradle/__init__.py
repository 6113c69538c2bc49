"""Reads a Gradle build without Gradle.

`syntax` parses a Groovy or Kotlin script, and `evaluator` follows it over a model of Gradle's objects
(`project`, `configurations`, `source_sets`, `settings`). The evaluator has strings, lists and maps, a budget
of steps, and no way to act on the machine. Anything else is an `Unknown`. Where one decides a dependency, the
user is told. `graph` then picks versions as Gradle does, and `build` makes the units.
"""

from aliascope.workspace.projects.gradle.build import read_gradle, settings_root

__all__ = ["read_gradle", "settings_root"]
