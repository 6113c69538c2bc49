import java.io.*;
import java.net.*;
import java.net.http.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.sql.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.*;
import java.util.function.*;
import java.util.stream.*;
import java.util.zip.*;
import javax.net.ssl.*;
import javax.sql.DataSource;

class Application {
    record User(long id, String name, List<String> roles) { }
    interface RowMapper<T> { T map(ResultSet row) throws SQLException; }
    interface Work<T> { T run(Connection connection) throws SQLException; }

    static final class Repository {
        private final DataSource source;
        Repository(DataSource source) { this.source = source; }
        private Connection connect() throws SQLException { return source.getConnection(); }
        private static PreparedStatement prepare(Connection c, String sql, Object... values) throws SQLException {
            PreparedStatement statement = c.prepareStatement(sql);
            try {
                for (int i = 0; i < values.length; i++) statement.setObject(i + 1, values[i]);
                return statement;
            } catch (SQLException | RuntimeException e) { statement.close(); throw e; }
        }
        <T> List<T> okQuery(String sql, RowMapper<T> mapper) throws SQLException {
            try (var c = connect(); var s = prepare(c, sql); var rows = s.executeQuery()) {
                var found = new ArrayList<T>();
                while (rows.next()) found.add(mapper.map(rows));
                return found;
            }
        }
        <T> T okTransaction(Work<T> work) throws SQLException {
            Connection c = connect();
            try {
                c.setAutoCommit(false);
                T result = work.run(c);
                c.commit();
                return result;
            } catch (SQLException e) { c.rollback(); throw e; } finally { c.close(); }
        }
        int okInsideTransaction() throws SQLException {
            return okTransaction(c -> { try (var s = prepare(c, "")) { return s.executeUpdate(); } });
        }
        void okOldStyle() throws SQLException {
            Connection c = null; Statement s = null; ResultSet r = null;
            try { c = connect(); s = c.createStatement(); r = s.executeQuery(""); r.next(); } finally { release(r, s, c); }
        }
        private static void release(ResultSet r, Statement s, Connection c) {
            try { if (r != null) r.close(); } catch (SQLException ignored) { }
            try { if (s != null) s.close(); } catch (SQLException ignored) { }
            try { if (c != null && !c.isClosed()) c.close(); } catch (SQLException ignored) { }
        }
        void okReleasedInOneTry() throws SQLException {
            Connection c = connect();
            try { c.commit(); } finally { Optional.ofNullable(c).ifPresent(Application::quietly); }
        }
        void okReleasedByStream() throws SQLException {
            Connection c = connect();
            try { c.commit(); } finally { Stream.of(c).forEach(Application::quietly); }
        }
        Optional<User> badEarlyReturn(long id) throws SQLException {
            Connection c = connect(); // expect: resource-leak
            try (var s = prepare(c, "", id); var rows = s.executeQuery()) {
                if (!rows.next()) return Optional.empty();
                var user = new User(id, rows.getString(1), List.of());
                c.close();
                return Optional.of(user);
            }
        }
        int badOnlyStatementInTry() throws SQLException {
            try (var s = connect().prepareStatement("")) { return s.executeUpdate(); } // expect: resource-leak
        }
        void badRollbackThrows() throws SQLException {
            Connection c = connect(); // expect: resource-leak
            try { c.commit(); } finally { c.setAutoCommit(true); c.close(); }
        }
        private ResultSet rows(String sql) throws SQLException {
            try (var c = connect(); var s = c.createStatement()) { return s.executeQuery(sql); }
        }
        boolean badRowsAfterClose() throws SQLException { return rows("").next(); } // expect: use-after-close
    }

    static void quietly(AutoCloseable c) { try { c.close(); } catch (Exception ignored) { } }

    static final class Client implements Closeable {
        private Socket socket;
        Client(String host) throws IOException { connect(host); }
        private void connect(String host) throws IOException { socket = new Socket(host, 80); }
        void send(int b) throws IOException { socket.getOutputStream().write(b); }
        @Override public void close() throws IOException { socket.close(); }
    }
    record Source(BufferedReader reader) implements AutoCloseable {
        static Source of(Path p) throws IOException { return new Source(Files.newBufferedReader(p)); }
        String line() throws IOException { return reader.readLine(); }
        @Override public void close() throws IOException { reader.close(); }
    }
    static final class Upload {
        private InputStream body;
        Upload body(InputStream body) { this.body = body; return this; }
        Upload named(String name) { return this; }
    }
    static void okClient() throws IOException { try (var c = new Client("")) { c.send(1); } }
    static void badOpenedByHelperOfConstructor() throws IOException { new Client("").send(1); } // expect: resource-leak
    static String okRecord(Path p) throws IOException { try (var s = Source.of(p)) { return s.line(); } }
    static String badRecord(Path p) throws IOException { return Source.of(p).line(); } // expect: resource-leak
    static Upload okBuilder(Path p) throws IOException { return new Upload().body(Files.newInputStream(p)).named(""); }
    static HttpRequest.BodyPublisher okSupplied(Path p) {
        return HttpRequest.BodyPublishers.ofInputStream(() -> {
            try { return Files.newInputStream(p); } catch (IOException e) { throw new UncheckedIOException(e); }
        });
    }
    static String okRequired() throws IOException {
        try (var in = Objects.requireNonNull(Application.class.getResourceAsStream("a"), "a")) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        }
    }
    static byte[] okOrElseThrow() throws IOException {
        try (var in = Optional.ofNullable(Application.class.getResourceAsStream("a")).orElseThrow()) { return in.readAllBytes(); }
    }
    static byte[] okFallback(Path p) throws IOException {
        InputStream in = Application.class.getResourceAsStream("a");
        if (in == null) in = Files.newInputStream(p);
        try (InputStream chosen = in) { return chosen.readAllBytes(); }
    }
    static int okSwitch(Path p, String kind) throws IOException {
        try (InputStream in = switch (kind) {
            case "file" -> Files.newInputStream(p);
            case "url" -> p.toUri().toURL().openStream();
            default -> InputStream.nullInputStream();
        }) { return in.read(); }
    }
    static void okPattern(Path p) throws Exception {
        Object o = Files.newInputStream(p);
        if (o instanceof AutoCloseable c) c.close();
    }
    static Socket okLayered(SSLSocketFactory factory) throws IOException {
        Socket plain = new Socket("", 1);
        try { return factory.createSocket(plain, "", 1, true); } catch (IOException e) { plain.close(); throw e; }
    }
    static void okLayeredOnBorrowed(SSLSocketFactory factory, Socket plain) throws IOException {
        ((SSLSocket) factory.createSocket(plain, "", 1, true)).startHandshake();
    }
    static void okServer(ServerSocket server) throws IOException {
        try (var pool = Executors.newVirtualThreadPerTaskExecutor()) {
            while (true) {
                Socket s = server.accept();
                pool.submit(() -> { try (s) { return s.getInputStream().read(); } });
            }
        }
    }
    static CompletableFuture<Long> okClosedLater(Path p) throws IOException {
        Stream<String> lines = Files.lines(p);
        return CompletableFuture.supplyAsync(lines::count).whenComplete((n, e) -> lines.close());
    }
    static void okZip(Path zip, List<Path> files) throws IOException {
        try (var out = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(zip)))) {
            for (Path f : files) { out.putNextEntry(new ZipEntry(f.toString())); Files.copy(f, out); out.closeEntry(); }
        }
    }
    static void okRotating(List<String> lines, Path dir) throws IOException {
        Writer out = Files.newBufferedWriter(dir.resolve("0"));
        try {
            for (String line : lines) {
                if (line.isEmpty()) { out.close(); out = Files.newBufferedWriter(dir.resolve(line)); }
                out.write(line);
            }
        } finally { out.close(); }
    }
    static InputStream okOpenedWhileAnotherCloses(Path index) throws IOException {
        try (var names = Files.newBufferedReader(index)) { return Files.newInputStream(Path.of(names.readLine())); }
    }
    static String badText() throws IOException {
        return new String(Application.class.getResourceAsStream("a").readAllBytes()); // expect: resource-leak
    }
    static String badJoined(Path p) throws IOException {
        return new BufferedReader(new FileReader(p.toFile())).lines().collect(Collectors.joining()); // expect: resource-leak
    }
    static List<Path> badListed(Path dir) throws IOException { return Files.list(dir).sorted().toList(); } // expect: resource-leak
    static void badInLambda(List<Path> all) {
        all.forEach(p -> {
            try { Files.lines(p).forEach(System.out::println); } catch (IOException e) { throw new UncheckedIOException(e); } // expect: resource-leak
        });
    }
    static void badScanner(File f) throws IOException { var s = new Scanner(new FileInputStream(f)); while (s.hasNext()) s.next(); } // expect: resource-leak
    static Object badDeserialized(File f) throws Exception { return new ObjectInputStream(new FileInputStream(f)).readObject(); } // expect: resource-leak
    static void badDownload(URL url, Path to) throws IOException { Files.copy(url.openStream(), to); } // expect: resource-leak
    static void badKeyStore(java.security.KeyStore keys, File f) throws Exception { keys.load(new FileInputStream(f), null); } // expect: resource-leak
    static void badCertificate(java.security.cert.CertificateFactory factory, File f) throws Exception {
        factory.generateCertificate(new FileInputStream(f)); // expect: resource-leak
    }
    static void badImage(File f) throws IOException { javax.imageio.ImageIO.read(new FileInputStream(f)); } // expect: resource-leak
    static void badManifest(File f) throws IOException { new java.util.jar.Manifest(new FileInputStream(f)); } // expect: resource-leak
    static void badJar(File f) throws IOException { new java.util.jar.JarFile(f).getManifest(); } // expect: resource-leak
    private static Stream<String> words(Path p) throws IOException { try (var lines = Files.lines(p)) { return lines.map(String::trim); } }
    static long badLazyStream(Path p) throws IOException { return words(p).count(); } // expect: use-after-close

    static final class Cache {
        private final ReentrantReadWriteLock both = new ReentrantReadWriteLock();
        private final Lock read = both.readLock(), write = both.writeLock();
        private final ReentrantLock lock = new ReentrantLock();
        private final Map<String, ReentrantLock> locks = new ConcurrentHashMap<>();
        private final Map<String, User> users = new HashMap<>();
        private final List<User> queue = new ArrayList<>();
        <T> T okWith(Lock l, Supplier<T> body) { l.lock(); try { return body.get(); } finally { l.unlock(); } }
        User okGet(String key) { return okWith(read, () -> users.get(key)); }
        boolean okTimed() {
            try {
                if (!lock.tryLock(1, TimeUnit.SECONDS)) return false;
            } catch (InterruptedException e) { Thread.currentThread().interrupt(); return false; }
            try { return users.isEmpty(); } finally { lock.unlock(); }
        }
        void okKeyed(String key) {
            var l = locks.computeIfAbsent(key, k -> new ReentrantLock());
            l.lock();
            try { users.remove(key); } finally { l.unlock(); }
        }
        void okKeyedTwice(String key) {
            locks.get(key).lock();
            try { users.remove(key); } finally { locks.get(key).unlock(); }
        }
        void okStriped(Lock[] stripes, int i) {
            stripes[i].lock();
            try { users.clear(); } finally { stripes[i].unlock(); }
        }
        void okAll(List<Lock> all) {
            for (Lock l : all) l.lock();
            try { users.clear(); } finally { for (Lock l : all) l.unlock(); }
        }
        void okAllByReference(List<Lock> all) {
            all.forEach(Lock::lock);
            try { users.clear(); } finally { all.forEach(Lock::unlock); }
        }
        boolean okBoth(Lock a, Lock b) {
            boolean first = a.tryLock(), second = b.tryLock();
            try { return first && second && users.isEmpty(); } finally { if (first) a.unlock(); if (second) b.unlock(); }
        }
        void okOrdered(Lock a, Lock b, boolean swap) {
            Lock first = swap ? b : a, second = swap ? a : b;
            first.lock();
            try { second.lock(); try { users.clear(); } finally { second.unlock(); } } finally { first.unlock(); }
        }
        AutoCloseable okGuard() { lock.lock(); return lock::unlock; }
        AutoCloseable okGuardUnlessEmpty() {
            lock.lock();
            if (users.isEmpty()) { lock.unlock(); return () -> { }; }
            return () -> lock.unlock();
        }
        final class Lease implements AutoCloseable { @Override public void close() { lock.unlock(); } }
        AutoCloseable okLease(AutoCloseable none) {
            lock.lock();
            if (users.isEmpty()) { lock.unlock(); return none; }
            return new Lease();
        }
        void okUsesGuard() throws Exception { try (var guard = okGuard()) { users.clear(); } }
        void okUsesLease() throws Exception { lock.lock(); try (var lease = new Lease()) { users.clear(); } }
        void okInlineGuard() throws Exception { lock.lock(); try (AutoCloseable guard = lock::unlock) { users.clear(); } }
        Object badResultIsNoGuard() {
            lock.lock(); // expect: lock-not-released
            if (users.isEmpty()) { lock.unlock(); return ""; }
            return new Upload();
        }
        User badMiss(String key) {
            read.lock(); // expect: lock-not-released
            User user = users.get(key);
            if (user == null) throw new NoSuchElementException(key);
            read.unlock();
            return user;
        }
        void badWrongLock() {
            write.lock(); // expect: lock-not-released
            try { users.clear(); } finally { read.unlock(); }
        }
        void badTimed() throws InterruptedException {
            if (lock.tryLock(1, TimeUnit.SECONDS)) { // expect: lock-not-released
                Thread.sleep(1);
                lock.unlock();
            }
        }

        void okEvict(int most) { var it = users.keySet().iterator(); while (users.size() > most) { it.next(); it.remove(); } }
        void okDrain() { var it = queue.iterator(); while (!queue.isEmpty()) { it.next(); it.remove(); } }
        void okCopy() { for (String key : List.copyOf(users.keySet())) users.remove(key); }
        void okCollected() { users.keySet().stream().filter(String::isEmpty).toList().forEach(users::remove); }
        void okSetValue() { for (var e : users.entrySet()) e.setValue(null); }
        void okReplace() { users.forEach((k, v) -> users.put(k, v)); }
        void okOtherList() { for (User u : queue) u.roles().add(""); }
        void okLater(Executor pool) { for (User u : queue) pool.execute(() -> System.out.println(u)); }
        void okDeferred(List<Runnable> later) { for (User u : queue) later.add(() -> queue.remove(u)); }
        private void evict(String key) { users.remove(key); }
        void badForEach() { users.forEach((k, v) -> { if (v == null) evict(k); }); } // expect: concurrent-modification
        void badStream() { users.keySet().stream().filter(String::isEmpty).forEach(users::remove); } // expect: concurrent-modification
        void badRecordList(User u) { for (String role : u.roles()) if (role.isEmpty()) u.roles().remove(role); } // expect: concurrent-modification
        void badRemoveIf() { for (User u : queue) queue.removeIf(o -> o.id() == u.id()); } // expect: concurrent-modification
    }

    static Stream<User> named(Stream<User> users, String name) { return name == null ? users : users.filter(u -> u.name().equals(name)); }
    static <T> Stream<T> page(Stream<T> all, int skipped) { return skipped == 0 ? all : Stream.empty(); }
    static long okOptionalFilter(List<User> all, String name) { return named(all.stream(), name).count(); }
    static long okOtherStream(Stream<User> all) { return page(all, 1).count() + all.count(); }
    static long badSameStream(Stream<User> all) { return page(all, 0).count() + all.count(); } // expect: stream-reused
    static long okBuiltUp(List<User> all, String name, boolean sort) {
        var s = all.stream();
        if (name != null) s = s.filter(u -> u.name().equals(name));
        if (sort) s = s.sorted();
        return s.count();
    }
    static Object okEither(Stream<User> s, int mode) { return switch (mode) { case 0 -> s.count(); case 1 -> s.toList(); default -> s.findAny(); }; }
    static User badCheckThenTake(List<User> all) {
        var admins = all.stream().filter(u -> u.roles().contains("admin"));
        return admins.count() > 0 ? admins.findFirst().get() : null; // expect: stream-reused
    }
    static String okOnlyOne(Set<String> xs) { if (xs.size() != 1) throw new IllegalStateException(); return xs.iterator().next(); }
    private static String first(Set<String> xs) { return xs.iterator().next(); }
    static String okCallerChecks(Set<String> xs) { return xs.isEmpty() ? "" : first(xs); }
    static String okGrouped(List<User> all) {
        var groups = all.stream().collect(Collectors.groupingBy(User::name, Collectors.toSet()));
        for (var group : groups.values()) return group.iterator().next().name();
        return "";
    }
    static String badHeader(Path p) throws IOException {
        var lines = Files.readAllLines(p).iterator();
        lines.next();
        return lines.next(); // expect: unchecked-next
    }
}
