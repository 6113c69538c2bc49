import java.io.*;
import java.net.*;
import java.nio.file.*;
import java.sql.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.*;
import java.util.stream.*;
import java.util.zip.*;
import javax.sql.DataSource;

class Owners {
    @interface Owning {}
    @interface MustCall { String[] value(); }

    static final class Log implements Closeable {
        private Writer out;
        private boolean isClosed;
        Log(Path first) throws IOException { out = new BufferedWriter(new FileWriter(first.toFile())); }
        void badSwitch(Path next) throws IOException { out = Files.newBufferedWriter(next); } // expect: resource-leak
        void okSwitch(Path next) throws IOException { Writer old = out; out = Files.newBufferedWriter(next); old.close(); }
        void okRoll(Path next) throws IOException { close(); okOpen(next); }
        private void okOpen(Path next) throws IOException { out = Files.newBufferedWriter(next); }
        void okReopen(Path next) throws IOException { if (isClosed) out = Files.newBufferedWriter(next); }
        public void close() throws IOException { isClosed = true; out.close(); }
    }
    static final class Pausing implements Closeable {
        private Writer out;
        Pausing(Path first) throws IOException { out = Files.newBufferedWriter(first); }
        void pause() throws IOException { out.close(); }
        void okResume(Path next) throws IOException { out = Files.newBufferedWriter(next); }
        public void close() throws IOException { out.close(); }
    }
    static final class Forgetful implements Closeable {
        private final ServerSocket first, second;
        Forgetful(ServerSocket given) throws IOException { first = given; second = new ServerSocket(1); }
        int port() { return second.getLocalPort(); }
        public void close() throws IOException { first.close(); } // expect: resource-leak
    }
    static final class Service implements AutoCloseable {
        private ExecutorService pool;
        void start(Runnable r) { pool = Executors.newFixedThreadPool(2); pool.submit(r); }
        public void close() { } // expect: resource-leak
    }
    static final class Index {
        private final ReadWriteLock both = new ReentrantReadWriteLock();
        private final Lock reading = both.readLock();
        int size;
        int okRead() { reading.lock(); try { return size; } finally { reading.unlock(); } }
        int badRead() { reading.lock(); return size; } // expect: lock-not-released
    }
    static final class Layered implements Closeable {
        private final FileOutputStream file;
        private final OutputStream out;
        Layered(File f) throws IOException { file = new FileOutputStream(f); out = new BufferedOutputStream(file); }
        void sync() throws IOException { file.getFD().sync(); }
        public void close() throws IOException { out.close(); }
    }
    static final class Lending implements Closeable {
        private final Reader in;
        Lending(File f) throws IOException { in = new FileReader(f); }
        Reader reader() { return in; }
        public void close() { }
    }
    static final class Pair implements Closeable {
        private final @Owning Reader left, right;
        Pair(@Owning Reader left, @Owning Reader right) { this.left = left; this.right = right; }
        public void close() throws IOException {
            left.close(); // expect: resource-leak
            right.close();
        }
    }

    @MustCall("stop") static class Engine { int turns; void run() { turns++; } void stop() { turns = 0; } }
    static class Turbine extends Engine { }
    static Engine okMade() { return new Turbine(); }
    static void badFromFactory() { okMade().run(); } // expect: resource-leak
    static void okStopped() { Engine e = okMade(); e.run(); e.stop(); }
    static void okTakesOver(@Owning Reader in) throws IOException { in.read(); in.close(); }
    static void badIfItThrows(File f) throws IOException { okTakesOver(new FileReader(f)); } // expect: resource-leak

    static int badInList(List<File> files) throws IOException {
        List<Reader> all = new ArrayList<>();
        for (File f : files) all.add(new FileReader(f)); // expect: resource-leak
        int sum = 0;
        for (Reader each : all) sum += each.read();
        return sum;
    }
    static void okInList(List<File> files) throws IOException {
        List<Reader> all = new ArrayList<>();
        for (File f : files) all.add(new FileReader(f));
        for (Reader each : all) each.close();
    }
    static void okListPassedOn(File f, java.util.function.Consumer<Reader> taker) throws IOException { List.of(new FileReader(f)).forEach(taker); }
    static void okInCallersList(File f, List<Reader> all) throws IOException { all.add(new FileReader(f)); }
    static int badInOptional(File f) throws IOException { return Optional.of(new FileReader(f)).get().read(); } // expect: resource-leak

    interface Store { InputStream open(String name) throws IOException; Writer log(); int size(); }
    static int badEarlyReturn(Store store, boolean skip) throws IOException {
        InputStream in = store.open(""); // expect: resource-leak
        if (skip) return 0;
        try { return in.read(); } finally { in.close(); }
    }
    static int okNeverCloses(Store store) throws IOException { return store.open("").read(); }
    static void okClosesIfOwn(Store store, boolean own) throws IOException { Writer w = store.log(); w.write(1); if (own) w.close(); }
    static int okClosesAtTheEnd(Store store) throws IOException { InputStream in = store.open(""); int b = in.read(); if (b < 0) { in.close(); return 0; } return b; }
    static boolean okClosesOnFailure(Store store) throws IOException { Writer w = store.log(); try { w.write(1); return true; } catch (IOException e) { w.close(); return false; } }

    static final class Table implements Closeable {
        private final InputStream in;
        Table(Store store) throws IOException { in = store.open(""); }
        int first() throws IOException { return in.read(); }
        public void close() throws IOException { in.close(); }
    }
    static int badOwner(Store store) throws IOException { return new Table(store).first(); } // expect: resource-leak
    static int okOwner(Store store) throws IOException { try (Table table = new Table(store)) { return table.first(); } }
    static int parse(InputStream in) throws Exception {
        var xml = javax.xml.stream.XMLInputFactory.newFactory().createXMLStreamReader(in);
        try { return xml.next(); } finally { xml.close(); }
    }
    static int badParsed(URL url) throws Exception { return parse(url.openStream()); } // expect: resource-leak
    static void badPermit(Semaphore s, Callable<?> job) throws Exception { s.acquire(); job.call(); s.release(); } // expect: lock-not-released
    static void okPermit(Semaphore s, Callable<?> job) throws Exception { s.acquire(); try { job.call(); } finally { s.release(); } }
    static void okPermitGoesWithTheTask(Semaphore s, Executor pool) throws Exception {
        s.acquire();
        try { pool.execute(s::release); } catch (RejectedExecutionException e) { s.release(); }
    }

    static void writeTree(File at, Writer out) throws IOException { out.write(at.getName()); for (File each : at.listFiles()) writeTree(each, out); }
    static void badRecursiveHelper(File f) throws IOException { writeTree(f, new FileWriter(f)); } // expect: resource-leak

    static final class LocalSocket extends Socket {
        LocalSocket(String path) throws IOException { if (path.isEmpty()) throw new IOException(); }
    }
    static void badJar(File f) throws IOException {
        ZipFile zip = new ZipFile(f); // expect: resource-leak
        for (var all = zip.entries(); all.hasMoreElements(); ) try (InputStream in = zip.getInputStream(all.nextElement())) { in.read(); }
        zip.close();
    }

    static int badConnection(URL url) throws IOException { return url.openConnection().getInputStream().read(); } // expect: resource-leak
    static int okDisconnected(HttpURLConnection c) throws IOException { try { return c.getInputStream().read(); } finally { c.disconnect(); } }
    static int okDisconnectedIfMade(URL url) throws IOException {
        HttpURLConnection c = null;
        try { c = (HttpURLConnection) url.openConnection(); return c.getInputStream().read(); } finally { if (c != null) c.disconnect(); }
    }
    static void okOnlySendsTheRequest(URLConnection c) throws IOException { c.getInputStream(); }
    abstract static class Pool implements DataSource, AutoCloseable { public abstract void close(); }
    static void okPoolIsClosed(Pool pool) throws SQLException { try (pool) { pool.getConnection().commit(); } }
    static Object okLoadedClass(URL[] urls) throws Exception { return new URLClassLoader(urls).loadClass("A"); }
    static int badInflater(byte[] data) throws Exception { Inflater i = new Inflater(); i.setInput(data); return i.inflate(data); } // expect: resource-leak
    static OutputStream okDeflaterGoesOn(OutputStream out) { return new DeflaterOutputStream(out, new Deflater(1)); }
    static void badPool(Runnable r) { Executors.newSingleThreadExecutor().execute(r); } // expect: resource-leak
    static void okPool(Callable<?> c) throws Exception { ExecutorService e = Executors.newFixedThreadPool(1); e.submit(c).get(); e.shutdown(); }
    static void okPeriodic(Runnable r) { Executors.newScheduledThreadPool(1).scheduleAtFixedRate(r, 1, 1, TimeUnit.DAYS); }
    static void badSocket(SocketAddress to) throws IOException { Socket s = new Socket(); s.setSoTimeout(1); s.connect(to); s.close(); } // expect: resource-leak

    static final class Tenant {
        private static final ThreadLocal<String> NAME = new ThreadLocal<>();
        static void enter(String name) { NAME.set(name); }
        static void leave() { NAME.remove(); }
        static void okRestores(Callable<?> job) throws Exception { String old = NAME.get(); NAME.set(""); try { job.call(); } finally { NAME.set(old); } }
    }
    static void badTenant(Callable<?> job) throws Exception { Tenant.enter(""); job.call(); Tenant.leave(); } // expect: resource-leak
    static void okTenant(Callable<?> job) throws Exception { Tenant.enter(""); try { job.call(); } finally { Tenant.leave(); } }

    static Stream<String> badLazy(Path p) throws IOException { try (var all = Files.lines(p)) { return all.filter(String::isEmpty); } } // expect: use-after-close
    static ResultSet badRows(Connection c) throws SQLException { try (Statement s = c.createStatement()) { return s.executeQuery(""); } } // expect: use-after-close
    static Iterator<Path> badEntries(Path p) throws IOException { try (var all = Files.newDirectoryStream(p)) { return all.iterator(); } } // expect: use-after-close
    static List<String> okCollected(Path p) throws IOException { try (var all = Files.lines(p)) { return all.toList(); } }
    static ResultSet okLeftOpen(DataSource source) throws SQLException {
        Connection c = source.getConnection();
        try { return c.createStatement().executeQuery(""); } catch (SQLException e) { c.close(); throw e; }
    }
    static Stream<String> reportedAtItsCaller(Path p) throws IOException { try (var in = Files.newBufferedReader(p)) { return in.lines(); } }
    static long badCaller(Path p) throws IOException { return reportedAtItsCaller(p).count(); } // expect: use-after-close

    private final Lock guard = new ReentrantLock(), door = new ReentrantLock(), gate = new ReentrantLock();
    private int stock;
    static int positive(int n) { if (n <= 0) throw new IllegalArgumentException(); return n; }
    void badNothingReleases() { guard.lock(); stock++; } // expect: lock-not-released
    void badCalleeThrows(int n) { guard.lock(); stock += positive(n); guard.unlock(); } // expect: lock-not-released
    void okCalleeCannotThrow() { guard.lock(); stock += positive(1); guard.unlock(); }
    void okOpens() { door.lock(); }
    void okShuts() { door.unlock(); }
    private void okTakes() { gate.lock(); }
    void okUses() { okTakes(); try { stock++; } finally { gate.unlock(); } }
}
