"""Tries an installed or frozen Aliascope, with nothing but Python: smoke_test.py [--pure] PROGRAM

It must be the compiled build, unless --pure is given. It must find one bug in each of many files, alike on
forked workers, on spawned ones and from the cache, and publish that bug as a language server.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

FILES = 120
BUG = """import java.util.List;
class %s { void prune(List<String> names) { for (String name : names) names.remove(name); } }
"""


def require(condition, fault):
    if not condition:
        sys.exit(f"smoke_test: {fault}")


def findings(program, project, *options, **environment):
    command = [program, "check", project, "--format", "json", "--jobs", "2", *options]
    done = subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)
    require(done.returncode == 1 and not done.stderr, f"check gave {done.returncode}: {done.stderr.decode()}")
    report = json.loads(done.stdout)
    require(not report["stats"]["internal_errors"], "check met an internal error")
    return report["findings"]


def published_rules(program, file):
    with subprocess.Popen([program, "serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        watchdog = threading.Timer(120, server.kill)
        watchdog.start()

        def send(**message):
            data = json.dumps({"jsonrpc": "2.0", **message}).encode()
            server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(data), data))
            server.stdin.flush()

        def receive():
            length = None
            while header := server.stdout.readline().strip():
                name, _, value = header.partition(b":")
                length = int(value) if name.lower() == b"content-length" else length
            require(length, "the server ended, or did not answer")
            return json.loads(server.stdout.read(length))

        try:
            send(id=1, method="initialize", params={"rootUri": file.parent.as_uri(), "capabilities": {}})
            while receive().get("id") != 1:
                pass
            send(method="initialized", params={})
            document = {"uri": file.as_uri(), "languageId": "java", "version": 1, "text": file.read_text()}
            send(method="textDocument/didOpen", params={"textDocument": document})
            while (message := receive()).get("method") != "textDocument/publishDiagnostics":
                pass
            return [each["code"] for each in message["params"]["diagnostics"]]
        finally:
            watchdog.cancel()
            server.kill()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pure", action="store_true")
    parser.add_argument("program")
    arguments = parser.parse_args()
    program = arguments.program
    version = subprocess.run(
        [program, "--version"], capture_output=True, text=True, check=True
    ).stdout.strip()
    require(("pure Python" if arguments.pure else "compiled") in version, f"this is another build: {version}")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["ALIASCOPE_CACHE"] = str(Path(scratch, "cache"))
        project = Path(scratch, "project").resolve()
        project.mkdir()
        for number in range(FILES):
            (project / f"C{number}.java").write_text(BUG % f"C{number}")
        cold = findings(program, project)
        require(
            [each["rule"] for each in cold] == ["concurrent-modification"] * FILES, "the bugs were missed"
        )
        spawned = findings(program, project, "--no-cache", ALIASCOPE_WORKERS="spawn")
        require(spawned == cold, "spawned workers found something else")
        (project / "Added.java").write_text("class Added { }")
        require(findings(program, project) == cold, "the cache gave something else")
        rules = published_rules(program, project / "C0.java")
        require("concurrent-modification" in rules, f"the server published {rules}")
    print(f"{version} works.")


if __name__ == "__main__":
    main()
