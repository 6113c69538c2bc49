"""What the shipped models make of everyday code."""

from functools import cache
from pathlib import Path

import pytest

from aliascope.ir.instructions import Effect
from tests.support import analyse, check

IMPORTS = """io math nio nio.charset nio.file text time util util.concurrent util.concurrent.atomic
    util.concurrent.locks util.function util.regex util.stream util.zip security"""
PARAMETERS = """Item item, Item[] array, List<Item> list, Map<String, Item> map, byte[] bytes, String text,
    Reader reader, OutputStream out, Path path, Function<Item, Item> f, Executor executor, Date date,
    Iterator<Item> cursor, Calendar calendar, TimeZone zone, NumberFormat numbers, MessageDigest digest,
    Deflater deflater, Checksum sum, Lock lock, char[] chars"""
FIELDS = "int count; static final Item[] NONE = new Item[0], BRACES = {}, ONE = new Item[1];"

PURE = [
    "new ArrayList<>(list).removeIf(it -> it.count > 0);",
    "new TreeMap<>(map).entrySet().iterator().next().setValue(item);",
    "for (var entry : map.entrySet()) { int n = entry.getValue().count; }",
    "Arrays.asList(array.clone()).set(0, item);",
    "Arrays.sort(Arrays.copyOf(array, 2), Comparator.comparingInt((Item it) -> it.count).reversed());",
    "list.stream().filter(it -> it.count > 0).map(it -> new Item()).forEach(it -> it.count++);",
    "list.stream().collect(Collectors.groupingBy(it -> it.count)).get(0).clear();",
    "list.stream().collect(Collectors.toCollection(ArrayDeque::new)).pop();",
    "IntStream.range(0, 9).mapToObj(i -> new Item()).toList().get(0).count++;",
    "Optional.of(item).map(it -> new Item()).ifPresent(it -> it.count++);",
    'new StringBuilder(text).append(item).reverse().insert(0, String.format("%s", list));',
    'Pattern.compile("a").matcher(text).find();',
    "new BufferedReader(new StringReader(text)).readLine();",
    "new DataOutputStream(new ByteArrayOutputStream()).write(bytes);",
    "new ByteArrayInputStream(bytes).read(new byte[2]);",
    "ByteBuffer.wrap(bytes).getInt();",
    "ByteBuffer.allocate(8).put(bytes).flip();",
    'Files.exists(path.resolve("a"));',
    "LocalDate.now().plusDays(1).atStartOfDay(ZoneId.systemDefault());",
    'new SimpleDateFormat("y").format(date);',
    "var it = new SimpleDateFormat(); it.setTimeZone(zone); it.format(date);",
    "var it = new SimpleDateFormat(); it.setCalendar(calendar);",
    "new Scanner(text).hasNext();",
    "new CheckedInputStream(new ByteArrayInputStream(bytes), new CRC32()).read();",
    "new BigDecimal(text).setScale(2, RoundingMode.UP);",
    "new AtomicReference<>(item).updateAndGet(it -> new Item());",
    "list.toArray(NONE);",
    "Arrays.sort(array == null ? BRACES : array.clone());",
    "((Iterable<Item>) list::iterator).forEach(it -> { });",
    "new Random(1).nextInt();",
    "item.getClass().getDeclaredFields()[0].getName();",
]
IMPURE = [
    "list.subList(0, 1).clear();",
    "map.keySet().iterator().remove();",
    "map.entrySet().iterator().next().setValue(item);",
    "new ArrayList<>(map.values()).get(0).count++;",
    "Collections.synchronizedList(list).add(item);",
    "Collections.unmodifiableList(list).get(0).count++;",
    "((ListIterator<Item>) list.iterator()).set(item);",
    "Arrays.asList(array).set(0, item);",
    "Arrays.copyOf(array, 2)[0].count++;",
    "array.clone()[0].count++;",
    "list.toArray(array);",
    "list.toArray(ONE);",
    "list.toArray(NONE)[0].count++;",
    "((ArrayList<Item>) new ArrayList<>(list).clone()).get(0).count++;",
    "list.stream().peek(it -> it.count++).count();",
    "Stream.of(item).collect(Collectors.toCollection(() -> list));",
    "list.stream().collect(Collectors.groupingBy(it -> it.count)).get(0).get(0).count++;",
    "Stream.of(list).flatMap(List::stream).findFirst().get().count++;",
    "Stream.of(1).<Item>mapMulti((n, sink) -> sink.accept(item)).forEach(it -> it.count++);",
    "Function.<Item>identity().andThen(it -> it).apply(item).count++;",
    "new BufferedReader(reader).lines().count();",
    "new Scanner(reader).nextInt();",
    'new PrintWriter(new OutputStreamWriter(out, "UTF-8")).println();',
    "new ByteArrayInputStream(new byte[2]).read(bytes);",
    "ByteBuffer.wrap(bytes).slice().putInt(1);",
    "ByteBuffer.wrap(bytes).array()[0] = 1;",
    "ByteBuffer.allocate(8).get(bytes);",
    "new FileReader(text);",
    "Files.delete(path);",
    "executor.execute(() -> { });",
    "new Thread(() -> { }).start();",
    "ThreadLocalRandom.current().nextInt();",
    "Math.random();",
    "UUID.randomUUID();",
    "Collections.shuffle(new ArrayList<>(list));",
    """new AbstractList<Item>() {
        public Item get(int i) { return ONE[0]; }
        public int size() { return 1; }
    }.iterator().next().count++;""",
    "date.setTime(0);",
    # A new object that writes to an older one which it was given.
    "var it = new SimpleDateFormat(); it.setCalendar(calendar); it.format(date);",
    "var it = new SimpleDateFormat(); it.setCalendar(calendar); it.setLenient(true);",
    "var it = new SimpleDateFormat(); it.setNumberFormat(numbers); it.parse(text);",
    "var it = new SimpleDateFormat(); it.setTimeZone(zone); it.getCalendar().getTimeZone().setID(text);",
    "new GregorianCalendar(zone).getTimeZone().setID(text);",
    "new Scanner(new BufferedReader(reader)).hasNext();",
    "new DigestInputStream(new ByteArrayInputStream(bytes), digest).read();",
    "var it = new DigestOutputStream(new ByteArrayOutputStream(), null); it.setMessageDigest(digest); it.write(1);",
    "new DeflaterOutputStream(new ByteArrayOutputStream(), deflater).write(1);",
    "new CheckedInputStream(null, sum).getChecksum().reset();",
    "lock.newCondition().await();",
    "new Formatter(CharBuffer.wrap(chars)).format(text);",
    "new Formatter(text);",
    "java.util.logging.Logger.getGlobal().info(text);",
]
CONDITIONAL = ["list.stream().map(f).toList();", "Optional.of(item).map(f.andThen(it -> it));"]
UNKNOWN = [
    "Item.class.getMethod(text).invoke(item);",
    "Item.class.getField(text).set(item, 1);",
    "((Iterable<Item>) () -> cursor).forEach(it -> { });",
    "new ThreadLocal<Item>() { protected Item initialValue() { count++; return null; } }.get();",
    """new LinkedHashMap<Item, Item>() {
        protected boolean removeEldestEntry(Map.Entry<Item, Item> eldest) { return count++ > 0; }
    }.put(item, item);""",
]

CASES = [
    (statement, purity)
    for purity, statements in {
        "pure": PURE,
        "impure": IMPURE,
        "conditional": CONDITIONAL,
        "unknown": UNKNOWN,
    }.items()
    for statement in statements
]


@cache
def verdicts():
    imports = "".join(f"import java.{package}.*;\n" for package in IMPORTS.split())
    methods = [f"void m{n}({PARAMETERS}) throws Exception {{ {case[0]} }}" for n, case in enumerate(CASES)]
    analysed = analyse(imports + "class Item { " + FIELDS + "\n".join(methods) + "\n}")
    return {report.name: report.purity for report in analysed.workspace.methods(analysed.path())}


@pytest.mark.parametrize(("statement", "purity"), CASES)
def test_purity(statement, purity):
    assert verdicts()[f"Item.m{CASES.index((statement, purity))}"] == purity


def test_logging_and_locking_in_a_query_raise_no_warning():
    check("""
        class Counter {
            static final java.util.logging.Logger LOG = java.util.logging.Logger.getGlobal();
            final ReadWriteLock lock = new ReentrantReadWriteLock();
            java.text.DateFormat format;
            @Override public String toString() { // purity: impure
                LOG.fine(() -> "asked");
                lock.readLock().lock();
                try { return format.format(new Date()); } finally { lock.readLock().unlock(); }
            }
        }
    """)


@pytest.mark.parametrize(
    ("owner", "method"),
    [
        ("org.slf4j.Logger", "void debug(String format, Object... arguments)"),
        ("org.slf4j.Logger", "void error(String message, Throwable cause)"),
        ("org.apache.commons.logging.Log", "void warn(Object message)"),
        ("org.apache.log4j.Category", "void info(Object message, Throwable cause)"),
        ("org.apache.logging.log4j.Logger", "void trace(java.util.function.Supplier<?>... arguments)"),
    ],
)
def test_a_logger_writes_to_a_log(owner, method):
    package, _, name = owner.rpartition(".")
    program = analyse(f"package {package}; public interface {name} {{ {method}; }}").program
    [[symbol]] = program.class_symbol(owner).methods.values()
    effects = [it.kind.value for it in program.body(symbol.id).instructions if isinstance(it, Effect)]
    assert effects == ["log"]


def test_guavas_immutable_collections():
    source = """
        import java.util.*;
        import com.google.common.collect.*;
        class Item {
            int count;
            static Object copy(List<Item> all) { return ImmutableList.copyOf(all).reverse(); } // purity: pure
            static Object map(Item a) { return ImmutableMap.builder().put(a, a).build(); } // purity: pure
            static Object keys(ImmutableMap<Item, Item> m) { return m.keySet().asList(); } // purity: pure
            static void first(Set<Item> all) { ImmutableList.copyOf(all).get(0).count++; } // purity: impure
            static Object drain(Iterator<Item> i) { return ImmutableSet.copyOf(i); } // purity: impure
            static void fill(ImmutableSet.Builder<Item> b) { b.add(new Item()); } // purity: impure
            static void each(Map<String, Item> m) { // purity: impure
                for (var entry : ImmutableMap.copyOf(m).entrySet()) entry.getValue().count++;
            }
            static void collected(List<Item> all) { // purity: impure
                all.stream().collect(ImmutableList.toImmutableList()).get(0).count++;
            }
        }
    """
    check(source, classpath=[Path("/usr/share/java/guava.jar")])
