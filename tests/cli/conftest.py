import json
from pathlib import Path
from typing import NamedTuple

import pytest

from aliascope_server.cli.main import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def findings(self):
        return [(finding["rule"], finding["line"]) for finding in self.json["findings"]]


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file in an empty current folder."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def run(capsys, write):
    def run(*words):
        extra = [] if words[0] == "explain" else ["--no-cache", "--jobs", "1"]
        try:
            status = main([*map(str, words), *extra])
        except SystemExit as stop:
            status = stop.code
        return Run(status, *capsys.readouterr())

    return run
