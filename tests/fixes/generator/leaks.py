"""Programs that leak a resource, and that afterwards show its file and use whatever is left of it."""

from typing import NamedTuple

from tests.fixes.generator.choices import filled, pick, some, surrounded


class _Resource(NamedTuple):
    type: str
    opened: str
    use: str
    """An expression in which `@` is the resource."""
    parts: tuple[tuple[str, str, str], ...] = ()
    """What it hands out that needs it to stay open: the type, how to get one, and how to use that."""
    actions: tuple[str, ...] = ()


_CHANNEL = ("FileChannel", "@.getChannel()", "@.size()")
_LINES = ("Iterator<String>", "@.lines().iterator()", "@.hasNext()")
_WRITTEN = ("@.flush();", "if (input > 4) @.flush();")
_RESOURCES = (
    _Resource(
        "FileInputStream",
        "new FileInputStream(file)",
        "@.read()",
        (
            _CHANNEL,
            ("Reader", "new InputStreamReader(@)", "@.read()"),
            ("FileDescriptor", "@.getFD()", "@.valid()"),
            ("Scanner", "new Scanner(@)", "@.hasNext()"),
        ),
        ("@.getChannel().lock(0, 1, true);",),
    ),
    _Resource("InputStream", "Files.newInputStream(file.toPath())", "@.read()"),
    _Resource("InputStream", "open(file)", "@.read()", (("Reader", "decoded(@)", "@.read()"),)),
    _Resource("InputStream", "new Noisy(file)", "@.read()"),
    _Resource("BufferedReader", "new BufferedReader(new FileReader(file))", "@.readLine()", (_LINES,)),
    _Resource("BufferedReader", "Files.newBufferedReader(file.toPath())", "@.readLine()", (_LINES,)),
    _Resource(
        "Scanner", "new Scanner(file)", "@.hasNext()", (("Stream<String>", "@.tokens()", "@.count()"),)
    ),
    _Resource("FileOutputStream", "new FileOutputStream(file)", "put(@)", (_CHANNEL,), ("lock(@);",)),
    _Resource("OutputStream", "new BufferedOutputStream(new FileOutputStream(file))", "put(@)", (), _WRITTEN),
    _Resource("OutputStream", "new GZIPOutputStream(new FileOutputStream(file))", "put(@)", (), _WRITTEN),
    _Resource("Writer", "new FileWriter(file)", "(@.append('w') != null)", (), _WRITTEN),
    _Resource(
        "RandomAccessFile",
        'new RandomAccessFile(file, "rw")',
        "@.read()",
        (_CHANNEL,),
        ("@.getChannel().tryLock();",),
    ),
    _Resource("FileChannel", "FileChannel.open(file.toPath(), StandardOpenOption.WRITE)", "@.size()", (), ("@.lock();",)),
    _Resource(
        "Stream<String>",
        "Files.lines(file.toPath())",
        "@.isParallel()",
        (("Iterator<String>", "@.iterator()", "@.hasNext()"), ("IntStream", "@.mapToInt(String::length)", "@.sum()")),
        ('@.onClose(() -> say("closed"));',),
    ),
    _Resource(
        "JarFile",
        "new JarFile(Scratch.jar())",
        "@.size()",
        (
            ("InputStream", '@.getInputStream(@.getEntry("a"))', "@.read()"),
            ("Enumeration<JarEntry>", "@.entries()", "@.nextElement()"),
            ("JarEntry", '@.getJarEntry("a")', "@.getAttributes()"),
        ),
    ),
    _Resource(
        "java.nio.file.FileSystem",
        "FileSystems.newFileSystem(Scratch.jar().toPath())",
        "@.isOpen()",
        (("Path", '@.getPath("a")', "Files.size(@)"),),
    ),
)  # fmt: skip

_OPENINGS = (
    "$type in = $opened;",
    "final var in = $opened; // opened",
    "$type in;\nsay(input);\nin = $opened;",
    "$type first = $opened;\n$type in = first;",
    "$type in = same($opened);",
    "$type in = input > 3 ? $opened : $opened;",
)
_STEPS = (
    'if (input == 2) return "early";',
    "if (input == 3) return $use;",
    "if (input == 4) throw new Refused();",
    "check(input);",
    "say(used(in));",
    "$type alias = in;\nsay(used(alias));",
    "Callable<Object> now = () -> $use;\nsay(now.call());",
    "List<$type> all = new ArrayList<>();\nall.add(in);\nsay(used(all.get(0)));",
    "final int limit = 2;\nswitch (input) { case limit: say(limit); }",
    'say("""\na\n  b""");',
    "if (!(same((Object) input) instanceof Integer number)) return null;\nsay(number);",
    "Object value = $use;\nlast = () -> value;",
)
_KEEPINGS = (
    "kept = $part;",
    "keep($part);",
    "box[0] = $part;",
    "shelf.add($part);",
    'cache.computeIfAbsent("key", key -> new ArrayList<>()).add($part);',
    "local.set($part);",
    "if (input > 3) return $part;",
    "if (input > 3) return Optional.of($part);",
    "if (input > 3) throw new Carrier($part);",
    "$part_type part = $part;\nlast = () -> later(part);",
    "last = () -> $use;",
    "$part_type part = $part;\nsay(later(part));",
    "Object[] outer = {null};\n{\nouter[0] = $part;\n}\nsay(1);\nsay(later(outer[0]));",
)
_ENDINGS = ("", "in.close();", "if (input > 4) in.close();", "finish(in);", "in.close();\nshow(file);")

_MEMBERS = """
static class Noisy extends FileInputStream {
Noisy(File file) throws IOException { super(file); }
public void close() throws IOException { say("closed"); super.close(); }
}
static class Carrier extends RuntimeException {
final Object load;
Carrier(Object load) { this.load = load; }
}
private Object kept;
private Callable<Object> last = () -> "";
private final Object[] box = {null};
private final List<Object> shelf = new ArrayList<>();
private final Map<String, List<Object>> cache = new HashMap<>();
private final ThreadLocal<Object> local = new ThreadLocal<>();
static InputStream open(File file) throws IOException { return new FileInputStream(file); }
static Reader decoded(InputStream in) { return new InputStreamReader(in); }
static int put(OutputStream out) throws IOException { out.write('p'); return 1; }
static void lock(FileOutputStream out) throws IOException { out.getChannel().lock(); }
static void finish(AutoCloseable in) throws Exception { in.close(); }
static Object used($type in) throws Exception { return $use; }
static Object later(Object any) throws Exception {
if (any instanceof Optional<?> optional) return later(optional.get());
if (any instanceof List<?> list) return list.isEmpty() ? "" : later(list.get(0));
if (!(any instanceof $part_class)) return any;
$part_type part = ($part_type) any;
return $part_use;
}
static void show(File file) throws IOException { say(file.length() + " " + Scratch.isLocked(file)); }
void keep(Object any) { kept = any; }
Object run(File file, int input) throws Exception {
$code
return "end";
}
static void tryRun(int input) throws Exception {
Self self = new Self();
File file = Scratch.file("a\\nb\\nc\\n");
try {
say(later(self.run(file, input)));
} catch (Refused refused) {
say("refused");
} catch (Carrier carrier) {
say(later(carrier.load));
}
for (Object any : Arrays.asList(self.kept, self.box[0], self.shelf, self.cache.get("key"), self.local.get())) {
say(later(any));
}
say(self.last.call());
show(file);
}
"""


def members(random):
    resource = random.choice(_RESOURCES)
    part_type, part, part_use = random.choice([(resource.type, "@", resource.use), *resource.parts * 2])
    if random.random() < 0.15:
        lines = [random.choice(("say($unnamed);", "Object value = $unnamed;\nsay(value);", "keep($loose);"))]
    else:
        lines = [pick(random, _OPENINGS), "say($use);", some(random, _STEPS, 3)]
        lines.append(pick(random, ("", *resource.actions)).replace("@", "in"))
        lines += [pick(random, ("", *_KEEPINGS), 0.5), pick(random, _ENDINGS, 0.3)]
    return filled(
        _MEMBERS,
        code=surrounded(random, "\n".join(lines)),
        type=resource.type,
        opened=resource.opened,
        use=resource.use.replace("@", "in"),
        unnamed=resource.use.replace("@", resource.opened),
        loose=part.replace("@", resource.opened),
        part=part.replace("@", "in"),
        part_type=part_type,
        part_class=part_type.partition("<")[0],
        part_use=part_use.replace("@", "part"),
    )
