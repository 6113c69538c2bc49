import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def test_every_call_in_the_hard_cases_has_the_target_that_javac_gives_it():
    command = [sys.executable, HERE.parents[1] / "benchmarks/resolution.py", HERE / "java", "--list"]
    run = subprocess.run(command, capture_output=True, text=True)
    counts = re.search(r"(\d+) calls: (\d+) same", run.stdout)
    assert counts, run.stderr
    assert int(counts[1]) == int(counts[2]) > 350, run.stdout
