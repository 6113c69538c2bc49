"""What a jar's methods do with resources and collections, read from their bytecode."""

import pytest

from aliascope.analyses.signatures.compiled_program import CompiledProgram
from aliascope.analyses.signatures.libraries import Libraries
from aliascope.ir.handling import Handling
from aliascope.ir.limits import Limits
from aliascope.library.classpath import Classpath
from aliascope.library.models import Models
from tests.library.compiling import compile_java
from tests.models.jars import library_jars

CLOSES, KEEPS, WRAPS, USES = Handling.CLOSES, Handling.KEEPS, Handling.WRAPS, Handling.USES
CHANGES, NONE = Handling.CHANGES, Handling.NONE

TOOLS = """
package tools;
import java.io.*;
import java.nio.file.*;
import java.util.*;

public class Tools {
    static InputStream last;
    public interface Sink { void take(InputStream in); void rest(); }
    static class Idle implements Sink { public void take(InputStream in) { } public void rest() { } }

    public static void quietly(Closeable c) { try { if (c != null) c.close(); } catch (IOException e) { } }
    public static void viaHelper(InputStream in) { quietly(in); }
    public static int drain(InputStream in) throws IOException { try (in) { return in.read(); } }
    public static String line(InputStream in) throws IOException {
        try (var reader = new BufferedReader(new InputStreamReader(in))) { return reader.readLine(); }
    }
    public static void sometimes(InputStream in, boolean now) throws IOException { if (now) in.close(); }
    public static int peek(InputStream in) throws IOException { return new DataInputStream(in).readInt(); }
    public static boolean look(InputStream in) { return in != null && in.markSupported(); }
    public static void remember(InputStream in) { last = in; }
    public static void collect(InputStream in, List<InputStream> all) { all.add(in); }
    public static void give(InputStream in, Sink sink) { sink.take(in); }
    public static void later(InputStream in) { new Thread(() -> quietly(in)).start(); }
    public static void recurse(InputStream in, int n) { if (n > 0) recurse(in, n - 1); }
    public static InputStream same(InputStream in) { return Objects.requireNonNull(in); }
    public static Reader reader(InputStream in) { return new BufferedReader(new InputStreamReader(in)); }
    public static Object lines(BufferedReader in) { return in.lines(); }
    public static Runnable task(InputStream in) { return () -> quietly(in); }
    public static Parser parser(InputStream in) { return new Parser(in); }

    public static void fill(List<String> all) { all.add(""); }
    public static void prune(Map<String, String> all) {
        for (var each = all.keySet().iterator(); each.hasNext(); ) if (each.next().isEmpty()) each.remove();
    }
    public static void blank(List<String> all) { all.set(0, ""); }
    public static int count(List<String> all) { int n = 0; for (String each : all) n++; return n; }
    public static List<String> longer(List<String> all) { var copy = new ArrayList<>(all); copy.add(""); return copy; }

    public static InputStream open(File file) throws IOException { return new FileInputStream(file); }
    public static Reader openText(Path path) throws IOException { return reader(Files.newInputStream(path)); }
    public static Parser openParser(File file) throws IOException { return parser(open(file)); }
    public static InputStream cached(File file) throws IOException { return last = open(file); }
    public static InputStream inMemory(File file) throws IOException {
        try (var in = open(file)) { return new ByteArrayInputStream(in.readAllBytes()); }
    }
    public static InputStream shielded(File file) throws IOException { return new Shield(open(file)); }
    public static OutputStream console() { return new FileOutputStream(FileDescriptor.out); }

    public static class Parser implements Closeable {
        private final Reader source;
        private boolean closed;
        public Parser(InputStream in) { source = new InputStreamReader(in); }
        public void close() throws IOException { if (closed) return; closed = true; source.close(); }
    }
    public static class FileParser extends Parser {
        public FileParser(File file) throws IOException { super(open(file)); }
    }
    public static class Counting extends FilterInputStream { public Counting(InputStream in) { super(in); } }
    public static class Shield extends FilterInputStream {
        public Shield(InputStream in) { super(in); }
        public void close() { }
    }
    public static class Switchable extends FilterInputStream {
        public boolean passes;
        public Switchable(InputStream in) { super(in); }
        public void close() throws IOException { if (passes) in.close(); }
    }
    public static class Holder { final InputStream in; public Holder(InputStream in) { this.in = in; } }
}
"""


def libraries_of(*entries):
    return Libraries(CompiledProgram(Classpath(entries), Models(), Limits()))


@pytest.fixture(scope="module")
def tools(tmp_path_factory):
    return libraries_of(compile_java(tmp_path_factory.mktemp("tools"), {"tools/Tools": TOOLS}))


def named(libraries, name):
    """A method of `Tools`, or the constructor of a class in it."""
    owner, member = (f"tools.Tools${name}", "<init>") if name[0].isupper() else ("tools.Tools", name)
    [method] = libraries.program.class_symbol(owner).methods[member]
    return method.id


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "quietly": CLOSES,
        "viaHelper": CLOSES,
        "drain": CLOSES | USES,
        "line": CLOSES | USES,
        "sometimes": KEEPS,
        "peek": USES,
        "look": NONE,
        "remember": KEEPS,
        "collect": KEEPS,
        "give": KEEPS,
        "later": KEEPS,
        "recurse": KEEPS,
        "same": WRAPS,
        "reader": WRAPS,
        "parser": WRAPS,
        "Parser": WRAPS,
        "Counting": WRAPS,
        "Shield": KEEPS,
        "Switchable": KEEPS,
        "Holder": KEEPS,
        "lines": KEEPS,
        "task": KEEPS,
        "fill": CHANGES,
        "prune": CHANGES,
        "blank": NONE,
        "count": NONE,
        "longer": NONE,
    }.items(),
)
def test_what_happens_to_the_first_argument(tools, name, expected):
    assert tools.handling(named(tools, name), int(name[0].isupper())) == expected


def test_what_opens_a_resource(tools):
    openers = ["open", "openText", "openParser", "FileParser"]
    others = ["cached", "inMemory", "shielded", "console", "reader", "Parser", "count"]
    assert [name for name in openers + others if tools.opens(named(tools, name))] == openers


def test_a_method_that_is_not_there_keeps_everything(tools):
    for callee in ("", "tools.Tools.absent(Ljava/io/Reader;)V", "no.Such.method()V"):
        assert (tools.handling(callee, 0), tools.opens(callee)) == (KEEPS, False)


def test_commons_io():
    libraries, io = libraries_of(*library_jars("commons-io")), "org.apache.commons.io"
    given, sink = "(Ljava/io/InputStream;)V", "(Ljava/io/OutputStream;)V"
    expected = {
        (f"{io}.IOUtils.closeQuietly{given}", 0): CLOSES,
        (f"{io}.IOUtils.copy(Ljava/io/InputStream;Ljava/io/OutputStream;)I", 1): USES,
        (f"{io}.input.CloseShieldInputStream.<init>{given}", 1): KEEPS,
        (f"{io}.output.CloseShieldOutputStream.<init>{sink}", 1): KEEPS,
        (f"{io}.input.CountingInputStream.<init>{given}", 1): WRAPS,
        (f"{io}.output.CountingOutputStream.<init>{sink}", 1): WRAPS,
    }
    assert {question: libraries.handling(*question) for question in expected} == expected
    assert libraries.opens(f"{io}.output.LockableFileWriter.<init>(Ljava/io/File;)V")
    assert not libraries.opens(f"{io}.input.CountingInputStream.<init>{given}")
    assert libraries.opens(f"{io}.FileUtils.openInputStream(Ljava/io/File;)Ljava/io/FileInputStream;")
