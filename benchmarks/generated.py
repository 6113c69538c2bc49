"""Java as generators write it: one method or class with thousands of like lines.

    python -m benchmarks.generated [--only table,switch] [--lines 1000] [--min-severity hint]

Each shape is checked at some number of lines and at three times as many. Linear work takes three times as
long, and quadratic work nine times. The times are of the processor, after a start on a few lines.
"""

import argparse
import gc
import tempfile
import time
from pathlib import Path

from aliascope.workspace import Options, Severity, Workspace, young_collections_only

HEAD = "import java.util.*;\nclass D { final String v; D(String v) { this.v = v; } }\nclass Generated {\n"
SHAPES = {
    "table": ("static final Map<String, D> t = new HashMap<>(); static {", 't.put("k#", new D("v#"));', "}"),
    "local table": (
        "static Map<String, D> make() { Map<String, D> t = new HashMap<>();",
        't.put("k#", new D("v#"));',
        "return t; }",
    ),
    "list": ("final List<D> all = new ArrayList<>(); Generated() {", 'all.add(new D("v#"));', "}"),
    "array": ("static final D[] ALL = {", 'new D("v#"),', "};"),
    "constants": ("", 'static final D C# = new D("v#");', ""),
    "enum": ("enum Code {", 'C#("v#"),', "; final String v; Code(String v) { this.v = v; } }"),
    "switch": ("D of(int n) { switch (n) {", 'case #: return new D("v#");', "default: return null; } }"),
    "text": (
        "String text(int n) { StringBuilder b = new StringBuilder();",
        "b.append(n + #);",
        "return b.toString(); }",
    ),
    "accessors": ("", "private D f#; D get#() { return f#; } void set#(D d) { f# = d; }", ""),
}


def source(shape, lines):
    start, line, end = SHAPES[shape]
    return "\n".join([HEAD, start, *[line.replace("#", str(number)) for number in range(lines)], end, "}"])


def seconds(shape, lines, least):
    """With the number of methods on which an analysis gave up."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Generated.java").write_text(source(shape, lines))
        gc.collect()
        started = time.process_time()
        with young_collections_only():
            report = Workspace(Options(use_cache=False)).check([Path(folder)], least)
            taken = time.process_time() - started
    if report.stats.internal_errors or report.stats.unresolved_calls or not report.stats.methods:
        raise SystemExit(f"{shape} was not analysed: {report.stats} {report.problems}")
    return taken, report.stats.methods_over_budget


def growth(shape, lines=1000, least=Severity.INFORMATION):
    """The ratio of the times, and a description."""
    seconds(shape, 3, least)
    start = seconds(shape, 3, least)[0]
    (small, _), (large, unfinished) = (seconds(shape, count, least) for count in (lines, 3 * lines))
    return (large - start) / (small - start), f"{small:.2f} s, {large:.2f} s" + ", over budget" * unfinished


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default=",".join(SHAPES))
    parser.add_argument("--lines", type=int, default=1000)
    parser.add_argument("--min-severity", default="information", choices=["hint", "information"])
    arguments = parser.parse_args()
    for shape in arguments.only.split(","):
        ratio, times = growth(shape, arguments.lines, Severity[arguments.min_severity.upper()])
        print(f"{shape}: {ratio:.1f} ({times})", flush=True)


if __name__ == "__main__":
    main()
