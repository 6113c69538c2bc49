import json
import os
import subprocess
from pathlib import Path

import pytest

from tests.lsp.samples import DOOR, MODIFICATION, ROSTER

pytestmark = pytest.mark.editors


def test_diagnostic_hover_and_fix_after_an_emoji(frozen_server, tmp_path):
    text = ROSTER.replace("for (", "/* 😀 */ for (").replace("Door.", "/* 😀😀 é */ Door.")
    roster = tmp_path / "Roster.java"
    roster.write_text(text, encoding="utf-8")
    (tmp_path / "Door.java").write_text(DOOR)
    script = Path(__file__).with_name("neovim.lua")
    finished = subprocess.run(
        ["nvim", "--headless", "--clean", "-n", roster, "-S", script],
        cwd=tmp_path,
        env={**os.environ, "SERVER": str(frozen_server), "XDG_CACHE_HOME": str(tmp_path / "cache")},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=200,
        check=True,
    )
    seen = json.loads(finished.stdout)
    assert "error" not in seen
    assert (seen["rule"], seen["marked"]) == (MODIFICATION, "Door.dismiss(same, guest)")
    assert "is the same object as `guests`" in seen["hover"]
    assert roster.read_text(encoding="utf-8") == text.replace(": guests)", ": new ArrayList<>(guests))")
