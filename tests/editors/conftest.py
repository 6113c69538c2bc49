"""These tests drive real editors with the built extension. `scripts/test-editors` sets up and runs them."""

from pathlib import Path
from zipfile import ZipFile

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def vsix():
    built = sorted((ROOT / "dist").glob("*.vsix"), key=lambda path: path.stat().st_mtime)
    assert built, "there is no dist/*.vsix; run scripts/test-editors"
    return built[-1]


@pytest.fixture(scope="session")
def frozen_server(vsix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unpacked")
    with ZipFile(vsix) as archive:
        archive.extractall(folder)
    program = folder / "extension" / "server" / "aliascope"
    program.chmod(0o755)
    return program
