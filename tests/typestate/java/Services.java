import java.io.*;
import java.net.*;
import java.nio.channels.*;
import java.nio.file.*;
import java.sql.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;
import java.util.function.*;
import java.util.stream.*;
import java.util.zip.*;

class Services {
    sealed interface Result permits Ok, Failed { }
    record Ok(InputStream body) implements Result { }
    record Failed(Exception cause) implements Result { }
    interface Opener { InputStream open() throws IOException; }
    interface Use<T> { T apply(InputStream in) throws IOException; }

    static Result okSealed(Path p) { try { return new Ok(Files.newInputStream(p)); } catch (IOException e) { return new Failed(e); } }
    static int okRecordPattern(Path p) throws IOException {
        return switch (okSealed(p)) {
            case Ok(InputStream body) -> { try (body) { yield body.read(); } }
            case Failed f -> -1;
        };
    }
    static <T> T using(Opener opener, Use<T> use) throws IOException { try (var in = opener.open()) { return use.apply(in); } }
    static int okLoan(Path p) throws IOException { return using(() -> Files.newInputStream(p), InputStream::read); }
    static int okLoanOfOpen(Path p) throws IOException { var in = Files.newInputStream(p); return using(() -> in, InputStream::read); }
    static InputStream okMaybeZipped(Path p, boolean zipped) throws IOException {
        InputStream in = Files.newInputStream(p);
        try {
            if (zipped) in = new GZIPInputStream(in);
            return new BufferedInputStream(in);
        } catch (Throwable t) {
            try { in.close(); } catch (IOException e) { t.addSuppressed(e); }
            throw t;
        }
    }
    static InputStream okNulledOnSuccess(Path p) throws IOException {
        InputStream in = Files.newInputStream(p);
        try { in.skip(1); InputStream result = in; in = null; return result; } finally { if (in != null) in.close(); }
    }
    static InputStream okResultNull(Path p) throws IOException {
        InputStream in = Files.newInputStream(p), result = null;
        try { result = new GZIPInputStream(in); return result; } finally { if (result == null) in.close(); }
    }
    static void okEitherClosed(Path p) throws IOException {
        InputStream in = null; Reader reader = null;
        try { in = Files.newInputStream(p); reader = new InputStreamReader(new GZIPInputStream(in)); reader.read(); }
        finally { if (reader != null) reader.close(); else if (in != null) in.close(); }
    }
    static Socket okRetry(String host) throws IOException {
        for (int attempt = 0; ; attempt++) {
            Socket s = new Socket();
            try { s.connect(new InetSocketAddress(host, 1)); return s; }
            catch (IOException e) { s.close(); if (attempt == 3) throw e; }
        }
    }
    static int okFreePort() throws IOException { try (var s = new ServerSocket(0)) { return s.getLocalPort(); } }
    static int okPortAfterClose() throws IOException { var s = new ServerSocket(0); s.close(); return s.getLocalPort(); }
    static void okTouch(File f) throws IOException { new FileOutputStream(f).close(); }
    static boolean okExists() { try (var in = Services.class.getResourceAsStream("a")) { return in != null; } catch (IOException e) { return false; } }
    static void okStandardOutput(Path p) throws IOException {
        PrintStream out = p == null ? System.out : new PrintStream(p.toFile());
        out.println();
        if (p != null) out.close();
    }
    static void okRedirected(File f) throws IOException { System.setOut(new PrintStream(new FileOutputStream(f))); }
    static void okLogged(File f, java.util.logging.Logger log) throws IOException {
        log.addHandler(new java.util.logging.StreamHandler(new FileOutputStream(f), new java.util.logging.SimpleFormatter()));
    }
    static void okHook(Path p) throws IOException {
        var channel = FileChannel.open(p);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> { try { channel.close(); } catch (IOException e) { } }));
    }
    static void okRegistered(Selector selector, ServerSocketChannel server) throws IOException {
        SocketChannel client = server.accept();
        try { client.configureBlocking(false); client.register(selector, SelectionKey.OP_READ); }
        catch (IOException e) { client.close(); }
    }
    static void okCompleted(CompletableFuture<InputStream> done, AtomicReference<InputStream> last, Path p) throws IOException {
        done.complete(Files.newInputStream(p));
        last.set(Files.newInputStream(p));
    }
    static Iterator<String> okLazyLines(Path p) throws IOException { return Files.lines(p).iterator(); }
    static Stream<String> badLinesDoNotCloseReader(Path p) throws IOException { return Files.newBufferedReader(p).lines(); } // expect: resource-leak
    static Stream<Path> okSpliterator(Path p) throws IOException {
        var entries = Files.newDirectoryStream(p);
        return StreamSupport.stream(entries.spliterator(), false).onClose(() -> { try { entries.close(); } catch (IOException e) { } });
    }
    static void okSequence(File a, InputStream b) throws IOException { try (var in = new SequenceInputStream(new FileInputStream(a), b)) { in.read(); } }
    static void okNested(File a) throws IOException { try (var zip = new ZipFile(a)) { for (var e : Collections.list(zip.entries())) zip.getInputStream(e).read(); } }
    static void okEntryStaysOpen(ZipInputStream zip) throws IOException { while (zip.getNextEntry() != null) { zip.read(); zip.closeEntry(); } }
    static String okTextAfterClose() { var text = new StringWriter(); try (var out = new PrintWriter(text)) { out.print(1); } return text.append('x').toString(); }
    static long okCountAfterClose(Path p) throws IOException { var out = new DataOutputStream(Files.newOutputStream(p)); try (out) { out.write(1); } return out.size(); }
    static boolean okErrorAfterClose(File f) throws IOException { var out = new PrintWriter(f); out.print(1); out.close(); return out.checkError(); }
    static void okReconnect(String url) throws SQLException {
        Connection c = DriverManager.getConnection(url);
        try { if (!c.isValid(1)) { c.close(); c = DriverManager.getConnection(url); } c.commit(); } finally { c.close(); }
    }
    static void okCached(Connection c, Map<String, PreparedStatement> cache, String sql) throws SQLException {
        PreparedStatement s = cache.get(sql);
        if (s == null) { s = c.prepareStatement(sql); cache.put(sql, s); }
        s.execute();
    }
    static void okUnwrapped(javax.sql.DataSource source) throws SQLException { try (var c = source.getConnection()) { c.unwrap(Connection.class).commit(); } }
    static void okThroughResultSet(Connection c) throws SQLException {
        Statement s = c.createStatement();
        ResultSet rows;
        try { rows = s.getResultSet(); } catch (SQLException e) { s.close(); throw e; }
        rows.getStatement().close();
    }
    static void okSharedFileSystem(Path jar) throws IOException { try (var fs = FileSystems.newFileSystem(jar)) { Files.size(fs.getPath("a")); } }
    static void okDeque(Path p) throws Exception {
        Deque<AutoCloseable> open = new ArrayDeque<>();
        try { var in = Files.newInputStream(p); open.push(in); in.read(); } finally { while (!open.isEmpty()) open.pop().close(); }
    }
    static final class Cleaner implements AutoCloseable {
        private final List<AutoCloseable> all = new ArrayList<>();
        <T extends AutoCloseable> T add(T each) { all.add(each); return each; }
        @Override public void close() throws Exception { for (var each : all) each.close(); }
    }
    static void okCleaner(Path p) throws Exception { try (var cleaner = new Cleaner()) { cleaner.add(Files.newInputStream(p)).read(); } }
    static final class Session implements Runnable {
        private final Socket socket;
        Session(Socket socket) { this.socket = socket; }
        @Override public void run() { try (socket) { socket.getInputStream().read(); } catch (IOException e) { } }
    }
    static void okThreadEach(ServerSocket server) throws IOException { while (true) new Thread(new Session(server.accept())).start(); }
    static void okVirtual(ServerSocket server) throws IOException { var s = server.accept(); Thread.ofVirtual().start(() -> new Session(s).run()); }

    static int badProbe() throws IOException { return new ServerSocket(0).getLocalPort(); } // expect: resource-leak
    static boolean badExists() { return Services.class.getResourceAsStream("a") != null; } // expect: resource-leak
    static void badFlushedOnly(File f) throws IOException { var w = new BufferedWriter(new FileWriter(f)); w.write(""); w.flush(); } // expect: resource-leak
    static void badChained(File f) throws IOException { new FileWriter(f).append("a").append("b").flush(); } // expect: resource-leak
    static void okChainedAndClosed(File f) throws IOException { new PrintWriter(f).append("a").printf("b").close(); }
    static Optional<String> badFirstLine(Path p) throws IOException { return Files.lines(p).findFirst(); } // expect: resource-leak
    static int badXml(javax.xml.stream.XMLInputFactory xml, Path p) throws Exception {
        return xml.createXMLStreamReader(Files.newInputStream(p)).next(); // expect: resource-leak
    }
    static Object okXmlHandedOn(javax.xml.stream.XMLInputFactory xml, InputStream in) throws Exception { return xml.createXMLStreamReader(in); }
    static void badMapped(File f) throws IOException { new RandomAccessFile(f, "r").getChannel().size(); } // expect: resource-leak
    static void badReassignedInLoop(Connection c, List<String> all) throws SQLException {
        PreparedStatement s = null;
        try { for (String sql : all) { s = c.prepareStatement(sql); s.execute(); } } finally { if (s != null) s.close(); } // expect: resource-leak
    }
    static void badClosedBeforeTask(Path p, ExecutorService pool) throws IOException {
        var reader = Files.newBufferedReader(p);
        reader.close();
        List.of(1).forEach(n -> { try { reader.readLine(); } catch (IOException e) { } }); // expect: use-after-close
    }

    private final List<Consumer<String>> listeners = new CopyOnWriteArrayList<>();
    private final Set<String> names = new LinkedHashSet<>();
    private final Map<String, List<String>> groups = new TreeMap<>();
    private final Deque<String> work = new ArrayDeque<>();
    private List<String> pending = new ArrayList<>();
    private final Set<String> shared = Collections.newSetFromMap(new ConcurrentHashMap<>());
    private final StampedLock stamped = new StampedLock();
    private final Lock lock = new ReentrantLock();

    void okSwap() { var batch = pending; pending = new ArrayList<>(); for (String s : batch) pending.add(s); }
    private List<String> drain() { var batch = pending; pending = new ArrayList<>(); return batch; }
    void okSwapByHelper() { for (String s : drain()) pending.add(s); }
    private List<String> current() { if (pending == null) pending = new ArrayList<>(); return pending; }
    void badLazyGetter() { for (String s : current()) pending.add(s); } // expect: concurrent-modification
    void okShared() { for (String s : shared) shared.remove(s); }
    void okSnapshot() { for (String s : names.toArray(String[]::new)) names.remove(s); }
    void okSortedFirst() { names.stream().sorted().forEach(names::remove); }
    void okFound() { names.stream().filter(String::isEmpty).findFirst().ifPresent(names::remove); }
    void okInner() { groups.forEach((k, v) -> v.removeIf(String::isEmpty)); for (var v : groups.values()) v.clear(); }
    void okFlag() { boolean done = false; for (var it = names.iterator(); !done && it.hasNext(); ) if (names.remove(it.next())) done = true; }
    void okLabelled() { outer: for (String a : names) for (String b : pending) if (a.equals(b)) { names.remove(a); break outer; } }
    void okRestart() { for (var it = names.iterator(); it.hasNext(); ) if (it.next().isEmpty()) { names.add("x"); it = names.iterator(); } }
    void okIndexed() { for (int i = 0; i < pending.size(); i++) pending.remove(i); }
    void okWorklist() { while (!work.isEmpty()) for (String s : groups.get(work.pop())) work.push(s); }
    void okMerged() { for (String k : groups.keySet()) groups.computeIfPresent(k, (a, b) -> b); }
    void okReplaced() { for (var e : groups.entrySet()) groups.replace(e.getKey(), List.of()); }
    void okListSet() { int i = 0; for (String s : pending) pending.set(i++, s); }
    void okDryRun(boolean apply) { for (String s : apply ? new ArrayList<>(names) : names) if (apply) names.remove(s); }
    void badRename() { for (var e : groups.entrySet()) groups.put(e.getKey().trim(), e.getValue()); } // expect: concurrent-modification
    void badInnerBreak() { for (String a : names) for (String b : pending) if (a.equals(b)) { names.remove(a); break; } } // expect: concurrent-modification
    void badUnlessList(Collection<String> all) {
        if (all instanceof List<String> list) list.clear();
        else for (String s : all) all.remove(s); // expect: concurrent-modification
    }
    void badDeque() { for (String s : work) work.addLast(s); } // expect: concurrent-modification
    void badSwitch(int mode) { for (String s : pending) switch (mode) { case 1: pending.remove(s); break; default: } } // expect: concurrent-modification

    int okStamped() { long stamp = stamped.readLock(); try { return names.size(); } finally { stamped.unlockRead(stamp); } }
    void okStampedView() { stamped.asWriteLock().lock(); try { names.clear(); } finally { stamped.asWriteLock().unlock(); } }
    void okOptionalLock(Lock maybe) { if (maybe != null) maybe.lock(); try { names.clear(); } finally { if (maybe != null) maybe.unlock(); } }
    void okLetGoInLoop(Callable<String> slow) throws Exception {
        lock.lock();
        try { while (names.isEmpty()) { lock.unlock(); try { slow.call(); } finally { lock.lock(); } } } finally { lock.unlock(); }
    }
    private void letGo(Lock[] held) { for (Lock each : held) each.unlock(); }
    private Lock pick(boolean write) { return write ? lock : stamped.asReadLock(); }
    void okPicked(boolean write) { pick(write).lock(); try { names.clear(); } finally { pick(write).unlock(); } }
    void okReleasedByHelperOfArray() { lock.lock(); try { names.clear(); } finally { letGo(new Lock[] {lock}); } }
    private Lock acquire() throws TimeoutException { if (!lock.tryLock()) throw new TimeoutException(); return lock; }
    void okAcquired() throws TimeoutException { Lock held = acquire(); try { names.clear(); } finally { held.unlock(); } }
    Lock okLockOrNull() { lock.lock(); if (names.isEmpty()) { lock.unlock(); return null; } return lock; }
}
