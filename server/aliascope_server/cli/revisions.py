"""The old version that `diff` compares with: a git revision, or a folder.

Git is asked only for objects. Nothing is checked out or fetched, so no hook or filter runs.
"""

from __future__ import annotations

import os
import shutil
import subprocess
from pathlib import Path
from typing import Final

from aliascope.workspace import AliascopeError, OldVersion
from aliascope.workspace.projects.sources import files_under
from aliascope.workspace.storage.disk import absolute, is_file, is_folder, read_bytes, reason

_SAFEGUARDS: Final = ("-c", "core.fsmonitor=false", "-c", "protocol.allow=never")
_ENVIRONMENT: Final = {"GIT_NO_LAZY_FETCH": "1", "GIT_ALLOW_PROTOCOL": "", "GIT_OPTIONAL_LOCKS": "0"}
_REGULAR_FILE: Final = b"100"
"""How its mode starts. The other entries are links and submodules."""


def old_version(name: str, paths: list[Path]) -> OldVersion:
    """A name that is both is a revision, unless it ends in a slash."""
    is_path = is_folder(Path(name)) or is_file(Path(name))
    if is_path and name.endswith(("/", os.sep)):
        return _in_folder(absolute(Path(name)), paths)
    try:
        repository = _Repository(paths[0] if is_folder(paths[0]) else paths[0].parent)
        commit = repository.commit(name)
    except AliascopeError as error:
        if is_path:
            return _in_folder(absolute(Path(name)), paths)
        raise AliascopeError(f"`{name}` is neither a folder nor a git revision: {error}") from None
    if outside := [path for path in paths if not path.is_relative_to(repository.root)]:
        raise AliascopeError(f"{outside[0]} is outside the repository {repository.root}")
    return repository.version(commit)


def _in_folder(old: Path, paths: list[Path]) -> OldVersion:
    new = paths[0]
    if len(paths) > 1 or is_folder(old) != is_folder(new):
        raise AliascopeError(f"{old} must match exactly one PATH: a folder for a folder, a file for a file")
    found = files_under([old]) if is_folder(old) else [old]
    files = {new / path.relative_to(old): path for path in found}

    def read(path: Path) -> bytes:
        try:
            return read_bytes(files[path])
        except OSError as error:
            raise AliascopeError(f"{files[path]} cannot be read: {reason(error)}") from None

    is_nested = old != new and old.is_relative_to(new)
    return OldVersion(
        files, read, lambda path: path.is_relative_to(new) and not (is_nested and path.is_relative_to(old))
    )


class _Repository:
    def __init__(self, inside: Path) -> None:
        program = shutil.which("git")
        if program is None:
            raise AliascopeError("git is not installed")
        self._program = program
        self.root = inside
        self.root = absolute(inside / os.fsdecode(self._git("rev-parse", "--show-cdup").strip()))

    def commit(self, name: str) -> str:
        """`main...` is where HEAD left `main`, as for `git diff`."""
        base = name.removesuffix("...")
        commit = (
            self._git("rev-parse", "--verify", "--quiet", "--end-of-options", f"{base}^{{commit}}")
            .decode()
            .strip()
        )
        return commit if base == name else self._git("merge-base", commit, "HEAD").decode().strip()

    def version(self, commit: str) -> OldVersion:
        blobs: dict[Path, bytes] = {}
        opaque: list[Path] = []
        for entry in filter(None, self._git("ls-tree", "-r", "-z", "--full-tree", commit).split(b"\0")):
            header, _, name = entry.partition(b"\t")
            path = absolute(self.root / os.fsdecode(name))
            if not header.startswith(_REGULAR_FILE):
                opaque.append(path)
            elif name.endswith(b".java"):
                blobs[path] = header.split()[2]
        contents = self._contents(sorted(set(blobs.values())))
        return OldVersion(
            blobs,
            lambda path: contents[blobs[path]],
            lambda path: path.is_relative_to(self.root) and not any(map(path.is_relative_to, opaque)),
        )

    def _contents(self, objects: list[bytes]) -> dict[bytes, bytes]:
        output = self._git("cat-file", "--batch", given=b"".join(each + b"\n" for each in objects))
        contents, at = {}, 0
        for name in objects:
            start = output.index(b"\n", at) + 1
            size = output[at:start].split()[-1]
            if not size.isdigit():
                raise AliascopeError(f"the git object {name.decode()} is not in this clone; fetch it first")
            contents[name], at = output[start : start + int(size)], start + int(size) + 1
        return contents

    def _git(self, *words: str, given: bytes = b"") -> bytes:
        command, environment = [self._program, *_SAFEGUARDS, *words], os.environ | _ENVIRONMENT
        done = subprocess.run(
            command, cwd=self.root, env=environment, input=given, capture_output=True, check=False
        )
        if done.returncode:
            said = done.stderr.decode("utf-8", "replace").strip().partition("\n")[0].removeprefix("fatal: ")
            raise AliascopeError(said or "git finds no such commit; a shallow clone may lack it")
        return done.stdout
