"""Closed streams, and Ctrl-C."""

import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell and fork")

INTERRUPTED_WHILE_DEALING = """
import os, signal, sys, time
from aliascope.workspace.batch.workers import deal

def work(numbers, parent=os.getpid()):
    if os.getpid() != parent:
        os.kill(os.getpid(), signal.SIGINT)  # a terminal sends it to every process, in any order
        time.sleep(0.1)
        os.kill(parent, signal.SIGINT)
    time.sleep(20)

try:
    deal(2, 2, work, None)
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.parametrize(
    ("redirection", "status", "said"), [(">&-", 2, "standard output is closed"), ("2>&-", 0, "")]
)
def test_a_closed_stream(write, redirection, status, said):
    write("A.java", "class A {}")
    command = f'"$0" -m aliascope_server check . --no-cache {redirection}'
    done = subprocess.run(["sh", "-c", command, sys.executable], capture_output=True, text=True, check=False)
    assert (done.returncode, said in done.stderr, "Traceback" in done.stderr) == (status, True, False)


def test_a_worker_leaves_ctrl_c_to_its_parent():
    script = f"import signal; signal.signal({signal.SIGINT:d}, signal.default_int_handler)"
    command = [sys.executable, "-c", script + INTERRUPTED_WHILE_DEALING]
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=os.environ)
    assert (done.returncode, done.stderr) == (130, "")
